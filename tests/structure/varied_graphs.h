/* The graphs that cores, placement, capacity and the selfless algorithm are tested on. */
#ifndef CKL_TESTS_VARIED_GRAPHS_H
#define CKL_TESTS_VARIED_GRAPHS_H

#include "support/testing.h"

#define ADD_KEY(graph, ...)                                                                        \
    assert_ok(ckl_graph_add_key(graph, (const uint32_t[]){__VA_ARGS__},                            \
                                CKL_COUNT(((const uint32_t[]){__VA_ARGS__})), &error))

/* Such as a file may hold: keys of 0 to 5 buckets, with repeats, and perhaps no bucket at all. */
static inline void ragged_graph(ckl_rng *rng, uint32_t most_buckets, uint32_t slots,
                                ckl_graph *graph) {
    ckl_graph_reset(graph, ckl_rng_below(rng, most_buckets + 1));
    const uint32_t least = ckl_rng_below(rng, 3), spread = 1 + ckl_rng_below(rng, 4);
    for (uint32_t keys = ckl_rng_below(rng, 2 * slots * graph->buckets + 3); keys--;) {
        uint32_t buckets[5];
        const uint32_t size = graph->buckets ? least + ckl_rng_below(rng, spread) : 0;
        for (uint32_t i = 0; i < size; i++)
            buckets[i] = ckl_rng_below(rng, graph->buckets);
        assert_ok(ckl_graph_add_key(graph, buckets, size, &error));
    }
}

/* A ragged graph, or one of some model at a load between 0.4 and 1.1. */
static inline void varied_graph(ckl_rng *rng, uint32_t most_buckets, uint32_t slots,
                                ckl_graph *graph) {
    static const char *const shapes[] = {"model=directed choices=2",
                                         "model=partite choices=2",
                                         "model=directed choices=3",
                                         "model=distinct choices=3",
                                         "model=partite choices=4",
                                         "model=distinct choices=3.5",
                                         "model=directed choices=2.2",
                                         "model=directed choices=16",
                                         "model=directed choices=3:0.9,8:0.1",
                                         "model=window choices=2 window=2"};
    const uint32_t shape = ckl_rng_below(rng, CKL_COUNT(shapes) + 4);
    if (shape >= CKL_COUNT(shapes)) {
        ragged_graph(rng, most_buckets, slots, graph);
        return;
    }
    const uint32_t buckets = 4 + ckl_rng_below(rng, most_buckets - 3);
    const uint32_t keys = buckets * slots * (40 + ckl_rng_below(rng, 71)) / 100;
    const ckl_model model = test_model("%s buckets=%u keys=%u", shapes[shape], buckets, keys);
    assert_ok(ckl_model_graph(&model, ckl_rng_bits(rng), graph, &error));
}

/* One slot half the time, and otherwise up to 16. */
static inline uint32_t varied_slots(ckl_rng *rng) {
    static const uint32_t slots[] = {1, 1, 1, 1, 1, 2, 2, 3, 4, 16};
    return slots[ckl_rng_below(rng, CKL_COUNT(slots))];
}

static inline void recipe_graph(const char *recipe, ckl_graph *graph) {
    const ckl_model model = test_model("%s", recipe);
    assert_ok(ckl_model_graph(&model, 0, graph, &error));
}

static inline bool key_names_bucket(const ckl_graph *graph, uint32_t key, uint32_t bucket) {
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        if (ckl_key_buckets(graph, key)[i] == bucket)
            return true;
    return false;
}

#endif
