/* `theory`'s estimate: as the answer, or beside bounds that leave a gap. */
#include "commands/evidence_report.h"
#include "commands/theory_report.h"

#define WORK_KEYS 0x1p23
enum { MOST_TRIALS = 2048 };

static ckl_status find_estimate(const ckl_theory_request *request, const ckl_bounds *bounds,
                                ckl_evidence *evidence, ckl_error *error) {
    const ckl_model *model = &request->model;
    const ckl_estimate_request asked = {
        .model = *model,
        .stash = request->stash,
        .goal = request->goal,
        .trials =
            request->trials ? request->trials : ckl_estimate_trials(model, WORK_KEYS, MOST_TRIALS),
        .confidence = CKL_CONFIDENCE,
        .threads = request->threads,
        .hooks = request->hooks,
        .bounds = bounds,
        .is_unasked = request->method == CKL_BY_ANY && !request->trials};
    return ckl_evidence_by_estimate(&asked, evidence, error);
}

static void put_estimate(const ckl_theory_request *request, const char *name,
                         const ckl_evidence *evidence, const ckl_bounds *bounds, json_t **result) {
    json_t *fields = ckl_evidence_json(evidence);
    if (evidence->method == CKL_BY_ESTIMATE) {
        ckl_json_put_count(&fields, "seed", request->model.seed);
        ckl_json_note(
            result, "The estimate is unbiased and has a 95%% interval, which --trials narrows. It "
                    "is not a proof. `giant_share` is the part of it whose witness has a tenth of "
                    "the buckets or more.");
        ckl_note_heavy_trials(result, &evidence->estimate);
        if (bounds->log2_upper - bounds->log2_lower < evidence->log2_upper - evidence->log2_lower)
            ckl_json_note(result, "Here the proved bounds are closer than the estimate's interval: "
                                  "go by them.");
    } else {
        ckl_json_note(result, "Counting keys and slots decides this, so nothing is estimated.");
    }
    ckl_json_put(result, name, fields);
}

ckl_status ckl_theory_estimate(const ckl_theory_request *request, json_t **result,
                               ckl_error *error) {
    ckl_bounds bounds;
    ckl_evidence evidence;
    CKL_TRY(ckl_goal_bounds(&request->model, request->goal, request->stash, CKL_BOUNDS_THOROUGH,
                            &bounds, error));
    const ckl_status status = find_estimate(request, &bounds, &evidence, error);
    if (status == CKL_LIMIT) {
        CKL_TRY(ckl_theory_give_none(request, "estimate", result, error));
    } else {
        CKL_TRY(status);
        put_estimate(request, "failure", &evidence, &bounds, result);
    }
    evidence = ckl_evidence_of_bounds(CKL_BY_PROOF, &bounds);
    ckl_json_put(result, "proved", ckl_evidence_json(&evidence));
    return CKL_OK;
}

ckl_status ckl_theory_add_estimate(const ckl_theory_request *request, const ckl_bounds *bounds,
                                   json_t **result, ckl_error *error) {
    if (request->method != CKL_BY_ANY || !(ckl_bounds_leave_gap(bounds) || request->trials))
        return CKL_OK;
    ckl_evidence evidence;
    ckl_status status = ckl_estimate_check(&request->model, error);
    if (status == CKL_OK && !request->trials &&
        (!request->adds_estimate || !ckl_estimate_is_quick(&request->model))) {
        ckl_json_note(result,
                      "--method estimated gives a figure between the bounds. By default it is "
                      "added only for up to 2^18 keys, in lists of up to %d tables.",
                      CKL_UNASKED_LIST);
        return CKL_OK;
    }
    if (status == CKL_OK)
        status = find_estimate(request, bounds, &evidence, error);
    if (status == CKL_OK)
        put_estimate(request, "estimate", &evidence, bounds, result);
    if (!ckl_estimate_is_lacking(status))
        return status;
    ckl_json_note(result, "No estimate is given: %s.", error->message);
    return CKL_OK;
}
