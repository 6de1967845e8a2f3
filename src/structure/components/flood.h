/* The census of a graph that is nearly all one component, as full tables with three choices or
 * several slots are. ckl_census_take is the plain version. */
#ifndef CKL_STRUCTURE_COMPONENTS_FLOOD_H
#define CKL_STRUCTURE_COMPONENTS_FLOOD_H

#include "base/memory.h"
#include "structure/components/census.h"

/* Starts as {0}, and serves all the trials of a thread. */
typedef struct {
    ckl_scratch bucket_memory, key_memory;
    ckl_graph rest;
} ckl_flood;

/* It is right for any graph, but does not find the components' `lowest` buckets. */
ckl_status ckl_flood_census(ckl_flood *flood, const ckl_graph *graph, ckl_census *census,
                            ckl_error *error);
double ckl_flood_bytes(double buckets, double keys, double ends);
void ckl_flood_release(ckl_flood *flood);

#endif
