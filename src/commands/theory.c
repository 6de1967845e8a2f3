/* `theory`: what is known of a model at its own size, without running it. */
#include "base/memory.h"
#include "base/number.h"
#include "commands/evidence_report.h"
#include "commands/input.h"
#include "commands/sweep.h"
#include "commands/theory_report.h"
#include "diagnose/repeated_key.h"
#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/asymptotic/threshold.h"
#include "theory/exact/components.h"
#include "theory/exact/formulas.h"
#include "theory/exact/hypertrees.h"

#include <inttypes.h>

/* The lists are the model's settings and one more. */
enum { STASHES = CKL_SETTING_COUNT, MOST_TABLES = 1000, USUAL_SIZES = 8 };

static const ckl_flag theory_flags[] = {
    {"stash", "S", "a table fails when it needs a larger stash (default 0)", NULL, 0},
    {"method", "NAME", "how the failure must be known (default: the best that applies)",
     ckl_method_word, 0},
    {"trials", "N", "trials of the estimate; more narrow its interval", NULL, 0},
    {"rational", NULL, "add the stash law in fractions, for up to 200 keys", NULL, 0},
    {"series", "R", "the generating function E_R of complex graphs; needs no size", NULL, 0},
    {"sizes", "K", "list trees and cycles of up to K vertices (default 8, at most 64)", NULL, 0},
    {0}};

/* A series depends on the layout alone, so any table stands in for a missing size. */
static ckl_status read_layout(ckl_call *call, ckl_model *model, ckl_error *error) {
    ckl_settings settings = {.value = {[CKL_SET_BUCKETS] = "64", [CKL_SET_KEYS] = "0"}};
    const ckl_setting read[] = {CKL_SET_MODEL, CKL_SET_CHOICES, CKL_SET_SLOTS};
    for (size_t i = 0; i < CKL_COUNT(read); i++)
        settings.value[read[i]] = ckl_call_text(call, ckl_setting_name(read[i]));
    return ckl_model_build(&settings, model, error);
}

static bool uses_law(const ckl_theory_request *request) {
    return ckl_stash_law_applies(&request->model) && request->goal == CKL_GOAL_PLACE &&
           (request->method == CKL_BY_ANY || request->method == CKL_BY_EXACT_LAW);
}

static ckl_status check_exact_flags(const ckl_call *call, const ckl_theory_request *request,
                                    ckl_error *error) {
    const char *const exact_only[] = {"rational", "series"};
    const bool lists_trees =
        uses_law(request) || (ckl_hypertrees_apply(&request->model) &&
                              request->goal == CKL_GOAL_PLACE && request->method == CKL_BY_ANY);
    if (ckl_call_has(call, "sizes") && !lists_trees)
        return ckl_fail(error, CKL_INVALID,
                        "--sizes needs a whole number of --choices from 2 up, with no other "
                        "--method or --goal");
    for (size_t i = 0; i < CKL_COUNT(exact_only); i++)
        if (ckl_call_has(call, exact_only[i]) && !uses_law(request))
            return ckl_fail(
                error, CKL_INVALID,
                "--%s needs the exact theory, which is for --choices 2 and --slots 1%s",
                exact_only[i],
                ckl_stash_law_applies(&request->model) ? ", with no other --method or --goal" : "");
    if (request->method == CKL_BY_EXACT_LAW && request->goal == CKL_GOAL_PLACE &&
        !uses_law(request))
        return ckl_fail(
            error, CKL_INVALID,
            "--method exact needs 2 choices and 1 slot, or --goal peel; leave the flag out");
    if (request->rational && request->model.keys > CKL_RATIONAL_MOST_KEYS)
        return ckl_fail(error, CKL_INVALID,
                        "--rational: fractions are given for up to %d keys, not %" PRIu64
                        "; without the flag, any size gets 9 digits",
                        CKL_RATIONAL_MOST_KEYS, request->model.keys);
    if (request->rational && request->stash > CKL_STASH_LAW_MOST)
        return ckl_fail(error, CKL_INVALID, "--rational: fractions are given up to --stash %d",
                        CKL_STASH_LAW_MOST);
    return CKL_OK;
}

static ckl_status put_series(const ckl_model *model, uint64_t excess, json_t **result,
                             ckl_error *error) {
    ckl_text numerator = {0}, denominator = {0};
    uint64_t terms;
    ckl_status status =
        ckl_series_formula(model, (uint32_t)excess, &numerator, &denominator, &terms, error);
    if (status == CKL_OK)
        ckl_json_put(result, "series",
                     json_pack("{ss so so ss ss}", "method", "exact", "excess",
                               ckl_json_count(excess), "terms", ckl_json_count(terms), "numerator",
                               ckl_text_string(&numerator), "denominator",
                               ckl_text_string(&denominator)));
    ckl_text_free(&numerator);
    ckl_text_free(&denominator);
    return status;
}

static void describe(const ckl_theory_request *request, json_t **result) {
    const ckl_model *model = &request->model;
    ckl_json_put_count(result, "buckets", model->buckets);
    ckl_json_put_count(result, "keys", model->keys);
    char law[CKL_CHOICES_TEXT];
    ckl_choices_format(&model->choices, law);
    ckl_json_put(result, "choices",
                 model->choices.least == model->choices.most
                     ? ckl_json_count(model->choices.most)
                     : ckl_json_real(ckl_choices_mean(&model->choices)));
    ckl_json_put(result, "choices_law", json_string(law));
    ckl_json_put_count(result, "slots", model->slots);
    ckl_json_put(result, "load", ckl_json_real(ckl_model_load(model)));
    ckl_json_put_count(result, "allowed_stash", request->stash);
    if (request->goal != CKL_GOAL_PLACE)
        ckl_json_put(result, "goal", json_string(ckl_goal_names[request->goal]));
    for (uint32_t table = 0; model->layout == &ckl_layout_partite && table < model->choices.most;
         table++)
        ckl_json_put_item(result, "subtables", ckl_json_count(model->subtable[table]));
}

/* Wide bounds would leave the reader thinking that an overloaded table might work. */
static ckl_status note_threshold(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error) {
    const ckl_model *model = &request->model;
    double threshold;
    ckl_overload limit = {0};
    CKL_TRY(ckl_goal_threshold(model, request->goal, &threshold, error));
    const bool is_above = ckl_model_load(model) > threshold;
    if (is_above)
        CKL_TRY(ckl_model_overload(model, &limit, error));
    if (is_above && request->goal == CKL_GOAL_PEEL)
        ckl_json_note(result,
                      "The load is above the threshold of %.6g, where a large table is all but "
                      "certain not to peel (asymptotic).",
                      threshold);
    else if (limit.stash > (double)request->stash)
        ckl_json_note(
            result,
            "The load is above the threshold of %.6g, where a large table is all but certain "
            "to fail. In the limit, %.3g%% of the keys find no slot (asymptotic).",
            threshold, 100 * limit.stash / (double)model->keys);
    else if (json_object_get(*result, "run_command") && ckl_model_load(model) < threshold &&
             (request->goal == CKL_GOAL_PLACE || model->choices.least + model->slots > 3))
        ckl_json_note(
            result,
            "The load is below the threshold of %.6g, so a large enough table of this load "
            "rarely fails (asymptotic).",
            threshold);
    return CKL_OK;
}

static ckl_status predict(const ckl_call *call, const ckl_theory_request *request, json_t **result,
                          ckl_error *error) {
    describe(request, result);
    if (request->method == CKL_BY_ESTIMATE) {
        CKL_TRY(ckl_theory_estimate(request, result, error));
    } else if (request->method == CKL_BY_SCALING_LAW) {
        CKL_TRY(ckl_theory_scaling_law(request, result, error));
    } else if (request->goal == CKL_GOAL_PEEL) {
        CKL_TRY(ckl_theory_peeling(request, result, error));
    } else if (uses_law(request)) {
        CKL_TRY(ckl_theory_stash(request, result, error));
        CKL_TRY(ckl_theory_components(request, result, error));
        ckl_json_note(result,
                      "Figures are exact at this size, to 9 digits, unless they are marked "
                      "asymptotic or proved. Asymptotic ones hold as the table grows at this "
                      "load, and can be far off near the threshold. In that limit the numbers "
                      "of trees are normal, and those of cycles Poisson.");
    } else {
        CKL_TRY(ckl_theory_bounds(request, result, error));
        if (request->method == CKL_BY_ANY)
            CKL_TRY(ckl_theory_summary(request, NULL, result, error));
    }
    CKL_TRY(note_threshold(request, result, error));
    if (request->model.hash)
        ckl_json_note(
            result,
            "These are the numbers of truly random choices. `cuckoolab run` shows whether "
            "--hash %s keeps to them.",
            request->model.hash->name);
    const ckl_status repeated = ckl_check_repeated_key(&request->model, request->goal, error);
    if (repeated == CKL_LIMIT)
        ckl_json_note(result, "Caution: these figures are for keys that differ, but %s.",
                      error->message);
    else
        CKL_TRY(repeated);
    const bool has_estimate =
        json_object_get(*result, "estimate") || request->method == CKL_BY_ESTIMATE;
    if (ckl_call_has(call, "trials") && uses_law(request) && !has_estimate)
        ckl_json_note(result, "The failure is exact, so --trials has no effect.");
    if (ckl_call_has(call, "seed") && !has_estimate)
        ckl_json_note(result, "Predictions are over all graphs, so --seed does not change them.");
    return CKL_OK;
}

/* What all the tables share. */
static ckl_status read_common(ckl_call *call, ckl_theory_request *common, ckl_error *error) {
    ckl_goal goal = CKL_GOAL_PLACE;
    size_t method = CKL_BY_ANY;
    CKL_TRY(ckl_read_goal(call, &goal, error));
    if (goal == CKL_GOAL_SOLVE)
        return ckl_fail(
            error, CKL_INVALID,
            "--goal solve can only be measured: `cuckoolab run --goal solve` does that. "
            "It fails at least as often as place, and at most as often as peel");
    CKL_TRY(ckl_call_word(call, "method", &method, error));
    if (method == CKL_BY_MEASUREMENT)
        return ckl_fail(
            error, CKL_INVALID,
            "--method measured: `cuckoolab run` measures a table, and keeps the result");
    *common = (ckl_theory_request){.goal = goal,
                                   .method = (ckl_method)method,
                                   .hooks = &call->hooks,
                                   .sizes = USUAL_SIZES,
                                   .rational = ckl_call_switch(call, "rational")};
    CKL_TRY(ckl_call_count(call, "sizes", 1, CKL_MOST_TREE_SIZE, &common->sizes, error));
    if (method < CKL_BY_ESTIMATE)
        return ckl_call_refuse_flags(call, "trials", "--method estimated", error);
    CKL_TRY(ckl_call_count(call, "trials", CKL_FEWEST_PLANTINGS, CKL_MOST_PLANTINGS,
                           &common->trials, error));
    return ckl_call_threads(call, &common->threads, error);
}

static ckl_status build_request(const ckl_call *call, ckl_sweep *sweep, size_t index,
                                ckl_theory_request *request, bool *is_new, ckl_error *error) {
    char stash[CKL_DECIMAL_TEXT];
    CKL_TRY(ckl_sweep_model(sweep, index, NULL, &request->model, error));
    CKL_TRY(ckl_parse_count("stash", ckl_sweep_value(sweep, index, STASHES), 0, CKL_MAX_MODEL_SIZE,
                            &request->stash, error));
    CKL_TRY(ckl_theory_check_layout(&request->model, error));
    CKL_TRY(check_exact_flags(call, request, error));
    if (request->goal == CKL_GOAL_PEEL && request->stash)
        return ckl_fail(error, CKL_INVALID, "--goal peel has no stash: leave out --stash");
    if (request->method == CKL_BY_ESTIMATE &&
        ckl_estimate_check(&request->model, error) == CKL_INVALID) {
        ckl_error_prefix(error, "--method estimated");
        return CKL_INVALID;
    }
    if (request->method == CKL_BY_SCALING_LAW)
        CKL_TRY(ckl_check_scaling_law(&request->model, request->goal, error));
    ckl_decimal_format(request->stash * CKL_DECIMAL_ONE, stash);
    return ckl_sweep_is_new(sweep, &request->model, stash, is_new, error);
}

typedef struct {
    ckl_sweep sweep;
    ckl_theory_request *requests;
    size_t count;
} table_list;

static ckl_status read_tables(ckl_call *call, table_list *tables, ckl_error *error) {
    ckl_sweep *sweep = &tables->sweep;
    ckl_theory_request common;
    CKL_TRY(read_common(call, &common, error));
    CKL_TRY(ckl_read_key_file(call, error));
    CKL_TRY(ckl_sweep_open(sweep, call, MOST_TABLES, "tables", error));
    CKL_TRY(ckl_sweep_add(sweep, call, "stash", "0", error));
    if (!(tables->requests = ckl_alloc(sweep->size, sizeof *tables->requests)))
        return ckl_no_memory(error);
    common.is_in_list = sweep->size > 1;
    common.adds_estimate = sweep->size <= CKL_UNASKED_LIST;
    for (size_t i = 0; i < sweep->size; i++) {
        bool is_new;
        tables->requests[tables->count] = common;
        CKL_TRY(build_request(call, sweep, i, &tables->requests[tables->count], &is_new, error));
        tables->count += is_new;
    }
    CKL_TRY(ckl_refuse_unused_settings(sweep->never_used, error));
    return ckl_call_check_flags(
        call, common.method == CKL_BY_ANY ? "to this model" : "to this method", error);
}

static ckl_status start_result(const ckl_call *call, const ckl_model *model, uint64_t excess,
                               json_t **result, ckl_error *error) {
    *result = json_pack("{ss}", "model", model->layout->name);
    return ckl_call_has(call, "series") ? put_series(model, excess, result, error) : CKL_OK;
}

static ckl_status give_series_alone(ckl_call *call, uint64_t excess, ckl_error *error) {
    ckl_theory_request request = {.method = CKL_BY_ANY};
    CKL_TRY(read_layout(call, &request.model, error));
    CKL_TRY(ckl_theory_check_layout(&request.model, error));
    CKL_TRY(check_exact_flags(call, &request, error));
    CKL_TRY(ckl_call_check_flags(call, "to --series without --buckets", error));
    return start_result(call, &request.model, excess, &call->result, error);
}

static ckl_status theory(ckl_call *call, ckl_error *error) {
    uint64_t excess = 0;
    CKL_TRY(ckl_call_count(call, "series", 0, CKL_STASH_LAW_MOST, &excess, error));
    if (ckl_call_has(call, "series") && !ckl_call_has(call, "buckets"))
        return give_series_alone(call, excess, error);
    table_list tables = {0};
    json_t *results = json_array(), *result = NULL;
    ckl_status status;
    CKL_CHECK(read_tables(call, &tables, error));
    for (size_t i = 0; i < tables.count; i++) {
        if (i > 0)
            CKL_CHECK(ckl_check_cancelled(&call->hooks, error));
        CKL_CHECK(start_result(call, &tables.requests[i].model, excess, &result, error));
        CKL_CHECK(predict(call, &tables.requests[i], &result, error));
        ckl_json_push(&results, result);
        result = NULL;
    }
    call->result = json_incref(tables.sweep.size == 1 ? json_array_get(results, 0) : results);
done:
    json_decref(result);
    json_decref(results);
    free(tables.requests);
    ckl_sweep_release(&tables.sweep);
    return status;
}

const ckl_command ckl_theory_command = {
    .name = "theory",
    .usage = "MODEL [--goal GOAL] [--stash S] [--method NAME]",
    .summary = "the chance of failure at this size: exact, proved, estimated or asymptotic",
    .description =
        "For two choices and one slot it gives the exact law of the stash, the chance that the "
        "next key forces a rehash, and the mean and variance of trees and cycles, each beside its "
        "asymptotic formula. For more choices or slots it gives proved bounds on the chance of "
        "failure, and where those leave a gap an estimate, however rare the failure. With --goal "
        "peel it gives the exact chance that the graph does not peel and its mean core, or else "
        "bounds or the scaling law. The models "
        "are partite, directed and distinct, with up to 2^48 buckets. Lists in the model flags and "
        "--stash give one row per table.",
    .examples = "cuckoolab theory --buckets 1e6 --load 0.45 --stash 4\n"
                "cuckoolab theory --buckets 3+3 --keys 5 --rational\n"
                "cuckoolab theory --goal peel --choices 3 --keys 1000 --buckets 1260\n"
                "cuckoolab theory --series 2\n"
                "cuckoolab theory --model directed --choices 3 --buckets 83230 --keys 65536\n"
                "cuckoolab theory --choices 3 --keys 256 --buckets 300:320:10 --method estimated\n",
    .flags = (const ckl_flag *const[]){theory_flags, ckl_goal_flags, ckl_model_flags, NULL},
    .run = theory,
};
