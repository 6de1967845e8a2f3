/* Vector steps for components, cores and matching. Most keep some items of an array and drop the
 * rest. They read and write whole vectors, so every array needs CKL_SIEVE_SLACK more items. */
#ifndef CKL_STRUCTURE_SIEVE_H
#define CKL_STRUCTURE_SIEVE_H

#include "base/cpu.h"

enum { CKL_SIEVE_SLACK = 16 };

/* Where edges go: each with its ends in order, and a loop as its one bucket. */
typedef struct {
    uint32_t *high, *low, *loops;
    size_t count, loop_count;
} ckl_edge_lists;

/* Lane i is about the values whose index is i modulo CKL_SIEVE_SLACK. */
typedef struct {
    uint32_t nonzero[CKL_SIEVE_SLACK], sum[CKL_SIEVE_SLACK];
} ckl_lane_counts;

/* Every sieve's `count`. The compiler vectorises it for each one's instructions. */
CKL_INLINE ckl_lane_counts ckl_count_lanes(const uint32_t *values, size_t count, uint32_t mask) {
    ckl_lane_counts counts = {{0}, {0}};
    for (const uint32_t *past = values + count; values < past; values += CKL_SIEVE_SLACK)
#pragma GCC unroll 4
        for (size_t lane = 0; lane < CKL_SIEVE_SLACK; lane++) {
            counts.nonzero[lane] += values[lane] != 0;
            counts.sum[lane] += values[lane] & mask;
        }
    return counts;
}

static inline uint32_t ckl_sum_lanes(const uint32_t *lanes) {
    uint32_t sum = 0;
    for (size_t lane = 0; lane < CKL_SIEVE_SLACK; lane++)
        sum += lanes[lane];
    return sum;
}

typedef struct {
    uint32_t lanes; /* values in one step */
    /* Appends the edges one[i] to other[i], except where one[i] is all ones. `other` may be the
     * list's own `low`, if that is empty. */
    void (*edges)(const uint32_t *one, const uint32_t *other, size_t count, ckl_edge_lists *lists);
    /* Lists each i from `first` to `past` - 1 whose value, taken as signed, is above `bound`. */
    size_t (*above)(const uint32_t *values, uint32_t first, uint32_t past, int32_t bound,
                    uint32_t *indexes);
    /* Lists the values whose bits under `mask` are `bits`. */
    size_t (*with_bits)(const uint32_t *values, size_t count, uint32_t mask, uint32_t bits,
                        uint32_t *kept);
    /* Counts the values that are not 0, and sums their bits under `mask`. The slack must be 0. */
    ckl_lane_counts (*count)(const uint32_t *values, size_t count, uint32_t mask);
} ckl_sieve;

extern const ckl_sieve ckl_sieve_avx2, ckl_sieve_avx512;

/* The sieve that is written for this kernel's instructions. */
const ckl_sieve *ckl_sieve_for(ckl_kernel kernel);

/* Sets `sieve` to that of the selected kernel, unless it is set already. */
ckl_status ckl_sieve_select(const ckl_sieve **sieve, ckl_error *error);

#endif
