/* The selfless algorithm beside the exact answer, on the same graphs and with the same stash. */
#include "measure/measure.h"

#include "base/memory.h"
#include "structure/placement/placement.h"
#include "structure/placement/selfless.h"

typedef struct {
    const ckl_experiment *experiment;
    ckl_selfless *selfless;
    uint64_t trials[2][2]; /* by whether a placement exists, and whether the heuristic found one */
} selfless_state;

static double bytes(const ckl_experiment *experiment) {
    const double buckets = (double)experiment->model.buckets, keys = (double)experiment->model.keys;
    const double ends = keys * ckl_model_edge_size(&experiment->model);
    return ckl_selfless_bytes(buckets, keys, ends) + ckl_placer_bytes(buckets, keys, ends);
}

static ckl_status open_selfless(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    selfless_state *state = *opened = ckl_alloc_zeroed(1, sizeof *state);
    if (!state)
        return ckl_no_memory(error);
    state->experiment = experiment;
    return ckl_selfless_new(&state->selfless, error);
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    (void)tally;
    selfless_state *state = opened;
    const ckl_experiment *experiment = state->experiment;
    const ckl_graph *graph;
    uint32_t stash;
    bool places;
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    CKL_TRY(ckl_trial_stash(trial, &stash, error));
    CKL_TRY(ckl_selfless_places(state->selfless, graph, experiment->model.slots, experiment->stash,
                                &places, error));
    state->trials[stash <= experiment->stash][places]++;
    return CKL_OK;
}

static void flush(void *opened, ckl_tally *tally) {
    selfless_state *state = opened;
    for (int exists = 0; exists < 2; exists++)
        for (int found = 0; found < 2; found++) {
            const uint64_t trials = state->trials[exists][found];
            ckl_tally_event(tally, "selfless_places", 0, found, trials);
            ckl_tally_add(tally, "placers", "selfless", exists, found, trials);
            state->trials[exists][found] = 0;
        }
}

static void close_selfless(void *opened) {
    selfless_state *state = opened;
    ckl_selfless_free(state->selfless);
    free(state);
}

extern const ckl_measure ckl_measure_selfless;
const ckl_measure ckl_measure_selfless = {
    .name = "selfless",
    .summary = "whether the selfless heuristic places the keys, beside the exact answer",
    .bytes = bytes,
    .open = open_selfless,
    .observe = observe,
    .flush = flush,
    .close = close_selfless,
};
