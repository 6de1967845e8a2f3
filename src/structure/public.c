/* The public functions on a graph's structure. Each checks that its work fits in memory, runs the
 * kernels with working memory of its own, and copies out what the caller asked for. */
#include "structure/components/census.h"
#include "structure/cores/peeler.h"
#include "structure/placement/placement.h"
#include "structure/xor/xor.h"

#include <string.h>

static_assert(CKL_NO_BUCKET == CKL_NONE, "the kernels' arrays are handed out as they are");

static void give(uint64_t *output, uint64_t value) {
    if (output)
        *output = value;
}

/* Sets the flags of the listed items, and clears the others. */
static void give_members(bool *flags, uint32_t items, const uint32_t *members, uint32_t count) {
    if (!flags)
        return;
    memset(flags, false, items);
    for (uint32_t i = 0; i < count; i++)
        flags[members[i]] = true;
}

static ckl_status check_room(const ckl_graph *graph, double (*bytes)(double, double, double),
                             const char *what, ckl_error *error) {
    return ckl_memory_check(bytes(graph->buckets, graph->keys, (double)ckl_graph_ends(graph)), what,
                            error);
}

ckl_status ckl_graph_components(const ckl_graph *graph, uint64_t *trees, uint64_t *unicyclic,
                                uint64_t *complex_components, uint64_t *excess, ckl_error *error) {
    ckl_census census = {0};
    const ckl_status status = ckl_census_take(graph, &census, NULL, error);
    if (status == CKL_OK) {
        give(trees, census.trees);
        give(unicyclic, census.unicyclic);
        give(complex_components, census.complex);
        give(excess, census.excess);
    }
    ckl_census_release(&census);
    return status;
}

ckl_status ckl_graph_component_members(const ckl_graph *graph, uint32_t *bucket_component,
                                       ckl_error *error) {
    ckl_census census = {0};
    const ckl_status status = ckl_census_take(graph, &census, bucket_component, error);
    ckl_census_release(&census);
    return status;
}

ckl_status ckl_graph_core(const ckl_graph *graph, uint32_t k, uint64_t *vertices, uint64_t *edges,
                          ckl_error *error) {
    ckl_peeler peeler = {0};
    ckl_core core;
    CKL_TRY(check_room(graph, ckl_peeler_bytes, "peeling this graph", error));
    const ckl_status status = ckl_core_sizes(&peeler, graph, k, &core, error);
    if (status == CKL_OK) {
        give(vertices, core.vertices);
        give(edges, core.edges);
    }
    ckl_peeler_release(&peeler);
    return status;
}

ckl_status ckl_graph_core_members(const ckl_graph *graph, uint32_t k, bool *bucket_in_core,
                                  bool *key_in_core, ckl_error *error) {
    ckl_peeler peeler = {0};
    ckl_core core;
    CKL_TRY(check_room(graph, ckl_peeler_bytes, "peeling this graph", error));
    const ckl_status status =
        ckl_core_members(&peeler, graph, k, &core, key_in_core, bucket_in_core, error);
    ckl_peeler_release(&peeler);
    return status;
}

ckl_status ckl_graph_peel(const ckl_graph *graph, uint32_t slots, uint64_t *peeled,
                          uint32_t *key_order, uint32_t *key_bucket, ckl_error *error) {
    if (slots == 0)
        return ckl_fail(error, CKL_INVALID, "a bucket needs at least 1 slot");
    ckl_peeler peeler = {0};
    uint32_t count;
    CKL_TRY(check_room(graph, ckl_peeler_bytes, "peeling this graph", error));
    const ckl_status status = ckl_peeling_order(&peeler, graph, CKL_MIN(slots, CKL_MAX_ENDS) + 1,
                                                &count, key_order, key_bucket, error);
    if (status == CKL_OK)
        give(peeled, count);
    ckl_peeler_release(&peeler);
    return status;
}

ckl_status ckl_graph_stash(const ckl_graph *graph, uint32_t slots, uint64_t *stash,
                           ckl_error *error) {
    return ckl_graph_place(graph, slots, stash, NULL, NULL, NULL, error);
}

ckl_status ckl_graph_place(const ckl_graph *graph, uint32_t slots, uint64_t *stash,
                           uint32_t *key_bucket, bool *bucket_in_witness, bool *key_in_witness,
                           ckl_error *error) {
    ckl_placer *placer;
    ckl_placement best = {0};
    const ckl_witness *witness = &best.witness;
    ckl_status status;
    CKL_TRY(check_room(graph, ckl_placer_bytes, "placing this graph's keys", error));
    CKL_TRY(ckl_placer_new(&placer, error));
    if (key_bucket || bucket_in_witness || key_in_witness)
        CKL_CHECK(ckl_placement_find(placer, graph, slots, &best, error));
    else
        CKL_CHECK(ckl_stash_find(placer, graph, slots, &best.stash, error));
    give(stash, best.stash);
    if (key_bucket)
        memcpy(key_bucket, best.bucket_of, graph->keys * sizeof *key_bucket);
    give_members(bucket_in_witness, graph->buckets, witness->buckets, witness->bucket_count);
    give_members(key_in_witness, graph->keys, witness->keys, witness->key_count);
done:
    ckl_placer_free(placer);
    return status;
}

ckl_status ckl_graph_solve(const ckl_graph *graph, const uint8_t *key_parity, bool *satisfiable,
                           uint64_t *rank, uint8_t *bucket_value, bool *key_in_refutation,
                           ckl_error *error) {
    for (uint32_t key = 0; key_parity && key < graph->keys; key++)
        if (key_parity[key] > 1)
            return ckl_fail(error, CKL_INVALID, "key %u has the parity %u: give 0 or 1", key,
                            key_parity[key]);
    uint8_t *zeros = key_parity ? NULL : ckl_alloc_zeroed(graph->keys, 1);
    const uint8_t *parities = key_parity ? key_parity : zeros;
    if (!parities)
        return ckl_no_memory(error);
    const bool with_certificate = bucket_value || key_in_refutation;
    ckl_xor_result result = {0};
    ckl_status status;
    CKL_CHECK(ckl_xor_solve(graph, parities, with_certificate, &result, error));
    if (with_certificate)
        CKL_CHECK(ckl_xor_check(graph, parities, &result, error));
    if (satisfiable)
        *satisfiable = result.satisfiable;
    give(rank, result.rank);
    for (uint32_t bucket = 0; bucket_value && bucket < graph->buckets; bucket++)
        bucket_value[bucket] = result.values ? result.values[bucket] : 0;
    give_members(key_in_refutation, graph->keys, result.refutation, result.refutation_size);
done:
    ckl_xor_release(&result);
    free(zeros);
    return status;
}
