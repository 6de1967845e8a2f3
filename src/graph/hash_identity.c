/* No mixing at all. The key is cut into digits, lowest first, one for each draw: what a table
 * does when it splits one hash value, and that value is the key. */
#include "graph/hash.h"

CKL_INLINE uint32_t hash_one(const ckl_hash_function *function, uint64_t key) {
    return (uint32_t)(key / function->earlier_ranges % function->range);
}

CKL_DEFINE_APPLY(hash_one)

const ckl_hash_family ckl_hash_identity = {"identity", "the key's own digits, lowest first", 0, 0,
                                           apply};
