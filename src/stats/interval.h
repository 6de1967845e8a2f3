/* The exact interval of a rate (Clopper and Pearson 1934). */
#ifndef CKL_STATS_INTERVAL_H
#define CKL_STATS_INTERVAL_H

#include "base/status.h"

#include <math.h>

#define CKL_CONFIDENCE 0.95

typedef struct {
    double lower, upper;
} ckl_interval;

#define CKL_NO_INTERVAL ((ckl_interval){NAN, NAN})

/* Two-sided, with half of 1 - confidence in each tail. No trials give [0, 1]. */
ckl_interval ckl_rate_interval(uint64_t events, uint64_t trials, double confidence);

#endif
