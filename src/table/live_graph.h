/* The graph of the keys that a table holds now: some of a graph's keys, linked to their buckets, so
 * that the components around one key can be found without looking at the rest. */
#ifndef CKL_TABLE_LIVE_GRAPH_H
#define CKL_TABLE_LIVE_GRAPH_H

#include "graph/graph.h"

typedef struct {
    uint32_t key, next; /* the bucket's next link, or CKL_NONE */
} ckl_link;

/* Starts as {0}. */
typedef struct {
    const ckl_graph *graph; /* it may gain keys between calls */
    uint32_t *first;        /* each bucket's first link */
    ckl_link *links;        /* one for each end of the graph */
    bool *key_seen, *bucket_seen;
    uint32_t *queue;
    size_t link_capacity, key_capacity;
} ckl_live_graph;

/* What adding a key does. Removing it undoes the same. */
typedef enum {
    CKL_UNCHANGED, /* a key of one bucket, or of none */
    CKL_TREES_JOINED,
    CKL_TREE_ATTACHED, /* to a component with cycles */
    CKL_CYCLE_CLOSED,
    CKL_TURNED_COMPLEX,
    CKL_EXCESS_GREW
} ckl_change;

typedef struct {
    ckl_change change;
    uint32_t vertices; /* these two are of the component with the key in it */
    int64_t excess;
} ckl_effect;

/* With no key linked. Release it even after a failure. */
ckl_status ckl_live_graph_open(ckl_live_graph *live, const ckl_graph *graph, ckl_error *error);
void ckl_live_graph_release(ckl_live_graph *live);

/* A key joins the graph, or leaves it. */
ckl_status ckl_live_graph_link(ckl_live_graph *live, uint32_t key, ckl_error *error);
void ckl_live_graph_unlink(ckl_live_graph *live, uint32_t key);

/* For a key that is not linked. Cost: the size of its component. */
ckl_effect ckl_live_graph_effect(ckl_live_graph *live, uint32_t key);

#endif
