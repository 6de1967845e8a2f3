/* Brings a stored run up to the trials asked for: resuming, progress, commits and Ctrl-C. */
#ifndef CKL_STORE_EXECUTE_H
#define CKL_STORE_EXECUTE_H

#include "runner/schedule.h"
#include "store/store.h"

typedef struct {
    uint64_t trials;       /* the run is to hold trials 0 to trials - 1 */
    uint64_t max_failures; /* 0: no limit */
    double seconds;        /* 0: no limit */
    unsigned threads;
    uint64_t shard, shards; /* from 1; zeros for the whole run */
} cli_goal;

/* Finds or adds the run, and gives its id. After Ctrl-C it commits, and returns CKL_OK with
 * cli_interrupted() true: the caller prints what it has and starts nothing more. Where all trials
 * would be the same, it runs one. */
ckl_status cli_execute(ckl_store *store, const ckl_experiment *experiment, const cli_goal *asked,
                       int64_t *run, ckl_error *error);

bool cli_interrupted(void);
enum { CLI_EXIT_INTERRUPTED = 130 };

/* Whether one thread of the experiment fits this machine. */
ckl_status cli_check_memory(const ckl_experiment *experiment, ckl_error *error);

/* Where trials run. Each program has its own, beside its main function. */
ckl_runner cli_run_trials;

#endif
