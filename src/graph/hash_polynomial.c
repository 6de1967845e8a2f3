/* A random polynomial modulo the prime 2^89 - 1, then modulo the range (Carter and Wegman).
 * The prime exceeds every key, so degree d is (d + 1)-independent on all of them. */
#include "graph/hash.h"

enum { BITS = 89 };
#define PRIME (((ckl_u128)1 << BITS) - 1)

static ckl_u128 reduce(ckl_u128 value) {
    value = (value & PRIME) + (value >> BITS);
    return value >= PRIME ? value - PRIME : value;
}

static ckl_u128 multiply(ckl_u128 value, uint64_t key) {
    const ckl_u128 low = (ckl_u128)(uint64_t)value * key;
    const ckl_u128 high = (value >> 64) * key + (low >> 64);
    return reduce((uint64_t)low + (high << 64 & PRIME) + (high >> (BITS - 64)));
}

CKL_INLINE uint32_t hash_one(const ckl_hash_function *function, uint64_t key) {
    ckl_u128 value = 0;
    for (size_t term = 0; term <= function->degree; term++) {
        const uint64_t *words = function->words + 2 * term;
        const ckl_u128 coefficient = ((ckl_u128)words[1] << 64 | words[0]) & PRIME;
        value = reduce(multiply(value, key) + coefficient);
    }
    return (uint32_t)(value % function->range);
}

CKL_DEFINE_APPLY(hash_one)

const ckl_hash_family ckl_hash_polynomial = {
    "polynomial", "a polynomial of --degree D modulo 2^89 - 1", 2, 2, apply};
