/* Simple tabulation (Zobrist; Patrascu and Thorup 2012): a random word for each byte, xored. */
#include "graph/hash.h"

CKL_INLINE uint32_t hash_one(const ckl_hash_function *function, uint64_t key) {
    uint64_t hash = 0;
    for (size_t byte = 0; byte < 8; byte++, key >>= 8)
        hash ^= function->words[256 * byte + (key & 0xff)];
    return ckl_hash_scale(hash, function->range);
}

CKL_DEFINE_APPLY(hash_one)

const ckl_hash_family ckl_hash_tabulation = {"tabulation", "simple tabulation on 8 bytes", 8 * 256,
                                             0, apply};
