/* Two choices and four slots: a bucket is one cache line, and its keys are one vector. Both buckets
 * are read at once, and no branch asks which holds the key, so the misses of many calls overlap. */
#include "table/table.h"

#if CKL_X86
#include <immintrin.h>

enum { SLOTS = 4, BUCKET_WORDS = 2 * SLOTS };

typedef struct {
    uint64_t *first, *second;
    __m256i first_keys, second_keys;
} bucket_pair;

CKL_TARGET_AVX2 CKL_INLINE bucket_pair read_pair(const ckl_engine *engine, uint64_t key) {
    uint32_t buckets[2];
    ckl_hash_pair(&engine->hashing, key, buckets);
    uint64_t *first = engine->words + (size_t)buckets[0] * BUCKET_WORDS;
    uint64_t *second = engine->words + (size_t)buckets[1] * BUCKET_WORDS;
    return (bucket_pair){first, second, _mm256_load_si256((const __m256i *)first),
                         _mm256_load_si256((const __m256i *)second)};
}

/* Bits 0 to 3 stand for the first bucket's slots that hold the word, and 4 to 7 for the second's. */
CKL_TARGET_AVX2 CKL_INLINE unsigned matches(const bucket_pair *pair, uint64_t word) {
    const __m256i wanted = _mm256_set1_epi64x((long long)word);
    const __m256d first = _mm256_castsi256_pd(_mm256_cmpeq_epi64(pair->first_keys, wanted));
    const __m256d second = _mm256_castsi256_pd(_mm256_cmpeq_epi64(pair->second_keys, wanted));
    return (unsigned)(_mm256_movemask_pd(first) + (_mm256_movemask_pd(second) << SLOTS));
}

/* The value of the first slot that matches. Its key is SLOTS words earlier. */
CKL_TARGET_AVX2 CKL_INLINE uint64_t *first_value(const bucket_pair *pair, unsigned mask) {
    const uint64_t index = _tzcnt_u32(mask);
    uint64_t *base = pair->first + SLOTS;
    /* Compilers turn a conditional here into a branch that is wrong half the time. */
    __asm__("cmp $4, %1\n\tcmovae %2, %0" : "+r"(base) : "r"(index), "r"(pair->second) : "cc");
    return base + index;
}

CKL_TARGET_AVX2 bool ckl_table_get_avx2(const ckl_table *table, uint64_t key, uint64_t *value) {
    const ckl_engine *engine = &table->engine;
    const bucket_pair pair = read_pair(engine, key);
    const unsigned mask = matches(&pair, key);
    if (!mask)
        return engine->stashed ? ckl_table_get_plain(table, key, value) : false;
    if (__builtin_expect(key == engine->vacant, 0))
        return false;
    if (value)
        *value = *first_value(&pair, mask);
    return true;
}

CKL_TARGET_AVX2 ckl_status ckl_table_put_avx2(ckl_table *table, uint64_t key, uint64_t value,
                                              ckl_error *error) {
    ckl_engine *engine = &table->engine;
    if (key == engine->vacant || (engine->stashed && ckl_engine_find_stashed(engine, key)))
        return ckl_table_put_plain(table, key, value, error);
    const bucket_pair pair = read_pair(engine, key);
    const unsigned present = matches(&pair, key), room = matches(&pair, engine->vacant);
    if (present) {
        *first_value(&pair, present) = value;
        return CKL_OK;
    }
    if (!room || ckl_table_keys(table) >= table->capacity)
        return ckl_table_add(table, key, value, error);
    uint64_t *stored = first_value(&pair, room);
    stored[-SLOTS] = key;
    *stored = value;
    engine->placed++;
    engine->accesses += 1 + _tzcnt_u32(room) / SLOTS;
    return CKL_OK;
}
#endif
