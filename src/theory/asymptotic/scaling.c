/* Each window is read off the fixed point of peeling at its threshold. docs/thresholds.md has the
 * formulas. A is the generating function of the choices, and Q_i = P(Poisson(x) >= i). */
#include "theory/asymptotic/scaling.h"

#include "theory/asymptotic/threshold.h"

#include <math.h>

/* The mean of the greatest value of B(t) - t^2 / 2, for Brownian motion B in both directions. */
#define PARABOLA_EXCESS 0.996193

typedef struct {
    double x, slots, density;
    double q_below, q_slots, q_above; /* Q at the slots less one, at the slots, and one above */
    double a[4];                      /* y^i times the ith derivative of A, at y = Q_slots */
} fixed_point;

static fixed_point fixed_point_at(const ckl_choices *choices, uint32_t slots, double x,
                                  double density) {
    fixed_point p = {x,
                     slots,
                     density,
                     ckl_poisson_tail(x, slots - 1),
                     ckl_poisson_tail(x, slots),
                     ckl_poisson_tail(x, slots + 1),
                     {0}};
    for (uint32_t d = choices->least; d <= choices->most; d++) {
        double term = pow(p.q_slots, d) * choices->share[d] / CKL_SHARE_ONE;
        for (size_t i = 0; i < CKL_COUNT(p.a); i++) {
            p.a[i] += term;
            term *= (double)d - (double)i;
        }
    }
    return p;
}

/* Peeling stops if the balls that it could take next run out. Their number passes through a
 * parabola's minimum, which sways from graph to graph and has noise of its own. */
static ckl_window core_window(fixed_point p, double buckets) {
    const double balls = p.x * p.q_slots; /* in the core, for each bucket of the table */
    const double kappa = p.a[1] / p.a[2], rho = p.a[1] * p.a[3] / (p.a[2] * p.a[2]);
    const double slope = kappa * balls / p.density;
    const double variance =
        p.x * p.x * p.q_below - balls * balls - kappa * balls - slope * slope * p.density;
    const double noise = balls * kappa * (p.slots - 1 + rho);
    const double curvature = balls * kappa * (p.x - p.slots + 1 - rho);
    return (ckl_window){.limit = p.density * buckets,
                        .shift =
                            -PARABOLA_EXCESS * cbrt(buckets * noise * noise / curvature) / slope,
                        .width = sqrt(variance * buckets) / slope};
}

/* The core's keys less its slots are about normal, and the stash is their positive part. */
static double stash_variance(fixed_point p) {
    const double surplus =
        p.x * p.q_slots - p.slots * p.q_above; /* a bucket's balls past its slots */
    const double square =
        p.x * p.x * p.q_below + (1 - 2 * p.slots) * p.x * p.q_slots + p.slots * p.slots * p.q_above;
    return square - surplus * surplus - p.density * (p.a[1] - p.a[0] + p.a[0] * p.a[0]);
}

static ckl_window placement_window(fixed_point p, double buckets) {
    const double slope = p.a[0], variance = stash_variance(p);
    return (ckl_window){.limit = p.density * buckets,
                        .width = sqrt(variance * buckets) / slope,
                        .per_stash = 1 / slope};
}

ckl_status ckl_predict_window(const ckl_choices *choices, uint32_t slots, ckl_transition transition,
                              double buckets, ckl_window *window, ckl_error *error) {
    if (choices->least == 1)
        return ckl_fail(error, CKL_INVALID, "keys with one choice overfill a bucket at any load");
    const bool at_core = transition == CKL_CORE_APPEARS;
    if (at_core && slots == 1 && choices->least == 2)
        return ckl_fail(error, CKL_INVALID,
                        "two-choice keys close cycles at any load, so the 2-core has no sharp "
                        "transition");
    ckl_thresholds at;
    CKL_TRY(ckl_predict_thresholds(choices, slots, &at, error));
    if (!at_core && at.placement_beta == 0 && slots == 1 && choices->least == 2)
        return ckl_fail(error, CKL_INVALID,
                        "placement ends where two-choice keys form a giant component, over about "
                        "buckets^(2/3) keys and not by a normal law");
    *window =
        at_core
            ? core_window(fixed_point_at(choices, slots, at.core_beta, at.core_appears), buckets)
            : placement_window(fixed_point_at(choices, slots, at.placement_beta, at.placeable),
                               buckets);
    /* With many choices and slots, the variance is lost in the rounding of its terms. */
    const double least_variance = 1e-13 * pow((double)slots * choices->most, 2);
    if (!(window->width * window->width > least_variance * buckets && isfinite(window->shift)))
        return ckl_fail(error, CKL_INVALID, "the transition is too sharp for its width to be told");
    return CKL_OK;
}

ckl_status ckl_model_window(const ckl_model *model, ckl_transition transition, uint64_t stash,
                            ckl_window *window, ckl_error *error) {
    if (!ckl_model_has_uniform_layout(model) || ckl_model_is_lopsided(model))
        return ckl_fail(error, CKL_INVALID,
                        "the scaling law is for directed, distinct and equal subtables");
    CKL_TRY(ckl_predict_window(&model->choices, model->slots, transition, (double)model->buckets,
                               window, error));
    window->shift += (double)stash * window->per_stash;
    return CKL_OK;
}

double ckl_window_chance(const ckl_window *window, double keys) {
    return erfc(-ckl_window_score(window, keys) / M_SQRT2) / 2;
}

ckl_status ckl_predict_stash_spread(const ckl_model *model, ckl_spread *stash, ckl_error *error) {
    ckl_overload limit;
    CKL_TRY(ckl_model_overload(model, &limit, error));
    if (limit.stash <= 0 || ckl_model_is_lopsided(model))
        return ckl_fail(error, CKL_INVALID,
                        "the stash is normal above the threshold of equal tables");
    const double buckets = (double)model->buckets;
    const fixed_point p =
        fixed_point_at(&model->choices, model->slots, limit.beta[0], (double)model->keys / buckets);
    *stash = (ckl_spread){limit.stash, stash_variance(p) * buckets};
    return CKL_OK;
}
