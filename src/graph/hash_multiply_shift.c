/* Multiply-shift (Dietzfelbinger et al. 1997): the high bits of the key times a random odd word. */
#include "graph/hash.h"

CKL_INLINE uint32_t hash_one(const ckl_hash_function *function, uint64_t key) {
    return ckl_hash_scale((function->words[0] | 1) * key, function->range);
}

CKL_DEFINE_APPLY(hash_one)

const ckl_hash_family ckl_hash_multiply_shift = {
    "multiply-shift", "the high bits of the key times an odd number", 1, 0, apply};
