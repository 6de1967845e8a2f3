/* Every k-core of each trial. A trial's list ends at its first empty core; the view `core_summary`
 * counts the later ones as empty. */
#include "measure/measure.h"

#include "base/memory.h"
#include "measure/histogram.h"
#include "structure/cores/cores.h"
#include "theory/asymptotic/threshold.h"

#include <string.h>

typedef struct {
    ckl_moments vertices, edges, rounds;
    uint64_t nonempty;
} core_totals;

typedef struct {
    ckl_peeler *peeler;
    uint32_t placing_k;  /* slots + 1: if this core is empty, peeling alone places every key */
    bool counts_peels;   /* and that core's sizes, unless the measure `peel` does */
    core_totals *totals; /* for k from 1 */
    size_t count, capacity;
    ckl_bins placing_core;
} cores_state;

static double bytes(const ckl_experiment *experiment) {
    return ckl_trial_peeler_bytes(&experiment->model);
}

static ckl_status open_cores(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    cores_state *state = *opened = ckl_alloc_zeroed(1, sizeof *state);
    if (!state)
        return ckl_no_memory(error);
    state->placing_k = experiment->model.slots + 1;
    state->counts_peels = !ckl_list_holds(experiment->measures, "peel");
    return ckl_peeler_new(&state->peeler, error);
}

static ckl_status extend_totals(cores_state *state, size_t count, ckl_error *error) {
    if (count <= state->count)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&state->totals, &state->capacity, count, sizeof *state->totals, error));
    memset(state->totals + state->count, 0, (count - state->count) * sizeof *state->totals);
    state->count = count;
    return CKL_OK;
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    (void)tally;
    cores_state *state = opened;
    const ckl_graph *graph;
    const ckl_core *cores;
    size_t found;
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    CKL_TRY(ckl_cores_find(state->peeler, graph, &cores, &found, error));
    const size_t count = CKL_MAX(found, state->placing_k);
    CKL_TRY(extend_totals(state, count, error));
    for (uint32_t k = 1; k <= count; k++) {
        ckl_core core = k <= found ? cores[k - 1] : (ckl_core){.k = k, .rounds = CKL_NONE};
        if (k == state->placing_k && core.rounds == CKL_NONE)
            CKL_TRY(ckl_core_find(state->peeler, graph, k, &core, error));
        if (k == state->placing_k && state->counts_peels)
            ckl_bins_add(&state->placing_core, core.vertices);
        core_totals *totals = &state->totals[k - 1];
        ckl_moments_add(&totals->vertices, core.vertices);
        ckl_moments_add(&totals->edges, core.edges);
        if (core.rounds != CKL_NONE)
            ckl_moments_add(&totals->rounds, core.rounds);
        totals->nonempty += core.vertices > 0;
    }
    return CKL_OK;
}

static void flush(void *opened, ckl_tally *tally) {
    cores_state *state = opened;
    for (uint32_t k = 1; k <= state->count; k++) {
        core_totals *totals = &state->totals[k - 1];
        if (k == state->placing_k && state->counts_peels) {
            ckl_tally_event(tally, "peels", 0, true, totals->vertices.samples - totals->nonempty);
            ckl_tally_event(tally, "peels", 0, false, totals->nonempty);
        }
        ckl_tally_add(tally, "nonempty_core", "", k, 0, totals->nonempty);
        ckl_tally_moments(tally, "core_vertices", k, &totals->vertices);
        ckl_tally_moments(tally, "core_edges", k, &totals->edges);
        ckl_tally_moments(tally, "core_rounds", k, &totals->rounds);
    }
    ckl_bins_flush(&state->placing_core, "core_vertices", tally);
    state->count = 0;
}

static void close_cores(void *opened) {
    cores_state *state = opened;
    ckl_peeler_free(state->peeler);
    free(state->totals);
    free(state);
}

/* A core of a large share of the table appears all at once. The keys at which it does so scatter by
 * well under their square root, so six times that, and some for small tables, is out of reach. */
static bool may_appear_or_vanish(const ckl_model *model, int64_t k) {
    ckl_model at_k = *model;
    at_k.slots = (uint32_t)CKL_MIN(k - 1, CKL_MAX_SLOTS + 1);
    ckl_thresholds thresholds;
    if (ckl_model_thresholds(&at_k, &thresholds, NULL) != CKL_OK)
        return true;
    const double keys = (double)model->keys, window = 6 * sqrt(keys) + 30;
    const double past = keys - thresholds.core_appears * (double)model->buckets;
    /* With a mixed law the core may jump again, above its first threshold. */
    return past > -window && (past < window || model->choices.least != model->choices.most);
}

static double longest_jump(const ckl_model *model, int64_t k) {
    const double edge_size = ckl_model_edge_size(model);
    if (k == 1)
        return edge_size;
    if (k == 2 && edge_size == 2) /* it grows a cycle at a time, of about buckets^(1/3) at most */
        return 2 * cbrt((double)model->buckets);
    return may_appear_or_vanish(model, k) ? INFINITY : (double)k * edge_size;
}

/* Rounds have no reach: close to a threshold a rare trial takes many times as long as the rest. */
static bool find_reach(const ckl_quantity *quantity, ckl_reach *reach) {
    const ckl_model *model = &quantity->experiment->model;
    if (!ckl_list_holds("core_vertices,core_edges", quantity->name))
        return false;
    const bool is_edges = strcmp(quantity->name, "core_edges") == 0;
    const double most = (double)(is_edges ? model->keys : model->buckets);
    const double jump = longest_jump(model, quantity->x);
    *reach = (ckl_reach){is_edges && quantity->x == 1 ? most : 0, most, jump, jump};
    return true;
}

extern const ckl_measure ckl_measure_cores;
const ckl_measure ckl_measure_cores = {
    .name = "cores",
    .summary = "each k-core's size and peeling rounds, and whether peeling places every key",
    .bytes = bytes,
    .open = open_cores,
    .observe = observe,
    .flush = flush,
    .close = close_cores,
    .reach = find_reach,
};
