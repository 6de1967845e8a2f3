/* How likely one table is to fail, and how that is known. */
#ifndef CKL_PLAN_EVIDENCE_H
#define CKL_PLAN_EVIDENCE_H

#include "rare/estimate.h"
#include "theory/peeling.h"

typedef enum {
    CKL_BY_EXACT_LAW,
    CKL_BY_PROOF,
    CKL_BY_SCALING_LAW,
    CKL_BY_ESTIMATE, /* this and the next take trials */
    CKL_BY_MEASUREMENT,
    CKL_BY_ANY /* in a request: the best that applies */
} ckl_method;

extern const char *const ckl_method_names[CKL_BY_ANY];

typedef struct {
    int64_t run;
    uint64_t trials, failures;
} ckl_measurement;

typedef struct {
    ckl_method method;
    double lower, upper, log2_lower, log2_upper;
    ckl_measurement sample; /* if measured */
    ckl_estimate estimate;  /* if estimated */
    double confidence;      /* if either: of this interval, were it the only one looked at */
    bool is_borrowed;       /* the upper end is that of a smaller stash, `from_stash` */
    uint64_t from_stash;
} ckl_evidence;

ckl_evidence ckl_evidence_of_bounds(ckl_method method, const ckl_bounds *bounds);

/* Makes the estimate. Where counting decides the chance, the evidence is exact. */
ckl_status ckl_evidence_by_estimate(const ckl_estimate_request *request, ckl_evidence *evidence,
                                    ckl_error *error);

/* The exact value if there is one, unless the method is to be a proof. Otherwise the bounds. */
ckl_evidence ckl_evidence_of_peeling(const ckl_peeling *found, ckl_method method);

/* Both ends are the law's one value, which is no bound. */
ckl_evidence ckl_evidence_of_scaling_law(ckl_probability chance);

/* Bounds on placing or on peeling. Those on peeling are the quick ones at either effort. */
ckl_status ckl_goal_bounds(const ckl_model *model, ckl_goal goal, uint64_t stash,
                           ckl_bounds_effort effort, ckl_bounds *bounds, ckl_error *error);

/* Refuses --method asymptotic where there is no scaling law. */
ckl_status ckl_check_scaling_law(const ckl_model *model, ckl_goal goal, ckl_error *error);

/* The scaling law of placing or of peeling, kept within the quick bounds, which it gives too.
 * CKL_INVALID, with the reason, if there is none. */
ckl_status ckl_evidence_by_scaling_law(const ckl_model *model, ckl_goal goal, uint64_t stash,
                                       ckl_evidence *evidence, ckl_bounds *bounds,
                                       ckl_error *error);

#endif
