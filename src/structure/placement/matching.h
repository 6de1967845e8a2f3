/* A maximum matching of keys to slots, by first-in first-out push-relabel (Goldberg and Tarjan
 * 1988). It is meant for a (slots + 1)-core, where there are fewer slots than ends of keys. */
#ifndef CKL_STRUCTURE_PLACEMENT_MATCHING_H
#define CKL_STRUCTURE_PLACEMENT_MATCHING_H

#include "structure/cores/peeler.h"

/* A label above a key, which is CKL_NONE if the slot is vacant. The label is at most the number of
 * keys that must move to vacate the slot. Slots compare as their labels do. */
typedef uint64_t ckl_matching_slot;

CKL_INLINE ckl_matching_slot ckl_slot(uint32_t label, uint32_t key) {
    return (uint64_t)label << 32 | key;
}

/* Starts as {0}, and may be used again. */
typedef struct {
    const ckl_graph *graph;
    uint32_t slots;
    uint32_t stash;
    ckl_matching_slot *table;        /* each bucket's slots are a heap, the least label first */
    uint32_t *waiting, waiting_keys; /* neither placed nor known to be hopeless */
    size_t vacancies;

    const ckl_sieve *sieve;
    bool always_searches; /* for tests, as small graphs seldom need a search */
    bool has_lists;
    ckl_incidence lists;
    ckl_scratch table_memory, waiting_memory, search_memory;
} ckl_matching;

/* Sets `stash`. Every key must have a bucket. */
ckl_status ckl_matching_find(ckl_matching *matching, const ckl_graph *graph, uint32_t slots,
                             ckl_error *error);

/* The same with one slot, for the 2-core that a sieve has left, which needs no copy. */
ckl_status ckl_matching_of_core(ckl_matching *matching, const ckl_peeler *peeler, ckl_error *error);

/* A short attempt to place every key of a whole graph in buckets of one slot. Well below the
 * threshold it nearly always does, sooner than peeling would. The keys must have one size.
 * Afterwards all are placed except those in `waiting` and `stash` more, which proves nothing about
 * these. */
ckl_status ckl_matching_try(ckl_matching *matching, const ckl_graph *graph, ckl_error *error);

/* How such attempts have gone. One that fails is wasted, so they stop if many do. */
typedef struct {
    uint64_t won, lost;
} ckl_attempts;

static inline bool ckl_attempts_pay(const ckl_attempts *attempts) {
    return attempts->lost <= 8 + attempts->won / 4;
}

/* Afterwards: each key's bucket, or a number past the last bucket. Lasts until the next use. */
const uint32_t *ckl_matching_buckets(ckl_matching *matching);

void ckl_matching_release(ckl_matching *matching);

#endif
