/* Peeling to any core, with a degree and a list for each bucket. The lists are only read, so one
 * loading serves every k. */
#include "structure/cores/peeler.h"

#include <string.h>

static ckl_status load_lists(ckl_peeler *peeler, ckl_listing listing, ckl_error *error) {
    peeler->degree =
        ckl_scratch_get(&peeler->bucket_memory, peeler->graph->buckets, sizeof *peeler->degree);
    if (!peeler->degree)
        return ckl_no_memory(error);
    return ckl_incidence_build(&peeler->lists, peeler->graph, listing, error);
}

static void seed_degrees(ckl_peeler *peeler) {
    const uint32_t k = peeler->k, buckets = peeler->graph->buckets;
    const ckl_incidence lists = peeler->lists;
    uint32_t *degrees = peeler->degree, *queue = peeler->queue, length = 0, live_ends = 0;
    for (uint32_t bucket = 0; bucket < buckets; bucket++) {
        const uint32_t degree = degrees[bucket] = ckl_incidence_degree(&lists, bucket);
        length = ckl_enqueue_if(degree < k, queue, length, bucket);
        live_ends += degree & -(uint32_t)(degree >= k);
    }
    peeler->deleted = length;
    peeler->live_ends = live_ends;
}

static ckl_status load_neighbours(ckl_peeler *peeler, ckl_error *error) {
    return load_lists(peeler, CKL_LIST_NEIGHBOURS, error);
}

/* A key between two deleted buckets is met twice. That is harmless, since the degree of a deleted
 * bucket only falls further below k, so keys need no flags and are counted from the degrees. */
static void round_neighbours(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    const uint32_t k = peeler->k;
    uint32_t *degrees = peeler->degree, *queue = peeler->queue, length = past, lost_ends = 0;
    ckl_entry_batch batch;
    ckl_entry_batch_start(&batch, queue + first, past - first);
    while (ckl_entry_batch_next(&batch, &peeler->lists))
        for (uint32_t i = 0, count = batch.count; i < count; i++) {
            if (i + 2 * CKL_AHEAD < count)
                __builtin_prefetch(&degrees[batch.entries[i + 2 * CKL_AHEAD]], 1);
            const uint32_t bucket = batch.entries[i], degree = degrees[bucket]--;
            length = ckl_enqueue_if(degree == k, queue, length, bucket);
            lost_ends += degree >= k;
        }
    peeler->live_ends -= lost_ends + (length - past) * (k - 1);
    peeler->edges = peeler->live_ends / 2;
    peeler->deleted = length;
}

const ckl_peeling_kernel ckl_peel_neighbour_lists = {
    .load = load_neighbours, .seed = seed_degrees, .round = round_neighbours};

static ckl_status load_keys(ckl_peeler *peeler, ckl_error *error) {
    peeler->key_is_live = ckl_scratch_get(&peeler->key_memory, peeler->graph->keys, 1);
    if (!peeler->key_is_live)
        return ckl_no_memory(error);
    return load_lists(peeler, CKL_LIST_KEYS, error);
}

static void seed_keys(ckl_peeler *peeler) {
    memset(peeler->key_is_live, 1, peeler->graph->keys);
    seed_degrees(peeler);
}

/* Deletes those of the keys that are live, and overwrites their list. */
static void delete_keys(ckl_peeler *peeler, uint32_t *keys, uint32_t count) {
    const ckl_graph graph = *peeler->graph;
    const uint32_t k = peeler->k;
    uint8_t *is_live = peeler->key_is_live;
    uint32_t *degrees = peeler->degree, *queue = peeler->queue, length = peeler->deleted, live = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t key = keys[i];
        live = ckl_enqueue_if(is_live[key], keys, live, key);
        is_live[key] = 0;
    }
    for (uint32_t i = 0; i < live; i++)
        __builtin_prefetch(ckl_key_buckets(&graph, keys[i]));
    for (uint32_t i = 0; i < live; i++) {
        const uint32_t *buckets = ckl_key_buckets(&graph, keys[i]);
        for (uint32_t end = 0, size = ckl_key_size(&graph, keys[i]); end < size; end++)
            __builtin_prefetch(&degrees[buckets[end]], 1);
    }
    for (uint32_t i = 0; i < live; i++) {
        const uint32_t *buckets = ckl_key_buckets(&graph, keys[i]);
        for (uint32_t end = 0, size = ckl_key_size(&graph, keys[i]); end < size; end++) {
            const uint32_t bucket = buckets[end];
            length = ckl_enqueue_if(degrees[bucket]-- == k, queue, length, bucket);
        }
    }
    peeler->edges -= live;
    peeler->deleted = length;
}

static void round_keys(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    ckl_entry_batch batch;
    ckl_entry_batch_start(&batch, peeler->queue + first, past - first);
    while (ckl_entry_batch_next(&batch, &peeler->lists))
        delete_keys(peeler, batch.entries, batch.count);
}

static void remove_key(ckl_peeler *peeler, uint32_t key) {
    delete_keys(peeler, &key, 1);
}

const ckl_peeling_kernel ckl_peel_key_lists = {
    .load = load_keys, .seed = seed_keys, .round = round_keys, .remove = remove_key};
