#include "plan/evidence.h"

#include <float.h>

const char *const ckl_method_names[CKL_BY_ANY] = {"exact", "proved", "asymptotic", "estimated",
                                                  "measured"};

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

ckl_evidence ckl_evidence_of_peeling(const ckl_peeling *found, ckl_method method) {
    if (!found->is_exact || method == CKL_BY_PROOF)
        return ckl_evidence_of_bounds(CKL_BY_PROOF, &found->bounds);
    const ckl_bounds point = ckl_bounds_of_exact(found->chance);
    return ckl_evidence_of_bounds(CKL_BY_EXACT_LAW, &point);
}

ckl_evidence ckl_evidence_of_scaling_law(ckl_probability chance) {
    return (ckl_evidence){CKL_BY_SCALING_LAW, chance.value, chance.value, chance.log2,
                          .log2_upper = chance.log2};
}

ckl_status ckl_goal_bounds(const ckl_model *model, ckl_goal goal, uint64_t stash,
                           ckl_bounds_effort effort, ckl_bounds *bounds, ckl_error *error) {
    if (goal != CKL_GOAL_PEEL)
        return ckl_failure_bounds(model, stash, effort, bounds, error);
    ckl_peeling found;
    CKL_TRY(ckl_peeling_failure(model, (ckl_peeling_effort){.only_proofs = true}, &found, error));
    *bounds = found.bounds;
    return CKL_OK;
}

ckl_status ckl_check_scaling_law(const ckl_model *model, ckl_goal goal, ckl_error *error) {
    ckl_window window;
    const ckl_status status = ckl_model_window(
        model, goal == CKL_GOAL_PEEL ? CKL_CORE_APPEARS : CKL_PLACEMENT_FAILS, 0, &window, error);
    if (status == CKL_INVALID)
        ckl_error_prefix(error, "--method asymptotic");
    return status;
}

ckl_status ckl_evidence_by_scaling_law(const ckl_model *model, ckl_goal goal, uint64_t stash,
                                       ckl_evidence *evidence, ckl_bounds *bounds,
                                       ckl_error *error) {
    ckl_probability chance;
    if (goal == CKL_GOAL_PEEL) {
        ckl_peeling found;
        CKL_TRY(ckl_peeling_failure(model, (ckl_peeling_effort){0}, &found, error));
        CKL_TRY(ckl_peeling_scaling_law(model, &found, &chance, error));
        *bounds = found.bounds;
    } else {
        CKL_TRY(ckl_placement_scaling_law(model, stash, bounds, &chance, error));
    }
    *evidence = ckl_evidence_of_scaling_law(chance);
    return CKL_OK;
}
