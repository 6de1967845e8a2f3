/* Proved bounds on the probability that a model's graph needs more than a given stash.
 * They hold at the model's own size, with all rounding outwards. docs/bounds.md has the proof. */
#ifndef CKL_THEORY_BOUNDS_BOUNDS_H
#define CKL_THEORY_BOUNDS_BOUNDS_H

#include "graph/model.h"

enum { CKL_BOUNDS_NOTE_TEXT = 256 };

typedef enum {
    CKL_BOUNDS_QUICK,   /* a fraction of a second at most, for every run of a sweep */
    CKL_BOUNDS_THOROUGH /* never looser, and tighter close to the load where the proof ends */
} ckl_bounds_effort;

typedef struct {
    /* 0 <= lower <= P(stash > s) <= upper <= 1. Below the range of a double, lower is 0 and upper
     * is DBL_MIN, and only the logarithms tell more. */
    double lower, upper;
    double log2_lower, log2_upper; /* -INFINITY for a bound of exactly 0 */
    /* The upper bound is 1 for want of a proof, so only a run can tell how likely failure is. */
    bool says_nothing;
    /* A sentence for the user on a bound that says nothing or is not offered. Otherwise empty. */
    char note[CKL_BOUNDS_NOTE_TEXT];
} ckl_bounds;

/* Whether the proof covers the model: partite, directed or distinct, with truly random choices. */
bool ckl_bounds_apply(const ckl_model *model);

/* Takes any model: one that the proof does not cover gets [0, 1] and a note. Fails only for want
 * of memory. The cost grows with the logarithm of the size. */
ckl_status ckl_failure_bounds(const ckl_model *model, uint64_t stash, ckl_bounds_effort effort,
                              ckl_bounds *bounds, ckl_error *error);

/* The same with no work on the upper bound, which is 1 unless counting decides it. */
ckl_status ckl_failure_lower_bound(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                                   ckl_error *error);

/* For searches, which need less and need it sooner. What these prove, the thorough bounds show too.
 * The target lies in [DBL_MIN, 1). */
ckl_status ckl_failure_is_at_most(const ckl_model *model, uint64_t stash, double target,
                                  bool *proved, ckl_error *error);
ckl_status ckl_failure_is_above(const ckl_model *model, uint64_t stash, double target, bool *proved,
                                ckl_error *error);

/* A larger stash fails no more often. This lowers the upper bound to the exact law's failure at a
 * smaller stash, if that is less. The law must apply to the model. */
ckl_status ckl_bounds_borrow_law(const ckl_model *model, uint32_t smaller_stash, ckl_bounds *bounds,
                                 bool *borrowed, ckl_error *error);

#endif
