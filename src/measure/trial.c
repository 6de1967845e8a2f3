#include "measure/trial.h"

#include "base/memory.h"
#include "structure/bundle.h"
#include "structure/components/flood.h"
#include "structure/components/forest.h"
#include "structure/placement/placement.h"

typedef enum { BY_FOREST, BY_FLOOD, PLAINLY } census_method;

struct ckl_trial {
    ckl_model model;
    ckl_generator *generator;
    ckl_kernel kernel;
    uint64_t number;
    census_method census_method;
    bool is_two_choice_one_slot, is_bundled, has_graph, has_census, has_stash;
    ckl_graph graph;
    ckl_forest forest;
    ckl_flood flood;
    ckl_census census;
    ckl_bundle bundle;
    ckl_peeler peeler;
    ckl_placer *placer;
    uint32_t stash;
};

/* Flooding needs a giant component with nearly all the keys, and so enough neighbours per bucket.
 * It is slow on a large graph whose keys stay close, and beats the forest only in cache. */
static census_method pick_census_method(const ckl_model *model) {
    const double size = ckl_choices_mean(&model->choices) * ckl_model_choice_width(model);
    const double neighbours = (double)model->keys * size * (size - 1) / (double)model->buckets;
    const bool is_uniform = ckl_model_has_uniform_layout(model);
    const bool is_cached = model->buckets <= CKL_CACHED_BUCKETS;
    if (model->choices.least != model->choices.most || ckl_model_edge_size(model) != 2)
        return neighbours >= 2 && (is_uniform || is_cached) ? BY_FLOOD : PLAINLY;
    if (model->slots == 1) /* the forest gives the stash too, and needs no graph */
        return BY_FOREST;
    return neighbours >= 5 && is_uniform && is_cached ? BY_FLOOD : BY_FOREST;
}

double ckl_trial_census_bytes(const ckl_model *model) {
    const double buckets = (double)model->buckets, keys = (double)model->keys;
    switch (pick_census_method(model)) {
    case BY_FOREST:
        return ckl_forest_bytes(buckets, keys, true);
    case BY_FLOOD:
        return ckl_flood_bytes(buckets, keys, keys * ckl_model_edge_size(model));
    default:
        return ckl_census_bytes(buckets, keys);
    }
}

double ckl_trial_stash_bytes(const ckl_model *model) {
    const double buckets = (double)model->buckets, keys = (double)model->keys;
    return ckl_model_is_two_choice_one_slot(model)
               ? ckl_forest_bytes(buckets, keys, false)
               : ckl_placer_bytes(buckets, keys, keys * ckl_model_edge_size(model));
}

double ckl_trial_peeler_bytes(const ckl_model *model) {
    const double keys = (double)model->keys;
    return ckl_peeler_bytes((double)model->buckets, keys, keys * ckl_model_edge_size(model));
}

ckl_status ckl_trial_new(const ckl_model *model, ckl_trial **trial, ckl_error *error) {
    ckl_trial *made = *trial = ckl_alloc_zeroed(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    made->model = *model;
    made->census_method = pick_census_method(model);
    made->is_two_choice_one_slot = ckl_model_is_two_choice_one_slot(model);
    made->is_bundled = ckl_bundle_suits(model);
    ckl_status status = ckl_kernel_select(&made->kernel, error);
    if (status == CKL_OK)
        status = ckl_generator_new(model, &made->generator, error);
    if (status != CKL_OK) {
        ckl_trial_free(made);
        *trial = NULL;
    }
    return status;
}

void ckl_trial_free(ckl_trial *trial) {
    if (!trial)
        return;
    ckl_generator_free(trial->generator);
    ckl_graph_release(&trial->graph);
    ckl_forest_release(&trial->forest);
    ckl_flood_release(&trial->flood);
    ckl_census_release(&trial->census);
    ckl_bundle_release(&trial->bundle);
    ckl_peeler_release(&trial->peeler);
    ckl_placer_free(trial->placer);
    free(trial);
}

void ckl_trial_begin(ckl_trial *trial, uint64_t number) {
    trial->number = number;
    trial->has_graph = trial->has_census = trial->has_stash = false;
}

uint64_t ckl_trial_number(const ckl_trial *trial) {
    return trial->number;
}

const ckl_model *ckl_trial_model(const ckl_trial *trial) {
    return &trial->model;
}

ckl_generator *ckl_trial_generator(ckl_trial *trial) {
    return trial->generator;
}

ckl_status ckl_trial_graph(ckl_trial *trial, const ckl_graph **graph, ckl_error *error) {
    *graph = &trial->graph;
    if (!trial->has_graph)
        CKL_TRY(ckl_generator_graph(trial->generator, trial->number, trial->model.keys,
                                    &trial->graph, error));
    trial->has_graph = true;
    return CKL_OK;
}

static void read_pairs(void *context, uint32_t first, uint32_t count, const uint32_t *ends[2]) {
    const ckl_trial *trial = context;
    const ckl_chunk *chunk = ckl_generator_chunk(trial->generator, trial->number, first, count);
    ends[0] = chunk->column[0];
    ends[1] = chunk->column[1];
}

static ckl_status grow_forest(ckl_trial *trial, bool with_census, ckl_error *error) {
    ckl_forest *forest = &trial->forest;
    const ckl_pairs pairs = {(uint32_t)trial->model.keys, read_pairs, trial};
    if (!forest->parent)
        CKL_TRY(ckl_forest_open(forest, (uint32_t)trial->model.buckets, trial->kernel, error));
    CKL_TRY(with_census ? ckl_forest_census(forest, &pairs, &trial->census, error)
                        : ckl_forest_grow(forest, &pairs, error));
    if (trial->is_two_choice_one_slot) {
        trial->stash = (uint32_t)forest->excess;
        trial->has_stash = true;
    }
    return CKL_OK;
}

ckl_status ckl_trial_census(ckl_trial *trial, const ckl_census **census, ckl_error *error) {
    *census = &trial->census;
    if (trial->has_census)
        return CKL_OK;
    if (trial->census_method == BY_FOREST) {
        CKL_TRY(grow_forest(trial, true, error));
    } else {
        const ckl_graph *graph;
        CKL_TRY(ckl_trial_graph(trial, &graph, error));
        CKL_TRY(trial->census_method == BY_FLOOD
                    ? ckl_flood_census(&trial->flood, graph, &trial->census, error)
                    : ckl_census_take(graph, &trial->census, NULL, error));
    }
    trial->has_census = true;
    return CKL_OK;
}

ckl_status ckl_trial_core(ckl_trial *trial, ckl_core *core, ckl_error *error) {
    if (trial->is_bundled)
        return ckl_bundle_core(&trial->bundle, trial->generator, trial->number, core, error);
    const ckl_graph *graph;
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    return ckl_core_sizes(&trial->peeler, graph, trial->model.slots + 1, core, error);
}

static ckl_status find_stash(ckl_trial *trial, ckl_error *error) {
    if (trial->is_two_choice_one_slot)
        return grow_forest(trial, false, error);
    bool is_placed = false;
    if (trial->is_bundled)
        CKL_TRY(
            ckl_bundle_places(&trial->bundle, trial->generator, trial->number, &is_placed, error));
    if (is_placed) {
        trial->stash = 0;
        return CKL_OK;
    }
    const ckl_graph *graph;
    CKL_TRY(ckl_trial_graph(trial, &graph, error));
    if (!trial->placer)
        CKL_TRY(ckl_placer_new(&trial->placer, error));
    return ckl_stash_find(trial->placer, graph, trial->model.slots, &trial->stash, error);
}

ckl_status ckl_trial_stash(ckl_trial *trial, uint32_t *stash, ckl_error *error) {
    if (!trial->has_stash)
        CKL_TRY(find_stash(trial, error));
    trial->has_stash = true;
    *stash = trial->stash;
    return CKL_OK;
}
