/* Fotakis, Pagh, Sanders and Spirakis (2005): search first, then make the fewest moves. The limit
 * on moves bounds the chain's length, and with it the depth of the search. */
#include "table/search.h"

static ckl_status place(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome,
                        ckl_error *error) {
    return ckl_search_place(engine, *item, engine->policy.max_moves, outcome, error);
}

const ckl_strategy ckl_strategy_bfs = {
    .name = "bfs",
    .summary = "search breadth first for the shortest chain of evictions",
    .takes_first_room = true,
    .place = place,
};
