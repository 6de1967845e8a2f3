/* The 2-cores and placements of small trials, found for CKL_BUNDLE trials at once.
 *
 * Peeling and matching go in rounds, and each round waits for the one before. A graph of a hundred
 * keys has too little in a round to fill the processor. So neighbouring trials are laid side by
 * side as one graph, whose core and maximum matching are those of its parts. */
#ifndef CKL_STRUCTURE_BUNDLE_H
#define CKL_STRUCTURE_BUNDLE_H

#include "graph/generator.h"
#include "structure/cores/peeler.h"
#include "structure/placement/matching.h"

/* Starts as {0}, and serves one generator. */
typedef struct {
    ckl_graph graph;
    ckl_peeler peeler;
    ckl_matching matching;
    uint64_t first_trial;
    bool has_graph, is_peeled, is_matched;
    ckl_lane_counts cores;
    bool is_placed[CKL_BUNDLE];
    ckl_attempts attempts;
} ckl_bundle;

/* Whether the model is one that a bundle takes: small, with one slot and keys of one size. */
bool ckl_bundle_suits(const ckl_model *model);
void ckl_bundle_release(ckl_bundle *bundle);

/* A trial's 2-core, without its rounds. Ask for trials in order. */
ckl_status ckl_bundle_core(ckl_bundle *bundle, ckl_generator *generator, uint64_t trial,
                           ckl_core *core, ckl_error *error);

/* True if all the trial's keys were placed. False says nothing, and the caller then looks at the
 * trial alone. A bundle that has often said so stops trying. */
ckl_status ckl_bundle_places(ckl_bundle *bundle, ckl_generator *generator, uint64_t trial,
                             bool *is_placed, ckl_error *error);

#endif
