/* Groups of keys that are alike: in their value, or in their buckets. Cost: linear. */
#ifndef CKL_DIAGNOSE_REPEATS_H
#define CKL_DIAGNOSE_REPEATS_H

#include "graph/graph.h"

/* Starts as {0}, is filled once, and ends in ckl_repeats_release even after a failure. */
typedef struct {
    uint32_t *first;  /* for each key, the first of its group */
    uint32_t *copies; /* for the first key of a group, the group's size; 0 for the others */
    uint32_t keys;
    uint32_t repeats; /* keys that are not the first of their group */
    uint32_t groups;  /* of two or more keys */
    uint32_t largest; /* the first key of the largest group, if there are repeats */
} ckl_repeats;

/* Groups the equal values, in an object that the caller releases. */
ckl_status ckl_repeats_of_values(const uint64_t *values, uint32_t count, ckl_repeats *repeats,
                                 ckl_error *error);

/* The order of a key's buckets does not matter. A key with no bucket is like no other. */
ckl_status ckl_repeats_of_buckets(const ckl_graph *graph, ckl_repeats *repeats, ckl_error *error);

/* Refills `rest` with the graph's keys, less the repeats in groups of `least` keys or more.
 * `origin`, if not NULL, gets each remaining key's number in `graph`. */
ckl_status ckl_repeats_drop(const ckl_repeats *repeats, uint32_t least, const ckl_graph *graph,
                            ckl_graph *rest, uint32_t *origin, ckl_error *error);

void ckl_repeats_release(ckl_repeats *repeats);

/* The most buckets that any key lists. */
uint32_t ckl_widest_key(const ckl_graph *graph);

#endif
