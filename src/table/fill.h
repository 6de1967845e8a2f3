/* The engine on a given graph. Its keys are the graph's key numbers and its stash has no limit. */
#ifndef CKL_TABLE_FILL_H
#define CKL_TABLE_FILL_H

#include "table/costs.h"
#include "table/engine.h"

/* Makes the engine an empty table for this graph, whose walks are those of the seed and the trial.
 * It starts as {0}, or is one from an earlier call with as many buckets and slots. */
ckl_status ckl_fill_begin(ckl_engine *engine, const ckl_graph *graph, uint32_t slots,
                          ckl_policy policy, uint64_t seed, uint64_t trial, ckl_error *error);

/* The memory of an engine and its searches at their largest. */
double ckl_fill_bytes(double buckets, double slots, double keys);

/* Inserts one key and adds its cost to the histograms and the total. */
ckl_status ckl_fill_insert(ckl_engine *engine, uint32_t key, ckl_costs *costs, ckl_error *error);

/* After an insertion with this outcome: whether it stashed a key that could have been placed. */
ckl_status ckl_fill_gave_up(const ckl_engine *engine, ckl_outcome outcome, bool *gave_up,
                            ckl_error *error);

/* Inserts the graph's first `keys` keys in order. */
ckl_status ckl_fill(ckl_engine *engine, uint32_t keys, ckl_costs *costs, ckl_error *error);

/* After ckl_fill of `keys` keys, at least one: `steps` times erases a uniformly random key, stashed
 * or not, and inserts the graph's next. `live` is room for `keys` numbers. */
ckl_status ckl_churn(ckl_engine *engine, uint32_t keys, uint32_t steps, ckl_rng *rng,
                     uint32_t *live, ckl_costs *costs, ckl_error *error);

/* Marks in `gave_up` a largest set of stashed keys that fit along with those in the buckets. The
 * others are as many as the optimal stash. `best` is an optimal placement: each key's bucket, or
 * CKL_NONE. The engine is then fit only to have its stash read and to begin again. Cost: linear. */
void ckl_fill_judge(ckl_engine *engine, const uint32_t *best, bool *gave_up);

#endif
