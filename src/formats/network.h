/* The graph of a file that lists nodes and links by their ids: GraphML, GML and JSON.
 *
 * A link is a key, and a node a bucket. But where some nodes are keys, the graph is an incidence
 * graph, and each key's links lead to its buckets. That is how keys of other than two buckets are
 * written. Only names are kept of the attributes, so memory follows the size of the file. */
#ifndef CKL_FORMATS_NETWORK_H
#define CKL_FORMATS_NETWORK_H

#include "formats/reader.h"

/* In GraphML and GML, a node whose attribute of this name is "key" is a key. */
#define CKL_ROLE_ATTRIBUTE "cuckoolab_role"

/* A text of the network's, or 0 for none. */
typedef uint64_t ckl_word;

/* Where names come from, in order of preference. */
typedef enum { CKL_BY_LABEL, CKL_BY_NAME, CKL_BY_ID, CKL_NAMERS } ckl_namer;

/* The namer that an attribute of this name is, or CKL_NAMERS. */
ckl_namer ckl_namer_of(ckl_span attribute);

/* A node or a link. */
typedef struct {
    ckl_word id, other_id; /* of a node; of a link's two ends */
    ckl_word names[CKL_NAMERS];
    uint32_t line; /* for messages, or 0 */
    bool is_link, is_key;
} ckl_network_item;

/* Starts as {0}, but for the reader and the flags. */
typedef struct {
    ckl_reader *reader;
    bool is_directed, has_roles;
    bool links_declare; /* a link may name a node that is not listed */
    ckl_text words;
    ckl_network_item *items; /* in the file's order */
    size_t count, capacity;
} ckl_network;

/* A word is what is appended to `words` between these two. An empty one is none. With `is_number`,
 * a whole number gets its usual spelling, so that 7, +7 and 7.0 are one word. */
ckl_word ckl_word_start(ckl_network *network);
ckl_word ckl_word_end(ckl_network *network, ckl_word start, bool is_number);
ckl_word ckl_word_of(ckl_network *network, ckl_span text, bool is_number);

ckl_status ckl_network_add(ckl_network *network, ckl_network_item item);

/* Fills the reader's document, and says how. Cost: linear. */
ckl_status ckl_network_import(ckl_network *network);
void ckl_network_release(ckl_network *network);

#endif
