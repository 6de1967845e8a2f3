/* The two vector steps of forest.c. Both keep some items of an array and drop the rest.
 * They read and write whole vectors, so every array needs CKL_SIEVE_SLACK more items. */
#ifndef CKL_STRUCTURE_COMPONENTS_SIEVE_H
#define CKL_STRUCTURE_COMPONENTS_SIEVE_H

#include "base/cpu.h"

enum { CKL_SIEVE_SLACK = 16 };

/* Where edges go: each with its ends in order, and a loop as its one bucket. */
typedef struct {
    uint32_t *high, *low, *loops;
    size_t count, loop_count;
} ckl_edge_lists;

typedef struct {
    /* Appends the edges one[i] to other[i], except where one[i] is all ones. `other` may be the
     * list's own `low`, if that is empty. */
    void (*edges)(const uint32_t *one, const uint32_t *other, size_t count, ckl_edge_lists *lists);
    /* Lists each i from `first` to `past` - 1 whose value, taken as signed, is above `bound`. */
    size_t (*above)(const uint32_t *values, uint32_t first, uint32_t past, int32_t bound,
                    uint32_t *indexes);
} ckl_sieve;

extern const ckl_sieve ckl_sieve_portable, ckl_sieve_avx2, ckl_sieve_avx512;

/* The sieve that is written for this kernel's instructions. */
const ckl_sieve *ckl_sieve_for(ckl_kernel kernel);

#endif
