/* Each limit is a generating function at the saddle point: t1 = n/m2 and t2 = n/m1, or t = 2n/N.
 * There u = t1 t2, or u = t, and the threshold is u = 1. */
#include "theory/asymptotic/limits.h"

#include "theory/exact/series.h"

#include <float.h>
#include <math.h>

enum { PRECISION = 512, SLOPE_STEP_BITS = 128, CYCLE_TERMS = 64 };

/* The excess is r with chance sqrt(2/3) (4/3)^r e_r r! / (2r)!, where e_r is
 * (6r)! / (2^(5r) 3^(2r) (3r)! (2r)!) (Janson, Knuth, Luczak and Pittel 1993). Each term is less
 * than half the last, and follows from it by the ratio of these factorials. */
double ckl_critical_success(uint64_t stash) {
    double term = sqrt(2.0 / 3), sum = term;
    for (uint64_t excess = 0; excess < CKL_MIN(stash, DBL_MANT_DIG); excess++) {
        const double r = (double)excess;
        term *= (6 * r + 1) * (6 * r + 5) / (36 * (r + 1) * (2 * r + 1));
        sum += term;
    }
    return fmin(sum, 1);
}

/* u as a fraction of integers, so that 1 - u keeps its digits. */
static void saddle_fraction(const ckl_pair_model *pair_model, ckl_u128 *numerator,
                            ckl_u128 *denominator) {
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    *numerator = (ckl_u128)pair_model->keys * (two ? pair_model->keys : 2);
    *denominator = (ckl_u128)pair_model->large * (two ? pair_model->small : 1);
}

static ckl_status subcritical_model(const ckl_model *model, ckl_pair_model *pair_model,
                                    ckl_error *error) {
    CKL_TRY(ckl_pair_model_of(model, pair_model, error));
    ckl_u128 numerator, denominator;
    saddle_fraction(pair_model, &numerator, &denominator);
    if (numerator == 0 || numerator >= denominator)
        return ckl_fail(error, CKL_INVALID,
                        "the asymptotic formulas hold for loads above 0 and below the threshold");
    return CKL_OK;
}

bool ckl_limits_apply(const ckl_model *model) {
    ckl_pair_model pair_model;
    return subcritical_model(model, &pair_model, NULL) == CKL_OK;
}

/* The sum of u^l / (2l) from the shortest cycle on. `gap` is 1 - u. */
static double expected_cycles(double u, double gap, bool loopless) {
    if (u > 0.5)
        return -(log(gap) + (loopless ? u : 0)) / 2;
    double sum = 0;
    for (int l = CYCLE_TERMS; l >= (loopless ? 2 : 1); l--)
        sum += pow(u, l) / (2 * l);
    return sum;
}

/* Vertices in unicyclic components: the generating function of one, with one or two marks. */
static ckl_spread unicyclic_vertices(const ckl_pair_model *pair_model, double u, double gap) {
    if (pair_model->layout == CKL_WITH_LOOPS)
        return (ckl_spread){u / (2 * gap * gap), u * (1 + u) / (2 * pow(gap, 4))};
    if (pair_model->layout == CKL_LOOPLESS)
        return (ckl_spread){u * u / (2 * gap * gap), u * u / pow(gap, 4)};
    const double n = (double)pair_model->keys,
                 sum = n / (double)pair_model->small + n / (double)pair_model->large;
    const double mean = u * (2 + sum) / (2 * gap * gap);
    return (ckl_spread){mean, mean * ((2 + sum) * (1 + u) / gap + (sum + 2 * u) / (2 + sum)) / gap};
}

static void limit_cycles(const ckl_pair_model *pair_model, double u, double gap,
                         ckl_limits *limits) {
    const bool loopless = pair_model->layout == CKL_LOOPLESS;
    const int step = pair_model->layout == CKL_TWO_TABLES ? 2 : 1;
    ckl_cycle_moments *cycles = &limits->cycles;
    const double count = expected_cycles(u, gap, loopless);
    cycles->unicyclic = (ckl_spread){count, count};
    cycles->cycle_vertices.mean = step * u * (loopless ? u : 1) / (2 * gap);
    cycles->cycle_vertices.variance =
        step * step * u * (loopless ? u * (2 - u) : 1) / (2 * gap * gap);
    cycles->unicyclic_vertices = unicyclic_vertices(pair_model, u, gap);
    for (int length = step * (1 + loopless); length <= CKL_MOST_CYCLE_LENGTH; length += step) {
        const double turns = (double)length / step, mean = pow(u, turns) / (2 * turns);
        cycles->of_length[length] = (ckl_spread){mean, mean};
    }
    /* A sum of lengths times independent Poisson counts, by Panjer's recursion. */
    double *law = limits->cycle_vertices_law;
    law[0] = exp(-count);
    for (int total = 1; total <= CKL_MOST_CYCLE_LENGTH; total++)
        for (int length = 1; length <= total; length++)
            law[total] += length * cycles->of_length[length].mean * law[total - length] / total;
}

/* Theorem 3 (2), where t is 1 - epsilon. */
static void limit_trees(double half, double t, ckl_spread *trees) {
    const double epsilon = 1 - t;
    double cayley = 1; /* k^(k-2) / k! */
    for (int size = 1; size <= CKL_MOST_TREE_SIZE; size++) {
        const double k = size, mu = 2 * cayley * pow(t, k - 1) * exp(-k * t);
        const double factor = k * k * epsilon * (epsilon + 1) - 4 * k * epsilon + 2;
        trees[size] = (ckl_spread){half * mu, half * fmax(0, mu - mu * mu * factor / (2 * t))};
        cayley *= pow(1 + 1 / k, k - 2);
    }
    /* For lone vertices and lone keys the variance cancels down to t^2 as the load vanishes. */
    const double lone = exp(-t), tail = t < 1e-5 ? t * t * (0.5 + t / 6) : expm1(t) - t;
    trees[1].variance = 2 * half * lone * lone * tail;
    trees[2].variance = half * t * pow(lone, 4) * (expm1(2 * t) + 2 * t * (1 - t));
}

ckl_status ckl_predict_limits(const ckl_model *model, ckl_limits *limits, ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(subcritical_model(model, &pair_model, error));
    ckl_u128 numerator, denominator;
    saddle_fraction(&pair_model, &numerator, &denominator);
    *limits = (ckl_limits){.insert_cost_bound = NAN};
    limit_cycles(&pair_model, (double)numerator / (double)denominator,
                 (double)(denominator - numerator) / (double)denominator, limits);
    if (ckl_model_is_lopsided(model)) {
        for (int size = 1; size <= CKL_MOST_TREE_SIZE; size++)
            limits->trees[size] = (ckl_spread){NAN, NAN};
        return CKL_OK;
    }
    const double half = (double)pair_model.buckets / 2, t = (double)pair_model.keys / half;
    limit_trees(half, t, limits->trees);
    limits->insert_cost_bound = fmin(4, -log1p(-t) / t);
    return CKL_OK;
}

/* E_r at the saddle, times (T / k)^r: the leading term of P(stash = r), for any real `keys`. */
static void leading_term(arb_t term, const ckl_pair_model *pair_model, const ckl_series *series,
                         const arb_t keys) {
    arb_t u, trees, ratio;
    arb_init(u), arb_init(trees), arb_init(ratio);
    arb_div_ui(ratio, keys, pair_model->large, PRECISION);
    if (pair_model->layout == CKL_TWO_TABLES) {
        arb_div_ui(ratio, ratio, pair_model->small, PRECISION);
        arb_mul(u, ratio, keys, PRECISION);
        arb_mul_ui(trees, ratio, pair_model->buckets, PRECISION);
        arb_sub(trees, trees, u, PRECISION);
    } else {
        arb_mul_2exp_si(u, ratio, 1);
        arb_div_ui(ratio, u, pair_model->buckets, PRECISION);
    }
    ckl_series_evaluate(term, series, trees, u, PRECISION);
    arb_pow_ui(ratio, ratio, series->excess, PRECISION);
    arb_mul(term, term, ratio, PRECISION);
    arb_clear(u), arb_clear(trees), arb_clear(ratio);
}

static ckl_first_order first_order(const ckl_pair_model *pair_model, const ckl_series *series) {
    ckl_first_order found;
    arb_t keys, term, next;
    arb_init(keys), arb_init(term), arb_init(next);
    arb_set_ui(keys, pair_model->keys);
    leading_term(term, pair_model, series, keys);
    found.failure = ckl_ball_middle(term);

    /* A step this small gives the derivative to more digits than a double has. */
    arb_one(next);
    arb_mul_2exp_si(next, next, -SLOPE_STEP_BITS);
    arb_add(keys, keys, next, PRECISION);
    leading_term(next, pair_model, series, keys);
    arb_sub(next, next, term, PRECISION);
    arb_mul_2exp_si(next, next, SLOPE_STEP_BITS);
    found.rehash = ckl_ball_middle(next);

    arb_set_d(next, (double)pair_model->buckets / 2);
    arb_pow_ui(next, next, series->excess, PRECISION);
    arb_mul(term, term, next, PRECISION);
    found.constant = ckl_ball_middle(term);
    arb_clear(keys), arb_clear(term), arb_clear(next);
    return found;
}

ckl_status ckl_predict_first_order(const ckl_model *model, uint32_t most, ckl_first_order *terms,
                                   ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(subcritical_model(model, &pair_model, error));
    ckl_series_list series = {0};
    const ckl_status status =
        ckl_series_reach(&series, pair_model.layout, (uint64_t)most + 1, error);
    for (uint32_t s = 0; status == CKL_OK && s <= most; s++)
        terms[s] = first_order(&pair_model, &series.items[s + 1]);
    ckl_series_release(&series);
    return status;
}
