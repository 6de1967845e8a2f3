#include "structure/placement.h"

#include "structure/witness.h"

struct ckl_placer {
    ckl_scratch bucket_of, witness;
};

ckl_status ckl_placer_new(ckl_placer **placer, ckl_error *error) {
    *placer = ckl_alloc_zeroed(1, sizeof **placer);
    return *placer ? CKL_OK : ckl_no_memory(error);
}

void ckl_placer_free(ckl_placer *placer) {
    if (!placer)
        return;
    ckl_scratch_release(&placer->bucket_of);
    ckl_scratch_release(&placer->witness);
    free(placer);
}

double ckl_placer_bytes(double buckets, double keys, double ends) {
    return 20 * buckets + 12 * keys + 8 * ends;
}

ckl_status ckl_stash_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                          uint32_t *stash, ckl_error *error) {
    uint32_t *bucket_of = ckl_scratch_get(&placer->bucket_of, graph->keys, sizeof *bucket_of);
    if (!bucket_of)
        return ckl_no_memory(error);
    return ckl_placement_plain(graph, slots, bucket_of, stash, error);
}

ckl_status ckl_placement_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                              ckl_placement *placement, ckl_error *error) {
    CKL_TRY(ckl_stash_find(placer, graph, slots, &placement->stash, error));
    placement->bucket_of = placer->bucket_of.block;
    return ckl_witness_find(graph, placement->bucket_of, &placer->witness, &placement->witness,
                            error);
}
