#include "structure/cores/peeler.h"

#include <string.h>

void ckl_peeler_release(ckl_peeler *peeler) {
    ckl_scratch_release(&peeler->lists.memory);
    ckl_scratch_release(&peeler->queue_memory);
    ckl_scratch_release(&peeler->bucket_memory);
    ckl_scratch_release(&peeler->key_memory);
    ckl_scratch_release(&peeler->survivor_memory);
    free(peeler->cores);
    *peeler = (ckl_peeler){0};
}

const ckl_peeling_kernel *ckl_peeling_kernel_for(const ckl_graph *graph, uint32_t k,
                                                 ckl_peeling_need need) {
    if (k > 2)
        return graph->arity == 2 && need != CKL_NEED_REMOVAL ? &ckl_peel_neighbour_lists
                                                             : &ckl_peel_key_lists;
    if (need < CKL_NEED_QUEUE && ckl_suits_sieve(graph))
        return need == CKL_NEED_SIZES && k == 2 ? &ckl_peel_by_sweeps : &ckl_peel_by_sieve;
    if (graph->arity == 2)
        return &ckl_peel_pair_sums;
    return graph->arity == 3 ? &ckl_peel_triple_sums : &ckl_peel_key_sums;
}

ckl_status ckl_peeler_load(ckl_peeler *peeler, const ckl_graph *graph,
                           const ckl_peeling_kernel *kernel, ckl_error *error) {
    CKL_TRY(ckl_sieve_select(&peeler->sieve, error));
    peeler->graph = graph;
    peeler->whole_edges = graph->keys - ckl_graph_bare_keys(graph);
    peeler->queue = ckl_scratch_get(&peeler->queue_memory, (size_t)graph->buckets + CKL_SIEVE_SLACK,
                                    sizeof *peeler->queue);
    if (!peeler->queue)
        return ckl_no_memory(error);
    peeler->overflowed = false;
    peeler->kernel = kernel;
    CKL_TRY(kernel->load(peeler, error));
    if (!peeler->overflowed)
        return CKL_OK;
    peeler->kernel = &ckl_peel_key_sums;
    return peeler->kernel->load(peeler, error);
}

void ckl_peeler_drain(ckl_peeler *peeler) {
    while (peeler->done < peeler->deleted) {
        const uint32_t past = peeler->deleted;
        peeler->kernel->round(peeler, peeler->done, past);
        assert(peeler->deleted <= peeler->graph->buckets); /* each joins the queue once */
        peeler->done = past;
        peeler->rounds++;
    }
}

void ckl_peeler_peel(ckl_peeler *peeler, uint32_t k) {
    peeler->k = k;
    peeler->edges = peeler->whole_edges;
    peeler->rounds = peeler->done = 0;
    peeler->kernel->seed(peeler);
    ckl_peeler_drain(peeler);
}

ckl_status ckl_peeler_run(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k,
                          ckl_peeling_need need, ckl_error *error) {
    CKL_TRY(ckl_peeler_load(peeler, graph, ckl_peeling_kernel_for(graph, k, need), error));
    ckl_peeler_peel(peeler, k);
    return CKL_OK;
}

void ckl_peeler_remove(ckl_peeler *peeler, uint32_t key) {
    if (ckl_key_size(peeler->graph, key) == 0)
        return;
    assert(peeler->kernel->remove && peeler->done == peeler->deleted);
    peeler->kernel->remove(peeler, key);
    ckl_peeler_drain(peeler);
}

ckl_core ckl_peeler_core(const ckl_peeler *peeler) {
    return (ckl_core){peeler->k, peeler->graph->buckets - peeler->deleted, peeler->edges,
                      peeler->rounds};
}

/* A bucket of the core gets its new number. A deleted one gets a rank above all those, the higher
 * the sooner it went, so that a key's highest rank tells whether it went and with which bucket. */
static const uint32_t *rank_buckets(ckl_peeler *peeler) {
    assert(!peeler->kernel->is_sieve);
    const uint32_t buckets = peeler->graph->buckets;
    uint32_t *rank = peeler->bucket_memory.block; /* every kernel has 4 bytes per bucket here */
    memset(rank, 0, buckets * sizeof *rank);
    for (uint32_t i = 0, deleted = peeler->deleted; i < deleted; i++)
        rank[peeler->queue[i]] = ~i;
    for (uint32_t bucket = 0, kept = 0; bucket < buckets; bucket++) {
        const uint32_t stays = rank[bucket] == 0;
        rank[bucket] |= kept & -stays;
        kept += stays;
    }
    return rank;
}

/* Every key is written, and the next overwrites it unless it is in the core. */
CKL_INLINE void copy_keys(const ckl_graph *graph, uint32_t arity, const uint32_t *rank,
                          const ckl_graph *core, uint32_t *highest_rank) {
    const uint32_t *from = graph->ends;
    const uint32_t *past = from + ckl_graph_ends(graph);
    const ptrdiff_t ahead = (ptrdiff_t)4 * CKL_AHEAD;
    const bool prefetches = graph->buckets > CKL_CACHED_BUCKETS;
    uint32_t *to = core->ends, end = 0, kept = 0;
    for (uint32_t key = 0, keys = graph->keys; key < keys; key++) {
        const uint32_t size = arity ? arity : ckl_key_size(graph, key);
        uint32_t highest = 0;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < size; i++) {
            if (prefetches && past - from > ahead + size)
                __builtin_prefetch(&rank[from[ahead + i]]);
            const uint32_t bucket = to[end + i] = rank[from[i]];
            highest = CKL_MAX(highest, bucket);
        }
        if (highest_rank)
            highest_rank[key] = highest;
        const uint32_t stays = (highest <= CKL_MAX_BUCKETS) & (size > 0);
        from += size;
        end += size & -stays;
        kept += stays;
        if (!arity)
            core->offsets[kept] = end;
    }
}

ckl_status ckl_peeler_copy_core(ckl_peeler *peeler, ckl_core_copy *copy, uint32_t *bucket_of,
                                ckl_error *error) {
    const ckl_graph *graph = peeler->graph;
    const size_t rows = (size_t)peeler->edges + 1;
    const size_t ends = graph->arity ? rows * graph->arity : ckl_graph_ends(graph);
    uint32_t *memory =
        ckl_scratch_get(&copy->memory, ends + (graph->arity ? 0 : rows), sizeof *memory);
    if (!memory)
        return ckl_no_memory(error);
    copy->graph = (ckl_graph){.buckets = graph->buckets - peeler->deleted,
                              .keys = peeler->edges,
                              .arity = graph->arity,
                              .ends = memory,
                              .offsets = memory + ends};
    if (!graph->arity)
        copy->graph.offsets[0] = 0;
    const uint32_t *rank = rank_buckets(peeler);
    CKL_FOR_ARITY(graph->arity, arity, copy_keys(graph, arity, rank, &copy->graph, bucket_of));
    for (uint32_t key = 0; bucket_of && key < graph->keys; key++)
        bucket_of[key] =
            bucket_of[key] > CKL_MAX_BUCKETS ? peeler->queue[~bucket_of[key]] : CKL_NONE;
    return CKL_OK;
}
