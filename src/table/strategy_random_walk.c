/* Algorithm 1 of Frieze, Melsted and Mitzenmacher (2009). A key takes the first of its buckets that
 * has room, and otherwise evicts from a random one. It goes straight back only if it must. */
#include "table/walk.h"

static uint32_t random_other(ckl_rng *rng, const ckl_key_choices *options, uint32_t from) {
    uint32_t others = 0;
    for (uint32_t choice = 0; choice < options->count; choice++)
        others += options->buckets[choice] != from;
    uint32_t skipped = others > 1 ? ckl_rng_below(rng, others) : 0;
    for (uint32_t choice = 0; choice < options->count; choice++)
        if (options->buckets[choice] != from && skipped-- == 0)
            return options->buckets[choice];
    return from;
}

static ckl_status place(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome,
                        ckl_error *error) {
    return ckl_walk(engine, random_other, item, outcome, error);
}

const ckl_strategy ckl_strategy_random_walk = {
    .name = "random-walk",
    .summary = "take the first bucket with room, or else evict at random, never straight back",
    .takes_first_room = true,
    .place = place,
};
