/* Runs batches of one experiment's trials. One worker for each thread or rank. */
#ifndef CKL_RUNNER_WORKER_H
#define CKL_RUNNER_WORKER_H

#include "measure/measure.h"

/* Trials `first` to `past` - 1. */
typedef struct {
    uint64_t first, past;
} ckl_range;

typedef struct {
    ckl_range trials; /* cut short when the quota is reached */
    uint64_t quota;   /* stop at this many failures; 0 for no limit */
    double seconds;   /* what it took */
} ckl_batch;

typedef struct ckl_worker ckl_worker;

/* The experiment must outlive the worker. */
ckl_status ckl_worker_new(const ckl_experiment *experiment, ckl_worker **worker, ckl_error *error);
void ckl_worker_free(ckl_worker *worker);

/* Replaces the tally with the batch's. After a failure the worker can only be freed. */
ckl_status ckl_worker_run(ckl_worker *worker, ckl_batch *batch, ckl_tally *tally, ckl_error *error);

#endif
