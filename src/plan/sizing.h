/* The smallest table, stash or bucket, or the most keys, that keep the chance of failure at or
 * below a target.
 *
 * An answer rests on the exact law, a proved bound, a fresh estimate or fresh trials, always at the
 * very size that it names. The search takes failure to fall as the table gets roomier. If it did
 * not, a better answer might exist, but this one would still meet its target. See docs/plan.md. */
#ifndef CKL_PLAN_SIZING_H
#define CKL_PLAN_SIZING_H

#include "plan/evidence.h"
#include "table/strategy.h"

typedef enum {
    CKL_FIND_BUCKETS,
    CKL_FIND_STASH,
    CKL_FIND_KEYS,
    CKL_FIND_SLOTS,
    CKL_UNKNOWN_COUNT
} ckl_unknown;

/* Each is also the name of a flag, and of the answer's field. */
extern const char *const ckl_unknown_names[CKL_UNKNOWN_COUNT];

typedef struct ckl_sizing ckl_sizing;

/* Counts the failures in the first `trials` trials of this model, or in more if it has them.
 * CKL_LIMIT declines to measure. */
typedef ckl_status ckl_sampler(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                               uint64_t trials, ckl_measurement *sample, ckl_error *error);

struct ckl_sizing {
    /* The unknown has any value here. Unknown keys are about as many as the slots. */
    ckl_model model;
    uint64_t stash;
    double target;
    ckl_unknown unknown;
    ckl_goal goal;
    ckl_method method;
    unsigned threads;
    bool adds_estimate;   /* beside an answer that the bounds leave room to improve */
    bool adds_peeling;    /* beside an answer for placement */
    bool equal_subtables; /* in `partite`, the buckets are a multiple of the choices */
    bool has_policy;   /* otherwise keys get a best placement, as they do with no limit on moves */
    ckl_policy policy; /* a NULL strategy is the usual one */
    uint64_t trials;   /* of each run or estimate; 0 leaves that to the target and the size */
    /* A likely answer for a stash past the law, or 0. It only shortens a slow search. */
    uint64_t likely_buckets;
    uint64_t most_measured; /* buckets, or 0 for the usual limit */
    const ckl_hooks *hooks; /* may cancel the search, or be NULL */
    ckl_sampler *sampler;
    void *context; /* the sampler's */
};

static inline bool ckl_sizing_gives_up(const ckl_sizing *request) {
    return request->has_policy && request->policy.max_moves != CKL_UNLIMITED;
}

static inline const ckl_strategy *ckl_sizing_strategy(const ckl_sizing *request,
                                                      const ckl_model *model) {
    return request->policy.strategy ? request->policy.strategy
                                    : ckl_strategy_usual(ckl_model_is_two_choice_one_slot(model));
}

/* A table that meets the target. */
typedef struct {
    ckl_model model;
    uint64_t stash;
    ckl_evidence failure;
    uint64_t resolution; /* if estimated: about how much of the unknown its error is worth */
    bool is_cut;         /* and whether its interval is cut at a proof that meets the target */
    bool is_hurried;     /* a named --method would have had time to work out more */
} ckl_answer;

/* The value that it gives the unknown. */
uint64_t ckl_answer_value(const ckl_sizing *request, const ckl_answer *answer);

typedef struct {
    ckl_answer answer;
    /* The next better answer is known to miss the target, or there is none. */
    bool minimal;
    bool measurable;   /* the target is within reach of the default trials */
    bool is_inherited; /* from a stricter request */
    bool has_gap;      /* an estimate could tell more */
    /* The nearest value of the unknown that is known to miss it, by the law or a proof. */
    bool rules_out;
    uint64_t ruled_out;
    /* Theory's answer, where an estimate was asked for or a quick measurement beat it. This and
     * `estimated` have no layout if there is none. */
    ckl_answer proved;
    /* With a gap: the estimate's answer, unless `no_estimate` says why there is none. */
    ckl_answer estimated;
    ckl_error no_estimate;
    /* Likewise for the same request with the goal of peeling, if it was to be added. */
    ckl_answer peeling;
    ckl_error no_peeling;
} ckl_plan;

/* CKL_INVALID if the method or the trials cannot serve the request, and CKL_LIMIT if no table is
 * found that meets the target. Cost: some dozens of laws, bounds or runs. */
ckl_status ckl_plan_find(const ckl_sizing *request, ckl_plan *plan, ckl_error *error);

/* Takes over the other plan's answer, if that is better and its request is this one with no more
 * stash and no higher target. `has_plan` says whether this request has an answer yet. Measured
 * answers scatter, so without this a laxer request could get the larger table. */
void ckl_plan_inherit(const ckl_sizing *request, ckl_plan *plan, bool *has_plan,
                      const ckl_sizing *other_request, const ckl_plan *other);

/* Whether only a measurement can answer the request. */
bool ckl_sizing_must_measure(const ckl_sizing *request);

/* The refusals of ckl_plan_find that take no work. */
ckl_status ckl_sizing_check(const ckl_sizing *request, ckl_error *error);

#endif
