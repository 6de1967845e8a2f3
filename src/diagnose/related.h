/* Whether a file's hash functions are related to each other. Each may mix well by itself, and the
 * table fail all the same, so this is a cause of its own. */
#ifndef CKL_DIAGNOSE_RELATED_H
#define CKL_DIAGNOSE_RELATED_H

#include "diagnose/repeats.h"
#include "graph/model.h"

typedef enum {
    CKL_UNRELATED,
    CKL_EQUAL_CHOICES,   /* two choices are the same bucket, or the same place in subtables */
    CKL_MIRRORED_CHOICES /* beside a key a b there is a key b a */
} ckl_relation_kind;

typedef struct {
    ckl_relation_kind kind;
    uint32_t keys;       /* with equal choices, or that mirror an earlier key */
    uint32_t one, other; /* the two equal choices from 1, or 0 if all are; or two mirrored keys */
} ckl_relation;

/* Whether the relation holds for over a quarter of the graph's keys. */
static inline bool ckl_relation_is_widespread(const ckl_relation *relation,
                                              const ckl_graph *graph) {
    return 4 * (uint64_t)relation->keys > graph->keys;
}

/* `model` is the file's layout, and `sets` groups its keys by their buckets. Truly random choices
 * show a relation less than once in a million graphs. Cost: linear. */
ckl_status ckl_find_relation(const ckl_graph *graph, const ckl_model *model,
                             const ckl_repeats *sets, ckl_relation *found, ckl_error *error);

#endif
