/* The one interval of a mean. docs/database.md explains it to users.
 *
 * Student's interval fails where a value is rare or skewed: trials that have not yet met the rare
 * value show too little variance, or none. No interval can mend that from the sample alone (Bahadur
 * and Savage 1956), so each quantity says how far an unseen trial may lie from the rest. */
#ifndef CKL_STATS_MEAN_H
#define CKL_STATS_MEAN_H

#include "measure/tally.h"
#include "stats/interval.h"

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
