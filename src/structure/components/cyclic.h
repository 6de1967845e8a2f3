/* The components with cycles, one by one, with their diameters. */
#ifndef CKL_STRUCTURE_COMPONENTS_CYCLIC_H
#define CKL_STRUCTURE_COMPONENTS_CYCLIC_H

#include "structure/components/census.h"

typedef struct {
    ckl_component component;
    uint32_t edges;
    /* The most keys on a shortest path between buckets, or CKL_NONE if that is too costly. */
    uint32_t diameter;
} ckl_cyclic;

/* An array to free(), greatest excess first and then most vertices. `census` and `component_of`
 * are those of ckl_census_take. Diameters are exact, smallest components first, until searches
 * have passed `budget` choices in all. */
ckl_status ckl_cyclic_list(const ckl_graph *graph, const ckl_census *census,
                           const uint32_t *component_of, double budget, ckl_cyclic **list,
                           size_t *count, ckl_error *error);

#endif
