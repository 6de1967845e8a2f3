#include "table/fill.h"

#include "table/search.h"

#include <string.h>

/* Keys are known in advance, so their buckets can be on their way from memory. */
enum { PREFETCH_DISTANCE = 8, PREFETCH_FROM_SLOTS = 1 << 16 };

ckl_status ckl_fill_begin(ckl_engine *engine, const ckl_graph *graph, uint32_t slots,
                          ckl_policy policy, uint64_t seed, uint64_t trial, ckl_error *error) {
    engine->graph = graph;
    engine->buckets = graph->buckets;
    engine->slots = slots;
    engine->vacant = UINT64_MAX;
    engine->stash_limit = SIZE_MAX;
    engine->policy = policy;
    engine->rng = ckl_rng_start(seed, trial, CKL_FOR_WALKS);
    if (!engine->words)
        return ckl_engine_open(engine, error);
    ckl_engine_clear(engine);
    return CKL_OK;
}

double ckl_fill_bytes(double buckets, double slots, double keys) {
    /* A search queues only full buckets and their neighbours, in arrays that double. */
    const double queued = 2.0 * (sizeof(ckl_search_node) + 4 * sizeof(uint32_t));
    return buckets * slots * sizeof(uint64_t) + CKL_MIN(buckets, keys) * queued;
}

/* The search has memory of its own, so that the strategy learns nothing from it. */
ckl_status ckl_fill_gave_up(const ckl_engine *engine, ckl_outcome outcome, bool *gave_up,
                            ckl_error *error) {
    *gave_up = false;
    if (outcome != CKL_OUT_OF_MOVES)
        return CKL_OK;
    ckl_engine referee = *engine;
    referee.search = (ckl_search){0};
    const ckl_status status =
        ckl_search_can_place(&referee, engine->stash[engine->stashed - 1].key, gave_up, error);
    ckl_search_release(&referee.search);
    return status;
}

ckl_status ckl_fill_insert(ckl_engine *engine, uint32_t key, ckl_costs *costs, ckl_error *error) {
    const uint64_t accesses = engine->accesses, evictions = engine->evictions;
    ckl_outcome outcome;
    CKL_TRY(ckl_engine_insert(engine, (ckl_item){key, 0}, &outcome, error));
    CKL_TRY(ckl_histogram_add(&costs->accesses, engine->accesses - accesses, error));
    CKL_TRY(ckl_histogram_add(&costs->evictions, engine->evictions - evictions, error));
    if (outcome != CKL_PLACED) {
        costs->peak_stash = CKL_MAX(costs->peak_stash, engine->stashed);
        if (costs->total.left_out++ == 0) {
            costs->first_left_out = costs->total.keys;
            CKL_TRY(ckl_fill_gave_up(engine, outcome, &costs->first_gave_up, error));
        }
    }
    costs->total.keys++;
    costs->total.accesses += engine->accesses - accesses;
    costs->total.evictions += engine->evictions - evictions;
    return CKL_OK;
}

static void start_run(const ckl_engine *engine, ckl_costs *costs) {
    costs->total = (ckl_cost_sum){0};
    memset(costs->by_load, 0, sizeof costs->by_load);
    costs->retry_accesses = 0;
    costs->peak_stash = engine->stashed;
}

ckl_status ckl_fill(ckl_engine *engine, uint32_t keys, ckl_costs *costs, ckl_error *error) {
    const ckl_graph *graph = engine->graph;
    const uint64_t slots = (uint64_t)engine->buckets * engine->slots;
    const uint32_t prefetch_end = slots >= PREFETCH_FROM_SLOTS ? keys : 0;
    start_run(engine, costs);
    for (uint32_t band = 0, key = 0; key < keys; band++) {
        const uint64_t end = band + 1 < CKL_LOAD_BANDS ? ((band + 1) * slots + 99) / 100 : keys;
        const ckl_cost_sum before = costs->total;
        for (; key < keys && key < end; key++) {
            const uint32_t ahead = key + PREFETCH_DISTANCE;
            for (uint32_t i = 0; ahead < prefetch_end && i < ckl_key_size(graph, ahead); i++)
                __builtin_prefetch(ckl_engine_bucket(engine, ckl_key_buckets(graph, ahead)[i]));
            CKL_TRY(ckl_fill_insert(engine, key, costs, error));
        }
        const ckl_cost_sum *after = &costs->total;
        costs->by_load[band] =
            (ckl_cost_sum){after->keys - before.keys, after->accesses - before.accesses,
                           after->evictions - before.evictions, after->left_out - before.left_out};
    }
    return CKL_OK;
}

ckl_status ckl_churn(ckl_engine *engine, uint32_t keys, uint32_t steps, ckl_rng *rng,
                     uint32_t *live, ckl_costs *costs, ckl_error *error) {
    start_run(engine, costs);
    for (uint32_t key = 0; key < keys; key++)
        live[key] = key;
    for (uint32_t step = 0; step < steps; step++) {
        uint32_t *key = live + ckl_rng_below(rng, keys);
        const uint64_t accesses = engine->accesses;
        ckl_status retried;
        ckl_engine_erase(engine, *key, &retried);
        if (retried != CKL_OK)
            return ckl_no_memory(error);
        costs->retry_accesses += engine->accesses - accesses;
        *key = keys + step;
        CKL_TRY(ckl_fill_insert(engine, *key, costs, error));
    }
    return CKL_OK;
}

/* Sends the key to its best bucket, and any key that must make way to its own in turn. Returns
 * whether that ends in a free slot. A key moves at most once, so chains share no key, and one that
 * fails changes no bucket's count: those that succeed would do so without it. */
static bool follow_best(ckl_engine *engine, const uint32_t *best, ckl_item item) {
    while (best[item.key] != CKL_NONE) {
        const uint32_t bucket = best[item.key];
        uint64_t *slot = ckl_engine_bucket(engine, bucket);
        if (ckl_engine_has_room(engine, bucket)) {
            ckl_engine_settle(engine, bucket, item);
            return true;
        }
        while (best[*slot] == bucket)
            slot++;
        ckl_engine_swap(engine, slot, &item);
    }
    return false;
}

void ckl_fill_judge(ckl_engine *engine, const uint32_t *best, bool *gave_up) {
    engine->observer = NULL;
    for (size_t i = 0; i < engine->stashed; i++)
        gave_up[i] = follow_best(engine, best, engine->stash[i]);
}
