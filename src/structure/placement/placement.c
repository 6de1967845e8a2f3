/* A bucket with no more keys than slots can take them all, and no placement does better. So the
 * graph is peeled to its (slots + 1)-core, and only that is matched. */
#include "structure/placement/placement.h"

#include "structure/cores/peeler.h"
#include "structure/placement/matching.h"
#include "structure/placement/witness.h"

/* From this size each stage frees its memory for the next. Allocating again costs little there. */
enum { LARGE_GRAPH = 1 << 24 };

struct ckl_placer {
    ckl_peeler peeler;
    ckl_core_copy core;
    ckl_matching matching;
    ckl_attempts attempts;
    ckl_scratch bucket_of, witness;
};

static bool is_large(const ckl_graph *graph) {
    return (size_t)graph->buckets + graph->keys >= LARGE_GRAPH;
}

static void release_matching(ckl_placer *placer) {
    ckl_matching_release(&placer->matching);
    ckl_scratch_release(&placer->core.memory);
}

ckl_status ckl_placer_new(ckl_placer **placer, ckl_error *error) {
    *placer = ckl_alloc_zeroed(1, sizeof **placer);
    return *placer ? CKL_OK : ckl_no_memory(error);
}

void ckl_placer_free(ckl_placer *placer) {
    if (!placer)
        return;
    ckl_peeler_release(&placer->peeler);
    release_matching(placer);
    ckl_scratch_release(&placer->bucket_of);
    ckl_scratch_release(&placer->witness);
    free(placer);
}

double ckl_placer_bytes(double buckets, double keys, double ends) {
    /* A core has fewer slots than ends, but comes near that only when keys have many choices. */
    const double core_buckets = CKL_MIN(buckets, ends / 2);
    const double slots = CKL_MAX(CKL_MAX(core_buckets, keys), ends - 2 * keys);
    const double core = 4 * (ends + keys), peeling = ckl_peeler_bytes(buckets, keys, ends);
    const double matching = 8 * (slots + keys + core_buckets) + 4 * ends;
    const double witness = 8 * keys + 4 * buckets;
    if (buckets + keys < LARGE_GRAPH)
        return 4 * keys + core + peeling + matching + witness;
    return 4 * keys + core + CKL_MAX(peeling, matching);
}

/* The core's keys are those that peeling left without a bucket, and their choices are in order. */
static void place_core_keys(ckl_placer *placer, const ckl_graph *graph, uint32_t *bucket_of) {
    const uint32_t *core_bucket_of = ckl_matching_buckets(&placer->matching);
    for (uint32_t key = 0, core_key = 0; key < graph->keys; key++) {
        const uint32_t size = ckl_key_size(graph, key);
        if (bucket_of[key] != CKL_NONE || size == 0)
            continue;
        const uint32_t *choices = ckl_key_buckets(graph, key);
        const uint32_t *core_choices = ckl_key_buckets(&placer->core.graph, core_key);
        for (uint32_t i = 0; i < size; i++)
            if (core_choices[i] == core_bucket_of[core_key])
                bucket_of[key] = choices[i];
        core_key++;
    }
}

/* `bucket_of` may be NULL. */
static ckl_status place(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                        uint32_t *bucket_of, uint32_t *stash, ckl_error *error) {
    if (slots == 0)
        return ckl_fail(error, CKL_INVALID, "a bucket needs at least 1 slot");
    slots = CKL_MIN(slots, CKL_MAX_ENDS); /* no degree is higher, and slots + 1 must not wrap */
    if (is_large(graph))
        ckl_scratch_release(&placer->witness);
    CKL_TRY(ckl_peeler_run(&placer->peeler, graph, slots + 1,
                           bucket_of ? CKL_NEED_QUEUE : CKL_NEED_SIZES, error));
    const ckl_core core = ckl_peeler_core(&placer->peeler);
    *stash = graph->keys - placer->peeler.whole_edges;
    /* With two choices and one slot, every bucket of the 2-core can be filled. */
    if (!bucket_of && (core.edges == 0 || (graph->arity == 2 && slots == 1))) {
        *stash += core.edges - core.vertices;
        return CKL_OK;
    }
    if (placer->peeler.kernel->is_sieve) {
        CKL_TRY(ckl_matching_of_core(&placer->matching, &placer->peeler, error));
        *stash += placer->matching.stash;
        return CKL_OK;
    }
    CKL_TRY(ckl_peeler_copy_core(&placer->peeler, &placer->core, bucket_of, error));
    if (is_large(graph))
        ckl_peeler_release(&placer->peeler);
    CKL_TRY(ckl_matching_find(&placer->matching, &placer->core.graph, slots, error));
    *stash += placer->matching.stash;
    if (bucket_of)
        place_core_keys(placer, graph, bucket_of);
    if (is_large(graph))
        release_matching(placer);
    return CKL_OK;
}

ckl_status ckl_stash_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                          uint32_t *stash, ckl_error *error) {
    if (slots == 1 && graph->arity > 2 && ckl_suits_sieve(graph) &&
        ckl_attempts_pay(&placer->attempts)) {
        CKL_TRY(ckl_matching_try(&placer->matching, graph, error));
        if (placer->matching.waiting_keys == 0 && placer->matching.stash == 0) {
            placer->attempts.won++;
            *stash = 0;
            return CKL_OK;
        }
        placer->attempts.lost++;
    }
    return place(placer, graph, slots, NULL, stash, error);
}

ckl_status ckl_placement_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                              ckl_placement *placement, ckl_error *error) {
    uint32_t *bucket_of = ckl_scratch_get(&placer->bucket_of, graph->keys, sizeof *bucket_of);
    if (!bucket_of)
        return ckl_no_memory(error);
    *placement = (ckl_placement){.bucket_of = bucket_of,
                                 .witness = {.keys = bucket_of, .buckets = bucket_of}};
    CKL_TRY(place(placer, graph, slots, bucket_of, &placement->stash, error));
    if (placement->stash == 0)
        return CKL_OK;
    ckl_witness *witness = &placement->witness;
    CKL_TRY(ckl_witness_find(graph, bucket_of, &placer->witness, witness, error));
    /* Hall's condition fails by just the stash, which proves the matching maximum. */
    assert(witness->key_count == (uint64_t)witness->bucket_count * slots + placement->stash);
    return CKL_OK;
}
