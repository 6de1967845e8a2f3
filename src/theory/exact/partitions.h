/* S(h, j): the ways to split h balls into j groups of two or more, divided by h!.
 *
 * It leaves the range of a double, so what is kept is S times x_1 ... x_h y_1 ... y_j. The scales x
 * and y make that about 1 where h balls in a table of this size usually make j groups, and a row
 * holds only the band where it is not negligible.
 *
 * A row follows from the two below it, but the peeling chain asks for rows from the top down. So
 * only a few pairs of rows are kept, and those between are computed again when they are needed. */
#ifndef CKL_THEORY_EXACT_PARTITIONS_H
#define CKL_THEORY_EXACT_PARTITIONS_H

#include "base/status.h"

/* Each end of the band rises by 0 or 1 from one row to the next. */
typedef struct {
    int first, past;
    double *cells; /* from `first` on, or NULL while the row is not at hand */
} ckl_band;

/* Starts as {0}, and ends in ckl_partitions_release even after a failure. */
typedef struct {
    double buckets, negligible;
    int balls, most_groups;
    double *ball_scale;  /* x_h */
    double *group_scale; /* y_j, divided by the buckets */
    ckl_band *rows;      /* by h */
} ckl_partitions;

/* For rows up to `balls`. A cell is left out below the share `negligible` of its row's greatest.
 * Cost: the cells of all the bands. */
ckl_status ckl_partitions_open(ckl_partitions *table, uint64_t buckets, int balls,
                               double negligible, ckl_error *error);

/* Brings a row to hand. */
ckl_status ckl_partitions_need(ckl_partitions *table, int h, ckl_error *error);

/* Frees a row. Neither it nor any above it can be needed again. */
void ckl_partitions_drop(ckl_partitions *table, int h);

void ckl_partitions_release(ckl_partitions *table);

static inline double ckl_band_at(const ckl_band *band, int j) {
    return j >= band->first && j < band->past ? band->cells[j - band->first] : 0;
}

#endif
