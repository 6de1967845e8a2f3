/* The sums of chances_integral.c, with a row of the contour in each lane.
 *
 * The integrand is taken against its value at the saddle, so that it stays within a double's range.
 * Beside each sum runs that of its terms' moduli, of which the rounding is a known share. */
#include "theory/exact/quadrature.h"

#include "base/cpu.h"
#include "theory/exact/chances.h"
#include "theory/exact/doubled.h"

#include <complex.h>
#include <math.h>

typedef ckl_doubled_complex number;

enum {
    LANES = CKL_DOUBLED_LANES,
    BALL_BITS = 128,
    /* The bits asked for allow for more cancellation than is usual. Where these are missed after
     * all, the radii show it, and the caller asks again. */
    SPARE_BITS = 10,
    MOST_MOMENTS = 2 * CKL_SERIES_MOST + 2,
    MOST_POWERS = 3 * CKL_SERIES_MOST + 8,
    /* Taylor's series of exp has its last bit in so many terms, once its argument is below 2^-6. */
    TAYLOR_TERMS = 12,
    TAYLOR_HALVINGS = 6
};

/* Powers of u and T above this leave room for the low double, and for negligible points. */
#define LOG2_LEAST_POWER (-600)

/* The first points of some rows. `phase` is the argument of Cauchy's kernel. */
typedef struct {
    number t1, t2;
    ckl_doubled phase;
    ckl_doubles weight; /* 2 counts a row's mirror image too, and 0 is a lane past the last row */
    int64_t points;
} rows;

typedef struct {
    const ckl_quadrature *rule;
    double rate1, rate2;           /* the factors of t1 and t2 in the exponent */
    double inverse_trees;          /* about 1 / T at the saddle */
    number turn;                   /* of t1, from one point of a row to the next */
    ckl_doubled phase_step;        /* likewise */
    ckl_doubled inverse_factorial; /* of TAYLOR_TERMS */
    int most_squarings;
    int64_t most_points; /* of a row */
    number moments[MOST_MOMENTS], powers[MOST_POWERS];
    ckl_doubles moment_moduli[MOST_MOMENTS];
    ckl_doubled sums[CKL_SERIES_MOST + 1];
    ckl_doubles sum_moduli[CKL_SERIES_MOST + 1];
} summation;

static bool has_two_tables(const ckl_quadrature *rule) {
    return rule->contour.pair_model.layout == CKL_TWO_TABLES;
}

CKL_INLINE void set_moduli(ckl_doubles *moduli, number z) {
    const ckl_doubles squares = z.re.high * z.re.high + z.im.high * z.im.high;
    for (int lane = 0; lane < LANES; lane++)
        (*moduli)[lane] = sqrt(squares[lane]);
}

/* base^trees exp(exponent). The squarings that undo the exponent's halving also raise the base. */
CKL_INLINE number integrand(summation *work, number base, number exponent) {
    const ulong trees = work->rule->trees;
    double largest = 1;
    for (int lane = 0; lane < LANES; lane++)
        largest = CKL_MAX(largest, fabs(exponent.re.high[lane]) + fabs(exponent.im.high[lane]));
    const int squarings =
        CKL_MAX(ilogb(largest) + 1 + TAYLOR_HALVINGS, (int)FLINT_BIT_COUNT(trees));
    work->most_squarings = CKL_MAX(work->most_squarings, squarings);
    const number small = ckl_complex_times(exponent, ldexp(1, -squarings));
    /* Horner's rule, times TAYLOR_TERMS! so that every coefficient is a whole number. */
    number value = ckl_complex_of(1);
    double coefficient = 1;
    for (int term = TAYLOR_TERMS; term > 0; term--) {
        coefficient *= term;
        value = ckl_complex_mul(value, small);
        value.re = ckl_doubled_add(value.re, ckl_doubled_of(coefficient, 0));
    }
    value = ckl_complex_scale(value, work->inverse_factorial);
    for (int bit = squarings - 1; bit >= 0; bit--) {
        value = ckl_complex_mul(value, value);
        if (trees >> bit & 1)
            value = ckl_complex_mul(value, base);
    }
    return value;
}

CKL_INLINE void add_point(summation *work, const rows *at, number u) {
    const ckl_contour *contour = &work->rule->contour;
    const number trees = has_two_tables(work->rule)
                             ? ckl_complex_sub(ckl_complex_add(at->t1, at->t2), u)
                             : ckl_complex_sub(u, ckl_complex_times(ckl_complex_mul(u, u), 0.5));
    number exponent = ckl_complex_add(
        ckl_complex_times(ckl_complex_sub(at->t1, ckl_complex_of(contour->radius1)), work->rate1),
        ckl_complex_times(ckl_complex_sub(at->t2, ckl_complex_of(contour->radius2)), work->rate2));
    exponent.im = ckl_doubled_add(exponent.im, at->phase);
    number value = integrand(work, ckl_complex_times(trees, work->inverse_trees), exponent);
    ckl_doubles modulus, trees_modulus;
    set_moduli(&modulus, value);
    set_moduli(&trees_modulus, trees);
    for (slong c = 0; c < work->rule->moment_count; c++) {
        work->moments[c] = ckl_complex_add(work->moments[c], value);
        work->moment_moduli[c] += modulus;
        value = ckl_complex_mul(value, trees);
        modulus *= trees_modulus;
    }
}

/* 1 / sqrt(z), by Newton's method from a double. */
CKL_INLINE number inverse_root(number z) {
    number root = ckl_complex_of(0);
    for (int lane = 0; lane < LANES; lane++) {
        const double complex guess = 1 / csqrt(z.re.high[lane] + I * z.im.high[lane]);
        root.re.high[lane] = creal(guess);
        root.im.high[lane] = cimag(guess);
    }
    for (int step = 0; step < 2; step++) {
        const number miss =
            ckl_complex_sub(ckl_complex_of(1), ckl_complex_mul(z, ckl_complex_mul(root, root)));
        root = ckl_complex_add(root, ckl_complex_times(ckl_complex_mul(root, miss), 0.5));
    }
    return root;
}

/* The sum of a series' numerator over each row. */
CKL_INLINE number apply_numerator(const summation *work, const ckl_series *series,
                                  ckl_doubles *moduli) {
    const ckl_quadrature *rule = work->rule;
    const double radius = rule->contour.radius1 * rule->contour.radius2;
    const size_t lowest = series->excess - rule->series->excess;
    const ckl_two_doubles *coefficient = series->rounded;
    number total = ckl_complex_of(0);
    *moduli = (ckl_doubles){0};
    for (size_t b = 0; b < (size_t)series->parts; b++) {
        number part = ckl_complex_of(0);
        double part_modulus = 0, power = 1;
        for (slong c = 0; c < series->part[b].length; c++, coefficient++) {
            const ckl_doubled factor = ckl_doubled_of(coefficient->high, coefficient->low);
            part = ckl_complex_add(part, ckl_complex_scale(work->powers[c], factor));
            part_modulus += fabs(coefficient->high) * power;
            power *= radius;
        }
        total = ckl_complex_add(total, ckl_complex_mul(part, work->moments[lowest + b]));
        *moduli += part_modulus * work->moment_moduli[lowest + b];
    }
    return total;
}

CKL_INLINE void apply_series(summation *work, const rows *at, number u) {
    const ckl_quadrature *rule = work->rule;
    work->powers[0] = ckl_complex_of(1);
    for (slong c = 1; c < rule->power_count; c++)
        work->powers[c] = ckl_complex_mul(work->powers[c - 1], u);
    const number gap = ckl_complex_sub(ckl_complex_of(1), u), root = inverse_root(gap);
    const number inverse = ckl_complex_mul(root, root);
    number factor = rule->series->is_forest ? gap : ckl_complex_mul(gap, root);
    factor = ckl_complex_scale(factor, (ckl_doubled){.high = at->weight});
    slong pole = 0;
    for (size_t i = 0; i < rule->count; i++) {
        assert(pole <= rule->series[i].pole);
        for (; pole < rule->series[i].pole; pole++)
            factor = ckl_complex_mul(factor, inverse);
        ckl_doubles moduli, factor_moduli;
        const number numerator = apply_numerator(work, &rule->series[i], &moduli);
        work->sums[i] = ckl_doubled_add(work->sums[i], ckl_complex_mul(numerator, factor).re);
        set_moduli(&factor_moduli, factor);
        work->sum_moduli[i] += moduli * factor_moduli;
    }
}

CKL_INLINE void add_rows(summation *work, rows *at) {
    const number u = ckl_complex_mul(at->t1, at->t2);
    const number back = {work->turn.re, ckl_doubled_negate(work->turn.im)};
    for (slong c = 0; c < work->rule->moment_count; c++) {
        work->moments[c] = ckl_complex_of(0);
        work->moment_moduli[c] = (ckl_doubles){0};
    }
    for (int64_t point = 0; point < at->points; point++) {
        add_point(work, at, u);
        at->t1 = ckl_complex_mul(at->t1, work->turn);
        at->t2 = ckl_complex_mul(at->t2, back);
        at->phase = ckl_doubled_add(at->phase, work->phase_step);
    }
    apply_series(work, at, u);
}

typedef void row_adder(summation *work, rows *at);

static void add_rows_portable(summation *work, rows *at) {
    add_rows(work, at);
}

#if CKL_X86
CKL_TARGET_AVX2 static void add_rows_avx2(summation *work, rows *at) {
    add_rows(work, at);
}

CKL_TARGET_AVX512 static void add_rows_avx512(summation *work, rows *at) {
    add_rows(work, at);
}
#endif

static row_adder *best_row_adder(void) {
#if CKL_X86
    ckl_kernel kernel;
    if (ckl_kernel_select(&kernel, NULL) == CKL_OK && kernel != CKL_PORTABLE)
        return kernel == CKL_AVX512 ? add_rows_avx512 : add_rows_avx2;
#endif
    return add_rows_portable;
}

static void set_lane(ckl_doubled *lanes, int lane, const arb_t ball) {
    const ckl_two_doubles rounded = ckl_ball_two_doubles(ball);
    lanes->high[lane] = rounded.high;
    lanes->low[lane] = rounded.low;
}

static ckl_doubled in_all_lanes(const arb_t ball) {
    const ckl_two_doubles rounded = ckl_ball_two_doubles(ball);
    return ckl_doubled_of(rounded.high, rounded.low);
}

static void set_polar_lane(number *lanes, int lane, double radius, const arb_t angle) {
    acb_t point;
    acb_init(point);
    ckl_set_polar(point, radius, angle, BALL_BITS);
    set_lane(&lanes->re, lane, acb_realref(point));
    set_lane(&lanes->im, lane, acb_imagref(point));
    acb_clear(point);
}

/* t1 has the angle psi, and t2 the rest of u's. In one table t1 is u, and t2 is 1. */
static void start_row(const ckl_quadrature *rule, int64_t row, int64_t column, int lane, rows *at) {
    const ckl_contour *contour = &rule->contour;
    const bool two = has_two_tables(rule);
    arb_t phi, psi, shear;
    arb_init(phi), arb_init(psi), arb_init(shear);
    ckl_set_angle(phi, row, contour->rows, BALL_BITS);
    ckl_set_angle(psi, column, contour->columns, BALL_BITS);
    arb_set_d(shear, two ? contour->shear : 1);
    arb_addmul(psi, shear, phi, BALL_BITS);
    arb_sub(phi, phi, psi, BALL_BITS);
    set_polar_lane(&at->t1, lane, contour->radius1, psi);
    set_polar_lane(&at->t2, lane, contour->radius2, phi);
    arb_mul_ui(psi, psi, two ? contour->pair_model.small : contour->pair_model.buckets, BALL_BITS);
    arb_addmul_ui(psi, phi, contour->pair_model.large, BALL_BITS);
    arb_neg(psi, psi);
    set_lane(&at->phase, lane, psi);
    at->weight[lane] = row > contour->rows / 2 ? 0 : row ? 2 : 1;
    arb_clear(phi), arb_clear(psi), arb_clear(shear);
}

/* Neighbouring rows matter at about the same points, so those of the outer two serve them all.
 * False if the contour takes too much work. */
static bool sum_rows(summation *work) {
    const ckl_contour *contour = &work->rule->contour;
    row_adder *add = best_row_adder();
    double products = 0;
    int64_t first, last;
    bool matters = ckl_contour_span(contour, 0, &first, &last);
    for (int64_t row = 0; matters; row += LANES) {
        int64_t next_first, next_last;
        matters = ckl_contour_span(contour, row + LANES, &next_first, &next_last);
        first = CKL_MIN(first, next_first);
        rows at = {.points = CKL_MAX(last, next_last) - first + 1};
        work->most_points = CKL_MAX(work->most_points, at.points);
        for (int lane = 0; lane < LANES; lane++) {
            if (!ckl_quadrature_affords(work->rule, at.points, &products))
                return false;
            start_row(work->rule, row + lane, first, lane, &at);
        }
        add(work, &at);
        first = next_first;
        last = next_last;
    }
    return true;
}

static void start_summation(summation *work) {
    const ckl_contour *contour = &work->rule->contour;
    const ckl_pair_model *pair_model = &contour->pair_model;
    const double t1 = contour->radius1, t2 = contour->radius2;
    const bool two = has_two_tables(work->rule);
    work->rate1 = two ? (double)pair_model->large
                      : (double)ckl_twice_rate(pair_model, work->rule->series) / 2;
    work->rate2 = (double)pair_model->small;
    work->inverse_trees = 1 / (two ? t1 + t2 - t1 * t2 : t1 - t1 * t1 / 2);
    arb_t value;
    arb_init(value);
    ckl_set_angle(value, 1, contour->columns, BALL_BITS);
    for (int lane = 0; lane < LANES; lane++)
        set_polar_lane(&work->turn, lane, 1, value);
    arb_mul_ui(value, value, pair_model->large - pair_model->small, BALL_BITS);
    work->phase_step = in_all_lanes(value);
    arb_fac_ui(value, TAYLOR_TERMS, BALL_BITS);
    arb_inv(value, value, BALL_BITS);
    work->inverse_factorial = in_all_lanes(value);
    arb_clear(value);
}

/* The share of its modulus by which a term may be off. Each step along a row rounds t1, t2 and the
 * phase, which the exponent and the power of T magnify. Each squaring doubles what went before. */
static double rounding_share(const summation *work) {
    const ckl_quadrature *rule = work->rule;
    const ckl_contour *contour = &rule->contour;
    const double t1 = contour->radius1, t2 = has_two_tables(rule) ? contour->radius2 : 0;
    const double u = t1 * contour->radius2, other_roundings = 8;
    const double phase = M_PI * (double)contour->pair_model.buckets / 2;
    const double magnified =
        work->rate1 * t1 + work->rate2 * t2 + phase +
        (double)(rule->trees + (ulong)rule->moment_count) * (t1 + t2 + u) * work->inverse_trees;
    const double of_series =
        (double)(rule->power_count + rule->series[rule->count - 1].pole + 1) / (1 - u) +
        (double)contour->rows;
    return CKL_DOUBLED_ROUNDING * (magnified * ((double)work->most_points + other_roundings) +
                                   (ldexp(1, work->most_squarings) + of_series) * other_roundings);
}

/* The factor that the sums lack: the rule's own, and the integrand at the saddle. */
static void set_scale(arb_t scale, const summation *work, slong precision) {
    arb_t term, rate;
    arb_init(term), arb_init(rate);
    arb_set(scale, work->rule->log_scale);
    arb_set_d(term, work->inverse_trees);
    arb_log(term, term, precision);
    arb_submul_ui(scale, term, work->rule->trees, precision);
    arb_set_d(term, work->rule->contour.radius1);
    arb_set_d(rate, work->rate1);
    arb_addmul(scale, term, rate, precision);
    arb_set_d(term, work->rule->contour.radius2);
    arb_set_d(rate, work->rate2);
    arb_addmul(scale, term, rate, precision);
    arb_exp(scale, scale, precision);
    arb_clear(term), arb_clear(rate);
}

/* The low doubles add next to nothing, but are NAN if a product overflowed on the way. */
static double sum_of_moduli(const summation *work, size_t series) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += work->sum_moduli[series][lane] + fabs(work->sums[series].low[lane]);
    return sum;
}

static void give_sums(arb_ptr sums, const summation *work) {
    const slong precision = CKL_MAX(work->rule->precision, BALL_BITS);
    arb_t scale, term;
    arb_init(scale), arb_init(term);
    set_scale(scale, work, precision);
    for (size_t i = 0; i < work->rule->count; i++) {
        arb_zero(&sums[i]);
        for (int lane = 0; lane < LANES; lane++) {
            arb_set_d(term, work->sums[i].high[lane]);
            arb_add(&sums[i], &sums[i], term, precision);
            arb_set_d(term, work->sums[i].low[lane]);
            arb_add(&sums[i], &sums[i], term, precision);
        }
        arb_set_d(term, rounding_share(work) * sum_of_moduli(work, i));
        arb_add_error(&sums[i], term);
        arb_mul(&sums[i], &sums[i], scale, precision);
    }
    arb_clear(scale), arb_clear(term);
}

static bool powers_are_in_range(const summation *work) {
    const ckl_quadrature *rule = work->rule;
    const double log2_least_power =
        (double)rule->power_count * log2(rule->contour.radius1 * rule->contour.radius2) -
        (double)rule->moment_count * fmax(log2(work->inverse_trees), 0);
    return log2_least_power >= LOG2_LEAST_POWER;
}

/* Whether the sums were made, with no more than this share of rounding. The share grows with the
 * longest row and the most squarings, so the first look at it only saves a hopeless attempt. */
static bool sum_accurately(summation *work, double allowed) {
    if (!powers_are_in_range(work) || !(rounding_share(work) <= allowed) || !sum_rows(work))
        return false;
    for (size_t i = 0; i < work->rule->count; i++)
        if (!isnormal(allowed * sum_of_moduli(work, i)))
            return false;
    return rounding_share(work) <= allowed;
}

bool ckl_quadrature_sum_doubled(arb_ptr sums, const ckl_quadrature *rule, slong bits) {
    assert(rule->moment_count <= MOST_MOMENTS && rule->power_count <= MOST_POWERS);
    summation *work = flint_calloc(1, sizeof *work);
    work->rule = rule;
    start_summation(work);
    const bool is_good = sum_accurately(work, ldexp(1, SPARE_BITS - (int)bits));
    if (is_good)
        give_sums(sums, work);
    flint_free(work);
    return is_good;
}
