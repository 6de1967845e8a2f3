#include "theory/bounds/bounds_formula.h"

#include <math.h>

_Static_assert(FLINT_BITS == 64, "counts are passed to Arb as single words");

void ckl_formula_init(ckl_formula *f) {
    for (size_t i = 0; i < CKL_FORMULA_BALLS; i++)
        arb_init(&f->ball[i]);
    arb_init(&f->undefined);
    arb_indeterminate(&f->undefined);
    f->used = 0;
}

void ckl_formula_clear(ckl_formula *f) {
    for (size_t i = 0; i < CKL_FORMULA_BALLS; i++)
        arb_clear(&f->ball[i]);
    arb_clear(&f->undefined);
}

/* The body of an operation: `statement` sets `result`. */
#define RETURN_BALL(statement)                                                                     \
    do {                                                                                           \
        if (f->used == CKL_FORMULA_BALLS)                                                          \
            return &f->undefined;                                                                  \
        arb_ptr result = &f->ball[f->used++];                                                      \
        statement;                                                                                 \
        return result;                                                                             \
    } while (0)

ckl_term ckl_f_copy(ckl_formula *f, arb_srcptr value) {
    RETURN_BALL(arb_set(result, value));
}

ckl_term ckl_f_count(ckl_formula *f, uint64_t value) {
    RETURN_BALL(arb_set_ui(result, value));
}

ckl_term ckl_f_real(ckl_formula *f, double value) {
    RETURN_BALL(arb_set_d(result, value));
}

ckl_term ckl_f_ratio(ckl_formula *f, uint64_t above, uint64_t below) {
    RETURN_BALL(arb_set_ui(result, above); arb_div_ui(result, result, below, CKL_FORMULA_BITS));
}

ckl_term ckl_f_add(ckl_formula *f, ckl_term a, ckl_term b) {
    RETURN_BALL(arb_add(result, a, b, CKL_FORMULA_BITS));
}

ckl_term ckl_f_sub(ckl_formula *f, ckl_term a, ckl_term b) {
    RETURN_BALL(arb_sub(result, a, b, CKL_FORMULA_BITS));
}

ckl_term ckl_f_mul(ckl_formula *f, ckl_term a, ckl_term b) {
    RETURN_BALL(arb_mul(result, a, b, CKL_FORMULA_BITS));
}

ckl_term ckl_f_div(ckl_formula *f, ckl_term a, ckl_term b) {
    RETURN_BALL(arb_div(result, a, b, CKL_FORMULA_BITS));
}

ckl_term ckl_f_max(ckl_formula *f, ckl_term a, ckl_term b) {
    if (!arb_is_finite(a) || !arb_is_finite(b))
        return &f->undefined;
    RETURN_BALL(arb_max(result, a, b, CKL_FORMULA_BITS));
}

ckl_term ckl_f_negate(ckl_formula *f, ckl_term a) {
    RETURN_BALL(arb_neg(result, a));
}

ckl_term ckl_f_times(ckl_formula *f, uint64_t count, ckl_term a) {
    RETURN_BALL(arb_mul_ui(result, a, count, CKL_FORMULA_BITS));
}

ckl_term ckl_f_power(ckl_formula *f, ckl_term a, uint64_t exponent) {
    RETURN_BALL(arb_pow_ui(result, a, exponent, CKL_FORMULA_BITS));
}

ckl_term ckl_term_better(ckl_term a, ckl_term b) {
    return ckl_term_ceiling(b) < ckl_term_ceiling(a) ? b : a;
}

ckl_term ckl_f_exp(ckl_formula *f, ckl_term a) {
    RETURN_BALL(arb_exp(result, a, CKL_FORMULA_BITS));
}

ckl_term ckl_f_log(ckl_formula *f, ckl_term a) {
    RETURN_BALL(arb_log(result, a, CKL_FORMULA_BITS));
}

ckl_term ckl_f_log_count(ckl_formula *f, uint64_t value) {
    RETURN_BALL(arb_log_ui(result, value, CKL_FORMULA_BITS));
}

ckl_term ckl_f_in_bits(ckl_formula *f, ckl_term logarithm) {
    return ckl_f_div(f, logarithm, ckl_f_log_count(f, 2));
}

ckl_term ckl_f_log_complement(ckl_formula *f, ckl_term a) {
    RETURN_BALL(arb_neg(result, a); arb_log1p(result, result, CKL_FORMULA_BITS));
}

ckl_term ckl_f_complement_exp(ckl_formula *f, ckl_term a) {
    RETURN_BALL(arb_expm1(result, a, CKL_FORMULA_BITS); arb_neg(result, result));
}

ckl_term ckl_f_at_least_once(ckl_formula *f, ckl_term chance, ckl_term tries) {
    return ckl_f_complement_exp(f, ckl_f_mul(f, tries, ckl_f_log_complement(f, chance)));
}

ckl_term ckl_f_log_factorial(ckl_formula *f, uint64_t value) {
    RETURN_BALL(arb_set_ui(result, value + 1); arb_lgamma(result, result, CKL_FORMULA_BITS));
}

ckl_term ckl_f_log_choose(ckl_formula *f, uint64_t from, uint64_t chosen) {
    return ckl_f_sub(
        f, ckl_f_log_factorial(f, from),
        ckl_f_add(f, ckl_f_log_factorial(f, chosen), ckl_f_log_factorial(f, from - chosen)));
}

/* A regularised incomplete gamma function. */
ckl_term ckl_f_poisson_head(ckl_formula *f, ckl_term mean, uint32_t most) {
    const ckl_term order = ckl_f_count(f, (uint64_t)most + 1);
    RETURN_BALL(arb_hypgeom_gamma_upper(result, order, mean, 1, CKL_FORMULA_BITS));
}

/* The sum of mean^i / ((first + 1) ... (first + i)) from i = 0, for a mean from 0 to first - 1.
 * Each term is then at most 1 - 1 / first of the last, so all after one weigh at most `first` times
 * it. */
static void sum_falling_terms(arb_t sum, ckl_term mean, uint64_t first) {
    arb_t term;
    arb_init(term);
    arb_one(term);
    arb_one(sum);
    for (uint64_t count = first + 1; arf_cmpabs_2exp_si(arb_midref(term), -CKL_FORMULA_BITS) > 0;
         count++) {
        arb_mul(term, term, mean, CKL_FORMULA_BITS);
        arb_div_ui(term, term, count, CKL_FORMULA_BITS);
        arb_add(sum, sum, term, CKL_FORMULA_BITS);
    }
    arb_mul_ui(term, term, first, CKL_FORMULA_BITS);
    arb_add_error(sum, term);
    arb_clear(term);
}

static ckl_term falling_terms(ckl_formula *f, ckl_term mean, uint64_t first) {
    RETURN_BALL(sum_falling_terms(result, mean, first));
}

/* A small tail is summed. Arb's lower gamma function loses all its digits there, or takes long,
 * from about a hundred slots up. */
ckl_term ckl_f_poisson_tail(ckl_formula *f, ckl_term mean, uint32_t most) {
    if (ckl_term_ceiling(mean) > most || ckl_term_floor(mean) <= 0)
        return ckl_f_sub(f, ckl_f_count(f, 1), ckl_f_poisson_head(f, mean, most));
    const uint64_t first = (uint64_t)most + 1;
    const ckl_term log_first = ckl_f_sub(f, ckl_f_times(f, first, ckl_f_log(f, mean)),
                                         ckl_f_add(f, mean, ckl_f_log_factorial(f, first)));
    return ckl_f_mul(f, ckl_f_exp(f, log_first), falling_terms(f, mean, first));
}

static double end_of(ckl_term a, bool upper) {
    if (!arb_is_finite(a))
        return upper ? INFINITY : -INFINITY;
    arf_t end;
    arf_init(end);
    if (upper)
        arb_get_ubound_arf(end, a, CKL_FORMULA_BITS);
    else
        arb_get_lbound_arf(end, a, CKL_FORMULA_BITS);
    const double rounded = arf_get_d(end, upper ? ARF_RND_CEIL : ARF_RND_FLOOR);
    arf_clear(end);
    return rounded;
}

double ckl_term_floor(ckl_term a) {
    return end_of(a, false);
}

double ckl_term_ceiling(ckl_term a) {
    return end_of(a, true);
}

double ckl_term_estimate(ckl_term a) {
    return arf_get_d(arb_midref(a), ARF_RND_NEAR);
}
