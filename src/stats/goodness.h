/* Pearson's chi-square test of counts against a known law. */
#ifndef CKL_STATS_GOODNESS_H
#define CKL_STATS_GOODNESS_H

#include "base/status.h"

/* A true law is rejected once in a thousand tests, since a sweep makes hundreds. */
#define CKL_FIT_LEVEL 0.001

typedef struct {
    double probability;
    uint64_t count;
} ckl_fit_cell;

typedef struct {
    double chi_square, p_value;
    unsigned degrees_of_freedom;
} ckl_fit;

/* The cells cover every outcome, in order. Neighbours are pooled until each pool expects at least
 * five trials, by the law alone and never by the counts. False if that leaves fewer than two. */
bool ckl_goodness_of_fit(const ckl_fit_cell *cells, size_t count, ckl_fit *fit);

/* "agrees", or "differs" below CKL_FIT_LEVEL. */
const char *ckl_fit_verdict(const ckl_fit *fit);

/* The two-sided p-value of the largest of `count` normal scores, by Bonferroni's inequality. */
double ckl_worst_score_p_value(double score, double count);

#endif
