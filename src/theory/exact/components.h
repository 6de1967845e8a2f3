/* Exact moments of the components of a two-choice, one-slot model, at its own size and any load.
 * They are over all graphs, as a run counts them, and not only over those that can be placed.
 * Models that ckl_stash_law_applies refuses are CKL_INVALID here too. */
#ifndef CKL_THEORY_EXACT_COMPONENTS_H
#define CKL_THEORY_EXACT_COMPONENTS_H

#include "graph/model.h"

enum { CKL_MOST_TREE_SIZE = 64, CKL_MOST_CYCLE_LENGTH = 64 };

typedef struct {
    double mean, variance;
} ckl_spread;

typedef struct {
    ckl_spread count;
    double moment4; /* about the mean. It tells how much a sample's variance scatters */
} ckl_tree_moments;

/* The number of trees with k vertices, in trees[k], for k from 1 to `most`. */
ckl_status ckl_predict_trees(const ckl_model *model, uint32_t most, ckl_tree_moments *trees,
                             ckl_error *error);

/* Unicyclic components, their cycles and their vertices. Complex components do not count. */
typedef struct {
    ckl_spread unicyclic, cycle_vertices, unicyclic_vertices;
    ckl_spread of_length[CKL_MOST_CYCLE_LENGTH + 1];
} ckl_cycle_moments;

/* Good to 9 digits. CKL_LIMIT close to load 1/2 from about 10^11 buckets up. */
ckl_status ckl_predict_cycles(const ckl_model *model, ckl_cycle_moments *cycles, ckl_error *error);

/* The mean number of cycles of this length anywhere in the graph, complex components included.
 * Infinite past the range of a double. */
ckl_status ckl_predict_all_cycles(const ckl_model *model, uint32_t length, double *mean,
                                  ckl_error *error);

#endif
