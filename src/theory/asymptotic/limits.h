/* The limits of Drmota and Kutzelnigg (Theorems 1 to 6, Lemma 4) and of Kutzelnigg 2010 (Theorems
 * 1 to 3), for a two-choice, one-slot table that grows at the model's load. They hold below the
 * threshold only, and are extended here to `distinct` and to unequal subtables. */
#ifndef CKL_THEORY_ASYMPTOTIC_LIMITS_H
#define CKL_THEORY_ASYMPTOTIC_LIMITS_H

#include "theory/exact/components.h"

/* The limit of the chance that a stash of this size suffices, at the threshold itself. Without a
 * stash it is sqrt(2/3). */
double ckl_critical_success(uint64_t stash);

/* NAN marks what the papers' formulas do not cover. */
typedef struct {
    ckl_cycle_moments cycles; /* counts of components are Poisson */
    double cycle_vertices_law[CKL_MOST_CYCLE_LENGTH + 1];
    ckl_spread trees[CKL_MOST_TREE_SIZE + 1]; /* normal; for equal subtables or one table */
    double insert_cost_bound;                 /* moves per key; likewise */
} ckl_limits;

/* With m half the buckets, P(stash > s) is about constant / m^(s+1). The terms are not
 * probabilities: close to the threshold they exceed 1, or the range of a double. */
typedef struct {
    double constant, failure;
    double rehash; /* the chance that the next key overflows: the failure's slope in the keys */
} ckl_first_order;

/* Whether the model has two choices, one slot and some keys, and lies below its threshold. The
 * functions below give CKL_INVALID otherwise. */
bool ckl_limits_apply(const ckl_model *model);

/* The limits of the cycles, the trees and the cost of insertion. */
ckl_status ckl_predict_limits(const ckl_model *model, ckl_limits *limits, ckl_error *error);

/* Fills terms[s] for each stash s up to `most`. */
ckl_status ckl_predict_first_order(const ckl_model *model, uint32_t most, ckl_first_order *terms,
                                   ckl_error *error);

#endif
