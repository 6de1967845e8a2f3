/* Each graph as an XOR system with random right-hand sides: its rank deficiency, which is the
 * equations minus the rank, and whether it is satisfiable. */
#include "measure/measure.h"

#include "base/memory.h"
#include "graph/parities.h"
#include "structure/xor/xor.h"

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

/* The state is the room for the right-hand sides. */
static ckl_status open_parities(const ckl_experiment *experiment, void **state, ckl_error *error) {
    *state = ckl_alloc(experiment->model.keys, sizeof(uint8_t));
    return *state ? CKL_OK : ckl_no_memory(error);
}

static ckl_status observe(void *parities, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    const ckl_graph *graph;
    ckl_xor_result result = {0};
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    ckl_model_parities(ckl_trial_model(trial)->seed, ckl_trial_number(trial), graph->keys,
                       parities);
    CKL_TRY(ckl_xor_solve(graph, parities, false, &result, error));
    ckl_tally_add(tally, "rank_deficiency", "", graph->keys - result.rank, result.satisfiable, 1);
    ckl_tally_event(tally, "satisfiable", 0, result.satisfiable, 1);
    return CKL_OK;
}

extern const ckl_measure ckl_measure_xorsat;
const ckl_measure ckl_measure_xorsat = {
    .name = "xorsat",
    .summary = "rank deficiency and satisfiability of the XOR system",
    .draws_more = true,
    .settle = settle,
    .bytes = bytes,
    .open = open_parities,
    .observe = observe,
    .close = free,
};
