/* The first key's component is flooded by sweeps over the keys: a key with one wet bucket wets its
 * others, and leaves the list. In a random graph a few sweeps do it, with no branch. The few keys
 * that stay dry go to the plain census, as a small graph of their own. */
#include "structure/components/flood.h"

#include "structure/sieve.h"

#include <string.h>

/* In a random graph each sweep multiplies the wet keys, until few are left. A graph whose keys stay
 * close to each other may take far longer, so only this many slower sweeps over all are allowed. */
enum { SLOW_SWEEPS = 3 };

enum { DRY = 0, WET = 1, FIRST_NUMBER = 2 };

double ckl_flood_bytes(double buckets, double keys, double ends) {
    return ckl_census_bytes(buckets, keys) + 4 * (buckets + 2 * keys + ends);
}

void ckl_flood_release(ckl_flood *flood) {
    ckl_scratch_release(&flood->bucket_memory);
    ckl_scratch_release(&flood->key_memory);
    ckl_graph_release(&flood->rest);
}

/* Returns how many of the listed keys are still dry, and leaves just those in the list. */
CKL_INLINE uint32_t sweep(const ckl_graph *graph, uint32_t arity, uint32_t *restrict marks,
                          uint32_t *restrict keys, uint32_t count) {
    const ckl_graph local = *graph;
    uint32_t dry = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t size;
        const uint32_t key = keys[i], *ends = ckl_key_row(&local, arity, key, &size);
        uint32_t mark = DRY;
#pragma GCC unroll 4
        for (uint32_t end = 0; end < size; end++)
            mark |= marks[ends[end]];
#pragma GCC unroll 4
        for (uint32_t end = 0; end < size; end++)
            marks[ends[end]] = mark;
        keys[dry] = key;
        dry += mark == DRY;
    }
    return dry;
}

/* Returns the number of dry keys, or CKL_NONE if flooding takes too long. */
static uint32_t flood_first_key(const ckl_graph *graph, uint32_t *marks, uint32_t *keys) {
    for (uint32_t key = 0, count = graph->keys; key < count; key++)
        keys[key] = key;
    marks[graph->ends[0]] = WET;
    uint32_t dry = graph->keys;
    for (uint64_t read_slowly = 0; read_slowly <= (uint64_t)SLOW_SWEEPS * graph->keys;) {
        const uint32_t before = dry;
        CKL_FOR_ARITY(graph->arity, arity, dry = sweep(graph, arity, marks, keys, before));
        if (dry == before)
            return dry;
        if (before - dry < graph->keys - before)
            read_slowly += before;
    }
    return CKL_NONE;
}

/* The dry keys, with their buckets numbered as they are met. A bucket's mark holds its number. */
static ckl_status copy_dry_keys(const ckl_graph *graph, uint32_t *marks, const uint32_t *keys,
                                uint32_t count, ckl_graph *rest, ckl_error *error) {
    uint32_t met = 0;
    ckl_graph_reset(rest, graph->buckets);
    for (uint32_t i = 0; i < count; i++)
        CKL_TRY(ckl_graph_add_key(rest, ckl_key_buckets(graph, keys[i]),
                                  ckl_key_size(graph, keys[i]), error));
    for (size_t end = 0, ends = ckl_graph_ends(rest); end < ends; end++) {
        uint32_t *mark = &marks[rest->ends[end]];
        assert(*mark != WET);
        if (*mark == DRY)
            *mark = FIRST_NUMBER + met++;
        rest->ends[end] = *mark - FIRST_NUMBER;
    }
    rest->buckets = met;
    return CKL_OK;
}

static uint32_t count_wet(const uint32_t *marks, uint32_t buckets) {
    return ckl_sum_lanes(ckl_count_lanes(marks, buckets, WET).sum);
}

ckl_status ckl_flood_census(ckl_flood *flood, const ckl_graph *graph, ckl_census *census,
                            ckl_error *error) {
    if (ckl_graph_ends(graph) == 0)
        return ckl_census_take(graph, census, NULL, error);
    const size_t room = (size_t)graph->buckets + CKL_SIEVE_SLACK;
    uint32_t *marks = ckl_scratch_get(&flood->bucket_memory, room, sizeof *marks);
    uint32_t *keys = ckl_scratch_get(&flood->key_memory, graph->keys, sizeof *keys);
    if (!marks || !keys)
        return ckl_no_memory(error);
    memset(marks, DRY, room * sizeof *marks);
    const uint32_t dry = flood_first_key(graph, marks, keys);
    if (dry > graph->keys / 2)
        return ckl_census_take(graph, census, NULL, error);

    const uint32_t wet = count_wet(marks, graph->buckets);
    CKL_TRY(copy_dry_keys(graph, marks, keys, dry, &flood->rest, error));
    const size_t links = ckl_graph_ends(graph) - ckl_graph_ends(&flood->rest) - (graph->keys - dry);
    const ckl_component flooded = {.vertices = wet, .excess = (int64_t)links - wet};
    if (flooded.excess == 0) /* its cycle must be measured */
        return ckl_census_take(graph, census, NULL, error);

    if (dry == 0)
        ckl_census_clear(census);
    else
        CKL_TRY(ckl_census_take(&flood->rest, census, NULL, error));
    CKL_TRY(ckl_census_add(census, flooded, error));
    const uint32_t isolated = graph->buckets - wet - flood->rest.buckets;
    census->small_trees[1] += isolated;
    if (isolated)
        census->small_tree_end = CKL_MAX(census->small_tree_end, 2);
    ckl_census_sum_up(census);
    return CKL_OK;
}
