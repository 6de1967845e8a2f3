/* The one interval of a mean. docs/database.md explains it to users.
 *
 * Student's interval fails where a value is rare or skewed: trials that have not yet met the rare
 * value show too little variance, or none. No interval can mend that from the sample alone (Bahadur
 * and Savage 1956), so each quantity says how far an unseen trial may lie from the rest. */
#ifndef CKL_STATS_MEAN_H
#define CKL_STATS_MEAN_H

#include "stats/interval.h"

/* For the mean and variance of a value below 2^32; the view `moments` gives them. Each square is
 * split in two, so that the sums of 10^12 trials fit 63 bits. Starts as {0}. */
typedef struct {
    uint64_t samples, sum, squares_low, squares_high;
} ckl_moments;
enum { CKL_SQUARE_SPLIT = 20 };

static inline void ckl_moments_add(ckl_moments *moments, uint32_t value) {
    const uint64_t square = (uint64_t)value * value;
    moments->samples++;
    moments->sum += value;
    moments->squares_low += square & ((1u << CKL_SQUARE_SPLIT) - 1);
    moments->squares_high += square >> CKL_SQUARE_SPLIT;
}

typedef struct {
    double samples, mean;
    double variance; /* the sample's, and NAN for one sample */
} ckl_mean;

/* The variance comes from exact integers, so no digit is lost to a large mean. Needs a sample. */
ckl_mean ckl_mean_of(const ckl_moments *moments);

/* What is known of a quantity before it is sampled. */
typedef struct {
    double least, most; /* no value lies outside; `most` may be infinite */
    double down, up; /* the longest jumps from the usual values that the trials may have missed */
} ckl_reach;

/* At CKL_CONFIDENCE, for independent samples. Both ends are NAN where there is no honest interval:
 * for one sample, and where a jump has no limit. */
ckl_interval ckl_mean_interval(ckl_mean sample, ckl_reach reach);

#endif
