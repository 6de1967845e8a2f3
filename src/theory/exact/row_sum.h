/* The inner loop of the exact laws of peeling: a sum of rows, each times a factor. */
#ifndef CKL_THEORY_EXACT_ROW_SUM_H
#define CKL_THEORY_EXACT_ROW_SUM_H

#include "base/cpu.h"

typedef struct {
    double factor;
    const double *row;
    const double *weights; /* one more factor for each cell, or NULL */
} ckl_row_term;

/* Sets the first `length` cells of `sum`, which may be one of the rows. All kernels add in the
 * order of the terms, and give the same bits. The portable one is the definition. */
void ckl_row_sum(ckl_kernel kernel, const ckl_row_term *terms, size_t count, size_t length,
                 double *sum);

#endif
