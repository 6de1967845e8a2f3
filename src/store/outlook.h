/* How long the rest of a sweep will take.
 *
 * A run's work is its missing trials times its buckets and keys. The runs so far tell how long a
 * unit of work takes, and what a run costs besides, for its predictions and its commits. */
#ifndef CKL_STORE_OUTLOOK_H
#define CKL_STORE_OUTLOOK_H

#include "measure/measure.h"

/* The first three fields are given. */
typedef struct {
    double start;          /* of the sweep, in seconds on the caller's clock */
    double most_seconds;   /* of each run, or 0 for no limit */
    uint64_t max_failures; /* of each run, or 0 for no limit */
    uint64_t runs, runs_begun;
    double work_ahead, runs_ahead; /* of the runs that lack trials and have not begun */
    double work_done, runs_done, seconds_in_runs; /* of those that have ended */
} ckl_outlook;

double ckl_work_of(const ckl_experiment *experiment, uint64_t trials);

/* Each run is added before the first begins, with the trials that it lacks. */
void ckl_outlook_add(ckl_outlook *outlook, const ckl_experiment *experiment, uint64_t missing);

/* Takes in the news of a run, and fills in its fields about the sweep. `now` is on the clock of
 * `start`. */
void ckl_outlook_follow(ckl_outlook *outlook, const ckl_experiment *experiment, double now,
                        ckl_news *news);

#endif
