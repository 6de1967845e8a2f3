/* Runs enter the database one at a time and in order. Meanwhile the threads that the present run
 * leaves idle work on the predictions and trials of the next ones, in memory. So a crash or a
 * cancellation leaves no trace of a run whose turn had not come.
 *
 * Short runs that are finished before their turn share a transaction, as a commit costs more than
 * they did. Nothing is waited for within it, and no hook is called. */
#include "store/sweep.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "store/connection.h"
#include "theory/failure.h"

#include <stdio.h>
#include <string.h>

enum { RUNS_AHEAD_PER_THREAD = 32, PREDICTING_BYTES = 64 << 20 };

/* The largest short run, in buckets and keys over all its trials: some hundredths of a second. */
#define MOST_SHORT_WORK 4e6

/* How long finished runs wait for company, and how long they may then hold the lock. */
#define GATHERING_SECONDS 0.1
#define WRITING_SECONDS 0.05

typedef struct {
    const ckl_experiment *experiment;
    bool lacks_predictions, is_short;
    ckl_order *predicting; /* NULL if it needs no predictions, or shares those of the run before */
    ckl_predictions predictions;
    ckl_head_start start;
} coming_run;

typedef struct {
    ckl_news news;
    ckl_error text;
} held_news;

typedef struct {
    ckl_store *store;
    const ckl_experiment *experiments;
    const ckl_run_request *request;
    int64_t *runs;
    size_t count, turn, foreseen; /* the runs from `turn` up to `foreseen` are in the ring */
    size_t ring_size;
    coming_run *ring;
    ckl_crew *crew;
    ckl_outlook outlook;
    ckl_predictions latest; /* of the last run that had its own */
    held_news *held;
    size_t held_count, held_capacity;
} sweep;

static coming_run *run_at(const sweep *all, size_t index) {
    return &all->ring[index % all->ring_size];
}

static ckl_status predict(void *context, ckl_error *error) {
    coming_run *run = context;
    return ckl_predictions_gather(run->experiment, &run->predictions, error);
}

static bool differ_only_in_seed(const ckl_experiment *one, const ckl_experiment *other) {
    char recipes[2][CKL_RECIPE_TEXT];
    ckl_model reseeded = other->model;
    reseeded.seed = one->model.seed;
    ckl_model_recipe(&one->model, recipes[0]);
    ckl_model_recipe(&reseeded, recipes[1]);
    return strcmp(recipes[0], recipes[1]) == 0 && strcmp(one->measures, other->measures) == 0 &&
           strcmp(one->options, other->options) == 0 && one->stash == other->stash;
}

/* Takes one more run into the ring, and orders the predictions and trials that it lacks. */
static ckl_status foresee(sweep *all, ckl_error *error) {
    const size_t index = all->foreseen++;
    const bool follows_predictions = index > 0 && run_at(all, index - 1)->lacks_predictions;
    const bool has_threads = all->request->runner == ckl_run_threads;
    coming_run *run = run_at(all, index);
    *run = (coming_run){&all->experiments[index], .start.crew = has_threads ? all->crew : NULL};
    run->start.outlook = &all->outlook;
    ckl_job *job = &run->start.job;
    uint64_t missing;
    CKL_TRY(ckl_store_foresee(all->store, run->experiment, all->request, &run->lacks_predictions,
                              job, &missing, error));
    if (run->lacks_predictions &&
        !(follows_predictions && differ_only_in_seed(run->experiment, run->experiment - 1)))
        CKL_TRY(
            ckl_crew_add_chore(all->crew, predict, run, PREDICTING_BYTES, &run->predicting, error));
    if (has_threads && missing)
        CKL_TRY(ckl_crew_add_job(all->crew, job, false, &run->start.trials, error));
    run->is_short = run->start.trials && ckl_work_of(run->experiment, missing) <= MOST_SHORT_WORK;
    return CKL_OK;
}

static void release(coming_run *run) {
    ckl_order_withdraw(run->predicting);
    ckl_order_withdraw(run->start.trials);
    free(run->predictions.items);
}

static ckl_status take_turn(sweep *all, ckl_error *error) {
    coming_run *run = run_at(all, all->turn);
    if (run->predicting) {
        CKL_TRY(ckl_order_follow(run->predicting, NULL, NULL, error));
        free(all->latest.items);
        all->latest = run->predictions;
        run->predictions = (ckl_predictions){0};
    }
    run->start.predictions = run->lacks_predictions ? &all->latest : NULL;
    CKL_TRY(ckl_store_execute_from(all->store, run->experiment, all->request, &run->start,
                                   &all->runs[all->turn], error));
    release(run);
    all->turn++;
    return CKL_OK;
}

/* Whether the run is a short one, and its orders are over by the time `until`. */
static bool is_finished(const sweep *all, size_t index, double until) {
    const coming_run *run = run_at(all, index);
    return index < all->foreseen && run->is_short &&
           (!run->predicting || ckl_order_wait(run->predicting, until)) &&
           ckl_order_wait(run->start.trials, until);
}

/* Whether the work that was done is still all that the run lacks. Another process may have added
 * to it, or deleted it. */
static ckl_status check_complete(sweep *all, bool *is_complete, ckl_error *error) {
    const coming_run *run = run_at(all, all->turn);
    ckl_job job;
    uint64_t missing;
    bool lacks_predictions;
    CKL_TRY(ckl_store_foresee(all->store, run->experiment, all->request, &lacks_predictions, &job,
                              &missing, error));
    *is_complete = ckl_jobs_match(&job, &run->start.job) &&
                   missing == job.trials.past - job.trials.first &&
                   lacks_predictions == run->lacks_predictions;
    return CKL_OK;
}

/* Without memory the news is lost, and the run is not. */
static bool hold_news(const ckl_news *news, void *context) {
    sweep *all = context;
    if (ckl_reserve(&all->held, &all->held_capacity, all->held_count + 1, sizeof *all->held,
                    NULL) != CKL_OK)
        return false;
    held_news *held = &all->held[all->held_count++];
    held->news = *news;
    ckl_describe(&held->text, "%s", news->text ? news->text : "");
    return false;
}

static ckl_status tell_held_news(sweep *all, ckl_error *error) {
    bool is_cancelled = false;
    for (held_news *held = all->held; held < all->held + all->held_count; held++) {
        held->news.text = held->news.text ? held->text.message : NULL;
        is_cancelled |= ckl_tell(all->store->hooks, held->news) && !held->news.text;
    }
    all->held_count = 0;
    return is_cancelled ? ckl_cancelled(error) : CKL_OK;
}

static ckl_status write_finished_runs(sweep *all, ckl_error *error) {
    ckl_store *store = all->store;
    const ckl_hooks *hooks = store->hooks, holding = {hold_news, all, .speaks_of_flags = true};
    CKL_TRY(ckl_sql_begin(store, true, error));
    const double start = ckl_seconds();
    ckl_status status = CKL_OK;
    store->hooks = &holding;
    while (status == CKL_OK && is_finished(all, all->turn, 0) &&
           ckl_seconds() - start < WRITING_SECONDS) {
        bool is_complete = false;
        status = check_complete(all, &is_complete, error);
        if (!is_complete)
            break;
        status = take_turn(all, error);
    }
    store->hooks = hooks;
    CKL_TRY(ckl_sql_end(store, status, error));
    if (all->turn < all->count && is_finished(all, all->turn, 0))
        ckl_store_give_way();
    return tell_held_news(all, error);
}

/* Writes at least one run: those that are finished together, or else the next one by itself. */
static ckl_status advance(sweep *all, ckl_error *error) {
    const size_t turn = all->turn;
    while (all->foreseen < CKL_MIN(turn + all->ring_size, all->count))
        CKL_TRY(foresee(all, error));
    /* The other half of the ring keeps the threads busy while this half is written. */
    const double until = ckl_seconds() + GATHERING_SECONDS;
    size_t finished = 0;
    while (finished < all->ring_size / 2 && is_finished(all, turn + finished, until))
        finished++;
    if (finished)
        CKL_TRY(write_finished_runs(all, error));
    return all->turn > turn ? CKL_OK : take_turn(all, error);
}

static ckl_status execute_in_turn(sweep *all, ckl_error *error) {
    for (size_t i = 0; i < all->count; i++) {
        ckl_head_start none = {.outlook = &all->outlook};
        CKL_TRY(ckl_store_execute_from(all->store, &all->experiments[i], all->request, &none,
                                       &all->runs[i], error));
    }
    return CKL_OK;
}

/* Finds what each run lacks, all in one transaction. */
static ckl_status survey(sweep *all, ckl_error *error) {
    all->outlook = (ckl_outlook){.most_seconds = all->request->seconds,
                                 .max_failures = all->request->max_failures};
    CKL_TRY(ckl_sql_begin(all->store, false, error));
    ckl_status status = CKL_OK;
    for (size_t i = 0; status == CKL_OK && i < all->count; i++) {
        ckl_job job;
        uint64_t missing = 0;
        bool lacks_predictions;
        status = ckl_store_foresee(all->store, &all->experiments[i], all->request,
                                   &lacks_predictions, &job, &missing, error);
        ckl_outlook_add(&all->outlook, &all->experiments[i], missing);
    }
    all->outlook.start = ckl_seconds();
    return ckl_sql_end(all->store, status, error);
}

ckl_status ckl_store_execute_sweep(ckl_store *store, const ckl_experiment *experiments,
                                   size_t count, const ckl_run_request *asked, int64_t *runs,
                                   ckl_error *error) {
    if (count == 1)
        return ckl_store_execute(store, experiments, asked, runs, error);
    sweep all = {store, experiments, asked, runs, .count = count};
    CKL_TRY(survey(&all, error));
    /* Work ahead would take threads from a run whose time is running out. */
    if (asked->seconds > 0 || !ckl_threads_have_room(asked->threads))
        return execute_in_turn(&all, error);
    all.ring_size = RUNS_AHEAD_PER_THREAD * (size_t)asked->threads;
    CKL_TRY(ckl_crew_new(asked->threads, ckl_theory_drop_caches, &all.crew, error));
    all.ring = ckl_alloc_zeroed(CKL_MIN(all.ring_size, count), sizeof *all.ring);
    ckl_status status = all.ring ? CKL_OK : ckl_no_memory(error);
    while (status == CKL_OK && all.turn < count)
        status = advance(&all, error);
    ckl_crew_halt(all.crew);
    for (size_t index = all.turn; index < all.foreseen; index++)
        release(run_at(&all, index));
    ckl_crew_free(all.crew);
    free(all.ring);
    free(all.latest.items);
    free(all.held);
    return status;
}
