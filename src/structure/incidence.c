#include "structure/incidence.h"

#include <string.h>

/* Leaves start[b] at the end of bucket b's list. Filling the lists backwards brings it home. */
static void find_list_ends(const ckl_graph *graph, uint32_t *start) {
    const uint32_t *ends = graph->ends;
    memset(start, 0, ((size_t)graph->buckets + 1) * sizeof *start);
    for (size_t i = 0, count = ckl_graph_ends(graph); i < count; i++)
        start[ends[i]]++;
    uint32_t sum = 0;
    for (size_t bucket = 0, buckets = graph->buckets; bucket <= buckets; bucket++)
        start[bucket] = sum += start[bucket];
}

CKL_INLINE void fill_entry(uint32_t *start, uint32_t *entries, const uint32_t *ends, size_t end,
                           uint32_t value) {
    if (end >= (size_t)4 * CKL_AHEAD) {
        __builtin_prefetch(&start[ends[end - (size_t)4 * CKL_AHEAD]], 1);
        __builtin_prefetch(&entries[start[ends[end - (size_t)2 * CKL_AHEAD]] - 1], 1);
    }
    entries[--start[ends[end]]] = value;
}

ckl_status ckl_incidence_build(ckl_incidence *incidence, const ckl_graph *graph,
                               ckl_listing listing, ckl_error *error) {
    assert(listing != CKL_LIST_NEIGHBOURS || ckl_graph_is_pairs(graph));
    const uint32_t *ends = graph->ends;
    size_t end = ckl_graph_ends(graph);
    uint32_t *start = ckl_scratch_get(&incidence->memory,
                                      end + graph->buckets + 1 + CKL_BATCH_STRIDE, sizeof *start);
    if (!start)
        return ckl_no_memory(error);
    uint32_t *entries = start + graph->buckets + 1;
    incidence->start = start;
    incidence->entries = entries;
    find_list_ends(graph, start);
    if (listing == CKL_LIST_NEIGHBOURS)
        while (end--)
            fill_entry(start, entries, ends, end, ends[end ^ 1]);
    else
        for (uint32_t key = graph->keys; key--;)
            for (const size_t first = ckl_key_start(graph, key); end > first;)
                fill_entry(start, entries, ends, --end, key);
    return CKL_OK;
}

bool ckl_entry_batch_next(ckl_entry_batch *batch, const ckl_incidence *incidence) {
    const uint32_t *start = incidence->start, *entries = incidence->entries;
    const uint32_t *next = batch->next, *end = batch->end;
    uint32_t count = 0, taken = batch->taken;
    while (next < end && count < CKL_BATCH_ENTRIES) {
        if (end - next > (ptrdiff_t)2 * CKL_AHEAD) {
            __builtin_prefetch(&start[next[(ptrdiff_t)2 * CKL_AHEAD]]);
            __builtin_prefetch(&entries[start[next[CKL_AHEAD]]]);
        }
        /* A whole stride is copied, and what lies past the list is overwritten by the next. */
        const uint32_t first = start[*next] + taken, left = start[*next + 1] - first;
        memcpy(batch->entries + count, entries + first, CKL_BATCH_STRIDE * sizeof *entries);
        if (left > CKL_BATCH_STRIDE) {
            count += CKL_BATCH_STRIDE;
            taken += CKL_BATCH_STRIDE;
        } else {
            count += left;
            taken = 0;
            next++;
        }
    }
    batch->next = next;
    batch->taken = taken;
    batch->count = count;
    return count > 0;
}
