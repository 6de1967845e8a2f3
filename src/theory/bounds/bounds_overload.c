/* Above the threshold: upper bounds on the chance of success, section 7 of docs/bounds.md. Each
 * trades the keys for keys of one choice, whose stash is a sum over independent buckets. Doubles
 * only pick a bound's free parameters, and it holds for any. */
#include "theory/bounds/bounds_sets.h"

#include <math.h>

enum { ROUNDS = 16 };

/* Past this tilt nothing is gained, and below this logarithm 1 - success is 1 in a double. */
#define MOST_TILT 8.0
#define LOG_NEGLIGIBLE (-45.0)

/* A line below p: the sum over the subtables of slope x the set's buckets there, minus `drop`. */
typedef struct {
    uint32_t parts;
    uint64_t size[CKL_MAX_CHOICES];
    ckl_term slope[CKL_MAX_CHOICES], drop;
} line;

/* In one table it touches p where the set has this share of the buckets. A product of shares is
 * not convex, so the subtables' line can touch it only at the whole table. */
static line line_below(ckl_sets *sets, double share) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    if (sets->partite) {
        line made = {.parts = model->choices.most, .drop = ckl_f_count(f, model->choices.most - 1)};
        for (uint32_t i = 0; i < made.parts; i++) {
            made.size[i] = model->subtable[i];
            made.slope[i] = ckl_f_ratio(f, 1, model->subtable[i]);
        }
        return made;
    }
    const uint64_t touch = CKL_MIN((uint64_t)(share * (double)model->buckets), model->buckets - 1);
    const ckl_term there = ckl_sets_inside(sets, touch);
    const ckl_term slope = ckl_f_sub(f, ckl_sets_inside(sets, touch + 1), there);
    return (line){1, {model->buckets}, {slope}, ckl_f_sub(f, ckl_f_times(f, touch, slope), there)};
}

/* The chance that a bucket with Poisson keys is full, where each key too many weighs exp(-tilt). */
static double tilted_full(double mean, uint32_t slots, double tilt) {
    const double full =
        exp(tilt * slots + mean * expm1(-tilt) + log(ckl_poisson_tail(mean * exp(-tilt), slots)));
    const double share = full / (full + 1 - ckl_poisson_tail(mean, slots));
    return share >= 0 && share <= 1 ? share : 1;
}

/* Iterates to the share of full buckets, and the mean number of keys, that suit this tilt best. */
static void settle(ckl_sets *sets, double tilt, double *share, double *keys) {
    const size_t used = sets->formula.used;
    const double wanted = (double)sets->model->keys;
    *keys = wanted;
    for (int round = 0; round < ROUNDS; round++) {
        const line below = line_below(sets, *share);
        double inside = -ckl_term_estimate(below.drop);
        for (uint32_t i = 0; i < below.parts; i++) {
            const double slope = ckl_term_estimate(below.slope[i]);
            *share = tilted_full(*keys * slope, sets->model->slots, tilt);
            inside += slope * (double)below.size[i] * *share;
        }
        *keys = wanted / (1 + expm1(-tilt) * fmin(fmax(inside, 0), 1));
        sets->formula.used = used;
    }
}

/* log E exp(-tilt max(X - b, 0)), for X Poisson. `loss` is 1 - exp(-tilt). */
static ckl_term log_bucket_weight(ckl_formula *f, ckl_term mean, uint32_t slots, ckl_term tilt,
                                  ckl_term loss) {
    const ckl_term lost = ckl_f_mul(f, mean, loss);
    const ckl_term scale = ckl_f_exp(f, ckl_f_sub(f, ckl_f_times(f, slots, tilt), lost));
    const ckl_term over = ckl_f_poisson_tail(f, ckl_f_sub(f, mean, lost), slots);
    return ckl_f_log(f,
                     ckl_f_add(f, ckl_f_poisson_head(f, mean, slots), ckl_f_mul(f, scale, over)));
}

static double log_success_at_tilt(ckl_sets *sets, double tilt, double share) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const size_t used = f->used;
    double mean_keys;
    settle(sets, tilt, &share, &mean_keys);
    const line below = line_below(sets, share);
    const ckl_term theta = ckl_f_real(f, tilt), keys = ckl_f_real(f, mean_keys);
    const ckl_term loss = ckl_f_complement_exp(f, ckl_f_real(f, -tilt));
    const ckl_term log_exactly_n = ckl_f_sub(f, ckl_f_times(f, model->keys, ckl_f_log(f, keys)),
                                             ckl_f_add(f, keys, sets->log_keys_factorial));
    ckl_term sum = ckl_f_add(f, ckl_f_times(f, sets->stash, theta),
                             ckl_f_mul(f, ckl_f_mul(f, keys, loss), below.drop));
    for (uint32_t i = 0; i < below.parts; i++) {
        const ckl_term mean = ckl_f_mul(f, keys, below.slope[i]);
        sum = ckl_f_add(
            f, sum,
            ckl_f_times(f, below.size[i], log_bucket_weight(f, mean, model->slots, theta, loss)));
    }
    const double bound = ckl_term_ceiling(ckl_f_sub(f, sum, log_exactly_n));
    f->used = used;
    return bound;
}

/* For subtables: a lower bound on the mean stash, and McDiarmid's inequality. */
static double log_success_by_mean(ckl_sets *sets, const ckl_overload *limit) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const size_t used = f->used;
    ckl_term inside = ckl_f_count(f, model->keys), slots = ckl_f_count(f, 0);
    for (uint32_t i = 0; i < model->choices.most; i++) {
        const ckl_term beta = ckl_f_real(f, limit->beta[i]);
        inside = ckl_f_mul(f, inside, ckl_f_poisson_tail(f, beta, model->slots - 1));
        slots = ckl_f_add(f, slots,
                          ckl_f_times(f, model->subtable[i] * model->slots,
                                      ckl_f_poisson_tail(f, beta, model->slots)));
    }
    /* 0.4 exceeds 1 / sqrt(2 pi) by far more than these doubles can err. */
    const ckl_term surplus_keys = ckl_f_real(f, 0.4 * sqrt((double)model->keys));
    const ckl_term gap = ckl_f_sub(f, ckl_f_sub(f, inside, slots),
                                   ckl_f_add(f, surplus_keys, ckl_f_count(f, sets->stash)));
    const ckl_term exponent = ckl_f_mul(f, ckl_f_mul(f, gap, gap), ckl_f_ratio(f, 2, model->keys));
    const double bound = ckl_term_floor(gap) > 0 ? -ckl_term_floor(exponent) : 0;
    f->used = used;
    return bound;
}

double ckl_sets_log_success(ckl_sets *sets, const ckl_overload *limit) {
    const ckl_model *model = sets->model;
    double best = sets->partite ? fmin(log_success_by_mean(sets, limit), 0) : 0;
    const double share = ckl_poisson_tail(limit->beta[0], model->slots);
    /* The stash's deviation is below sqrt(keys), so a lesser tilt could not bite. */
    double tilt = 1 / sqrt((double)model->keys);
    while (tilt <= MOST_TILT && best > LOG_NEGLIGIBLE) {
        best = fmin(best, log_success_at_tilt(sets, tilt, share));
        tilt *= M_SQRT2;
    }
    return fmax(best, LOG_NEGLIGIBLE);
}
