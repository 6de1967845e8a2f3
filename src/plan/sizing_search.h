/* The candidates of a sizing request, numbered in ascending order, and the search among them. */
#ifndef CKL_PLAN_SIZING_SEARCH_H
#define CKL_PLAN_SIZING_SEARCH_H

#include "plan/sizing.h"

/* A step is a stash, a bucket, a segment of `fuse` or a doubling of `tagged`. */
typedef struct {
    uint64_t first; /* the least that makes a model */
    uint64_t roomy; /* the least with a slot or a place in the stash for every key */
    uint64_t last;
} ckl_steps;

/* The last is below `roomy` if `most_buckets` cannot hold the keys. */
ckl_steps ckl_sizing_steps(const ckl_sizing *request, uint64_t most_buckets);

/* The buckets of a step, or its stash if that is what is sought. */
uint64_t ckl_step_value(const ckl_sizing *request, uint64_t step);

/* The model and the stash that a step stands for. */
ckl_status ckl_step_table(const ckl_sizing *request, uint64_t step, ckl_model *model,
                          uint64_t *stash, ckl_error *error);

typedef ckl_status ckl_table_test(void *context, const ckl_model *model, uint64_t stash,
                                  bool *passes, ckl_error *error);

typedef struct {
    const ckl_sizing *request;
    ckl_table_test *test;
    void *context;
    uint64_t least, most, start; /* steps */
    uint64_t stride;             /* the first move from the start; each next one is twice as long */
    uint64_t resolution;         /* 0 finds the very step, and R comes within one part in R */
} ckl_step_search;

/* Finds a step that passes, just above one that does not or at `least`. Gives most + 1 if it gets
 * to `most` and that does not pass. */
ckl_status ckl_search_steps(const ckl_step_search *search, uint64_t *found, ckl_error *error);

/* ---- In sizing_measure.c ---- */

/* The trials of each measurement, and their cost in keys. Both may be past 2^64. */
double ckl_sizing_trials(const ckl_sizing *request);
double ckl_sizing_cost(const ckl_sizing *request);

/* Refuses trials that could not show the target to be met even if none failed. */
ckl_status ckl_sizing_check_trials(const ckl_sizing *request, ckl_error *error);

/* Finds a step by measurement. CKL_LIMIT if none that it tries meets the target. */
ckl_status ckl_sizing_measure(const ckl_sizing *request, uint64_t *step, ckl_evidence *evidence,
                              ckl_error *error);

#endif
