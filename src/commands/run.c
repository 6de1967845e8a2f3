/* `run`: measures many graphs of each model, into the database. */
#include "base/memory.h"
#include "base/number.h"
#include "commands/input.h"
#include "commands/insert.h"
#include "commands/run_report.h"
#include "commands/sweep.h"
#include "diagnose/repeated_key.h"
#include "graph/layout.h"
#include "store/sweep.h"

#include <stdio.h>
#include <string.h>

enum { MOST_SHARDS = 1000000, MOST_RUNS = 100000 };

/* After the model's settings, the sweep has a list for each of these flags. --strategy is not among
 * them, because one run tries all its strategies on the same graphs. */
static const char *const swept_flags[] = {"max-moves", "churn"};

typedef struct {
    ckl_run_request each; /* of the runs */
    char measures[CKL_MEASURES_TEXT];
    char options[CKL_OPTIONS_TEXT]; /* those that all the runs share */
    uint64_t stash;
    ckl_goal goal;
    ckl_error caution; /* a sentence, if the failure rate may be misread */
} request;

static const char *measure_word(size_t index, const char **summary) {
    *summary = ckl_measures[index] ? ckl_measures[index]->summary : NULL;
    return ckl_measures[index] ? ckl_measures[index]->name : NULL;
}

static const ckl_flag run_flags[] = {
    {"trials", "N", "graphs for each model; more than before extends the run", NULL, 0},
    {"measure", "LIST",
     "what to measure (default stash,components; peel or xorsat for those goals)", measure_word, 0},
    {"stash", "S", "a trial fails when it needs a larger stash (default 0)", NULL, 0},
    {"max-failures", "N", "stop each run at its Nth failure", NULL, 0},
    {"time", "TIME", "stop each run after this long: 90s, 5m, 2h", NULL, 0},
    {"shard", "I/N", "do only part I of N, from 1, for `merge` to join", NULL, 0},
    {"label", "TEXT", "your own name for these runs, kept in runs.label", NULL, 0},
    {0},
};

static ckl_status read_shard(ckl_call *call, ckl_run_request *each, ckl_error *error) {
    const char *text = ckl_call_text(call, "shard");
    if (!text)
        return CKL_OK;
    char copy[64], *total = copy;
    snprintf(copy, sizeof copy, "%s", text);
    const char *part = strsep(&total, "/");
    if (!total || ckl_parse_count("shard", total, 1, MOST_SHARDS, &each->shards, NULL) != CKL_OK ||
        ckl_parse_count("shard", part, 1, each->shards, &each->shard, NULL) != CKL_OK)
        return ckl_fail(error, CKL_INVALID,
                        "--shard %.60s: give I/N, with I from 1 to N and N at most %d", text,
                        MOST_SHARDS);
    if (ckl_call_has(call, "max-failures"))
        return ckl_fail(error, CKL_INVALID,
                        "--max-failures does not apply to a --shard, which sees only its own");
    return CKL_OK;
}

/* A NULL value adds nothing. */
static ckl_status add_option(char options[CKL_OPTIONS_TEXT], const char *name, const char *value,
                             ckl_error *error) {
    if (!value)
        return CKL_OK;
    if (strchr(value, ' ') ||
        strlen(options) + strlen(name) + strlen(value) + 2 >= CKL_OPTIONS_TEXT)
        return ckl_fail(error, CKL_INVALID, "--%s '%.60s': give one short word", name, value);
    ckl_measure_option_add(options, name, value);
    return CKL_OK;
}

static bool is_swept(const char *flag) {
    for (size_t i = 0; i < CKL_COUNT(swept_flags); i++)
        if (strcmp(flag, swept_flags[i]) == 0)
            return true;
    return false;
}

/* Takes those of a measure's own flags that all the runs share. Without the measure, it refuses
 * them all. */
static ckl_status read_own_flags(ckl_call *call, const ckl_measure *measure, request *asked,
                                 ckl_error *error) {
    if (!ckl_list_holds(asked->measures, measure->name)) {
        char needed[CKL_MEASURES_TEXT];
        snprintf(needed, sizeof needed, "--measure %s", measure->name);
        return ckl_call_refuse_flags(call, measure->options, needed, error);
    }
    for (size_t i = 0; i < call->options.count; i++) {
        const char *flag = call->options.list[i].name;
        if (ckl_list_holds(measure->options, flag) && !is_swept(flag))
            CKL_TRY(add_option(asked->options, flag, ckl_call_text(call, flag), error));
    }
    return CKL_OK;
}

static ckl_status read_measures(ckl_call *call, request *asked, ckl_error *error) {
    const char *given = ckl_call_text(call, "measure");
    size_t placer = CKL_PLACER_EXACT;
    CKL_TRY(ckl_call_word(call, "placer", &placer, error));
    CKL_TRY(ckl_read_goal(call, &asked->goal, error));
    const char *own = ckl_measure_of_goal(asked->goal);
    const bool has_goal = ckl_call_has(call, "goal"), places = asked->goal == CKL_GOAL_PLACE;
    const char *usual = places ? "stash,components" : own;
    if (!places)
        ckl_measure_option_add(asked->options, "goal", ckl_goal_names[asked->goal]);
    if (snprintf(asked->measures, sizeof asked->measures, "%s%s%s%s%s", given ? given : usual,
                 has_goal ? "," : "", has_goal ? own : "",
                 ckl_call_has(call, "placer") ? ",stash" : "",
                 placer == CKL_PLACER_SELFLESS ? ",selfless" : "") >= CKL_MEASURES_TEXT)
        return ckl_fail(error, CKL_INVALID, "--measure: name each measure once");
    for (const ckl_measure *const *measure = ckl_measures; *measure; measure++)
        if ((*measure)->options)
            CKL_TRY(read_own_flags(call, *measure, asked, error));
    return CKL_OK;
}

static ckl_status read_failure_flags(ckl_call *call, request *asked, ckl_error *error) {
    static const char *const with_stash[] = {"stash", "capacity", "selfless", "insert"};
    if (asked->goal != CKL_GOAL_PLACE && ckl_call_has(call, "stash"))
        return ckl_fail(error, CKL_INVALID, "--goal %s has no stash: leave out --stash",
                        ckl_goal_names[asked->goal]);
    if (!ckl_list_holds(asked->measures, ckl_measure_of_goal(asked->goal)))
        CKL_TRY(ckl_call_refuse_flags(
            call, "max-failures", "--measure stash or a --goal to say what a failure is", error));
    CKL_TRY(
        ckl_call_count(call, "max-failures", 1, CKL_MOST_TRIALS, &asked->each.max_failures, error));
    for (size_t i = 0; i < CKL_COUNT(with_stash); i++)
        if (ckl_list_holds(asked->measures, with_stash[i]))
            return ckl_call_count(call, "stash", 0, CKL_MAX_KEYS, &asked->stash, error);
    return ckl_call_refuse_flags(call, "stash", "--measure stash, capacity, selfless or insert",
                                 error);
}

static ckl_status read_request(ckl_call *call, request *asked, ckl_error *error) {
    ckl_run_request *each = &asked->each;
    CKL_TRY(read_failure_flags(call, asked, error));
    if (ckl_call_has(call, "time"))
        CKL_TRY(ckl_parse_seconds("time", ckl_call_text(call, "time"), &each->seconds, error));
    CKL_TRY(ckl_call_count(call, "trials", 1, CKL_MOST_TRIALS, &each->trials, error));
    CKL_TRY(read_shard(call, each, error));
    each->label = ckl_call_text(call, "label");
    if (!each->trials &&
        (each->shards || !(ckl_call_has(call, "time") || ckl_call_has(call, "max-failures"))))
        return ckl_fail(error, CKL_INVALID,
                        "--trials is missing: give the number of graphs, as 1e6");
    if (!each->trials)
        each->trials = CKL_MOST_TRIALS;
    return ckl_call_threads(call, &each->threads, error);
}

static ckl_status build(const request *asked, const ckl_sweep *sweep, size_t index, ckl_model model,
                        ckl_experiment *experiment, ckl_error *error) {
    char options[CKL_OPTIONS_TEXT];
    memcpy(options, asked->options, sizeof options);
    for (size_t i = 0; i < CKL_COUNT(swept_flags); i++)
        CKL_TRY(add_option(options, swept_flags[i],
                           ckl_sweep_value(sweep, index, CKL_SETTING_COUNT + i), error));
    CKL_TRY(ckl_experiment_build(&model, asked->measures, options, (uint32_t)asked->stash,
                                 experiment, error));
    return ckl_experiment_check_memory(experiment, error);
}

/* Gives an array to free(), in which no experiment stands twice. The models are read before the
 * rest of the request, so that a call without one hears of that first. */
static ckl_status read_experiments(ckl_call *call, request *asked, ckl_experiment **experiments,
                                   size_t *count, ckl_error *error) {
    ckl_sweep sweep;
    ckl_status status;
    CKL_CHECK(ckl_sweep_open(&sweep, call, MOST_RUNS, "runs", error));
    for (size_t i = 0; i < CKL_COUNT(swept_flags); i++)
        CKL_CHECK(ckl_sweep_add(&sweep, call, swept_flags[i], NULL, error));
    *experiments = ckl_alloc(sweep.size, sizeof **experiments);
    ckl_experiment *list = *experiments;
    if (!list)
        CKL_CHECK(ckl_no_memory(error));
    for (size_t i = 0; i < sweep.size; i++)
        CKL_CHECK(ckl_sweep_model(&sweep, i, NULL, &list[i].model, error));
    CKL_CHECK(ckl_refuse_unused_settings(sweep.never_used, error));
    CKL_CHECK(read_request(call, asked, error));
    for (size_t i = 0; i < sweep.size; i++) {
        ckl_experiment *next = &list[*count];
        bool is_new;
        CKL_CHECK(build(asked, &sweep, i, list[i].model, next, error));
        CKL_CHECK(ckl_sweep_is_new(&sweep, &next->model, next->options, &is_new, error));
        *count += is_new;
    }
done:
    ckl_sweep_release(&sweep);
    return status;
}

static bool repeat_keys_alike(const ckl_model *one, const ckl_model *other) {
    return one->key_source.list == other->key_source.list && one->keys == other->keys &&
           one->slots == other->slots;
}

/* Tells, before the work and again with its result, what would make the rates mislead. */
static ckl_status find_caution(ckl_call *call, const ckl_experiment *experiments, size_t count,
                               request *asked, ckl_error *error) {
    const bool peels =
        ckl_list_holds(asked->measures, "cores") || ckl_list_holds(asked->measures, "peel");
    const ckl_goal strictest = asked->goal == CKL_GOAL_PLACE && peels ? CKL_GOAL_PEEL : asked->goal;
    const bool places_unasked =
        !ckl_call_has(call, "goal") && ckl_list_holds(asked->measures, "stash");
    for (size_t i = 0; i < count && !*asked->caution.message; i++) {
        const ckl_model *model = &experiments[i].model;
        const bool is_checked = i > 0 && repeat_keys_alike(model, &experiments[i - 1].model);
        if (!is_checked &&
            ckl_check_repeated_key(model, strictest, &asked->caution) == CKL_NO_MEMORY)
            return ckl_no_memory(error);
        if (model->layout == &ckl_layout_fuse && places_unasked && !*asked->caution.message)
            ckl_describe(&asked->caution,
                         "the failure rate is about placement. A fuse filter needs its graph to "
                         "peel, which fails far more often: give --goal peel");
    }
    if (*asked->caution.message)
        ckl_notice(&call->hooks, "%s", asked->caution.message);
    return CKL_OK;
}

/* A call that is cancelled reports on the runs that it began. */
static ckl_status run_each(ckl_call *call, ckl_store *store, const request *asked,
                           const ckl_experiment *experiments, size_t count, ckl_error *error) {
    int64_t *runs = ckl_alloc_zeroed(count, sizeof *runs);
    if (!runs)
        return ckl_no_memory(error);
    ckl_status status =
        ckl_store_execute_sweep(store, experiments, count, &asked->each, runs, error);
    size_t begun = 0;
    while (begun < count && runs[begun])
        begun++;
    const bool was_cancelled = status == CKL_CANCELLED;
    if (status == CKL_OK || was_cancelled)
        status = ckl_describe_runs(store, runs, begun, asked->measures, asked->goal, &call->result,
                                   error);
    if (status == CKL_OK && *asked->caution.message)
        ckl_json_note(&call->result, "Caution: %s.", asked->caution.message);
    free(runs);
    return was_cancelled && status == CKL_OK ? ckl_fail(error, CKL_CANCELLED, CKL_RESUMES) : status;
}

static ckl_status run(ckl_call *call, ckl_error *error) {
    request asked = {.each.runner = call->runner};
    ckl_store *store = NULL;
    size_t count = 0;
    ckl_experiment *experiments = NULL;
    ckl_kernel kernel;
    ckl_status status;
    const char *path = ckl_call_database(call);
    CKL_TRY(ckl_read_key_file(call, error));
    CKL_TRY(read_measures(call, &asked, error));
    /* That measure adds keys until they no longer fit, so it needs no number of them. */
    if (strcmp(asked.measures, "capacity") == 0 && !call->key_list && !ckl_call_has(call, "load"))
        ckl_call_assume(call, "keys", "0");
    CKL_CHECK(read_experiments(call, &asked, &experiments, &count, error));
    CKL_CHECK(ckl_call_check_flags(call, "to this model and these measures", error));
    CKL_CHECK(ckl_kernel_select(&kernel, error));
    CKL_CHECK(find_caution(call, experiments, count, &asked, error));
    CKL_CHECK(ckl_store_open(path, CKL_STORE_WRITE, &call->hooks, &store, error));
    status = run_each(call, store, &asked, experiments, count, error);
done:
    ckl_store_close(store);
    free(experiments);
    return status;
}

const ckl_command ckl_run_command = {
    .name = "run",
    .usage = "MODEL --trials N [--goal GOAL] [--measure LIST]",
    .summary = "measure many graphs, into the database",
    .description =
        "Generates graphs on all processors and adds their counts to the database. The model "
        "flags, --max-moves and --churn take lists and ranges, as in 1e3,1e4 or 0.40:0.48:0.02, "
        "and each combination is one run. The counts are the same at any number of threads. Work "
        "is committed every second: the same command resumes a run that was stopped, and does "
        "nothing to a finished one.",
    .examples = "cuckoolab run --model bipartite,directed --buckets 1000 --load 0.45 --trials 1e5\n"
                "cuckoolab run --choices 3 --buckets 1e4 --load 0.80:0.84:0.01 --trials 20 "
                "--measure cores\n"
                "cuckoolab run --goal peel --model fuse --choices 3 --segment 1024 --buckets 14336 "
                "--keys 11511 --trials 100\n",
    .flags = (const ckl_flag *const[]){run_flags, ckl_goal_flags, ckl_placer_flags, ckl_model_flags,
                                       ckl_insert_measure_flags, NULL},
    .run = run,
};
