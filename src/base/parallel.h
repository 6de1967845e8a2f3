/* A loop whose turns are independent, shared among threads. */
#ifndef CKL_BASE_PARALLEL_H
#define CKL_BASE_PARALLEL_H

#include "base/status.h"

/* `worker` is below the number of threads, and no two tasks have the same one at once. Worker 0 is
 * the calling thread, so only that may use the caller's hooks. */
typedef ckl_status ckl_parallel_task(void *context, unsigned worker, size_t item, ckl_error *error);

/* Does the task for each item below `count`, until one fails. Where the system will not start as
 * many threads, fewer do the work. */
ckl_status ckl_parallel_for(size_t count, unsigned threads, ckl_parallel_task *task, void *context,
                            ckl_error *error);

#endif
