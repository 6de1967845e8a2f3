/* A core can be kept up to date while keys leave, but not while they arrive. So the whole graph is
 * peeled and its keys are taken out, last first, which passes through the core of every prefix.
 *
 * A core with more keys than slots and stash proves that its prefix fails. In the uniform layouts
 * placement fails there or a few keys sooner, so the matchings search down from that point. */
#include "structure/placement/capacity.h"

#include "structure/cores/peeler.h"

/* Sets `core_appears`, and `placement_fails` to the shortest prefix with an overfull core. */
static void unwind(ckl_peeler *peeler, uint32_t slots, uint32_t allowed_stash,
                   ckl_capacity *capacity) {
    const ckl_graph *graph = peeler->graph;
    *capacity = (ckl_capacity){CKL_NONE, CKL_NONE};
    for (uint32_t keys = graph->keys; peeler->edges > 0; ckl_peeler_remove(peeler, --keys)) {
        capacity->core_appears = keys;
        if (peeler->edges > (uint64_t)(graph->buckets - peeler->deleted) * slots + allowed_stash)
            capacity->placement_fails = keys;
    }
}

/* Narrows the range between a prefix that fits and one that fails. Steps down from the top double
 * until they reach the middle. A key changes the stash by at most 1, which narrows it further. */
static ckl_status search(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                         uint32_t allowed_stash, uint32_t *fails, ckl_error *error) {
    ckl_graph prefix = *graph;
    uint64_t fits = allowed_stash;
    for (uint64_t step = 1; fits + 1 < *fails; step = CKL_MIN(2 * step, graph->keys)) {
        uint32_t stash;
        prefix.keys = *fails - (uint32_t)CKL_MIN(step, (*fails - fits) / 2);
        CKL_TRY(ckl_stash_find(placer, &prefix, slots, &stash, error));
        if (stash > allowed_stash) {
            *fails = prefix.keys - (stash - allowed_stash - 1);
            step += stash - allowed_stash - 1;
        } else {
            fits = (uint64_t)prefix.keys + (allowed_stash - stash);
        }
    }
    return CKL_OK;
}

ckl_status ckl_capacity_find(ckl_peeler *peeler, ckl_placer *placer, const ckl_graph *graph,
                             uint32_t slots, uint32_t allowed_stash, ckl_capacity *capacity,
                             ckl_error *error) {
    CKL_TRY(ckl_peeler_run(peeler, graph, slots + 1, CKL_NEED_REMOVAL, error));
    unwind(peeler, slots, allowed_stash, capacity);
    if (graph->arity == 2 && slots == 1) /* the stash is the 2-core's keys minus its buckets */
        return CKL_OK;
    uint32_t fails = CKL_MIN(capacity->placement_fails, graph->keys + 1);
    CKL_TRY(search(placer, graph, slots, allowed_stash, &fails, error));
    capacity->placement_fails = fails > graph->keys ? CKL_NONE : fails;
    return CKL_OK;
}
