#include "measure/measure.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

extern const ckl_measure ckl_measure_components, ckl_measure_stash, ckl_measure_cores,
    ckl_measure_xorsat, ckl_measure_capacity, ckl_measure_insert, ckl_measure_selfless,
    ckl_measure_peel;

/* A run's identity lists its measures in this order, so new ones go at the end. `components` comes
 * before `stash` because a census gives the stash for nothing. */
const ckl_measure *const ckl_measures[] = {
    &ckl_measure_components, &ckl_measure_stash,    &ckl_measure_cores,
    &ckl_measure_xorsat,     &ckl_measure_capacity, &ckl_measure_insert,
    &ckl_measure_selfless,   &ckl_measure_peel,     NULL};

const char *ckl_measure_of_goal(ckl_goal goal) {
    const ckl_measure *const measures[CKL_GOAL_COUNT] = {&ckl_measure_stash, &ckl_measure_peel,
                                                         &ckl_measure_xorsat};
    return measures[goal]->name;
}

static const char *goal_word(char words[CKL_OPTIONS_TEXT]) {
    ckl_options options = {0};
    ckl_options_parse(words, &options, NULL); /* a measure refuses what is wrong with its own */
    return ckl_option_peek(&options, "goal");
}

ckl_goal ckl_experiment_goal(const ckl_experiment *experiment) {
    char words[CKL_OPTIONS_TEXT];
    return ckl_goal_named(goal_word(memcpy(words, experiment->options, sizeof words)));
}

bool ckl_experiment_counts_failures(const ckl_experiment *experiment) {
    return ckl_list_holds(experiment->measures,
                          ckl_measure_of_goal(ckl_experiment_goal(experiment)));
}

size_t ckl_experiment_measures(const ckl_experiment *experiment,
                               const ckl_measure *measures[CKL_MOST_MEASURES]) {
    size_t count = 0;
    for (size_t i = 0; ckl_measures[i]; i++)
        if (ckl_list_holds(experiment->measures, ckl_measures[i]->name))
            measures[count++] = ckl_measures[i];
    return count;
}

static ckl_status check_names(const char *list, ckl_error *error) {
    char known[CKL_MEASURES_TEXT] = "";
    for (size_t i = 0; ckl_measures[i]; i++)
        ckl_append(known, sizeof known, "%s%s", i ? "," : "", ckl_measures[i]->name);
    for (const char *item = list;; item++) {
        char name[64];
        const size_t length = strcspn(item, ",");
        snprintf(name, sizeof name, "%.*s", (int)CKL_MIN(length, sizeof name), item);
        if (!ckl_list_holds(known, name))
            return ckl_fail(error, CKL_INVALID, "--measure '%s': use any of %s", name, known);
        item += length;
        if (!*item)
            return CKL_OK;
    }
}

/* The measures of the list and that of a goal other than placement, once each and in order. */
static void name_measures(const char *list, ckl_goal goal, char names[CKL_MEASURES_TEXT]) {
    for (size_t i = 0; ckl_measures[i]; i++) {
        const char *name = ckl_measures[i]->name;
        const bool is_goal = goal != CKL_GOAL_PLACE && strcmp(name, ckl_measure_of_goal(goal)) == 0;
        if (is_goal || ckl_list_holds(list, name))
            ckl_append(names, CKL_MEASURES_TEXT, "%s%s", *names ? "," : "", name);
    }
}

ckl_status ckl_experiment_build(const ckl_model *model, const char *measures, const char *options,
                                uint32_t stash, ckl_experiment *experiment, ckl_error *error) {
    CKL_TRY(check_names(measures, error));
    CKL_TRY(ckl_model_check_size(model, error));
    ckl_experiment given = {.model = *model, .stash = stash};
    if (snprintf(given.options, sizeof given.options, "%s", options) >= CKL_OPTIONS_TEXT)
        return ckl_fail(error, CKL_INVALID, "the measures' flags are too long: '%.60s...'",
                        options);
    const ckl_goal goal = ckl_experiment_goal(&given);
    CKL_TRY(ckl_goal_check_slots(goal, model->slots, error));
    name_measures(measures, goal, given.measures);
    const ckl_measure *picked[CKL_MOST_MEASURES];
    const size_t count = ckl_experiment_measures(&given, picked);
    *experiment = given;
    memset(experiment->options, 0, sizeof experiment->options);
    if (goal != CKL_GOAL_PLACE)
        ckl_measure_option_add(experiment->options, "goal", ckl_goal_names[goal]);
    for (size_t i = 0; i < count; i++)
        if (picked[i]->settle)
            CKL_TRY(picked[i]->settle(&given, experiment->options, error));
    return CKL_OK;
}

ckl_status ckl_experiment_of_goal(const ckl_model *model, ckl_goal goal, uint32_t stash,
                                  ckl_experiment *experiment, ckl_error *error) {
    char options[CKL_OPTIONS_TEXT] = "";
    ckl_measure_option_add(options, "goal", ckl_goal_names[goal]);
    return ckl_experiment_build(model, ckl_measure_of_goal(goal), options, stash, experiment,
                                error);
}

/* Only `components` and `stash` can do without the whole graph, and they then share one forest. */
double ckl_experiment_bytes(const ckl_experiment *experiment) {
    const ckl_measure *measures[CKL_MOST_MEASURES];
    const size_t count = ckl_experiment_measures(experiment, measures);
    double bytes = 0;
    bool streams = count > 0 && ckl_model_is_two_choice_one_slot(&experiment->model);
    for (size_t i = 0; i < count; i++) {
        bytes += measures[i]->bytes(experiment);
        streams &= measures[i] == &ckl_measure_components || measures[i] == &ckl_measure_stash;
    }
    return streams ? measures[0]->bytes(experiment)
                   : bytes + ckl_model_graph_bytes(&experiment->model);
}

bool ckl_experiment_never_varies(const ckl_experiment *experiment) {
    const ckl_measure *measures[CKL_MOST_MEASURES];
    bool varies = !ckl_model_has_one_graph(&experiment->model);
    for (size_t i = 0, count = ckl_experiment_measures(experiment, measures); i < count; i++)
        varies |= measures[i]->draws_more;
    return !varies;
}

static bool find_reach(const ckl_quantity *quantity, ckl_reach *reach) {
    for (size_t i = 0; ckl_measures[i]; i++)
        if (ckl_measures[i]->reach && ckl_measures[i]->reach(quantity, reach))
            return true;
    return false;
}

ckl_interval ckl_quantity_interval(const ckl_quantity *quantity) {
    const ckl_model *model = &quantity->experiment->model;
    const bool has_one_graph = ckl_model_has_one_graph(model);
    ckl_reach reach;
    if ((has_one_graph && quantity->sample.variance == 0) || !find_reach(quantity, &reach))
        return CKL_NO_INTERVAL;
    /* Once in a while, a simple function ruins a whole graph of keys that have a pattern. */
    if (!has_one_graph && !ckl_model_mixes_well(model))
        reach.down = reach.up = INFINITY;
    return ckl_mean_interval(quantity->sample, reach);
}

ckl_interval ckl_event_interval(const ckl_model *model, uint64_t events, uint64_t trials) {
    if (ckl_model_has_one_graph(model) && trials > 0 && (events == 0 || events == trials))
        return ckl_rate_interval(events > 0, 1, CKL_CONFIDENCE);
    return ckl_rate_interval(events, trials, CKL_CONFIDENCE);
}
