/* Builds a random graph of a given shape, and tests whether the shape's witness and closure really
 * are those of the graph. The chain, the inner keys and the outer keys are independent, so each is
 * built and tested by itself, and the first to fail ends the trial. */
#ifndef CKL_RARE_PLANTING_H
#define CKL_RARE_PLANTING_H

#include "base/memory.h"
#include "rare/shape.h"
#include "structure/cores/cores.h"
#include "structure/placement/placement.h"

/* Working memory for one thread. Starts as {0}. */
typedef struct {
    ckl_placer *placer;
    ckl_peeler *peeler;
    ckl_scratch ends, other;
} ckl_planter;

void ckl_planter_release(ckl_planter *planter);

/* About the most that one takes. */
double ckl_planter_bytes(const ckl_anatomy *table);

/* `value` gets 0 if a test fails. Otherwise it undoes the shape's discounts, and is near 1. Its
 * mean times the shape's count is the chance of a failure of this shape.
 * Cost: about one placement. */
ckl_status ckl_plant(ckl_planter *planter, ckl_scales *scales, const ckl_shape *shape, ckl_rng *rng,
                     double *value, ckl_error *error);

/* ---- The three tests. Each adds to `log_value`, and leaves -INFINITY there if it fails. ---- */

typedef struct {
    const ckl_anatomy *table;
    const ckl_shape *shape;
    ckl_planter *planter;
    ckl_scales *scales;
    ckl_rng *rng;
    double log_value;
} ckl_planting;

/* Every bucket of the chain is reached, starting from the witness. */
ckl_status ckl_test_chain(ckl_planting *trial, ckl_error *error);

/* No smaller set would be the witness. */
ckl_status ckl_test_inner_keys(ckl_planting *trial, ckl_error *error);

/* The outer keys meet the goal in the buckets outside the closure. */
ckl_status ckl_test_outer_keys(ckl_planting *trial, ckl_error *error);

#endif
