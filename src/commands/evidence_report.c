#include "commands/evidence_report.h"

#include "theory/asymptotic/threshold.h"

#define HEAVY_VALUE 20.0

const char *ckl_method_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_BY_ANY] = {
        "the law of the stash for 2 choices and 1 slot, or of peeling for 1 slot",
        "bounds, for any choices and slots",
        "the scaling law of large tables, which is no guarantee",
        "planted failures, for any choices, slots and load, however rare",
        "stored runs, for a plan of any model and a target that trials can reach"};
    *summary = index < CKL_BY_ANY ? summaries[index] : NULL;
    return index < CKL_BY_ANY ? ckl_method_names[index] : NULL;
}

static void put_estimate_details(json_t **object, const ckl_estimate *estimate) {
    ckl_json_put_count(object, "trials", estimate->trials);
    ckl_json_put_count(object, "passes", estimate->passes);
    ckl_json_put(object, "standard_error_bits", ckl_json_real(estimate->error_bits));
    ckl_json_put(object, "largest_value", ckl_json_real(estimate->largest_value));
    ckl_json_put(object, "giant_share", ckl_json_real(estimate->giant_share));
    ckl_json_put(object, "giant_share_lower", ckl_json_real(estimate->giant_interval.lower));
    ckl_json_put(object, "giant_share_upper", ckl_json_real(estimate->giant_interval.upper));
}

void ckl_note_heavy_trials(json_t **object, const ckl_estimate *estimate) {
    if (estimate->largest_value > HEAVY_VALUE)
        ckl_json_note(object,
                      "A few trials weigh far more than the rest, so the estimate's interval "
                      "may be too narrow. Check it with more --trials or another --seed.");
}

void ckl_note_scaling_law(json_t **object) {
    ckl_json_note(object,
                  "The scaling law is asymptotic, and is no bound. With 1,000 keys it can be "
                  "off by 0.07 in the middle of the transition, and by a factor of two or "
                  "more in its tail. Do not rest a guarantee on it.");
}

json_t *ckl_evidence_json(const ckl_evidence *evidence) {
    const bool is_estimated = evidence->method == CKL_BY_ESTIMATE;
    json_t *object = json_pack("{ss}", "method", ckl_method_names[evidence->method]);
    if (is_estimated) {
        const double log2_estimate = evidence->estimate.log2_estimate;
        ckl_json_put(
            &object, "estimate",
            ckl_json_real(fmin(evidence->lower > 0 ? exp2(log2_estimate) : 0, evidence->upper)));
        ckl_json_put(&object, "log2_estimate", ckl_json_real(log2_estimate));
    }
    if (evidence->method == CKL_BY_SCALING_LAW) {
        ckl_json_put(&object, "estimate", ckl_json_real(evidence->upper));
        ckl_json_put(&object, "log2_estimate", ckl_json_real(evidence->log2_upper));
    }
    ckl_json_put(&object, "lower", ckl_json_real(evidence->lower));
    ckl_json_put(&object, "upper", ckl_json_real(evidence->upper));
    ckl_json_put(&object, "log2_lower", ckl_json_real(evidence->log2_lower));
    ckl_json_put(&object, "log2_upper", ckl_json_real(evidence->log2_upper));
    if (evidence->method == CKL_BY_MEASUREMENT) {
        ckl_json_put_count(&object, "run_id", (uint64_t)evidence->sample.run);
        ckl_json_put_count(&object, "trials", evidence->sample.trials);
        ckl_json_put_count(&object, "failures", evidence->sample.failures);
    }
    if (is_estimated || evidence->method == CKL_BY_MEASUREMENT)
        ckl_json_put(&object, "confidence", ckl_json_real(evidence->confidence));
    if (is_estimated)
        put_estimate_details(&object, &evidence->estimate);
    if (evidence->is_borrowed)
        ckl_json_put_count(&object, "from_stash", evidence->from_stash);
    return object;
}

ckl_status ckl_goal_threshold(const ckl_model *model, ckl_goal goal, double *load,
                              ckl_error *error) {
    ckl_thresholds found = {0};
    if (ckl_model_has_uniform_layout(model))
        CKL_TRY(ckl_model_thresholds(model, &found, error));
    const double density = goal == CKL_GOAL_PEEL ? found.core_appears : found.placeable;
    *load = density > 0 ? density / model->slots : NAN;
    return CKL_OK;
}
