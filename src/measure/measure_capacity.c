/* Each trial's table is filled until it fails, whatever the model's own number of keys. */
#include "measure/measure.h"

#include "base/memory.h"
#include "structure/placement/capacity.h"

#include <inttypes.h>
#include <string.h>

/* The histograms are exact for tables of up to this many slots, and binned for larger ones. */
enum { MOST_BINS = 1 << 14 };

typedef struct {
    const ckl_experiment *experiment;
    ckl_graph graph;
    ckl_peeler *peeler;
    ckl_placer *placer;
    ckl_moments core_appears, placement_fails;
} capacity_state;

/* The model with so many keys that placement must fail. */
static ckl_model overfull_model(const ckl_experiment *experiment) {
    ckl_model model = experiment->model;
    model.keys = model.buckets * model.slots + experiment->stash + 1;
    return model;
}

static ckl_status settle(const ckl_experiment *given, char options[CKL_OPTIONS_TEXT],
                         ckl_error *error) {
    (void)options;
    const ckl_model model = overfull_model(given);
    if (ckl_model_check_size(&model, NULL) == CKL_OK)
        return CKL_OK;
    const ckl_key_list *list = model.hash ? model.key_source.list : NULL;
    return ckl_fail(error, CKL_INVALID,
                    "--measure capacity needs %" PRIu64 " keys, one more than the slots and the "
                    "stash hold: %s",
                    model.keys,
                    list && list->count < model.keys
                        ? "give a longer --key-file, or fewer --buckets"
                        : "that is past this model's limit, so give fewer --buckets");
}

static double bytes(const ckl_experiment *experiment) {
    const ckl_model model = overfull_model(experiment);
    const double buckets = (double)model.buckets, keys = (double)model.keys;
    const double ends = keys * ckl_model_edge_size(&model);
    return ckl_model_graph_bytes(&model) + ckl_peeler_bytes(buckets, keys, ends) +
           (ckl_model_is_two_choice_one_slot(&model) ? 0 : ckl_placer_bytes(buckets, keys, ends));
}

static ckl_status open_capacity(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    capacity_state *state = *opened = ckl_alloc_zeroed(1, sizeof *state);
    if (!state)
        return ckl_no_memory(error);
    state->experiment = experiment;
    CKL_TRY(ckl_peeler_new(&state->peeler, error));
    return ckl_placer_new(&state->placer, error);
}

/* A bin is stored as its least and its greatest number of keys. */
static void add_to_bin(ckl_tally *tally, const char *quantity, uint32_t keys, uint32_t width) {
    const int64_t least = keys - (keys - 1) % width;
    ckl_tally_add(tally, "capacity", quantity, least, least + width - 1, 1);
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    capacity_state *state = opened;
    const ckl_experiment *experiment = state->experiment;
    const uint32_t slots = experiment->model.slots;
    const uint64_t room = experiment->model.buckets * slots;
    ckl_capacity capacity;
    CKL_TRY(ckl_generator_graph(ckl_trial_generator(trial), ckl_trial_number(trial),
                                overfull_model(experiment).keys, &state->graph, error));
    CKL_TRY(ckl_capacity_find(state->peeler, state->placer, &state->graph, slots, experiment->stash,
                              &capacity, error));
    ckl_moments_add(&state->core_appears, capacity.core_appears);
    ckl_moments_add(&state->placement_fails, capacity.placement_fails);
    const uint32_t width = (uint32_t)((room + MOST_BINS - 1) / MOST_BINS);
    add_to_bin(tally, "core_appears", capacity.core_appears, width);
    add_to_bin(tally, "placement_fails", capacity.placement_fails, width);
    return CKL_OK;
}

static void flush(void *opened, ckl_tally *tally) {
    capacity_state *state = opened;
    ckl_tally_moments(tally, "core_appears", 0, &state->core_appears);
    ckl_tally_moments(tally, "placement_fails", 0, &state->placement_fails);
}

static void close_capacity(void *opened) {
    capacity_state *state = opened;
    ckl_graph_release(&state->graph);
    ckl_peeler_free(state->peeler);
    ckl_placer_free(state->placer);
    free(state);
}

/* A trial may end at a low load, on a few keys that share their buckets. Is the chance of that
 * known to fall as 1 / buckets? Not where some keys have one choice, or where a share of them can
 * close cycles, which make a core. If all can, early ends are common and the sample has them. */
static bool seldom_ends_early(const ckl_model *model, bool at_core) {
    const ckl_choices *choices = &model->choices;
    const bool has_few_choices =
        choices->least == 1 || (choices->least == 2 && model->slots == 1 && at_core);
    return ckl_model_has_uniform_layout(model) && !ckl_model_is_lopsided(model) &&
           !(has_few_choices && choices->most > choices->least);
}

/* Such rare ends move the mean by about a key at most, which a jump of samples / 3 allows for. */
static bool find_reach(const ckl_quantity *quantity, ckl_reach *reach) {
    const bool at_core = strcmp(quantity->name, "core_appears") == 0;
    *reach = (ckl_reach){.least = 1,
                         .most = (double)overfull_model(quantity->experiment).keys,
                         .down = seldom_ends_early(&quantity->experiment->model, at_core)
                                     ? fmax(quantity->sample.samples / 3, 1)
                                     : INFINITY,
                         .up = 1};
    return at_core || strcmp(quantity->name, "placement_fails") == 0;
}

extern const ckl_measure ckl_measure_capacity;
const ckl_measure ckl_measure_capacity = {
    .name = "capacity",
    .summary = "the numbers of keys at which a core first appears and placement first fails",
    .settle = settle,
    .bytes = bytes,
    .open = open_capacity,
    .observe = observe,
    .flush = flush,
    .close = close_capacity,
    .reach = find_reach,
};
