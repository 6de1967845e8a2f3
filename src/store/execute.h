/* Brings a stored run up to the trials asked for: resuming, commits, progress and cancelling. */
#ifndef CKL_STORE_EXECUTE_H
#define CKL_STORE_EXECUTE_H

#include "runner/crew.h"
#include "store/outlook.h"
#include "store/runs.h"

#define CKL_MOST_TRIALS ((uint64_t)1000000000000000)

typedef struct {
    uint64_t trials;        /* the run is to hold trials 0 to trials - 1 */
    uint64_t max_failures;  /* 0: no limit */
    double seconds;         /* 0: no limit */
    uint64_t shard, shards; /* from 1; zeros for the whole run */
    const char *label;      /* NULL keeps the one there is */
    unsigned threads;
    ckl_runner *runner;
} ckl_run_request;

/* Finds or adds the run, gives its id, and runs the trials that it lacks. Where all trials would be
 * the same, it runs one. The store's hook hears of the run's start, progress and end. If it
 * cancels, the trials so far are committed and the status is CKL_CANCELLED. */
ckl_status ckl_store_execute(ckl_store *store, const ckl_experiment *experiment,
                             const ckl_run_request *asked, int64_t *run, ckl_error *error);

/* What was begun for a run before its turn. Any of the pointers may be NULL. */
typedef struct {
    const ckl_predictions *predictions;
    ckl_crew *crew; /* stands in for the runner, and is halted if the run is cancelled */
    ckl_order *trials;
    ckl_job job;          /* that of `trials` */
    ckl_outlook *outlook; /* of the sweep, on the clock of ckl_seconds */
} ckl_head_start;

/* Only looks, and tells what ckl_store_execute would begin with. `missing` is the number of trials
 * that it would add at most, and `job` holds their first stretch. */
ckl_status ckl_store_foresee(ckl_store *store, const ckl_experiment *experiment,
                             const ckl_run_request *asked, bool *lacks_predictions, ckl_job *job,
                             uint64_t *missing, ckl_error *error);

/* ckl_store_execute with a head start. Its trials are used if they are still the ones to do. If
 * their order is withdrawn here, it is set to NULL. */
ckl_status ckl_store_execute_from(ckl_store *store, const ckl_experiment *experiment,
                                  const ckl_run_request *asked, ckl_head_start *start, int64_t *run,
                                  ckl_error *error);

/* Whether one thread of the experiment fits this machine. */
ckl_status ckl_experiment_check_memory(const ckl_experiment *experiment, ckl_error *error);

#endif
