/* The smallest table, or stash, that keeps the chance of failure at or below a target.
 *
 * An answer rests on the exact law, on a proved bound or on fresh trials, always at the very size
 * that it names. The search takes failure to fall as the table grows. If it did not, a smaller
 * table might serve too, but the answer would still meet its target. See docs/plan.md. */
#ifndef CKL_PLAN_SIZING_H
#define CKL_PLAN_SIZING_H

#include "base/hooks.h"
#include "graph/model.h"

typedef enum { CKL_GOAL_PLACE, CKL_GOAL_PEEL, CKL_GOAL_COUNT } ckl_goal;

typedef enum {
    CKL_BY_EXACT_LAW,
    CKL_BY_PROOF,
    CKL_BY_MEASUREMENT,
    CKL_BY_ANY /* in a request: the first that applies, or a quick measurement that beats a proof */
} ckl_sizing_method;

extern const char *const ckl_goal_names[CKL_GOAL_COUNT];
extern const char *const ckl_sizing_method_names[CKL_BY_ANY];

typedef struct {
    int64_t run;
    uint64_t trials, failures;
} ckl_measurement;

typedef struct ckl_sizing ckl_sizing;

/* Counts the failures in the first `trials` trials of this model, or in more if it has them.
 * CKL_LIMIT declines to measure. */
typedef ckl_status ckl_sampler(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                               uint64_t trials, ckl_measurement *sample, ckl_error *error);

struct ckl_sizing {
    ckl_model model;
    bool find_stash; /* keep the model's buckets. Otherwise find those, and keep `stash` */
    uint64_t stash;
    double target;
    ckl_goal goal;
    ckl_sizing_method method;
    uint64_t trials; /* of each measurement; 0 leaves that to the target and the size */
    /* A likely answer for a stash past the law, or 0. It only shortens a slow search. */
    uint64_t likely_buckets;
    const ckl_hooks *hooks; /* may cancel the search, or be NULL */
    ckl_sampler *sampler;
    void *context; /* the sampler's */
};

/* How likely one table is to fail, and how that is known. */
typedef struct {
    ckl_sizing_method method;
    double lower, upper, log2_lower, log2_upper;
    ckl_measurement sample; /* if measured */
    double confidence;      /* if measured: of this interval, were it the only one looked at */
    bool is_borrowed;       /* the upper end is that of a smaller stash, `from_stash` */
    uint64_t from_stash;
} ckl_evidence;

typedef struct {
    ckl_model model;
    uint64_t stash;
    ckl_evidence failure;
    /* The next smaller table or stash is known to miss the target, or there is none. */
    bool minimal;
    bool measurable;   /* the target is within reach of the default trials */
    bool is_inherited; /* from a stricter request */
    /* The largest table or stash that is known to miss it, without measuring. */
    bool rules_out;
    uint64_t ruled_out;
    uint64_t by_proof; /* the larger answer that a quick measurement beat, or 0 */
} ckl_plan;

/* CKL_INVALID if the method or the trials cannot serve the request, and CKL_LIMIT if no table is
 * found that meets the target. Cost: some dozens of laws, bounds or runs. */
ckl_status ckl_plan_find(const ckl_sizing *request, ckl_plan *plan, ckl_error *error);

/* Takes over the other plan's answer, if that is smaller and its request is this one with no more
 * stash and no higher target. `has_plan` says whether this request has an answer yet. Measured
 * answers scatter, so without this a laxer request could get the larger table. */
void ckl_plan_inherit(const ckl_sizing *request, ckl_plan *plan, bool *has_plan,
                      const ckl_sizing *other_request, const ckl_plan *other);

/* Whether only a measurement can answer the request. */
bool ckl_sizing_must_measure(const ckl_sizing *request);

/* The refusals of ckl_plan_find that take no work. */
ckl_status ckl_sizing_check(const ckl_sizing *request, ckl_error *error);

#endif
