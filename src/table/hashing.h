/* How the live table turns a key into its buckets. */
#ifndef CKL_TABLE_HASHING_H
#define CKL_TABLE_HASHING_H

#include "graph/choices.h"

/* Choice j picks one of the size[j] buckets from start[j]. */
typedef struct {
    uint64_t seed;
    uint32_t choices;
    ckl_table_hash *function; /* NULL: the built-in one */
    void *context;
    uint32_t start[CKL_MAX_CHOICES], size[CKL_MAX_CHOICES];
} ckl_hashing;

CKL_INLINE uint64_t ckl_folded_product(uint64_t left, uint64_t right) {
    const ckl_u128 product = (ckl_u128)left * right;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* One round would leave the lattice of consecutive or strided keys in the graph. The multipliers
 * are the fractional bits of the golden ratio and of the square root of 3. */
CKL_INLINE uint64_t ckl_scramble(uint64_t word) {
    return ckl_folded_product(ckl_folded_product(word, 0x9e3779b97f4a7c15u), 0xbb67ae8584caa73bu);
}

/* Reads `fraction` as a number in [0, 1), takes its leading digit in base `size` and leaves the
 * rest. Two digits of 31 bits fit one hash value. */
CKL_INLINE uint32_t ckl_take_digit(uint64_t *fraction, uint32_t size) {
    const ckl_u128 product = (ckl_u128)*fraction * size;
    *fraction = (uint64_t)product;
    return (uint32_t)(product >> 64);
}

/* The first two buckets under the built-in function. */
CKL_INLINE void ckl_hash_pair(const ckl_hashing *hashing, uint64_t key, uint32_t buckets[2]) {
    uint64_t fraction = ckl_scramble(key ^ hashing->seed);
    buckets[0] = ckl_take_digit(&fraction, hashing->size[0]);
    buckets[1] = ckl_take_digit(&fraction, hashing->size[1]) + hashing->start[1];
}

void ckl_hash_buckets(const ckl_hashing *hashing, uint64_t key, uint32_t *buckets);

/* Subtables are as equal as possible, the first ones larger, as in the `partite` model. */
void ckl_hashing_divide(ckl_hashing *hashing, uint32_t buckets, bool subtables);

#endif
