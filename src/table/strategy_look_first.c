/* A key takes the first of its buckets that has room, and otherwise evicts as `classic` does.
 * This is the rule whose costs match Tables II and IV of Drmota and Kutzelnigg. */
#include "table/walk.h"

static ckl_status place(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome,
                        ckl_error *error) {
    return ckl_walk(engine, ckl_next_in_turn, item, outcome, error);
}

const ckl_strategy ckl_strategy_look_first = {
    .name = "look-first",
    .summary = "take the first bucket with room, or else evict as classic does",
    .takes_first_room = true,
    .place = place,
};
