/* The random numbers and the log factorials of the estimator. Counts may reach 2^48. */
#ifndef CKL_RARE_VARIATES_H
#define CKL_RARE_VARIATES_H

#include "base/random.h"

/* log(n!). */
double ckl_log_factorial(double n);

/* log(n (n - 1) ... (n - count + 1)), which keeps its digits when n is far above `count`. */
double ckl_log_falling(double n, double count);

/* log(e^a + e^b). */
double ckl_log_add(double a, double b);

/* Uniform, strictly between 0 and 1. */
double ckl_draw_real(ckl_rng *rng);

/* Exactly uniform below `range`, which is at least 1. */
uint64_t ckl_draw_below(ckl_rng *rng, uint64_t range);

/* The successes in `trials`, at odds of `success` to `failure`. */
uint64_t ckl_draw_binomial(ckl_rng *rng, uint64_t trials, double success, double failure);

/* A number x below `count`, with a chance in proportion to e^(slope x). The second function is the
 * logarithm of the sum of those terms. */
int64_t ckl_draw_geometric(ckl_rng *rng, double slope, int64_t count);
double ckl_log_geometric_sum(double slope, int64_t count);

/* A logistic variable, rounded and kept from `least` to `most`. Every value there can come, and the
 * tails are heavier than normal ones. The centre lies in that range. */
typedef struct {
    double centre, scale;
    int64_t least, most;
} ckl_logistic;

/* A NULL `rng` gives the likeliest value. */
int64_t ckl_draw_logistic(ckl_rng *rng, const ckl_logistic *law);
double ckl_logistic_log_chance(const ckl_logistic *law, int64_t value);

#endif
