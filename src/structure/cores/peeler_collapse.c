/* A sparse graph's first empty core usually vanishes in a few rounds. Then it is cheaper to copy
 * the keys that survive each round, and count their degrees afresh, than to build any list. */
#include "structure/cores/peeler.h"

#include <string.h>

/* Every key is written, and the next overwrites it unless it survives. Returns the ends kept. */
CKL_INLINE size_t keep_survivors(const uint32_t *from, size_t count, size_t arity,
                                 const uint32_t *degrees, uint32_t k, uint32_t *to) {
    size_t kept = 0;
    for (size_t first = 0; first < count; first += arity) {
        uint32_t least = UINT32_MAX;
#pragma GCC unroll 4
        for (size_t end = 0; end < arity; end++) {
            const uint32_t bucket = to[kept + end] = from[first + end];
            least = CKL_MIN(least, degrees[bucket]);
        }
        kept += arity & (0 - (size_t)(least >= k));
    }
    return kept;
}

ckl_status ckl_peeler_collapse(ckl_peeler *peeler, uint32_t k, uint32_t *rounds, ckl_error *error) {
    const ckl_graph *graph = peeler->graph;
    const uint32_t *ends = graph->ends;
    size_t count = ckl_graph_ends(graph);
    *rounds = CKL_NONE;
    if (!graph->arity || count > INT32_MAX) /* the sieve takes degrees as signed */
        return CKL_OK;
    const size_t room = (size_t)graph->buckets + CKL_SIEVE_SLACK;
    uint32_t *degrees = ckl_scratch_get(&peeler->bucket_memory, room, sizeof *degrees);
    uint32_t *survivors = ckl_scratch_get(&peeler->lists.memory, count, sizeof *survivors);
    if (!degrees || !survivors)
        return ckl_no_memory(error);
    for (uint32_t round = 1;; round++) {
        memset(degrees, 0, room * sizeof *degrees);
#pragma GCC unroll 4
        for (size_t end = 0; end < count; end++)
            degrees[ends[end]]++;
        if (!peeler->sieve->above(degrees, 0, graph->buckets, (int32_t)k - 1, peeler->queue)) {
            *rounds = round;
            return CKL_OK;
        }
        size_t kept;
        CKL_FOR_ARITY(graph->arity, arity,
                      kept = keep_survivors(ends, count, arity, degrees, k, survivors));
        if (kept > count / 2)
            return CKL_OK;
        ends = survivors;
        count = kept;
    }
}
