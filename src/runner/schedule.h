/* Deals a range of trials in batches, to threads or to ranks, and folds the results in order.
 *
 * What has been folded is always the range's beginning, without holes. So a run that stops at its
 * nth failure stops at the same trial, however the work was shared. It does no locking. */
#ifndef CKL_RUNNER_SCHEDULE_H
#define CKL_RUNNER_SCHEDULE_H

#include "runner/worker.h"

/* Hears of newly finished trials, which follow those of the last call and may be none. It is called
 * on the runner's own thread, several times a second and once at the end. Setting `stop` ends the
 * run when the batches under way are in. */
typedef ckl_status ckl_listener(void *context, const ckl_tally *tally, ckl_range trials, bool *stop,
                                ckl_error *error);

typedef struct {
    const ckl_experiment *experiment;
    ckl_range trials;
    uint64_t max_failures; /* within these trials; 0 for no limit */
    unsigned threads;
    ckl_listener *listen;
    void *context;
} ckl_job;

/* Whether two jobs of one experiment count the same trials. */
static inline bool ckl_jobs_match(const ckl_job *one, const ckl_job *other) {
    return one->trials.first == other->trials.first && one->trials.past == other->trials.past &&
           one->max_failures == other->max_failures;
}

typedef ckl_status ckl_runner(const ckl_job *job, ckl_error *error);

/* Runs the job on its threads. */
ckl_runner ckl_run_threads;

#define CKL_LISTEN_SECONDS 0.1

typedef struct {
    ckl_batch batch;
    ckl_tally tally;
    bool is_done;
} ckl_slot;

typedef struct {
    ckl_range undealt;
    uint64_t quota, batch_trials;
    double batch_seconds;
    size_t workers, slot_count;
    ckl_slot *slots; /* a ring of the batches that are dealt and not yet folded */
    uint64_t dealt, retired;
    bool is_stopped;
    bool is_redoing; /* a batch ran past the last failure wanted: all those dealt are void */
    ckl_tally folded;
    ckl_range folded_trials;
} ckl_schedule;

/* Batches grow or shrink to take about `batch_seconds`. */
ckl_status ckl_schedule_open(ckl_schedule *schedule, const ckl_job *job, size_t workers,
                             double batch_seconds, ckl_error *error);
void ckl_schedule_release(ckl_schedule *schedule);

/* NULL if there is nothing to deal just now. The slot is the caller's until it is accepted. */
ckl_slot *ckl_schedule_deal(ckl_schedule *schedule);
void ckl_schedule_accept(ckl_schedule *schedule, ckl_slot *slot);

/* Whether more is to be dealt, as far as is known before the batches under way are in. */
bool ckl_schedule_has_undealt(const ckl_schedule *schedule);

/* Takes out what has been folded, in place of the tally's contents. */
ckl_range ckl_schedule_harvest(ckl_schedule *schedule, ckl_tally *tally);

#endif
