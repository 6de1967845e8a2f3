/* The k-cores of any graph: what is left after deleting buckets of degree below k with all their
 * keys. A repeated choice counts each time. A key with no bucket is in no core.
 *
 * A round deletes at once every bucket whose degree is then below k. Rounds are counted from the
 * whole graph, and the last one counted is the last that deletes a bucket. */
#ifndef CKL_STRUCTURE_CORES_CORES_H
#define CKL_STRUCTURE_CORES_CORES_H

#include "graph/graph.h"

typedef struct {
    uint32_t k, vertices, edges;
    uint32_t rounds; /* CKL_NONE where they were not counted */
} ckl_core;

/* Keys per bucket. An empty core has density 0. */
static inline double ckl_core_density(const ckl_core *core) {
    return core->vertices ? (double)core->edges / core->vertices : 0;
}

/* Working memory, kept from one graph to the next. One for each thread. */
typedef struct ckl_peeler ckl_peeler;

ckl_status ckl_peeler_new(ckl_peeler **peeler, ckl_error *error);
void ckl_peeler_free(ckl_peeler *peeler);

/* The most that a peeler takes, beyond the graph. `ends` is the sum of the keys' sizes. */
double ckl_peeler_bytes(double buckets, double keys, double ends);

/* One core. Cost: linear. */
ckl_status ckl_core_find(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                         ckl_error *error);

/* The same without `rounds`, which is faster. */
ckl_status ckl_core_sizes(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                          ckl_error *error);

/* The same as ckl_core_find, and a flag for each key and each bucket: is it in the core? Either may
 * be NULL. */
ckl_status ckl_core_members(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                            bool *key_in_core, bool *bucket_in_core, ckl_error *error);

/* An order in which peeling to the k-core can delete the keys. `order` gets the `peeled` keys and
 * then the others, and `bucket_of` the bucket that took each key along, or CKL_NONE. Either may be
 * NULL. Cost: linear. */
ckl_status ckl_peeling_order(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k,
                             uint32_t *peeled, uint32_t *order, uint32_t *bucket_of,
                             ckl_error *error);

/* Counting rounds means peeling the whole graph again for each k. Later cores are peeled from the
 * one before, so that the cost stays linear, and their `rounds` is CKL_NONE. */
enum { CKL_LAST_CORE_WITH_ROUNDS = 32 };

/* The cores from k = 1 up to and including the first empty one: (*cores)[k - 1] is the k-core.
 * The list belongs to the peeler and lasts until its next ckl_cores_find. */
ckl_status ckl_cores_find(ckl_peeler *peeler, const ckl_graph *graph, const ckl_core **cores,
                          size_t *count, ckl_error *error);

/* The definition, word for word, which the tests hold the kernels to. Both arrays are needed.
 * Cost: the whole graph in every round. */
ckl_status ckl_core_plain(const ckl_graph *graph, uint32_t k, ckl_core *core, bool *key_in_core,
                          bool *bucket_in_core, ckl_error *error);

#endif
