/* Turns a model and a trial into keys, a chunk at a time, so that hot paths need no whole graph.
 * Key k's buckets depend on k and never on how many keys there are. One generator per thread. */
#ifndef CKL_GRAPH_GENERATOR_H
#define CKL_GRAPH_GENERATOR_H

#include "base/random.h"
#include "graph/graph.h"
#include "graph/model.h"

/* A whole number of every kernel's steps. */
enum { CKL_CHUNK_KEYS = 960, CKL_CHUNK_ROOM = CKL_CHUNK_KEYS + CKL_COLUMN_SLACK + 16 };

typedef struct ckl_generator ckl_generator;

/* Keys `first` to `first + count - 1`: column[j][i] is bucket j of key first + i. */
typedef struct {
    _Alignas(64) uint32_t column[CKL_MAX_EDGE_SIZE][CKL_CHUNK_ROOM];
    uint32_t size[CKL_CHUNK_ROOM]; /* how many buckets each key has; set for mixed choices only */
    uint32_t spare[CKL_CHUNK_ROOM];
    uint32_t first, count;
    ckl_generator *generator;
} ckl_chunk;

/* Whether the model is within the limits of a graph. */
ckl_status ckl_model_check_size(const ckl_model *model, ckl_error *error);

/* The memory that one whole graph takes. */
double ckl_model_graph_bytes(const ckl_model *model);

/* Copies the model. */
ckl_status ckl_generator_new(const ckl_model *model, ckl_generator **generator, ckl_error *error);
void ckl_generator_free(ckl_generator *generator);

/* Up to CKL_CHUNK_KEYS keys from `first`, a multiple of 4, valid until the next call. They may lie
 * past the model's own keys, except past the end of a key list. */
const ckl_chunk *ckl_generator_chunk(ckl_generator *generator, uint64_t trial, uint32_t first,
                                     uint32_t count);

/* Refills `graph` with the trial's first `keys` keys, which may be more than the model's. */
ckl_status ckl_generator_graph(ckl_generator *generator, uint64_t trial, uint64_t keys,
                               ckl_graph *graph, ckl_error *error);

/* Refills `graph` with CKL_BUNDLE trials of a small model, whose keys have one size. The trials'
 * keys follow each other, and bucket b of the i-th trial becomes b x CKL_BUNDLE + i. */
enum { CKL_BUNDLE_BITS = 4, CKL_BUNDLE = 1 << CKL_BUNDLE_BITS };
ckl_status ckl_generator_bundle(ckl_generator *generator, uint64_t first_trial, ckl_graph *graph,
                                ckl_error *error);

/* Refills `graph` with one whole graph of the model. */
ckl_status ckl_model_graph(const ckl_model *model, uint64_t trial, ckl_graph *graph,
                           ckl_error *error);

#endif
