/* One pass through an open hash table of fingerprints. Keys are compared in full where
 * fingerprints agree, so the groups are exact. */
#include "diagnose/repeats.h"

#include "base/memory.h"
#include "graph/hash.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { BATCH = 32 };

typedef struct {
    uint32_t check, key; /* the key is CKL_NONE in a free cell */
} cell;

/* Either values or a graph. */
typedef struct {
    const uint64_t *values;
    const ckl_graph *graph;
    uint32_t *sorted; /* room for the buckets of any two keys */
} items;

static uint64_t mix(uint64_t value) {
    return XXH3_64bits(&value, sizeof value);
}

static uint64_t fingerprint(const items *from, uint32_t key) {
    if (!from->graph)
        return mix(from->values[key]);
    const uint32_t size = ckl_key_size(from->graph, key);
    uint64_t sum = size ? 0 : mix(~(uint64_t)key);
    for (uint32_t i = 0; i < size; i++)
        sum += mix(ckl_key_buckets(from->graph, key)[i]);
    return sum;
}

static int compare_buckets(const void *left, const void *right) {
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static bool are_alike(const items *from, uint32_t one, uint32_t other) {
    if (!from->graph)
        return from->values[one] == from->values[other];
    const size_t size = ckl_key_size(from->graph, one), bytes = size * sizeof(uint32_t);
    if (!size || size != ckl_key_size(from->graph, other))
        return false;
    const uint32_t *a = ckl_key_buckets(from->graph, one), *b = ckl_key_buckets(from->graph, other);
    if (memcmp(a, b, bytes) == 0)
        return true;
    qsort(memcpy(from->sorted, a, bytes), size, sizeof *a, compare_buckets);
    qsort(memcpy(from->sorted + size, b, bytes), size, sizeof *b, compare_buckets);
    return memcmp(from->sorted, from->sorted + size, bytes) == 0;
}

static uint32_t find_or_add(const items *from, cell *cells, uint32_t room, uint64_t print,
                            uint32_t key) {
    uint32_t at = ckl_hash_scale(print, room);
    for (; cells[at].key != CKL_NONE; at = at + 1 == room ? 0 : at + 1)
        if (cells[at].check == (uint32_t)print && are_alike(from, cells[at].key, key))
            return cells[at].key;
    cells[at] = (cell){(uint32_t)print, key};
    return key;
}

static void join(ckl_repeats *repeats, uint32_t key, uint32_t first) {
    repeats->first[key] = first;
    const uint32_t copies = ++repeats->copies[first];
    repeats->repeats += copies > 1;
    repeats->groups += copies == 2;
    if (copies > repeats->copies[repeats->largest])
        repeats->largest = first;
}

static ckl_status group(const items *from, uint32_t count, ckl_repeats *repeats, ckl_error *error) {
    const uint32_t room = 2 * count + 1;
    repeats->keys = count;
    repeats->first = ckl_alloc(count, sizeof *repeats->first);
    repeats->copies = ckl_alloc_zeroed(count, sizeof *repeats->copies);
    cell *cells = repeats->first && repeats->copies ? ckl_alloc_aligned(room, sizeof *cells) : NULL;
    if (!cells)
        return ckl_no_memory(error);
    memset(cells, 0xff, room * sizeof *cells);
    for (uint32_t start = 0; start < count; start += BATCH) {
        const uint32_t batch = CKL_MIN(count - start, BATCH);
        uint64_t prints[BATCH];
        for (uint32_t i = 0; i < batch; i++) {
            prints[i] = fingerprint(from, start + i);
            __builtin_prefetch(&cells[ckl_hash_scale(prints[i], room)]);
        }
        for (uint32_t i = 0; i < batch; i++)
            join(repeats, start + i, find_or_add(from, cells, room, prints[i], start + i));
    }
    free(cells);
    return CKL_OK;
}

ckl_status ckl_repeats_of_values(const uint64_t *values, uint32_t count, ckl_repeats *repeats,
                                 ckl_error *error) {
    return group(&(items){.values = values}, count, repeats, error);
}

uint32_t ckl_widest_key(const ckl_graph *graph) {
    uint32_t widest = graph->arity;
    for (uint32_t key = 0; !graph->arity && key < graph->keys; key++)
        widest = CKL_MAX(widest, ckl_key_size(graph, key));
    return widest;
}

ckl_status ckl_repeats_of_buckets(const ckl_graph *graph, ckl_repeats *repeats, ckl_error *error) {
    const items from = {.graph = graph,
                        .sorted = ckl_alloc(ckl_widest_key(graph), 2 * sizeof *from.sorted)};
    if (!from.sorted)
        return ckl_no_memory(error);
    const ckl_status status = group(&from, graph->keys, repeats, error);
    free(from.sorted);
    return status;
}

ckl_status ckl_repeats_drop(const ckl_repeats *repeats, uint32_t least, const ckl_graph *graph,
                            ckl_graph *rest, uint32_t *origin, ckl_error *error) {
    ckl_graph_reset(rest, graph->buckets);
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t first = repeats->first[key];
        if (first != key && repeats->copies[first] >= least)
            continue;
        if (origin)
            origin[rest->keys] = key;
        CKL_TRY(
            ckl_graph_add_key(rest, ckl_key_buckets(graph, key), ckl_key_size(graph, key), error));
    }
    return CKL_OK;
}

void ckl_repeats_release(ckl_repeats *repeats) {
    free(repeats->first);
    free(repeats->copies);
    *repeats = (ckl_repeats){0};
}
