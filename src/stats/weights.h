/* Means of weighted draws, each of which lies between 0 and about 1, and their intervals.
 *
 * Such draws are treated as a rate. Unequal weights count as the fewer equal ones that would have
 * the same variance. That keeps an honest interval when every draw is positive and the sample shows
 * no variance at all. Its coverage is tested and not proved. */
#ifndef CKL_STATS_WEIGHTS_H
#define CKL_STATS_WEIGHTS_H

#include "stats/interval.h"

/* Starts as {0}. */
typedef struct {
    uint64_t count, positive;
    double sum, squares, largest;
} ckl_weights;

void ckl_weights_add(ckl_weights *weights, double weight);
void ckl_weights_merge(ckl_weights *total, const ckl_weights *more);

/* The rest need a positive weight. This is the standard error of the mean, over the mean. */
double ckl_weights_error(const ckl_weights *weights);

/* The interval of the product of two independent means, as factors of that product. The first has
 * so many draws that it is normal. */
ckl_interval ckl_product_factors(const ckl_weights *many, const ckl_weights *few,
                                 double confidence);

/* The interval of the share of the whole's weight that some of its draws have. */
ckl_interval ckl_share_interval(const ckl_weights *part, const ckl_weights *whole,
                                double confidence);

#endif
