/* Peeling one table, a key at a time, as a Markov chain.
 *
 * A ball is one choice of one key. Of the balls that are left, h lie in j buckets of two or more,
 * and the others lie alone. All graphs with the same h and j are equally likely, so the chance of
 * that state is S(h, j) of partitions.h times a weight, and only the weights are kept. Each step
 * removes a lone ball and the rest of its key. A state with no lone ball is the core.
 *
 * `distinct` is `directed`, given that no key repeats a bucket. So a step discards the keys that
 * do, and a core must go on to be taken apart and checked too, in a layer of its own.
 *
 * Nothing is subtracted, so a tiny chance keeps its digits. States that are too unlikely to matter
 * are dropped, and their sum is part of the error. */
#include "theory/exact/peel_law.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "theory/exact/partitions.h"
#include "theory/exact/row_sum.h"
#include "theory/wide.h"

/* What may be dropped in all, as a share of the least chance. */
#define TRUNCATION 1e-12
/* S is kept this much further into its tails than any state is. */
#define DEEPER 0x1p-64
/* The exponential of chance_of_model is good to this share. */
#define ROUNDING_OF_ALL 4e-12

enum { MOST_MOVES = (CKL_MAX_CHOICES + 1) * (CKL_MAX_CHOICES + 2) / 2 };
enum { KEYS_BETWEEN_TRIMS = 4, KEYS_BETWEEN_CHECKS = 16 };

/* The states that still peel; the cores; and the cores again, each times its number of keys. */
enum { PEELING, STUCK, STUCK_KEYS, LAYERS };

/* The weights of one h. They are 0 outside `first` to `past`, as far as a move can look. */
typedef struct {
    int first, past, origin;
    double *cells; /* from `origin` on */
} row;

typedef struct {
    row *rows;
    int lowest, highest; /* no other row has weight */
    double lost;
} layer;

/* One outcome of removing some balls from different buckets: so many lay alone, in pairs, and in
 * crowds of three or more. It lowers h by 2 pairs + crowds, and j by the pairs. */
typedef struct {
    int alone, pairs, crowds;
    double factor;         /* the part that depends on neither h nor j */
    const double *weights; /* the part that depends on j, by the j that it leads to */
} move;

typedef struct {
    int balls; /* before it */
    size_t count;
    move moves[MOST_MOVES];
} removal;

typedef struct {
    int choices, layer_count;
    int top; /* rows above it are freed */
    double negligible;
    ckl_kernel kernel;
    ckl_partitions partitions;
    double *weights; /* a row for each number of pairs and of crowds */
    layer layers[LAYERS];
    removal of_key, of_core_key;
} chain;

static double *weights_of(const chain *c, int pairs, int crowds) {
    const size_t index =
        (size_t)(pairs + crowds) * (size_t)(pairs + crowds + 1) / 2 + (size_t)pairs;
    return &c->weights[index * ((size_t)c->partitions.most_groups + 1)];
}

/* The crowds are any of the j buckets that stay, and the scale loses those that go. */
static void set_weights(chain *c) {
    const ckl_partitions *table = &c->partitions;
    for (int pairs = 0; pairs <= c->choices; pairs++)
        for (int j = 0; j + pairs <= table->most_groups; j++) {
            double weight = 1;
            for (int i = 1; i <= pairs; i++)
                weight *= table->group_scale[j + i];
            for (int crowds = 0; pairs + crowds <= c->choices && crowds <= j; crowds++) {
                weights_of(c, pairs, crowds)[j] = weight;
                weight *= (double)(j - crowds) / (crowds + 1);
            }
        }
}

/* The moves that take `taken` random balls of `balls`. */
static void plan_removal(const chain *c, int taken, int balls, removal *out) {
    out->balls = balls;
    out->count = 0;
    for (int pairs = 0; pairs <= taken; pairs++)
        for (int crowds = 0; pairs + crowds <= taken; crowds++) {
            move m = {taken - pairs - crowds, pairs, crowds, 1,
                      pairs + crowds ? weights_of(c, pairs, crowds) : NULL};
            for (int i = 0; i < taken; i++)
                m.factor *= (double)(i + 1) / ((double)(balls - i) * (i < pairs ? i + 1 : 1));
            out->moves[out->count++] = m;
        }
}

static double factor_from(const chain *c, const move *m, int h, int lone_balls) {
    const double *scale = c->partitions.ball_scale;
    double factor = m->factor;
    for (int i = 0; i < m->alone; i++)
        factor *= (double)(lone_balls - i) / (i + 1);
    for (int i = 0; i < m->pairs; i++, h -= 2)
        factor *= scale[h] * scale[h - 1] * c->partitions.buckets;
    for (int i = 0; i < m->crowds; i++)
        factor *= scale[h - i];
    return factor;
}

static double *cell(const row *r, int j) {
    return &r->cells[j - r->origin];
}

static bool is_empty(const row *r) {
    return r->first >= r->past;
}

/* A move looks at most two rows up for each choice, and so no further than this past a band. */
static ckl_status open_row(chain *c, layer *l, int h, ckl_error *error) {
    const ckl_band *band = &c->partitions.rows[h];
    const int margin = 2 * c->choices, width = band->past - band->first + 2 * margin;
    row *r = &l->rows[h];
    l->lowest = CKL_MIN(l->lowest, h);
    l->highest = CKL_MAX(l->highest, h);
    if (r->cells)
        return CKL_OK;
    *r = (row){.origin = band->first - margin,
               .cells = ckl_alloc_zeroed((size_t)width, sizeof *r->cells)};
    return r->cells ? ckl_partitions_need(&c->partitions, h, error) : ckl_no_memory(error);
}

static void widen(row *r, int first, int past) {
    const bool was_empty = is_empty(r);
    r->first = was_empty ? first : CKL_MIN(r->first, first);
    r->past = was_empty ? past : CKL_MAX(r->past, past);
}

/* What leads to one row: the terms, and the j that they reach. */
typedef struct {
    size_t count;
    row reach;
    struct {
        double factor;
        const move *by;
        const row *from;
    } list[2 * MOST_MOVES];
} sources;

/* Adds the moves that lead to row h from the rows `least` to `most`. */
static void find_sources(const chain *c, const layer *l, const removal *taking, int h, int least,
                         int most, sources *found) {
    for (const move *m = taking->moves; m < taking->moves + taking->count; m++) {
        const int from = h + 2 * m->pairs + m->crowds, lone_balls = taking->balls - from;
        if (from < least || from > most || lone_balls < m->alone || is_empty(&l->rows[from]))
            continue;
        const row *source = &l->rows[from];
        widen(&found->reach, source->first - m->pairs, source->past - m->pairs);
        found->list[found->count].factor = factor_from(c, m, from, lone_balls);
        found->list[found->count].by = m;
        found->list[found->count++].from = source;
    }
}

static ckl_status replace_row(chain *c, layer *l, int h, const sources *found, ckl_error *error) {
    const ckl_band *band = &c->partitions.rows[h];
    const int first = CKL_MAX(found->reach.first, band->first);
    const int past = CKL_MIN(found->reach.past, band->past);
    row *r = &l->rows[h];
    if (first < past) {
        CKL_TRY(open_row(c, l, h, error));
        widen(r, first, past);
    }
    if (is_empty(r))
        return CKL_OK;
    ckl_row_term terms[2 * MOST_MOVES];
    for (size_t i = 0; i < found->count; i++) {
        const move *m = found->list[i].by;
        terms[i] =
            (ckl_row_term){found->list[i].factor, cell(found->list[i].from, r->first + m->pairs),
                           m->weights ? &m->weights[r->first] : NULL};
    }
    ckl_row_sum(c->kernel, terms, found->count, (size_t)r->past - (size_t)r->first,
                cell(r, r->first));
    return CKL_OK;
}

static bool drops(const chain *c, layer *l, int h, int j) {
    double *weight = cell(&l->rows[h], j);
    const double chance = *weight * ckl_band_at(&c->partitions.rows[h], j);
    if (chance >= c->negligible)
        return false;
    l->lost += chance;
    *weight = 0;
    return true;
}

static void trim_row(const chain *c, layer *l, int h) {
    row *r = &l->rows[h];
    while (!is_empty(r) && drops(c, l, h, r->first))
        r->first++;
    while (!is_empty(r) && drops(c, l, h, r->past - 1))
        r->past--;
}

/* Moves only lead down, so rows can be replaced from the bottom up. The core's own row has no lone
 * ball to start from, and loses its whole key by `of_core`, unless that is NULL. */
static ckl_status remove_balls(chain *c, layer *l, const removal *taking, const removal *of_core,
                               ckl_error *error) {
    const int lowest = l->lowest, highest = l->highest;
    sources found;
    for (int h = CKL_MAX(lowest - 2 * c->choices, 0); lowest <= highest && h <= highest; h++) {
        found.count = 0;
        found.reach = (row){0};
        find_sources(c, l, taking, h, lowest, highest, &found);
        if (of_core && h >= of_core->balls - 2 * c->choices)
            find_sources(c, l, of_core, h, of_core->balls, highest, &found);
        CKL_TRY(replace_row(c, l, h, &found, error));
    }
    return CKL_OK;
}

static void trim_layer(const chain *c, layer *l) {
    for (int h = l->lowest; h <= l->highest; h++)
        trim_row(c, l, h);
    while (l->lowest <= l->highest && is_empty(&l->rows[l->lowest]))
        l->lowest++;
    while (l->lowest <= l->highest && is_empty(&l->rows[l->highest]))
        l->highest--;
    if (l->lowest > l->highest)
        *l = (layer){l->rows, c->top + 1, -1, l->lost};
}

static void free_rows_above(chain *c, int top) {
    for (; c->top > top; c->top--) {
        ckl_partitions_drop(&c->partitions, c->top);
        for (layer *l = c->layers; l < c->layers + c->layer_count; l++) {
            free(l->rows[c->top].cells);
            l->rows[c->top] = (row){0};
        }
    }
}

/* With L balls in N buckets, c = L - h of them alone, a weight is (N)_(c+j) L! / (c! N^L). */
static ckl_status throw_balls(chain *c, ckl_error *error) {
    const ckl_partitions *table = &c->partitions;
    const int balls = table->balls;
    const size_t count = (size_t)balls + 1;
    ckl_wide *factorial = ckl_alloc(4 * count, sizeof *factorial);
    if (!factorial)
        return ckl_no_memory(error);
    ckl_wide *falling = factorial + count, *by_balls = falling + count;
    ckl_wide *by_groups = by_balls + count, power = CKL_WIDE_ONE;
    ckl_wide_factorials(factorial, (size_t)balls);
    falling[0] = by_balls[0] = by_groups[0] = CKL_WIDE_ONE;
    for (int i = 1; i <= balls; i++) {
        falling[i] = ckl_wide_times(falling[i - 1], fmax(table->buckets - (i - 1), 0));
        by_balls[i] = ckl_wide_times(by_balls[i - 1], table->ball_scale[i]);
        by_groups[i] = ckl_wide_times(by_groups[i - 1], table->group_scale[i] * table->buckets);
        power = ckl_wide_times(power, table->buckets);
    }
    /* One ball changes c by at most 2, so by McDiarmid's inequality other rows are negligible. */
    const double usual = -balls * expm1((balls - 1) * log1p(-1 / table->buckets));
    const double reach = sqrt(2 * balls * log(2 / c->negligible)) + 1;
    layer *l = &c->layers[PEELING];
    ckl_status status = CKL_OK;
    l->lost = c->negligible;
    for (int h = (int)fmin(usual + reach, balls); h >= fmax(usual - reach, 0); h--) {
        const ckl_wide of_row = ckl_wide_div(
            factorial[balls], ckl_wide_mul(ckl_wide_mul(factorial[balls - h], power), by_balls[h]));
        CKL_CHECK(open_row(c, l, h, error));
        widen(&l->rows[h], table->rows[h].first, table->rows[h].past);
        for (int j = table->rows[h].first; j < table->rows[h].past; j++)
            *cell(&l->rows[h], j) = ckl_wide_value(
                ckl_wide_div(ckl_wide_mul(of_row, falling[balls - h + j]), by_groups[j]));
        trim_row(c, l, h);
    }
done:
    free(factorial);
    return status;
}

/* Takes the cores of so many keys out of the states that peel, into the other layers if there are
 * any, and adds their chance to `stuck`. */
static ckl_status set_cores_aside(chain *c, int keys, double *stuck, ckl_error *error) {
    const int h = keys * c->choices;
    row *cores = &c->layers[PEELING].rows[h];
    for (int which = STUCK; which < c->layer_count && !is_empty(cores); which++) {
        row *r = &c->layers[which].rows[h];
        CKL_TRY(open_row(c, &c->layers[which], h, error));
        widen(r, cores->first, cores->past);
        for (int j = cores->first; j < cores->past; j++)
            *cell(r, j) += *cell(cores, j) * (which == STUCK_KEYS ? keys : 1);
    }
    for (; !is_empty(cores); cores->first++) {
        *stuck += *cell(cores, cores->first) * ckl_band_at(&c->partitions.rows[h], cores->first);
        *cell(cores, cores->first) = 0;
    }
    return CKL_OK;
}

/* In `directed` the key's other balls are independent, and go one at a time. */
static ckl_status remove_key(chain *c, int balls, ckl_error *error) {
    const bool is_distinct = c->layer_count > 1;
    const int taken = is_distinct ? c->choices - 1 : 1;
    if (is_distinct)
        plan_removal(c, c->choices, balls, &c->of_core_key);
    for (int left = balls - 1; left > balls - c->choices; left -= taken) {
        plan_removal(c, taken, left, &c->of_key);
        for (int which = 0; which < c->layer_count; which++)
            CKL_TRY(remove_balls(c, &c->layers[which], &c->of_key,
                                 which == PEELING ? NULL : &c->of_core_key, error));
    }
    return CKL_OK;
}

static void trim(chain *c) {
    int highest = 0;
    for (layer *l = c->layers; l < c->layers + c->layer_count; l++) {
        trim_layer(c, l);
        highest = CKL_MAX(highest, l->highest);
    }
    free_rows_above(c, highest);
}

static double weight_at_end(const chain *c, int which) {
    const row *last = which < c->layer_count ? &c->layers[which].rows[0] : NULL;
    return last && !is_empty(last) ? *cell(last, 0) : 0;
}

/* The chance that no key of `directed` repeats a bucket, if that is asked of them. */
static double chance_of_model(const ckl_model *model) {
    double logarithm = 0;
    for (uint32_t i = 1; model->layout == &ckl_layout_distinct && i < model->choices.most; i++)
        logarithm += log1p(-(double)i / (double)model->buckets);
    return exp((double)model->keys * logarithm);
}

static double moves_of_key(const ckl_model *model) {
    const double choices = model->choices.most;
    return model->layout == &ckl_layout_distinct ? choices * (choices + 1) / 2 : 3 * (choices - 1);
}

/* A ball costs some roundings at the start, in S and in a move's factors. Each term costs one. */
static double rounding_error(const ckl_model *model) {
    const double per_ball = 20;
    return (double)model->keys * (per_ball * model->choices.most + moves_of_key(model)) *
           CKL_ROUNDING;
}

static ckl_status follow(chain *c, const ckl_peel_request *request, ckl_peel_law *law,
                         ckl_error *error) {
    const ckl_model *model = request->model;
    double failed = 0, core_keys = 0;
    CKL_TRY(throw_balls(c, error));
    for (int keys = (int)model->keys; keys > 0; keys--) {
        double stuck = 0;
        if (keys % KEYS_BETWEEN_CHECKS == 0)
            CKL_TRY(ckl_check_cancelled(request->hooks, error));
        CKL_TRY(set_cores_aside(c, keys, &stuck, error));
        CKL_TRY(remove_key(c, keys * c->choices, error));
        if (keys % KEYS_BETWEEN_TRIMS == 0)
            trim(c);
        failed += stuck;
        core_keys += keys * stuck;
    }
    if (c->layer_count > 1) {
        failed = weight_at_end(c, STUCK);
        core_keys = weight_at_end(c, STUCK_KEYS);
    }
    const double lost = c->layers[PEELING].lost + c->layers[STUCK].lost;
    const double all = chance_of_model(model), rounding = rounding_error(model);
    const double missing = all - failed - weight_at_end(c, PEELING);
    const double slack = all * (rounding + ROUNDING_OF_ALL);
    if (!(fabs(missing) <= lost + slack))
        return ckl_fail(error, CKL_INTERNAL, "the chances of peeling do not add up to 1");
    const double core_error = core_keys * rounding + c->layers[STUCK_KEYS].lost +
                              (double)model->keys * c->layers[PEELING].lost;
    const bool has_core = request->wants_core && core_error <= CKL_PEELING_ERROR * core_keys;
    *law = (ckl_peel_law){failed / all, (failed * rounding + lost) / all,
                          has_core ? core_keys / all : NAN};
    /* `lost` leaves out what lies past the bands of S, so a proof takes what is missing from 1,
     * which leaves out nothing. */
    if (request->only_proofs)
        law->error = (fabs(missing) + 2 * slack) / all;
    return CKL_OK;
}

/* Each key drops about a cell from either end of each row, and a mean core counts it many times. */
static double negligible_chance(const ckl_peel_request *request) {
    const ckl_model *model = request->model;
    const double balls = (double)model->keys * model->choices.most;
    return TRUNCATION * chance_of_model(model) * request->least / (30 * balls * (balls + 100));
}

static int layers_of(const ckl_peel_request *request) {
    if (request->model->layout != &ckl_layout_distinct)
        return 1;
    return request->wants_core ? LAYERS : STUCK + 1;
}

static ckl_status open_chain(chain *c, const ckl_peel_request *request, ckl_error *error) {
    const ckl_model *model = request->model;
    const int balls = (int)(model->keys * model->choices.most);
    c->choices = (int)model->choices.most;
    c->negligible = negligible_chance(request);
    c->top = -1;
    CKL_TRY(ckl_kernel_select(&c->kernel, error));
    CKL_TRY(
        ckl_partitions_open(&c->partitions, model->buckets, balls, c->negligible * DEEPER, error));
    const size_t moves = (size_t)(c->choices + 1) * (size_t)(c->choices + 2) / 2;
    c->weights = ckl_alloc_zeroed(moves * ((size_t)c->partitions.most_groups + 1), sizeof(double));
    if (!c->weights)
        return ckl_no_memory(error);
    set_weights(c);
    for (; c->layer_count < layers_of(request); c->layer_count++) {
        layer *l = &c->layers[c->layer_count];
        *l = (layer){ckl_alloc_zeroed((size_t)balls + 1, sizeof *l->rows), balls + 1, -1, 0};
        if (!l->rows)
            return ckl_no_memory(error);
    }
    c->top = balls;
    return CKL_OK;
}

ckl_status ckl_peel_chain(const ckl_peel_request *request, ckl_peel_law *law, ckl_error *error) {
    if (!(request->least * chance_of_model(request->model) >= CKL_PEEL_LAW_LEAST))
        return ckl_fail(error, CKL_LIMIT, "the chance is too small for the exact law");
    chain *c = ckl_alloc_zeroed(1, sizeof *c);
    if (!c)
        return ckl_no_memory(error);
    ckl_status status = open_chain(c, request, error);
    if (status == CKL_OK)
        status = follow(c, request, law, error);
    free_rows_above(c, -1);
    for (int which = 0; which < c->layer_count; which++)
        free(c->layers[which].rows);
    ckl_partitions_release(&c->partitions);
    free(c->weights);
    free(c);
    return status;
}

/* The states that matter fill an ellipse, whose area grows with the balls and with the depth. */
double ckl_peel_chain_seconds(const ckl_peel_request *request) {
    const ckl_model *model = request->model;
    const double seconds_per_unit = layers_of(request) == LAYERS ? 3.4e-11 : 2.6e-11;
    const double keys = (double)model->keys;
    const double depth = -log(fmax(negligible_chance(request), CKL_PEEL_LAW_LEAST));
    return seconds_per_unit * keys * keys * model->choices.most * depth * moves_of_key(model);
}
