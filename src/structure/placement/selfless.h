/* The generalized selfless algorithm (Dietzfelbinger et al. 2010, after Sanders): a placement
 * heuristic that never moves a key. When it gives up, a placement may still exist.
 *
 * A key's weight is its number of different buckets that are not full. A bucket's priority is 0 if
 * its keys, placed and unplaced, all fit. Otherwise it is the keys it holds plus the sum of
 * 1 / weight over its unplaced keys. The bucket of least priority takes its lightest key, until
 * that priority exceeds the slots. The algorithm as published gives up there. This one first
 * spends the allowed stash, on one key of such a bucket each time. */
#ifndef CKL_STRUCTURE_PLACEMENT_SELFLESS_H
#define CKL_STRUCTURE_PLACEMENT_SELFLESS_H

#include "graph/graph.h"

/* Working memory, kept from one graph to the next. One for each thread. */
typedef struct ckl_selfless ckl_selfless;

/* The arrays last until the workspace's next use. */
typedef struct {
    bool gave_up;
    uint32_t steps;
    const uint32_t *order;     /* the key that each step settled */
    const uint32_t *bucket_of; /* for those keys; CKL_NONE for one in the stash */
} ckl_selfless_result;

ckl_status ckl_selfless_new(ckl_selfless **selfless, ckl_error *error);
void ckl_selfless_free(ckl_selfless *selfless);

/* The most that it takes, beyond the graph. `ends` is the sum of the keys' sizes. */
double ckl_selfless_bytes(double buckets, double keys, double ends);

/* Cost: linear, for bounded choices and slots. */
ckl_status ckl_selfless_run(ckl_selfless *selfless, const ckl_graph *graph, uint32_t slots,
                            uint32_t allowed_stash, ckl_selfless_result *result, ckl_error *error);

/* Only whether it succeeds. It is faster: the peeler takes the first steps, of priority 0. */
ckl_status ckl_selfless_places(ckl_selfless *selfless, const ckl_graph *graph, uint32_t slots,
                               uint32_t allowed_stash, bool *places, ckl_error *error);

#endif
