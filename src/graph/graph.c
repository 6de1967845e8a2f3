#include "graph/graph.h"

#include "base/memory.h"

#include <inttypes.h>

ckl_status ckl_graph_new(uint64_t buckets, ckl_graph **graph, ckl_error *error) {
    *graph = NULL;
    if (buckets > CKL_MAX_BUCKETS)
        return ckl_fail(error, CKL_LIMIT, "%" PRIu64 " buckets: the limit is %u", buckets,
                        CKL_MAX_BUCKETS);
    *graph = ckl_alloc_zeroed(1, sizeof **graph);
    if (!*graph)
        return ckl_no_memory(error);
    (*graph)->buckets = (uint32_t)buckets;
    return CKL_OK;
}

void ckl_graph_reset(ckl_graph *graph, uint32_t buckets) {
    graph->buckets = buckets;
    graph->keys = 0;
    graph->arity = 0;
}

void ckl_graph_release(ckl_graph *graph) {
    free(graph->ends);
    free(graph->offsets);
    *graph = (ckl_graph){0};
}

void ckl_graph_free(ckl_graph *graph) {
    if (graph)
        ckl_graph_release(graph);
    free(graph);
}

/* Records that the next key ends at `end`, giving up a common arity if there was one. */
static ckl_status add_offset(ckl_graph *graph, size_t end, ckl_error *error) {
    CKL_TRY(ckl_reserve(&graph->offsets, &graph->offset_capacity, (size_t)graph->keys + 2,
                        sizeof *graph->offsets, error));
    if (graph->arity || graph->keys == 0)
        for (uint32_t key = 0; key <= graph->keys; key++)
            graph->offsets[key] = key * graph->arity;
    graph->arity = 0;
    graph->offsets[graph->keys + 1] = (uint32_t)end;
    return CKL_OK;
}

ckl_status ckl_graph_add_key(ckl_graph *graph, const uint32_t *buckets, size_t count,
                             ckl_error *error) {
    const size_t start = ckl_graph_ends(graph);
    if (graph->keys == CKL_MAX_KEYS || count > CKL_MAX_ENDS - start)
        return ckl_fail(error, CKL_LIMIT, "a graph holds at most %u keys and %u choices in all",
                        CKL_MAX_KEYS, CKL_MAX_ENDS);
    for (size_t i = 0; i < count; i++)
        if (buckets[i] >= graph->buckets)
            return ckl_fail(error, CKL_INVALID, "bucket %u is not below the bucket count, %u",
                            buckets[i], graph->buckets);
    /* The buckets may be those of one of the graph's own keys, which move as the array grows. */
    const size_t own_place = ((uintptr_t)buckets - (uintptr_t)graph->ends) / sizeof *buckets;
    CKL_TRY(ckl_reserve(&graph->ends, &graph->end_capacity, start + CKL_MAX(count, 1),
                        sizeof *graph->ends, error));
    if (own_place < start)
        buckets = graph->ends + own_place;
    if (count > 0 && (graph->keys == 0 || count == graph->arity))
        graph->arity = (uint32_t)count;
    else
        CKL_TRY(add_offset(graph, start + count, error));
    for (size_t i = 0; i < count; i++)
        graph->ends[start + i] = buckets[i];
    graph->keys++;
    return CKL_OK;
}

uint64_t ckl_graph_buckets(const ckl_graph *graph) {
    return graph->buckets;
}

uint64_t ckl_graph_keys(const ckl_graph *graph) {
    return graph->keys;
}

const uint32_t *ckl_graph_key(const ckl_graph *graph, uint64_t key, size_t *count) {
    if (count)
        *count = key < graph->keys ? ckl_key_size(graph, (uint32_t)key) : 0;
    return key < graph->keys ? ckl_key_buckets(graph, (uint32_t)key) : NULL;
}
