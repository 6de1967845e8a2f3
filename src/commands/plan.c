#include "base/memory.h"
#include "base/number.h"
#include "commands/input.h"
#include "commands/plan_report.h"
#include "commands/sweep.h"
#include "graph/layout.h"
#include "store/execute.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MOST_TRIALS ((uint64_t)1000000000000000)

/* The lists are the model's settings and two more. */
enum { TARGETS = CKL_SETTING_COUNT, STASHES, LISTS, MOST_OPTIONS = 1000, SHOWN_DIGITS = 6 };

/* Every layout can be built with this many buckets, or segments, until the search resizes it. */
enum { ANY_SIZE = CKL_MAX_EDGE_SIZE };

/* The database is opened by the first measurement, so that a computed plan leaves no file. */
typedef struct {
    const char *path;
    ckl_store *store;
    unsigned threads;
} laboratory;

typedef struct {
    cli_list lists[LISTS];
    size_t combinations;
    ckl_key_list *key_list;
    ckl_sizing *options;
    size_t count;
    laboratory lab;
} planning;

static const char *goal_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_GOAL_COUNT] = {
        "every key has a slot or a place in the stash",
        "peeling places every key, as xor filters and invertible Bloom tables need"};
    *summary = index < CKL_GOAL_COUNT ? summaries[index] : NULL;
    return index < CKL_GOAL_COUNT ? ckl_goal_names[index] : NULL;
}

static const char *method_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_BY_ANY] = {
        "the law of the stash, for 2 choices and 1 slot",
        "an upper bound, for any choices and slots",
        "stored runs, for any model and a target that trials can reach"};
    *summary = index < CKL_BY_ANY ? summaries[index] : NULL;
    return index < CKL_BY_ANY ? ckl_sizing_method_names[index] : NULL;
}

static const cli_flag plan_flags[] = {
    {"failure", "P", "the highest chance of failure to accept, such as 2^-40", NULL, 0},
    {"stash", "S", "keys that may go without a slot (default 0)", NULL, 0},
    {"goal", "GOAL", "what must not fail (default place)", goal_word, 0},
    {"method", "NAME", "how the answer must be known (default: the best that applies)", method_word,
     0},
    {"trials", "N", "measure, with this many trials a run; more give a smaller table", NULL, 0},
    {0},
};

static ckl_status read_rate(ckl_store *store, const char *event, ckl_measurement *sample,
                            ckl_error *error) {
    json_t *parameters = json_pack("{s:I, s:s}", "run", (json_int_t)sample->run, "event", event);
    json_t *rows = NULL;
    json_int_t trials, count;
    ckl_status status;
    if (!parameters)
        return ckl_no_memory(error);
    CKL_CHECK(ckl_store_query(
        store, "SELECT trials, count FROM rates WHERE run_id = :run AND event = :event AND x = 0",
        parameters, &rows, error));
    if (json_unpack(rows, "[{s:I, s:I}]", "trials", &trials, "count", &count) != 0) {
        status = ckl_fail(error, CKL_BAD_DATA, "run %" PRId64 " has no rate of '%s'", sample->run,
                          event);
        goto done;
    }
    sample->trials = (uint64_t)trials;
    sample->failures = (uint64_t)count;
done:
    json_decref(parameters);
    json_decref(rows);
    return status;
}

/* A plan that has a proved answer does not fail for want of a database. */
static ckl_status open_laboratory(const ckl_sizing *request, laboratory *lab, ckl_error *error) {
    if (lab->store)
        return CKL_OK;
    const ckl_status status =
        ckl_store_open(lab->path, CKL_STORE_WRITE, cli_tell_of_wait, &lab->store, error);
    if (status != CKL_IO || ckl_sizing_must_measure(request))
        return status;
    cli_notice("a smaller answer is not looked for by measurement: %s", error->message);
    return CKL_LIMIT;
}

static ckl_status sample_by_run(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                                uint64_t trials, ckl_measurement *sample, ckl_error *error) {
    laboratory *lab = request->context;
    const bool peel = request->goal == CKL_GOAL_PEEL;
    const cli_goal goal = {.trials = trials, .threads = lab->threads};
    ckl_experiment experiment;
    CKL_TRY(ckl_experiment_build(model, peel ? "cores" : "stash", "",
                                 (uint32_t)CKL_MIN(stash, CKL_MAX_KEYS), &experiment, error));
    CKL_TRY(open_laboratory(request, lab, error));
    CKL_TRY(cli_execute(lab->store, &experiment, &goal, &sample->run, error));
    if (cli_interrupted())
        return ckl_fail(error, CKL_IO, "interrupted");
    CKL_TRY(read_rate(lab->store, peel ? "peels" : "failure", sample, error));
    if (peel)
        sample->failures = sample->trials - sample->failures;
    return CKL_OK;
}

/* Leaves `index` alone if the flag was not given. */
static ckl_status read_word(cli_call *call, const char *flag, const char *const *words, int count,
                            int *index, ckl_error *error) {
    const char *text = cli_text(call, flag);
    char known[64] = "";
    for (int i = 0; text && i < count; i++) {
        if (strcmp(text, words[i]) == 0) {
            *index = i;
            return CKL_OK;
        }
        ckl_append(known, sizeof known, "%s%s", !i ? "" : i + 1 < count ? ", " : " or ", words[i]);
    }
    if (text)
        return ckl_fail(error, CKL_INVALID, "--%s %.60s: use %s", flag, text, known);
    return CKL_OK;
}

/* What all options share. */
static ckl_status read_common(cli_call *call, laboratory *lab, ckl_sizing *common,
                              ckl_error *error) {
    int goal = CKL_GOAL_PLACE, method = cli_has(call, "trials") ? CKL_BY_MEASUREMENT : CKL_BY_ANY;
    CKL_TRY(read_word(call, "goal", ckl_goal_names, CKL_GOAL_COUNT, &goal, error));
    CKL_TRY(read_word(call, "method", ckl_sizing_method_names, CKL_BY_ANY, &method, error));
    *common = (ckl_sizing){.find_stash = cli_has(call, "buckets"),
                           .goal = (ckl_goal)goal,
                           .method = (ckl_sizing_method)method,
                           .sampler = sample_by_run,
                           .context = lab};
    if (!cli_has(call, "failure"))
        return ckl_fail(error, CKL_INVALID,
                        "--failure is missing: give the chance of failure to accept, as 2^-40");
    if (common->find_stash && cli_has(call, "stash"))
        return ckl_fail(error, CKL_INVALID,
                        "give --buckets or --stash, and plan finds the other; `cuckoolab theory` "
                        "takes both");
    if (!common->find_stash &&
        (cli_has(call, "load") || !(cli_has(call, "keys") || cli_has(call, "key-file"))))
        return ckl_fail(error, CKL_INVALID,
                        "give --keys to find a table; --load applies only with --buckets");
    if (method < CKL_BY_MEASUREMENT)
        return CKL_OK;
    lab->path = cli_database_path(call);
    CKL_TRY(cli_count(call, "trials", 1, MOST_TRIALS, &common->trials, error));
    return cli_threads(call, &lab->threads, error);
}

static ckl_status read_lists(cli_call *call, planning *job, ckl_error *error) {
    job->combinations = 1;
    for (int list = 0; list < LISTS; list++) {
        const char *name = list == TARGETS   ? "failure"
                           : list == STASHES ? "stash"
                                             : ckl_setting_name((ckl_setting)list);
        CKL_TRY(cli_list_read(call, name, list == STASHES ? "0" : NULL, &job->lists[list], error));
        job->combinations *= CKL_MAX(job->lists[list].count, 1);
        if (job->combinations > MOST_OPTIONS)
            return ckl_fail(error, CKL_INVALID, "--%s: the lists give more than %d options", name,
                            MOST_OPTIONS);
    }
    return CKL_OK;
}

static void size_for_now(ckl_settings *settings, char buckets[CKL_DECIMAL_TEXT]) {
    const char *layout = settings->value[CKL_SET_MODEL],
               *segment = settings->value[CKL_SET_SEGMENT];
    uint64_t unit = 1;
    if (layout && segment && strcmp(layout, ckl_layout_fuse.name) == 0 &&
        ckl_parse_count("segment", segment, 1, CKL_MAX_BUCKETS, &unit, NULL) != CKL_OK)
        unit = 1; /* the model refuses it */
    snprintf(buckets, CKL_DECIMAL_TEXT, "%" PRIu64, unit * ANY_SIZE);
    settings->value[CKL_SET_BUCKETS] = buckets;
}

/* The last list varies fastest. */
static ckl_status build_option(const planning *job, size_t index, ckl_sizing *option,
                               unsigned *unused, ckl_error *error) {
    const char *picked[LISTS] = {0};
    for (int list = LISTS - 1; list >= 0; list--)
        if (job->lists[list].count) {
            picked[list] = job->lists[list].items[index % job->lists[list].count];
            index /= job->lists[list].count;
        }
    ckl_settings settings = {.key_list = job->key_list};
    char buckets[CKL_DECIMAL_TEXT];
    memcpy(settings.value, picked, sizeof settings.value);
    if (!option->find_stash)
        size_for_now(&settings, buckets);
    CKL_TRY(ckl_model_build_leniently(&settings, &option->model, unused, error));
    if (option->model.keys == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--keys 0: there is nothing to plan for; give 1 or more");
    CKL_TRY(ckl_parse_probability("failure", picked[TARGETS], &option->target, error));
    CKL_TRY(
        ckl_parse_count("stash", picked[STASHES], 0, CKL_MAX_MODEL_SIZE, &option->stash, error));
    /* A target that is out of reach is told when its turn comes, and spoils no other option. */
    return ckl_sizing_check(option, error) == CKL_INVALID ? CKL_INVALID : CKL_OK;
}

/* A setting that a model has no use for repeats that model. */
static bool is_repeat(const planning *job, const ckl_sizing *option) {
    char recipe[CKL_RECIPE_TEXT], earlier[CKL_RECIPE_TEXT];
    ckl_model_recipe(&option->model, recipe);
    for (const ckl_sizing *other = job->options; other < option; other++) {
        if (other->target != option->target || other->stash != option->stash)
            continue;
        ckl_model_recipe(&other->model, earlier);
        if (strcmp(recipe, earlier) == 0)
            return true;
    }
    return false;
}

static ckl_status read_options(cli_call *call, planning *job, ckl_error *error) {
    ckl_sizing common;
    CKL_TRY(read_common(call, &job->lab, &common, error));
    CKL_TRY(cli_read_key_file(call, &job->key_list, error));
    CKL_TRY(read_lists(call, job, error));
    if (!(job->options = ckl_alloc(job->combinations, sizeof *job->options)))
        return ckl_no_memory(error);
    unsigned never_used = ~0u;
    for (size_t i = 0; i < job->combinations; i++) {
        ckl_sizing *option = &job->options[job->count];
        unsigned unused;
        *option = common;
        CKL_TRY(build_option(job, i, option, &unused, error));
        never_used &= unused;
        job->count += !is_repeat(job, option);
    }
    CKL_TRY(ckl_refuse_unused_settings(never_used, error));
    return cli_check_flags(call, "to this plan", error);
}

typedef struct {
    ckl_plan plan;
    bool is_met;
    ckl_error why_not;
} outcome;

/* Fails with the last option's reason if none can be met. */
static ckl_status find_plans(const planning *job, json_t *answers, ckl_error *error) {
    outcome *found = ckl_alloc(job->count, sizeof *found);
    if (!found)
        return ckl_no_memory(error);
    ckl_status status = CKL_OK;
    size_t met = 0;
    for (size_t i = 0; i < job->count; i++) {
        /* Stashes vary fastest, and those past the law all share one table. */
        if (i > 0 && found[i - 1].is_met && found[i - 1].plan.failure.is_borrowed)
            job->options[i].likely_buckets = found[i - 1].plan.model.buckets;
        status = ckl_plan_find(&job->options[i], &found[i].plan, error);
        if (status != CKL_OK && status != CKL_LIMIT)
            goto done;
        found[i].is_met = status == CKL_OK;
        found[i].why_not = *error;
        met += found[i].is_met;
    }
    for (size_t i = 0; i < job->count; i++) {
        outcome own = found[i];
        for (size_t other = 0; other < job->count; other++)
            if (found[other].is_met)
                ckl_plan_inherit(&job->options[i], &own.plan, &own.is_met, &job->options[other],
                                 &found[other].plan);
        if (json_array_append_new(answers,
                                  cli_plan_json(&job->options[i], own.is_met ? &own.plan : NULL,
                                                own.why_not.message)) != 0)
            CKL_CHECK(ckl_no_memory(error));
    }
    status = met ? CKL_OK : CKL_LIMIT;
done:
    free(found);
    return status;
}

/* These settings have no column, so only a recipe tells their options apart. */
static bool needs_recipes(const cli_list *lists) {
    const cli_list *buckets = &lists[CKL_SET_BUCKETS];
    for (size_t i = 0; i < buckets->count; i++)
        if (buckets->count > 1 && strchr(buckets->items[i], '+'))
            return true;
    return lists[CKL_SET_SEED].count > 1 || lists[CKL_SET_DEGREE].count > 1 ||
           lists[CKL_SET_KEY_PATTERN].count > 1 || lists[CKL_SET_STRIDE].count > 1;
}

static ckl_status print_plans(cli_call *call, const planning *job, json_t *answers,
                              ckl_error *error) {
    if (cli_has(call, "seed") && !job->lab.store)
        cli_notice("--seed has no effect here: nothing was measured");
    call->digits = SHOWN_DIGITS;
    if (job->combinations == 1)
        return cli_print(call, json_incref(json_array_get(answers, 0)), error);
    for (size_t i = 0; i < job->count; i++) {
        const json_t *answer = json_array_get(answers, i);
        if (!json_object_get(answer, "recipe"))
            cli_notice("option %zu: %s", i + 1,
                       json_string_value(json_array_get(json_object_get(answer, "notes"), 0)));
    }
    if (!cli_is_for_people(call))
        return cli_print(call, json_incref(answers), error);
    json_t *notes = cli_plan_notes(answers);
    cli_plan_abridge(answers, needs_recipes(job->lists));
    ckl_status status = cli_print(call, json_incref(answers), error);
    if (status == CKL_OK && putchar('\n') != EOF)
        status = cli_print(call, json_incref(notes), error);
    json_decref(notes);
    return status;
}

static ckl_status plan(cli_call *call, ckl_error *error) {
    planning job = {0};
    json_t *answers = json_array();
    ckl_status status;
    if (!answers)
        return ckl_no_memory(error);
    CKL_CHECK(read_options(call, &job, error));
    CKL_CHECK(find_plans(&job, answers, error));
    status = print_plans(call, &job, answers, error);
done:
    if (status != CKL_OK && cli_interrupted()) {
        cli_notice("interrupted: the trials so far are kept, and the same command resumes");
        call->exit_status = CLI_EXIT_INTERRUPTED;
        status = CKL_OK;
    }
    json_decref(answers);
    ckl_store_close(job.lab.store);
    free(job.options);
    for (int list = 0; list < LISTS; list++)
        cli_list_release(&job.lists[list]);
    cli_free_key_file(job.key_list);
    return status;
}

extern const cli_command cli_plan_command;
const cli_command cli_plan_command = {
    .name = "plan",
    .usage = "--keys N --failure P [--stash S|--buckets N]",
    .summary = "the smallest table, or stash, that meets a failure target",
    .description =
        "Finds the smallest table for a stash, or with --buckets the smallest stash. Lists in "
        "--failure, --stash and the model flags give the options side by side. Each answer is "
        "exact, proved, or measured by a run in the database, and none is extrapolated. `minimal` "
        "says whether the next smaller answer is known to miss the target.",
    .examples = "cuckoolab plan --keys 256 --failure 2^-40 --choices 3,4 --model directed\n"
                "cuckoolab plan --keys 2^16 --failure 2^-40 --buckets 78643+78643\n"
                "cuckoolab plan --keys 100 --failure 0.1 --goal peel --model partite --choices 3\n",
    .flags = (const cli_flag *const[]){plan_flags, cli_model_flags, NULL},
    .run = plan,
};
