/* The state of an engine, and the steps that strategies and searches are made of. A key's buckets
 * come from hashing it, in the live table, or from a graph whose key numbers are the keys.
 * Strategies cannot tell which.
 *
 * A bucket is `slots` keys and then, when hashing, as many values: 4 slots fill one cache line.
 * Its keys are packed at the front. The other slots hold `vacant`, which is never a key.
 *
 * An engine with tags also keeps a byte for each slot: 0 if it is free, or else its key's tag. They
 * are a sixteenth of the buckets' size, and show where there is room and where a key cannot be. */
#ifndef CKL_TABLE_MOVES_H
#define CKL_TABLE_MOVES_H

#include "base/random.h"
#include "graph/graph.h"
#include "table/hashing.h"
#include "table/strategy.h"

typedef struct {
    uint32_t bucket;
    uint32_t parent; /* the node whose key in `slot` may move here; CKL_NONE for the key's own */
    uint32_t slot, depth;
} ckl_search_node;

/* The memory of search.c. It follows the size of the searches, not of the table. */
typedef struct {
    ckl_search_node *nodes; /* the queue */
    uint32_t *seen;         /* the queue's buckets, by open addressing */
    size_t node_capacity, seen_capacity;
    uint64_t *closed; /* a bit per bucket, or NULL */
    bool any_closed;
} ckl_search;

struct ckl_engine {
    uint64_t *words;
    uint8_t *tags; /* behind the words in their block, or NULL */
    uint64_t vacant;
    uint32_t buckets, slots, words_per_bucket;
    uint64_t placed;
    ckl_item *stash;
    size_t stashed, stash_limit, stash_capacity, next_retry;
    uint64_t accesses, evictions;

    const ckl_graph *graph; /* NULL when hashing. It may gain keys between calls */
    bool wants_tags;        /* only with the built-in hash function */
    ckl_hashing hashing;
    ckl_policy policy;
    ckl_rng rng;
    ckl_table_observer *observer;
    void *observer_context;

    uint64_t **trail; /* the slots that the present walk has evicted from, in order */
    size_t trail_length, trail_capacity;
    ckl_search search;
};

typedef struct {
    const uint32_t *buckets; /* may repeat */
    uint32_t count;
    uint32_t hashed[CKL_MAX_CHOICES];
} ckl_key_choices;

/* Finds the key's buckets. They may lie in `options` itself, so that must not be copied. */
CKL_INLINE void ckl_engine_locate(const ckl_engine *engine, uint64_t key,
                                  ckl_key_choices *options) {
    if (engine->graph) {
        options->buckets = ckl_key_buckets(engine->graph, (uint32_t)key);
        options->count = ckl_key_size(engine->graph, (uint32_t)key);
        return;
    }
    options->buckets = options->hashed;
    options->count = engine->hashing.choices;
    if (options->count == 2 && !engine->hashing.function) {
        uint64_t pair[2];
        ckl_hash_pair(&engine->hashing, ckl_hash_value(&engine->hashing, key), pair);
        options->hashed[0] = (uint32_t)pair[0];
        options->hashed[1] = (uint32_t)pair[1];
    } else {
        ckl_hash_buckets(&engine->hashing, key, options->hashed);
    }
}

/* A bucket's first slot. */
CKL_INLINE uint64_t *ckl_engine_bucket(const ckl_engine *engine, uint32_t bucket) {
    return engine->words + (size_t)bucket * engine->words_per_bucket;
}

static inline uint32_t ckl_engine_bucket_of(const ckl_engine *engine, const uint64_t *slot) {
    return (uint32_t)((size_t)(slot - engine->words) / engine->words_per_bucket);
}

CKL_INLINE bool ckl_engine_has_room(const ckl_engine *engine, uint32_t bucket) {
    return ckl_engine_bucket(engine, bucket)[engine->slots - 1] == engine->vacant;
}

/* `bucket` may be CKL_NONE. */
__attribute__((cold)) void ckl_engine_notify(const ckl_engine *engine, ckl_event_kind kind,
                                             uint64_t key, uint32_t bucket);

/* Tells the observer, if there is one. */
CKL_INLINE void ckl_engine_tell(const ckl_engine *engine, ckl_event_kind kind, uint64_t key,
                                uint32_t bucket) {
    if (engine->observer)
        ckl_engine_notify(engine, kind, key, bucket);
}

/* One access: whether the bucket has room. */
CKL_INLINE bool ckl_engine_probe(ckl_engine *engine, uint64_t key, uint32_t bucket) {
    engine->accesses++;
    ckl_engine_tell(engine, CKL_EVENT_PROBE, key, bucket);
    return ckl_engine_has_room(engine, bucket);
}

/* Makes the slot's tag fit what it holds. */
void ckl_engine_retag(const ckl_engine *engine, const uint64_t *slot);

/* Exchanges the item with what the slot holds. */
CKL_INLINE void ckl_engine_swap(const ckl_engine *engine, uint64_t *slot, ckl_item *item) {
    const ckl_item entering = *item;
    item->key = *slot;
    *slot = entering.key;
    if (!engine->graph) {
        item->value = slot[engine->slots];
        slot[engine->slots] = entering.value;
        if (engine->tags)
            ckl_engine_retag(engine, slot);
    }
}

/* Puts the item in a bucket that has room. */
CKL_INLINE void ckl_engine_settle(ckl_engine *engine, uint32_t bucket, ckl_item item) {
    assert(ckl_engine_has_room(engine, bucket) && item.key != engine->vacant);
    uint64_t *slot = ckl_engine_bucket(engine, bucket);
    while (*slot != engine->vacant)
        slot++;
    ckl_engine_tell(engine, CKL_EVENT_PLACE, item.key, bucket);
    ckl_engine_swap(engine, slot, &item);
    engine->placed++;
}

/* Puts the item in a taken slot of the bucket, and leaves the evicted one in its place. */
CKL_INLINE void ckl_engine_evict(ckl_engine *engine, uint32_t bucket, uint64_t *slot,
                                 ckl_item *item) {
    assert(*slot != engine->vacant && ckl_engine_bucket_of(engine, slot) == bucket);
    engine->evictions++;
    ckl_engine_tell(engine, CKL_EVENT_EVICT, *slot, bucket);
    ckl_engine_tell(engine, CKL_EVENT_PLACE, item->key, bucket);
    ckl_engine_swap(engine, slot, item);
}

/* Takes back the trail's evictions, unseen, which turns the homeless item into the new one. */
void ckl_engine_rewind(const ckl_engine *engine, ckl_item *item);

#endif
