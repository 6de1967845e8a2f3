/* The MPI runner. Rank 0 deals batches and hears the results; every other rank is one worker.
 * All ranks must run the same build on machines of one byte order. */
#ifndef CKL_RUNNER_RANKS_H
#define CKL_RUNNER_RANKS_H

#include "runner/schedule.h"

/* Returns this process's rank. */
int ckl_ranks_join(int *count, char ***arguments);
int ckl_ranks_count(void);

/* On rank 0. Alone, it runs the job on its threads. */
ckl_runner ckl_run_ranks;

/* On the other ranks: works until rank 0 leaves. */
void ckl_ranks_serve(void);

/* Ends this rank's use of MPI. */
void ckl_ranks_leave(void);

#endif
