/* Each graph as an XOR system with random right-hand sides: its rank deficiency, which is the
 * equations minus the rank, and whether it is satisfiable. For the goal `solve`, a trial with
 * any deficiency fails. */
#include "measure/measure.h"

#include "base/memory.h"
#include "graph/parities.h"
#include "structure/xor/xor.h"

typedef struct {
    bool is_goal;
    uint8_t parities[];
} xorsat_state;

static ckl_status settle(const ckl_experiment *given, char options[CKL_OPTIONS_TEXT],
                         ckl_error *error) {
    (void)options;
    if (given->model.slots != 1)
        return ckl_fail(error, CKL_INVALID,
                        "--measure xorsat needs --slots 1: a bucket is one variable");
    return CKL_OK;
}

static double bytes(const ckl_experiment *experiment) {
    const ckl_model *model = &experiment->model;
    const double keys = (double)model->keys;
    return keys + ckl_xor_bytes((double)model->buckets, keys, keys * ckl_model_edge_size(model));
}

static ckl_status open_xorsat(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    xorsat_state *state = *opened = ckl_alloc(sizeof *state + experiment->model.keys, 1);
    if (!state)
        return ckl_no_memory(error);
    state->is_goal = ckl_experiment_goal(experiment) == CKL_GOAL_SOLVE;
    return CKL_OK;
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    xorsat_state *state = opened;
    const ckl_graph *graph;
    ckl_xor_result result = {0};
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    ckl_model_parities(ckl_trial_model(trial)->seed, ckl_trial_number(trial), graph->keys,
                       state->parities);
    CKL_TRY(ckl_xor_solve(graph, state->parities, false, &result, error));
    const uint32_t deficiency = graph->keys - result.rank;
    ckl_tally_add(tally, "rank_deficiency", "", deficiency, result.satisfiable, 1);
    ckl_tally_event(tally, "satisfiable", 0, result.satisfiable, 1);
    if (state->is_goal)
        ckl_tally_event(tally, "failure", 0, deficiency > 0, 1);
    if (state->is_goal && deficiency > 0)
        ckl_tally_failure(tally, ckl_trial_number(trial), deficiency);
    return CKL_OK;
}

extern const ckl_measure ckl_measure_xorsat;
const ckl_measure ckl_measure_xorsat = {
    .name = "xorsat",
    .summary = "rank deficiency and satisfiability of the XOR system",
    .draws_more = true,
    .settle = settle,
    .bytes = bytes,
    .open = open_xorsat,
    .observe = observe,
    .close = free,
};
