/* One bound for a whole box of sets: sections 3 and 4 of docs/bounds.md.
 *
 * Each concave part of log T(j, r) is replaced by its tangent at the box's centre. What results is
 * convex in j and in r, so the four corners bound it. The error is of second order, so the boxes
 * that a proof needs grow in number with the logarithm of the table. Doubles only pick the free
 * parameters z and w, for which any positive value is valid. */
#include "theory/bounds/bounds_sets.h"

#include <math.h>

enum { BISECTIONS = 36 };

/* value + slope x (x - at) */
typedef struct {
    uint64_t at;
    ckl_term value, slope;
} line;

typedef struct {
    ckl_sets *sets;
    const ckl_set_box *box;
    uint64_t size, keys;            /* the centre's j and k */
    line buckets, chosen, outside;  /* above log C(N, j), log C(n, k) and log(1 - p(j)) */
    ckl_term log_size, log_z, fill; /* at the centre: log j, log(z / g) and log f(z) */
} tangents;

static uint64_t keys_at(const ckl_sets *sets, uint64_t size, uint64_t surplus) {
    return sets->model->slots * size + surplus;
}

static ckl_term difference(ckl_formula *f, uint64_t a, uint64_t b) {
    return ckl_f_sub(f, ckl_f_count(f, a), ckl_f_count(f, b));
}

static ckl_term line_at(ckl_formula *f, const line *tangent, uint64_t x) {
    return ckl_f_add(f, tangent->value,
                     ckl_f_mul(f, tangent->slope, difference(f, x, tangent->at)));
}

/* Binomial coefficients are log-concave, so all lie below the line through two neighbours. */
static line binomial_tangent(ckl_formula *f, uint64_t from, ckl_term log_factorial, uint64_t at) {
    const ckl_term below =
        ckl_f_add(f, ckl_f_log_factorial(f, at), ckl_f_log_factorial(f, from - at));
    return (line){at, ckl_f_sub(f, log_factorial, below),
                  ckl_f_log(f, ckl_f_ratio(f, from - at, at + 1))};
}

/* In `partite` the true p may be below p(j). The larger one may stand in for it only where
 * p^k (1 - p)^(n - k) still grows with p, which is where n p(j) <= k. */
static bool may_raise_p(ckl_sets *sets, const ckl_set_box *box) {
    ckl_formula *f = &sets->formula;
    for (int end = 0; sets->partite && end < 2; end++)
        if (!arb_le(ckl_f_times(f, sets->model->keys, ckl_sets_inside(sets, box->size[end])),
                    ckl_f_count(f, keys_at(sets, box->size[end], box->surplus[0]))))
            return false;
    return true;
}

static line outside_tangent(ckl_sets *sets, const ckl_set_box *box, uint64_t at) {
    ckl_formula *f = &sets->formula;
    if (!may_raise_p(sets, box))
        return (line){at, ckl_f_count(f, 0), ckl_f_count(f, 0)};
    const ckl_term p = ckl_sets_inside(sets, at), next = ckl_sets_inside(sets, at + 1);
    return (line){at, ckl_f_log_complement(f, p),
                  ckl_f_div(f, ckl_f_sub(f, p, next), ckl_f_sub(f, ckl_f_count(f, 1), p))};
}

/* The z at which a Poisson variable, given that it exceeds b, has this mean. */
static double cover_tilt(double mean, uint32_t slots) {
    if (mean > 2.0 * slots + 60)
        return mean;
    double low = 0, high = mean;
    for (int step = 0; step < BISECTIONS; step++) {
        const double z = (low + high) / 2;
        double tail = 0, term = 1;
        for (uint32_t count = slots + 2; term > tail * 1e-12; count++) {
            tail += term;
            term *= z / count;
        }
        if (z + (slots + 1) / tail < mean)
            low = z;
        else
            high = z;
    }
    return high;
}

static uint32_t groups(const ckl_sets *sets) {
    return sets->partite ? sets->model->choices.most : 1;
}

static tangents take_tangents(ckl_sets *sets, const ckl_set_box *box) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const uint64_t size = (box->size[0] + box->size[1]) / 2;
    const uint64_t keys =
        CKL_MIN(keys_at(sets, size, (box->surplus[0] + box->surplus[1]) / 2), model->keys - 1);
    const double z = cover_tilt(model->choices.most * (double)keys / (double)size, model->slots);
    return (tangents){
        .sets = sets,
        .box = box,
        .size = size,
        .keys = keys,
        .buckets = binomial_tangent(f, model->buckets, sets->log_buckets_factorial, size),
        .chosen = binomial_tangent(f, model->keys, sets->log_keys_factorial, keys),
        .outside = outside_tangent(sets, box, size),
        .log_size = ckl_f_log_count(f, size),
        .log_z = ckl_f_log(f, ckl_f_div(f, ckl_f_real(f, z), ckl_f_count(f, groups(sets)))),
        .fill = ckl_f_add(f, ckl_f_real(f, z),
                          ckl_f_log(f, ckl_f_poisson_tail(f, ckl_f_real(f, z), model->slots))),
    };
}

/* Above log Q: g log (D k / g)! + j log f(z) - D k log(z / g) - D k log j. */
static ckl_term log_cover(const tangents *centre, uint64_t size, uint64_t surplus) {
    ckl_sets *sets = centre->sets;
    ckl_formula *f = &sets->formula;
    const uint64_t keys = keys_at(sets, size, surplus);
    const uint32_t most = sets->model->choices.most, parts = groups(sets);
    const ckl_term j_log_j =
        ckl_f_add(f, ckl_f_times(f, size, centre->log_size), difference(f, size, centre->size));
    const ckl_term k_log_j = ckl_f_add(f, ckl_f_times(f, sets->model->slots, j_log_j),
                                       ckl_f_times(f, surplus, ckl_f_log_count(f, size)));
    const ckl_term ways =
        ckl_f_add(f, ckl_f_times(f, parts, ckl_f_log_factorial(f, most / parts * keys)),
                  ckl_f_times(f, size, centre->fill));
    return ckl_f_sub(
        f, ways, ckl_f_times(f, most, ckl_f_add(f, ckl_f_times(f, keys, centre->log_z), k_log_j)));
}

/* Above the sum of exp(x) over `count` even steps of x from `first` to `last`. */
static ckl_term log_geometric_sum(ckl_formula *f, ckl_term first, ckl_term last, uint64_t count) {
    if (count == 1)
        return first;
    const ckl_term top = ckl_f_max(f, first, last);
    const ckl_term drop = ckl_f_sub(f, ckl_f_add(f, first, last), ckl_f_times(f, 2, top));
    const ckl_term step = ckl_f_div(f, drop, ckl_f_count(f, count - 1));
    const ckl_term endless = ckl_f_sub(f, top, ckl_f_log(f, ckl_f_complement_exp(f, step)));
    return ckl_term_better(ckl_f_add(f, top, ckl_f_log_count(f, count)), endless);
}

/* The sums over r at one j, without the cover's factor and with it. */
static void log_sums_at(const tangents *centre, uint64_t size, ckl_term sums[2]) {
    ckl_sets *sets = centre->sets;
    ckl_formula *f = &sets->formula;
    const uint64_t *surplus = centre->box->surplus;
    const ckl_term stretch = ckl_f_sub(f, ckl_f_ratio(f, size, centre->size), ckl_f_count(f, 1));
    const ckl_term y = ckl_f_times(f, centre->size, ckl_f_exp(f, stretch));
    const ckl_term log_u = ckl_f_log(f, ckl_sets_polynomial(sets, sets->inside_weight, y));
    const ckl_term log_v =
        sets->distinct ? ckl_f_log(f, ckl_sets_polynomial(sets, sets->cover_weight, y)) : log_u;
    const ckl_term buckets = line_at(f, &centre->buckets, size);
    const ckl_term outside = line_at(f, &centre->outside, size);
    ckl_term plain[2], covered[2];
    for (int end = 0; end < 2; end++) {
        const uint64_t keys = keys_at(sets, size, surplus[end]);
        const ckl_term common =
            ckl_f_add(f, ckl_f_add(f, buckets, line_at(f, &centre->chosen, keys)),
                      ckl_f_mul(f, difference(f, sets->model->keys, keys), outside));
        plain[end] = ckl_f_add(f, common, ckl_f_times(f, keys, log_u));
        covered[end] = ckl_f_add(f, ckl_f_add(f, common, ckl_f_times(f, keys, log_v)),
                                 log_cover(centre, size, surplus[end]));
    }
    sums[0] = log_geometric_sum(f, plain[0], plain[1], surplus[1] - surplus[0] + 1);
    sums[1] = log_geometric_sum(f, covered[0], covered[1], surplus[1] - surplus[0] + 1);
}

/* P(X = b) / P(X <= b), for X Poisson. */
static double poisson_hazard(double mean, uint32_t slots) {
    double ratio = 1;
    for (uint32_t count = 1; count <= slots; count++)
        ratio = mean * ratio / (count + mean * ratio);
    return ratio;
}

/* The w that makes the bound on R least, or 0 where it would gain nothing. */
static double fringe_tilt(double keys, double buckets, double chance, uint32_t slots) {
    if (!(buckets * chance * keys * poisson_hazard(keys * chance, slots) > 1))
        return 0;
    double low = keys, high = 16 * keys;
    for (int step = 0; step < BISECTIONS; step++) {
        const double w = (low + high) / 2;
        if (w * (1 - buckets * chance * poisson_hazard(w * chance, slots)) < keys)
            low = w;
        else
            high = w;
    }
    return high;
}

/* Above log R, for the fewest keys and buckets outside, and the least chance q, in the box. */
static ckl_term log_fringe(ckl_sets *sets, const ckl_set_box *box) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const ckl_term nothing = ckl_f_count(f, 0);
    const uint64_t most_inside = keys_at(sets, box->size[1], box->surplus[1]);
    if (sets->partite || most_inside >= model->keys)
        return nothing;
    const uint64_t keys = model->keys - most_inside, buckets = model->buckets - box->size[1];
    const ckl_term p = ckl_sets_inside(sets, box->size[0]);
    const ckl_term q = ckl_f_div(f, ckl_f_sub(f, ckl_sets_inside(sets, box->size[0] + 1), p),
                                 ckl_f_sub(f, ckl_f_count(f, 1), p));
    const double w = fringe_tilt((double)keys, (double)buckets, ckl_term_estimate(q), model->slots);
    const ckl_term rate = ckl_f_real(f, w);
    const double mean = ckl_term_floor(ckl_f_mul(f, rate, q));
    if (!(mean > 0))
        return nothing;
    const ckl_term poissonised = ckl_f_sub(f, ckl_f_add(f, ckl_f_log_factorial(f, keys), rate),
                                           ckl_f_times(f, keys, ckl_f_log(f, rate)));
    const ckl_term each = ckl_f_log(f, ckl_f_poisson_head(f, ckl_f_real(f, mean), model->slots));
    return ckl_term_better(nothing, ckl_f_add(f, poissonised, ckl_f_times(f, buckets, each)));
}

ckl_term ckl_sets_log_box(ckl_sets *sets, const ckl_set_box *box) {
    ckl_formula *f = &sets->formula;
    const tangents centre = take_tangents(sets, box);
    const uint64_t sizes = box->size[1] - box->size[0] + 1;
    ckl_term first[2], last[2];
    log_sums_at(&centre, box->size[0], first);
    if (sizes > 1)
        log_sums_at(&centre, box->size[1], last);
    const ckl_term *end = sizes > 1 ? last : first;
    const ckl_term sum = ckl_term_better(log_geometric_sum(f, first[0], end[0], sizes),
                                         log_geometric_sum(f, first[1], end[1], sizes));
    return ckl_f_add(f, sum, log_fringe(sets, box));
}
