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

/* Whether any of the eight buckets repeats another, or one of the pair. */
CKL_TARGET_AVX2 CKL_INLINE bool has_repeat(const uint32_t others[2 * SLOTS],
                                           const uint64_t pair[2]) {
    const __m256i all =
        _mm256_setr_epi32((int)others[0], (int)others[1], (int)others[2], (int)others[3],
                          (int)others[4], (int)others[5], (int)others[6], (int)others[7]);
    const __m256i next_lane = _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 0);
    __m256i turned = all, equal = _mm256_cmpeq_epi32(all, _mm256_set1_epi32((int)pair[0]));
    equal = _mm256_or_si256(equal, _mm256_cmpeq_epi32(all, _mm256_set1_epi32((int)pair[1])));
#pragma GCC unroll 4
    for (int turn = 0; turn < SLOTS; turn++) {
        turned = _mm256_permutevar8x32_epi32(turned, next_lane);
        equal = _mm256_or_si256(equal, _mm256_cmpeq_epi32(all, turned));
    }
    return !_mm256_testz_si256(equal, equal);
}

/* Both buckets are full. Most breadth-first searches end one move away, so those eight buckets are
 * read at once. Whatever would make the search count differently is left to it. */
CKL_TARGET_AVX2 __attribute__((noinline)) static ckl_status
put_with_one_move(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error) {
    ckl_engine *engine = &table->engine;
    if (engine->policy.strategy != &ckl_strategy_bfs || engine->policy.max_moves == 0 ||
        engine->search.any_closed)
        return ckl_table_add(table, key, value, error);
    uint64_t pair[2];
    uint32_t others[2 * SLOTS];
    unsigned room = 0;
    ckl_hash_pair(&engine->hashing, key, pair);
#pragma GCC unroll 8
    for (unsigned i = 0; i < 2 * SLOTS; i++) {
        uint64_t its[2];
        ckl_hash_pair(&engine->hashing, engine->words[pair[i / SLOTS] * BUCKET_WORDS + i % SLOTS],
                      its);
        others[i] = (uint32_t)(its[0] ^ its[1] ^ pair[i / SLOTS]);
        const uint64_t last_key = engine->words[(size_t)others[i] * BUCKET_WORDS + SLOTS - 1];
        room |= (unsigned)(last_key == engine->vacant) << i;
    }
    if (!room || has_repeat(others, pair))
        return ckl_table_add(table, key, value, error);
    const unsigned moved = _tzcnt_u32(room);
    uint64_t *from = engine->words + pair[moved / SLOTS] * BUCKET_WORDS + moved % SLOTS;
    uint64_t *to = engine->words + (size_t)others[moved] * BUCKET_WORDS;
    to += _tzcnt_u32(bucket_matches(to, _mm256_set1_epi64x((long long)engine->vacant)));
    to[0] = from[0];
    to[SLOTS] = from[SLOTS];
    from[0] = key;
    from[SLOTS] = value;
    engine->placed++;
    engine->evictions++;
    engine->accesses += 3 + moved;
    return CKL_OK;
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
    if (ckl_table_keys(table) >= table->capacity)
        return ckl_table_add(table, key, value, error);
    if (!room)
        return put_with_one_move(table, key, value, error);
    uint64_t *stored = first_value(&pair, room);
    stored[-SLOTS] = key;
    *stored = value;
    engine->placed++;
    engine->accesses += 1 + _tzcnt_u32(room) / SLOTS;
    return CKL_OK;
}
#endif
