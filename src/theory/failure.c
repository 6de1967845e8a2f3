#include "theory/failure.h"

#include "base/hooks.h"
#include "graph/layout.h"

#include <flint/flint.h>
#include <float.h>

ckl_status ckl_theory_check_layout(const ckl_model *model, ckl_error *error) {
    if (ckl_model_has_uniform_layout(model))
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID,
                    "--model %s: there is theory for partite, directed and distinct only; "
                    "`cuckoolab run` measures any model",
                    model->layout->name);
}

ckl_bounds ckl_bounds_of_exact(ckl_probability chance) {
    return (ckl_bounds){.lower = chance.value,
                        .upper = ckl_underflows(chance) ? DBL_MIN : chance.value,
                        .log2_lower = chance.log2,
                        .log2_upper = chance.log2};
}

ckl_status ckl_best_bounds(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                           uint32_t *from_stash, ckl_error *error) {
    ckl_model ideal = *model;
    ideal.hash = NULL;
    CKL_TRY(ckl_failure_bounds(&ideal, stash, CKL_BOUNDS_THOROUGH, bounds, error));
    const uint32_t smaller = ckl_quick_law_stash(&ideal);
    bool borrowed = false;
    if (ckl_stash_law_applies(&ideal) && stash > smaller &&
        bounds->log2_upper > bounds->log2_lower + 1)
        CKL_TRY(ckl_bounds_borrow_law(&ideal, smaller, bounds, &borrowed, error));
    *from_stash = borrowed ? smaller : 0;
    return CKL_OK;
}

ckl_probability ckl_scaling_law(const ckl_window *window, uint64_t keys, double log2_floor,
                                const ckl_bounds *bounds) {
    const double small = exp2(log2_floor);
    const double sum = small + (1 - small) * ckl_window_chance(window, (double)keys);
    const double bits =
        fmin(fmax(sum >= DBL_MIN ? log2(sum) : log2_floor, bounds->log2_lower), bounds->log2_upper);
    return (ckl_probability){bits < DBL_MIN_EXP ? 0 : fmin(fmax(sum, bounds->lower), bounds->upper),
                             bits};
}

ckl_status ckl_placement_scaling_law(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                                     ckl_probability *chance, ckl_error *error) {
    ckl_model ideal = *model;
    ideal.hash = NULL;
    CKL_TRY(ckl_failure_bounds(&ideal, stash, CKL_BOUNDS_QUICK, bounds, error));
    /* Above the threshold the lower bound is about the transition itself, and is no floor. */
    ckl_window window;
    CKL_TRY(ckl_model_window(model, CKL_PLACEMENT_FAILS, stash, &window, error));
    const double floor =
        ckl_window_score(&window, (double)model->keys) < 0 ? bounds->log2_lower : -INFINITY;
    *chance = ckl_scaling_law(&window, model->keys, floor, bounds);
    return CKL_OK;
}

void ckl_theory_drop_caches(void) {
    ckl_stash_law_drop_caches();
    flint_cleanup();
}

typedef struct {
    ckl_bounds bounds;
    const char *method;
} answer;

static ckl_status find_failure(ckl_options *options, void *context, ckl_error *error) {
    answer *found = context;
    uint64_t stash = 0;
    ckl_model model;
    CKL_TRY(ckl_option_count(options, "stash", 0, CKL_MAX_MODEL_SIZE, &stash, error));
    CKL_TRY(ckl_model_from_words(options, NULL, &model, error));
    CKL_TRY(ckl_theory_check_layout(&model, error));
    if (model.hash)
        return ckl_fail(error, CKL_INVALID,
                        "--hash does not apply: theory is about truly random choices");
    ckl_probability tail;
    const ckl_status status =
        ckl_stash_law_applies(&model) ? ckl_stash_tail(&model, stash, &tail, error) : CKL_LIMIT;
    if (status == CKL_OK)
        *found = (answer){ckl_bounds_of_exact(tail), "exact"};
    if (status != CKL_LIMIT)
        return status;
    uint32_t from_stash;
    found->method = "proved";
    return ckl_best_bounds(&model, stash, &found->bounds, &from_stash, error);
}

ckl_status ckl_failure_probability(const char *options, double *lower, double *upper,
                                   const char **method, ckl_error *error) {
    answer found;
    const ckl_status status = ckl_run_on_words(options, find_failure, &found, error);
    ckl_theory_drop_caches();
    CKL_TRY(status);
    if (lower)
        *lower = found.bounds.lower;
    if (upper)
        *upper = found.bounds.upper;
    if (method)
        *method = found.method;
    return CKL_OK;
}
