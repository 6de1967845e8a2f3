/* How likely a table is to fail: exactly for two choices and one slot, and otherwise by bounds. */
#include "commands/theory_report.h"

#include "commands/evidence_report.h"
#include "graph/generator.h"
#include "theory/asymptotic/limits.h"
#include "theory/exact/formulas.h"

#include <inttypes.h>
#include <math.h>

enum { LEAST_LISTED = 16 };

static json_t *failure_json(ckl_method method, ckl_bounds bounds) {
    const ckl_evidence evidence = ckl_evidence_of_bounds(method, &bounds);
    return ckl_evidence_json(&evidence);
}

ckl_status ckl_theory_suggest_run(const ckl_theory_request *request, json_t **result,
                                  ckl_error *error) {
    ckl_model model = request->model;
    model.hash = NULL;
    if (ckl_model_check_size(&model, NULL) != CKL_OK) {
        ckl_json_note(result, "The table is too large to simulate.");
        return CKL_OK;
    }
    char recipe[CKL_RECIPE_TEXT], command[2 * CKL_RECIPE_TEXT] = "cuckoolab run";
    ckl_options words = {0};
    ckl_model_recipe(&model, recipe);
    CKL_TRY(ckl_options_parse(recipe, &words, error));
    for (size_t i = 0; i < words.count; i++)
        ckl_append(command, sizeof command, " --%s %s", words.list[i].name, words.list[i].value);
    const double digits = floor(8 - log10((double)CKL_MAX(model.buckets, model.keys)));
    if (request->goal == CKL_GOAL_PEEL)
        ckl_append(command, sizeof command, " --goal peel");
    else
        ckl_append(command, sizeof command, " --stash %" PRIu64 " --measure stash", request->stash);
    ckl_append(command, sizeof command, " --trials %.0f", pow(10, fmin(fmax(digits, 2), 6)));
    ckl_json_note(result, "The `run_command` above would measure the failure rate.");
    ckl_json_put(result, "run_command", json_string(command));
    return CKL_OK;
}

ckl_status ckl_theory_bounds(const ckl_theory_request *request, json_t **result, ckl_error *error) {
    ckl_bounds bounds;
    uint32_t from_stash = 0;
    ckl_model ideal = request->model;
    ideal.hash = NULL;
    CKL_TRY(request->method == CKL_BY_PROOF
                ? ckl_failure_bounds(&ideal, request->stash, CKL_BOUNDS_THOROUGH, &bounds, error)
                : ckl_best_bounds(&ideal, request->stash, &bounds, &from_stash, error));
    json_t *failure = failure_json(CKL_BY_PROOF, bounds);
    if (from_stash)
        ckl_json_put_count(&failure, "from_stash", from_stash);
    ckl_json_put(result, "failure", failure);
    if (from_stash)
        ckl_json_note(
            result,
            "The upper bound is the exact failure with a stash of %u. Like every exact figure, "
            "it rests on an integral that is checked and not proved.",
            from_stash);
    if (*bounds.note && bounds.lower < CKL_ALL_BUT_CERTAIN)
        ckl_json_note(result, "%s", bounds.note);
    CKL_TRY(ckl_theory_add_estimate(request, &bounds, result, error));
    return bounds.says_nothing ? ckl_theory_suggest_run(request, result, error) : CKL_OK;
}

ckl_status ckl_theory_give_none(const ckl_theory_request *request, const char *answer,
                                json_t **result, const ckl_error *error) {
    if (!request->is_in_list)
        return CKL_LIMIT;
    ckl_json_put(result, "failure", json_pack("{ss sn sn}", "method", "none", "lower", "upper"));
    ckl_json_note(result, "No %s is given: %s.", answer, error->message);
    return CKL_OK;
}

ckl_status ckl_theory_scaling_law(const ckl_theory_request *request, json_t **result,
                                  ckl_error *error) {
    ckl_evidence law;
    ckl_bounds bounds;
    CKL_TRY(ckl_evidence_by_scaling_law(&request->model, request->goal, request->stash, &law,
                                        &bounds, error));
    ckl_json_put(result, "failure", ckl_evidence_json(&law));
    ckl_json_put(result, "proved", failure_json(CKL_BY_PROOF, bounds));
    ckl_note_scaling_law(result);
    return CKL_OK;
}

/* For the stash that was asked for, where it lies past the law. */
static ckl_status put_distant_failure(const ckl_theory_request *request, json_t **result,
                                      ckl_error *error) {
    ckl_probability tail;
    const ckl_status status = ckl_stash_tail(&request->model, request->stash, &tail, error);
    if (status == CKL_OK)
        ckl_json_put(result, "failure", failure_json(CKL_BY_EXACT_LAW, ckl_bounds_of_exact(tail)));
    if (status != CKL_LIMIT || request->method == CKL_BY_EXACT_LAW)
        return status;
    ckl_json_note(result, "`failure` holds bounds, because %s.", error->message);
    return ckl_theory_bounds(request, result, error);
}

/* A first-order term is shown only while it could be a probability. */
static json_t *if_probability(double value) {
    return value > 0 && value <= 1 ? ckl_json_real(value) : json_null();
}

static void put_law(const ckl_stash_law *law, const ckl_first_order *limits, json_t **result) {
    bool underflow = false;
    for (uint32_t s = 0; s <= law->most; s++)
        underflow |= ckl_underflows(law->exactly[s]) || ckl_underflows(law->above[s]);
    if (underflow)
        ckl_json_note(result,
                      "A probability below 1e-308 is printed as 0. Its log2 is still exact.");
    for (uint32_t s = 0; s <= law->most; s++) {
        ckl_json_put_item(result, "stash_law", ckl_json_real(law->exactly[s].value));
        ckl_json_put_item(
            result, "stashes",
            json_pack("{so so so so so so so}", "stash", ckl_json_count(s), "probability",
                      ckl_json_real(law->exactly[s].value), "log2_probability",
                      ckl_json_real(law->exactly[s].log2), "failure",
                      ckl_json_real(law->above[s].value), "log2_failure",
                      ckl_json_real(law->above[s].log2), "asymptotic_failure",
                      if_probability(limits[s].failure), "asymptotic_constant",
                      ckl_json_real(limits[s].constant > 0 ? limits[s].constant : NAN)));
    }
}

static ckl_status put_fractions(const ckl_theory_request *request, uint32_t most, json_t **result,
                                ckl_error *error) {
    ckl_text exactly[CKL_STASH_LAW_MOST + 1] = {{0}}, above[CKL_STASH_LAW_MOST + 1] = {{0}};
    const ckl_status status = ckl_stash_fractions(&request->model, most, exactly, above, error);
    for (uint32_t s = 0; s <= most; s++) {
        ckl_json_put_item(result, "fractions",
                          json_pack("{so ss ss}", "stash", ckl_json_count(s), "probability",
                                    ckl_text_string(&exactly[s]), "failure",
                                    ckl_text_string(&above[s])));
        ckl_text_free(&exactly[s]);
        ckl_text_free(&above[s]);
    }
    return status;
}

static ckl_status put_rehash(const ckl_theory_request *request, double asymptotic, json_t **result,
                             ckl_error *error) {
    ckl_probability chance;
    const ckl_status status = ckl_rehash_chance(&request->model, request->stash, &chance, error);
    if (status == CKL_OK)
        ckl_json_put(result, "next_key_rehash",
                     json_pack("{so so so}", "exact", ckl_json_real(chance.value), "log2_exact",
                               ckl_json_real(chance.log2), "asymptotic",
                               if_probability(asymptotic)));
    return ckl_note_if_left_out(status, "The chance of a rehash is", result, error);
}

ckl_status ckl_theory_stash(const ckl_theory_request *request, json_t **result, ckl_error *error) {
    const ckl_model *model = &request->model;
    const bool listed = request->stash <= CKL_STASH_LAW_MOST;
    const uint32_t most = listed ? CKL_MAX((uint32_t)request->stash, LEAST_LISTED) : LEAST_LISTED;
    ckl_first_order limits[CKL_STASH_LAW_MOST + 1] = {{0}};
    if (ckl_limits_apply(model))
        CKL_TRY(ckl_predict_first_order(model, most, limits, error));

    ckl_stash_law law;
    const ckl_status status = ckl_stash_law_compute(model, most, &law, error);
    CKL_TRY(ckl_note_if_left_out(status, "The stash law is", result, error));
    if (status == CKL_OK && listed)
        ckl_json_put(
            result, "failure",
            failure_json(CKL_BY_EXACT_LAW, ckl_bounds_of_exact(law.above[request->stash])));
    else
        CKL_TRY(put_distant_failure(request, result, error));
    if (request->rational)
        CKL_TRY(put_fractions(request, most, result, error));
    if (status == CKL_OK)
        put_law(&law, limits, result);
    CKL_TRY(put_rehash(request, listed ? limits[request->stash].rehash : 0, result, error));
    return ckl_theory_summary(request, status == CKL_OK ? &law : NULL, result, error);
}
