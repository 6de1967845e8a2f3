#include "structure/placement/witness.h"

#include "structure/incidence.h"

#include <string.h>

/* In place of a bucket's first key. No key has this number. */
#define REACHED (CKL_NONE - 1)

CKL_INLINE void prefetch_visits(const ckl_graph *graph, const uint32_t *first_key,
                                const uint32_t *next_key, const uint32_t *queued) {
    __builtin_prefetch(ckl_key_buckets(graph, queued[3 * CKL_AHEAD / 2]));
    const uint32_t later = queued[CKL_AHEAD], sooner = queued[CKL_AHEAD / 2];
    for (uint32_t i = 0; i < ckl_key_size(graph, later); i++)
        __builtin_prefetch(&first_key[ckl_key_buckets(graph, later)[i]], 1);
    for (uint32_t i = 0; i < ckl_key_size(graph, sooner); i++) {
        const uint32_t key = first_key[ckl_key_buckets(graph, sooner)[i]];
        __builtin_prefetch(&next_key[key < REACHED ? key : 0]);
    }
}

static void reach_from_stash(const ckl_graph *graph, uint32_t *first_key, const uint32_t *next_key,
                             uint32_t *queue, uint32_t tail) {
    for (uint32_t head = 0; head < tail; head++) {
        if (graph->buckets > CKL_CACHED_BUCKETS && head + 2 * CKL_AHEAD < tail)
            prefetch_visits(graph, first_key, next_key, queue + head);
        const uint32_t *choices = ckl_key_buckets(graph, queue[head]);
        for (uint32_t i = 0, size = ckl_key_size(graph, queue[head]); i < size; i++) {
            for (uint32_t key = first_key[choices[i]]; key < REACHED; key = next_key[key])
                queue[tail++] = key;
            first_key[choices[i]] = REACHED;
        }
    }
}

/* Overwrites the marks with the list of places marked, never ahead of the reading. */
static uint32_t list_reached(uint32_t *marks, uint32_t count) {
    uint32_t length = 0;
    for (uint32_t place = 0; place < count; place++)
        length = ckl_enqueue_if(marks[place] == REACHED, marks, length, place);
    return length;
}

ckl_status ckl_witness_find(const ckl_graph *graph, const uint32_t *bucket_of, ckl_scratch *scratch,
                            ckl_witness *witness, ckl_error *error) {
    uint32_t *first_key =
        ckl_scratch_get(scratch, graph->buckets + 2 * (size_t)graph->keys, sizeof *first_key);
    if (!first_key)
        return ckl_no_memory(error);
    uint32_t *next_key = first_key + graph->buckets, *queue = next_key + graph->keys;
    *witness = (ckl_witness){.keys = queue, .buckets = first_key};
    memset(first_key, 0xff, graph->buckets * sizeof *first_key);
    for (uint32_t key = 0; key < graph->keys; key++)
        if (bucket_of[key] == CKL_NONE) {
            queue[witness->deficiency++] = key;
        } else {
            next_key[key] = first_key[bucket_of[key]];
            first_key[bucket_of[key]] = key;
        }
    reach_from_stash(graph, first_key, next_key, queue, witness->deficiency);

    for (uint32_t key = 0; key < graph->keys; key++)
        queue[key] = bucket_of[key] == CKL_NONE ? REACHED : first_key[bucket_of[key]];
    witness->key_count = list_reached(queue, graph->keys);
    witness->bucket_count = list_reached(first_key, graph->buckets);
    return CKL_OK;
}
