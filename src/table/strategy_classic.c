/* Pagh and Rodler (2004). A new key goes to its first bucket and an evicted key to its next,
 * whether or not another has room. The last key evicted is the one left out (Kutzelnigg 2010). */
#include "table/walk.h"

static ckl_status place(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome,
                        ckl_error *error) {
    return ckl_walk(engine, ckl_next_in_turn, item, outcome, error);
}

const ckl_strategy ckl_strategy_classic = {
    .name = "classic",
    .summary = "take the first bucket; an evicted key takes its next",
    .place = place,
};
