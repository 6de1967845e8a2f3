/* A graph turned round: for each bucket, the list of its keys. */
#ifndef CKL_STRUCTURE_INCIDENCE_H
#define CKL_STRUCTURE_INCIDENCE_H

#include "base/memory.h"
#include "graph/graph.h"

/* How many steps ahead a loop asks for memory that it will need. */
enum { CKL_AHEAD = 16 };

/* A graph of up to this many buckets stays in cache, where asking ahead only costs. */
enum { CKL_CACHED_BUCKETS = 1 << 16 };

/* Returns the new length. There is no branch, so the queue needs room for one more item. */
CKL_INLINE uint32_t ckl_enqueue_if(bool wanted, uint32_t *queue, uint32_t length, uint32_t item) {
    queue[length] = item;
    return length + wanted;
}

/* Starts as {0}, and may be refilled. A key is listed as often as it names the bucket. */
typedef struct {
    uint32_t *start, *entries; /* bucket b's entries run from start[b] to start[b + 1] */
    ckl_scratch memory;
} ckl_incidence;

typedef enum {
    CKL_LIST_KEYS,
    CKL_LIST_NEIGHBOURS /* each key's other bucket, where all keys have two */
} ckl_listing;

/* Lists every bucket's entries, by a counting sort. Cost: linear. */
ckl_status ckl_incidence_build(ckl_incidence *incidence, const ckl_graph *graph,
                               ckl_listing listing, ckl_error *error);

static inline uint32_t ckl_incidence_degree(const ckl_incidence *incidence, uint32_t bucket) {
    return incidence->start[bucket + 1] - incidence->start[bucket];
}

/* The entries of many buckets, read a batch at a time. Lists are short and their lengths cannot be
 * predicted, so one flat loop over a batch is far faster than a loop for each bucket. */
enum { CKL_BATCH_ENTRIES = 1024, CKL_BATCH_STRIDE = 8 };
typedef struct {
    const uint32_t *next, *end; /* the buckets still to read */
    uint32_t taken;             /* entries of *next that earlier batches held */
    uint32_t count, entries[CKL_BATCH_ENTRIES + CKL_BATCH_STRIDE];
} ckl_entry_batch;

static inline void ckl_entry_batch_start(ckl_entry_batch *batch, const uint32_t *buckets,
                                         uint32_t count) {
    batch->next = buckets;
    batch->end = buckets + count;
    batch->taken = 0;
}

/* Fills the batch. False when no entries are left. */
bool ckl_entry_batch_next(ckl_entry_batch *batch, const ckl_incidence *incidence);

#endif
