/* Whether each trial peels: the event `peels`, the core's size and, for that goal, the failures. It
 * finds one core where `cores` finds them all. */
#include "measure/measure.h"

#include "base/memory.h"
#include "measure/histogram.h"

typedef struct {
    bool is_goal;
    uint64_t peeled, stuck;
    ckl_bins core;
} peel_state;

static double bytes(const ckl_experiment *experiment) {
    return ckl_trial_peeler_bytes(&experiment->model);
}

static ckl_status open_peel(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    peel_state *state = *opened = ckl_alloc_zeroed(1, sizeof *state);
    if (!state)
        return ckl_no_memory(error);
    state->is_goal = ckl_experiment_goal(experiment) == CKL_GOAL_PEEL;
    return CKL_OK;
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    peel_state *state = opened;
    ckl_core core;
    CKL_TRY(ckl_trial_core(trial, &core, error));
    state->stuck += core.edges > 0;
    state->peeled += core.edges == 0;
    ckl_bins_add(&state->core, core.vertices);
    if (core.edges && state->is_goal)
        ckl_tally_failure(tally, ckl_trial_number(trial), core.edges);
    return CKL_OK;
}

static void flush(void *opened, ckl_tally *tally) {
    peel_state *state = opened;
    ckl_tally_event(tally, "peels", 0, true, state->peeled);
    ckl_tally_event(tally, "peels", 0, false, state->stuck);
    if (state->is_goal) {
        ckl_tally_event(tally, "failure", 0, true, state->stuck);
        ckl_tally_event(tally, "failure", 0, false, state->peeled);
    }
    ckl_bins_flush(&state->core, "core_vertices", tally);
    state->peeled = state->stuck = 0;
}

extern const ckl_measure ckl_measure_peel;
const ckl_measure ckl_measure_peel = {
    .name = "peel",
    .summary = "only whether peeling places every key, which is quicker than `cores`",
    .bytes = bytes,
    .open = open_peel,
    .observe = observe,
    .flush = flush,
    .close = free,
};
