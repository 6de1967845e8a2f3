/* Two choices and four slots: a bucket is one cache line, and its keys are one vector. A key's
 * eight slots are its places: 0 to 3 in its first bucket, and 4 to 7 in its second.
 *
 * A get or put asks the tags first, and most need no more. Out of cache its time follows its
 * length, since that decides how many calls overlap. So no branch asks which bucket holds the key,
 * and the rare cases are tail calls, which need no frame. */
#include "table/table.h"

#if CKL_X86
#include <immintrin.h>
#include <string.h>

#define OUT_OF_LINE CKL_TARGET_AVX2 __attribute__((noinline)) static

enum { SLOTS = 4, PLACES = 2 * SLOTS, BUCKET_WORDS = 2 * SLOTS };

/* Where a key may be, and its tag there. */
typedef struct {
    __m128i tag; /* ckl_hash_tag, in the lowest byte */
    uint64_t buckets[2];
} address;

CKL_TARGET_AVX2 CKL_INLINE address address_of(const ckl_engine *engine, uint64_t key) {
    const uint64_t hash = ckl_hash_value(&engine->hashing, key);
    address at;
    at.tag = _mm_max_epu8(_mm_cvtsi32_si128((int)hash), _mm_cvtsi32_si128(1));
    ckl_hash_pair(&engine->hashing, hash, at.buckets);
    return at;
}

CKL_INLINE uint64_t *keys_of(const ckl_engine *engine, uint64_t bucket) {
    return engine->words + bucket * BUCKET_WORDS;
}

CKL_INLINE uint8_t *tags_of(const ckl_engine *engine, uint64_t bucket) {
    return engine->tags + bucket * SLOTS;
}

/* Keeps an index whole, where GCC would scale each of its terms. */
CKL_INLINE uint64_t whole(uint64_t index) {
    __asm__("" : "+r"(index));
    return index;
}

CKL_INLINE void fetch(const ckl_engine *engine, uint64_t bucket) {
    __builtin_prefetch(engine->words + whole(bucket * BUCKET_WORDS));
}

typedef struct {
    uint64_t *first, *second;
} bucket_pair;

CKL_INLINE bucket_pair pair_at(const ckl_engine *engine, const address *at) {
    return (bucket_pair){keys_of(engine, at->buckets[0]), keys_of(engine, at->buckets[1])};
}

CKL_TARGET_AVX2 CKL_INLINE bucket_pair find_pair(const ckl_engine *engine, uint64_t key) {
    const address at = address_of(engine, key);
    return pair_at(engine, &at);
}

/* The place's value. Its key is SLOTS words earlier. */
CKL_INLINE uint64_t *value_at(bucket_pair pair, uint64_t place) {
    uint64_t *base = pair.first + SLOTS;
    /* Compilers turn a conditional here into a branch that is wrong half the time. */
    __asm__("cmp $4, %1\n\tcmovae %2, %0" : "+r"(base) : "r"(place), "r"(pair.second) : "cc");
    return base + place;
}

CKL_INLINE int tag_word(const ckl_engine *engine, uint64_t bucket) {
    int word;
    memcpy(&word, tags_of(engine, bucket), SLOTS);
    return word;
}

/* The places' tags, and then zeros. */
CKL_TARGET_AVX2 CKL_INLINE __m128i tags_at(const ckl_engine *engine, const address *at) {
    return _mm_insert_epi32(_mm_cvtsi32_si128(tag_word(engine, at->buckets[0])),
                            tag_word(engine, at->buckets[1]), 1);
}

CKL_TARGET_AVX2 CKL_INLINE uint64_t equal_bytes(__m128i a, __m128i b) {
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(a, b));
}

CKL_TARGET_AVX2 CKL_INLINE unsigned slots_holding(const uint64_t *keys, __m256i wanted) {
    const __m256i equal = _mm256_cmpeq_epi64(_mm256_load_si256((const __m256i *)keys), wanted);
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal));
}

/* A bit for each place that holds the word. */
CKL_TARGET_AVX2 CKL_INLINE unsigned places_holding(bucket_pair pair, uint64_t word) {
    const __m256i wanted = _mm256_set1_epi64x((long long)word);
    return slots_holding(pair.first, wanted) + (slots_holding(pair.second, wanted) << SLOTS);
}

CKL_INLINE bool get_from_stash(const ckl_table *table, uint64_t key, uint64_t *value) {
    return table->engine.stashed ? ckl_table_get_plain(table, key, value) : false;
}

CKL_TARGET_AVX2 bool ckl_table_get_avx2(const ckl_table *table, uint64_t key, uint64_t *value) {
    const ckl_engine *engine = &table->engine;
    const address at = address_of(engine, key);
    uint64_t alike = equal_bytes(tags_at(engine, &at), _mm_broadcastb_epi8(at.tag));
    for (; alike; alike &= alike - 1) {
        /* Where hits are predicted, both buckets are on their way before the tags have come. */
        const bucket_pair pair = pair_at(engine, &at);
        __builtin_prefetch(pair.first + SLOTS);
        __builtin_prefetch(pair.second);
        const uint64_t *stored = value_at(pair, _tzcnt_u64(alike));
        if (__builtin_expect(stored[-SLOTS] == key, 1)) {
            if (value)
                *value = *stored;
            return true;
        }
    }
    return get_from_stash(table, key, value);
}

CKL_TARGET_AVX2 CKL_INLINE bool get_by_keys(const ckl_table *table, bucket_pair pair, uint64_t key,
                                            uint64_t *value) {
    const ckl_engine *engine = &table->engine;
    const unsigned present = places_holding(pair, key);
    if (!present)
        return get_from_stash(table, key, value);
    if (__builtin_expect(key == engine->vacant, 0))
        return false;
    if (value)
        *value = *value_at(pair, _tzcnt_u64(present));
    return true;
}

/* A ring holds the buckets that are on their way from memory, which leaves tags little to save. */
CKL_TARGET_AVX2 size_t ckl_table_get_many_avx2(const ckl_table *table, const uint64_t *keys,
                                               size_t count, uint64_t *values, bool *found) {
    bucket_pair ring[CKL_LOOK_AHEAD];
    size_t present = 0;
    for (size_t next = 0; next < count + CKL_LOOK_AHEAD; next++) {
        bucket_pair *pair = ring + next % CKL_LOOK_AHEAD;
        if (next >= CKL_LOOK_AHEAD) {
            const size_t i = next - CKL_LOOK_AHEAD;
            const bool is_there = get_by_keys(table, *pair, keys[i], values ? values + i : NULL);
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

CKL_INLINE void write_slot(const ckl_engine *engine, uint64_t bucket, uint64_t slot, ckl_item item,
                           uint8_t tag) {
    const uint64_t index = whole(bucket * SLOTS + slot), word = index + bucket * SLOTS;
    uint64_t *key = engine->words + whole(word);
    engine->tags[index] = tag;
    key[0] = item.key;
    key[SLOTS] = item.value;
}

/* Whether any two of the six buckets are the same. */
CKL_TARGET_AVX2 CKL_INLINE bool has_repeat(const uint32_t others[SLOTS], const uint64_t pair[2]) {
    const __m128i all =
        _mm_setr_epi32((int)others[0], (int)others[1], (int)others[2], (int)others[3]);
    __m128i equal = _mm_cmpeq_epi32(all, _mm_set1_epi32((int)pair[0]));
    equal = _mm_or_si128(equal, _mm_cmpeq_epi32(all, _mm_set1_epi32((int)pair[1])));
    equal = _mm_or_si128(equal, _mm_cmpeq_epi32(all, _mm_alignr_epi8(all, all, 4)));
    equal = _mm_or_si128(equal, _mm_cmpeq_epi32(all, _mm_alignr_epi8(all, all, 8)));
    return pair[0] == pair[1] || !_mm_testz_si128(equal, equal);
}

/* Both buckets are full. Most breadth-first searches end by moving a key of the first, so those
 * four are tried at once. Whatever would make the search count differently is left to it. */
OUT_OF_LINE ckl_status put_with_one_move(ckl_table *table, uint64_t key, uint64_t value,
                                         ckl_error *error) {
    ckl_engine *engine = &table->engine;
    if (engine->policy.strategy != &ckl_strategy_bfs || engine->policy.max_moves == 0)
        return ckl_table_add(table, key, value, error);
    const address at = address_of(engine, key);
    const uint64_t first = at.buckets[0], *keys = keys_of(engine, first);
    uint32_t others[SLOTS];
#pragma GCC unroll 4
    for (unsigned slot = 0; slot < SLOTS; slot++) {
        const address its = address_of(engine, keys[slot]);
        others[slot] = (uint32_t)(its.buckets[0] ^ its.buckets[1] ^ first);
        fetch(engine, others[slot]);
    }
    const __m128i tags = _mm_setr_epi32(tag_word(engine, others[0]), tag_word(engine, others[1]),
                                        tag_word(engine, others[2]), tag_word(engine, others[3]));
    const uint64_t room = equal_bytes(tags, _mm_setzero_si128());
    if (!room || has_repeat(others, at.buckets))
        return ckl_table_add(table, key, value, error);
    const uint64_t moved = _tzcnt_u64(room) / SLOTS, free_slot = _tzcnt_u64(room) % SLOTS;
    engine->evictions++;
    write_slot(engine, others[moved], free_slot, (ckl_item){keys[moved], keys[SLOTS + moved]},
               tags_of(engine, first)[moved]);
    write_slot(engine, first, moved, (ckl_item){key, value}, (uint8_t)_mm_extract_epi8(at.tag, 0));
    engine->placed++;
    engine->accesses += 2 + (moved + 1); /* the key's own buckets, and the others up to this one */
    return CKL_OK;
}

/* Fills a free place, taken modulo PLACES. Bit 2 picks the bucket, and counts a second access. */
CKL_TARGET_AVX2 CKL_INLINE ckl_status put_at(ckl_engine *engine, const address *at, uint64_t place,
                                             ckl_item item) {
    uint64_t bucket = at->buckets[0];
    __asm__("bt $2, %2\n\tcmovc %3, %0\n\tadcq $1, %1"
            : "+r"(bucket), "+m"(engine->accesses)
            : "r"(place), "r"(at->buckets[1])
            : "cc");
    write_slot(engine, bucket, place % SLOTS, item, (uint8_t)_mm_extract_epi8(at->tag, 0));
    engine->placed++;
    return CKL_OK;
}

/* For what the tags cannot settle: a tag that another key shares, or no plain addition. */
OUT_OF_LINE ckl_status put_by_keys(ckl_table *table, uint64_t key, uint64_t value,
                                   ckl_error *error) {
    ckl_engine *engine = &table->engine;
    if (key == engine->vacant)
        return ckl_table_put_plain(table, key, value, error);
    for (size_t i = 0; i < engine->stashed; i++) /* a call here would cost a frame */
        if (engine->stash[i].key == key)
            return ckl_table_put_plain(table, key, value, error);
    const address at = address_of(engine, key);
    const bucket_pair pair = pair_at(engine, &at);
    const unsigned present = places_holding(pair, key);
    if (present) {
        *value_at(pair, _tzcnt_u64(present)) = value;
        return CKL_OK;
    }
    if (ckl_table_keys(table) >= table->capacity || engine->search.any_closed)
        return ckl_table_add(table, key, value, error);
    const unsigned room = places_holding(pair, engine->vacant);
    if (!room)
        return put_with_one_move(table, key, value, error);
    return put_at(engine, &at, _tzcnt_u64(room), (ckl_item){key, value});
}

/* Whether a key that is in neither bucket is surely new, and needs nothing but a slot. A search
 * counts no access to a closed bucket, so any such leaves the work to it. */
CKL_INLINE bool is_plain_addition(const ckl_table *table, uint64_t key) {
    const ckl_engine *engine = &table->engine;
    return key != engine->vacant && !engine->stashed && engine->placed < table->capacity &&
           !engine->search.any_closed;
}

CKL_TARGET_AVX2 ckl_status ckl_table_put_avx2(ckl_table *table, uint64_t key, uint64_t value,
                                              ckl_error *error) {
    ckl_engine *engine = &table->engine;
    const address at = address_of(engine, key);
    const __m128i tags = tags_at(engine, &at);
    fetch(engine, at.buckets[0]);
    fetch(engine, at.buckets[1]);
    /* Bits 0 to 7 stand for the places with this tag, and 8 to 15 for the free ones. */
    const __m128i tag_then_free = _mm_shuffle_epi8(at.tag, _mm_set_epi64x(-1, 0));
    const uint64_t lowest = _tzcnt_u64(equal_bytes(_mm_unpacklo_epi64(tags, tags), tag_then_free));
    if (__builtin_expect(lowest < PLACES, 0)) {
        uint64_t *stored = value_at(pair_at(engine, &at), lowest);
        if (stored[-SLOTS] != key)
            return put_by_keys(table, key, value, error);
        *stored = value;
        return CKL_OK;
    }
    if (__builtin_expect(!is_plain_addition(table, key), 0))
        return put_by_keys(table, key, value, error);
    if (lowest >= PLACES + PLACES) /* no bit is set, so both buckets are full */
        return put_with_one_move(table, key, value, error);
    return put_at(engine, &at, lowest, (ckl_item){key, value});
}
#endif
