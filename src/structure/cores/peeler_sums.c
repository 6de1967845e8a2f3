/* Peeling to the 2-core with one 64-bit word per bucket and no lists.
 *
 * Each end of a key adds a term to its bucket's word: 1 in the low bits, which so count the degree,
 * and above them what is needed to delete the key. A word of degree 1 is that one term, however the
 * upper bits wrapped on the way, and a word of degree 0 is 0.
 *
 *     pairs     other bucket (32 bits)                       degree (32)
 *     triples   next bucket (28)    the one after it (28)    degree (8)
 *     keys      the key's number (32)                        degree (32)
 *
 * The first two never read the graph again. Only the triples' fields can be too small. */
#include "structure/cores/peeler.h"

#include <string.h>

enum { BY_KEY = 0, PAIRS = 2, TRIPLES = 3, TRIPLE_BUCKET_BITS = 28 };

CKL_INLINE uint32_t degree_of(uint64_t word, int form) {
    return form == TRIPLES ? (uint8_t)word : (uint32_t)word;
}

CKL_INLINE uint64_t single_term(uint32_t value) {
    return (uint64_t)value << 32 | 1;
}

CKL_INLINE uint64_t triple_term(uint32_t next, uint32_t after) {
    return (uint64_t)next << 36 | (uint64_t)after << 8 | 1;
}

CKL_INLINE uint32_t next_of(uint64_t term, int form) {
    return (uint32_t)(term >> (form == TRIPLES ? 36 : 32));
}

CKL_INLINE uint32_t after_of(uint64_t term) {
    return (uint32_t)(term >> 8) & ((1u << TRIPLE_BUCKET_BITS) - 1);
}

CKL_INLINE uint64_t term_of(const uint32_t *buckets, uint32_t key, uint32_t end, int form) {
    if (form == TRIPLES)
        return triple_term(buckets[(end + 1) % 3], buckets[(end + 2) % 3]);
    return single_term(form == PAIRS ? buckets[end ^ 1] : key);
}

CKL_INLINE uint32_t size_of(const ckl_graph *graph, uint32_t key, int form) {
    return form == BY_KEY ? ckl_key_size(graph, key) : (uint32_t)form;
}

CKL_INLINE ckl_status load(ckl_peeler *peeler, int form, ckl_error *error) {
    const ckl_graph graph = *peeler->graph;
    if (form == TRIPLES && graph.buckets > 1u << TRIPLE_BUCKET_BITS) {
        peeler->overflowed = true;
        return CKL_OK;
    }
    uint64_t *restrict sums = ckl_scratch_get(&peeler->bucket_memory, graph.buckets, sizeof *sums);
    if (!sums)
        return ckl_no_memory(error);
    memset(sums, 0, graph.buckets * sizeof *sums);
    const size_t ends = ckl_graph_ends(&graph), ahead = (size_t)4 * CKL_AHEAD;
    const size_t prefetched = graph.buckets > CKL_CACHED_BUCKETS && ends > ahead ? ends - ahead : 0;
    size_t first = 0;
    bool wrapped = false;
    for (uint32_t key = 0; key < graph.keys; key++) {
        const uint32_t *buckets = graph.ends + first, size = size_of(&graph, key, form);
        first += size;
#pragma GCC unroll 3
        for (uint32_t end = 0; end < size; end++) {
            if (first <= prefetched)
                __builtin_prefetch(&sums[buckets[end + ahead]], 1);
            const uint64_t word = sums[buckets[end]] += term_of(buckets, key, end, form);
            wrapped |= form == TRIPLES && degree_of(word, form) == 0;
        }
    }
    peeler->sums = sums;
    peeler->overflowed = wrapped;
    return CKL_OK;
}

CKL_INLINE void seed(ckl_peeler *peeler, int form) {
    assert(peeler->k <= 2 && !peeler->overflowed);
    const uint64_t *sums = peeler->sums;
    uint32_t *queue = peeler->queue, length = 0;
    for (uint32_t bucket = 0, k = peeler->k, count = peeler->graph->buckets; bucket < count;
         bucket++)
        length = ckl_enqueue_if(degree_of(sums[bucket], form) < k, queue, length, bucket);
    peeler->deleted = length;
}

/* Subtracts a term if `live` is 1 and nothing if it is 0. Returns the queue's new length. */
CKL_INLINE uint32_t subtract(uint64_t *sums, uint32_t bucket, uint64_t term, uint64_t live,
                             uint32_t *queue, uint32_t length, int form) {
    const uint64_t word = sums[bucket] -= term & -live;
    return ckl_enqueue_if((degree_of(word, form) == 1) & live, queue, length, bucket);
}

/* A queued bucket may have lost its key since. No branch can predict that, so such a bucket goes
 * through the same steps and subtracts nothing from bucket 0. */
CKL_INLINE void round_by_ends(ckl_peeler *peeler, uint32_t first, uint32_t past, int form) {
    uint64_t *sums = peeler->sums;
    uint32_t *queue = peeler->queue, length = peeler->deleted, edges = peeler->edges;
    const bool prefetches = peeler->graph->buckets > CKL_CACHED_BUCKETS;
    for (uint32_t i = first; i < past; i++) {
        if (prefetches && i + 2 * CKL_AHEAD < length) {
            __builtin_prefetch(&sums[queue[i + 2 * CKL_AHEAD]], 1);
            const uint64_t soon = sums[queue[i + CKL_AHEAD]];
            __builtin_prefetch(&sums[next_of(soon, form)], 1);
            if (form == TRIPLES)
                __builtin_prefetch(&sums[after_of(soon)], 1);
        }
        const uint32_t bucket = queue[i];
        const uint64_t term = sums[bucket], live = term & 1;
        assert(degree_of(term, form) == 1 || term == 0);
        const uint32_t next = next_of(term, form), after = after_of(term);
        sums[bucket] = 0;
        edges -= (uint32_t)live;
        if (form == PAIRS) {
            length = subtract(sums, next, single_term(bucket), live, queue, length, form);
        } else {
            length = subtract(sums, next, triple_term(after, bucket), live, queue, length, form);
            length = subtract(sums, after, triple_term(bucket, next), live, queue, length, form);
        }
    }
    peeler->deleted = length;
    peeler->edges = edges;
}

CKL_INLINE void delete_key(ckl_peeler *peeler, uint32_t key, int form) {
    const uint32_t *buckets = ckl_key_buckets(peeler->graph, key);
    uint32_t length = peeler->deleted;
    for (uint32_t end = 0, size = size_of(peeler->graph, key, form); end < size; end++)
        length = subtract(peeler->sums, buckets[end], term_of(buckets, key, end, form), 1,
                          peeler->queue, length, form);
    peeler->deleted = length;
    peeler->edges--;
}

/* Each step towards a key's other buckets is a cache miss, so each is asked for in turn. A bucket
 * that has lost its key names key 0. */
CKL_INLINE void prefetch_by_key(const ckl_graph *graph, const uint64_t *sums,
                                const uint32_t *queued) {
    __builtin_prefetch(&sums[queued[(size_t)2 * CKL_AHEAD]]);
    if (!graph->arity)
        __builtin_prefetch(&graph->offsets[next_of(sums[queued[3 * CKL_AHEAD / 2]], BY_KEY)]);
    __builtin_prefetch(ckl_key_buckets(graph, next_of(sums[queued[CKL_AHEAD]], BY_KEY)));
    const uint32_t key = next_of(sums[queued[CKL_AHEAD / 2]], BY_KEY);
    const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
    for (uint32_t end = 0; end < CKL_MIN(size, CKL_AHEAD); end++)
        __builtin_prefetch(&sums[buckets[end]], 1);
}

static void round_keys(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    const bool prefetches = peeler->graph->buckets > CKL_CACHED_BUCKETS && peeler->edges > 0;
    for (uint32_t i = first; i < past; i++) {
        if (prefetches && i + 2 * CKL_AHEAD < peeler->deleted)
            prefetch_by_key(peeler->graph, peeler->sums, peeler->queue + i);
        const uint64_t term = peeler->sums[peeler->queue[i]];
        if (term)
            delete_key(peeler, next_of(term, BY_KEY), BY_KEY);
    }
}

/* Once the queue is drained, a key is in the core just when none of its buckets is bare. */
CKL_INLINE void remove_key(ckl_peeler *peeler, uint32_t key, int form) {
    const uint32_t *buckets = ckl_key_buckets(peeler->graph, key);
    for (uint32_t end = 0; end < size_of(peeler->graph, key, form); end++)
        if (peeler->sums[buckets[end]] == 0)
            return;
    delete_key(peeler, key, form);
}

static void round_pairs(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    round_by_ends(peeler, first, past, PAIRS);
}

static void round_triples(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    round_by_ends(peeler, first, past, TRIPLES);
}

/* The compiler makes one copy of the code for each form. */
#define KERNEL(name, form, round_of_form)                                                          \
    static ckl_status load_##form(ckl_peeler *peeler, ckl_error *error) {                          \
        return load(peeler, form, error);                                                          \
    }                                                                                              \
    static void seed_##form(ckl_peeler *peeler) {                                                  \
        seed(peeler, form);                                                                        \
    }                                                                                              \
    static void remove_##form(ckl_peeler *peeler, uint32_t key) {                                  \
        remove_key(peeler, key, form);                                                             \
    }                                                                                              \
    const ckl_peeling_kernel name = {.load = load_##form,                                          \
                                     .seed = seed_##form,                                          \
                                     .round = (round_of_form),                                     \
                                     .remove = remove_##form}

KERNEL(ckl_peel_pair_sums, PAIRS, round_pairs);
KERNEL(ckl_peel_triple_sums, TRIPLES, round_triples);
KERNEL(ckl_peel_key_sums, BY_KEY, round_keys);
