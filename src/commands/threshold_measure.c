#include "commands/threshold_measure.h"

#include "base/number.h"
#include "commands/sweep.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SMALLEST_SIZE = 100, DEFAULT_TRIALS = 800, TRANSITIONS = 2 };

/* Windows fill a table almost to the brim, where finding a placement is several times slower. */
#define WINDOW_SIZES "2^9,2^11,2^13,2^15"

static const double poor_fit_p_value = 0.001;

/* By ckl_transition: the capacity measure's name for it, and the threshold's. */
static const char *const moment_names[TRANSITIONS] = {"core_appears", "placement_fails"};
const char *const ckl_threshold_names[TRANSITIONS] = {"core_appears", "placeable"};

static int compare_sizes(const void *left, const void *right) {
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static ckl_status parse_sizes(const ckl_list *list, ckl_threshold_plan *plan, ckl_error *error) {
    if (list->count < CKL_FEWEST_SIZES || list->count > CKL_MOST_SIZES)
        return ckl_fail(error, CKL_INVALID,
                        "--buckets: the fit needs from %d to %d sizes, as in " CKL_THRESHOLD_SIZES,
                        CKL_FEWEST_SIZES, CKL_MOST_SIZES);
    for (; plan->size_count < list->count; plan->size_count++)
        CKL_TRY(ckl_parse_count("buckets", list->items[plan->size_count], SMALLEST_SIZE,
                                CKL_MAX_BUCKETS, &plan->sizes[plan->size_count], error));
    qsort(plan->sizes, plan->size_count, sizeof *plan->sizes, compare_sizes);
    for (size_t i = 1; i < plan->size_count; i++)
        if (plan->sizes[i] == plan->sizes[i - 1])
            return ckl_fail(error, CKL_INVALID, "--buckets: give %" PRIu64 " only once",
                            plan->sizes[i]);
    return CKL_OK;
}

ckl_status ckl_threshold_plan_read(ckl_call *call, ckl_threshold_plan *plan, ckl_error *error) {
    plan->call = call;
    plan->layout = ckl_call_text(call, "model");
    plan->database = ckl_call_database(call);
    plan->seed = CKL_DEFAULT_SEED;
    CKL_TRY(ckl_call_count(call, "seed", 0, UINT64_MAX, &plan->seed, error));
    CKL_TRY(ckl_call_threads(call, &plan->threads, error));
    CKL_TRY(ckl_call_count(call, "trials", CKL_FEWEST_TRIALS, UINT32_MAX, &plan->trials, error));
    ckl_list sizes = {0};
    ckl_status status = ckl_list_read(
        call, "buckets", ckl_call_has(call, "window") ? WINDOW_SIZES : CKL_THRESHOLD_SIZES, &sizes,
        error);
    if (status == CKL_OK)
        status = parse_sizes(&sizes, plan, error);
    ckl_list_release(&sizes);
    return status;
}

/* Graphs of one seed and different sizes are made of the same random words. The fit needs its
 * sizes independent, so each adds itself to the seed. */
static ckl_status build_experiment(const ckl_threshold_plan *plan, const ckl_scheme *scheme,
                                   uint64_t buckets, ckl_experiment *experiment, ckl_error *error) {
    char law[CKL_CHOICES_TEXT], recipe[CKL_RECIPE_TEXT] = "";
    const ckl_layout *layout = NULL;
    if (plan->layout) {
        CKL_TRY(ckl_layout_find(plan->layout, &layout, error));
        if (!ckl_model_has_uniform_layout(&(ckl_model){.layout = layout}) &&
            layout != &ckl_layout_window)
            return ckl_fail(error, CKL_INVALID,
                            "--model %s has no one threshold to measure: use partite, directed, "
                            "distinct or window",
                            layout->name);
        ckl_append(recipe, sizeof recipe, "model=%s ", layout->name);
    }
    if (scheme->window)
        ckl_append(recipe, sizeof recipe, "window=%u ", scheme->window);
    ckl_choices_format(&scheme->choices, law);
    ckl_append(recipe, sizeof recipe,
               "choices=%s slots=%u buckets=%" PRIu64 " load=1 seed=%" PRIu64, law,
               ckl_scheme_core_slots(scheme), buckets, plan->seed + buckets);
    ckl_model model;
    CKL_TRY(ckl_model_from_recipe(recipe, NULL, &model, error));
    return ckl_experiment_build(&model, "capacity", "", 0, experiment, error);
}

ckl_status ckl_threshold_plan_check(const ckl_threshold_plan *plan, const ckl_scheme *scheme,
                                    ckl_error *error) {
    const ckl_choices *choices = &scheme->choices;
    if (choices->least < 2)
        return ckl_fail(error, CKL_INVALID,
                        "--measure needs --choices of 2 or more: with one-choice keys both "
                        "thresholds are 0");
    const uint64_t largest = plan->sizes[plan->size_count - 1];
    const uint64_t most = (CKL_MAX_ENDS / choices->most / CKL_MAX(scheme->window, 1) - 1) /
                          ckl_scheme_core_slots(scheme);
    if (largest > most)
        return ckl_fail(error, CKL_INVALID,
                        "--buckets: a full table of these choices and slots may have at most "
                        "%" PRIu64,
                        most);
    ckl_experiment experiment;
    return build_experiment(plan, scheme, largest, &experiment, error);
}

/* The largest size says most about the limit and the small ones about the shift, so a size a
 * quarter as large gets half the work. */
static uint64_t trials_of(const ckl_threshold_plan *plan, const ckl_model *model) {
    const uint64_t trials =
        plan->trials ? plan->trials
                     : CKL_MAX(DEFAULT_TRIALS / model->slots, (uint32_t)CKL_FEWEST_TRIALS);
    const double largest = (double)plan->sizes[plan->size_count - 1];
    return (uint64_t)((double)trials * sqrt(largest / (double)model->buckets));
}

static ckl_status read_sample(ckl_store *store, int64_t run, const char *quantity,
                              ckl_size_sample *sample, ckl_error *error) {
    json_t *rows;
    CKL_TRY(ckl_store_query_with(
        store,
        "SELECT samples, mean, variance FROM moments WHERE run_id = :run AND quantity = :quantity",
        json_pack("{sI ss}", "run", (json_int_t)run, "quantity", quantity), &rows, error));
    const json_t *row = json_array_get(rows, 0);
    sample->trials = json_number_value(json_object_get(row, "samples"));
    sample->mean = json_number_value(json_object_get(row, "mean"));
    sample->variance = json_number_value(json_object_get(row, "variance"));
    json_decref(rows);
    return CKL_OK;
}

/* Fills samples[transition][index], and appends the size's row, even if it is cancelled. */
static ckl_status measure_size(ckl_threshold_plan *plan, const ckl_experiment *experiment,
                               ckl_size_sample samples[][CKL_MOST_SIZES], size_t index,
                               size_t transitions, json_t **result, ckl_error *error) {
    const uint64_t buckets = experiment->model.buckets;
    const ckl_run_request goal = {.trials = trials_of(plan, &experiment->model),
                                  .threads = plan->threads,
                                  .runner = plan->call->runner};
    int64_t run = 0;
    const ckl_status status = ckl_store_execute(plan->store, experiment, &goal, &run, error);
    if (status != CKL_OK && (status != CKL_CANCELLED || !run))
        return status;
    for (size_t which = 0; which < transitions; which++)
        CKL_TRY(read_sample(plan->store, run, moment_names[which], &samples[which][index], error));
    json_t *row =
        json_pack("{sI so}", "run_id", (json_int_t)run, "buckets", ckl_json_count(buckets));
    for (size_t which = 0; which < transitions; which++) {
        ckl_size_sample *sample = &samples[which][index];
        char error_name[48];
        sample->buckets = (double)buckets;
        const double mean = sample->trials > 0 ? sample->mean / sample->buckets : NAN;
        snprintf(error_name, sizeof error_name, "%s_standard_error", moment_names[which]);
        ckl_json_put_count(&row, "trials", (uint64_t)sample->trials);
        ckl_json_put(&row, moment_names[which], ckl_json_real(mean));
        ckl_json_put(&row, error_name,
                     ckl_json_real(sample->trials > 1 ? ckl_standard_error(sample) : NAN));
    }
    ckl_json_put_item(result, "sizes", row);
    return status;
}

static ckl_status add_estimate(const ckl_size_sample *samples, size_t count, ckl_shift_law law,
                               const char *name, double theory, json_t **result, ckl_error *error) {
    ckl_extrapolation fit = {NAN, {NAN, NAN}, NAN, NAN};
    if (law.terms > 0)
        CKL_TRY(ckl_extrapolate(samples, count, law, &fit, error));
    else
        ckl_json_note(result,
                      "%s has no estimate: two-choice keys close short cycles at any load, long "
                      "before the core is large.",
                      name);
    if (fit.fit_p_value < poor_fit_p_value)
        ckl_json_note(result,
                      "For %s the sizes do not follow the fitted law, so do not trust its "
                      "interval. Try larger --buckets.",
                      name);
    ckl_json_put_item(result, "measured",
                      json_pack("{ss so so so so so so so}", "threshold", name, "estimate",
                                ckl_json_real(fit.estimate), "lower",
                                ckl_json_real(fit.interval.lower), "upper",
                                ckl_json_real(fit.interval.upper), "theory", ckl_json_real(theory),
                                "shift", ckl_json_real(fit.shift), "shift_exponent",
                                ckl_json_real(law.terms ? law.exponent[0] : NAN), "fit_p_value",
                                ckl_json_real(fit.fit_p_value)));
    return CKL_OK;
}

/* In windows, placement ends as it does with many choices. */
static ckl_shift_law shift_law(const ckl_scheme *scheme, ckl_transition transition,
                               double threshold) {
    const ckl_choices many = ckl_choices_fixed(CKL_MAX_CHOICES);
    const bool is_wide = scheme->window > 1 && transition == CKL_PLACEMENT_FAILS;
    return ckl_shift_law_of(transition, is_wide ? &many : &scheme->choices,
                            ckl_scheme_core_slots(scheme), threshold);
}

ckl_status ckl_threshold_measure(ckl_threshold_plan *plan, const ckl_scheme *scheme,
                                 const ckl_thresholds *theory, json_t **result, ckl_error *error) {
    if (!plan->store)
        CKL_TRY(ckl_store_open(plan->database, CKL_STORE_WRITE, &plan->call->hooks, &plan->store,
                               error));
    ckl_json_put(result, "measured", json_array());
    ckl_json_put(result, "sizes", json_array());
    /* Another core is measured in a table of other slots, whose placement was not asked about. */
    const size_t transitions = ckl_scheme_core_slots(scheme) == scheme->slots ? TRANSITIONS : 1;
    ckl_size_sample samples[TRANSITIONS][CKL_MOST_SIZES];
    for (size_t i = 0; i < plan->size_count; i++) {
        ckl_experiment experiment;
        CKL_TRY(build_experiment(plan, scheme, plan->sizes[i], &experiment, error));
        CKL_TRY(measure_size(plan, &experiment, samples, i, transitions, result, error));
    }
    const double predicted[TRANSITIONS] = {theory->core_appears, theory->placeable};
    for (unsigned which = 0; which < transitions; which++)
        CKL_TRY(add_estimate(samples[which], plan->size_count,
                             shift_law(scheme, (ckl_transition)which, predicted[which]),
                             ckl_threshold_names[which], predicted[which], result, error));
    return CKL_OK;
}
