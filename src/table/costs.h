/* What a run of insertions costs: exact counts, by insertion and by load. */
#ifndef CKL_TABLE_COSTS_H
#define CKL_TABLE_COSTS_H

#include "base/status.h"

enum { CKL_SMALL_COSTS = 256 };

/* How often each cost occurred. Starts as {0}. */
typedef struct {
    uint64_t small[CKL_SMALL_COSTS];
    uint64_t *large; /* the rare others, one by one */
    size_t large_count, large_capacity;
} ckl_histogram;

ckl_status ckl_histogram_add_large(ckl_histogram *histogram, uint64_t cost, ckl_error *error);

/* Counts one more insertion of this cost. */
static inline ckl_status ckl_histogram_add(ckl_histogram *histogram, uint64_t cost,
                                           ckl_error *error) {
    if (cost >= CKL_SMALL_COSTS)
        return ckl_histogram_add_large(histogram, cost, error);
    histogram->small[cost]++;
    return CKL_OK;
}

/* The least cost that at least this many thousandths of the entries do not exceed. 0 if empty. */
uint64_t ckl_histogram_quantile(ckl_histogram *histogram, uint32_t thousandths);
void ckl_histogram_clear(ckl_histogram *histogram);

typedef struct {
    uint64_t keys, accesses, evictions, left_out;
} ckl_cost_sum;

void ckl_cost_sum_add(ckl_cost_sum *sum, const ckl_cost_sum *more);

/* Key i, from 0, comes at load i / (buckets x slots). A band is a hundredth of load, but the last
 * holds every load from 1 up. */
enum { CKL_LOAD_BANDS = 101 };

/* Starts as {0}. The histograms add up over runs until they are cleared; the rest is the last's. */
typedef struct {
    ckl_histogram accesses, evictions;
    ckl_cost_sum total;
    ckl_cost_sum by_load[CKL_LOAD_BANDS]; /* not under churn, where the load stands still */
    uint64_t retry_accesses;              /* spent on stashed keys after erasures */
    uint64_t peak_stash;
    /* If total.left_out: how many insertions came before the first that left a key out, and
     * whether the buckets could at that moment have held it as well. */
    uint64_t first_left_out;
    bool first_gave_up;
} ckl_costs;

void ckl_costs_release(ckl_costs *costs);

#endif
