#include "commands/plan_report.h"

#include "commands/evidence_report.h"
#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/exact/stash_law.h"

#include <inttypes.h>

static json_t *choices_json(const ckl_choices *choices) {
    char text[CKL_CHOICES_TEXT];
    ckl_choices_format(choices, text);
    return choices->least == choices->most ? ckl_json_count(choices->most) : ckl_json_string(text);
}

/* Null for the unknown of an option that cannot be met. */
static json_t *known_json(const ckl_sizing *request, const ckl_plan *plan, ckl_unknown which,
                          uint64_t value) {
    return plan || request->unknown != which ? ckl_json_count(value) : json_null();
}

static json_t *table_json(const ckl_sizing *request, const ckl_plan *plan) {
    const ckl_model *model = plan ? &plan->answer.model : &request->model;
    json_t *object = json_object();
    ckl_json_put(&object, "goal", ckl_json_string(ckl_goal_names[request->goal]));
    ckl_json_put(&object, "model", ckl_json_string(model->layout->name));
    ckl_json_put(&object, "choices", choices_json(&model->choices));
    ckl_json_put(&object, "slots", known_json(request, plan, CKL_FIND_SLOTS, model->slots));
    if (model->parameter)
        ckl_json_put(&object,
                     model->layout == &ckl_layout_tagged
                         ? "tag_bits"
                         : ckl_setting_name(model->layout->parameter),
                     ckl_json_count(model->parameter));
    if (model->hash)
        ckl_json_put(&object, "hash", ckl_json_string(model->hash->name));
    if (request->has_policy) {
        ckl_json_put(&object, "strategy",
                     ckl_json_string(ckl_sizing_strategy(request, model)->name));
        ckl_json_put(&object, "max_moves",
                     ckl_sizing_gives_up(request) ? ckl_json_count(request->policy.max_moves)
                                                  : json_null());
    }
    ckl_json_put(&object, "keys", known_json(request, plan, CKL_FIND_KEYS, model->keys));
    ckl_json_put(&object, "target", ckl_json_real(request->target));
    ckl_json_put(
        &object, "stash",
        known_json(request, plan, CKL_FIND_STASH, plan ? plan->answer.stash : request->stash));
    ckl_json_put(&object, "buckets", known_json(request, plan, CKL_FIND_BUCKETS, model->buckets));
    return object;
}

static void put_ratios(json_t **object, const ckl_model *model) {
    ckl_json_put(object, "buckets_per_key",
                 ckl_json_real((double)model->buckets / (double)model->keys));
    ckl_json_put(object, "load", ckl_json_real(ckl_model_load(model)));
}

static void put_recipe(json_t **object, const ckl_model *model) {
    char recipe[CKL_RECIPE_TEXT];
    ckl_model_recipe(model, recipe);
    ckl_json_put(object, "recipe", ckl_json_string(recipe));
}

/* How notes speak of each unknown. */
static const struct {
    const char *best, *better, *before, *after;
} phrases[CKL_UNKNOWN_COUNT] = {{"smallest table", "smaller", "", " buckets"},
                                {"smallest stash", "smaller", "a stash of ", ""},
                                {"largest number of keys", "larger", "", " keys"},
                                {"smallest bucket", "smaller", "", " slots"}};

static void note_estimate(json_t **object, const ckl_sizing *request, const ckl_answer *answer) {
    if (answer->resolution > 1)
        ckl_json_note(object,
                      "The estimate's random error can move its answer by about %s%" PRIu64 "%s. "
                      "More --trials with --method estimated would come closer.",
                      phrases[request->unknown].before, answer->resolution,
                      phrases[request->unknown].after);
    if (answer->is_cut)
        ckl_json_note(object, "The estimate found no better answer than theory's. Its interval is "
                              "cut off at theory's upper bound.");
    ckl_json_note(object,
                  "An estimate is not a proof. Its trials had no part in the search, and its "
                  "interval holds with 95%% confidence, however many sizes had to be tried.");
    ckl_note_heavy_trials(object, &answer->failure.estimate);
}

/* What could find a better answer than a proved one, unless the plan speaks of that already. */
static const char *sharper_method(const ckl_plan *plan) {
    const ckl_model *model = &plan->answer.model;
    if (plan->answer.failure.method != CKL_BY_PROOF || plan->estimated.model.layout)
        return "";
    if (!plan->has_gap && ckl_estimate_check(model, NULL) == CKL_OK)
        return ": --method estimated can tell";
    return plan->measurable && model->slots <= CKL_MAX_SLOTS ? ": --method measured can tell" : "";
}

static void note_minimality(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    const char *best = phrases[request->unknown].best, *better = phrases[request->unknown].better;
    const ckl_method method = plan->answer.failure.method;
    if (plan->minimal && plan->rules_out)
        ckl_json_note(object, "This is the %s: the next %s one misses the target.", best, better);
    else if (plan->minimal)
        ckl_json_note(object, "This is the %s: there is no %s.", best, better);
    else if (method == CKL_BY_SCALING_LAW)
        ckl_json_note(object, "This is the %s by the scaling law, and it may miss the target.",
                      best);
    else if (request->method == CKL_BY_ESTIMATE)
        ckl_json_note(object, "This is the %s that an estimate confirmed.", best);
    else if (method == CKL_BY_MEASUREMENT)
        ckl_json_note(object,
                      "This is the %s that the runs confirmed. A %s one may do: more "
                      "--trials would come closer.",
                      best, better);
    else
        ckl_json_note(object, "This is the %s that can be %s. A %s one may do%s.", best,
                      method == CKL_BY_PROOF           ? "proved to meet the target"
                      : request->goal == CKL_GOAL_PEEL ? "told to meet the target at nine digits"
                                                       : "told to meet the target at ten digits",
                      better, sharper_method(plan));
}

static void note_basis(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    const ckl_answer *answer = &plan->answer;
    const bool borders_law = answer->failure.method == CKL_BY_PROOF &&
                             request->goal == CKL_GOAL_PLACE && request->method == CKL_BY_ANY &&
                             ckl_stash_law_applies(&answer->model);
    if (answer->failure.method == CKL_BY_MEASUREMENT)
        ckl_json_note(
            object, "The interval is from trials that had no part in the search. It is widened so "
                    "that it holds with 95%% confidence, however many sizes had to be tried.");
    if (answer->failure.method == CKL_BY_MEASUREMENT && !answer->failure.sample.failures)
        ckl_json_note(object, "No trial failed, so the rate may lie far below its upper end.");
    if (answer->failure.method == CKL_BY_ESTIMATE)
        note_estimate(object, request, answer);
    if (answer->failure.method == CKL_BY_SCALING_LAW)
        ckl_note_scaling_law(object);
    if (plan->is_inherited)
        ckl_json_note(object,
                      "A stricter option of the list found this answer, which serves here too.");
    if (answer->failure.is_borrowed)
        ckl_json_note(
            object,
            "The upper end is that of a stash of %" PRIu64 ", as a larger stash fails "
            "no more often.%s",
            answer->failure.from_stash,
            borders_law ? " It comes from the exact law, whose integral is checked and not proved."
                        : "");
    if (answer->is_hurried || plan->proved.is_hurried)
        ckl_json_note(object, "--method %s takes longer, and may prove a better answer.",
                      answer->model.layout == &ckl_layout_partite ? "proved" : "exact");
    else if (plan->proved.model.layout && request->method == CKL_BY_ANY)
        ckl_json_note(object, "With --method proved, the answer is %s%" PRIu64 "%s.",
                      phrases[request->unknown].before, ckl_answer_value(request, &plan->proved),
                      phrases[request->unknown].after);
    if (borders_law && !plan->minimal && answer->stash > ckl_quick_law_stash(&answer->model) &&
        (request->unknown == CKL_FIND_STASH || answer->stash <= CKL_STASH_LAW_MOST))
        ckl_json_note(object, "--method exact reaches a stash of %d, but may take minutes.",
                      CKL_STASH_LAW_MOST);
    ckl_json_note(object, "It assumes %s%s.",
                  request->model.hash ? "these very keys, with hash functions drawn at random"
                                      : "truly random choices",
                  request->goal == CKL_GOAL_PLACE && !ckl_sizing_gives_up(request)
                      ? ", and an insertion that finds a placement whenever there is one"
                      : "");
}

static json_t *other_answer_json(const ckl_sizing *request, const ckl_answer *answer) {
    json_t *object = json_object();
    ckl_json_put_count(&object, ckl_unknown_names[request->unknown],
                       ckl_answer_value(request, answer));
    put_ratios(&object, &answer->model);
    put_recipe(&object, &answer->model);
    ckl_json_put_all(&object, ckl_evidence_json(&answer->failure));
    return object;
}

static void put_other_answers(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    if (plan->estimated.model.layout) {
        ckl_json_put(object, "estimate", other_answer_json(request, &plan->estimated));
        note_estimate(object, request, &plan->estimated);
    } else if (plan->has_gap) {
        ckl_json_note(object, "No estimate is given: %s.", plan->no_estimate.message);
    }
    if (plan->peeling.model.layout)
        ckl_json_put(object, "peeling", other_answer_json(request, &plan->peeling));
    if (plan->proved.model.layout)
        ckl_json_put(object, "proved", other_answer_json(request, &plan->proved));
}

/* It is the first note, as a filter that is built to this answer would mostly fail. */
static void note_peeling(json_t **object, const ckl_sizing *request, const ckl_plan *plan) {
    static const char warning[] = "Caution: this answer is for placement. A fuse filter needs its "
                                  "graph to peel, which is --goal peel";
    if (plan->peeling.model.layout)
        ckl_json_note(object, "%s, and the answer for that is %" PRIu64 "%s.", warning,
                      ckl_answer_value(request, &plan->peeling), phrases[request->unknown].after);
    else
        ckl_json_note(object, "%s. No answer is given for that: %s.", warning,
                      plan->no_peeling.message);
}

static void put_threshold(json_t **object, const ckl_sizing *request, const ckl_model *model) {
    static const char *const ends[CKL_GOAL_COUNT] = {"the best placement", "peeling", "solving"};
    double load;
    const bool is_found = ckl_goal_threshold(model, request->goal, &load, NULL) == CKL_OK;
    ckl_json_put(object, "threshold", is_found ? ckl_json_real(load) : NULL);
    if (is_found && !isnan(load))
        ckl_json_note(object,
                      "`threshold` is the load at which %s ends as tables grow (asymptotic).",
                      ends[request->goal]);
}

json_t *ckl_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not) {
    json_t *object = table_json(request, plan);
    if (!plan) {
        ckl_json_put(&object, "failure",
                     json_pack("{s:s, s:n, s:n}", "method", "none", "lower", "upper"));
        ckl_json_note(&object, "%s.", why_not);
        return object;
    }
    put_ratios(&object, &plan->answer.model);
    ckl_json_put(&object, "minimal", json_boolean(plan->minimal));
    ckl_json_put(&object, "ruled_out",
                 plan->rules_out ? ckl_json_count(plan->ruled_out) : json_null());
    put_recipe(&object, &plan->answer.model);
    json_t *failure = ckl_evidence_json(&plan->answer.failure);
    /* Release 1.0.0 measured every plan for peeling, so programs may look for these. */
    static const char *const of_a_run[] = {"run_id", "trials", "failures", "confidence"};
    for (size_t i = 0; request->goal == CKL_GOAL_PEEL && i < CKL_COUNT(of_a_run); i++)
        if (!json_object_get(failure, of_a_run[i]))
            ckl_json_put(&failure, of_a_run[i], json_null());
    ckl_json_put(&object, "failure", failure);
    if (request->adds_peeling)
        note_peeling(&object, request, plan);
    note_minimality(&object, request, plan);
    note_basis(&object, request, plan);
    put_threshold(&object, request, &plan->answer.model);
    put_other_answers(&object, request, plan);
    return object;
}
