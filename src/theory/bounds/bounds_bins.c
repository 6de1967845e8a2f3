/* One choice and many slots: section 8 of docs/bounds.md. The buckets are then plain bins, and both
 * bounds come from the binomial law of one load. The boxes would take time in proportion to the
 * slots. */
#include "theory/bounds/bounds_sets.h"

#include <math.h>

enum { PREC = CKL_FORMULA_BITS, TAIL_BITS = 64, TILT_STEPS = 24 };
#define LEAST_TILT 1e-7
#define MOST_TILT 30.0

/* The sum of P(X = x) / P(X = first) from x = first up. The ratios of neighbours fall, so a
 * geometric series bounds what is left out. */
static ckl_term sum_terms_from(ckl_formula *f, uint64_t trials, ckl_term odds, uint64_t first) {
    arb_t sum, term, ratio;
    arb_init(sum);
    arb_init(term);
    arb_init(ratio);
    arb_one(term);
    for (uint64_t count = first; arf_cmpabs_2exp_si(arb_midref(term), -TAIL_BITS) > 0; count++) {
        arb_add(sum, sum, term, PREC);
        arb_mul_ui(ratio, odds, trials - count, PREC);
        arb_div_ui(ratio, ratio, count + 1, PREC);
        arb_mul(term, term, ratio, PREC);
    }
    arb_sub_ui(ratio, ratio, 1, PREC);
    arb_div(term, term, ratio, PREC);
    arb_add_error(sum, term);
    const ckl_term result = ckl_f_copy(f, sum);
    arb_clear(sum);
    arb_clear(term);
    arb_clear(ratio);
    return result;
}

/* P(X >= least), for X binomial with these odds, and `least` from 1 to the trials. */
static ckl_term binomial_tail(ckl_formula *f, uint64_t trials, ckl_term odds, uint64_t least) {
    const ckl_term one = ckl_f_count(f, 1);
    const double guess = ckl_term_estimate(odds);
    const bool is_likely = (double)least < (double)trials * guess / (1 + guess);
    if (is_likely) {
        odds = ckl_f_div(f, one, odds);
        least = trials - least + 1;
    }
    const ckl_term log_first = ckl_f_sub(
        f,
        ckl_f_add(f, ckl_f_log_choose(f, trials, least), ckl_f_times(f, least, ckl_f_log(f, odds))),
        ckl_f_times(f, trials, ckl_f_log(f, ckl_f_add(f, one, odds))));
    const ckl_term tail =
        ckl_f_mul(f, ckl_f_exp(f, log_first), sum_terms_from(f, trials, odds, least));
    return is_likely ? ckl_f_sub(f, one, tail) : tail;
}

static ckl_term odds_of_a_bin(ckl_sets *sets) {
    return ckl_f_ratio(&sets->formula, 1, sets->model->buckets - 1);
}

/* That one given bin overflows by more than `spare`. */
static ckl_term overflow_chance(ckl_sets *sets, uint64_t spare) {
    return binomial_tail(&sets->formula, sets->model->keys, odds_of_a_bin(sets),
                         sets->model->slots + spare + 1);
}

double ckl_bins_log_lower(ckl_sets *sets) {
    ckl_formula *f = &sets->formula;
    const ckl_term one = overflow_chance(sets, sets->stash);
    const ckl_term some = ckl_f_at_least_once(f, one, ckl_f_count(f, sets->model->buckets));
    return fmax(ckl_term_floor(ckl_f_log(f, one)), ckl_term_floor(ckl_f_log(f, some)));
}

/* e^a - 1. */
static ckl_term growth(ckl_formula *f, ckl_term a) {
    return ckl_f_negate(f, ckl_f_complement_exp(f, a));
}

/* Markov's inequality for e^(tilt x stash) - 1. */
static double log_tilted_bound(ckl_sets *sets, ckl_term overflows, double tilt) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const size_t used = f->used;
    const ckl_term theta = ckl_f_real(f, tilt), one = ckl_f_count(f, 1);
    const ckl_term log_key = ckl_f_log(
        f, ckl_f_add(f, one, ckl_f_div(f, growth(f, theta), ckl_f_count(f, model->buckets))));
    const ckl_term scale = ckl_f_exp(
        f, ckl_f_sub(f, ckl_f_times(f, model->keys, log_key), ckl_f_times(f, model->slots, theta)));
    const ckl_term tilted =
        binomial_tail(f, model->keys, ckl_f_mul(f, odds_of_a_bin(sets), ckl_f_exp(f, theta)),
                      (uint64_t)model->slots + 1);
    const ckl_term a_bin = ckl_f_sub(f, ckl_f_mul(f, scale, tilted), overflows);
    const double bound = ckl_term_ceiling(
        ckl_f_sub(f, ckl_f_log(f, growth(f, ckl_f_times(f, model->buckets, a_bin))),
                  ckl_f_log(f, growth(f, ckl_f_times(f, sets->stash + 1, theta)))));
    f->used = used;
    return bound;
}

void ckl_bins_upper(ckl_sets *sets, arb_t upper) {
    ckl_formula *f = &sets->formula;
    const uint64_t bins = sets->model->buckets;
    const ckl_term overflows = overflow_chance(sets, 0), some = ckl_f_times(f, bins, overflows);
    const ckl_term two = ckl_f_div(f, ckl_f_power(f, some, 2), ckl_f_count(f, 2));
    const ckl_term one_or_two =
        ckl_f_add(f, ckl_f_times(f, bins, overflow_chance(sets, sets->stash)), two);
    double best = ckl_term_ceiling(ckl_f_log(f, ckl_term_better(some, one_or_two)));
    /* Any tilt gives a bound. This follows its slope. */
    double low = log(LEAST_TILT), high = log(MOST_TILT);
    for (int step = 0; sets->stash > 0 && step < TILT_STEPS; step++) {
        const double middle = (low + high) / 2, nudge = (high - low) / 16;
        const double below = log_tilted_bound(sets, overflows, exp(middle - nudge));
        const double above = log_tilted_bound(sets, overflows, exp(middle + nudge));
        best = fmin(best, fmin(below, above));
        if (above < below)
            low = middle - nudge;
        else
            high = middle + nudge;
    }
    arb_set(upper, ckl_f_exp(f, ckl_f_real(f, fmin(best, 0))));
}
