#include "diagnose/diagnosis.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "measure/measure.h"
#include "theory/peeling.h"

/* Fresh trials together have at most TRIAL_BUDGET buckets and choices, which takes about a tenth
 * of a second. Solving is dearer by SOLVING_FACTOR. */
enum { TRIAL_BUDGET = 5000000, SOLVING_FACTOR = 10, FEWEST_TRIALS = 8, MOST_TRIALS = 100 };

/* Fresh trials are numbered from here, far from any trial that a run reaches. */
#define FIRST_FRESH_TRIAL ((uint64_t)1 << 63)

/* The time allowed for an exact chance of peeling. */
#define EXACT_SECONDS 0.15

ckl_status ckl_dissection_take(const ckl_graph *graph, uint32_t slots, ckl_goal goal,
                               ckl_dissection *anatomy, ckl_error *error) {
    ckl_peeler *peeler;
    CKL_TRY(ckl_census_take(graph, &anatomy->census, NULL, error));
    CKL_TRY(ckl_peeler_new(&peeler, error));
    const ckl_status status = ckl_core_find(peeler, graph, slots + 1, &anatomy->core, error);
    ckl_peeler_free(peeler);
    CKL_TRY(status);
    if (goal == CKL_GOAL_SOLVE)
        CKL_TRY(ckl_xor_find_dependent(graph, &anatomy->rows, error));
    CKL_TRY(ckl_placer_new(&anatomy->placer, error));
    return ckl_placement_find(anatomy->placer, graph, slots, &anatomy->placement, error);
}

void ckl_dissection_release(ckl_dissection *anatomy) {
    ckl_census_release(&anatomy->census);
    ckl_placer_free(anatomy->placer);
    ckl_xor_release(&anatomy->rows);
    *anatomy = (ckl_dissection){0};
}

bool ckl_doubts_hash(const ckl_diagnosis *diagnosis) {
    return diagnosis->relation.kind ||
           (ckl_is_alarm(&diagnosis->identical) && !diagnosis->presumes_duplicates) ||
           ckl_is_alarm(&diagnosis->degrees) || ckl_is_alarm(&diagnosis->components) ||
           ckl_is_alarm(&diagnosis->stash);
}

/* Points `rest` at `spare` if there are duplicates to drop. */
static ckl_status drop_known_duplicates(ckl_diagnosis *found, ckl_graph *spare,
                                        const ckl_graph **rest, ckl_error *error) {
    const ckl_graph *graph = *rest;
    const ckl_key_list *list = found->subject.model ? found->subject.model->key_source.list : NULL;
    if (list)
        CKL_TRY(ckl_repeats_of_values(list->values, graph->keys, &found->duplicates, error));
    if (!found->duplicates.repeats)
        return CKL_OK;
    found->origin = ckl_alloc(graph->keys, sizeof *found->origin);
    if (!found->origin)
        return ckl_no_memory(error);
    *rest = spare;
    return ckl_repeats_drop(&found->duplicates, 2, graph, spare, found->origin, error);
}

static ckl_status find_model(ckl_diagnosis *found, const ckl_graph *graph, ckl_error *error) {
    const ckl_subject *subject = &found->subject;
    const uint32_t different = graph->keys - found->sets.repeats;
    if (subject->model) {
        found->model = *subject->model;
        found->model.hash = NULL;
        return CKL_OK;
    }
    CKL_TRY(
        ckl_recognize_model(subject->document, subject->slots, different, &found->model, error));
    found->oddity = ckl_find_oddity(subject->document, &found->model, different);
    if (subject->document->is_structure)
        return CKL_OK;
    CKL_TRY(ckl_find_relation(graph, &found->model, &found->sets, &found->relation, error));
    /* Without a size this may be any network, and in those some edges run both ways. */
    if (!found->has_model && !ckl_relation_is_widespread(&found->relation, graph))
        found->relation = (ckl_relation){0};
    return CKL_OK;
}

/* In a file, keys with improbably identical buckets are presumed to be duplicates, unless that
 * would make most of the keys so. */
static ckl_status test_sets(ckl_diagnosis *found, ckl_graph *spare, const ckl_graph **rest,
                            ckl_error *error) {
    const ckl_subject *subject = &found->subject;
    const ckl_graph *graph = *rest;
    CKL_TRY(ckl_test_identical_buckets(&found->model, graph, &found->sets, &found->identical,
                                       &found->suspect, error));
    if (subject->model || !ckl_is_alarm(&found->identical))
        return CKL_OK;
    CKL_TRY(ckl_repeats_drop(&found->sets, found->suspect, graph, spare, NULL, error));
    found->presumes_duplicates = spare->keys >= graph->keys - spare->keys;
    if (found->presumes_duplicates)
        *rest = spare;
    return CKL_OK;
}

/* The other layouts have no threshold here. They only restrict where a key's buckets lie, so they
 * are overloaded wherever as many freely chosen buckets would be. */
static ckl_status weigh_load(ckl_diagnosis *found, ckl_error *error) {
    const ckl_model *model = &found->model;
    const double density = (double)model->keys / (double)model->buckets;
    ckl_thresholds limits = {.placeable = model->slots};
    found->has_thresholds = model->choices.most && ckl_model_has_uniform_layout(model);
    if (found->has_thresholds) {
        CKL_TRY(ckl_model_thresholds(model, &found->thresholds, error));
        limits = found->thresholds;
    } else if (ckl_rest_shortfall(found, found->subject.goal) && model->choices.most &&
               ckl_model_edge_size(model) <= CKL_MAX_CHOICES) {
        const ckl_choices free_choices = ckl_choices_fixed(ckl_model_edge_size(model));
        CKL_TRY(ckl_predict_thresholds(&free_choices, model->slots, &limits, error));
    }
    const ckl_goal goal = found->subject.goal;
    const bool by_core = goal == CKL_GOAL_PEEL && found->has_thresholds;
    found->is_overloaded = ckl_rest_shortfall(found, goal) &&
                           density > (by_core ? limits.core_appears : limits.placeable);
    return CKL_OK;
}

/* Counts the fresh graphs that miss the goal, as a run would. */
static ckl_status try_afresh(const ckl_model *model, ckl_goal goal, ckl_odds *odds,
                             ckl_error *error) {
    const uint64_t size = (model->buckets + model->keys * ckl_model_edge_size(model)) *
                          (goal == CKL_GOAL_SOLVE ? SOLVING_FACTOR : 1);
    const uint32_t trials = (uint32_t)CKL_MIN(TRIAL_BUDGET / size, MOST_TRIALS);
    if (trials < FEWEST_TRIALS)
        return CKL_OK;
    const ckl_measure *measures[CKL_MOST_MEASURES];
    ckl_experiment experiment;
    CKL_TRY(ckl_experiment_of_goal(model, goal, 0, &experiment, error));
    ckl_experiment_measures(&experiment, measures);
    ckl_trial *trial = NULL;
    ckl_tally tally = {0};
    void *state = NULL;
    ckl_status status;
    CKL_CHECK(ckl_trial_new(model, &trial, error));
    CKL_CHECK(measures[0]->open(&experiment, &state, error));
    for (uint32_t i = 0; i < trials; i++) {
        ckl_trial_begin(trial, FIRST_FRESH_TRIAL + i);
        CKL_CHECK(measures[0]->observe(state, trial, &tally, error));
    }
    CKL_CHECK(ckl_tally_status(&tally, error));
    *odds = (ckl_odds){true, (double)tally.failed_trials / trials, trials,
                       (uint32_t)tally.failed_trials};
done:
    if (state)
        measures[0]->close(state);
    ckl_tally_release(&tally);
    ckl_trial_free(trial);
    return status;
}

static ckl_status find_exact_odds(const ckl_model *model, ckl_goal goal, ckl_odds *odds,
                                  ckl_error *error) {
    ckl_probability chance = {0};
    if (goal == CKL_GOAL_PLACE && ckl_stash_law_applies(model)) {
        odds->is_known = ckl_stash_tail(model, 0, &chance, NULL) == CKL_OK;
    } else if (goal == CKL_GOAL_PEEL && ckl_model_has_uniform_layout(model)) {
        ckl_peeling found;
        CKL_TRY(ckl_peeling_failure(model, (ckl_peeling_effort){.seconds = EXACT_SECONDS}, &found,
                                    error));
        odds->is_known = found.is_exact;
        chance = found.chance;
    }
    odds->rate = chance.value;
    return CKL_OK;
}

static ckl_status weigh_chance(ckl_diagnosis *found, ckl_error *error) {
    const ckl_model *model = &found->model;
    if (found->explained == CKL_GOAL_PLACE && !found->rest_stash &&
        model->layout == &ckl_layout_fuse)
        found->explained = CKL_GOAL_PEEL;
    const bool blames_hash = ckl_doubts_hash(found) && !ckl_is_truly_random(found);
    found->fails_by_chance = ckl_rest_shortfall(found, found->explained) && !found->is_overloaded &&
                             !blames_hash && model->choices.most;
    if (!found->fails_by_chance)
        return CKL_OK;
    CKL_TRY(find_exact_odds(model, found->explained, &found->odds, error));
    return found->odds.is_known ? CKL_OK : try_afresh(model, found->explained, &found->odds, error);
}

/* Bands belong to no known layout. Other oddities matter only where the tests would blame the hash.
 * Degrees that are too even are the mark of a regular code, and do a table no harm. */
static bool has_unknown_layout(const ckl_diagnosis *found) {
    const ckl_oddity *oddity = &found->oddity;
    const bool is_regular = !found->subject.model && ckl_is_too_even(&found->degrees) &&
                            !ckl_is_alarm(&found->identical);
    const bool is_odd = oddity->most || oddity->is_structure || is_regular;
    return !found->relation.kind && (oddity->band || (is_odd && ckl_doubts_hash(found)));
}

static ckl_status test_rest(ckl_diagnosis *found, const ckl_graph *rest, const ckl_census *census,
                            ckl_error *error) {
    found->model.keys = rest->keys;
    if (!found->relation.kind) {
        CKL_TRY(ckl_test_degrees(&found->model, rest, &found->degrees, error));
        found->components = ckl_test_components(&found->model, rest, census);
    }
    CKL_TRY(weigh_load(found, error));
    /* A truly random graph that fails was most likely picked for that, as a run's failures are. */
    if (!found->is_overloaded && !ckl_is_truly_random(found) && !ckl_doubts_hash(found))
        CKL_TRY(ckl_test_stash(&found->model, rest, found->rest_stash, &found->stash, error));
    found->has_unknown_layout = has_unknown_layout(found);
    return found->has_unknown_layout ? CKL_OK : weigh_chance(found, error);
}

static void take_rest(ckl_diagnosis *found, const ckl_graph *rest, const ckl_dissection *anatomy) {
    const ckl_goal goal = found->subject.goal;
    found->rest_keys = rest->keys;
    found->rest_stash = anatomy->placement.stash;
    found->rest_core = anatomy->core.edges;
    found->rest_unpeeled = found->rest_core + ckl_graph_bare_keys(rest);
    found->rest_deficiency = goal == CKL_GOAL_SOLVE ? rest->keys - anatomy->rows.rank : 0;
    found->explained = goal;
}

/* What was measured against a layout that the rows do not have is no evidence. */
static void withdraw_model(ckl_diagnosis *found) {
    found->has_model = found->presumes_duplicates = false;
    found->has_thresholds = found->is_overloaded = false;
    found->identical = found->components = found->stash = (ckl_surprise){0};
    take_rest(found, &found->subject.document->graph, found->subject.anatomy);
}

ckl_status ckl_diagnose(const ckl_subject *subject, ckl_diagnosis *found, ckl_error *error) {
    const ckl_graph *rest = &subject->document->graph;
    const ckl_dissection *anatomy = subject->anatomy;
    ckl_graph spare = {0};
    ckl_dissection of_spare = {0};
    ckl_status status;
    found->subject = *subject;
    found->has_model = subject->document->size_is_known && ckl_graph_ends(rest) > 0;
    CKL_CHECK(drop_known_duplicates(found, &spare, &rest, error));
    CKL_CHECK(ckl_repeats_of_buckets(rest, &found->sets, error));
    if (ckl_graph_ends(rest) > 0)
        CKL_CHECK(find_model(found, rest, error));
    if (found->has_model && !found->relation.kind)
        CKL_CHECK(test_sets(found, &spare, &rest, error));
    if (rest == &spare) {
        CKL_CHECK(ckl_dissection_take(rest, subject->slots, subject->goal, &of_spare, error));
        anatomy = &of_spare;
    }
    take_rest(found, rest, anatomy);
    if (found->has_model)
        CKL_CHECK(test_rest(found, rest, &anatomy->census, error));
    if (found->has_unknown_layout)
        withdraw_model(found);
done:
    ckl_dissection_release(&of_spare);
    ckl_graph_release(&spare);
    return status;
}

void ckl_diagnosis_release(ckl_diagnosis *diagnosis) {
    ckl_repeats_release(&diagnosis->duplicates);
    ckl_repeats_release(&diagnosis->sets);
    free(diagnosis->origin);
    *diagnosis = (ckl_diagnosis){0};
}
