/* The floor and the first moment, in ball arithmetic.
 *
 * X_k is the mean number of stopping sets of k keys. It is computed for small k. For larger ones,
 * the chance that t balls in m buckets leave nothing to peel is at most t! f(x)^m / (x m)^t for any
 * x > 0, where f(x) = 1 + the sum of x^i / i! over i > slots. One x serves a block of k. */
#include "theory/bounds/bounds_peel.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "theory/asymptotic/threshold.h"
#include "theory/bounds/bounds_formula.h"
#include "theory/cover.h"

#include <float.h>

/* X_k is computed this far past the slots. A block spans this part of its k. */
enum { SMALL_SETS = 32, BLOCK_SHARE = 32, BISECTIONS = 32 };

typedef struct {
    ckl_formula formula;
    const ckl_model *model;
    ckl_table_sizes tables;
    ckl_cover covers[CKL_MAX_CHOICES];
    arb_t sum;
} counting;

ckl_table_sizes ckl_table_sizes_of(const ckl_model *model) {
    if (model->layout != &ckl_layout_partite)
        return (ckl_table_sizes){1, model->choices.most, {model->buckets}, {1}};
    ckl_table_sizes sizes = {.balls_per_key = 1};
    for (uint32_t table = 0; table < model->choices.most; table++) {
        uint32_t at = 0;
        while (at < sizes.count && sizes.buckets[at] != model->subtable[table])
            at++;
        sizes.count = CKL_MAX(sizes.count, at + 1);
        sizes.buckets[at] = model->subtable[table];
        sizes.copies[at]++;
    }
    return sizes;
}

/* The logarithm of the number of different keys with so many different buckets. */
static ckl_term log_kinds(counting *c, uint32_t choices) {
    ckl_formula *f = &c->formula;
    if (c->model->layout != &ckl_layout_partite)
        return ckl_f_log_choose(f, c->model->buckets, choices);
    ckl_term sum = ckl_f_count(f, 0);
    for (uint32_t table = 0; table < choices; table++)
        sum = ckl_f_add(f, sum, ckl_f_log_count(f, c->model->subtable[table]));
    return sum;
}

/* The logarithm of the chance that so many independent choices all differ. */
static ckl_term log_all_differ(counting *c, uint32_t choices) {
    ckl_formula *f = &c->formula;
    return ckl_f_sub(f, ckl_f_add(f, log_kinds(c, choices), ckl_f_log_factorial(f, choices)),
                     ckl_f_times(f, choices, ckl_f_log_count(f, c->model->buckets)));
}

/* The chance of two equal keys among n of K kinds is 1 - the product of 1 - i/K over i < n, and
 * -log(1 - i/K) lies between i/K + i^2 / (2 K^2) and i/K + i^2 / (2 K (K - n)). */
static ckl_term equal_pair(counting *c, bool from_above) {
    ckl_formula *f = &c->formula;
    const uint64_t n = c->model->keys;
    const ckl_term kinds = ckl_f_exp(f, log_kinds(c, c->model->choices.most));
    const ckl_term room = from_above ? ckl_f_sub(f, kinds, ckl_f_count(f, n)) : kinds;
    if (!(ckl_term_floor(room) > 0))
        return ckl_f_count(f, 1);
    const ckl_term pairs = ckl_f_times(f, n - 1, ckl_f_ratio(f, n, 2));
    const ckl_term second = ckl_f_div(f, ckl_f_ratio(f, 2 * n - 1, 6), room);
    const ckl_term rate =
        ckl_f_mul(f, ckl_f_div(f, pairs, kinds), ckl_f_add(f, ckl_f_count(f, 1), second));
    return ckl_f_complement_exp(f, ckl_f_negate(f, rate));
}

/* Exactly slots + 1 keys of one kind, for some kind with so many choices. The counts of the kinds
 * are negatively associated, so they stay low together no more often than independent ones. */
static ckl_term equal_group(counting *c, uint32_t choices) {
    ckl_formula *f = &c->formula;
    const ckl_model *model = c->model;
    const uint64_t group = model->slots + 1;
    const ckl_term kinds = log_kinds(c, choices);
    ckl_term each = ckl_f_sub(
        f, ckl_f_log(f, ckl_f_ratio(f, model->choices.share[choices], CKL_SHARE_ONE)), kinds);
    if (model->layout == &ckl_layout_directed)
        each = ckl_f_add(f, each, log_all_differ(c, choices));
    const ckl_term others =
        ckl_f_times(f, model->keys - group, ckl_f_log_complement(f, ckl_f_exp(f, each)));
    const ckl_term exactly = ckl_f_add(
        f, ckl_f_add(f, ckl_f_log_choose(f, model->keys, group), ckl_f_times(f, group, each)),
        others);
    return ckl_f_at_least_once(f, ckl_f_exp(f, exactly), ckl_f_exp(f, kinds));
}

static bool has_birthday_floor(const ckl_model *model) {
    return model->slots == 1 && model->layout != &ckl_layout_directed &&
           model->choices.least == model->choices.most;
}

static double log2_floor(ckl_formula *f, ckl_term chance) {
    return ckl_term_floor(ckl_f_in_bits(f, ckl_f_log(f, chance)));
}

static void raise_lower(ckl_formula *f, ckl_term chance, ckl_bounds *bounds) {
    const double lower = fmin(ckl_term_floor(chance), 1);
    bounds->lower = fmax(bounds->lower, lower >= DBL_MIN ? lower : 0);
    bounds->log2_lower = fmax(bounds->log2_lower, log2_floor(f, chance));
}

static void set_floor(counting *c, ckl_bounds *bounds) {
    const ckl_model *model = c->model;
    const size_t used = c->formula.used;
    for (uint32_t d = model->choices.least; d <= model->choices.most; d++) {
        if (model->keys > model->slots && model->choices.share[d] && d <= model->buckets)
            raise_lower(&c->formula,
                        has_birthday_floor(model) ? equal_pair(c, false) : equal_group(c, d),
                        bounds);
        c->formula.used = used;
    }
}

/* Adds the balls of one more key, and gives the chance that the keys so far are a stopping set,
 * were their choices independent. */
static ckl_term next_stopping_chance(counting *c) {
    ckl_formula *f = &c->formula;
    ckl_wide product = CKL_WIDE_ONE;
    for (uint32_t table = 0; table < c->tables.count; table++) {
        for (uint32_t ball = 0; ball < c->tables.balls_per_key; ball++)
            ckl_cover_add_ball(&c->covers[table]);
        const ckl_wide total = ckl_cover_total(&c->covers[table]);
        for (uint32_t copy = 0; copy < c->tables.copies[table]; copy++)
            product = ckl_wide_mul(product, total);
    }
    const double balls =
        (double)c->covers[0].balls / c->tables.balls_per_key * c->model->choices.most;
    arb_t chance;
    arb_init(chance);
    arb_set_d(chance, product.digits);
    mag_set_d(arb_radref(chance),
              product.digits * (CKL_COVER_ROUNDINGS + 2) * balls * CKL_ROUNDING);
    arb_mul_2exp_si(chance, chance, (slong)product.power * CKL_WIDE_BITS);
    const ckl_term copy = ckl_f_copy(f, chance);
    arb_clear(chance);
    return copy;
}

/* Distinct choices are independent ones, given that they differ. That raises no chance by more
 * than this factor per key, as a logarithm. */
static ckl_term log_conditioning(counting *c) {
    if (c->model->layout != &ckl_layout_distinct)
        return ckl_f_count(&c->formula, 0);
    return ckl_f_negate(&c->formula, log_all_differ(c, c->model->choices.most));
}

/* Where no key repeats a bucket, the least stopping sets are slots + 1 equal keys. */
static ckl_term small_sets(counting *c, uint64_t k, ckl_term chance) {
    ckl_formula *f = &c->formula;
    const ckl_model *model = c->model;
    const ckl_term sets = ckl_f_log_choose(f, model->keys, k);
    if (model->layout == &ckl_layout_directed || k > model->slots + 1)
        return ckl_f_mul(f, chance,
                         ckl_f_exp(f, ckl_f_add(f, sets, ckl_f_times(f, k, log_conditioning(c)))));
    if (k <= model->slots)
        return ckl_f_count(f, 0);
    if (has_birthday_floor(model))
        return equal_pair(c, true);
    return ckl_f_exp(
        f, ckl_f_sub(f, sets, ckl_f_times(f, model->slots, log_kinds(c, model->choices.most))));
}

/* The x at which the bound for so many balls per bucket is least. */
static double best_x(double balls, uint32_t slots) {
    double low = log(balls) / (slots + 1) - 2, high = log(balls + 2.0 * slots + 2);
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2, x = exp(middle);
        const double mean =
            x * ckl_poisson_tail(x, slots) / (exp(-x) + ckl_poisson_tail(x, slots + 1));
        if (mean < balls)
            low = middle;
        else
            high = middle;
    }
    return exp(low);
}

/* With (n)_k at most (n)_first (n - first)^(k - first), the logarithm of the bound on X_k is convex
 * in k, and so greatest at an end of the block. */
static ckl_term block_of_sets(counting *c, uint64_t first, uint64_t last) {
    ckl_formula *f = &c->formula;
    const ckl_model *model = c->model;
    const uint64_t ends[2] = {first, last}, per_key = c->tables.balls_per_key;
    ckl_term at[2];
    at[0] = ckl_f_log_choose(f, model->keys, first);
    at[1] = ckl_f_add(f, ckl_f_sub(f, ckl_f_log_factorial(f, first), ckl_f_log_factorial(f, last)),
                      ckl_f_add(f, at[0],
                                ckl_f_times(f, last - first,
                                            ckl_f_log_count(f, CKL_MAX(model->keys - first, 1)))));
    for (int end = 0; end < 2; end++)
        at[end] = ckl_f_add(f, at[end], ckl_f_times(f, ends[end], log_conditioning(c)));
    for (uint32_t table = 0; table < c->tables.count; table++) {
        const uint64_t m = c->tables.buckets[table];
        const ckl_term x = ckl_f_real(
            f, best_x((double)(first + last) / 2 * (double)per_key / (double)m, model->slots));
        const ckl_term crowded =
            ckl_f_mul(f, ckl_f_exp(f, x), ckl_f_poisson_tail(f, x, model->slots));
        const ckl_term buckets =
            ckl_f_times(f, m, ckl_f_log(f, ckl_f_add(f, ckl_f_count(f, 1), crowded)));
        const ckl_term per_ball = ckl_f_log(f, ckl_f_times(f, m, x));
        for (int end = 0; end < 2; end++) {
            const uint64_t balls = ends[end] * per_key;
            const ckl_term chance =
                ckl_f_sub(f, ckl_f_add(f, ckl_f_log_factorial(f, balls), buckets),
                          ckl_f_times(f, balls, per_ball));
            at[end] = ckl_f_add(f, at[end], ckl_f_times(f, c->tables.copies[table], chance));
        }
    }
    return ckl_f_times(f, last - first + 1, ckl_f_exp(f, ckl_f_max(f, at[0], at[1])));
}

static ckl_status add_sets(counting *c, ckl_stopping_bounds *found, ckl_error *error) {
    ckl_formula *f = &c->formula;
    const ckl_model *model = c->model;
    const uint64_t small = CKL_MIN(model->keys, (uint64_t)model->slots + SMALL_SETS);
    for (uint32_t table = 0; table < c->tables.count; table++)
        CKL_TRY(ckl_cover_start(&c->covers[table], c->tables.buckets[table], model->slots, 0,
                                small * c->tables.balls_per_key, error));
    const size_t used = f->used;
    for (uint64_t k = 1; k <= small; k++, f->used = used) {
        const ckl_term chance = next_stopping_chance(c);
        if (k == 1 && model->layout == &ckl_layout_directed)
            raise_lower(f, ckl_f_at_least_once(f, chance, ckl_f_count(f, model->keys)),
                        &found->bounds);
        arb_add(c->sum, c->sum, small_sets(c, k, chance), CKL_FORMULA_BITS);
        if (k <= model->slots + 1 && !has_birthday_floor(model))
            found->log2_small_sets =
                log2_floor(f, ckl_f_complement_exp(f, ckl_f_negate(f, c->sum)));
    }
    for (uint64_t k = small + 1; k <= model->keys && ckl_term_ceiling(c->sum) < 1; f->used = used) {
        const uint64_t last = CKL_MIN(k + k / BLOCK_SHARE, model->keys);
        arb_add(c->sum, c->sum, block_of_sets(c, k, last), CKL_FORMULA_BITS);
        k = last + 1;
    }
    if (!(ckl_term_ceiling(c->sum) < 1))
        return CKL_OK;
    /* The greatest value of the ball, as its least may be 0. */
    arb_get_ubound_arf(arb_midref(c->sum), c->sum, CKL_FORMULA_BITS);
    mag_zero(arb_radref(c->sum));
    const bool never_fails = arb_is_zero(c->sum);
    found->bounds.upper = never_fails ? 0 : fmax(ckl_term_ceiling(c->sum), DBL_MIN);
    found->bounds.log2_upper =
        never_fails ? -INFINITY : ckl_term_ceiling(ckl_f_in_bits(f, ckl_f_log(f, c->sum)));
    found->bounds.says_nothing = false;
    return CKL_OK;
}

ckl_status ckl_bound_stopping_sets(const ckl_model *model, ckl_stopping_bounds *found,
                                   ckl_error *error) {
    counting *c = ckl_alloc_zeroed(1, sizeof *c);
    if (!c)
        return ckl_no_memory(error);
    c->model = model;
    c->tables = ckl_table_sizes_of(model);
    ckl_formula_init(&c->formula);
    arb_init(c->sum);
    *found = (ckl_stopping_bounds){
        {.upper = 1, .log2_lower = -INFINITY, .says_nothing = true}, -INFINITY, 1};
    if (has_birthday_floor(model) && model->keys > 1)
        found->equal_pair = ckl_term_ceiling(equal_pair(c, true));
    set_floor(c, &found->bounds);
    const ckl_status status =
        model->choices.least == model->choices.most ? add_sets(c, found, error) : CKL_OK;
    found->log2_small_sets = fmax(found->log2_small_sets, found->bounds.log2_lower);
    for (uint32_t table = 0; table < c->tables.count; table++)
        ckl_cover_release(&c->covers[table]);
    arb_clear(c->sum);
    ckl_formula_clear(&c->formula);
    free(c);
    return status;
}
