/* Two choices and four slots: a bucket is one cache line, and its keys are one vector. Both buckets
 * are read at once, and no branch asks which holds the key, so the misses of many calls overlap. */
#include "table/table.h"

#if CKL_X86
#include <immintrin.h>

enum { SLOTS = 4, BUCKET_WORDS = 2 * SLOTS };

typedef struct {
    uint64_t *first, *second;
} bucket_pair;

CKL_TARGET_AVX2 CKL_INLINE bucket_pair find_pair(const ckl_engine *engine, uint64_t key) {
    uint64_t buckets[2];
    ckl_hash_pair(&engine->hashing, key, buckets);
    return (bucket_pair){engine->words + buckets[0] * BUCKET_WORDS,
                         engine->words + buckets[1] * BUCKET_WORDS};
}

CKL_TARGET_AVX2 CKL_INLINE unsigned bucket_matches(const uint64_t *keys, __m256i wanted) {
    const __m256i equal = _mm256_cmpeq_epi64(_mm256_load_si256((const __m256i *)keys), wanted);
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal));
}

/* Bits 0 to 3 stand for the first bucket's slots that hold the word, and 4 to 7 for the second's.
 */
CKL_TARGET_AVX2 CKL_INLINE unsigned matches(const bucket_pair *pair, uint64_t word) {
    const __m256i wanted = _mm256_set1_epi64x((long long)word);
    return bucket_matches(pair->first, wanted) + (bucket_matches(pair->second, wanted) << SLOTS);
}

/* The value of the first slot that matches. Its key is SLOTS words earlier. */
CKL_TARGET_AVX2 CKL_INLINE uint64_t *first_value(const bucket_pair *pair, unsigned mask) {
    const uint64_t index = _tzcnt_u32(mask);
    uint64_t *base = pair->first + SLOTS;
    /* Compilers turn a conditional here into a branch that is wrong half the time. */
    __asm__("cmp $4, %1\n\tcmovae %2, %0" : "+r"(base) : "r"(index), "r"(pair->second) : "cc");
    return base + index;
}

CKL_TARGET_AVX2 CKL_INLINE bool get_from(const ckl_table *table, bucket_pair pair, uint64_t key,
                                         uint64_t *value) {
    const ckl_engine *engine = &table->engine;
    const unsigned mask = matches(&pair, key);
    if (!mask)
        return engine->stashed ? ckl_table_get_plain(table, key, value) : false;
    if (__builtin_expect(key == engine->vacant, 0))
        return false;
    if (value)
        *value = *first_value(&pair, mask);
    return true;
}

CKL_TARGET_AVX2 bool ckl_table_get_avx2(const ckl_table *table, uint64_t key, uint64_t *value) {
    return get_from(table, find_pair(&table->engine, key), key, value);
}

/* A ring holds the buckets that are on their way from memory. */
CKL_TARGET_AVX2 size_t ckl_table_get_many_avx2(const ckl_table *table, const uint64_t *keys,
                                               size_t count, uint64_t *values, bool *found) {
    bucket_pair ring[CKL_LOOK_AHEAD];
    size_t present = 0;
    for (size_t next = 0; next < count + CKL_LOOK_AHEAD; next++) {
        bucket_pair *pair = ring + next % CKL_LOOK_AHEAD;
        if (next >= CKL_LOOK_AHEAD) {
            const size_t i = next - CKL_LOOK_AHEAD;
            const bool is_there = get_from(table, *pair, keys[i], values ? values + i : NULL);
            if (found)
                found[i] = is_there;
            present += is_there;
        }
        if (next < count) {
            *pair = find_pair(&table->engine, keys[next]);
            __builtin_prefetch(pair->first);
            __builtin_prefetch(pair->second);
        }
    }
    return present;
}

CKL_TARGET_AVX2 ckl_status ckl_table_put_avx2(ckl_table *table, uint64_t key, uint64_t value,
                                              ckl_error *error) {
    ckl_engine *engine = &table->engine;
    if (key == engine->vacant)
        return ckl_table_put_plain(table, key, value, error);
    for (size_t i = 0; i < engine->stashed; i++) /* a call here would cost every put a frame */
        if (engine->stash[i].key == key)
            return ckl_table_put_plain(table, key, value, error);
    const bucket_pair pair = find_pair(engine, key);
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
