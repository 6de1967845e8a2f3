/* Pagh and Rodler (2004). A new key goes to its first bucket and an evicted key to its next,
 * whether or not another has room. The last key evicted is the one left out (Kutzelnigg 2010). */
#include "table/walk.h"

CKL_INLINE bool step(ckl_engine *engine, uint64_t key, const ckl_options *options, uint32_t from,
                     uint32_t *bucket) {
    *bucket = ckl_next_in_turn(options, from);
    return ckl_engine_probe(engine, key, *bucket);
}

static ckl_status place(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome,
                        ckl_error *error) {
    return ckl_walk(engine, step, item, outcome, error);
}

const ckl_strategy ckl_strategy_classic = {
    .name = "classic",
    .summary = "take the first bucket; an evicted key takes its next",
    .place = place,
};
