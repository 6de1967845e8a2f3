#include "commands/plan_report.h"

#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/exact/stash_law.h"

#include <inttypes.h>

/* A failed allocation releases the object, and every later step passes that on. */
static void put(json_t **object, const char *name, json_t *value) {
    if (json_object_set_new(*object, name, value) != 0) {
        json_decref(*object);
        *object = NULL;
    }
}

static json_t *choices_json(const ckl_choices *choices) {
    char text[CKL_CHOICES_TEXT];
    ckl_choices_format(choices, text);
    return choices->least == choices->most ? cli_integer(choices->most) : cli_string(text);
}

static json_t *request_json(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    json_t *object = json_object();
    put(&object, "goal", cli_string(ckl_goal_names[request->goal]));
    put(&object, "model", cli_string(model->layout->name));
    put(&object, "choices", choices_json(&model->choices));
    put(&object, "slots", cli_integer(model->slots));
    if (model->parameter)
        put(&object,
            model->layout == &ckl_layout_tagged ? "tag_bits"
                                                : ckl_setting_name(model->layout->parameter),
            cli_integer(model->parameter));
    if (model->hash)
        put(&object, "hash", cli_string(model->hash->name));
    put(&object, "keys", cli_integer(model->keys));
    put(&object, "target", cli_real(request->target));
    return object;
}

static json_t *evidence_json(const ckl_evidence *evidence) {
    json_t *object = json_object();
    put(&object, "method", cli_string(ckl_sizing_method_names[evidence->method]));
    put(&object, "lower", cli_real(evidence->lower));
    put(&object, "upper", cli_real(evidence->upper));
    put(&object, "log2_lower", cli_real(evidence->log2_lower));
    put(&object, "log2_upper", cli_real(evidence->log2_upper));
    if (evidence->method == CKL_BY_MEASUREMENT) {
        put(&object, "run_id", cli_integer((uint64_t)evidence->sample.run));
        put(&object, "trials", cli_integer(evidence->sample.trials));
        put(&object, "failures", cli_integer(evidence->sample.failures));
        put(&object, "confidence", cli_real(evidence->confidence));
    }
    if (evidence->is_borrowed)
        put(&object, "from_stash", cli_integer(evidence->from_stash));
    return object;
}

static void note_minimality(json_t *object, const ckl_sizing *request, const ckl_plan *plan) {
    const char *sought = request->find_stash ? "stash" : "table";
    if (plan->minimal)
        cli_note(object, "This is the smallest %s: %s.", sought,
                 plan->rules_out ? "the next smaller one misses the target"
                                 : "there is no smaller");
    else if (plan->failure.method == CKL_BY_MEASUREMENT)
        cli_note(object,
                 "This is the smallest %s that the runs confirmed. A smaller one may do: more "
                 "--trials would come closer.",
                 sought);
    else
        cli_note(object, "This is the smallest %s that can be %s. A smaller one may do%s.", sought,
                 plan->failure.method == CKL_BY_PROOF ? "proved to meet the target"
                                                      : "told to meet the target at ten digits",
                 plan->measurable && plan->failure.method == CKL_BY_PROOF
                     ? ": --method measured can tell"
                     : "");
}

static void note_basis(json_t *object, const ckl_sizing *request, const ckl_plan *plan) {
    if (plan->failure.method == CKL_BY_MEASUREMENT)
        cli_note(object,
                 "The interval is from trials that had no part in the search. It is widened so "
                 "that it holds with 95%% confidence, however many sizes had to be tried.");
    if (plan->is_inherited)
        cli_note(object, "A stricter option of the list found this answer, which serves here too.");
    if (plan->failure.is_borrowed)
        cli_note(object,
                 "The upper end is that of a stash of %" PRIu64 ", as a larger stash fails "
                 "no more often.%s",
                 plan->failure.from_stash,
                 plan->failure.method == CKL_BY_PROOF && request->method == CKL_BY_ANY &&
                         ckl_stash_law_applies(&plan->model)
                     ? " It comes from the exact law, whose integral is checked and not proved."
                     : "");
    if (plan->by_proof)
        cli_note(object, "With --method proved, the answer is %s%" PRIu64 "%s.",
                 request->find_stash ? "a stash of " : "", plan->by_proof,
                 request->find_stash ? "" : " buckets");
    if (plan->failure.method == CKL_BY_PROOF && request->method == CKL_BY_ANY && !plan->minimal &&
        ckl_stash_law_applies(&plan->model) && plan->stash > ckl_quick_law_stash(&plan->model) &&
        (request->find_stash || plan->stash <= CKL_STASH_LAW_MOST))
        cli_note(object, "--method exact reaches a stash of %d, but may take minutes.",
                 CKL_STASH_LAW_MOST);
    cli_note(object, "It assumes %s%s.",
             request->model.hash ? "these very keys, with hash functions drawn at random"
                                 : "truly random choices",
             request->goal == CKL_GOAL_PLACE
                 ? ", and an insertion that finds a placement whenever there is one"
                 : "");
}

json_t *cli_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not) {
    json_t *object = request_json(request);
    if (!plan) {
        const bool sized = request->find_stash;
        put(&object, "stash", sized ? json_null() : cli_integer(request->stash));
        put(&object, "buckets", sized ? cli_integer(request->model.buckets) : json_null());
        put(&object, "failure", json_pack("{s:s, s:n, s:n}", "method", "none", "lower", "upper"));
        if (object)
            cli_note(object, "%s.", why_not);
        return object;
    }
    char recipe[CKL_RECIPE_TEXT];
    ckl_model_recipe(&plan->model, recipe);
    put(&object, "stash", cli_integer(plan->stash));
    put(&object, "buckets", cli_integer(plan->model.buckets));
    put(&object, "buckets_per_key",
        cli_real((double)plan->model.buckets / (double)plan->model.keys));
    put(&object, "load", cli_real(ckl_model_load(&plan->model)));
    put(&object, "minimal", json_boolean(plan->minimal));
    put(&object, "ruled_out", plan->rules_out ? cli_integer(plan->ruled_out) : json_null());
    put(&object, "recipe", cli_string(recipe));
    put(&object, "failure", evidence_json(&plan->failure));
    if (object) {
        note_minimality(object, request, plan);
        note_basis(object, request, plan);
    }
    return object;
}

/* Names rows from 1, with neighbours as a range. */
static void put_row_numbers(ckl_text *out, const json_t *rows) {
    const size_t count = json_array_size(rows);
    ckl_text_printf(out, count == 1 ? "Row " : "Rows ");
    for (size_t start = 0, end; start < count; start = end) {
        const json_int_t first = json_integer_value(json_array_get(rows, start));
        json_int_t last = first;
        for (end = start + 1; json_integer_value(json_array_get(rows, end)) == last + 1; end++)
            last++;
        ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT, start ? ", " : "", first);
        if (last > first)
            ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT, last > first + 1 ? " to " : ", ", last);
    }
}

json_t *cli_plan_notes(const json_t *options) {
    json_t *rows_of = json_object(), *result = json_object(), *option, *note, *rows;
    size_t row, index;
    json_array_foreach(options, row, option) {
        json_array_foreach(json_object_get(option, "notes"), index, note) {
            const char *text = json_string_value(note);
            if (!json_object_get(rows_of, text))
                json_object_set_new(rows_of, text, json_array());
            json_array_append_new(json_object_get(rows_of, text), cli_integer(row + 1));
        }
    }
    const char *text;
    json_object_foreach(rows_of, text, rows) {
        ckl_text which = {0};
        if (json_array_size(rows) == json_array_size(options))
            ckl_text_printf(&which, "Every row");
        else
            put_row_numbers(&which, rows);
        cli_note(result, "%.1200s: %s", ckl_text_string(&which), text);
        ckl_text_free(&which);
    }
    json_decref(rows_of);
    return result;
}

void cli_plan_abridge(json_t *options, bool keep_recipes) {
    static const char *const wide[] = {"goal", "buckets_per_key", "ruled_out", "notes", "failure"};
    static const char *const lifted[] = {"method", "lower", "upper", "log2_upper"};
    size_t index;
    json_t *option;
    json_array_foreach(options, index, option) {
        for (size_t i = 0; i < CKL_COUNT(lifted); i++)
            json_object_set(option, lifted[i],
                            json_object_get(json_object_get(option, "failure"), lifted[i]));
        for (size_t i = 0; i < CKL_COUNT(wide); i++)
            json_object_del(option, wide[i]);
        if (!keep_recipes)
            json_object_del(option, "recipe");
    }
}
