/* The trapezoid rule, a row of the contour at a time. Within a row u is fixed, so all the series
 * share the row's sums of f T^c, where f is the integrand of the lowest excess without its series.
 * Rows below the real axis mirror those above it. */
#include "theory/exact/chances.h"
#include "theory/exact/quadrature.h"

#include <math.h>

static void add_log_factorial(arb_t sum, slong sign, uint64_t n, slong precision) {
    arb_t term;
    arb_init(term);
    arb_set_ui(term, n + 1);
    arb_lgamma(term, term, precision);
    arb_addmul_si(sum, term, sign, precision);
    arb_clear(term);
}

/* The factor before the coefficient, and the moduli of Cauchy's kernel. */
static void set_log_scale(ckl_quadrature *rule) {
    const ckl_pair_model *pair_model = &rule->contour.pair_model;
    const slong precision = rule->precision;
    arb_t term;
    fmpq_t pairs;
    arb_init(term);
    fmpq_init(pairs);
    add_log_factorial(rule->log_scale, 1, pair_model->small, precision);
    add_log_factorial(rule->log_scale, 1, pair_model->large, precision);
    add_log_factorial(rule->log_scale, 1, pair_model->keys, precision);
    add_log_factorial(rule->log_scale, -1, rule->trees, precision);
    ckl_pair_model_pairs(pairs, pair_model, 0, 0);
    arb_set_fmpq(term, pairs, precision);
    arb_log(term, term, precision);
    arb_submul_ui(rule->log_scale, term, pair_model->keys, precision);
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    arb_set_d(term, rule->contour.radius1);
    arb_log(term, term, precision);
    arb_submul_ui(rule->log_scale, term, two ? pair_model->small : pair_model->buckets, precision);
    arb_set_d(term, rule->contour.radius2);
    arb_log(term, term, precision);
    arb_submul_ui(rule->log_scale, term, pair_model->large, precision);
    arb_clear(term);
    fmpq_clear(pairs);
}

/* Adds T^trees exp(exponent), times each power of T, to the moments. Spoils `exponent`. */
static void add_point(ckl_quadrature *rule, acb_srcptr trees, acb_ptr exponent) {
    const slong precision = rule->precision;
    acb_t value;
    acb_init(value);
    const bool flipped = arb_is_negative(acb_realref(trees)); /* off the logarithm's cut */
    acb_set(value, trees);
    if (flipped)
        acb_neg(value, value);
    acb_log(value, value, precision);
    acb_addmul_ui(exponent, value, rule->trees, precision);
    acb_add_arb(exponent, exponent, rule->log_scale, precision);
    acb_exp(value, exponent, precision);
    if (flipped && rule->trees % 2)
        acb_neg(value, value);
    for (slong c = 0; c < rule->moment_count; c++) {
        if (c > 0)
            acb_mul(value, value, trees, precision);
        acb_add(&rule->moments[c], &rule->moments[c], value, precision);
    }
    acb_clear(value);
}

static void sum_one_table_row(ckl_quadrature *rule, const acb_t t, const arb_t phi) {
    const ckl_pair_model *pair_model = &rule->contour.pair_model;
    const slong precision = rule->precision;
    acb_t trees, exponent;
    acb_init(trees);
    acb_init(exponent);
    acb_sqr(trees, t, precision);
    acb_mul_2exp_si(trees, trees, -1);
    acb_sub(trees, t, trees, precision);
    acb_mul_ui(exponent, t, ckl_twice_rate(pair_model, rule->series), precision);
    acb_mul_2exp_si(exponent, exponent, -1);
    arb_submul_ui(acb_imagref(exponent), phi, pair_model->buckets, precision);
    add_point(rule, trees, exponent);
    acb_clear(trees);
    acb_clear(exponent);
}

static void sum_two_table_row(ckl_quadrature *rule, const acb_t u, const arb_t phi, int64_t first,
                              int64_t last) {
    const ckl_contour *contour = &rule->contour;
    const ulong m1 = contour->pair_model.small, m2 = contour->pair_model.large;
    const slong precision = rule->precision;
    acb_t t1, t2, trees, exponent;
    arb_t psi, step;
    acb_init(t1), acb_init(t2), acb_init(trees), acb_init(exponent);
    arb_init(psi), arb_init(step);
    ckl_set_angle(step, 1, contour->columns, precision);
    arb_set_d(psi, contour->shear);
    arb_mul(psi, psi, phi, precision);
    arb_addmul_si(psi, step, first, precision);
    ckl_set_polar(t1, contour->radius1, psi, precision);
    for (int64_t column = first; column <= last; column++) {
        acb_div(t2, u, t1, precision);
        acb_add(trees, t1, t2, precision);
        acb_sub(trees, trees, u, precision);
        acb_mul_ui(exponent, t1, m2, precision);
        acb_addmul_ui(exponent, t2, m1, precision);
        arb_addmul_ui(acb_imagref(exponent), psi, m2 - m1, precision);
        arb_submul_ui(acb_imagref(exponent), phi, m2, precision);
        add_point(rule, trees, exponent);
        acb_mul(t1, t1, rule->turn, precision);
        arb_add(psi, psi, step, precision);
    }
    acb_clear(t1), acb_clear(t2), acb_clear(trees), acb_clear(exponent);
    arb_clear(psi), arb_clear(step);
}

/* Adds each series' share of the row, `weight` times. */
static void apply_series(arb_ptr sums, ckl_quadrature *rule, const acb_t u, slong weight) {
    const slong precision = rule->precision;
    acb_t root, inverse, total, part;
    acb_init(root), acb_init(inverse), acb_init(total), acb_init(part);
    _acb_vec_set_powers(rule->powers, u, rule->power_count, precision);
    acb_one(root);
    acb_sub(root, root, u, precision);
    acb_inv(inverse, root, precision);
    if (!rule->series->is_forest)
        acb_sqrt(root, root, precision);
    for (size_t i = 0; i < rule->count; i++) {
        const ckl_series *series = &rule->series[i];
        acb_srcptr moments = &rule->moments[series->excess - rule->series->excess];
        acb_zero(total);
        for (slong b = 0; b < series->parts; b++) {
            const fmpq_poly_struct *poly = &series->part[b];
            acb_dot_fmpz(part, NULL, 0, rule->powers, 1, poly->coeffs, 1, poly->length, precision);
            acb_div_fmpz(part, part, poly->den, precision);
            acb_addmul(total, part, &moments[b], precision);
        }
        acb_pow_si(part, inverse, series->pole, precision);
        acb_mul(part, part, root, precision);
        acb_mul(total, total, part, precision);
        arb_addmul_si(&sums[i], acb_realref(total), weight, precision);
    }
    acb_clear(root), acb_clear(inverse), acb_clear(total), acb_clear(part);
}

static void add_row(arb_ptr sums, ckl_quadrature *rule, int64_t row, int64_t first, int64_t last) {
    acb_t u;
    arb_t phi, radius2;
    acb_init(u), arb_init(phi), arb_init(radius2);
    ckl_set_angle(phi, row, rule->contour.rows, rule->precision);
    ckl_set_polar(u, rule->contour.radius1, phi, rule->precision);
    arb_set_d(radius2, rule->contour.radius2);
    acb_mul_arb(u, u, radius2, rule->precision);
    _acb_vec_zero(rule->moments, rule->moment_count);
    if (rule->contour.pair_model.layout == CKL_TWO_TABLES)
        sum_two_table_row(rule, u, phi, first, last);
    else
        sum_one_table_row(rule, u, phi);
    apply_series(sums, rule, u, row ? 2 : 1);
    acb_clear(u), arb_clear(phi), arb_clear(radius2);
}

/* Divides by the number of points, and by what k! has grown since the lowest excess. */
static void normalise(arb_ptr sums, const ckl_quadrature *rule) {
    fmpz_t divisor;
    fmpz_init(divisor);
    for (size_t i = 0; i < rule->count; i++) {
        fmpz_rfac_uiui(divisor, rule->trees + 1, rule->series[i].excess - rule->series->excess);
        fmpz_mul_si(divisor, divisor, rule->contour.rows);
        fmpz_mul_si(divisor, divisor, rule->contour.columns);
        arb_div_fmpz(&sums[i], &sums[i], divisor, rule->precision);
    }
    fmpz_clear(divisor);
}

/* This and the next give false if the contour takes too much work. */
static bool sum_in_balls(arb_ptr sums, ckl_quadrature *rule) {
    arb_t step;
    arb_init(step);
    ckl_set_angle(step, 1, rule->contour.columns, rule->precision);
    ckl_set_polar(rule->turn, 1, step, rule->precision);
    arb_clear(step);
    _arb_vec_zero(sums, (slong)rule->count);
    double products = 0;
    int64_t first, last;
    for (int64_t row = 0; ckl_contour_span(&rule->contour, row, &first, &last); row++) {
        if (!ckl_quadrature_affords(rule, last - first + 1, &products))
            return false;
        add_row(sums, rule, row, first, last);
    }
    return true;
}

static bool integrate(arb_ptr sums, ckl_quadrature *rule, slong bits) {
    arb_zero(rule->log_scale);
    set_log_scale(rule);
    if (!ckl_quadrature_sum_doubled(sums, rule, bits) && !sum_in_balls(sums, rule))
        return false;
    normalise(sums, rule);
    return true;
}

ckl_status ckl_chances_integral(arb_ptr chances, const ckl_pair_model *pair_model,
                                const ckl_series *series, size_t count, slong bits,
                                ckl_error *error) {
    const ckl_series *last = &series[count - 1];
    ckl_quadrature rule = {.series = series, .count = count, .power_count = 1};
    rule.trees = pair_model->buckets + series->excess - pair_model->keys;
    rule.precision = bits + (slong)FLINT_BIT_COUNT(pair_model->buckets) + last->pole + 24;
    rule.moment_count = (slong)(last->excess - series->excess) + last->parts;
    for (size_t i = 0; i < count; i++)
        for (slong b = 0; b < series[i].parts; b++)
            rule.power_count = CKL_MAX(rule.power_count, series[i].part[b].length);
    arb_init(rule.log_scale);
    rule.turn = _acb_vec_init(1);
    rule.moments = _acb_vec_init(rule.moment_count);
    rule.powers = _acb_vec_init(rule.power_count);
    arb_ptr coarse = _arb_vec_init((slong)count);

    const double depth = (double)bits * M_LN2;
    rule.contour = ckl_contour_design(pair_model, series->excess, last->excess, depth, 1.5);
    bool finished = integrate(coarse, &rule, bits);
    rule.contour = ckl_contour_design(pair_model, series->excess, last->excess, depth + 6, 0.5);
    finished = finished && integrate(chances, &rule, bits);
    for (size_t i = 0; i < count; i++) {
        arb_sub(&coarse[i], &coarse[i], &chances[i], rule.precision);
        arb_add_error(&chances[i], &coarse[i]);
    }

    arb_clear(rule.log_scale);
    _acb_vec_clear(rule.turn, 1);
    _acb_vec_clear(rule.moments, rule.moment_count);
    _acb_vec_clear(rule.powers, rule.power_count);
    _arb_vec_clear(coarse, (slong)count);
    if (!finished)
        return ckl_fail(error, CKL_LIMIT,
                        "the exact law cannot be computed to 9 digits for a table of this shape");
    return CKL_OK;
}
