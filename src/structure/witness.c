#include "structure/witness.h"

#include <string.h>

/* In place of a bucket's first key. No key has this number. */
#define REACHED (CKL_NONE - 1)

static void reach_from_stash(const ckl_graph *graph, uint32_t *first_key, const uint32_t *next_key,
                             uint32_t *queue, uint32_t tail) {
    for (uint32_t head = 0; head < tail; head++) {
        const uint32_t *choices = ckl_key_buckets(graph, queue[head]);
        for (uint32_t i = 0, size = ckl_key_size(graph, queue[head]); i < size; i++) {
            for (uint32_t key = first_key[choices[i]]; key < REACHED; key = next_key[key])
                queue[tail++] = key;
            first_key[choices[i]] = REACHED;
        }
    }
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

    /* The lists overwrite the working arrays, never ahead of the reading. */
    for (uint32_t key = 0; key < graph->keys; key++)
        if (bucket_of[key] == CKL_NONE || first_key[bucket_of[key]] == REACHED)
            queue[witness->key_count++] = key;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        if (first_key[bucket] == REACHED)
            first_key[witness->bucket_count++] = bucket;
    return CKL_OK;
}
