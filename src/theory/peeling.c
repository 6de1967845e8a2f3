/* Each method gives bounds, and the answer is what they have in common. */
#include "theory/peeling.h"

#include "graph/layout.h"
#include "theory/bounds/bounds_peel.h"

#include <float.h>

/* Bounds this close, in bits, are not worth a long wait unless that makes them exact. */
#define CLOSE_BITS 3e-4
#define LONG_SECONDS 10.0

/* Before a longer wait for the law of subtables, its error is foreseen. The guess runs low. */
#define PROBED_SECONDS 1.0
#define PROBED_EFFORTS 4.0 /* so as not to advise a longer wait that would be in vain */
#define USELESS_ERROR 0x1p-12

/* So many roundings still leave 9 digits. */
enum { MOST_BIRTHDAY_KEYS = 1000000 };

static ckl_status narrow(ckl_peeling *found, const ckl_bounds *more, ckl_error *error) {
    ckl_bounds *bounds = &found->bounds;
    *bounds = (ckl_bounds){fmax(bounds->lower, more->lower), fmin(bounds->upper, more->upper),
                           fmax(bounds->log2_lower, more->log2_lower),
                           fmin(bounds->log2_upper, more->log2_upper),
                           .says_nothing = bounds->says_nothing && more->says_nothing};
    if (!(bounds->lower <= bounds->upper && bounds->log2_lower <= bounds->log2_upper))
        return ckl_fail(error, CKL_INTERNAL, "the bounds on peeling contradict each other");
    if (found->is_exact || bounds->log2_upper > bounds->log2_lower + 2 * CKL_PEELING_ERROR / M_LN2)
        return CKL_OK;
    found->is_exact = true;
    found->chance = (ckl_probability){bounds->lower > 0 ? (bounds->lower + bounds->upper) / 2 : 0,
                                      (bounds->log2_lower + bounds->log2_upper) / 2};
    return CKL_OK;
}

/* With room for the rounding of the ends and of their logarithms. */
static ckl_bounds bounds_between(double lower, double upper) {
    const double down = 1 - 4 * DBL_EPSILON, up = 1 + 4 * DBL_EPSILON;
    lower = fmax(lower * down, 0);
    upper = fmin(upper * up, 1);
    return (ckl_bounds){lower, upper, log2(lower) * up, log2(upper) * down,
                        .says_nothing = upper == 1};
}

static ckl_status take_value(ckl_peeling *found, double chance, double margin, ckl_error *error) {
    const ckl_bounds around = bounds_between(chance - margin, chance + margin);
    CKL_TRY(narrow(found, &around, error));
    if (found->is_exact && margin <= CKL_PEELING_ERROR * chance) {
        chance = fmin(fmax(chance, found->bounds.lower), found->bounds.upper);
        found->chance = (ckl_probability){chance, log2(chance)};
    }
    return CKL_OK;
}

/* What cannot be placed cannot be peeled. With one choice the converse holds too. */
static ckl_status bound_by_placement(const ckl_model *model, ckl_peeling *found, ckl_error *error) {
    ckl_bounds placing;
    if (model->choices.most == 1)
        CKL_TRY(ckl_failure_bounds(model, 0, CKL_BOUNDS_THOROUGH, &placing, error));
    else
        CKL_TRY(ckl_failure_lower_bound(model, 0, &placing, error));
    if (model->choices.most > 1 && placing.lower < 1) {
        placing.upper = 1;
        placing.log2_upper = 0;
        placing.says_nothing = true;
    }
    return narrow(found, &placing, error);
}

/* Each key needs a bucket of its own to be peeled from, and the last also names others. */
static bool never_peels(const ckl_model *model) {
    const uint64_t idle =
        model->layout == &ckl_layout_directed ? model->choices.least > 1 : model->choices.least - 1;
    return model->slots == 1 && model->keys > 0 && model->keys + idle > model->buckets;
}

static ckl_status bound_quickly(const ckl_model *model, ckl_stopping_bounds *sets,
                                ckl_peeling *found, ckl_error *error) {
    *sets = (ckl_stopping_bounds){found->bounds, -INFINITY, 1};
    if (never_peels(model))
        sets->bounds = (ckl_bounds){.lower = 1, .upper = 1};
    else if (model->choices.most > 1)
        CKL_TRY(ckl_bound_stopping_sets(model, sets, error));
    found->log2_small_sets = sets->log2_small_sets;
    CKL_TRY(narrow(found, &sets->bounds, error));
    return found->is_exact ? CKL_OK : bound_by_placement(model, found, error);
}

static bool affords(ckl_peeling_effort effort, double seconds, ckl_peeling *found) {
    if (seconds > effort.seconds || effort.seconds == 0) {
        found->further_seconds = fmin(found->further_seconds, seconds);
        return false;
    }
    if (seconds >= LONG_SECONDS)
        ckl_notice(effort.hooks, "working out the chance of peeling: at a guess, %.0f s", seconds);
    found->is_worked_out = true;
    return true;
}

static bool has_exact_law(const ckl_model *model) {
    return model->slots == 1 && model->choices.least > 1 &&
           model->choices.least == model->choices.most;
}

static double seconds_of(const ckl_peel_request *request) {
    return request->model->layout == &ckl_layout_partite ? ckl_peel_subtables_seconds(request)
                                                         : ckl_peel_chain_seconds(request);
}

double ckl_peeling_law_seconds(const ckl_model *model) {
    const double usual_floor = 1e-3;
    if (!has_exact_law(model))
        return INFINITY;
    return ckl_stash_law_applies(model)
               ? 0
               : seconds_of(&(ckl_peel_request){model, .least = usual_floor});
}

static ckl_status apply_exact_law(const ckl_model *model, ckl_peeling_effort effort,
                                  ckl_peeling *found, ckl_error *error) {
    const bool has_subtables = model->layout == &ckl_layout_partite;
    ckl_peel_request request = {model, found->bounds.lower, effort.wants_core, effort.only_proofs,
                                effort.hooks};
    request.wants_core &= seconds_of(&request) <= effort.seconds;
    if ((found->is_exact && !request.wants_core) || request.least < CKL_PEEL_LAW_LEAST)
        return CKL_OK;
    const double seconds = seconds_of(&request);
    if (has_subtables && seconds > PROBED_SECONDS && seconds <= PROBED_EFFORTS * effort.seconds) {
        double guess;
        CKL_TRY(ckl_peel_subtables_foresee_error(&request, &guess, error));
        found->loses_digits = guess > USELESS_ERROR;
    }
    if (found->loses_digits || !affords(effort, seconds, found))
        return CKL_OK;
    ckl_peel_law law;
    const ckl_status status =
        (has_subtables ? ckl_peel_subtables : ckl_peel_chain)(&request, &law, error);
    if (status != CKL_OK)
        return status == CKL_LIMIT ? CKL_OK : status;
    found->mean_core = law.mean_core;
    return take_value(found, law.chance, law.error, error);
}

/* Two equal keys are the only smaller core, and their chance is known from both sides. */
static ckl_status bound_large_cores(const ckl_model *model, double equal_keys,
                                    ckl_peeling_effort effort, ckl_peeling *found,
                                    ckl_error *error) {
    const ckl_bounds *known = &found->bounds;
    if (known->log2_upper <= known->log2_lower + CLOSE_BITS || known->lower < CKL_PEEL_LAW_LEAST ||
        !affords(effort, ckl_bound_large_cores_seconds(model), found))
        return CKL_OK;
    const double negligible = CLOSE_BITS / 3 * known->lower / (double)model->keys;
    double large;
    CKL_TRY(ckl_bound_large_cores(model, negligible, effort.hooks, &large, error));
    const ckl_bounds sum = bounds_between(0, equal_keys + large);
    return narrow(found, &sum, error);
}

static ckl_status apply_cycle_law(const ckl_model *model, ckl_peeling *found, ckl_error *error) {
    ckl_probability chance;
    const ckl_status status = ckl_cycle_chance(model, &chance, error);
    if (status != CKL_OK)
        return status == CKL_LIMIT ? CKL_OK : status;
    return take_value(found, chance.value, chance.value * CKL_STASH_LAW_ERROR, error);
}

/* With one choice and one slot, a graph peels unless two keys meet: the birthday problem. */
static ckl_status apply_birthday_law(const ckl_model *model, ckl_peeling *found, ckl_error *error) {
    double log_apart = 0;
    for (uint64_t key = 1; key < model->keys; key++)
        log_apart += log1p(-(double)key / (double)model->buckets);
    const double chance = -expm1(log_apart);
    return take_value(found, chance, chance * ((double)model->keys + 8) * DBL_EPSILON, error);
}

ckl_status ckl_peeling_failure(const ckl_model *model, ckl_peeling_effort effort,
                               ckl_peeling *found, ckl_error *error) {
    ckl_model ideal = *model;
    ideal.hash = NULL;
    model = &ideal;
    *found = (ckl_peeling){.bounds = {.upper = 1, .log2_lower = -INFINITY, .says_nothing = true},
                           .mean_core = NAN,
                           .further_seconds = INFINITY};
    ckl_stopping_bounds sets;
    CKL_TRY(bound_quickly(model, &sets, found, error));
    if (found->bounds.upper == 0)
        found->mean_core = 0;
    if (model->choices.most == 1 && model->slots == 1 && !found->is_exact &&
        model->keys <= MOST_BIRTHDAY_KEYS)
        return apply_birthday_law(model, found, error);
    if (found->bounds.upper == 0 || !has_exact_law(model) || model->keys > model->buckets)
        return CKL_OK;
    if (ckl_stash_law_applies(model) && !effort.only_proofs && !never_peels(model)) {
        CKL_TRY(apply_cycle_law(model, found, error));
        /* That answer comes at once, and its mean core should not hold it up. */
        effort.seconds = found->is_exact ? fmin(effort.seconds, LONG_SECONDS / 2) : effort.seconds;
    }
    CKL_TRY(apply_exact_law(model, effort, found, error));
    if (model->layout != &ckl_layout_partite || found->is_exact || effort.only_exact)
        return CKL_OK;
    return bound_large_cores(model, sets.equal_pair, effort, found, error);
}

const char *ckl_peeling_why_inexact(const ckl_peeling *found) {
    return found->is_worked_out || found->loses_digits
               ? "rounding leaves fewer than 9 digits of the law of peeling at this load"
               : "the law of peeling needs 1 slot and a whole number of choices. It reaches 1e6 "
                 "keys with 1 choice, and with more than 2 about 60,000 in one table or 240 in "
                 "subtables, fewer for many choices";
}

ckl_status ckl_peeling_scaling_law(const ckl_model *model, const ckl_peeling *found,
                                   ckl_probability *chance, ckl_error *error) {
    ckl_window window;
    CKL_TRY(ckl_model_window(model, CKL_CORE_APPEARS, 0, &window, error));
    *chance = ckl_scaling_law(&window, model->keys, found->log2_small_sets, &found->bounds);
    return CKL_OK;
}
