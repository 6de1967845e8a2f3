#include "theory/bounds/bounds.h"

#include "graph/layout.h"
#include "theory/bounds/bounds_sets.h"
#include "theory/exact/stash_law.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

enum { QUICK_SPLITS = 768, THOROUGH_SPLITS = 4096 };

bool ckl_bounds_apply(const ckl_model *model) {
    return ckl_model_has_uniform_layout(model) && !model->hash;
}

/* What counting alone decides, whatever the layout and the hash family. False if more is needed. */
static bool bound_by_counting(const ckl_model *model, uint64_t stash, ckl_bounds *bounds) {
    const uint64_t to_place = model->keys - CKL_MIN(stash, model->keys);
    *bounds = (ckl_bounds){.upper = 1, .log2_lower = -INFINITY, .says_nothing = true};
    if (to_place <= (uint64_t)ckl_least_set(model) * model->slots)
        *bounds = (ckl_bounds){.log2_lower = -INFINITY, .log2_upper = -INFINITY};
    else if (to_place > model->buckets * model->slots)
        *bounds = (ckl_bounds){.lower = 1, .upper = 1};
    else if (model->hash)
        snprintf(bounds->note, sizeof bounds->note,
                 "No bound is offered for a hash family: the proof needs truly random choices.");
    else if (!ckl_bounds_apply(model))
        snprintf(bounds->note, sizeof bounds->note,
                 "No bound is offered for the %s model: the proof covers partite, directed and "
                 "distinct.",
                 model->layout->name);
    else
        return false;
    return true;
}

static bool has_large_bins(const ckl_sets *sets) {
    return sets->model->slots > CKL_MAX_SLOTS;
}

static ckl_status set_lower(ckl_sets *sets, ckl_bounds *bounds, ckl_error *error) {
    ckl_formula *f = &sets->formula;
    double best = has_large_bins(sets) ? ckl_bins_log_lower(sets) : ckl_sets_log_lower(sets);
    ckl_overload limit = {0};
    if (!has_large_bins(sets))
        CKL_TRY(ckl_model_overload(sets->model, &limit, error));
    if (limit.stash > (double)sets->stash) {
        const ckl_term success = ckl_f_exp(f, ckl_f_real(f, ckl_sets_log_success(sets, &limit)));
        best = fmax(best, ckl_term_floor(ckl_f_log_complement(f, success)));
    }
    const ckl_term logarithm = ckl_f_real(f, best);
    const double lower = ckl_term_floor(ckl_f_exp(f, logarithm));
    bounds->lower = lower >= DBL_MIN ? lower : 0;
    bounds->log2_lower = ckl_term_floor(ckl_f_in_bits(f, logarithm));
    return CKL_OK;
}

static ckl_status set_upper(ckl_sets *sets, const ckl_refinement *refinement, ckl_bounds *bounds,
                            ckl_error *error) {
    ckl_formula *f = &sets->formula;
    arb_t upper;
    arb_init(upper);
    ckl_status status = CKL_OK;
    if (has_large_bins(sets))
        ckl_bins_upper(sets, upper);
    else
        status = ckl_sets_upper(sets, refinement, upper, error);
    if (status == CKL_OK && ckl_term_ceiling(upper) < 1) {
        bounds->upper = fmax(ckl_term_ceiling(upper), DBL_MIN);
        bounds->log2_upper = ckl_term_ceiling(ckl_f_in_bits(f, ckl_f_log(f, upper)));
        bounds->says_nothing = false;
    } else {
        snprintf(bounds->note, sizeof bounds->note,
                 "The upper bound says nothing here: at this load, counting overfull sets of "
                 "buckets proves no bound below 1.");
    }
    arb_clear(upper);
    return status;
}

/* With no refinement, the upper bound is left at 1. */
static ckl_status prove(const ckl_model *model, uint64_t stash, bool with_lower,
                        const ckl_refinement *refinement, ckl_bounds *bounds, ckl_error *error) {
    if (bound_by_counting(model, stash, bounds))
        return CKL_OK;
    ckl_sets *sets;
    CKL_TRY(ckl_sets_new(model, stash, &sets, error));
    ckl_status status = with_lower ? set_lower(sets, bounds, error) : CKL_OK;
    if (status == CKL_OK && refinement)
        status = set_upper(sets, refinement, bounds, error);
    ckl_sets_free(sets);
    if (status == CKL_OK && !(bounds->log2_lower <= bounds->log2_upper))
        return ckl_fail(error, CKL_INTERNAL, "the proved bounds contradict each other");
    return status;
}

ckl_status ckl_failure_bounds(const ckl_model *model, uint64_t stash, ckl_bounds_effort effort,
                              ckl_bounds *bounds, ckl_error *error) {
    const ckl_refinement refinement = {
        .splits = effort == CKL_BOUNDS_QUICK ? QUICK_SPLITS : THOROUGH_SPLITS, .hopeless = 1};
    return prove(model, stash, true, &refinement, bounds, error);
}

ckl_status ckl_failure_lower_bound(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                                   ckl_error *error) {
    return prove(model, stash, true, NULL, bounds, error);
}

ckl_status ckl_failure_is_at_most(const ckl_model *model, uint64_t stash, double target,
                                  bool *proved, ckl_error *error) {
    const ckl_refinement refinement = {THOROUGH_SPLITS, .enough = target, .hopeless = target};
    ckl_bounds bounds;
    CKL_TRY(prove(model, stash, false, &refinement, &bounds, error));
    *proved = bounds.upper <= target;
    return CKL_OK;
}

ckl_status ckl_failure_is_above(const ckl_model *model, uint64_t stash, double target, bool *proved,
                                ckl_error *error) {
    ckl_bounds bounds;
    CKL_TRY(ckl_failure_lower_bound(model, stash, &bounds, error));
    *proved = bounds.lower > target;
    return CKL_OK;
}

ckl_status ckl_bounds_borrow_law(const ckl_model *model, uint32_t smaller_stash, ckl_bounds *bounds,
                                 bool *borrowed, ckl_error *error) {
    ckl_probability tail;
    const ckl_status status = ckl_stash_tail(model, smaller_stash, &tail, error);
    const double log2_upper = status == CKL_OK ? tail.log2 + 2 * CKL_STASH_LAW_ERROR : 0;
    *borrowed = log2_upper < bounds->log2_upper;
    if (*borrowed) {
        bounds->upper = fmin(fmax(tail.value * (1 + CKL_STASH_LAW_ERROR), DBL_MIN), 1);
        bounds->log2_upper = log2_upper;
        bounds->says_nothing = false;
        bounds->note[0] = '\0';
    }
    return status == CKL_LIMIT ? CKL_OK : status;
}
