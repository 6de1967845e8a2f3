/* How likely a graph is not to peel: exactly, by bounds, or by the scaling law. */
#include "commands/evidence_report.h"
#include "commands/theory_report.h"

/* What a table may cost: when a method is named, by default, and by default in a long list. */
#define ASKED_SECONDS 120.0
#define USUAL_SECONDS 15.0
#define LISTED_SECONDS 1.0

/* In a smaller table the scaling law is too far off to stand as the answer. */
enum { FEWEST_BUCKETS_FOR_LAW = 256 };

static ckl_peeling_effort effort_for(const ckl_theory_request *request) {
    const double usual = request->adds_estimate ? USUAL_SECONDS : LISTED_SECONDS;
    return (ckl_peeling_effort){request->method == CKL_BY_ANY ? usual : ASKED_SECONDS,
                                .wants_core = request->method != CKL_BY_PROOF,
                                .only_exact = request->method == CKL_BY_EXACT_LAW,
                                .only_proofs = request->method == CKL_BY_PROOF,
                                .hooks = request->hooks};
}

static void put_evidence(const char *name, ckl_evidence evidence, json_t **result) {
    ckl_json_put(result, name, ckl_evidence_json(&evidence));
}

static void put_core(const ckl_theory_request *request, const ckl_peeling *found, json_t **result) {
    if (isnan(found->mean_core))
        return;
    ckl_json_put(result, "core",
                 json_pack("{ss si so}", "method", "exact", "k", (int)request->model.slots + 1,
                           "mean_keys", ckl_json_real(found->mean_core)));
    ckl_json_note(result, "The core's mean is over all graphs, with 0 for those that peel.");
}

/* Where the bounds are a factor of two apart or more. `is_steep` says whether the law puts the
 * table so near its threshold that a core is mostly large. */
static ckl_status put_with_law(const ckl_theory_request *request, const ckl_peeling *found,
                               bool *is_steep, json_t **result, ckl_error *error) {
    const ckl_evidence proved = ckl_evidence_of_bounds(CKL_BY_PROOF, &found->bounds);
    ckl_probability law;
    const ckl_status status = ckl_peeling_scaling_law(&request->model, found, &law, error);
    const bool law_answers = status == CKL_OK && !found->is_worked_out &&
                             request->model.buckets >= FEWEST_BUCKETS_FOR_LAW;
    put_evidence("failure", law_answers ? ckl_evidence_of_scaling_law(law) : proved, result);
    if (status != CKL_OK)
        return ckl_note_if_left_out(status, "The scaling law is", result, error);
    if (law_answers)
        put_evidence("proved", proved, result);
    else
        put_evidence("scaling_law", ckl_evidence_of_scaling_law(law), result);
    ckl_note_scaling_law(result);
    *is_steep = law.log2 > found->log2_small_sets + 1;
    return CKL_OK;
}

ckl_status ckl_theory_peeling(const ckl_theory_request *request, json_t **result,
                              ckl_error *error) {
    ckl_peeling found;
    CKL_TRY(ckl_peeling_failure(&request->model, effort_for(request), &found, error));
    if (request->method == CKL_BY_EXACT_LAW && !found.is_exact) {
        ckl_describe(error, "--method exact: %s", ckl_peeling_why_inexact(&found));
        return ckl_theory_give_none(request, "exact value", result, error);
    }
    const bool is_wide = found.bounds.log2_upper > found.bounds.log2_lower + 1;
    bool is_steep = false;
    if (is_wide && request->method == CKL_BY_ANY)
        CKL_TRY(put_with_law(request, &found, &is_steep, result, error));
    else
        put_evidence("failure", ckl_evidence_of_peeling(&found, request->method), result);
    put_core(request, &found, result);
    if (found.is_exact && request->method != CKL_BY_PROOF)
        ckl_json_note(result, "Figures are exact at this size, to 9 digits.");
    if (!found.is_exact && found.further_seconds <= ASKED_SECONDS)
        ckl_json_note(result, "--method %s would work out more, in about %.0f s.",
                      request->model.subtable[0] ? "proved" : "exact", ceil(found.further_seconds));
    if (found.bounds.says_nothing && found.bounds.lower < CKL_ALL_BUT_CERTAIN)
        ckl_json_note(result, "No upper bound below 1 is proved at this load.");
    /* The estimator finds no number there, and takes seconds to say so. */
    if (!is_steep || request->trials)
        CKL_TRY(ckl_theory_add_estimate(request, &found.bounds, result, error));
    return is_wide ? ckl_theory_suggest_run(request, result, error) : CKL_OK;
}
