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
    uint64_t start[CKL_MAX_CHOICES], size[CKL_MAX_CHOICES];
} ckl_hashing;

/* Leaves the product's low half in `word`, and returns its high half. Out of cache, a look-up's
 * length decides how many overlap, and GCC doubles that of this step with moves. A factor in memory
 * needs none. */
CKL_INLINE uint64_t ckl_multiply_wide(uint64_t *word, const uint64_t *factor) {
    uint64_t low = *word, high;
#if defined(__x86_64__)
    __asm__("mulq %2" : "+a"(low), "=d"(high) : "m"(*factor) : "cc");
#else
    high = (uint64_t)((ckl_u128)low * *factor >> 64);
    low *= *factor;
#endif
    *word = low;
    return high;
}

CKL_INLINE uint64_t ckl_folded_product(uint64_t word, const uint64_t *factor) {
    const uint64_t high = ckl_multiply_wide(&word, factor);
    return word ^ high;
}

/* One round would leave the lattice of consecutive or strided keys in the graph. The multipliers
 * are the fractional bits of the golden ratio and of the square root of 3. */
CKL_INLINE uint64_t ckl_scramble(uint64_t word) {
    static const uint64_t factors[2] = {0x9e3779b97f4a7c15u, 0xbb67ae8584caa73bu};
    return ckl_folded_product(ckl_folded_product(word, &factors[0]), &factors[1]);
}

/* The built-in function. */
CKL_INLINE uint64_t ckl_hash_value(const ckl_hashing *hashing, uint64_t key) {
    return ckl_scramble(key ^ hashing->seed);
}

/* The byte of a hash value that says least about its buckets. Never 0, which is a free slot's. */
CKL_INLINE uint8_t ckl_hash_tag(uint64_t hash) {
    return (uint8_t)hash ? (uint8_t)hash : 1;
}

/* The first two buckets of a hash value. It is read as a fraction, and each multiplication takes
 * its leading digit in base `size`. Two digits of 31 bits fit one value. */
CKL_INLINE void ckl_hash_pair(const ckl_hashing *hashing, uint64_t fraction, uint64_t buckets[2]) {
    buckets[0] = ckl_multiply_wide(&fraction, &hashing->size[0]);
    buckets[1] = ckl_multiply_wide(&fraction, &hashing->size[1]) + hashing->start[1];
}

/* Writes the key's bucket for each choice. */
void ckl_hash_buckets(const ckl_hashing *hashing, uint64_t key, uint32_t *buckets);

/* Subtables are as equal as possible, the first ones larger, as in the `partite` model. */
void ckl_hashing_divide(ckl_hashing *hashing, uint32_t buckets, bool subtables);

#endif
