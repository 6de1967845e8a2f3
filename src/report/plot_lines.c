/* What theory says at one point of a line. Any failure but a want of memory leaves a gap. */
#include "report/plot_parts.h"

#include "rare/estimate.h"
#include "theory/asymptotic/limits.h"
#include "theory/asymptotic/threshold.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/stash_law.h"

#include <math.h>
#include <string.h>

/* The exact law's cost grows as the fourth power of the stash. */
enum { MOST_EXACT_STASH = 12 };

static ckl_status exact_tail(const ckl_plot_case *at, ckl_probability *tail) {
    if (!ckl_stash_law_applies(&at->model) || at->allowed_stash > MOST_EXACT_STASH)
        return CKL_LIMIT;
    return ckl_stash_tail(&at->model, at->allowed_stash, tail, NULL);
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

ckl_status ckl_line_of_failure(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_probability tail;
    ckl_bounds bounds;
    if (ckl_stash_law_applies(&at->model) && at->allowed_stash <= MOST_EXACT_STASH) {
        CKL_TRY(exact_tail(at, &tail));
        lines[CKL_LINE_EXACT] = tail.value;
        return CKL_OK;
    }
    CKL_TRY(ckl_failure_bounds(&at->model, at->allowed_stash, CKL_BOUNDS_QUICK, &bounds, NULL));
    lines[CKL_LINE_LOWER] = bounds.lower;
    lines[CKL_LINE_UPPER] = bounds.says_nothing ? NAN : bounds.upper;
    return estimate_between(at, &bounds, lines);
}

ckl_status ckl_line_of_placement(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_probability tail;
    CKL_TRY(exact_tail(at, &tail));
    lines[CKL_LINE_EXACT] = 1 - tail.value;
    return CKL_OK;
}

ckl_status ckl_line_of_core(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]) {
    ckl_core_limit core;
    CKL_TRY(ckl_model_core(&at->model, at->model.slots + 1, &core, NULL));
    lines[CKL_LINE_LIMIT] = core.vertices / (double)at->model.buckets;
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

ckl_status ckl_load_of_core(const ckl_model *model, double *load) {
    ckl_thresholds found;
    CKL_TRY(ckl_model_thresholds(model, &found, NULL));
    *load = found.core_appears / model->slots;
    return CKL_OK;
}

ckl_status ckl_load_of_placement(const ckl_model *model, double *load) {
    ckl_thresholds found;
    CKL_TRY(ckl_model_thresholds(model, &found, NULL));
    *load = found.placeable / model->slots;
    return CKL_OK;
}

/* Equations know nothing of slots: their threshold is that of placement in one. */
ckl_status ckl_load_of_xorsat(const ckl_model *model, double *load) {
    ckl_model plain = *model;
    plain.slots = 1;
    CKL_TRY(ckl_load_of_placement(&plain, load));
    *load /= model->slots;
    return CKL_OK;
}
