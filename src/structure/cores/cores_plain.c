#include "structure/cores/cores.h"

#include "base/memory.h"

#include <string.h>

/* A key stays while all its buckets do. Returns how many stay, and counts them at each bucket. */
static uint32_t count_keys(const ckl_graph *graph, const bool *bucket_in_core, bool *key_in_core,
                           uint32_t *degree) {
    uint32_t edges = 0;
    memset(degree, 0, graph->buckets * sizeof *degree);
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        bool stays = size > 0;
        for (uint32_t i = 0; i < size; i++)
            stays &= bucket_in_core[buckets[i]];
        for (uint32_t i = 0; i < size; i++)
            degree[buckets[i]] += stays;
        key_in_core[key] = stays;
        edges += stays;
    }
    return edges;
}

ckl_status ckl_core_plain(const ckl_graph *graph, uint32_t k, ckl_core *core, bool *key_in_core,
                          bool *bucket_in_core, ckl_error *error) {
    uint32_t *degree = ckl_alloc(graph->buckets, sizeof *degree);
    if (!degree)
        return ckl_no_memory(error);
    *core = (ckl_core){.k = k, .vertices = graph->buckets};
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        bucket_in_core[bucket] = true;
    for (;; core->rounds++) {
        const uint32_t before = core->vertices;
        core->edges = count_keys(graph, bucket_in_core, key_in_core, degree);
        for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
            if (bucket_in_core[bucket] && degree[bucket] < k) {
                bucket_in_core[bucket] = false;
                core->vertices--;
            }
        if (core->vertices == before)
            break;
    }
    free(degree);
    return CKL_OK;
}
