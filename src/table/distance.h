/* How far the keys of a filled table are from a free slot: the quantity behind the bound of Frieze,
 * Melsted and Mitzenmacher (2009, Lemma 2).
 *
 * A key's distance is the fewest moves, its own first, that end in a bucket with room. It is 0 if
 * its own bucket has room, which one slot never has. */
#ifndef CKL_TABLE_DISTANCE_H
#define CKL_TABLE_DISTANCE_H

#include "table/engine.h"

/* Starts as {0}. Stashed keys are not counted. */
typedef struct {
    uint64_t *keys; /* by distance; free() it */
    size_t length, capacity;
    uint64_t cut_off; /* keys with no way to a free slot */
} ckl_distances;

/* For an engine on a graph. Cost: linear. */
ckl_status ckl_distances_measure(const ckl_engine *engine, ckl_distances *distances,
                                 ckl_error *error);

#endif
