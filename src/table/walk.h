/* What the walking strategies share: the homeless key evicts another, which is homeless in turn.
 * In a bucket of several slots the victim is random.
 *
 * With a limit, a walk stops only when its moves are spent. Without one it stops when no placement
 * exists. A walk that is lost although one does goes back, and a search places the key. */
#ifndef CKL_TABLE_WALK_H
#define CKL_TABLE_WALK_H

#include "base/memory.h"
#include "table/search.h"

/* The bucket that a key goes to when it is evicted from `from`, or is new if that is CKL_NONE. */
typedef uint32_t ckl_picker(ckl_rng *rng, const ckl_key_choices *options, uint32_t from);

/* The key's first bucket if it is new. Otherwise the next after `from`, in a circle. */
ckl_picker ckl_next_in_turn;

/* Gives the key's next bucket, and returns whether that has room. A strategy that takes the first
 * room probes all buckets but `from` before it picks. Another probes only the one picked. */
CKL_INLINE bool ckl_walk_step(ckl_engine *engine, ckl_picker *pick, uint64_t key,
                              const ckl_key_choices *options, uint32_t from, uint32_t *bucket) {
    const bool looks_first = engine->policy.strategy->takes_first_room;
    for (uint32_t choice = 0; looks_first && choice < options->count; choice++) {
        *bucket = options->buckets[choice];
        if (*bucket != from && ckl_engine_probe(engine, key, *bucket))
            return true;
    }
    *bucket = pick(&engine->rng, options, from);
    return !looks_first && ckl_engine_probe(engine, key, *bucket);
}

typedef struct {
    uint64_t new_key;
    uint32_t new_key_evictions;
    bool is_forced; /* so far one slot and at most two buckets per key: no step had a choice */
} ckl_walk_history;

/* For a walk without a limit, after each eviction. Sets `ended`, and then `outcome`. */
ckl_status ckl_walk_review(ckl_engine *engine, ckl_walk_history *history, ckl_item *item,
                           bool *ended, ckl_outcome *outcome, ckl_error *error);

/* A strategy's `place`: walks until there is room, the moves are spent or no placement exists. */
CKL_INLINE ckl_status ckl_walk(ckl_engine *engine, ckl_picker *pick, ckl_item *item,
                               ckl_outcome *outcome, ckl_error *error) {
    ckl_walk_history history = {.new_key = item->key, .is_forced = engine->slots == 1};
    uint32_t bucket = CKL_NONE;
    for (bool ended = false; !ended;) {
        ckl_key_choices options;
        ckl_engine_locate(engine, item->key, &options);
        if (options.count == 0) {
            *outcome = CKL_NO_PLACEMENT;
            break;
        }
        if (ckl_walk_step(engine, pick, item->key, &options, bucket, &bucket)) {
            ckl_engine_settle(engine, bucket, *item);
            *outcome = CKL_PLACED;
            break;
        }
        if (engine->trail_length == engine->policy.max_moves) {
            *outcome = CKL_OUT_OF_MOVES;
            break;
        }
        if (engine->trail_length == engine->trail_capacity)
            CKL_TRY(ckl_reserve(&engine->trail, &engine->trail_capacity, engine->trail_length + 16,
                                sizeof *engine->trail, error));
        uint64_t *slot = ckl_engine_bucket(engine, bucket);
        slot += engine->slots > 1 ? ckl_rng_below(&engine->rng, engine->slots) : 0;
        engine->trail[engine->trail_length++] = slot;
        ckl_engine_evict(engine, bucket, slot, item);
        history.is_forced &= options.count <= 2;
        if (engine->policy.max_moves == CKL_UNLIMITED)
            CKL_TRY(ckl_walk_review(engine, &history, item, &ended, outcome, error));
    }
    return CKL_OK;
}

#endif
