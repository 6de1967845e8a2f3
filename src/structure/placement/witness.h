/* The witness of a maximum placement: all that can be reached from the stash, going from a key to
 * its buckets and from a bucket to the keys it holds. Every maximum placement gives the same. */
#ifndef CKL_STRUCTURE_PLACEMENT_WITNESS_H
#define CKL_STRUCTURE_PLACEMENT_WITNESS_H

#include "base/memory.h"
#include "structure/placement/placement.h"

/* The lists lie in `scratch`, which takes 8 bytes per key and 4 per bucket. Cost: linear. */
ckl_status ckl_witness_find(const ckl_graph *graph, const uint32_t *bucket_of, ckl_scratch *scratch,
                            ckl_witness *witness, ckl_error *error);

#endif
