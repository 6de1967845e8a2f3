#include "base/memory.h"
#include "base/number.h"
#include "commands/input.h"
#include "commands/placer.h"
#include "commands/run_report.h"
#include "commands/sweep.h"
#include "store/execute.h"

#include <stdio.h>
#include <string.h>

#define MOST_TRIALS ((uint64_t)1000000000000000)
enum { MOST_SHARDS = 1000000 };

typedef struct {
    cli_goal goal;
    char measures[CKL_MEASURES_TEXT], options[CKL_OPTIONS_TEXT];
    uint64_t stash;
} request;

static const char *measure_word(size_t index, const char **summary) {
    *summary = ckl_measures[index] ? ckl_measures[index]->summary : NULL;
    return ckl_measures[index] ? ckl_measures[index]->name : NULL;
}

static const cli_flag run_flags[] = {
    {"trials", "N", "graphs for each model; more than before extends the run", NULL, 0},
    {"measure", "LIST", "what to measure (default stash,components)", measure_word, 0},
    {"stash", "S", "a trial fails when it needs a larger stash (default 0)", NULL, 0},
    {"max-failures", "N", "stop each run at its Nth failure", NULL, 0},
    {"time", "TIME", "stop each run after this long: 90s, 5m, 2h", NULL, 0},
    {"shard", "I/N", "do only part I of N, from 1, for `merge` to join", NULL, 0},
    {0},
};

extern const cli_flag cli_insert_measure_flags[];

static ckl_status read_shard(cli_call *call, cli_goal *goal, ckl_error *error) {
    const char *text = cli_text(call, "shard");
    if (!text)
        return CKL_OK;
    char copy[64], *total = copy;
    snprintf(copy, sizeof copy, "%s", text);
    const char *part = strsep(&total, "/");
    if (!total || ckl_parse_count("shard", total, 1, MOST_SHARDS, &goal->shards, NULL) != CKL_OK ||
        ckl_parse_count("shard", part, 1, goal->shards, &goal->shard, NULL) != CKL_OK)
        return ckl_fail(error, CKL_INVALID,
                        "--shard %.60s: give I/N, with I from 1 to N and N at most %d", text,
                        MOST_SHARDS);
    if (cli_has(call, "max-failures"))
        return ckl_fail(error, CKL_INVALID,
                        "--max-failures does not apply to a --shard, which sees only its own");
    return CKL_OK;
}

static ckl_status read_measures(cli_call *call, request *asked, ckl_error *error) {
    const char *given = cli_text(call, "measure");
    bool selfless;
    CKL_TRY(cli_read_placer(call, &selfless, error));
    if (snprintf(asked->measures, sizeof asked->measures, "%s%s%s",
                 given ? given : "stash,components", cli_has(call, "placer") ? ",stash" : "",
                 selfless ? ",selfless" : "") >= CKL_MEASURES_TEXT)
        return ckl_fail(error, CKL_INVALID, "--measure: name each measure once");
    for (size_t i = 0; ckl_measures[i]; i++) {
        const ckl_measure *measure = ckl_measures[i];
        for (const char *const *name = measure->options; name && *name; name++) {
            if (!ckl_list_holds(asked->measures, measure->name) || !cli_has(call, *name))
                continue;
            const char *value = cli_text(call, *name);
            if (strchr(value, ' ') ||
                strlen(asked->options) + strlen(*name) + strlen(value) + 2 >= CKL_OPTIONS_TEXT)
                return ckl_fail(error, CKL_INVALID, "--%s '%.60s': give one short word", *name,
                                value);
            ckl_option_add(asked->options, *name, value);
        }
    }
    return CKL_OK;
}

static ckl_status read_request(cli_call *call, request *asked, ckl_error *error) {
    cli_goal *goal = &asked->goal;
    if (ckl_list_holds(asked->measures, "stash"))
        CKL_TRY(cli_count(call, "max-failures", 1, MOST_TRIALS, &goal->max_failures, error));
    for (const char *const *name =
             (const char *const[]){"stash", "capacity", "selfless", "insert", NULL};
         *name; name++)
        if (ckl_list_holds(asked->measures, *name))
            CKL_TRY(cli_count(call, "stash", 0, CKL_MAX_KEYS, &asked->stash, error));
    if (cli_has(call, "time"))
        CKL_TRY(ckl_parse_seconds("time", cli_text(call, "time"), &goal->seconds, error));
    CKL_TRY(cli_count(call, "trials", 1, MOST_TRIALS, &goal->trials, error));
    CKL_TRY(read_shard(call, goal, error));
    if (!goal->trials &&
        (goal->shards || !(cli_has(call, "time") || cli_has(call, "max-failures"))))
        return ckl_fail(error, CKL_INVALID,
                        "--trials is missing: give the number of graphs, as 1e6");
    if (!goal->trials)
        goal->trials = MOST_TRIALS;
    return cli_threads(call, &goal->threads, error);
}

static ckl_status build(const request *asked, const ckl_model *model, ckl_experiment *experiment,
                        ckl_error *error) {
    CKL_TRY(ckl_experiment_build(model, asked->measures, asked->options, (uint32_t)asked->stash,
                                 experiment, error));
    return cli_check_memory(experiment, error);
}

static ckl_status run(cli_call *call, ckl_error *error) {
    request asked = {0};
    ckl_key_list *key_list = NULL;
    ckl_model *models = NULL;
    ckl_store *store = NULL;
    int64_t *runs = NULL;
    size_t count, finished = 0;
    ckl_experiment experiment;
    ckl_kernel kernel;
    ckl_status status;
    const char *path = cli_database_path(call);
    CKL_CHECK(cli_read_key_file(call, &key_list, error));
    CKL_CHECK(read_measures(call, &asked, error));
    /* That measure adds keys until they no longer fit, so it needs no number of them. */
    if (strcmp(asked.measures, "capacity") == 0 && !key_list && !cli_has(call, "load"))
        cli_assume(call, "--keys", "0");
    CKL_CHECK(cli_sweep_models(call, key_list, &models, &count, error));
    CKL_CHECK(read_request(call, &asked, error));
    for (size_t i = 0; i < count; i++)
        CKL_CHECK(build(&asked, &models[i], &experiment, error));
    CKL_CHECK(cli_check_flags(call, "to this model and these measures", error));
    CKL_CHECK(ckl_kernel_select(&kernel, error));
    CKL_CHECK(ckl_store_open(path, CKL_STORE_WRITE, cli_tell_of_wait, &store, error));
    if (!(runs = ckl_alloc(count, sizeof *runs)))
        CKL_CHECK(ckl_no_memory(error));
    for (; finished < count && !cli_interrupted(); finished++) {
        CKL_CHECK(build(&asked, &models[finished], &experiment, error));
        CKL_CHECK(cli_execute(store, &experiment, &asked.goal, &runs[finished], error));
    }
    if (cli_interrupted()) {
        cli_notice("interrupted: the trials so far are kept, and the same command resumes");
        call->exit_status = CLI_EXIT_INTERRUPTED;
    }
    call->digits = CLI_MEASURED_DIGITS;
    status = cli_print_runs(call, store, runs, finished, asked.measures, error);
done:
    ckl_store_close(store);
    free(runs);
    free(models);
    cli_free_key_file(key_list);
    return status;
}

extern const cli_command cli_run_command;
const cli_command cli_run_command = {
    .name = "run",
    .usage = "MODEL --trials N [--measure LIST]",
    .summary = "measure many graphs, into the database",
    .description =
        "Generates graphs on all processors and adds their counts to the database. Model flags "
        "take "
        "lists and ranges, as in 1e3,1e4 or 0.40:0.48:0.02, and each combination is one run. The "
        "counts are the same at any number of threads. Work is committed every second: the same "
        "command resumes a run that was stopped, and does nothing to a finished one.",
    .examples = "cuckoolab run --model bipartite,directed --buckets 1000 --load 0.45 --trials 1e5\n"
                "cuckoolab run --choices 3 --buckets 1e4 --load 0.80:0.84:0.01 --trials 20 "
                "--measure cores\n",
    .flags = (const cli_flag *const[]){run_flags, cli_placer_flags, cli_model_flags,
                                       cli_insert_measure_flags, NULL},
    .run = run,
};
