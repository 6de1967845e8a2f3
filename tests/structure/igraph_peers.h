/* Our graphs as igraph's, for the tests and the benchmark of cores and placement. igraph's default
 * handler ends the program on any error. */
#ifndef CKL_TESTS_IGRAPH_PEERS_H
#define CKL_TESTS_IGRAPH_PEERS_H

#include "graph/graph.h"

#include <igraph.h>

/* For a graph of pairs. */
static inline void peer_graph(const ckl_graph *graph, igraph_t *peer) {
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    for (size_t end = 0; end < ckl_graph_ends(graph); end++)
        igraph_vector_int_push_back(&ends, graph->ends[end]);
    igraph_create(peer, &ends, graph->buckets, IGRAPH_UNDIRECTED);
    igraph_vector_int_destroy(&ends);
}

/* Keys on one side and slots on the other. */
typedef struct {
    igraph_t graph;
    igraph_vector_bool_t is_slot;
    igraph_integer_t keys;
} peer_matching;

static inline void peer_matching_init(peer_matching *peer, const ckl_graph *graph, uint32_t slots) {
    const igraph_integer_t keys = graph->keys;
    const igraph_integer_t vertices = keys + (igraph_integer_t)graph->buckets * slots;
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            for (uint32_t slot = 0; slot < slots; slot++) {
                const igraph_integer_t bucket = ckl_key_buckets(graph, key)[i];
                igraph_vector_int_push_back(&ends, key);
                igraph_vector_int_push_back(&ends, keys + bucket * slots + slot);
            }
    igraph_create(&peer->graph, &ends, vertices, IGRAPH_UNDIRECTED);
    igraph_vector_int_destroy(&ends);
    igraph_vector_bool_init(&peer->is_slot, vertices);
    for (igraph_integer_t vertex = keys; vertex < vertices; vertex++)
        VECTOR(peer->is_slot)[vertex] = true;
    peer->keys = keys;
}

static inline uint32_t peer_stash(const peer_matching *peer) {
    igraph_integer_t matched;
    igraph_maximum_bipartite_matching(&peer->graph, &peer->is_slot, &matched, NULL, NULL, NULL, 0);
    return (uint32_t)(peer->keys - matched);
}

static inline void peer_matching_destroy(peer_matching *peer) {
    igraph_destroy(&peer->graph);
    igraph_vector_bool_destroy(&peer->is_slot);
}

#endif
