/* A Poisson variable that is given to lie between two counts. Independent copies with a given sum
 * are the loads of bins, after balls are thrown so that every bin's load lies between those. */
#ifndef CKL_RARE_CUT_POISSON_H
#define CKL_RARE_CUT_POISSON_H

#include "base/random.h"

/* No finite cut is higher, so that the table below holds every count that has a chance. */
enum { CKL_HIGHEST_CUT = (1 << 14) + 1, CKL_CUT_TABLE = 3072 };
#define CKL_NO_CUT UINT64_MAX

typedef struct {
    uint64_t least, most; /* the caller sets these. One is 0 or CKL_NO_CUT */
    double rate;
    double log_mass;                      /* of the sum of rate^h / h! from `least` to `most` */
    double mean, variance, third, fourth; /* the cumulants */
    /* chance[i] is that of first + i. There is no table, and `count` is 0, where the rate is so far
     * above `least` that the cut takes nothing away. */
    uint64_t first;
    size_t count, mode;
    double chance[CKL_CUT_TABLE];
} ckl_cut_poisson;

/* Fills in the law for a rate above 0. Cost: about the square root of the cut. */
void ckl_cut_poisson_set(ckl_cut_poisson *law, double rate);

/* The same, for the rate at which bins x mean + spare x rate = balls. There must be one. */
void ckl_cut_poisson_fit(ckl_cut_poisson *law, double bins, double spare, double balls);

/* The log of the number of ways to throw labelled balls into bins so that every load is within the
 * cuts, to about five digits of that number. Unless it is -INFINITY, or there is no bin, this
 * leaves the law fitted to the balls. */
double ckl_log_ways(ckl_cut_poisson *law, uint64_t balls, uint64_t bins);

/* Draws a load for each of the bins, and returns their sum. bins_with[i] gets how many have
 * first + i. The law must have a table. */
uint64_t ckl_cut_poisson_draw(const ckl_cut_poisson *law, uint64_t bins, ckl_rng *rng,
                              uint64_t bins_with[CKL_CUT_TABLE]);

#endif
