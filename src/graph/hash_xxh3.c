/* XXH3 of the key's eight little-endian bytes. Seeds are full random words, because small seeds
 * give related outputs on small keys. */
#include "graph/hash.h"

#include "base/cpu.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

CKL_INLINE uint32_t hash_one(const ckl_hash_function *function, uint64_t key) {
    const uint64_t bytes = ckl_little_endian(key);
    return ckl_hash_scale(XXH3_64bits_withSeed(&bytes, sizeof bytes, function->words[0]),
                          function->range);
}

CKL_DEFINE_APPLY(hash_one)

const ckl_hash_family ckl_hash_xxh3 = {"xxh3", "XXH3 with a random seed", 1, 0, apply};
