/* Choose a tree's buckets and keys, count the trees on them, and let every other key avoid those
 * buckets. With N buckets, n keys, and t keys on v buckets, the mean in one table is
 *
 *   (N)_v (n)_t v^(t-2) d^t / t!  x  (the chance of one list of buckets)^t  x  P(avoid)^(n-t).
 *
 * With subtables, a tree that has t - e_i buckets in subtable i has e_1 + ... + e_d = t - 1. Its
 * mean is (n)_t t^(d-2) times a factor for each subtable, so the sum is a convolution. */
#include "theory/exact/hypertrees.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "theory/exact/logs.h"

#include <string.h>

typedef long double real;

enum { QUICK_IN_ONE_TABLE = 1 << 14, QUICK_IN_TWO = 1200, QUICK_PRODUCTS = 20000000 };

/* The terms fall at least geometrically once they are this small. */
#define NEGLIGIBLE 1e-18

typedef struct {
    const ckl_model *model;
    size_t room; /* of each list below */
    /* By the number of buckets or keys: log of it and of its factorial, and for each subtable
     * log((m)_v / m^v) and log(1 - v / m). */
    real *log_count, *log_factorial, *log_falling, *log_missed;
    real *logs;
    double *factor, *product;
} counting;

bool ckl_hypertrees_apply(const ckl_model *model) {
    return ckl_model_has_uniform_layout(model) && model->choices.least > 1 &&
           model->choices.least == model->choices.most;
}

uint32_t ckl_quick_tree_keys(const ckl_model *model) {
    if (model->layout != &ckl_layout_partite)
        return QUICK_IN_ONE_TABLE;
    const uint32_t choices = model->choices.most;
    return choices == 2 ? QUICK_IN_TWO : (uint32_t)cbrt(6.0 * QUICK_PRODUCTS / choices);
}

static double in_one_table(const ckl_model *model, uint64_t t) {
    const uint64_t v = ckl_tree_buckets(model, t), buckets = model->buckets,
                   d = model->choices.most;
    if (v > buckets)
        return 0;
    const real keys = (real)t, load = (real)model->keys / (real)buckets;
    real sum = logl((real)buckets) + ckl_log_apart(buckets, v) - ckl_long_log_factorial(t) +
               (keys - 2) * logl((real)v);
    if (t > 0)
        sum += ckl_log_apart(model->keys, t) + keys * logl(load * (real)d);
    if (model->layout == &ckl_layout_directed)
        return (double)expl(sum + ckl_log_avoided(buckets, v, d * (model->keys - t)));
    for (uint64_t i = 0; i < d; i++)
        sum += ckl_log_avoided(buckets - i, v, model->keys - t) - ckl_log_avoided(buckets, i, t);
    return (double)expl(sum);
}

static void fill_tables(counting *c, size_t v) {
    c->log_count[v] = v ? logl((real)v) : 0;
    c->log_factorial[v] = ckl_long_log_factorial(v);
    for (uint32_t table = 0; table < c->model->choices.most; table++) {
        const uint64_t m = c->model->subtable[table];
        c->log_falling[table * c->room + v] =
            v > m ? -INFINITY : ckl_log_apart(m, v) + (real)v * logl((real)m);
        c->log_missed[table * c->room + v] = ckl_log_avoided(m, v, 1);
    }
}

/* The logarithm of a subtable's factor, (m)_v v^(e-1) (1 - v/m)^(n-t) / e!. It is concave in e. */
static real log_factor(const counting *c, uint32_t table, size_t t, size_t e) {
    const size_t v = t - e, at = table * c->room + v;
    const real others = (real)(c->model->keys - t);
    return c->log_falling[at] + ((real)e - 1) * c->log_count[v] - c->log_factorial[e] +
           (others > 0 ? others * c->log_missed[at] : 0);
}

/* Sets that factor over m^t for each e, tilted by tilt^e and divided by the greatest. Returns the
 * logarithm of that. */
static real set_factors(counting *c, uint32_t table, size_t t, real log_tilt) {
    real greatest = -INFINITY;
    for (size_t e = 0; e < t; e++) {
        c->logs[e] = log_factor(c, table, t, e) + (real)e * log_tilt;
        greatest = c->logs[e] > greatest ? c->logs[e] : greatest;
    }
    for (size_t e = 0; e < t; e++)
        c->factor[e] = isfinite(greatest) ? exp((double)(c->logs[e] - greatest)) : 0;
    return greatest - (real)t * logl((real)c->model->subtable[table]);
}

/* The tilt cancels, as the e have a fixed sum. It puts each factor's peak near e = t / d, where the
 * convolution has its weight, so that nothing which matters underflows. */
static double in_subtables(counting *c, size_t t) {
    const ckl_model *model = c->model;
    const real d = model->choices.most, keys = (real)t, n = (real)model->keys;
    const real m = (real)model->buckets / d, left = fmaxl(m - keys * (d - 1) / d, 1);
    const real log_tilt = logl(left / (d - 1)) + 1 / (d - 1) - (n - keys) / left;
    real sum = ckl_log_apart(model->keys, t) + keys * logl(n) + (d - 2) * c->log_count[t] -
               (keys - 1) * log_tilt + set_factors(c, 0, t, log_tilt);
    memcpy(c->product, c->factor, t * sizeof *c->product);
    for (uint32_t table = 1; table < model->choices.most; table++) {
        sum += set_factors(c, table, t, log_tilt);
        const size_t least = table + 1 == model->choices.most ? t - 1 : 0;
        for (size_t total = t; total-- > least;) {
            double dot = 0;
            for (size_t e = 0; e <= total; e++)
                dot += c->factor[e] * c->product[total - e];
            c->product[total] = dot;
        }
    }
    return c->product[t - 1] > 0 ? (double)expl(sum + logl(c->product[t - 1])) : 0;
}

static real log_factors(const counting *c, size_t t, size_t e) {
    return log_factor(c, 0, t, e) + log_factor(c, 1, t, t - 1 - e);
}

/* With two subtables the convolution is one bell, which is summed outwards from its peak. */
static double in_two_subtables(const counting *c, size_t t) {
    const ckl_model *model = c->model;
    /* Any other key needs a bucket outside the tree in each subtable. */
    const uint64_t room[2] = {model->subtable[0] - (t < model->keys),
                              model->subtable[1] - (t < model->keys)};
    const size_t first = t - CKL_MIN(t, room[0]), past = CKL_MIN(t, room[1]);
    if (first >= past)
        return 0;
    size_t peak = first;
    for (size_t last = past - 1; peak < last;) {
        const size_t middle = (peak + last) / 2;
        if (log_factors(c, t, middle + 1) > log_factors(c, t, middle))
            peak = middle + 1;
        else
            last = middle;
    }
    const real greatest = log_factors(c, t, peak);
    real sum = 1;
    double term = 1;
    for (size_t e = peak + 1; e < past && term > NEGLIGIBLE; e++) {
        term = exp((double)(log_factors(c, t, e) - greatest));
        sum += term;
    }
    term = 1;
    for (size_t e = peak; e > first && term > NEGLIGIBLE; e--) {
        term = exp((double)(log_factors(c, t, e - 1) - greatest));
        sum += term;
    }
    const real pairs = (real)model->subtable[0] * (real)model->subtable[1];
    return (double)(sum * expl(greatest + ckl_log_apart(model->keys, t) +
                               (real)t * logl((real)model->keys / pairs)));
}

static double mean_of_size(counting *c, size_t t) {
    const ckl_model *model = c->model;
    if (t > model->keys)
        return 0;
    if (model->layout != &ckl_layout_partite)
        return in_one_table(model, t);
    if (t > 0)
        return model->choices.most == 2 ? in_two_subtables(c, t) : in_subtables(c, t);
    real lone = 0;
    for (uint32_t table = 0; table < model->choices.most; table++)
        lone += (real)model->subtable[table] *
                expl(ckl_log_avoided(model->subtable[table], 1, model->keys));
    return (double)lone;
}

static ckl_status open_counting(counting *c, const ckl_model *model, uint32_t most,
                                ckl_error *error) {
    const size_t tables = model->choices.most;
    *c = (counting){model, .room = model->layout == &ckl_layout_partite ? (size_t)most + 1 : 0};
    c->log_count = ckl_alloc(c->room * (3 + 2 * tables), sizeof(real));
    c->factor = ckl_alloc(2 * c->room, sizeof(double));
    if (!c->log_count || !c->factor)
        return ckl_no_memory(error);
    c->log_factorial = c->log_count + c->room;
    c->logs = c->log_factorial + c->room;
    c->log_falling = c->logs + c->room;
    c->log_missed = c->log_falling + tables * c->room;
    c->product = c->factor + c->room;
    for (size_t v = 0; v < c->room && v <= model->keys; v++)
        fill_tables(c, v);
    return CKL_OK;
}

static void close_counting(counting *c) {
    free(c->log_count);
    free(c->factor);
}

ckl_status ckl_predict_hypertrees(const ckl_model *model, uint32_t most, double *means,
                                  ckl_error *error) {
    counting c;
    const ckl_status status = open_counting(&c, model, most, error);
    for (size_t t = 0; status == CKL_OK && t <= most; t++)
        means[t] = mean_of_size(&c, t);
    close_counting(&c);
    return status;
}

/* In a small subtable each bucket is the hub of many keys, and the sizes of trees bunch at
 * multiples of that number. Only a lull of twice its length shows that the terms have died out. */
static uint64_t longest_lull(const ckl_model *model) {
    if (!ckl_model_is_lopsided(model))
        return 0;
    uint64_t smallest = model->buckets;
    for (uint32_t table = 0; table < model->choices.most; table++)
        smallest = CKL_MIN(smallest, model->subtable[table]);
    return 2 * (model->keys / CKL_MAX(smallest, 1) + 1);
}

ckl_status ckl_predict_all_trees(const ckl_model *model, double *mean, ckl_error *error) {
    const uint32_t most = ckl_quick_tree_keys(model);
    /* A small table is summed to its end, since one tree may hold all its keys. */
    const uint64_t fewest = CKL_MIN(model->keys, most / 8);
    counting c;
    real sum = 0;
    bool has_ended = false;
    ckl_status status = open_counting(&c, model, most, error);
    /* The last term tells cheaply of a sum that will not end, as no sum exceeds the buckets. */
    const bool can_end =
        status == CKL_OK &&
        (model->keys <= most || mean_of_size(&c, most) <= NEGLIGIBLE * (double)model->buckets);
    const uint64_t longest = longest_lull(model);
    for (size_t t = 0, lull = 0; can_end && t <= most && !has_ended; t++) {
        const double term = mean_of_size(&c, t);
        sum += term;
        lull = term <= NEGLIGIBLE * sum ? lull + 1 : 0;
        has_ended = t == model->keys || (lull > longest && (t >= fewest || model->keys > most));
    }
    close_counting(&c);
    *mean = (double)sum;
    if (status == CKL_OK && !has_ended)
        return ckl_fail(error, CKL_LIMIT, "too many sizes of trees matter so near the threshold");
    return status;
}
