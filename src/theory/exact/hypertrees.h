/* Exact mean numbers of trees, for a uniform layout with any whole number of choices from 2 up. A
 * tree of t keys with d choices has t (d - 1) + 1 buckets. Slots play no part. */
#ifndef CKL_THEORY_EXACT_HYPERTREES_H
#define CKL_THEORY_EXACT_HYPERTREES_H

#include "graph/model.h"

bool ckl_hypertrees_apply(const ckl_model *model);

static inline uint64_t ckl_tree_buckets(const ckl_model *model, uint64_t keys) {
    return keys * (model->choices.most - 1) + 1;
}

/* The most keys in a tree that ckl_predict_hypertrees reaches in hundredths of a second. */
uint32_t ckl_quick_tree_keys(const ckl_model *model);

/* means[t] gets the mean number of trees of t keys, from 0 to `most`. Cost: linear in one table,
 * quadratic in two subtables and cubic in more. */
ckl_status ckl_predict_hypertrees(const ckl_model *model, uint32_t most, double *means,
                                  ckl_error *error);

/* The mean number of all trees, to 14 digits. CKL_LIMIT if larger ones than are quick matter. */
ckl_status ckl_predict_all_trees(const ckl_model *model, double *mean, ckl_error *error);

#endif
