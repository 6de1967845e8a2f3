#ifndef CKL_FORMATS_KINDS_GRAPHML_READER_H
#define CKL_FORMATS_KINDS_GRAPHML_READER_H

#include "formats/reader.h"

/* Reads one graph, with the nodes and edges of all the groups within it. A group is a node too. */
ckl_status ckl_read_graphml(ckl_reader *reader);

#endif
