/* How many of a graph's keys, taken in order, a table can hold. */
#ifndef CKL_STRUCTURE_PLACEMENT_CAPACITY_H
#define CKL_STRUCTURE_PLACEMENT_CAPACITY_H

#include "structure/cores/cores.h"
#include "structure/placement/placement.h"

/* Each is a number of keys, the last of which is the one that does it. It is CKL_NONE if the graph
 * has too few, which cannot be when they outnumber the slots and the stash together. */
typedef struct {
    uint32_t core_appears;    /* the shortest prefix whose (slots + 1)-core is not empty */
    uint32_t placement_fails; /* the shortest prefix that needs more than the allowed stash */
} ckl_capacity;

/* Exact. Cost: one peeling and a few matchings, at most twice the logarithm of the keys. */
ckl_status ckl_capacity_find(ckl_peeler *peeler, ckl_placer *placer, const ckl_graph *graph,
                             uint32_t slots, uint32_t allowed_stash, ckl_capacity *capacity,
                             ckl_error *error);

#endif
