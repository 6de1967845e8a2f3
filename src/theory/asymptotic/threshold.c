/* Everything here is read off one curve, the fixed points of peeling.
 *
 * Let A be the generating function of the choices and x = P(Poisson(beta) >= k - 1). Each beta > 0
 * is a fixed point at the density beta / A'(x). It stands for a set of P(Poisson(beta) >= k)
 * buckets with density x A(x) keys inside, and the k-core is the largest such set.
 *
 * For mixed choices the density need not be convex in beta, so the curve is cut into the stretches
 * on which it rises. The stash is the greatest deficiency of any fixed point (Lelarge 2012), which
 * need not be the core's. Along the curve the deficiency moves as the density does, so each stretch
 * brackets at most one root of either. */
#include "theory/asymptotic/threshold.h"

#include "base/hooks.h"
#include "graph/layout.h"

#include <float.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_roots.h>
#include <math.h>

enum { MOST_STRETCHES = CKL_MAX_CHOICES, MOST_STEPS = 300 };

/* Below this, the density is within 1e-12 of its limit wherever it turns. */
static const double smallest_beta = 1e-6;
static const double scan_step = 0.02;

typedef struct {
    const ckl_choices *choices;
    const uint64_t *subtable; /* the sizes, if they are unequal; beta is then the largest one's */
    uint32_t k;
    gsl_root_fsolver *solver, *subtable_solver;
    size_t stretches;
    double start[MOST_STRETCHES], end[MOST_STRETCHES]; /* the last stretch has no end */
} curve;

typedef struct {
    double beta, density, vertices, edges;
    double slope; /* has the sign of the density's derivative */
} point;

/* It is summed away from the mode. GSL's own loses its digits for large arguments. */
double ckl_poisson_tail(double mean, uint32_t least) {
    if (least == 0)
        return 1;
    if (mean <= 0)
        return 0;
    const bool upward = mean < least;
    double count = upward ? least : least - 1, sum = 0;
    double term = gsl_ran_poisson_pdf((unsigned)count, mean);
    while (term > sum * DBL_EPSILON / 8 && term > DBL_MIN) {
        sum += term;
        term *= upward ? mean / (count + 1) : count / mean;
        count += upward ? 1 : -1;
    }
    return upward ? sum : 1 - sum;
}

/* d log x / d log beta. */
static double elasticity(double beta, uint32_t k, double x) {
    return x > 0 ? beta * gsl_ran_poisson_pdf(k - 2, beta) / x : k - 1;
}

/* A root of a function that rises through zero, or else the nearer end. GSL would abort on ends
 * that do not straddle zero. */
static double find_root(gsl_root_fsolver *solver, gsl_function function, double low, double high) {
    if (high <= low || GSL_FN_EVAL(&function, low) >= 0)
        return low;
    if (GSL_FN_EVAL(&function, high) <= 0)
        return high;
    gsl_root_fsolver_set(solver, &function, low, high);
    for (int step = 0; step < MOST_STEPS && high - low > 4 * DBL_EPSILON * high; step++) {
        gsl_root_fsolver_iterate(solver);
        low = gsl_root_fsolver_x_lower(solver);
        high = gsl_root_fsolver_x_upper(solver);
    }
    return gsl_root_fsolver_root(solver);
}

static point one_table_point(const curve *c, double beta) {
    const ckl_choices *law = c->choices;
    const double x = ckl_poisson_tail(beta, c->k - 1);
    /* A(x), x A'(x) and x^2 A''(x), each divided by x^least against underflow. */
    double value = 0, first = 0, second = 0;
    for (uint32_t d = law->most; d >= law->least; d--) {
        const double share = (double)law->share[d] / CKL_SHARE_ONE;
        value = value * x + share;
        first = first * x + share * d;
        second = second * x + share * d * (d - 1);
    }
    return (point){.beta = beta,
                   .density = beta / (first * pow(x, law->least - 1)),
                   .vertices = ckl_poisson_tail(beta, c->k),
                   .edges = beta * x * value / first,
                   .slope = 1 - elasticity(beta, c->k, x) * second / first};
}

typedef struct {
    const curve *curve;
    double target;
} goal;

static double ends_past_goal(double beta, void *context) {
    const goal *g = context;
    return beta * ckl_poisson_tail(beta, g->curve->k - 1) / g->target - 1;
}

static double all_subtables(const curve *c) {
    double total = 0;
    for (uint32_t i = 0; i < c->choices->most; i++)
        total += (double)c->subtable[i];
    return total;
}

static double largest_subtable(const curve *c) {
    double largest = 0;
    for (uint32_t i = 0; i < c->choices->most; i++)
        largest = fmax(largest, (double)c->subtable[i]);
    return largest;
}

/* Every subtable holds one end of each key of the set, which ties its beta to the largest one's. */
static double subtable_beta(const curve *c, double beta, uint32_t i) {
    const double ratio = largest_subtable(c) / (double)c->subtable[i];
    goal g = {c, beta * ckl_poisson_tail(beta, c->k - 1) * ratio};
    return find_root(c->subtable_solver, (gsl_function){ends_past_goal, &g}, beta, beta * ratio);
}

static point subtables_point(const curve *c, double beta) {
    const double total = all_subtables(c);
    double survival = 1;
    const double ends = beta * ckl_poisson_tail(beta, c->k - 1);
    if (ends < sqrt(DBL_MIN))
        return (point){.density = INFINITY, .slope = -1};
    point p = {.beta = beta, .edges = ends * largest_subtable(c) / total, .slope = 1};
    for (uint32_t i = 0; i < c->choices->most; i++) {
        const double size = (double)c->subtable[i], own = subtable_beta(c, beta, i);
        const double x = ckl_poisson_tail(own, c->k - 1), e = elasticity(own, c->k, x);
        survival *= x;
        p.vertices += ckl_poisson_tail(own, c->k) * size / total;
        p.slope -= e / (1 + e);
    }
    p.density = p.edges / survival;
    return p;
}

/* As beta tends to 0 the set vanishes, at the density where cycles of two-choice keys abound. */
static double density_at_zero(const curve *c) {
    if (c->choices->least == 1)
        return 0;
    if (c->choices->least > 2 || c->k > 2)
        return INFINITY;
    if (!c->subtable)
        return 0.5 * CKL_SHARE_ONE / c->choices->share[2];
    const double left = (double)c->subtable[0], right = (double)c->subtable[1];
    return sqrt(left * right) / (left + right);
}

static point point_at(const curve *c, double beta) {
    if (beta == 0)
        return (point){.density = density_at_zero(c)};
    return c->subtable ? subtables_point(c, beta) : one_table_point(c, beta);
}

static double deficiency(const curve *c, point p) {
    return p.edges - (c->k - 1) * p.vertices;
}

static double signed_slope(double beta, void *context) {
    const goal *g = context;
    return g->target * point_at(g->curve, beta).slope;
}

static double density_past_goal(double beta, void *context) {
    const goal *g = context;
    return point_at(g->curve, beta).density - g->target;
}

static double deficiency_at(double beta, void *context) {
    return deficiency(context, point_at(context, beta));
}

/* The curve's features scale with beta below 1, and with Poisson's deviation above. Far from k the
 * tail is 0 or 1, and nothing turns. */
static void find_stretches(curve *c) {
    const double deviation = sqrt(c->k), last = c->k + 10 * deviation + 40;
    double beta = fmax(smallest_beta, c->k - 20 * deviation);
    bool rising = isfinite(density_at_zero(c)) && point_at(c, beta).slope >= 0;
    c->stretches = 0;
    if (rising)
        c->start[c->stretches++] = 0;
    while (beta < last) {
        const double next = beta + scan_step * fmin(beta, sqrt(beta));
        if ((point_at(c, next).slope >= 0) != rising) {
            goal g = {c, rising ? -1 : 1};
            const double turn = find_root(c->solver, (gsl_function){signed_slope, &g}, beta, next);
            if (rising)
                c->end[c->stretches - 1] = turn;
            else if (c->stretches < MOST_STRETCHES)
                c->start[c->stretches++] = turn;
            rising = !rising;
        }
        beta = next;
    }
}

/* The stretch's end, or for the last one a beta whose density is past the given one. */
static double stretch_end(const curve *c, size_t i, double density) {
    return i + 1 < c->stretches ? c->end[i]
                                : c->start[i] + 1 + density * ckl_choices_mean(c->choices);
}

/* Whether the stretch passes through this density, and where. */
static bool stretch_meets(const curve *c, size_t i, double density, point *p) {
    const double end = stretch_end(c, i, density);
    if (density <= point_at(c, c->start[i]).density || density > point_at(c, end).density)
        return false;
    goal g = {c, density};
    *p = point_at(c, find_root(c->solver, (gsl_function){density_past_goal, &g}, c->start[i], end));
    return true;
}

static void close_curve(curve *c) {
    gsl_root_fsolver_free(c->solver);
    gsl_root_fsolver_free(c->subtable_solver);
}

static ckl_status open_curve(curve *c, ckl_error *error) {
    c->solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    c->subtable_solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    if (!c->solver || !c->subtable_solver) {
        close_curve(c);
        return ckl_no_memory(error);
    }
    find_stretches(c);
    return CKL_OK;
}

static ckl_status check_slots(uint32_t slots, ckl_error *error) {
    if (slots < 1 || slots > CKL_MAX_SLOTS)
        return ckl_fail(error, CKL_INVALID, "--slots must be from 1 to %d", CKL_MAX_SLOTS);
    return CKL_OK;
}

static ckl_status check_density(double density, ckl_error *error) {
    if (!(density >= 0 && density <= 0x1p80))
        return ckl_fail(error, CKL_INVALID, "the keys per bucket must be from 0 to 2^80");
    return CKL_OK;
}

static ckl_status thresholds_of(curve c, uint32_t slots, ckl_thresholds *out, ckl_error *error) {
    CKL_TRY(check_slots(slots, error));
    c.k = slots + 1;
    CKL_TRY(open_curve(&c, error));
    *out = (ckl_thresholds){.core_appears = slots, .placeable = slots};
    for (size_t i = 0; i < c.stretches; i++) {
        const double start = c.start[i], end = stretch_end(&c, i, 2.0 * slots);
        const double appears = point_at(&c, start).density;
        out->core_beta = appears <= out->core_appears ? start : out->core_beta;
        out->core_appears = fmin(out->core_appears, appears);
        if (start > 0 && deficiency_at(end, &c) <= 0)
            continue;
        const double beta = find_root(c.solver, (gsl_function){deficiency_at, &c}, start, end);
        const double ends = point_at(&c, beta).density;
        out->placement_beta = ends <= out->placeable ? beta : out->placement_beta;
        out->placeable = fmin(out->placeable, ends);
    }
    close_curve(&c);
    return CKL_OK;
}

/* The 0-core and the 1-core keep every key; the second drops the buckets that no key names. */
static ckl_core_limit trivial_core(const curve *c, double density) {
    ckl_core_limit core = {.vertices = 1, .edges = density};
    if (c->k == 1 && !c->subtable)
        core.vertices = -expm1(-density * ckl_choices_mean(c->choices));
    if (c->k == 1 && c->subtable) {
        const double total = all_subtables(c);
        for (uint32_t i = 0; i < c->choices->most; i++) {
            const double share = (double)c->subtable[i] / total;
            core.vertices -= share * exp(-density / share);
        }
    }
    return core;
}

static ckl_status core_of(curve c, double density, ckl_core_limit *core, ckl_error *error) {
    CKL_TRY(check_density(density, error));
    if (c.k < 2) {
        *core = trivial_core(&c, density);
        return CKL_OK;
    }
    CKL_TRY(open_curve(&c, error));
    point p = {0};
    for (size_t i = c.stretches; i-- > 0;)
        if (stretch_meets(&c, i, density, &p))
            break;
    *core = (ckl_core_limit){p.vertices, p.edges};
    close_curve(&c);
    return CKL_OK;
}

ckl_status ckl_predict_thresholds(const ckl_choices *choices, uint32_t slots,
                                  ckl_thresholds *thresholds, ckl_error *error) {
    return thresholds_of((curve){.choices = choices}, slots, thresholds, error);
}

ckl_status ckl_predict_core(const ckl_choices *choices, uint32_t k, double density,
                            ckl_core_limit *core, ckl_error *error) {
    return core_of((curve){.choices = choices, .k = k}, density, core, error);
}

/* The fixed point of the greatest deficiency at this density, or the empty set. */
static point most_deficient(const curve *c, double density) {
    point best = {0}, p;
    for (size_t i = 0; i < c->stretches; i++)
        if (stretch_meets(c, i, density, &p) && deficiency(c, p) > deficiency(c, best))
            best = p;
    return best;
}

ckl_status ckl_predict_stash(const ckl_choices *choices, uint32_t slots, double density,
                             double *stash, ckl_error *error) {
    CKL_TRY(check_slots(slots, error));
    CKL_TRY(check_density(density, error));
    curve c = {.choices = choices, .k = slots + 1};
    CKL_TRY(open_curve(&c, error));
    *stash = deficiency(&c, most_deficient(&c, density));
    close_curve(&c);
    return CKL_OK;
}

/* Subtables that differ by one bucket are as equal as the table allows, and equal in the limit. */
static ckl_status curve_of_model(const ckl_model *model, curve *c, ckl_error *error) {
    if (!ckl_model_has_uniform_layout(model))
        return ckl_fail(error, CKL_INVALID,
                        "thresholds are known for --model partite, directed and distinct, not %s",
                        model->layout->name);
    *c = (curve){.choices = &model->choices,
                 .subtable = ckl_model_is_lopsided(model) ? model->subtable : NULL};
    return CKL_OK;
}

ckl_status ckl_model_thresholds(const ckl_model *model, ckl_thresholds *thresholds,
                                ckl_error *error) {
    curve c;
    CKL_TRY(curve_of_model(model, &c, error));
    *thresholds = (ckl_thresholds){0};
    return model->choices.most == 1 ? CKL_OK : thresholds_of(c, model->slots, thresholds, error);
}

ckl_status ckl_model_core(const ckl_model *model, uint32_t k, ckl_core_limit *core,
                          ckl_error *error) {
    const double buckets = (double)model->buckets;
    curve c;
    CKL_TRY(curve_of_model(model, &c, error));
    c.k = k;
    CKL_TRY(core_of(c, (double)model->keys / buckets, core, error));
    core->vertices *= buckets;
    core->edges *= buckets;
    return CKL_OK;
}

ckl_status ckl_model_overload(const ckl_model *model, ckl_overload *overload, ckl_error *error) {
    const double buckets = (double)model->buckets;
    curve c;
    CKL_TRY(curve_of_model(model, &c, error));
    c.k = model->slots + 1;
    CKL_TRY(open_curve(&c, error));
    const point p = most_deficient(&c, (double)model->keys / buckets);
    *overload = (ckl_overload){.stash = deficiency(&c, p) * buckets};
    for (uint32_t i = 0; p.beta > 0 && i < model->choices.most; i++)
        overload->beta[i] = c.subtable ? subtable_beta(&c, p.beta, i) : p.beta;
    close_curve(&c);
    return CKL_OK;
}

static ckl_status read_and_predict(ckl_options *options, void *thresholds, ckl_error *error) {
    const char *law = ckl_option_text(options, "choices");
    ckl_choices choices;
    uint64_t slots = 1;
    CKL_TRY(ckl_choices_parse(law ? law : "2", &choices, error));
    CKL_TRY(ckl_option_count(options, "slots", 1, CKL_MAX_SLOTS, &slots, error));
    CKL_TRY(ckl_options_refuse_unread(options, "choices, slots", error));
    return ckl_predict_thresholds(&choices, (uint32_t)slots, thresholds, error);
}

ckl_status ckl_threshold(const char *options, double *core_appears, double *placeable,
                         ckl_error *error) {
    ckl_thresholds found;
    CKL_TRY(ckl_run_on_words(options, read_and_predict, &found, error));
    if (core_appears)
        *core_appears = found.core_appears;
    if (placeable)
        *placeable = found.placeable;
    return CKL_OK;
}
