/* `plan`: the smallest table or stash, for each combination of its lists. */
#include "base/memory.h"
#include "base/number.h"
#include "commands/evidence_report.h"
#include "commands/input.h"
#include "commands/plan_report.h"
#include "commands/sweep.h"
#include "diagnose/repeated_key.h"
#include "graph/layout.h"
#include "store/execute.h"
#include "store/runs.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The lists are the model's settings and four more. */
enum { STRATEGIES = CKL_SETTING_COUNT, MOVE_LIMITS, TARGETS, STASHES, MOST_OPTIONS = 1000 };

/* Every layout can be built with this many buckets, or segments, until the search resizes it. */
enum { ANY_SIZE = CKL_MAX_EDGE_SIZE };

/* The database is opened by the first measurement, so that a computed plan leaves no file. */
typedef struct {
    const ckl_call *call;
    const char *path;
    ckl_store *store;
} laboratory;

typedef struct {
    ckl_sweep sweep;
    ckl_sizing *options;
    size_t count;
    laboratory lab;
    bool has_estimated;
} planning;

static const char *unknown_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_UNKNOWN_COUNT] = {
        "the smallest table", "the smallest stash for a table", "the most keys that a table takes",
        "the fewest slots in a bucket; with one choice, the load of the fullest bin"};
    *summary = index < CKL_UNKNOWN_COUNT ? summaries[index] : NULL;
    return index < CKL_UNKNOWN_COUNT ? ckl_unknown_names[index] : NULL;
}

static const ckl_flag plan_flags[] = {
    {"failure", "P", "the highest chance of failure to accept, such as 2^-40 or 1/240", NULL, 0},
    {"find", "WHAT", "the unknown (default buckets, or stash with --buckets)", unknown_word, 0},
    {"stash", "S", "keys that may go without a slot (default 0)", NULL, 0},
    {"equal-subtables", NULL, "try only tables whose subtables are equal; implies --model partite",
     NULL, 0},
    {"method", "NAME", "how the answer must be known (default: the best that applies)",
     ckl_method_word, 0},
    {"trials", "N", "trials of each run or estimate; more come closer. Alone, it measures", NULL,
     0},
    {"max-moves", "N", "size for an insertion that gives up after so many evictions", NULL, 0},
    {"strategy", "NAME", "how it evicts " CKL_USUAL_STRATEGY, ckl_strategy_word, 0},
    {0},
};

static ckl_status read_rate(ckl_store *store, const char *event, ckl_measurement *sample,
                            ckl_error *error) {
    json_t *rows;
    CKL_TRY(ckl_store_query_with(
        store, "SELECT trials, count FROM rates WHERE run_id = :run AND event = :event AND x = 0",
        json_pack("{sI ss}", "run", (json_int_t)sample->run, "event", event), &rows, error));
    sample->trials =
        (uint64_t)json_integer_value(json_object_get(json_array_get(rows, 0), "trials"));
    sample->failures =
        (uint64_t)json_integer_value(json_object_get(json_array_get(rows, 0), "count"));
    json_decref(rows);
    if (!sample->trials)
        return ckl_fail(error, CKL_BAD_DATA, "run %" PRId64 " has no rate of '%s'", sample->run,
                        event);
    return CKL_OK;
}

/* A plan that has a proved answer does not fail for want of a database. */
static ckl_status open_laboratory(const ckl_sizing *request, laboratory *lab, ckl_error *error) {
    if (lab->store)
        return CKL_OK;
    const ckl_status status =
        ckl_store_open(lab->path, CKL_STORE_WRITE, request->hooks, &lab->store, error);
    if (status != CKL_IO || ckl_sizing_must_measure(request))
        return status;
    ckl_notice(request->hooks, "a smaller answer is not looked for by measurement: %s",
               error->message);
    return CKL_LIMIT;
}

/* The failures of the goal, or those of an insertion that gives up. */
static ckl_status choose_experiment(const ckl_sizing *request, const ckl_model *model,
                                    uint64_t stash, ckl_experiment *experiment,
                                    char event[CKL_VARIANT_TEXT], ckl_error *error) {
    const uint32_t allowed = (uint32_t)CKL_MIN(stash, CKL_MAX_KEYS);
    if (!ckl_sizing_gives_up(request)) {
        ckl_append(event, CKL_VARIANT_TEXT, request->goal == CKL_GOAL_PEEL ? "peels" : "failure");
        return ckl_experiment_of_goal(model, request->goal, allowed, experiment, error);
    }
    const char *strategy = ckl_sizing_strategy(request, model)->name;
    char options[CKL_OPTIONS_TEXT] = "";
    ckl_append(options, sizeof options, "strategy=%s max-moves=%" PRIu64, strategy,
               request->policy.max_moves);
    ckl_append(event, CKL_VARIANT_TEXT, "%s:overflow", strategy);
    return ckl_experiment_build(model, "insert", options, allowed, experiment, error);
}

/* Release 1.0.0 measured peeling as `cores`. A stored run of that kind is carried on. */
static ckl_status prefer_stored_cores(ckl_store *store, ckl_experiment *experiment,
                                      ckl_error *error) {
    char recipe[CKL_RECIPE_TEXT];
    ckl_experiment cores;
    int64_t run;
    ckl_model_recipe(&experiment->model, recipe);
    CKL_TRY(ckl_store_look_up(store, recipe, experiment, &run, error));
    if (run)
        return CKL_OK;
    CKL_TRY(ckl_experiment_build(&experiment->model, "cores", "", 0, &cores, error));
    CKL_TRY(ckl_store_look_up(store, recipe, &cores, &run, error));
    if (run)
        *experiment = cores;
    return CKL_OK;
}

static ckl_status sample_by_run(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                                uint64_t trials, ckl_measurement *sample, ckl_error *error) {
    laboratory *lab = request->context;
    const ckl_run_request asked = {
        .trials = trials, .threads = request->threads, .runner = lab->call->runner};
    char event[CKL_VARIANT_TEXT] = "";
    ckl_experiment experiment;
    CKL_TRY(choose_experiment(request, model, stash, &experiment, event, error));
    CKL_TRY(open_laboratory(request, lab, error));
    if (request->goal == CKL_GOAL_PEEL)
        CKL_TRY(prefer_stored_cores(lab->store, &experiment, error));
    CKL_TRY(ckl_store_execute(lab->store, &experiment, &asked, &sample->run, error));
    CKL_TRY(read_rate(lab->store, event, sample, error));
    if (request->goal == CKL_GOAL_PEEL)
        sample->failures = sample->trials - sample->failures;
    return CKL_OK;
}

static ckl_status check_givens(const ckl_call *call, ckl_unknown unknown, ckl_error *error) {
    const char *name = ckl_unknown_names[unknown];
    const bool has_load = ckl_call_has(call, "load");
    const bool has_keys = ckl_call_has(call, "keys") || ckl_call_has(call, "key-file");
    if (!ckl_call_has(call, "failure"))
        return ckl_fail(error, CKL_INVALID,
                        "--failure is missing: give the chance of failure to accept, as 2^-40");
    if (ckl_call_has(call, name) && !ckl_call_has(call, "find"))
        return ckl_fail(error, CKL_INVALID,
                        "give --buckets or --stash, and plan finds the other; with both, it can "
                        "--find keys or slots, and `cuckoolab theory` gives their failure");
    if (ckl_call_has(call, name))
        return ckl_fail(error, CKL_INVALID, "--find %s looks for them: leave out --%s", name, name);
    if (unknown != CKL_FIND_BUCKETS && !ckl_call_has(call, "buckets"))
        return ckl_fail(error, CKL_INVALID, "--find %s needs a table: give --buckets", name);
    if (unknown == CKL_FIND_BUCKETS && (has_load || !has_keys))
        return ckl_fail(error, CKL_INVALID,
                        "give --keys to find a table; --load applies only with --buckets");
    if (unknown == CKL_FIND_SLOTS && (has_load || !has_keys))
        return ckl_fail(error, CKL_INVALID,
                        "give --keys to find the slots, since a --load would change with them");
    if (unknown == CKL_FIND_KEYS && (has_load || has_keys))
        return ckl_fail(error, CKL_INVALID, "--find keys looks for them: leave out --%s",
                        has_load ? "load" : "key-file");
    if (unknown != CKL_FIND_BUCKETS && ckl_call_has(call, "equal-subtables"))
        return ckl_fail(
            error, CKL_INVALID,
            "--equal-subtables applies only to finding the buckets, which are given here");
    if (ckl_call_has(call, "strategy") && !ckl_call_has(call, "max-moves"))
        return ckl_fail(error, CKL_INVALID,
                        "--strategy needs --max-moves: with no limit, every strategy finds a best "
                        "placement");
    return CKL_OK;
}

/* What all options share. */
static ckl_status read_common(ckl_call *call, laboratory *lab, ckl_sizing *common,
                              ckl_error *error) {
    ckl_goal goal = CKL_GOAL_PLACE;
    size_t method = ckl_call_has(call, "trials") ? CKL_BY_MEASUREMENT : CKL_BY_ANY;
    size_t unknown = ckl_plan_usual_unknown(call);
    CKL_TRY(ckl_read_goal(call, &goal, error));
    CKL_TRY(ckl_call_word(call, "method", &method, error));
    CKL_TRY(ckl_call_word(call, "find", &unknown, error));
    *common = (ckl_sizing){.unknown = (ckl_unknown)unknown,
                           .goal = goal,
                           .equal_subtables = ckl_call_switch(call, "equal-subtables"),
                           .method = (ckl_method)method,
                           .hooks = &call->hooks,
                           .sampler = sample_by_run,
                           .context = lab};
    CKL_TRY(check_givens(call, common->unknown, error));
    if (common->equal_subtables)
        ckl_call_assume(call, "model", ckl_layout_partite.name);
    if (method < CKL_BY_ESTIMATE)
        return ckl_call_refuse_flags(call, "trials", "--method estimated or measured", error);
    const bool estimates = method == CKL_BY_ESTIMATE;
    lab->path = estimates ? NULL : ckl_call_database(call);
    CKL_TRY(ckl_call_count(call, "trials", estimates ? CKL_FEWEST_PLANTINGS : 1,
                           estimates ? CKL_MOST_PLANTINGS : CKL_MOST_TRIALS, &common->trials,
                           error));
    return ckl_call_threads(call, &common->threads, error);
}

static void size_for_now(const ckl_sweep *sweep, size_t index, char buckets[CKL_DECIMAL_TEXT]) {
    const char *layout = ckl_sweep_value(sweep, index, CKL_SET_MODEL);
    const char *segment = ckl_sweep_value(sweep, index, CKL_SET_SEGMENT);
    uint64_t unit = 1;
    if (layout && segment && strcmp(layout, ckl_layout_fuse.name) == 0 &&
        ckl_parse_count("segment", segment, 1, CKL_MAX_BUCKETS, &unit, NULL) != CKL_OK)
        unit = 1; /* the model refuses it */
    snprintf(buckets, CKL_DECIMAL_TEXT, "%" PRIu64, unit * ANY_SIZE);
}

static ckl_status build_model(ckl_sweep *sweep, size_t index, ckl_sizing *option,
                              ckl_error *error) {
    ckl_model *model = &option->model;
    char buckets[CKL_DECIMAL_TEXT];
    size_for_now(sweep, index, buckets);
    const ckl_settings stand_ins = {
        .value = {[CKL_SET_BUCKETS] = option->unknown == CKL_FIND_BUCKETS ? buckets : NULL,
                  [CKL_SET_KEYS] = option->unknown == CKL_FIND_KEYS ? "1" : NULL}};
    CKL_TRY(ckl_sweep_model(sweep, index, &stand_ins, model, error));
    if (model->keys == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--keys 0: there is nothing to plan for; give 1 or more");
    if (option->unknown != CKL_FIND_KEYS)
        return CKL_OK;
    return ckl_model_resize(model, model->buckets,
                            CKL_MIN(model->buckets * model->slots, CKL_MAX_MODEL_SIZE), error);
}

static ckl_status build_option(ckl_sweep *sweep, size_t index, ckl_sizing *option, bool *is_new,
                               ckl_error *error) {
    const char *strategy = ckl_sweep_value(sweep, index, STRATEGIES);
    const char *limit = ckl_sweep_value(sweep, index, MOVE_LIMITS);
    char rest[128];
    CKL_TRY(build_model(sweep, index, option, error));
    CKL_TRY(ckl_parse_probability("failure", ckl_sweep_value(sweep, index, TARGETS),
                                  &option->target, error));
    CKL_TRY(ckl_parse_count("stash", ckl_sweep_value(sweep, index, STASHES), 0, CKL_MAX_MODEL_SIZE,
                            &option->stash, error));
    option->has_policy = limit;
    if (limit)
        CKL_TRY(ckl_parse_max_moves(limit, &option->policy.max_moves, error));
    if (strategy)
        CKL_TRY(ckl_strategy_find(strategy, &option->policy.strategy, error));
    /* A target that is out of reach is told when its turn comes, and spoils no other option. */
    if (ckl_sizing_check(option, error) == CKL_INVALID)
        return CKL_INVALID;
    snprintf(rest, sizeof rest, "%a %" PRIu64 " %" PRIu64 " %s", option->target, option->stash,
             option->policy.max_moves, strategy ? option->policy.strategy->name : "");
    return ckl_sweep_is_new(sweep, &option->model, rest, is_new, error);
}

static ckl_status read_options(ckl_call *call, planning *job, ckl_error *error) {
    ckl_sweep *sweep = &job->sweep;
    ckl_sizing common;
    CKL_TRY(read_common(call, &job->lab, &common, error));
    CKL_TRY(ckl_read_key_file(call, error));
    CKL_TRY(ckl_sweep_open(sweep, call, MOST_OPTIONS, "options", error));
    CKL_TRY(ckl_sweep_add(sweep, call, "strategy", NULL, error));
    CKL_TRY(ckl_sweep_add(sweep, call, "max-moves", NULL, error));
    CKL_TRY(ckl_sweep_add(sweep, call, "failure", NULL, error));
    CKL_TRY(ckl_sweep_add(sweep, call, "stash", "0", error));
    if (!(job->options = ckl_alloc(sweep->size, sizeof *job->options)))
        return ckl_no_memory(error);
    common.adds_estimate = sweep->size <= CKL_UNASKED_LIST;
    bool has_subtables = false;
    for (size_t i = 0; i < sweep->size; i++) {
        ckl_sizing *option = &job->options[job->count];
        bool is_new;
        *option = common;
        CKL_TRY(build_option(sweep, i, option, &is_new, error));
        const bool is_fuse = option->model.layout == &ckl_layout_fuse;
        option->adds_peeling = is_fuse && !ckl_call_has(call, "goal");
        has_subtables |= is_fuse || option->model.layout == &ckl_layout_partite;
        job->count += is_new;
    }
    if (common.equal_subtables && !has_subtables)
        return ckl_fail(error, CKL_INVALID, "--equal-subtables applies only to --model partite");
    CKL_TRY(ckl_refuse_unused_settings(sweep->never_used, error));
    return ckl_call_check_flags(call, "to this plan", error);
}

typedef struct {
    ckl_plan plan;
    bool is_met;
    ckl_error why_not;
} outcome;

/* Repeated keys may be why no placement meets the target. */
static ckl_status find_plan(const ckl_sizing *option, ckl_plan *plan, ckl_error *error) {
    const ckl_status status = ckl_plan_find(option, plan, error);
    if (status != CKL_LIMIT || option->goal != CKL_GOAL_PLACE)
        return status;
    ckl_error repeats;
    const ckl_status checked = ckl_check_repeated_key(&option->model, option->goal, &repeats);
    if (checked == CKL_LIMIT)
        ckl_error_prefix(error, "%s. With them", repeats.message);
    return checked == CKL_NO_MEMORY ? ckl_no_memory(error) : status;
}

/* Fails with the last option's reason if none can be met. */
static ckl_status find_plans(planning *job, json_t **answers, ckl_error *error) {
    outcome *found = ckl_alloc(job->count, sizeof *found);
    if (!found)
        return ckl_no_memory(error);
    ckl_status status = CKL_OK;
    size_t met = 0;
    for (size_t i = 0; i < job->count; i++) {
        /* Stashes vary fastest, and those past the law all share one table. */
        if (i > 0 && found[i - 1].is_met && found[i - 1].plan.answer.failure.is_borrowed)
            job->options[i].likely_buckets = found[i - 1].plan.answer.model.buckets;
        status = find_plan(&job->options[i], &found[i].plan, error);
        if (status != CKL_OK && status != CKL_LIMIT)
            goto done;
        found[i].is_met = status == CKL_OK;
        found[i].why_not = *error;
        met += found[i].is_met;
        job->has_estimated |= job->options[i].method == CKL_BY_ESTIMATE ||
                              (found[i].is_met && found[i].plan.estimated.model.layout);
    }
    for (size_t i = 0; i < job->count; i++) {
        outcome own = found[i];
        for (size_t other = 0; other < job->count; other++)
            if (found[other].is_met)
                ckl_plan_inherit(&job->options[i], &own.plan, &own.is_met, &job->options[other],
                                 &found[other].plan);
        ckl_json_push(answers, ckl_plan_json(&job->options[i], own.is_met ? &own.plan : NULL,
                                             own.why_not.message));
    }
    status = met ? CKL_OK : CKL_LIMIT;
done:
    free(found);
    return status;
}

static void tell_of_unmet_options(const ckl_call *call, const json_t *answers) {
    for (size_t i = 0; i < json_array_size(answers); i++) {
        const json_t *answer = json_array_get(answers, i);
        if (!json_object_get(answer, "recipe"))
            ckl_notice(&call->hooks, "option %zu: %s", i + 1,
                       json_string_value(json_array_get(json_object_get(answer, "notes"), 0)));
    }
}

static ckl_status plan(ckl_call *call, ckl_error *error) {
    planning job = {.lab.call = call};
    json_t *answers = json_array();
    ckl_status status;
    CKL_CHECK(read_options(call, &job, error));
    CKL_CHECK(find_plans(&job, &answers, error));
    if (ckl_call_has(call, "seed") && !job.lab.store && !job.has_estimated)
        ckl_notice(&call->hooks, "--seed has no effect here: nothing was measured or estimated");
    tell_of_unmet_options(call, answers);
    call->result = json_incref(job.sweep.size == 1 ? json_array_get(answers, 0) : answers);
done:
    if (status == CKL_CANCELLED && job.lab.store)
        ckl_describe(error, CKL_RESUMES);
    json_decref(answers);
    ckl_store_close(job.lab.store);
    free(job.options);
    ckl_sweep_release(&job.sweep);
    return status;
}

const ckl_command ckl_plan_command = {
    .name = "plan",
    .usage = "--failure P [--keys N] [--buckets N] [--find WHAT]",
    .summary = "the table, stash, slots or keys that meet a failure target",
    .description =
        "Finds the smallest table for a stash, or with --buckets the smallest stash. --find picks "
        "another unknown. Lists in --failure, --stash, --max-moves, --strategy and the model flags "
        "give the options side by side. Each answer is exact, proved, estimated, or measured by a "
        "run in the database, unless --method asymptotic asks for the scaling law. `minimal` "
        "says whether the next better answer is known to miss the target.",
    .examples =
        "cuckoolab plan --keys 256 --failure 2^-40 --choices 3,4 --model directed\n"
        "cuckoolab plan --keys 2^16 --failure 2^-40 --buckets 78643+78643\n"
        "cuckoolab plan --keys 30 --failure 1/240 --goal peel --choices 4 --equal-subtables\n"
        "cuckoolab plan --keys 256 --failure 2^-40 --choices 3 --method estimated\n"
        "cuckoolab plan --find slots --choices 1 --keys 3145728 --buckets 1638 --failure 2^-40\n",
    .flags = (const ckl_flag *const[]){plan_flags, ckl_goal_flags, ckl_model_flags, NULL},
    .run = plan,
};
