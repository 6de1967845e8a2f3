/* A maximum matching of keys to slots, by first-in first-out push-relabel (Goldberg and Tarjan
 * 1988). It is meant for a (slots + 1)-core, where there are fewer slots than ends of keys. */
#ifndef CKL_STRUCTURE_PLACEMENT_MATCHING_H
#define CKL_STRUCTURE_PLACEMENT_MATCHING_H

#include "structure/incidence.h"

/* `label` is at most the number of keys that must move to vacate the slot. */
typedef struct {
    uint32_t label, key;
} ckl_matching_slot;

/* Starts as {0}, and may be used again. */
typedef struct {
    const ckl_graph *graph;
    uint32_t slots;
    uint32_t stash;
    ckl_matching_slot *table;        /* each bucket's slots are a heap, the least label first */
    uint32_t *waiting, waiting_keys; /* neither placed nor known to be hopeless */
    size_t vacancies;

    bool always_searches; /* for tests, as small graphs seldom need a search */
    bool has_lists;
    ckl_incidence lists;
    ckl_scratch table_memory, waiting_memory, search_memory;
} ckl_matching;

/* Sets `stash`. Every key must have a bucket. */
ckl_status ckl_matching_find(ckl_matching *matching, const ckl_graph *graph, uint32_t slots,
                             ckl_error *error);

/* Afterwards: each key's bucket, or a number past the last bucket. Lasts until the next use. */
const uint32_t *ckl_matching_buckets(ckl_matching *matching);

void ckl_matching_release(ckl_matching *matching);

#endif
