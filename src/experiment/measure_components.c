/* The census of each trial: series `component`, `cycle` and `excess`, and moments. */
#include "experiment/measure.h"

#include "base/memory.h"
#include "structure/census.h"

#include <string.h>

enum { TREES_WITH_MOMENTS = 32, COMMON_EXCESSES = 16, COMMON_CYCLES = 256 };

static const char *const summaries[] = {"trees",   "unicyclic",      "complex",
                                        "largest", "cycle_vertices", "unicyclic_vertices"};

typedef struct {
    uint64_t trials;
    uint64_t trees[CKL_SMALL_TREES], unicyclic[CKL_SMALL_TREES];
    uint64_t cycles[COMMON_CYCLES], excesses[COMMON_EXCESSES];
    /* Whole moments for the sizes from 1, as separate arrays so that the loop is vectorised. */
    uint64_t squares_low[TREES_WITH_MOMENTS], squares_high[TREES_WITH_MOMENTS];
    ckl_moments summary[CKL_COUNT(summaries)];
} census_state;

static double bytes(const ckl_experiment *experiment) {
    return ckl_trial_census_bytes(&experiment->model);
}

static ckl_status open_state(const ckl_experiment *experiment, void **state, ckl_error *error) {
    (void)experiment;
    *state = ckl_alloc_zeroed(1, sizeof(census_state));
    if (!*state)
        return ckl_no_memory(error);
    return CKL_OK;
}

static void add_small_trees(census_state *restrict held, const ckl_census *restrict census) {
    for (size_t size = 0, end = (census->small_tree_end + 7) & ~7u; size < end; size++)
        held->trees[size] += census->small_trees[size];
    for (size_t i = 0; i < TREES_WITH_MOMENTS; i++) {
        const uint64_t square = (uint64_t)census->small_trees[i + 1] * census->small_trees[i + 1];
        held->squares_low[i] += square & ((1u << CKL_SQUARE_SPLIT) - 1);
        held->squares_high[i] += square >> CKL_SQUARE_SPLIT;
    }
}

static void add_other(census_state *held, const ckl_component *other, ckl_tally *tally) {
    if (other->excess == 0 && other->vertices < CKL_SMALL_TREES)
        held->unicyclic[other->vertices]++;
    else
        ckl_tally_add(tally, "component", "", other->vertices, other->excess, 1);
    if (other->cycle < COMMON_CYCLES)
        held->cycles[other->cycle]++;
    else
        ckl_tally_add(tally, "cycle", "", other->cycle, 0, 1);
}

static ckl_status observe(void *state, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    census_state *held = state;
    const ckl_census *census;
    CKL_TRY(ckl_trial_census(trial, &census, error));
    held->trials++;
    add_small_trees(held, census);
    for (size_t i = 0; i < census->other_count; i++)
        add_other(held, &census->others[i], tally);
    if (census->excess < COMMON_EXCESSES)
        held->excesses[census->excess]++;
    else
        ckl_tally_add(tally, "excess", "", (int64_t)census->excess, 0, 1);
    const uint32_t values[CKL_COUNT(summaries)] = {
        census->trees,   census->unicyclic,      census->complex,
        census->largest, census->cycle_vertices, census->unicyclic_vertices};
    for (size_t i = 0; i < CKL_COUNT(values); i++)
        ckl_moments_add(&held->summary[i], values[i]);
    return CKL_OK;
}

static void flush(void *state, ckl_tally *tally) {
    census_state *held = state;
    for (int size = 1; size < CKL_SMALL_TREES; size++) {
        ckl_tally_add(tally, "component", "", size, -1, held->trees[size]);
        ckl_tally_add(tally, "component", "", size, 0, held->unicyclic[size]);
    }
    for (int length = 1; length < COMMON_CYCLES; length++)
        ckl_tally_add(tally, "cycle", "", length, 0, held->cycles[length]);
    for (int excess = 0; excess < COMMON_EXCESSES; excess++)
        ckl_tally_add(tally, "excess", "", excess, 0, held->excesses[excess]);
    for (int i = 0; i < TREES_WITH_MOMENTS; i++) {
        ckl_moments of_size = {held->trials, held->trees[i + 1], held->squares_low[i],
                               held->squares_high[i]};
        ckl_tally_moments(tally, "trees_of_size", i + 1, &of_size);
    }
    for (size_t i = 0; i < CKL_COUNT(summaries); i++)
        ckl_tally_moments(tally, summaries[i], 0, &held->summary[i]);
    memset(held, 0, sizeof *held);
}

extern const ckl_measure ckl_measure_components;
const ckl_measure ckl_measure_components = {
    .name = "components",
    .summary = "every component by size and excess, and the lengths of cycles",
    .bytes = bytes,
    .open = open_state,
    .observe = observe,
    .flush = flush,
    .close = free,
};
