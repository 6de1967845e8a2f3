/* Hash families. Each draw of each trial gets its own function, chosen by random words. */
#ifndef CKL_GRAPH_HASH_H
#define CKL_GRAPH_HASH_H

#include "graph/model.h"

enum { CKL_DEFAULT_DEGREE = 2, CKL_MAX_DEGREE = 255 };

typedef struct {
    const uint64_t *words; /* the function's random parameters */
    uint32_t degree;
    uint32_t range;
    ckl_u128 earlier_ranges; /* the product of the key's earlier draws' ranges, at most 2^64 */
} ckl_hash_function;

struct ckl_hash_family {
    const char *name, *summary;
    uint32_t words, words_per_degree;
    /* Gives each key its value, which is below the range. */
    void (*apply)(const ckl_hash_function *function, const uint64_t *keys, size_t count,
                  uint32_t *values);
};

/* Defines a family's `apply` from its function of one key, which is then inlined. */
#define CKL_DEFINE_APPLY(hash_one)                                                                 \
    static void apply(const ckl_hash_function *function, const uint64_t *keys, size_t count,       \
                      uint32_t *values) {                                                          \
        const ckl_hash_function local = *function;                                                 \
        for (size_t i = 0; i < count; i++)                                                         \
            values[i] = hash_one(&local, keys[i]);                                                 \
    }

extern const ckl_hash_family ckl_hash_xxh3, ckl_hash_tabulation, ckl_hash_polynomial,
    ckl_hash_multiply_shift, ckl_hash_identity;

/* Ends with NULL. */
extern const ckl_hash_family *const ckl_hash_families[];

/* The family that --hash names. A refusal lists them. */
ckl_status ckl_hash_family_find(const char *name, const ckl_hash_family **family, ckl_error *error);

/* Scales a hash value to a range by its high bits. */
static inline uint32_t ckl_hash_scale(uint64_t hash, uint32_t range) {
    return (uint32_t)((ckl_u128)hash * range >> 64);
}

#endif
