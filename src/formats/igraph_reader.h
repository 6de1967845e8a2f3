/* The formats that igraph parses. An edge is a key. But where nodes carry the attribute
 * cuckoolab_role, the graph is an incidence graph: each node whose role is "key" is a key, and its
 * edges lead to its buckets. That is how keys of other than two buckets are written. */
#ifndef CKL_FORMATS_IGRAPH_READER_H
#define CKL_FORMATS_IGRAPH_READER_H

#include "formats/reader.h"
#include "graph/igraph_bridge.h"

#define CKL_ROLE_ATTRIBUTE "cuckoolab_role"

typedef igraph_error_t ckl_igraph_parser(igraph_t *graph, FILE *stream);

/* Parses `text`, which is the end of the source's. */
ckl_status ckl_read_with_igraph(ckl_reader *reader, ckl_span text, ckl_igraph_parser *parse);

#endif
