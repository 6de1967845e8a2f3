#include "table/walk.h"

/* If its check finds that a placement exists, a walk may make PATIENCE moves and PATIENCE_PER_SLOT
 * more for each slot of the table. */
enum { PATIENCE = 1024, PATIENCE_PER_SLOT = 4 };

static uint32_t first_mention(const ckl_key_choices *options, uint32_t bucket) {
    uint32_t choice = 0;
    while (options->buckets[choice] != bucket)
        choice++;
    return choice;
}

uint32_t ckl_next_in_turn(ckl_rng *rng, const ckl_key_choices *options, uint32_t from) {
    (void)rng;
    if (from == CKL_NONE)
        return options->buckets[0];
    if (options->count == 2)
        return options->buckets[0] ^ options->buckets[1] ^ from;
    /* A repeated bucket takes one turn, or the circle would close early. */
    for (uint32_t choice = first_mention(options, from) + 1; choice < options->count; choice++)
        if (first_mention(options, options->buckets[choice]) == choice)
            return options->buckets[choice];
    return options->buckets[0];
}

/* Whether a placement exists does not change during a walk. The question is put to the table as it
 * was before, because there the closed sets still hold. */
static ckl_status can_succeed(ckl_engine *engine, ckl_item *item, bool *possible,
                              ckl_error *error) {
    ckl_engine_rewind(engine, item);
    const ckl_status status = ckl_search_can_place(engine, item->key, possible, error);
    for (size_t step = 0; step < engine->trail_length; step++)
        ckl_engine_swap(engine, engine->trail[step], item);
    return status;
}

/* Inside a closed set, the one way out is the key that the walk brought in. In an overfull table
 * that would cost each insertion a tour of the whole table. */
static bool is_lost(const ckl_engine *engine) {
    const uint64_t moves = engine->trail_length, slots = (uint64_t)engine->buckets * engine->slots;
    return moves >= PATIENCE + PATIENCE_PER_SLOT * slots ||
           (engine->search.any_closed &&
            ckl_search_is_closed(&engine->search,
                                 ckl_engine_bucket_of(engine, engine->trail[moves - 1])));
}

/* Walks back to the start, by moves that are counted and seen. */
static void retrace(ckl_engine *engine, ckl_item *item) {
    while (engine->trail_length > 0) {
        uint64_t *slot = engine->trail[--engine->trail_length];
        ckl_engine_evict(engine, ckl_engine_bucket_of(engine, slot), slot, item);
    }
}

ckl_status ckl_walk_review(ckl_engine *engine, ckl_walk_history *history, ckl_item *item,
                           bool *ended, ckl_outcome *outcome, ckl_error *error) {
    const uint64_t moves = engine->trail_length;
    const uint64_t check_at = CKL_MIN(CKL_CHECK_AFTER_MOVES, 2 * engine->placed + 2);
    bool possible = true;
    history->new_key_evictions += item->key == history->new_key;
    /* A forced walk that has come back from both of the new key's buckets has met a cycle on each
     * side, and would repeat itself for ever (Pagh and Rodler 2004). */
    if (history->is_forced && history->new_key_evictions == 2) {
        possible = false;
    } else if (moves == check_at) {
        CKL_TRY(can_succeed(engine, item, &possible, error));
    } else if (moves > check_at && !history->is_forced && is_lost(engine)) {
        *ended = true;
        retrace(engine, item);
        return ckl_search_place(engine, *item, CKL_UNLIMITED, outcome, error);
    }
    if (!possible) {
        *ended = true;
        *outcome = CKL_NO_PLACEMENT;
    }
    return CKL_OK;
}
