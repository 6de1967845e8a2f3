/* The one hypergraph type: for each key, in order, the list of its buckets.
 *
 * While every key has the same number of buckets, `arity` is that number and there are no offsets.
 * A graph may be a local that starts as {0}, is refilled at will and ends in ckl_graph_release. */
#ifndef CKL_GRAPH_GRAPH_H
#define CKL_GRAPH_GRAPH_H

#include "base/status.h"

#define CKL_MAX_BUCKETS 0x7fffffffu
#define CKL_MAX_KEYS 0x7fffffffu
#define CKL_MAX_ENDS 0xfffffff0u /* so that a position among all ends fits 32 bits */
#define CKL_NONE UINT32_MAX      /* no key, or no bucket */

struct ckl_graph {
    uint32_t buckets, keys;
    uint32_t arity;    /* 0: key k's buckets run from offsets[k] to offsets[k + 1] */
    uint32_t *ends;    /* bucket numbers, key by key */
    uint32_t *offsets; /* meaningful only when arity is 0 and there are keys */
    size_t end_capacity, offset_capacity;
};

/* The position of a key's first bucket in `ends`. `key` may be one past the last. */
static inline size_t ckl_key_start(const ckl_graph *graph, uint32_t key) {
    return graph->arity || !key ? (size_t)key * graph->arity : graph->offsets[key];
}

static inline const uint32_t *ckl_key_buckets(const ckl_graph *graph, uint32_t key) {
    return graph->ends + ckl_key_start(graph, key);
}

/* May be 0: a file can hold an equation with no variable. */
static inline uint32_t ckl_key_size(const ckl_graph *graph, uint32_t key) {
    return graph->arity ? graph->arity : graph->offsets[key + 1] - graph->offsets[key];
}

static inline size_t ckl_graph_ends(const ckl_graph *graph) {
    return ckl_key_start(graph, graph->keys);
}

/* Runs a statement that names the arity. The common arities are constants there, so an inline
 * function gets a copy for each, with its loops over a key's buckets unrolled. */
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is being declared
#define CKL_ARITY_CASE(value, name, statement)                                                     \
    {                                                                                              \
        const uint32_t name = value;                                                               \
        statement;                                                                                 \
    }
#define CKL_FOR_ARITY(value, name, statement)                                                      \
    do {                                                                                           \
        if ((value) == 3)                                                                          \
            CKL_ARITY_CASE(3, name, statement)                                                     \
        else if ((value) == 2)                                                                     \
            CKL_ARITY_CASE(2, name, statement)                                                     \
        else if ((value) == 4)                                                                     \
            CKL_ARITY_CASE(4, name, statement)                                                     \
        else                                                                                       \
            CKL_ARITY_CASE(value, name, statement)                                                 \
    } while (0)
// NOLINTEND(bugprone-macro-parentheses)

/* A key's buckets and their number, inside such a function. `arity` is the graph's. */
CKL_INLINE const uint32_t *ckl_key_row(const ckl_graph *graph, uint32_t arity, uint32_t key,
                                       uint32_t *size) {
    *size = arity ? arity : ckl_key_size(graph, key);
    return arity ? graph->ends + (size_t)key * arity : ckl_key_buckets(graph, key);
}

/* Whether this is a graph in the usual sense, with two ends to every edge. */
static inline bool ckl_graph_is_pairs(const ckl_graph *graph) {
    return graph->arity == 2 || graph->keys == 0;
}

/* How many keys have no bucket. They are in no core, and yet peeling can never take them. */
static inline uint32_t ckl_graph_bare_keys(const ckl_graph *graph) {
    uint32_t count = 0;
    for (uint32_t key = 0; !graph->arity && key < graph->keys; key++)
        count += ckl_key_size(graph, key) == 0;
    return count;
}

/* Drops the keys and keeps the memory. */
void ckl_graph_reset(ckl_graph *graph, uint32_t buckets);
void ckl_graph_release(ckl_graph *graph);

#endif
