/* The fast path for two buckets per key: the excess and the census, with no graph in memory.
 * ckl_census_take is the plain version. One forest serves all the trials of a thread. */
#ifndef CKL_STRUCTURE_COMPONENTS_FOREST_H
#define CKL_STRUCTURE_COMPONENTS_FOREST_H

#include "graph/generator.h"
#include "structure/components/census.h"
#include "structure/sieve.h"

/* Edges, a chunk at a time: `read` points at the two ends of `count` keys from `first`. */
typedef struct {
    uint32_t keys;
    void (*read)(void *context, uint32_t first, uint32_t count, const uint32_t *ends[2]);
    void *context;
} ckl_pairs;

enum { CKL_FOREST_WAITING = 2 * CKL_CHUNK_KEYS };

/* Starts as {0}. */
typedef struct {
    const ckl_sieve *sieve;
    uint32_t buckets;
    /* A lower bucket of the same component. At a root, CKL_NONE minus the component's independent
     * cycles, which is negative when taken as signed. */
    uint32_t *parent;
    ckl_edge_lists waiting; /* after growing, its loops are the roots that have cycles */
    size_t loop_capacity;
    uint32_t *displaced;
    uint64_t excess;
    const uint32_t *last_read[2];

    /* For the census only. */
    uint32_t *descendants;
    uint32_t children;  /* buckets with a parent */
    uint8_t *unicyclic; /* 1 for a bucket of such a component; all 0 between calls */
    ckl_stub *stubs;
    uint32_t *members;
    size_t member_capacity;
} ckl_forest;

/* Sizes the forest for graphs of this many buckets, and picks its sieve. */
ckl_status ckl_forest_open(ckl_forest *forest, uint32_t buckets, ckl_kernel kernel,
                           ckl_error *error);
void ckl_forest_release(ckl_forest *forest);
double ckl_forest_bytes(double buckets, double keys, bool with_census);

/* Finds the components and the excess. */
ckl_status ckl_forest_grow(ckl_forest *forest, const ckl_pairs *pairs, ckl_error *error);

/* Grows the forest, and takes its census. It may read the pairs twice. */
ckl_status ckl_forest_census(ckl_forest *forest, const ckl_pairs *pairs, ckl_census *census,
                             ckl_error *error);

static inline bool ckl_forest_is_root(uint32_t parent) {
    return (int32_t)parent < 0;
}

#endif
