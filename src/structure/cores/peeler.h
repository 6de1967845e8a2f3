/* The inside of a peeler, for the kernels and for the algorithms that begin by peeling.
 *
 * A bucket joins the queue when its degree falls below k, and the queue is never emptied. So it
 * ends as the list of deleted buckets in order, and a round is a stretch of it. */
#ifndef CKL_STRUCTURE_CORES_PEELER_H
#define CKL_STRUCTURE_CORES_PEELER_H

#include "structure/cores/cores.h"
#include "structure/incidence.h"
#include "structure/sieve.h"

typedef struct {
    ckl_status (*load)(ckl_peeler *peeler, ckl_error *error);
    /* Queues the buckets whose degree in the whole graph is below k. */
    void (*seed)(ckl_peeler *peeler);
    /* Deletes the keys of the queue's buckets from `first` to before `past`. */
    void (*round)(ckl_peeler *peeler, uint32_t first, uint32_t past);
    /* Deletes a key, if it is in the core. May be NULL. */
    void (*remove)(ckl_peeler *peeler, uint32_t key);
    /* Its queue names no buckets, so its core can be counted and listed but not copied. */
    bool is_sieve;
} ckl_peeling_kernel;

/* For k up to 2, without lists: a bucket of degree 1 knows its key from a sum. These use up what
 * they loaded in peeling to the 2-core. */
extern const ckl_peeling_kernel ckl_peel_pair_sums, ckl_peel_triple_sums, ckl_peel_key_sums;

/* The same, faster, for a graph that suits a sieve. The second is for k = 2 alone, and does not
 * keep to rounds. */
extern const ckl_peeling_kernel ckl_peel_by_sieve, ckl_peel_by_sweeps;
bool ckl_suits_sieve(const ckl_graph *graph);
enum { CKL_MOST_SIEVED_DEGREE = 4095 };

/* For any k, and any number of times. They keep each bucket's degree in `degree`. */
extern const ckl_peeling_kernel ckl_peel_neighbour_lists, ckl_peel_key_lists;

/* Starts as {0}. */
struct ckl_peeler {
    const ckl_graph *graph;
    const ckl_peeling_kernel *kernel;
    uint32_t k, edges, rounds;
    uint32_t whole_edges;           /* the keys that have a bucket */
    uint32_t *queue, done, deleted; /* the first `done` of `deleted` buckets have lost their keys */

    uint64_t *sums;
    uint32_t *cells; /* the sieve's sums */
    uint32_t bare;   /* the sieve's: how many buckets had no key when it was seeded */
    uint32_t *gone;  /* the sieve's: all ones for a deleted key, and 0 for the others */
    const ckl_sieve *sieve;
    bool overflowed; /* a degree did not fit its field, so the sums are useless */

    ckl_incidence lists;
    uint32_t *degree;
    uint8_t *key_is_live;
    uint32_t live_ends; /* neighbour lists: the degrees of the buckets not queued, summed */

    ckl_scratch queue_memory, bucket_memory, key_memory, survivor_memory;
    ckl_core *cores;
    size_t core_capacity;
};

void ckl_peeler_release(ckl_peeler *peeler);

/* What a caller needs of a peeling. Each includes those before it. */
typedef enum {
    CKL_NEED_SIZES,
    CKL_NEED_ROUNDS,
    CKL_NEED_QUEUE,  /* the deleted buckets in order */
    CKL_NEED_REMOVAL /* ckl_peeler_remove */
} ckl_peeling_need;

/* The fastest kernel for this core. */
const ckl_peeling_kernel *ckl_peeling_kernel_for(const ckl_graph *graph, uint32_t k,
                                                 ckl_peeling_need need);

/* The graph must outlive the peeling. Turns to another kernel if a degree is too large for this. */
ckl_status ckl_peeler_load(ckl_peeler *peeler, const ckl_graph *graph,
                           const ckl_peeling_kernel *kernel, ckl_error *error);

/* From the whole graph to its k-core. */
void ckl_peeler_peel(ckl_peeler *peeler, uint32_t k);

/* All three: picks the kernel, loads and peels. */
ckl_status ckl_peeler_run(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k,
                          ckl_peeling_need need, ckl_error *error);

/* Deletes queued buckets, a round at a time, until none is left. */
void ckl_peeler_drain(ckl_peeler *peeler);

/* To the core of the graph without this key. Each key may be removed once. */
void ckl_peeler_remove(ckl_peeler *peeler, uint32_t key);

/* The rounds that peel the loaded graph, which must have a bucket, to an empty k-core. CKL_NONE if
 * some round keeps over half of its keys. Afterwards the graph must be loaded again. */
ckl_status ckl_peeler_collapse(ckl_peeler *peeler, uint32_t k, uint32_t *rounds, ckl_error *error);

/* The size of what is left so far. */
ckl_core ckl_peeler_core(const ckl_peeler *peeler);

/* After peeling by a sieve: the core's buckets (`nonzero`) and their degrees (`sum`). */
ckl_lane_counts ckl_peeler_count_lanes(const ckl_peeler *peeler);

/* After peeling by a sieve: lists the core's keys, and returns how many. `keys` needs slack. */
uint32_t ckl_peeler_list_core(const ckl_peeler *peeler, uint32_t *keys);

/* The core as a graph of its own, with keys and buckets in their old order. Starts as {0}. */
typedef struct {
    ckl_graph graph; /* lies in `memory` */
    ckl_scratch memory;
} ckl_core_copy;

/* Ends the peeling. `bucket_of`, if not NULL, gets for each deleted key the bucket that took it
 * along, and CKL_NONE for the others. No bucket is named more than k - 1 times. */
ckl_status ckl_peeler_copy_core(ckl_peeler *peeler, ckl_core_copy *copy, uint32_t *bucket_of,
                                ckl_error *error);

#endif
