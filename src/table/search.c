#include "table/search.h"

#include "base/memory.h"

#include <string.h>

/* The set of seen buckets starts small for each search and is kept at most a quarter full. Some
 * buckets are queued ahead of the probes, so that their cache misses overlap: more with tags, which
 * leave only the long searches to this file. */
enum { FIRST_SEEN_BITS = 6, SEEN_PER_NODE = 4, LOOK_AHEAD = 3, LOOK_AHEAD_WITH_TAGS = 12 };

typedef struct {
    uint32_t count, room; /* nodes queued, and how many fit before the set must grow */
    uint32_t seen_bits;
} frontier;

static size_t closed_words(const ckl_engine *engine) {
    return engine->buckets / 64 + 1;
}

/* Whether the bucket is new to the set. */
CKL_INLINE bool mark_seen(uint32_t *seen, uint32_t bits, uint32_t bucket) {
    size_t at = (size_t)(bucket * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits));
    for (; seen[at] != CKL_NONE; at = (at + 1) & (((size_t)1 << bits) - 1))
        if (seen[at] == bucket)
            return false;
    seen[at] = bucket;
    return true;
}

CKL_INLINE ckl_status resize(ckl_search *search, frontier *queue, uint32_t bits, ckl_error *error) {
    const size_t size = (size_t)1 << bits;
    if (size > search->seen_capacity) {
        CKL_TRY(ckl_reserve(&search->nodes, &search->node_capacity, size / SEEN_PER_NODE,
                            sizeof *search->nodes, error));
        CKL_TRY(
            ckl_reserve(&search->seen, &search->seen_capacity, size, sizeof *search->seen, error));
    }
    uint32_t *const seen = search->seen;
    for (size_t at = 0; at < size; at += 16) /* pieces become vector stores, which start faster */
        memset(seen + at, 0xff, 16 * sizeof *seen);
    for (uint32_t node = 0; node < queue->count; node++)
        mark_seen(search->seen, bits, search->nodes[node].bucket);
    queue->seen_bits = bits;
    queue->room = (uint32_t)(size / SEEN_PER_NODE);
    return CKL_OK;
}

/* Queues those of the key's buckets that are new. `node` says how they are reached. */
CKL_INLINE ckl_status enqueue(ckl_engine *engine, frontier *queue, uint64_t key, uint32_t from,
                              ckl_search_node node, ckl_error *error) {
    ckl_search *search = &engine->search;
    ckl_key_choices options;
    ckl_engine_locate(engine, key, &options);
    if (options.count == 2 && from != CKL_NONE) {
        /* Which of the two is the other bucket is a coin toss, too dear to branch on. */
        options.hashed[0] = options.buckets[0] ^ options.buckets[1] ^ from;
        options.buckets = options.hashed;
        options.count = 1;
    }
    for (uint32_t choice = 0; choice < options.count; choice++) {
        node.bucket = options.buckets[choice];
        __builtin_prefetch(ckl_engine_bucket(engine, node.bucket));
        if (queue->count == queue->room)
            CKL_TRY(resize(search, queue, queue->seen_bits + 1, error));
        if (!ckl_search_is_closed(search, node.bucket) &&
            mark_seen(search->seen, queue->seen_bits, node.bucket))
            search->nodes[queue->count++] = node;
    }
    return CKL_OK;
}

CKL_INLINE ckl_status expand(ckl_engine *engine, frontier *queue, uint32_t parent,
                             ckl_error *error) {
    const ckl_search_node from = engine->search.nodes[parent];
    const uint64_t *keys = ckl_engine_bucket(engine, from.bucket);
    for (uint32_t slot = 0; slot < engine->slots; slot++) {
        const ckl_search_node node = {.parent = parent, .slot = slot, .depth = from.depth + 1};
        CKL_TRY(enqueue(engine, queue, keys[slot], from.bucket, node, error));
    }
    return CKL_OK;
}

static ckl_status close_queue(ckl_engine *engine, uint32_t count, ckl_error *error) {
    ckl_search *search = &engine->search;
    if (!search->closed && !(search->closed = ckl_alloc_zeroed(closed_words(engine), 8)))
        return ckl_no_memory(error);
    for (uint32_t node = 0; node < count; node++) {
        const uint32_t bucket = search->nodes[node].bucket;
        search->closed[bucket / 64] |= (uint64_t)1 << bucket % 64;
    }
    search->any_closed = true;
    return CKL_OK;
}

/* With CKL_PLACED, `found` is the first node whose bucket has room. */
CKL_INLINE ckl_status find_room(ckl_engine *engine, uint64_t key, uint64_t max_moves, bool counts,
                                ckl_outcome *outcome, uint32_t *found, ckl_error *error) {
    ckl_search *search = &engine->search;
    frontier queue = {0};
    CKL_TRY(resize(search, &queue, FIRST_SEEN_BITS, error));
    CKL_TRY(enqueue(engine, &queue, key, CKL_NONE, (ckl_search_node){.parent = CKL_NONE}, error));
    const uint32_t look_ahead = engine->tags ? LOOK_AHEAD_WITH_TAGS : LOOK_AHEAD;
    uint32_t expanded = 0;
    for (uint32_t probed = 0; probed < queue.count;) {
        for (; probed < queue.count; probed++) {
            const uint32_t bucket = search->nodes[probed].bucket;
            if (counts ? ckl_engine_probe(engine, key, bucket)
                       : ckl_engine_has_room(engine, bucket)) {
                *found = probed;
                *outcome = CKL_PLACED;
                return CKL_OK;
            }
        }
        while (expanded < probed && queue.count < probed + look_ahead &&
               search->nodes[expanded].depth < max_moves)
            CKL_TRY(expand(engine, &queue, expanded++, error));
    }
    *outcome = expanded < queue.count ? CKL_OUT_OF_MOVES : CKL_NO_PLACEMENT;
    return *outcome == CKL_NO_PLACEMENT ? close_queue(engine, queue.count, error) : CKL_OK;
}

/* Turns the links round, so that the moves are made in the order that a walk would make them. */
static void follow_chain(ckl_engine *engine, uint32_t last, ckl_item item) {
    ckl_search_node *nodes = engine->search.nodes;
    uint32_t first = CKL_NONE;
    for (uint32_t node = last; node != CKL_NONE;) {
        const uint32_t parent = nodes[node].parent;
        nodes[node].parent = first;
        first = node;
        node = parent;
    }
    for (uint32_t node = first; node != last; node = nodes[node].parent) {
        const uint32_t bucket = nodes[node].bucket, slot = nodes[nodes[node].parent].slot;
        ckl_engine_evict(engine, bucket, ckl_engine_bucket(engine, bucket) + slot, &item);
    }
    ckl_engine_settle(engine, nodes[last].bucket, item);
}

ckl_status ckl_search_place(ckl_engine *engine, ckl_item item, uint64_t max_moves,
                            ckl_outcome *outcome, ckl_error *error) {
    uint32_t found = 0;
    CKL_TRY(find_room(engine, item.key, max_moves, true, outcome, &found, error));
    if (*outcome == CKL_PLACED)
        follow_chain(engine, found, item);
    return CKL_OK;
}

ckl_status ckl_search_can_place(ckl_engine *engine, uint64_t key, bool *possible,
                                ckl_error *error) {
    ckl_outcome outcome;
    uint32_t found;
    CKL_TRY(find_room(engine, key, CKL_UNLIMITED, false, &outcome, &found, error));
    *possible = outcome == CKL_PLACED;
    return CKL_OK;
}

void ckl_search_forget(ckl_engine *engine) {
    if (engine->search.any_closed)
        memset(engine->search.closed, 0, closed_words(engine) * 8);
    engine->search.any_closed = false;
}

uint64_t ckl_search_bytes(const ckl_engine *engine) {
    const ckl_search *search = &engine->search;
    return search->node_capacity * sizeof *search->nodes +
           search->seen_capacity * sizeof *search->seen +
           (search->closed ? closed_words(engine) * 8 : 0);
}

void ckl_search_release(ckl_search *search) {
    free(search->nodes);
    free(search->seen);
    free(search->closed);
    *search = (ckl_search){0};
}
