/* The candidates of a sizing request, numbered in ascending order, and the search among them. */
#ifndef CKL_PLAN_SIZING_SEARCH_H
#define CKL_PLAN_SIZING_SEARCH_H

#include "plan/sizing.h"

/* A higher step is a roomier table: by a bucket, a bucket in each subtable, a segment of `fuse`, a
 * doubling of `tagged`, a place in the stash, a slot in each bucket, or a key fewer. */
typedef struct {
    uint64_t first; /* the least that makes a model */
    uint64_t roomy; /* the least with a slot or a place in the stash for every key */
    uint64_t last;
} ckl_steps;

/* The last is below `roomy` if no table of `most_buckets` or `most_slots` can hold the keys. */
ckl_steps ckl_sizing_steps(const ckl_sizing *request, uint64_t most_buckets, uint64_t most_slots);

/* The steps that theory can speak of. */
ckl_steps ckl_all_steps(const ckl_sizing *request);

/* The unknown's value at a step. */
uint64_t ckl_step_value(const ckl_sizing *request, uint64_t step);

/* The buckets that each step adds, where they do not double. 1 for another unknown. */
uint64_t ckl_step_unit(const ckl_sizing *request);

/* About how many steps from here would double or halve it. */
uint64_t ckl_step_scale(const ckl_sizing *request, uint64_t step);

/* Whether one step takes most tables from failing to working. */
bool ckl_steps_are_coarse(const ckl_sizing *request);

/* The model and the stash that a step stands for. */
ckl_status ckl_step_table(const ckl_sizing *request, uint64_t step, ckl_model *model,
                          uint64_t *stash, ckl_error *error);

/* CKL_LIMIT, for a search that got as far as this step. `finding` ends in "no". */
ckl_status ckl_refuse_target(const ckl_sizing *request, uint64_t step, const char *finding,
                             ckl_error *error);

/* A search that tries several steps reports one interval. Attempt i, from 1, may be wrong with
 * chance 0.05 / (i (i + 1)). Those sum to 0.05, so whichever is reported is a 95% interval. */
double ckl_attempt_confidence(uint64_t attempt);

typedef ckl_status ckl_step_test(void *context, uint64_t step, bool *passes, ckl_error *error);

typedef struct {
    const ckl_sizing *request;
    ckl_step_test *test;
    void *context;
    uint64_t least, most, start; /* steps */
    uint64_t stride;             /* the first move from the start; each next one is twice as long */
    uint64_t resolution;         /* 0 finds the very step, and R comes within one part in R */
} ckl_step_search;

/* Finds a step that passes, just above one that does not or at `least`. Gives most + 1 if it gets
 * to `most` and that does not pass. */
ckl_status ckl_search_steps(const ckl_step_search *search, uint64_t *found, ckl_error *error);

/* ---- In sizing_theory.c ---- */

/* Whether the exact law covers the model. */
bool ckl_sizing_law_applies(const ckl_model *model);

/* The first step that the exact law or a proof shows to meet the target, or CKL_LIMIT. Then `open`
 * is the first that they do not show to miss it. */
ckl_status ckl_sizing_compute(const ckl_sizing *request, uint64_t *step, uint64_t *open,
                              ckl_answer *answer, ckl_error *error);

/* That second step alone, or `known` if there is none before it. That may be past the last. */
ckl_status ckl_first_open_step(const ckl_sizing *request, uint64_t known, uint64_t *open,
                               ckl_error *error);

/* The first step from `least` on at which the scaling law meets the target. That is past the last
 * if there is none, or no such law. */
ckl_status ckl_first_step_by_scaling_law(const ckl_sizing *request, uint64_t least, uint64_t *step,
                                         ckl_error *error);

/* ---- In sizing_peeling.c ---- */

/* ckl_sizing_compute for that goal. Where one table takes seconds and only bounds are known, the
 * step is found to a part in a thousand. */
ckl_status ckl_sizing_peeling(const ckl_sizing *request, uint64_t *step, uint64_t *open,
                              ckl_answer *answer, ckl_error *error);

/* ---- In sizing_estimate.c ---- */

/* Finds a step from `least` to `most` by estimates. `at_most` is theory's evidence that the last
 * one meets the target, or NULL. CKL_LIMIT if none is confirmed. */
ckl_status ckl_sizing_estimate(const ckl_sizing *request, uint64_t least, uint64_t most,
                               const ckl_evidence *at_most, uint64_t *step, ckl_answer *answer,
                               ckl_error *error);

/* ---- In sizing_measure.c ---- */

/* The trials of each measurement, and their cost in keys. Both may be past 2^64. */
double ckl_sizing_trials(const ckl_sizing *request);
double ckl_sizing_cost(const ckl_sizing *request);

/* About how long a search takes on one thread. */
double ckl_sizing_seconds(const ckl_sizing *request);

/* The highest rate of failures in a run that confirms a table. */
double ckl_sizing_passing_rate(const ckl_sizing *request);

/* Refuses trials that could not show the target to be met even if none failed. */
ckl_status ckl_sizing_check_trials(const ckl_sizing *request, ckl_error *error);

/* Finds a step by measurement, from `least` on. CKL_LIMIT if none is confirmed. */
ckl_status ckl_sizing_measure(const ckl_sizing *request, uint64_t least, uint64_t *step,
                              ckl_answer *answer, ckl_error *error);

#endif
