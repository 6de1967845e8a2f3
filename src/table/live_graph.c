#include "table/live_graph.h"

#include "base/memory.h"

#include <string.h>

ckl_status ckl_live_graph_open(ckl_live_graph *live, const ckl_graph *graph, ckl_error *error) {
    live->graph = graph;
    live->first = ckl_alloc(graph->buckets, sizeof *live->first);
    live->queue = ckl_alloc(graph->buckets, sizeof *live->queue);
    live->bucket_seen = ckl_alloc_zeroed(graph->buckets, sizeof *live->bucket_seen);
    if (!live->first || !live->queue || !live->bucket_seen)
        return ckl_no_memory(error);
    memset(live->first, 0xff, graph->buckets * sizeof *live->first);
    return CKL_OK;
}

void ckl_live_graph_release(ckl_live_graph *live) {
    free(live->first);
    free(live->links);
    free(live->key_seen);
    free(live->bucket_seen);
    free(live->queue);
    *live = (ckl_live_graph){0};
}

ckl_status ckl_live_graph_link(ckl_live_graph *live, uint32_t key, ckl_error *error) {
    const ckl_graph *graph = live->graph;
    const size_t past = ckl_key_start(graph, key + 1);
    CKL_TRY(ckl_reserve(&live->links, &live->link_capacity, past, sizeof *live->links, error));
    CKL_TRY(ckl_reserve(&live->key_seen, &live->key_capacity, (size_t)key + 1,
                        sizeof *live->key_seen, error));
    live->key_seen[key] = false;
    for (size_t end = ckl_key_start(graph, key); end < past; end++) {
        live->links[end] = (ckl_link){key, live->first[graph->ends[end]]};
        live->first[graph->ends[end]] = (uint32_t)end;
    }
    return CKL_OK;
}

void ckl_live_graph_unlink(ckl_live_graph *live, uint32_t key) {
    const ckl_graph *graph = live->graph;
    for (size_t end = ckl_key_start(graph, key); end < ckl_key_start(graph, key + 1); end++) {
        uint32_t *link = live->first + graph->ends[end];
        while (*link != end)
            link = &live->links[*link].next;
        *link = live->links[end].next;
    }
}

static void visit(ckl_live_graph *live, uint32_t bucket, uint32_t *queued) {
    if (!live->bucket_seen[bucket])
        live->queue[(*queued)++] = bucket;
    live->bucket_seen[bucket] = true;
}

/* Adds the component of an unseen bucket to the queue, and returns its excess. */
static int64_t explore(ckl_live_graph *live, uint32_t start, uint32_t *queued) {
    int64_t excess = 0;
    uint32_t next = *queued;
    for (visit(live, start, queued); next < *queued; next++, excess--)
        for (uint32_t at = live->first[live->queue[next]]; at != CKL_NONE;
             at = live->links[at].next) {
            const uint32_t key = live->links[at].key, size = ckl_key_size(live->graph, key);
            if (live->key_seen[key])
                continue;
            live->key_seen[key] = true;
            excess += size - 1;
            for (uint32_t i = 0; i < size; i++)
                visit(live, ckl_key_buckets(live->graph, key)[i], queued);
        }
    return excess;
}

static void unsee(ckl_live_graph *live, uint32_t queued) {
    for (uint32_t i = 0; i < queued; i++) {
        live->bucket_seen[live->queue[i]] = false;
        for (uint32_t at = live->first[live->queue[i]]; at != CKL_NONE; at = live->links[at].next)
            live->key_seen[live->links[at].key] = false;
    }
}

/* `highest` is the greatest excess among the components that the key joins. */
static ckl_change classify(int64_t highest, int64_t joined) {
    if (joined == highest)
        return joined < 0 ? CKL_TREES_JOINED : CKL_TREE_ATTACHED;
    if (joined == 0)
        return CKL_CYCLE_CLOSED;
    return highest > 0 ? CKL_EXCESS_GREW : CKL_TURNED_COMPLEX;
}

ckl_effect ckl_live_graph_effect(ckl_live_graph *live, uint32_t key) {
    const uint32_t size = ckl_key_size(live->graph, key);
    ckl_effect effect = {.change = CKL_UNCHANGED, .excess = (int64_t)size - 1};
    int64_t highest = -1;
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t bucket = ckl_key_buckets(live->graph, key)[i];
        if (live->bucket_seen[bucket])
            continue;
        const int64_t excess = explore(live, bucket, &effect.vertices);
        effect.excess += excess;
        highest = CKL_MAX(highest, excess);
    }
    unsee(live, effect.vertices);
    if (size > 1)
        effect.change = classify(highest, effect.excess);
    return effect;
}
