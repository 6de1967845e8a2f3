/* The census of each trial: series `component`, `cycle` and `excess`, moments and histograms. */
#include "measure/measure.h"

#include "base/memory.h"
#include "measure/histogram.h"
#include "structure/components/census.h"

#include <string.h>

enum { TREES_WITH_MOMENTS = 32, COMMON_EXCESSES = 16, COMMON_CYCLES = 256, SPARSE_EXCESS = 8 };

static const char *const summaries[] = {"trees",   "unicyclic",      "complex",
                                        "largest", "cycle_vertices", "unicyclic_vertices"};

static const char *const distributions[] = {"largest", "second_largest", "unicyclic",
                                            "complex", "cycle_vertices", "isolated"};

typedef struct {
    uint64_t trials;
    uint64_t trees[CKL_SMALL_TREES], unicyclic[CKL_SMALL_TREES];
    uint64_t cycles[COMMON_CYCLES], excesses[COMMON_EXCESSES];
    /* Whole moments for the sizes from 1, as separate arrays so that the loop is vectorised. */
    uint64_t squares_low[TREES_WITH_MOMENTS], squares_high[TREES_WITH_MOMENTS];
    ckl_moments summary[CKL_COUNT(summaries)];
    ckl_bins histograms[CKL_COUNT(distributions)]; /* last, as they clear themselves */
} census_state;

static double bytes(const ckl_experiment *experiment) {
    return ckl_trial_census_bytes(&experiment->model);
}

static ckl_status open_state(const ckl_experiment *experiment, void **state, ckl_error *error) {
    (void)experiment;
    *state = ckl_alloc_zeroed(1, sizeof(census_state));
    return *state ? CKL_OK : ckl_no_memory(error);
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
    const uint32_t binned[CKL_COUNT(distributions)] = {
        census->largest,        ckl_census_second_largest(census),
        census->unicyclic,      census->complex,
        census->cycle_vertices, census->small_trees[1]};
    for (size_t i = 0; i < CKL_COUNT(binned); i++)
        ckl_bins_add(&held->histograms[i], binned[i]);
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
    for (size_t i = 0; i < CKL_COUNT(distributions); i++)
        ckl_bins_flush(&held->histograms[i], distributions[i], tally);
    memset(held, 0, offsetof(census_state, histograms));
}

/* Unicyclic components are rare, so their scale is taken from all that might have been one: from
 * trees, and from components with only a few cycles more. */
static double largest_sparse_component(const ckl_tally *tally) {
    int64_t largest = 0;
    for (size_t i = 0; i < tally->count; i++) {
        const ckl_count *cell = &tally->entries[i];
        if (cell->x > largest && cell->y <= SPARSE_EXCESS && strcmp(cell->series, "component") == 0)
            largest = cell->x;
    }
    return (double)largest;
}

/* A jump is one more rare key or rare component. NAN for what this measure does not count. */
static double longest_jump(const ckl_quantity *quantity) {
    const ckl_model *model = &quantity->experiment->model;
    const double edge_size = ckl_model_edge_size(model);
    const char *name = quantity->name;
    if (ckl_list_holds("unicyclic,complex", name))
        return 1;
    if (strcmp(name, "largest") == 0 && !ckl_model_has_uniform_layout(model))
        return quantity->sample.mean; /* where keys stay close, a giant may break in two */
    if (ckl_list_holds("trees,largest", name))
        return fmax(edge_size - 1, 1);
    if (strcmp(name, "trees_of_size") == 0) /* a key joins as many trees as it has buckets */
        return (double)quantity->x <= edge_size ? edge_size : 1;
    if (strcmp(name, "unicyclic_vertices") == 0)
        return fmax(largest_sparse_component(quantity->tally), edge_size);
    if (strcmp(name, "cycle_vertices") == 0) /* a cycle grows as the root of its component */
        return 2 * sqrt(largest_sparse_component(quantity->tally) + 1);
    return NAN;
}

static bool find_reach(const ckl_quantity *quantity, ckl_reach *reach) {
    const ckl_model *model = &quantity->experiment->model;
    const double jump = longest_jump(quantity), buckets = (double)model->buckets;
    /* Trees have excess -1, and a key adds its size minus 1 to the sum of all excesses. */
    const double fewest_trees =
        buckets - (double)model->keys * fmax(ckl_model_edge_size(model) - 1, 1);
    const double least = strcmp(quantity->name, "trees") == 0 ? fmax(fewest_trees, 0) : 0;
    *reach = (ckl_reach){least, buckets, jump, jump};
    return !isnan(jump);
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
    .reach = find_reach,
};
