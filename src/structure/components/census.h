/* The components of one graph, counted by size and excess.
 *
 * Most components are small trees, so those are a histogram and only the others are listed. */
#ifndef CKL_STRUCTURE_COMPONENTS_CENSUS_H
#define CKL_STRUCTURE_COMPONENTS_CENSUS_H

#include "graph/graph.h"

enum { CKL_SMALL_TREES = 256 };

typedef struct {
    uint32_t vertices;
    uint32_t cycle; /* of a unicyclic component: the keys on its cycle, as many as its buckets */
    int64_t excess;
    uint32_t lowest; /* its lowest bucket */
} ckl_component;

/* Starts as {0}, and may be refilled. */
typedef struct ckl_census {
    uint32_t small_trees[CKL_SMALL_TREES]; /* by vertices */
    uint32_t small_tree_end;               /* sizes from here up have no tree in small_trees */
    ckl_component *others;                 /* larger trees and all with cycles, in no order */
    size_t other_count, other_capacity;
    uint32_t trees, unicyclic, complex;
    uint64_t excess;
    uint32_t largest, cycle_vertices, unicyclic_vertices; /* cycles of unicyclic components only */
} ckl_census;

/* For any graph. A key with no bucket belongs to no component. `component_of`, if not NULL, gets
 * for each bucket the lowest bucket of its component. Cost: nearly linear. */
ckl_status ckl_census_take(const ckl_graph *graph, ckl_census *census, uint32_t *component_of,
                           ckl_error *error);
double ckl_census_bytes(double buckets, double keys);
void ckl_census_release(ckl_census *census);

/* The buckets of that component, or 0 in a connected graph. */
uint32_t ckl_census_second_largest(const ckl_census *census);

/* By excess, then vertices, then cycle. */
int ckl_component_compare(const void *left, const void *right);
void ckl_census_sort(ckl_census *census);

/* "tree", "unicyclic" or "complex". */
const char *ckl_component_kind(int64_t excess);

/* For the kernels that fill a census: clear, add the components, and then sum up. */
void ckl_census_clear(ckl_census *census);
ckl_status ckl_census_add(ckl_census *census, ckl_component component, ckl_error *error);
void ckl_census_sum_up(ckl_census *census);

/* A node for finding cycles: its degree and the xor of its neighbours, which names the last. */
typedef struct {
    uint32_t degree, neighbours;
} ckl_stub;

static inline void ckl_join_stubs(ckl_stub *stubs, uint32_t one, uint32_t other) {
    stubs[one].degree++;
    stubs[one].neighbours ^= other;
    stubs[other].degree++;
    stubs[other].neighbours ^= one;
}

#endif
