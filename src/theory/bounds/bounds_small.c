/* Small sets, counted exactly: section 2 of docs/bounds.md. They decide the bound whenever it is
 * small, so they are worth more care than a box gives them.
 *
 * Counts are Arb's magnitudes, whose every operation rounds up. All terms are positive. */
#include "theory/bounds/bounds_sets.h"

#include "base/memory.h"

#include <math.h>

/* Past these, boxes take over. */
enum { MOST_BALLS = 2048, SURPLUSES = 64, COLUMNS = CKL_SMALL_SET + 1 };

struct ckl_covers {
    uint64_t rows;
    mag_struct ways[][COLUMNS];
};

static uint64_t balls_per_key(const ckl_sets *sets) {
    return sets->partite ? 1 : sets->model->choices.most;
}

/* Arb's own mag_bin_uiui trades accuracy for speed. */
static void choose(mag_t result, uint64_t from, uint64_t chosen) {
    mag_one(result);
    for (uint64_t i = 0; i < chosen; i++) {
        mag_mul_ui(result, result, from - i);
        mag_div_ui(result, result, i + 1);
    }
}

/* The last ball's bin either has enough without it, or has exactly b others. */
static void fill_row(ckl_covers *covers, uint64_t balls, uint32_t slots) {
    mag_struct *row = covers->ways[balls];
    mag_t companions;
    mag_init(companions);
    choose(companions, balls - 1, slots);
    for (uint64_t bins = 1; bins < COLUMNS && bins * (slots + 1) <= balls; bins++) {
        mag_mul(&row[bins], companions, &covers->ways[balls - 1 - slots][bins - 1]);
        mag_add(&row[bins], &row[bins], &covers->ways[balls - 1][bins]);
        mag_mul_ui(&row[bins], &row[bins], bins);
    }
    mag_clear(companions);
}

ckl_status ckl_covers_new(const ckl_sets *sets, ckl_covers **covers, ckl_error *error) {
    const ckl_model *model = sets->model;
    const uint64_t keys =
        CKL_MIN(model->keys, (uint64_t)model->slots * CKL_SMALL_SET + sets->stash + SURPLUSES);
    const uint64_t rows = CKL_MIN(keys * balls_per_key(sets), MOST_BALLS) + 1;
    ckl_covers *made = *covers = ckl_alloc(1, sizeof *made + rows * sizeof made->ways[0]);
    if (!made)
        return ckl_no_memory(error);
    made->rows = rows;
    for (uint64_t balls = 0; balls < rows; balls++) {
        for (size_t bins = 0; bins < COLUMNS; bins++)
            mag_init(&made->ways[balls][bins]);
        if (balls == 0)
            mag_one(&made->ways[0][0]);
        else if (balls > model->slots)
            fill_row(made, balls, model->slots);
    }
    return CKL_OK;
}

void ckl_covers_free(ckl_covers *covers) {
    for (uint64_t balls = 0; covers && balls < covers->rows; balls++)
        for (size_t bins = 0; bins < COLUMNS; bins++)
            mag_clear(&covers->ways[balls][bins]);
    free(covers);
}

/* Multiplies the polynomial by the sum over i of C(m, i) W(k, i) x^i, up to x^size. */
static void take_subtable(mag_struct *product, uint64_t size, uint64_t subtable,
                          const mag_struct *ways) {
    mag_struct factor[COLUMNS];
    for (uint64_t i = 0; i <= size; i++) {
        mag_init(&factor[i]);
        if (i <= subtable && !mag_is_zero(&ways[i])) {
            choose(&factor[i], subtable, i);
            mag_mul(&factor[i], &factor[i], &ways[i]);
        }
    }
    /* W(k, 0) is 0, so each coefficient comes from lower ones alone. */
    for (uint64_t degree = size + 1; degree-- > 0;) {
        mag_zero(&product[degree]);
        for (uint64_t i = 1; i <= degree; i++)
            mag_addmul(&product[degree], &factor[i], &product[degree - i]);
    }
    for (uint64_t i = 0; i <= size; i++)
        mag_clear(&factor[i]);
}

/* Summed over every way to spread j buckets over the subtables. */
static void count_partite(const ckl_model *model, uint64_t size, const mag_struct *ways,
                          mag_t count) {
    mag_struct product[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        mag_init(&product[i]);
    mag_one(&product[0]);
    for (uint32_t table = 0; table < model->choices.most; table++)
        take_subtable(product, size, model->subtable[table], ways);
    mag_set(count, &product[size]);
    for (size_t i = 0; i < COLUMNS; i++)
        mag_clear(&product[i]);
}

/* The expected number of sets that k given keys cover from inside, and the least p of a set. */
static ckl_term partite_sets(ckl_sets *sets, uint64_t size, uint64_t keys, ckl_term count,
                             ckl_term *p) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    ckl_term tuple = ckl_f_count(f, 1);
    for (uint32_t table = 0; table < model->choices.most; table++)
        tuple = ckl_f_div(f, tuple, ckl_f_count(f, model->subtable[table]));
    *p = ckl_f_times(f, size - model->choices.most + 1, tuple);
    return ckl_f_add(f, ckl_f_log(f, count), ckl_f_times(f, keys, ckl_f_log(f, tuple)));
}

static ckl_term one_table_sets(ckl_sets *sets, uint64_t size, uint64_t keys, ckl_term count,
                               ckl_term *p) {
    ckl_formula *f = &sets->formula;
    const ckl_term j = ckl_f_count(f, size);
    const ckl_term ball = ckl_f_div(f, ckl_sets_polynomial(sets, sets->cover_weight, j),
                                    ckl_f_power(f, j, sets->model->choices.most));
    *p = ckl_sets_inside(sets, size);
    const ckl_term covered =
        ckl_f_add(f, ckl_f_log(f, count), ckl_f_times(f, keys, ckl_f_log(f, ball)));
    return ckl_f_add(f, ckl_f_log_choose(f, sets->model->buckets, size),
                     ckl_term_better(covered, ckl_f_times(f, keys, ckl_f_log(f, *p))));
}

double ckl_sets_log_small(ckl_sets *sets, const ckl_covers *covers, uint64_t size,
                          uint64_t surplus) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    const uint64_t keys = model->slots * size + surplus, balls = keys * balls_per_key(sets);
    if (size > CKL_SMALL_SET || balls >= covers->rows)
        return INFINITY;
    arb_t count;
    mag_t ways;
    arb_init(count);
    mag_init(ways);
    if (sets->partite)
        count_partite(model, size, covers->ways[balls], ways);
    else
        mag_set(ways, &covers->ways[balls][size]);
    arf_set_mag(arb_midref(count), ways);
    double bound = -INFINITY;
    if (!mag_is_zero(ways)) {
        ckl_term p;
        const ckl_term inside =
            (sets->partite ? partite_sets : one_table_sets)(sets, size, keys, count, &p);
        const ckl_term outside = ckl_f_times(f, model->keys - keys, ckl_f_log_complement(f, p));
        bound = ckl_term_ceiling(
            ckl_f_add(f, ckl_f_log_choose(f, model->keys, keys), ckl_f_add(f, inside, outside)));
    }
    arb_clear(count);
    mag_clear(ways);
    return bound;
}
