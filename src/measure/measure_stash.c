/* The exact stash of each trial: series `stash`, the event `failure`, and the failed trials. Under
 * another goal the event is `unplaced`, and no trial is kept. */
#include "measure/measure.h"

#include "base/memory.h"

enum { COMMON_STASHES = 32 };

typedef struct {
    uint32_t allowed;
    bool is_goal;
    uint64_t trials[COMMON_STASHES], outcomes[2];
} stash_state;

static double bytes(const ckl_experiment *experiment) {
    return ckl_trial_stash_bytes(&experiment->model);
}

static ckl_status open_state(const ckl_experiment *experiment, void **state, ckl_error *error) {
    stash_state *made = *state = ckl_alloc_zeroed(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    made->allowed = experiment->stash;
    made->is_goal = ckl_experiment_goal(experiment) == CKL_GOAL_PLACE;
    return CKL_OK;
}

static ckl_status observe(void *state, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    stash_state *held = state;
    uint32_t stash;
    CKL_TRY(ckl_trial_stash(trial, &stash, error));
    if (stash < COMMON_STASHES)
        held->trials[stash]++;
    else
        ckl_tally_add(tally, "stash", "", stash, 0, 1);
    held->outcomes[stash > held->allowed]++;
    if (stash > held->allowed && held->is_goal)
        ckl_tally_failure(tally, ckl_trial_number(trial), stash);
    return CKL_OK;
}

static void flush(void *state, ckl_tally *tally) {
    stash_state *held = state;
    for (int stash = 0; stash < COMMON_STASHES; stash++)
        ckl_tally_add(tally, "stash", "", stash, 0, held->trials[stash]);
    const char *event = held->is_goal ? "failure" : "unplaced";
    ckl_tally_event(tally, event, 0, false, held->outcomes[false]);
    ckl_tally_event(tally, event, 0, true, held->outcomes[true]);
    *held = (stash_state){.allowed = held->allowed, .is_goal = held->is_goal};
}

extern const ckl_measure ckl_measure_stash;
const ckl_measure ckl_measure_stash = {
    .name = "stash",
    .summary = "the fewest keys that no placement can hold, and the failure rate",
    .bytes = bytes,
    .open = open_state,
    .observe = observe,
    .flush = flush,
    .close = free,
};
