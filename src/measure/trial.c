#include "measure/trial.h"

#include "base/memory.h"
#include "structure/components/forest.h"
#include "structure/cores/cores.h"
#include "structure/placement/placement.h"

struct ckl_trial {
    ckl_model model;
    ckl_generator *generator;
    ckl_kernel kernel;
    uint64_t number;
    bool is_pairs, is_two_choice_one_slot, has_graph, has_census, has_stash;
    ckl_graph graph;
    ckl_forest forest;
    ckl_census census;
    ckl_placer *placer;
    uint32_t stash;
};

static bool has_pairs(const ckl_model *model) {
    return model->choices.least == model->choices.most && ckl_model_edge_size(model) == 2;
}

double ckl_trial_census_bytes(const ckl_model *model) {
    const double buckets = (double)model->buckets, keys = (double)model->keys;
    return has_pairs(model) ? ckl_forest_bytes(buckets, keys, true)
                            : ckl_census_bytes(buckets, keys);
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
    made->is_pairs = has_pairs(model);
    made->is_two_choice_one_slot = ckl_model_is_two_choice_one_slot(model);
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
    ckl_census_release(&trial->census);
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
    if (trial->is_pairs) {
        CKL_TRY(grow_forest(trial, true, error));
    } else {
        const ckl_graph *graph;
        CKL_TRY(ckl_trial_graph(trial, &graph, error));
        CKL_TRY(ckl_census_take(graph, &trial->census, NULL, error));
    }
    trial->has_census = true;
    return CKL_OK;
}

ckl_status ckl_trial_stash(ckl_trial *trial, uint32_t *stash, ckl_error *error) {
    if (!trial->has_stash && trial->is_two_choice_one_slot) {
        CKL_TRY(grow_forest(trial, false, error));
    } else if (!trial->has_stash) {
        const ckl_graph *graph;
        CKL_TRY(ckl_trial_graph(trial, &graph, error));
        if (!trial->placer)
            CKL_TRY(ckl_placer_new(&trial->placer, error));
        CKL_TRY(ckl_stash_find(trial->placer, graph, trial->model.slots, &trial->stash, error));
        trial->has_stash = true;
    }
    *stash = trial->stash;
    return CKL_OK;
}
