/* What theory says at one point of a line. Any failure but a want of memory leaves a gap. */
#include "report/plot_parts.h"

#include "rare/estimate.h"
#include "theory/asymptotic/giant.h"
#include "theory/asymptotic/limits.h"
#include "theory/asymptotic/threshold.h"
#include "theory/peeling.h"

#include <math.h>
#include <string.h>

/* The exact law's cost grows as the fourth power of the stash. */
enum { MOST_EXACT_STASH = 12 };

static bool has_exact_tail(const ckl_plot_case *at) {
    return ckl_stash_law_applies(&at->model) && at->allowed_stash <= MOST_EXACT_STASH;
}

/* A line needs less precision than a figure in print. */
#define ESTIMATE_WORK_KEYS 0x1p19
enum { MOST_ESTIMATE_TRIALS = 256 };

static ckl_status estimate_between(const ckl_plot_case *at, const ckl_bounds *bounds,
                                   double lines[CKL_LINE_KINDS]) {
    const ckl_estimate_request request = {
        .model = at->model,
        .stash = at->allowed_stash,
        .trials = ckl_estimate_trials(&at->model, ESTIMATE_WORK_KEYS, MOST_ESTIMATE_TRIALS),
        .confidence = CKL_CONFIDENCE,
        .threads = at->threads,
        .bounds = bounds,
        .is_unasked = true};
    ckl_estimate estimate;
    if (!ckl_bounds_leave_gap(bounds) || !ckl_estimate_is_quick(&at->model))
        return CKL_OK;
    const ckl_status status = ckl_estimate_failure(&request, &estimate, NULL);
    if (status != CKL_OK)
        return ckl_estimate_is_lacking(status) ? CKL_OK : status;
    lines[CKL_LINE_ESTIMATE] = exp2(estimate.log2_estimate);
    lines[CKL_LINE_ESTIMATE_UPPER] = exp2(estimate.log2_upper);
    lines[CKL_LINE_ESTIMATE_LOWER] = exp2(estimate.log2_lower);
    return CKL_OK;
}

/* What the law of peeling may cost at one point of a line. */
#define PEELING_SECONDS 0.08

/* The cost is judged at the full table, so that a line keeps one method at all its loads. */
static bool has_quick_law(const ckl_model *model) {
    ckl_model full = *model;
    full.keys = full.buckets;
    return ckl_peeling_law_seconds(&full) <= PEELING_SECONDS;
}

/* Bounds within a thousandth of each other are one line to the eye. */
static bool has_one_value(const ckl_peeling *found, double *chance) {
    *chance = found->is_exact ? found->chance.value : found->bounds.lower;
    return found->is_exact || found->bounds.upper < 1.001 * *chance;
}

/* The exact chance that the run has stored, if there is one. */
static bool recall_peeling(const ckl_plot_case *at, ckl_peeling *found) {
    const double stored = ckl_row_number(at->run, "exact_not_peeling");
    const ckl_probability chance = {stored, log2(stored)};
    *found = (ckl_peeling){ckl_bounds_of_exact(chance), .is_exact = true, .chance = chance,
                           .log2_small_sets = -INFINITY};
    found->bounds.says_nothing = stored > 1 - CKL_PEELING_ERROR;
    return stored > 0;
}

static ckl_status line_of_not_peeling(const ckl_plot_case *at, bool with_bounds,
                                      double lines[CKL_LINE_KINDS]) {
    ckl_peeling found;
    ckl_probability law;
    double chance;
    const bool has_law = has_quick_law(&at->model);
    const ckl_peeling_effort effort = {has_law || with_bounds ? 2 * PEELING_SECONDS : 0,
                                       .only_exact = has_law};
    if (effort.seconds == 0 || !recall_peeling(at, &found))
        CKL_TRY(ckl_peeling_failure(&at->model, effort, &found, NULL));
    if (has_law && has_one_value(&found, &chance)) {
        lines[CKL_LINE_EXACT] = chance;
        return CKL_OK;
    }
    if (with_bounds) {
        lines[CKL_LINE_LOWER] = found.bounds.lower;
        lines[CKL_LINE_UPPER] = found.bounds.says_nothing ? NAN : found.bounds.upper;
    }
    CKL_TRY(ckl_peeling_scaling_law(&at->model, &found, &law, NULL));
    lines[CKL_LINE_SCALING] = law.value;
    return CKL_OK;
}

ckl_status ckl_line_of_peeling(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    const ckl_status status = line_of_not_peeling(at, false, lines);
    lines[CKL_LINE_EXACT] = 1 - lines[CKL_LINE_EXACT];
    lines[CKL_LINE_SCALING] = 1 - lines[CKL_LINE_SCALING];
    return status;
}

ckl_status ckl_line_of_failure(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_probability tail;
    ckl_bounds bounds;
    if (at->goal != CKL_GOAL_PLACE)
        return at->goal == CKL_GOAL_PEEL ? line_of_not_peeling(at, true, lines) : CKL_OK;
    if (has_exact_tail(at)) {
        CKL_TRY(ckl_stash_tail(&at->model, at->allowed_stash, &tail, NULL));
        lines[CKL_LINE_EXACT] = tail.value;
        return CKL_OK;
    }
    CKL_TRY(ckl_failure_bounds(&at->model, at->allowed_stash, CKL_BOUNDS_QUICK, &bounds, NULL));
    lines[CKL_LINE_LOWER] = bounds.lower;
    lines[CKL_LINE_UPPER] = bounds.says_nothing ? NAN : bounds.upper;
    return estimate_between(at, &bounds, lines);
}

static ckl_status line_of_scaled_placement(const ckl_model *model, uint64_t stash,
                                           double lines[CKL_LINE_KINDS]) {
    ckl_window window;
    CKL_TRY(ckl_model_window(model, CKL_PLACEMENT_FAILS, stash, &window, NULL));
    lines[CKL_LINE_SCALING] = 1 - ckl_window_chance(&window, (double)model->keys);
    return CKL_OK;
}

/* With more choices a system ends where placement does, to within a few keys. With two, each of a
 * Poisson number of cycles contradicts itself half the time. */
ckl_status ckl_line_of_xorsat(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    if (at->model.choices.least > 2)
        return line_of_scaled_placement(&at->model, 0, lines);
    if (!ckl_stash_law_applies(&at->model))
        return CKL_OK;
    ckl_limits limits = {.cycles.unicyclic.mean = at->model.keys ? INFINITY : 0};
    if (ckl_limits_apply(&at->model))
        CKL_TRY(ckl_predict_limits(&at->model, &limits, NULL));
    lines[CKL_LINE_LIMIT] = exp(-limits.cycles.unicyclic.mean / 2);
    return CKL_OK;
}

ckl_status ckl_line_of_placement(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    if (!ckl_stash_law_applies(&at->model))
        return line_of_scaled_placement(&at->model, at->allowed_stash, lines);
    if (!has_exact_tail(at))
        return CKL_OK;
    ckl_probability tail;
    CKL_TRY(ckl_stash_tail(&at->model, at->allowed_stash, &tail, NULL));
    lines[CKL_LINE_EXACT] = 1 - tail.value;
    return CKL_OK;
}

ckl_status ckl_line_of_core(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_core_limit core;
    CKL_TRY(ckl_model_core(&at->model, at->core, &core, NULL));
    lines[CKL_LINE_LIMIT] = core.vertices / (double)at->model.buckets;
    return CKL_OK;
}

ckl_status ckl_line_of_giant(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    lines[CKL_LINE_LIMIT] = ckl_predict_giant(&at->model).largest / (double)at->model.buckets;
    return CKL_OK;
}

ckl_status ckl_load_of_giant(const ckl_plot_case *at, double *load) {
    *load = ckl_predict_giant(&at->model).appears / at->model.slots;
    return CKL_OK;
}

ckl_status ckl_line_of_thresholds(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_thresholds found;
    CKL_TRY(ckl_model_thresholds(&at->model, &found, NULL));
    lines[CKL_LINE_LIMIT] =
        strcmp(at->variant, "placeable") == 0 ? found.placeable : found.core_appears;
    return CKL_OK;
}

/* The bound is for the papers' own insertion. */
ckl_status ckl_line_of_insert_cost(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_limits limits;
    if (strcmp(at->variant, "classic") != 0)
        return CKL_OK;
    CKL_TRY(ckl_predict_limits(&at->model, &limits, NULL));
    lines[CKL_LINE_LIMIT_BOUND] = limits.insert_cost_bound;
    return CKL_OK;
}

/* The thresholds of the table with other slots, as loads of the table itself. */
static ckl_status loads_with_slots(const ckl_model *model, uint32_t slots, ckl_thresholds *loads) {
    ckl_model other = *model;
    other.slots = slots;
    CKL_TRY(ckl_model_thresholds(&other, loads, NULL));
    loads->core_appears /= model->slots;
    loads->placeable /= model->slots;
    return CKL_OK;
}

ckl_status ckl_load_of_core(const ckl_plot_case *at, double *load) {
    ckl_thresholds loads;
    CKL_TRY(loads_with_slots(&at->model, at->core - 1, &loads));
    *load = loads.core_appears;
    return CKL_OK;
}

ckl_status ckl_load_of_placement(const ckl_plot_case *at, double *load) {
    ckl_thresholds loads;
    CKL_TRY(loads_with_slots(&at->model, at->model.slots, &loads));
    *load = loads.placeable;
    return CKL_OK;
}

/* Equations know nothing of slots: their threshold is that of placement in one. */
ckl_status ckl_load_of_xorsat(const ckl_plot_case *at, double *load) {
    ckl_thresholds loads;
    CKL_TRY(loads_with_slots(&at->model, 1, &loads));
    *load = loads.placeable;
    return CKL_OK;
}

ckl_status ckl_load_of_goal(const ckl_plot_case *at, double *load) {
    return at->goal == CKL_GOAL_PEEL ? ckl_load_of_core(at, load) : ckl_load_of_placement(at, load);
}
