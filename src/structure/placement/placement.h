/* Exact placement of any graph's keys into buckets of `slots` slots, by maximum matching.
 *
 * The deficiency of a set of buckets is the number of keys wholly inside it, minus slots times its
 * size. By Hall's theorem the stash is the greatest deficiency. The smallest set that reaches it
 * is unique: that is the witness. A key with no bucket lies inside every set. */
#ifndef CKL_STRUCTURE_PLACEMENT_PLACEMENT_H
#define CKL_STRUCTURE_PLACEMENT_PLACEMENT_H

#include "graph/graph.h"

/* Both lists ascend, and both are empty when the stash is 0. */
typedef struct {
    const uint32_t *keys, *buckets;
    uint32_t key_count, bucket_count;
    uint32_t deficiency; /* key_count - slots x bucket_count, which equals the stash */
} ckl_witness;

/* The arrays belong to the placer and last until its next use. */
typedef struct {
    uint32_t stash;
    const uint32_t *bucket_of; /* for each key; CKL_NONE for those in the stash */
    ckl_witness witness;
} ckl_placement;

/* Working memory, kept from one graph to the next. One for each thread. */
typedef struct ckl_placer ckl_placer;

ckl_status ckl_placer_new(ckl_placer **placer, ckl_error *error);
void ckl_placer_free(ckl_placer *placer);

/* About the most a placer takes, beyond the graph. `ends` is the sum of the keys' sizes. */
double ckl_placer_bytes(double buckets, double keys, double ends);

/* The stash alone, which is faster. `slots` is at least 1. */
ckl_status ckl_stash_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                          uint32_t *stash, ckl_error *error);

/* The stash, a placement of all other keys, and the witness. */
ckl_status ckl_placement_find(ckl_placer *placer, const ckl_graph *graph, uint32_t slots,
                              ckl_placement *placement, ckl_error *error);

/* The plain version, which the tests hold the others to: one search for an augmenting path per
 * key. Keys are taken in order, and a placed key stays placed. Cost: up to quadratic. */
ckl_status ckl_placement_plain(const ckl_graph *graph, uint32_t slots, uint32_t *bucket_of,
                               uint32_t *stash, ckl_error *error);

#endif
