#include "plan/evidence.h"

#include <float.h>

const char *const ckl_method_names[CKL_BY_ANY] = {"exact", "proved", "estimated", "measured"};

ckl_evidence ckl_evidence_of_bounds(ckl_method method, const ckl_bounds *bounds) {
    return (ckl_evidence){method, bounds->lower, bounds->upper, bounds->log2_lower,
                          .log2_upper = bounds->log2_upper};
}

ckl_status ckl_evidence_by_estimate(const ckl_estimate_request *request, ckl_evidence *evidence,
                                    ckl_error *error) {
    ckl_estimate found;
    CKL_TRY(ckl_estimate_failure(request, &found, error));
    const double lower = exp2(found.log2_lower), upper = exp2(found.log2_upper);
    *evidence = (ckl_evidence){found.is_exact ? CKL_BY_EXACT_LAW : CKL_BY_ESTIMATE,
                               lower < DBL_MIN ? 0 : lower,
                               found.is_exact ? upper : fmax(upper, DBL_MIN),
                               found.log2_lower,
                               found.log2_upper,
                               .estimate = found,
                               .confidence = request->confidence};
    return CKL_OK;
}

void ckl_bounds_for_goal(ckl_goal goal, ckl_bounds *bounds) {
    if (goal == CKL_GOAL_PEEL && bounds->lower < 1)
        *bounds = (ckl_bounds){bounds->lower,
                               1,
                               bounds->log2_lower,
                               0,
                               true,
                               "No upper bound is proved for peeling. The lower one is that of "
                               "placement."};
}
