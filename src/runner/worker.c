#include "runner/worker.h"

#include "base/memory.h"

#include <inttypes.h>

struct ckl_worker {
    ckl_trial *trial;
    size_t count;
    const ckl_measure *measures[CKL_MOST_MEASURES];
    void *states[CKL_MOST_MEASURES];
};

ckl_status ckl_worker_new(const ckl_experiment *experiment, ckl_worker **worker, ckl_error *error) {
    ckl_worker *made = *worker = ckl_alloc_zeroed(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    made->count = ckl_experiment_measures(experiment, made->measures);
    ckl_status status = ckl_trial_new(&experiment->model, &made->trial, error);
    for (size_t i = 0; i < made->count && status == CKL_OK; i++)
        status = made->measures[i]->open(experiment, &made->states[i], error);
    if (status != CKL_OK) {
        ckl_worker_free(made);
        *worker = NULL;
    }
    return status;
}

void ckl_worker_free(ckl_worker *worker) {
    if (!worker)
        return;
    for (size_t i = 0; i < worker->count; i++)
        if (worker->states[i])
            worker->measures[i]->close(worker->states[i]);
    ckl_trial_free(worker->trial);
    free(worker);
}

ckl_status ckl_worker_run(ckl_worker *worker, ckl_batch *batch, ckl_tally *tally,
                          ckl_error *error) {
    const double start = ckl_seconds();
    ckl_tally_clear(tally);
    for (uint64_t number = batch->trials.first; number < batch->trials.past; number++) {
        ckl_trial_begin(worker->trial, number);
        for (size_t i = 0; i < worker->count; i++) {
            const ckl_status status =
                worker->measures[i]->observe(worker->states[i], worker->trial, tally, error);
            if (status != CKL_OK) {
                ckl_error_prefix(error, "trial %" PRIu64, number);
                return status;
            }
        }
        if (batch->quota && tally->failed_trials == batch->quota)
            batch->trials.past = number + 1;
    }
    for (size_t i = 0; i < worker->count; i++)
        if (worker->measures[i]->flush)
            worker->measures[i]->flush(worker->states[i], tally);
    batch->seconds = ckl_seconds() - start;
    return ckl_tally_status(tally, error);
}
