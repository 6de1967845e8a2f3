/* How likely one table is to fail, and how that is known. */
#ifndef CKL_PLAN_EVIDENCE_H
#define CKL_PLAN_EVIDENCE_H

#include "rare/estimate.h"

typedef enum {
    CKL_BY_EXACT_LAW,
    CKL_BY_PROOF,
    CKL_BY_ESTIMATE,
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

/* Turns bounds on placing into bounds on the goal. What cannot be placed cannot be peeled. */
void ckl_bounds_for_goal(ckl_goal goal, ckl_bounds *bounds);

#endif
