#include "commands/plan_report.h"

#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/exact/stash_law.h"

#include <inttypes.h>

static json_t *choices_json(const ckl_choices *choices) {
    char text[CKL_CHOICES_TEXT];
    ckl_choices_format(choices, text);
    return choices->least == choices->most ? ckl_json_count(choices->most) : ckl_json_string(text);
}

static json_t *request_json(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    json_t *object = json_object();
    ckl_json_put(&object, "goal", ckl_json_string(ckl_goal_names[request->goal]));
    ckl_json_put(&object, "model", ckl_json_string(model->layout->name));
    ckl_json_put(&object, "choices", choices_json(&model->choices));
    ckl_json_put_count(&object, "slots", model->slots);
    if (model->parameter)
        ckl_json_put(&object,
                     model->layout == &ckl_layout_tagged
                         ? "tag_bits"
                         : ckl_setting_name(model->layout->parameter),
                     ckl_json_count(model->parameter));
    if (model->hash)
        ckl_json_put(&object, "hash", ckl_json_string(model->hash->name));
    ckl_json_put_count(&object, "keys", model->keys);
    ckl_json_put(&object, "target", ckl_json_real(request->target));
    return object;
}

static json_t *evidence_json(const ckl_evidence *evidence) {
    json_t *object = json_object();
    ckl_json_put(&object, "method", ckl_json_string(ckl_sizing_method_names[evidence->method]));
    ckl_json_put(&object, "lower", ckl_json_real(evidence->lower));
    ckl_json_put(&object, "upper", ckl_json_real(evidence->upper));
    ckl_json_put(&object, "log2_lower", ckl_json_real(evidence->log2_lower));
    ckl_json_put(&object, "log2_upper", ckl_json_real(evidence->log2_upper));
    if (evidence->method == CKL_BY_MEASUREMENT) {
        ckl_json_put_count(&object, "run_id", (uint64_t)evidence->sample.run);
        ckl_json_put_count(&object, "trials", evidence->sample.trials);
        ckl_json_put_count(&object, "failures", evidence->sample.failures);
        ckl_json_put(&object, "confidence", ckl_json_real(evidence->confidence));
    }
    if (evidence->is_borrowed)
        ckl_json_put_count(&object, "from_stash", evidence->from_stash);
    return object;
}

static void note_minimality(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    const char *sought = request->find_stash ? "stash" : "table";
    if (plan->minimal)
        ckl_json_note(object, "This is the smallest %s: %s.", sought,
                      plan->rules_out ? "the next smaller one misses the target"
                                      : "there is no smaller");
    else if (plan->failure.method == CKL_BY_MEASUREMENT)
        ckl_json_note(object,
                      "This is the smallest %s that the runs confirmed. A smaller one may do: more "
                      "--trials would come closer.",
                      sought);
    else
        ckl_json_note(
            object, "This is the smallest %s that can be %s. A smaller one may do%s.", sought,
            plan->failure.method == CKL_BY_PROOF ? "proved to meet the target"
                                                 : "told to meet the target at ten digits",
            plan->measurable && plan->failure.method == CKL_BY_PROOF
                ? ": --method measured can tell"
                : "");
}

static void note_basis(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    if (plan->failure.method == CKL_BY_MEASUREMENT)
        ckl_json_note(
            object, "The interval is from trials that had no part in the search. It is widened so "
                    "that it holds with 95%% confidence, however many sizes had to be tried.");
    if (plan->is_inherited)
        ckl_json_note(object,
                      "A stricter option of the list found this answer, which serves here too.");
    if (plan->failure.is_borrowed)
        ckl_json_note(
            object,
            "The upper end is that of a stash of %" PRIu64 ", as a larger stash fails "
            "no more often.%s",
            plan->failure.from_stash,
            plan->failure.method == CKL_BY_PROOF && request->method == CKL_BY_ANY &&
                    ckl_stash_law_applies(&plan->model)
                ? " It comes from the exact law, whose integral is checked and not proved."
                : "");
    if (plan->by_proof)
        ckl_json_note(object, "With --method proved, the answer is %s%" PRIu64 "%s.",
                      request->find_stash ? "a stash of " : "", plan->by_proof,
                      request->find_stash ? "" : " buckets");
    if (plan->failure.method == CKL_BY_PROOF && request->method == CKL_BY_ANY && !plan->minimal &&
        ckl_stash_law_applies(&plan->model) && plan->stash > ckl_quick_law_stash(&plan->model) &&
        (request->find_stash || plan->stash <= CKL_STASH_LAW_MOST))
        ckl_json_note(object, "--method exact reaches a stash of %d, but may take minutes.",
                      CKL_STASH_LAW_MOST);
    ckl_json_note(object, "It assumes %s%s.",
                  request->model.hash ? "these very keys, with hash functions drawn at random"
                                      : "truly random choices",
                  request->goal == CKL_GOAL_PLACE
                      ? ", and an insertion that finds a placement whenever there is one"
                      : "");
}

json_t *ckl_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not) {
    json_t *object = request_json(request);
    if (!plan) {
        const bool sized = request->find_stash;
        ckl_json_put(&object, "stash", sized ? json_null() : ckl_json_count(request->stash));
        ckl_json_put(&object, "buckets",
                     sized ? ckl_json_count(request->model.buckets) : json_null());
        ckl_json_put(&object, "failure",
                     json_pack("{s:s, s:n, s:n}", "method", "none", "lower", "upper"));
        ckl_json_note(&object, "%s.", why_not);
        return object;
    }
    char recipe[CKL_RECIPE_TEXT];
    ckl_model_recipe(&plan->model, recipe);
    ckl_json_put_count(&object, "stash", plan->stash);
    ckl_json_put_count(&object, "buckets", plan->model.buckets);
    ckl_json_put(&object, "buckets_per_key",
                 ckl_json_real((double)plan->model.buckets / (double)plan->model.keys));
    ckl_json_put(&object, "load", ckl_json_real(ckl_model_load(&plan->model)));
    ckl_json_put(&object, "minimal", json_boolean(plan->minimal));
    ckl_json_put(&object, "ruled_out",
                 plan->rules_out ? ckl_json_count(plan->ruled_out) : json_null());
    ckl_json_put(&object, "recipe", ckl_json_string(recipe));
    ckl_json_put(&object, "failure", evidence_json(&plan->failure));
    note_minimality(&object, request, plan);
    note_basis(&object, request, plan);
    return object;
}
