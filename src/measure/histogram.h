/* A histogram of one number per graph, of bounded size. Values below 256 have a bin each. Each
 * higher doubling has 128 bins, so that a bin is narrower than 1% of its values. */
#ifndef CKL_MEASURE_HISTOGRAM_H
#define CKL_MEASURE_HISTOGRAM_H

#include "measure/tally.h"

#define CKL_HISTOGRAM_SERIES "graph"

enum { CKL_BIN_BITS = 7, CKL_BINS = (33 - CKL_BIN_BITS) << CKL_BIN_BITS };

/* Starts as {0}. */
typedef struct {
    uint64_t trials[CKL_BINS];
    uint32_t seen; /* every bit of every value, which bounds the bins in use */
} ckl_bins;

CKL_INLINE uint32_t ckl_bin_of(uint32_t value) {
    const uint32_t dropped =
        (uint32_t)(31 - CKL_BIN_BITS - __builtin_clz(value | 1u << CKL_BIN_BITS));
    return (dropped << CKL_BIN_BITS) + (value >> dropped);
}

CKL_INLINE void ckl_bins_add(ckl_bins *histogram, uint32_t value) {
    histogram->trials[ckl_bin_of(value)]++;
    histogram->seen |= value;
}

/* Moves it into the tally, each bin under its least and its greatest value. */
static inline void ckl_bins_flush(ckl_bins *histogram, const char *quantity, ckl_tally *tally) {
    for (uint32_t bin = 0, last = ckl_bin_of(histogram->seen); bin <= last; bin++) {
        if (!histogram->trials[bin])
            continue;
        const uint32_t dropped = CKL_MAX(bin >> CKL_BIN_BITS, 1) - 1;
        const int64_t least = (int64_t)(bin - (dropped << CKL_BIN_BITS)) << dropped;
        ckl_tally_add(tally, CKL_HISTOGRAM_SERIES, quantity, least,
                      least + ((int64_t)1 << dropped) - 1, histogram->trials[bin]);
        histogram->trials[bin] = 0;
    }
    histogram->seen = 0;
}

#endif
