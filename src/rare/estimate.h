/* An estimate of a chance of failure, however small: the expected number of shapes, times the share
 * of them that pass the tests. It is unbiased, and a pure function of the model with its seed, the
 * stash, the goal and the trials. docs/estimates.md gives the method and its limits. */
#ifndef CKL_RARE_ESTIMATE_H
#define CKL_RARE_ESTIMATE_H

#include "base/hooks.h"
#include "graph/goal.h"
#include "stats/interval.h"
#include "theory/bounds/bounds.h"

enum { CKL_FEWEST_PLANTINGS = 16, CKL_MOST_PLANTINGS = 1 << 24 };

typedef struct {
    ckl_model model;
    uint64_t stash;
    ckl_goal goal;
    uint64_t trials;
    double confidence;
    unsigned threads;
    const ckl_hooks *hooks;   /* hear of progress and may cancel, or NULL */
    const ckl_bounds *bounds; /* what is proved of the same chance, or NULL */
    bool is_unasked;          /* and so not worth a long wait */
} ckl_estimate_request;

typedef struct {
    /* Counting decides the chance: it is 0 or 1, and no trial was made. */
    bool is_exact;
    double log2_estimate, log2_lower, log2_upper;
    double error_bits;  /* the standard error, by the samples' variances */
    double log2_shapes; /* the first of the two factors */
    uint64_t trials, passes;
    double largest_value; /* of a trial, over the mean of those that pass */
    /* Of the failures, those whose witness has a tenth of the buckets or more. */
    double giant_share;
    ckl_interval giant_interval;
} ckl_estimate;

/* CKL_INVALID for a model that the method does not cover, and CKL_LIMIT for one that is too large.
 * The message is a reason, to follow "no estimate is given: ". */
ckl_status ckl_estimate_check(const ckl_model *model, ckl_error *error);

/* An estimate that was not asked for is made for up to so many keys, and in lists so long. With one
 * choice it builds no graph, and the keys cost nothing. */
enum { CKL_UNASKED_KEYS = 1 << 18, CKL_UNASKED_LIST = 16 };

static inline bool ckl_estimate_is_quick(const ckl_model *model) {
    return model->keys <= CKL_UNASKED_KEYS || model->choices.most == 1;
}

/* Bounds that are closer than a tenth of a bit say as much as an estimate would. */
static inline bool ckl_bounds_leave_gap(const ckl_bounds *bounds) {
    return bounds->log2_upper > bounds->log2_lower + 0.1;
}

/* As many trials as `work` keys allow, from 32 up to `most`. */
uint64_t ckl_estimate_trials(const ckl_model *model, double work, uint64_t most);

/* Whether a caller can go on without an unasked estimate that ended so. It should say why. */
static inline bool ckl_estimate_is_lacking(ckl_status status) {
    return status == CKL_INVALID || status == CKL_LIMIT || status == CKL_INTERNAL;
}

/* Besides those refusals, CKL_LIMIT if no trial passes or an unasked estimate would be slow, and
 * CKL_INTERNAL if the estimate is far outside the proved bounds. Cost: some hundredths of a second,
 * and up to two placements per trial. */
ckl_status ckl_estimate_failure(const ckl_estimate_request *request, ckl_estimate *estimate,
                                ckl_error *error);

/* The first factor alone, which builds no graph. It is about an upper bound on the chance. More
 * trials make it finer. */
ckl_status ckl_estimate_shapes(const ckl_estimate_request *request, double *log2_shapes,
                               ckl_error *error);

#endif
