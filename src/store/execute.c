#include "store/execute.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "store/connection.h"

#include <inttypes.h>
#include <stdio.h>

#define COMMIT_SECONDS 1.0

typedef struct {
    ckl_store *store;
    const ckl_experiment *experiment;
    ckl_run_request request;
    ckl_head_start *head_start;
    ckl_news progress;
    ckl_tally pending; /* not yet committed */
    ckl_range pending_trials;
    double start, last_commit; /* on the clock of ckl_seconds */
    bool counts_failures, is_cancelled;
    bool was_overtaken; /* another process stored some of the same trials first */
} execution;

static ckl_status commit(execution *work, ckl_error *error) {
    ckl_range *trials = &work->pending_trials;
    const double now = ckl_seconds();
    bool taken = true;
    if (trials->past > trials->first) {
        CKL_TRY(ckl_store_commit(work->store, work->progress.run_id, *trials, &work->pending,
                                 now - work->last_commit, &taken, error));
        work->last_commit = now;
    }
    work->was_overtaken |= !taken;
    trials->first = trials->past;
    ckl_tally_clear(&work->pending);
    return CKL_OK;
}

static bool is_late(const execution *work) {
    return work->request.seconds > 0 && ckl_seconds() - work->start >= work->request.seconds;
}

/* Until the trials, the failures or the time run out, at the pace so far. */
static double seconds_left(const execution *work) {
    const ckl_news *now = &work->progress;
    const ckl_run_request *request = &work->request;
    if (!now->trials_done)
        return NAN;
    double trials = (double)now->trials_left;
    if (request->max_failures > now->failures && now->failures)
        trials = fmin(trials, (double)(request->max_failures - now->failures) *
                                  (double)now->trials / (double)now->failures);
    return fmin(trials * now->seconds / (double)now->trials_done,
                request->seconds > 0 ? fmax(request->seconds - now->seconds, 0) : INFINITY);
}

static void tell(execution *work, ckl_news_kind kind) {
    work->progress.seconds = ckl_seconds() - work->start;
    ckl_news news = work->progress;
    news.kind = kind;
    news.runs = 1;
    news.seconds_left = news.sweep_seconds_left = seconds_left(work);
    if (work->head_start->outlook)
        ckl_outlook_follow(work->head_start->outlook, work->experiment, ckl_seconds(), &news);
    if (!work->counts_failures)
        news.failures = UINT64_MAX;
    work->is_cancelled |= ckl_tell(work->store->hooks, news);
}

static ckl_status listen(void *context, const ckl_tally *tally, ckl_range trials, bool *stop,
                         ckl_error *error) {
    execution *work = context;
    const uint64_t count = trials.past - trials.first;
    if (!work->was_overtaken) {
        assert(trials.first == work->pending_trials.past);
        ckl_tally_merge(&work->pending, tally);
        work->pending_trials.past = trials.past;
        work->progress.trials += count;
        work->progress.failures += tally->failed_trials;
        work->progress.trials_done += count;
        work->progress.trials_left -= count;
    }
    if (ckl_seconds() - work->last_commit >= COMMIT_SECONDS)
        CKL_TRY(commit(work, error));
    tell(work, CKL_NEWS_PROGRESS);
    if (work->is_cancelled && work->head_start->crew)
        ckl_crew_halt(work->head_start->crew);
    *stop = work->is_cancelled || work->was_overtaken || is_late(work);
    return CKL_OK;
}

ckl_status ckl_experiment_check_memory(const ckl_experiment *experiment, ckl_error *error) {
    char what[64];
    snprintf(what, sizeof what, "a trial with --buckets %" PRIu64, experiment->model.buckets);
    return ckl_memory_check(ckl_experiment_bytes(experiment), what, error);
}

static unsigned threads_that_fit(const ckl_hooks *hooks, const ckl_experiment *experiment,
                                 const ckl_run_request *request) {
    const unsigned wanted = (unsigned)CKL_MIN(request->threads, request->trials);
    const double bytes = ckl_experiment_bytes(experiment);
    if (ckl_memory_check(wanted * bytes, "", NULL) == CKL_OK)
        return wanted;
    const unsigned threads = (unsigned)CKL_MAX((double)ckl_memory_limit() / bytes, 1);
    ckl_notice(hooks, "using %u of %u threads: memory holds no more trials of this size", threads,
               wanted);
    return threads;
}

/* NULL if it must go on. */
static const char *reason_to_stop(const execution *work, const ckl_run_state *state) {
    const ckl_run_request *request = &work->request;
    if (!state->missing)
        return request->shards ? "shard" : "trials";
    if (request->max_failures && state->failures >= request->max_failures)
        return "max-failures";
    if (work->is_cancelled)
        return "interrupted";
    return is_late(work) ? "time" : NULL;
}

static void aim_at_first_gap(const ckl_run_request *request, const ckl_run_state *state,
                             ckl_job *job) {
    job->trials = state->first_gap;
    job->max_failures = request->max_failures ? request->max_failures - state->failures : 0;
}

/* The run's clock is set back by the time that its trials have had already. */
static ckl_status run_job(execution *work, const ckl_job *job, ckl_error *error) {
    ckl_head_start *start = work->head_start;
    ckl_order *early = start->trials;
    start->trials = NULL;
    if (!early || !ckl_jobs_match(job, &start->job)) {
        ckl_order_withdraw(early);
        return start->crew ? ckl_crew_run(start->crew, job, error)
                           : work->request.runner(job, error);
    }
    work->start = work->last_commit = ckl_seconds() - ckl_order_seconds(early);
    const ckl_status status = ckl_order_follow(early, job->listen, job->context, error);
    ckl_order_withdraw(early);
    return status;
}

static ckl_status fill_gap(execution *work, ckl_job *job, const ckl_run_state *state,
                           ckl_error *error) {
    const ckl_run_request *request = &work->request;
    aim_at_first_gap(request, state, job);
    /* The process that overtook this one works at the gap's start, so begin at its middle. */
    if (work->was_overtaken && !request->max_failures)
        job->trials.first += (job->trials.past - job->trials.first) / 2;
    work->was_overtaken = false;
    work->pending_trials = (ckl_range){job->trials.first, job->trials.first};
    CKL_TRY(ckl_store_mark(work->store, work->progress.run_id, request->trials, request->shards,
                           "unfinished", error));
    const ckl_status status = run_job(work, job, error);
    /* If a trial failed, the ones before it are still worth keeping. */
    if (status != CKL_OK && status != CKL_IO && status != CKL_CANCELLED)
        commit(work, NULL);
    return status == CKL_OK ? commit(work, error) : status;
}

/* Shards, and a run that already holds many, keep their trials so that they can be completed. */
static ckl_status drop_identical_trials(ckl_store *store, const ckl_experiment *experiment,
                                        int64_t run, ckl_run_request *request, ckl_error *error) {
    if (!ckl_experiment_never_varies(experiment) || request->shards)
        return CKL_OK;
    ckl_run_state state;
    CKL_TRY(ckl_store_run_state(store, run, (ckl_range){0, 1}, &state, error));
    if (state.trials <= 1)
        request->trials = 1;
    return CKL_OK;
}

static ckl_status read_state(execution *work, ckl_run_state *state, ckl_error *error) {
    const ckl_run_request *request = &work->request;
    const ckl_range wanted = request->shards
                                 ? ckl_shard_range(request->trials, request->shard, request->shards)
                                 : (ckl_range){0, request->trials};
    CKL_TRY(ckl_store_run_state(work->store, work->progress.run_id, wanted, state, error));
    work->progress.trials = state->trials;
    work->progress.failures = state->failures;
    work->progress.trials_left = state->missing;
    return CKL_OK;
}

ckl_status ckl_store_foresee(ckl_store *store, const ckl_experiment *experiment,
                             const ckl_run_request *asked, bool *lacks_predictions, ckl_job *job,
                             uint64_t *missing, ckl_error *error) {
    execution work = {.store = store, .request = *asked};
    int64_t *run = &work.progress.run_id;
    ckl_run_state state;
    CKL_TRY(ckl_store_lacks_predictions(store, experiment, run, lacks_predictions, error));
    CKL_TRY(drop_identical_trials(store, experiment, *run, &work.request, error));
    CKL_TRY(read_state(&work, &state, error));
    work.start = ckl_seconds();
    *missing = reason_to_stop(&work, &state) ? 0 : state.missing;
    *job = (ckl_job){experiment, .threads = threads_that_fit(NULL, experiment, &work.request)};
    aim_at_first_gap(&work.request, &state, job);
    return CKL_OK;
}

ckl_status ckl_store_execute(ckl_store *store, const ckl_experiment *experiment,
                             const ckl_run_request *asked, int64_t *run, ckl_error *error) {
    return ckl_store_execute_from(store, experiment, asked, &(ckl_head_start){0}, run, error);
}

ckl_status ckl_store_execute_from(ckl_store *store, const ckl_experiment *experiment,
                                  const ckl_run_request *asked, ckl_head_start *start, int64_t *run,
                                  ckl_error *error) {
    execution work = {.store = store,
                      .experiment = experiment,
                      .head_start = start,
                      .request = *asked,
                      .counts_failures = ckl_experiment_counts_failures(experiment) &&
                                         !ckl_model_has_one_graph(&experiment->model)};
    const ckl_run_request *request = &work.request;
    ckl_run_state state;
    CKL_TRY(ckl_experiment_check_memory(experiment, error));
    if (start->predictions)
        CKL_TRY(ckl_store_add_predicted_run(store, experiment, start->predictions, run, error));
    else
        CKL_TRY(ckl_store_find_run(store, experiment, run, error));
    if (request->label)
        CKL_TRY(ckl_store_label(store, *run, request->label, error));
    CKL_TRY(drop_identical_trials(store, experiment, *run, &work.request, error));
    work.progress.run_id = *run;
    work.start = work.last_commit = ckl_seconds();
    CKL_TRY(read_state(&work, &state, error));
    ckl_job job = {.experiment = experiment, .listen = listen, .context = &work};
    job.threads = threads_that_fit(store->hooks, experiment, request);
    const char *reason;
    ckl_status status;
    tell(&work, CKL_NEWS_RUN_STARTS);
    while (!(reason = reason_to_stop(&work, &state))) {
        CKL_CHECK(fill_gap(&work, &job, &state, error));
        CKL_CHECK(read_state(&work, &state, error));
    }
    /* Asking for less than an earlier call did says nothing about why that one stopped. */
    status = ckl_store_mark(store, *run, request->trials, request->shards,
                            !state.missing && !request->shards ? NULL : reason, error);
done:
    tell(&work, CKL_NEWS_RUN_ENDS);
    ckl_tally_release(&work.pending);
    return status == CKL_OK && work.is_cancelled ? ckl_cancelled(error) : status;
}
