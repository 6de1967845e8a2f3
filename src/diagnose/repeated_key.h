/* Equal keys get equal buckets from every hash function. So a few copies of one key make a goal
 * fail whatever the seed and the size, and no run or search should go on without saying so. */
#ifndef CKL_DIAGNOSE_REPEATED_KEY_H
#define CKL_DIAGNOSE_REPEATED_KEY_H

#include "diagnose/repeats.h"
#include "graph/goal.h"
#include "graph/model.h"

/* Whether the largest group is enough for that. Placement is not judged: it may have a stash. */
static inline bool ckl_repeats_defeat(const ckl_repeats *repeats, ckl_goal goal, uint32_t slots) {
    return goal != CKL_GOAL_PLACE && repeats->repeats && repeats->copies[repeats->largest] > slots;
}

/* What they then do, as "stops peeling for ...". */
const char *ckl_repeat_effect(ckl_goal goal);

/* CKL_LIMIT, with the lines to mend, if the keys that the model takes from its file are such. For
 * placement, whose failures they only make more likely, any repeat is told. Cost: linear in those
 * keys. */
ckl_status ckl_check_repeated_key(const ckl_model *model, ckl_goal goal, ckl_error *error);

#endif
