/* Second opinions from igraph, which shares no code with the kernels. A disagreement is
 * CKL_INTERNAL, with both answers in the message. */
#ifndef CKL_STRUCTURE_VERIFY_H
#define CKL_STRUCTURE_VERIFY_H

#include "structure/components/census.h"
#include "structure/cores/cores.h"

/* Every component's vertices, excess and cycle, and the census's sums. It sorts the census. */
ckl_status ckl_verify_census(const ckl_graph *graph, ckl_census *census, ckl_error *error);

/* igraph has no cores of hypergraphs, so those are checked against the definition. */
ckl_status ckl_verify_cores(const ckl_graph *graph, const ckl_core *cores, size_t count,
                            ckl_error *error);

/* Checks the stash by igraph's maximum matching of keys to slots. */
ckl_status ckl_verify_stash(const ckl_graph *graph, uint32_t slots, uint32_t stash,
                            ckl_error *error);

#endif
