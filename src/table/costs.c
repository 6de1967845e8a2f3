#include "table/costs.h"

#include "base/memory.h"

#include <string.h>

ckl_status ckl_histogram_add_large(ckl_histogram *histogram, uint64_t cost, ckl_error *error) {
    CKL_TRY(ckl_reserve(&histogram->large, &histogram->large_capacity, histogram->large_count + 1,
                        sizeof *histogram->large, error));
    histogram->large[histogram->large_count++] = cost;
    return CKL_OK;
}

static int ascending(const void *left, const void *right) {
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

uint64_t ckl_histogram_quantile(ckl_histogram *histogram, uint32_t thousandths) {
    uint64_t entries = histogram->large_count;
    for (size_t cost = 0; cost < CKL_SMALL_COSTS; cost++)
        entries += histogram->small[cost];
    uint64_t rank = (entries * thousandths + 999) / 1000;
    for (size_t cost = 0; cost < CKL_SMALL_COSTS; cost++) {
        if (rank <= histogram->small[cost])
            return cost;
        rank -= histogram->small[cost];
    }
    qsort(histogram->large, histogram->large_count, sizeof *histogram->large, ascending);
    return histogram->large[rank - 1];
}

void ckl_histogram_clear(ckl_histogram *histogram) {
    memset(histogram->small, 0, sizeof histogram->small);
    histogram->large_count = 0;
}

void ckl_cost_sum_add(ckl_cost_sum *sum, const ckl_cost_sum *more) {
    sum->keys += more->keys;
    sum->accesses += more->accesses;
    sum->evictions += more->evictions;
    sum->left_out += more->left_out;
}

void ckl_costs_release(ckl_costs *costs) {
    free(costs->accesses.large);
    free(costs->evictions.large);
    *costs = (ckl_costs){0};
}
