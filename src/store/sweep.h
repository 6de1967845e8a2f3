/* Brings many runs up to the trials asked for, with every thread at work throughout. */
#ifndef CKL_STORE_SWEEP_H
#define CKL_STORE_SWEEP_H

#include "store/execute.h"

/* Leaves in the database what ckl_store_execute would, on each experiment in turn until one fails
 * or is cancelled. No experiment may stand twice. `runs` starts as zeros, and gets the id of each
 * run that was begun. The hook hears of short runs after they are committed, some at a time. */
ckl_status ckl_store_execute_sweep(ckl_store *store, const ckl_experiment *experiments,
                                   size_t count, const ckl_run_request *asked, int64_t *runs,
                                   ckl_error *error);

#endif
