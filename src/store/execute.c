#include "store/execute.h"

#include "base/memory.h"
#include "cli/progress.h"
#include "commands/call.h"
#include "store/runs.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#define COMMIT_SECONDS 1.0

/* A signal handler has nowhere else to write. */
static atomic_bool interrupted;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = true;
}

bool cli_interrupted(void) {
    return interrupted;
}

/* The handler serves once, so that a second Ctrl-C ends even a long trial. */
static void catch_interrupts(bool catching) {
    struct sigaction action = {.sa_handler = catching ? note_interrupt : SIG_DFL,
                               .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

typedef struct {
    ckl_store *store;
    cli_progress progress;
    ckl_tally pending; /* not yet committed */
    ckl_range pending_trials;
    double last_commit;
    bool was_overtaken; /* another process stored some of the same trials first */
} execution;

static ckl_status commit(execution *work, ckl_error *error) {
    ckl_range *trials = &work->pending_trials;
    const double now = ckl_seconds();
    bool taken = true;
    if (trials->past > trials->first) {
        CKL_TRY(ckl_store_commit(work->store, work->progress.run, *trials, &work->pending,
                                 now - work->last_commit, &taken, error));
        work->last_commit = now;
    }
    work->was_overtaken |= !taken;
    trials->first = trials->past;
    ckl_tally_clear(&work->pending);
    return CKL_OK;
}

static bool is_late(const cli_progress *progress) {
    return progress->deadline > 0 && ckl_seconds() >= progress->deadline;
}

static ckl_status listen(void *context, const ckl_tally *tally, ckl_range trials, bool *stop,
                         ckl_error *error) {
    execution *work = context;
    cli_progress *progress = &work->progress;
    const uint64_t count = trials.past - trials.first;
    if (!work->was_overtaken) {
        ckl_tally_merge(&work->pending, tally);
        work->pending_trials.past = trials.past;
        progress->trials += count;
        progress->failures += tally->failed_trials;
        progress->done += count;
        progress->left -= count;
    }
    if (ckl_seconds() - work->last_commit >= COMMIT_SECONDS)
        CKL_TRY(commit(work, error));
    cli_progress_show(progress);
    *stop = interrupted || work->was_overtaken || is_late(progress);
    return CKL_OK;
}

ckl_status cli_check_memory(const ckl_experiment *experiment, ckl_error *error) {
    char what[64];
    snprintf(what, sizeof what, "a trial with --buckets %" PRIu64, experiment->model.buckets);
    return ckl_memory_check(ckl_experiment_bytes(experiment), what, error);
}

static unsigned threads_that_fit(const ckl_experiment *experiment, unsigned wanted) {
    const double room = (double)ckl_memory_limit() / ckl_experiment_bytes(experiment);
    if (room >= wanted)
        return wanted;
    const unsigned threads = (unsigned)CKL_MAX(room, 1);
    cli_notice("using %u of %u threads: memory holds no more trials of this size", threads, wanted);
    return threads;
}

/* NULL if it must go on. */
static const char *reason_to_stop(const execution *work, const cli_goal *goal,
                                  const ckl_run_state *state) {
    if (!state->missing)
        return goal->shards ? "shard" : "trials";
    if (goal->max_failures && state->failures >= goal->max_failures)
        return "max-failures";
    if (interrupted)
        return "interrupted";
    return is_late(&work->progress) ? "time" : NULL;
}

static ckl_status fill_gap(execution *work, ckl_job *job, const cli_goal *goal,
                           const ckl_run_state *state, ckl_error *error) {
    job->trials = state->first_gap;
    job->max_failures = goal->max_failures ? goal->max_failures - state->failures : 0;
    /* Whoever overtook us is working at the gap's start, so we help from its middle. */
    if (work->was_overtaken && !goal->max_failures)
        job->trials.first += (job->trials.past - job->trials.first) / 2;
    work->was_overtaken = false;
    work->pending_trials = (ckl_range){job->trials.first, job->trials.first};
    work->progress.trials = state->trials;
    work->progress.failures = state->failures;
    work->progress.left = state->missing;
    CKL_TRY(ckl_store_mark(work->store, work->progress.run, goal->trials, goal->shards,
                           "unfinished", error));
    const ckl_status status = cli_run_trials(job, error);
    /* If a trial failed, the ones before it are still worth keeping. */
    if (status != CKL_OK && status != CKL_IO)
        commit(work, NULL);
    return status == CKL_OK ? commit(work, error) : status;
}

/* Shards, and a run that already holds many, keep their trials so that they can be completed. */
static ckl_status drop_identical_trials(ckl_store *store, const ckl_experiment *experiment,
                                        int64_t run, cli_goal *goal, ckl_error *error) {
    if (!ckl_experiment_never_varies(experiment) || goal->shards)
        return CKL_OK;
    ckl_run_state state;
    CKL_TRY(ckl_store_run_state(store, run, (ckl_range){0, 1}, &state, error));
    if (state.trials <= 1)
        goal->trials = 1;
    return CKL_OK;
}

ckl_status cli_execute(ckl_store *store, const ckl_experiment *experiment, const cli_goal *asked,
                       int64_t *run, ckl_error *error) {
    cli_goal useful = *asked;
    const cli_goal *goal = &useful;
    CKL_TRY(cli_check_memory(experiment, error));
    CKL_TRY(ckl_store_find_run(store, experiment, run, error));
    CKL_TRY(drop_identical_trials(store, experiment, *run, &useful, error));
    const double start = ckl_seconds();
    const ckl_range wanted = goal->shards ? ckl_shard_range(goal->trials, goal->shard, goal->shards)
                                          : (ckl_range){0, goal->trials};
    execution work = {
        .store = store,
        .last_commit = start,
        .progress = {.run = *run,
                     .max_failures = goal->max_failures,
                     .start = start,
                     .deadline = goal->seconds > 0 ? start + goal->seconds : 0,
                     .counts_failures = ckl_list_holds(experiment->measures, "stash") &&
                                        !ckl_model_has_one_graph(&experiment->model)}};
    ckl_job job = {.experiment = experiment, .listen = listen, .context = &work};
    job.threads = threads_that_fit(experiment, (unsigned)CKL_MIN(goal->threads, goal->trials));
    const char *reason;
    ckl_run_state state;
    ckl_status status;
    catch_interrupts(!interrupted);
    for (;;) {
        CKL_CHECK(ckl_store_run_state(store, *run, wanted, &state, error));
        if ((reason = reason_to_stop(&work, goal, &state)))
            break;
        CKL_CHECK(fill_gap(&work, &job, goal, &state, error));
    }
    /* Asking for less than an earlier call did says nothing about why that one stopped. */
    status = ckl_store_mark(store, *run, goal->trials, goal->shards,
                            !state.missing && !goal->shards ? NULL : reason, error);
done:
    catch_interrupts(false);
    cli_progress_hide(&work.progress);
    ckl_tally_release(&work.pending);
    return status;
}
