/* A threshold from the mean capacities of finite tables. */
#ifndef CKL_STATS_EXTRAPOLATE_H
#define CKL_STATS_EXTRAPOLATE_H

#include "stats/interval.h"

enum {
    CKL_MOST_SHIFT_TERMS = 2,
    CKL_FEWEST_SIZES = 4,
    CKL_MOST_SIZES = 32,
    CKL_FEWEST_TRIALS = 20
};

/* The mean, in keys per bucket, is the threshold plus a multiple of buckets^-exponent for each
 * term. With no terms the mean does not tend to the threshold. */
typedef struct {
    size_t terms;
    double exponent[CKL_MOST_SHIFT_TERMS];
    double rival[CKL_MOST_SHIFT_TERMS]; /* other exponents that these sizes may follow, or zeros */
} ckl_shift_law;

/* The number of keys at the transition, over the trials of one size. */
typedef struct {
    double buckets, trials, mean, variance;
} ckl_size_sample;

/* Of the mean, in keys per bucket. It is never 0. */
double ckl_standard_error(const ckl_size_sample *sample);

typedef struct {
    double estimate;       /* keys per bucket */
    ckl_interval interval; /* at CKL_CONFIDENCE, and widened if the sizes stray from the law */
    double shift;          /* the first term's multiple */
    double fit_p_value;    /* the chance of straying so far, if the law is right */
} ckl_extrapolation;

/* Weighted least squares on independent samples of different sizes. The interval takes in the
 * rival's. */
ckl_status ckl_extrapolate(const ckl_size_sample *samples, size_t count, ckl_shift_law law,
                           ckl_extrapolation *fit, ckl_error *error);

#endif
