/* Every use of igraph lies between ckl_igraph_enter and ckl_igraph_leave.
 *
 * igraph keeps its handlers and its attribute table in globals, and by default aborts on an error.
 * A visit installs quiet handlers, holds a lock, and puts back what it found. Visits do not nest,
 * and every igraph object is destroyed before its visit ends. */
#ifndef CKL_GRAPH_IGRAPH_BRIDGE_H
#define CKL_GRAPH_IGRAPH_BRIDGE_H

#include "base/status.h"

#include <igraph.h>

typedef struct {
    igraph_error_handler_t *error_handler;
    igraph_warning_handler_t *warning_handler;
    igraph_attribute_table_t *attribute_table;
    char reason[256]; /* igraph's words for the first error since the last ckl_igraph_status */
} ckl_igraph_visit;

void ckl_igraph_enter(ckl_igraph_visit *visit);
void ckl_igraph_leave(ckl_igraph_visit *visit);

/* An igraph result as ours, during a visit: CKL_TRY(ckl_igraph_status(igraph_...(...), error)). */
ckl_status ckl_igraph_status(igraph_error_t result, ckl_error *error);

#endif
