/* Adds one database's runs to another, so that no trial counts twice.
 *
 * Counts are sums over ranges of trials, and cannot be taken apart. Where the two runs share only
 * some trials, the shared ones are run again and subtracted, or the new ones are run again and
 * added, whichever are fewer. */
#ifndef CKL_STORE_MERGE_H
#define CKL_STORE_MERGE_H

#include "runner/schedule.h"
#include "store/store.h"

typedef struct {
    int64_t source_run, run;
    uint64_t added, already_held, recomputed; /* trials */
} ckl_merged;

typedef struct {
    unsigned threads;
    /* Is told of each run after it is committed. */
    void (*merged)(void *context, const ckl_merged *merged);
    void *context;
} ckl_merge_plan;

/* Each run is merged whole or not at all, so a merge that was stopped can be repeated. */
ckl_status ckl_store_merge(ckl_store *into, ckl_store *from, const ckl_merge_plan *plan,
                           ckl_error *error);

#endif
