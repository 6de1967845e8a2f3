#include "theory/exact/partitions.h"

#include "base/memory.h"

#include <math.h>

enum { ROWS_BETWEEN_KEPT = 256, ITERATIONS = 12 };

/* With Poisson(x) balls in each bucket, a share 1 - e^-x (1 + x) of the buckets has two or more,
 * and they hold x (1 - e^-x) balls per bucket. The scales invert these two. Any values would give
 * the right result, so a few iterations do. */
static void set_scales(ckl_partitions *table) {
    double x = 1 / sqrt(table->buckets);
    for (int h = 1; h <= table->balls; h++) {
        for (int i = 0; i < ITERATIONS; i++)
            x = sqrt((h - 0.5) / table->buckets * x / -expm1(-x));
        table->ball_scale[h] = x;
    }
    for (int j = 1; j <= table->most_groups; j++) {
        const double wanted = -log1p(-(j - 0.5) / table->buckets);
        x = sqrt(2 * wanted) + wanted;
        for (int i = 0; i < ITERATIONS; i++)
            x -= (x - log1p(x) - wanted) * (1 + x) / x;
        table->group_scale[j] = exp(-x);
    }
}

/* h S(h, j) = j S(h - 1, j) + S(h - 2, j - 1), for h of 2 or more. */
static ckl_status compute_row(ckl_partitions *table, int h, ckl_error *error) {
    const ckl_band *last = &table->rows[h - 1], *earlier = &table->rows[h - 2];
    ckl_band row = {last->first, CKL_MIN(last->past, CKL_MIN(h / 2, table->most_groups)) + 1, NULL};
    if (!(row.cells = ckl_alloc((size_t)row.past - (size_t)row.first, sizeof *row.cells)))
        return ckl_no_memory(error);
    const double own = table->ball_scale[h] / h, pair = table->ball_scale[h - 1] * table->buckets;
    double greatest = 0;
    for (int j = row.first; j < row.past; j++) {
        const double value = own * (j * ckl_band_at(last, j) +
                                    pair * table->group_scale[j] * ckl_band_at(earlier, j - 1));
        row.cells[j - row.first] = value;
        greatest = CKL_MAX(greatest, value);
    }
    const double least = greatest * table->negligible;
    row.past -= row.past > last->past && ckl_band_at(&row, row.past - 1) < least;
    if (row.cells[0] < least) {
        row.first++;
        for (int i = 0; i < row.past - row.first; i++)
            row.cells[i] = row.cells[i + 1];
    }
    table->rows[h] = row;
    return CKL_OK;
}

ckl_status ckl_partitions_open(ckl_partitions *table, uint64_t buckets, int balls,
                               double negligible, ckl_error *error) {
    const size_t rows = (size_t)balls + 2;
    *table = (ckl_partitions){.buckets = (double)buckets,
                              .negligible = negligible,
                              .balls = balls,
                              .most_groups = (int)CKL_MIN(buckets, (uint64_t)balls / 2),
                              .ball_scale = ckl_alloc_zeroed(rows, sizeof(double)),
                              .group_scale = ckl_alloc_zeroed(rows, sizeof(double)),
                              .rows = ckl_alloc_zeroed(rows, sizeof(ckl_band))};
    if (!table->ball_scale || !table->group_scale || !table->rows)
        return ckl_no_memory(error);
    set_scales(table);
    for (int h = 0; h < 2; h++) {
        table->rows[h] = (ckl_band){0, 1, ckl_alloc(1, sizeof(double))};
        if (!table->rows[h].cells)
            return ckl_no_memory(error);
        table->rows[h].cells[0] = h == 0;
    }
    for (int h = 2; h <= balls; h++) {
        CKL_TRY(compute_row(table, h, error));
        if ((h - 2) % ROWS_BETWEEN_KEPT >= 2)
            ckl_partitions_drop(table, h - 2);
    }
    return CKL_OK;
}

ckl_status ckl_partitions_need(ckl_partitions *table, int h, ckl_error *error) {
    for (int below = h - h % ROWS_BETWEEN_KEPT + 2; !table->rows[h].cells; below++)
        if (!table->rows[below].cells)
            CKL_TRY(compute_row(table, below, error));
    return CKL_OK;
}

void ckl_partitions_drop(ckl_partitions *table, int h) {
    free(table->rows[h].cells);
    table->rows[h].cells = NULL;
}

void ckl_partitions_release(ckl_partitions *table) {
    for (int h = 0; table->rows && h <= table->balls + 1; h++)
        ckl_partitions_drop(table, h);
    free(table->ball_scale);
    free(table->group_scale);
    free(table->rows);
    *table = (ckl_partitions){0};
}
