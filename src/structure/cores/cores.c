#include "structure/cores/peeler.h"

#include <string.h>

ckl_status ckl_peeler_new(ckl_peeler **peeler, ckl_error *error) {
    *peeler = ckl_alloc_zeroed(1, sizeof **peeler);
    return *peeler ? CKL_OK : ckl_no_memory(error);
}

void ckl_peeler_free(ckl_peeler *peeler) {
    if (peeler)
        ckl_peeler_release(peeler);
    free(peeler);
}

/* A bucket has a word, a list's start and places in the queue and among the survivors. */
double ckl_peeler_bytes(double buckets, double keys, double ends) {
    return 20 * buckets + keys + 4 * ends;
}

ckl_status ckl_core_find(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                         ckl_error *error) {
    CKL_TRY(ckl_peeler_run(peeler, graph, k, CKL_NEED_ROUNDS, error));
    *core = ckl_peeler_core(peeler);
    return CKL_OK;
}

ckl_status ckl_core_sizes(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                          ckl_error *error) {
    CKL_TRY(ckl_peeler_run(peeler, graph, k, CKL_NEED_SIZES, error));
    *core = ckl_peeler_core(peeler);
    core->rounds = CKL_NONE;
    return CKL_OK;
}

ckl_status ckl_core_members(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                            bool *key_in_core, bool *bucket_in_core, ckl_error *error) {
    CKL_TRY(ckl_peeler_run(peeler, graph, k, CKL_NEED_QUEUE, error));
    *core = ckl_peeler_core(peeler);
    bool *stays = bucket_in_core ? bucket_in_core : peeler->bucket_memory.block;
    memset(stays, true, graph->buckets);
    for (uint32_t i = 0; i < peeler->deleted; i++)
        stays[peeler->queue[i]] = false;
    for (uint32_t key = 0; key_in_core && key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        uint32_t staying = 0;
        for (uint32_t i = 0; i < size; i++)
            staying += stays[buckets[i]];
        key_in_core[key] = size > 0 && staying == size;
    }
    return CKL_OK;
}

/* A key leaves with the first of its buckets to be deleted. `never` is the turn of the others. */
static uint32_t first_turn(const ckl_graph *graph, uint32_t key, const uint32_t *turn_of,
                           uint32_t never) {
    uint32_t turn = never;
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        turn = CKL_MIN(turn, turn_of[ckl_key_buckets(graph, key)[i]]);
    return turn;
}

/* The queue has the buckets in order, so this is a counting sort of the keys by their turns. */
ckl_status ckl_peeling_order(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k,
                             uint32_t *peeled, uint32_t *order, uint32_t *bucket_of,
                             ckl_error *error) {
    CKL_TRY(ckl_peeler_run(peeler, graph, k, CKL_NEED_QUEUE, error));
    const uint32_t never = peeler->deleted;
    uint32_t *turn_of = peeler->bucket_memory.block; /* every kernel has 4 bytes per bucket here */
    uint32_t *start = ckl_alloc_zeroed((size_t)never + 2, sizeof *start);
    if (!start)
        return ckl_no_memory(error);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        turn_of[bucket] = never;
    for (uint32_t turn = 0; turn < never; turn++)
        turn_of[peeler->queue[turn]] = turn;
    for (uint32_t key = 0; key < graph->keys; key++)
        start[first_turn(graph, key, turn_of, never) + 1]++;
    for (uint32_t turn = 0; turn < never; turn++) {
        assert(start[turn + 1] < k);
        start[turn + 1] += start[turn];
    }
    *peeled = start[never];
    assert(*peeled == peeler->whole_edges - peeler->edges);
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t turn = first_turn(graph, key, turn_of, never);
        if (order)
            order[start[turn]++] = key;
        if (bucket_of)
            bucket_of[key] = turn < never ? peeler->queue[turn] : CKL_NONE;
    }
    free(start);
    return CKL_OK;
}

static ckl_status list_core(ckl_peeler *peeler, ckl_core core, ckl_error *error) {
    CKL_TRY(
        ckl_reserve(&peeler->cores, &peeler->core_capacity, core.k, sizeof *peeler->cores, error));
    if (core.k > CKL_LAST_CORE_WITH_ROUNDS)
        core.rounds = CKL_NONE;
    peeler->cores[core.k - 1] = core;
    return CKL_OK;
}

/* Each core from the one before. A bucket is looked at once for each core that holds it, which is
 * at most its degree. */
static ckl_status list_later_cores(ckl_peeler *peeler, ckl_error *error) {
    uint32_t count = peeler->graph->buckets;
    uint32_t *survivors = ckl_scratch_get(&peeler->survivor_memory, count, sizeof *survivors);
    if (!survivors)
        return ckl_no_memory(error);
    for (uint32_t bucket = 0; bucket < count; bucket++)
        survivors[bucket] = bucket;
    while (peeler->deleted < peeler->graph->buckets) {
        const uint32_t last_k = peeler->k++;
        uint32_t kept = 0;
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t bucket = survivors[i], degree = peeler->degree[bucket];
            kept = ckl_enqueue_if(degree > last_k, survivors, kept, bucket);
            if (degree == last_k) {
                peeler->queue[peeler->deleted++] = bucket;
                peeler->live_ends -= degree;
            }
        }
        count = kept;
        ckl_peeler_drain(peeler);
        CKL_TRY(list_core(peeler, ckl_peeler_core(peeler), error));
    }
    return CKL_OK;
}

static ckl_status load_up_to(ckl_peeler *peeler, const ckl_graph *graph, uint32_t highest_k,
                             ckl_error *error) {
    return ckl_peeler_load(peeler, graph, ckl_peeling_kernel_for(graph, highest_k, CKL_NEED_ROUNDS),
                           error);
}

/* The k-core, where the peeler has just found the one before. */
static ckl_status find_next_core(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k,
                                 ckl_core *core, ckl_error *error) {
    /* A graph this dense has a 2-core, so the lists will be needed and may as well serve all. */
    const bool is_dense = graph->keys > graph->buckets;
    if (k == 1) {
        CKL_TRY(load_up_to(peeler, graph, is_dense ? CKL_LAST_CORE_WITH_ROUNDS : 2, error));
    } else if (k == 3 && !is_dense) {
        *core = (ckl_core){.k = k};
        CKL_TRY(ckl_peeler_collapse(peeler, k, &core->rounds, error));
        if (core->rounds != CKL_NONE)
            return CKL_OK;
        CKL_TRY(load_up_to(peeler, graph, CKL_LAST_CORE_WITH_ROUNDS, error));
    }
    ckl_peeler_peel(peeler, k);
    *core = ckl_peeler_core(peeler);
    return CKL_OK;
}

ckl_status ckl_cores_find(ckl_peeler *peeler, const ckl_graph *graph, const ckl_core **cores,
                          size_t *count, ckl_error *error) {
    ckl_core core = {0};
    do {
        CKL_TRY(find_next_core(peeler, graph, core.k + 1, &core, error));
        CKL_TRY(list_core(peeler, core, error));
    } while (core.vertices > 0 && core.k < CKL_LAST_CORE_WITH_ROUNDS);
    if (core.vertices > 0)
        CKL_TRY(list_later_cores(peeler, error));
    *cores = peeler->cores;
    *count = core.vertices > 0 ? peeler->k : core.k;
    return CKL_OK;
}
