/* cuckoolab: cuckoo graphs, their structure and theory, and a live cuckoo hash table.
 * SPDX-License-Identifier: GPL-3.0-or-later
 *
 * A bucket is a vertex and a key is an edge. No function prints, exits or aborts. One that can
 * fail returns a ckl_status and describes the cause in `error`, which may be NULL. Objects are not
 * locked: threads may share one only to read it. Every `free` function takes NULL. */
#ifndef CUCKOOLAB_H
#define CUCKOOLAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define CKL_API __attribute__((visibility("default")))
#else
#define CKL_API
#endif

/* Later releases may add values. */
typedef enum ckl_status {
    CKL_OK = 0,
    CKL_INVALID = 1,   /* an argument makes no sense */
    CKL_NO_MEMORY = 2, /* an allocation failed, or would not fit this machine */
    CKL_IO = 3,        /* a file or database could not be read or written */
    CKL_BAD_DATA = 4,  /* a file's content is not what it should be */
    CKL_LIMIT = 5,     /* a sensible request that lies past a stated limit or accuracy */
    CKL_FULL = 6,      /* a table cannot take the key */
    CKL_INTERNAL = 7   /* a self-check failed: a bug */
} ckl_status;

/* One line for a person to read. Its wording may change between releases. */
typedef struct ckl_error {
    char message[512];
} ckl_error;

/* The release, as "major.minor.patch". */
CKL_API const char *ckl_version(void);

/* ---- Graphs ---- */

typedef struct ckl_graph ckl_graph;

/* A graph of `buckets` buckets and no keys. Both counts are limited to 2^31 - 1. */
CKL_API ckl_status ckl_graph_new(uint64_t buckets, ckl_graph **graph, ckl_error *error);

/* The graph that `recipe` and `trial` name, the same on every machine and in every release.
 * A recipe holds the command's model flags as words: "model=directed buckets=1000 load=0.45".
 * Cost: linear in the keys. */
CKL_API ckl_status ckl_graph_generate(const char *recipe, uint64_t trial, ckl_graph **graph,
                                      ckl_error *error);

/* Appends a key that may use these `count` buckets, numbered from 0. Repeats are kept. */
CKL_API ckl_status ckl_graph_add_key(ckl_graph *graph, const uint32_t *buckets, size_t count,
                                     ckl_error *error);

CKL_API uint64_t ckl_graph_buckets(const ckl_graph *graph);
CKL_API uint64_t ckl_graph_keys(const ckl_graph *graph);

/* The buckets of one key, valid until the graph changes. NULL if there is no such key. */
CKL_API const uint32_t *ckl_graph_key(const ckl_graph *graph, uint64_t key, size_t *count);

CKL_API void ckl_graph_free(ckl_graph *graph);

/* ---- Structure ---- */

/* Counts the components by excess, the sum of (edge size - 1) minus the vertices: -1 is a tree,
 * 0 unicyclic and more complex. `excess` is the sum over the complex ones (Kutzelnigg 2010,
 * Definition 1). Any output may be NULL. Cost: nearly linear. */
CKL_API ckl_status ckl_graph_components(const ckl_graph *graph, uint64_t *trees,
                                        uint64_t *unicyclic, uint64_t *complex_components,
                                        uint64_t *excess, ckl_error *error);

/* The size of the k-core: what is left after deleting vertices of degree below k with all their
 * edges. A repeated choice counts each time. Cost: linear. */
CKL_API ckl_status ckl_graph_core(const ckl_graph *graph, uint32_t k, uint64_t *vertices,
                                  uint64_t *edges, ckl_error *error);

/* The fewest keys that no placement into buckets of `slots` slots can hold, by maximum matching.
 * Cost: close to linear on random graphs. */
CKL_API ckl_status ckl_graph_stash(const ckl_graph *graph, uint32_t slots, uint64_t *stash,
                                   ckl_error *error);

#ifdef __cplusplus
}
#endif

#endif
