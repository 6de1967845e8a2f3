#include "diagnose/diagnosis.h"

#include "base/memory.h"
#include "diagnose/recognize.h"
#include "graph/layout.h"
#include "theory/exact/stash_law.h"

/* Fresh trials together have at most this many buckets and choices: about a tenth of a second. */
enum { TRIAL_BUDGET = 5000000, FEWEST_TRIALS = 8, MOST_TRIALS = 100 };

/* They are numbered from here, far from any trial that a run reaches. */
#define FIRST_FRESH_TRIAL ((uint64_t)1 << 63)

ckl_status ckl_anatomy_take(const ckl_graph *graph, uint32_t slots, ckl_anatomy *anatomy,
                            ckl_error *error) {
    ckl_peeler *peeler;
    CKL_TRY(ckl_census_take(graph, &anatomy->census, NULL, error));
    CKL_TRY(ckl_peeler_new(&peeler, error));
    const ckl_status status = ckl_core_find(peeler, graph, slots + 1, &anatomy->core, error);
    ckl_peeler_free(peeler);
    CKL_TRY(status);
    CKL_TRY(ckl_placer_new(&anatomy->placer, error));
    return ckl_placement_find(anatomy->placer, graph, slots, &anatomy->placement, error);
}

void ckl_anatomy_release(ckl_anatomy *anatomy) {
    ckl_census_release(&anatomy->census);
    ckl_placer_free(anatomy->placer);
    *anatomy = (ckl_anatomy){0};
}

bool ckl_doubts_hash(const ckl_diagnosis *diagnosis) {
    return (ckl_is_alarm(&diagnosis->identical) && !diagnosis->presumes_duplicates) ||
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

/* In a file, keys with improbably identical buckets are presumed to be duplicates, unless that
 * would make most of the keys so. */
static ckl_status test_sets(ckl_diagnosis *found, ckl_graph *spare, const ckl_graph **rest,
                            ckl_error *error) {
    const ckl_subject *subject = &found->subject;
    const ckl_graph *graph = *rest;
    if (subject->model)
        found->model = *subject->model;
    else
        CKL_TRY(ckl_recognize_model(subject->document, subject->slots,
                                    graph->keys - found->sets.repeats, &found->model, error));
    found->model.hash = NULL;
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
    } else if (found->rest_stash && model->choices.most &&
               ckl_model_edge_size(model) <= CKL_MAX_CHOICES) {
        const ckl_choices free_choices = ckl_choices_fixed(ckl_model_edge_size(model));
        CKL_TRY(ckl_predict_thresholds(&free_choices, model->slots, &limits, error));
    }
    found->is_overloaded = found->rest_stash && density > limits.placeable;
    return CKL_OK;
}

/* Counts the fresh graphs that need a stash or, failing `by_stash`, that do not peel. */
static ckl_status try_afresh(const ckl_model *model, bool by_stash, ckl_odds *odds,
                             ckl_error *error) {
    const uint64_t size = model->buckets + model->keys * ckl_model_edge_size(model);
    const uint32_t trials = (uint32_t)CKL_MIN(TRIAL_BUDGET / size, MOST_TRIALS);
    if (trials < FEWEST_TRIALS)
        return CKL_OK;
    ckl_generator *generator = NULL;
    ckl_peeler *peeler = NULL;
    ckl_placer *placer = NULL;
    ckl_graph graph = {0};
    ckl_status status;
    CKL_CHECK(ckl_generator_new(model, &generator, error));
    CKL_CHECK(by_stash ? ckl_placer_new(&placer, error) : ckl_peeler_new(&peeler, error));
    for (; odds->trials < trials; odds->trials++) {
        uint32_t stash = 0;
        ckl_core core = {0};
        CKL_CHECK(ckl_generator_graph(generator, FIRST_FRESH_TRIAL + odds->trials, model->keys,
                                      &graph, error));
        CKL_CHECK(by_stash ? ckl_stash_find(placer, &graph, model->slots, &stash, error)
                           : ckl_core_find(peeler, &graph, model->slots + 1, &core, error));
        odds->failures += stash || core.edges;
    }
    odds->is_known = true;
    odds->rate = (double)odds->failures / trials;
done:
    ckl_graph_release(&graph);
    ckl_placer_free(placer);
    ckl_peeler_free(peeler);
    ckl_generator_free(generator);
    return status;
}

static ckl_status find_cause(ckl_diagnosis *found, ckl_error *error) {
    const ckl_model *model = &found->model;
    ckl_probability tail;
    if (!found->rest_stash && !(found->rest_core && model->layout == &ckl_layout_fuse))
        found->cause = CKL_NO_FAILURE;
    else if (found->is_overloaded)
        found->cause = CKL_CAUSE_OVERLOAD;
    else if (ckl_doubts_hash(found) && !ckl_is_truly_random(found))
        found->cause = CKL_CAUSE_HASH;
    else
        found->cause = model->choices.most ? CKL_CAUSE_CHANCE : CKL_CAUSE_UNKNOWN;
    if (found->cause != CKL_CAUSE_CHANCE)
        return CKL_OK;
    if (!ckl_stash_law_applies(model) || ckl_stash_tail(model, 0, &tail, NULL) != CKL_OK)
        return try_afresh(model, found->rest_stash, &found->odds, error);
    found->odds = (ckl_odds){.is_known = true, .rate = tail.value};
    return CKL_OK;
}

static ckl_status test_rest(ckl_diagnosis *found, const ckl_graph *rest, const ckl_census *census,
                            ckl_error *error) {
    found->model.keys = rest->keys;
    CKL_TRY(ckl_test_degrees(&found->model, rest, &found->degrees, error));
    found->components = ckl_test_components(&found->model, rest, census);
    CKL_TRY(weigh_load(found, error));
    /* A truly random graph that fails was most likely picked for that, as a run's failures are. */
    if (!found->is_overloaded && !ckl_is_truly_random(found) && !ckl_doubts_hash(found))
        CKL_TRY(ckl_test_stash(&found->model, rest, found->rest_stash, &found->stash, error));
    return find_cause(found, error);
}

ckl_status ckl_diagnose(const ckl_subject *subject, ckl_diagnosis *found, ckl_error *error) {
    const ckl_graph *rest = &subject->document->graph;
    const ckl_anatomy *anatomy = subject->anatomy;
    ckl_graph spare = {0};
    ckl_anatomy of_spare = {0};
    ckl_status status;
    found->subject = *subject;
    found->has_model = subject->document->size_is_known && ckl_graph_ends(rest) > 0;
    CKL_CHECK(drop_known_duplicates(found, &spare, &rest, error));
    CKL_CHECK(ckl_repeats_of_buckets(rest, &found->sets, error));
    if (found->has_model)
        CKL_CHECK(test_sets(found, &spare, &rest, error));
    if (rest == &spare) {
        CKL_CHECK(ckl_anatomy_take(rest, subject->slots, &of_spare, error));
        anatomy = &of_spare;
    }
    found->rest_keys = rest->keys;
    found->rest_stash = anatomy->placement.stash;
    found->rest_core = anatomy->core.edges;
    found->cause = found->rest_stash ? CKL_CAUSE_UNKNOWN : CKL_NO_FAILURE;
    if (found->has_model)
        status = test_rest(found, rest, &anatomy->census, error);
done:
    ckl_anatomy_release(&of_spare);
    ckl_graph_release(&spare);
    return status;
}

void ckl_diagnosis_release(ckl_diagnosis *diagnosis) {
    ckl_repeats_release(&diagnosis->duplicates);
    ckl_repeats_release(&diagnosis->sets);
    free(diagnosis->origin);
    *diagnosis = (ckl_diagnosis){0};
}
