#include "theory/predict.h"

#include "base/text.h"
#include "theory/asymptotic/limits.h"
#include "theory/asymptotic/threshold.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/hypertrees.h"
#include "theory/peeling.h"
#include "theory/summary.h"

#include <math.h>

enum {
    FIRST_LOOK = 2,   /* the stash up to which a first, cheap law tells how far to go */
    USUAL_STASH = 16, /* the law's cost grows as the fourth power of its length */
    CROWDED_STASH = 24,
    TREE_SIZES = 32,
    MOST_CORES = 256
};

/* A billion trials do not see a rarer stash. */
#define LOG2_UNSEEN (-30)

/* A law that starts this low has its weight far past CROWDED_STASH. */
#define LOG2_HOPELESS (-120)

/* A run may be short, and its start must not wait longer for the law of peeling. */
#define PEELING_SECONDS 0.1

/* The first failure of the sink is kept, and ends all output. */
typedef struct {
    const ckl_model *model;
    ckl_goal goal;
    ckl_prediction_sink *sink;
    void *context;
    ckl_status status;
    ckl_error *error;
} output;

static void give(output *out, const char *quantity, int64_t x, double value, const char *method) {
    if (out->status == CKL_OK && isfinite(value))
        out->status = out->sink(out->context, quantity, x, value, method, out->error);
}

static void give_spread(output *out, const char *quantity, int64_t x, ckl_spread spread) {
    char name[64] = "";
    ckl_append(name, sizeof name, "%s_variance", quantity);
    give(out, quantity, x, spread.mean, "exact");
    give(out, name, x, spread.variance, "exact");
}

/* A value that is out of reach is left out. Only a want of memory is a failure. */
static bool reached(output *out, ckl_status status) {
    if (status == CKL_NO_MEMORY && out->status == CKL_OK)
        out->status = ckl_no_memory(out->error);
    return status == CKL_OK && out->status == CKL_OK;
}

/* How far the law has weight that a run could see, judging by its start. */
static uint32_t visible_stash(const ckl_stash_law *start) {
    const double tail = start->above[FIRST_LOOK].log2;
    if (tail < LOG2_UNSEEN)
        return FIRST_LOOK;
    const double term = start->exactly[FIRST_LOOK].log2;
    if (tail > -2)
        return isfinite(term) && term < LOG2_HOPELESS ? FIRST_LOOK : CROWDED_STASH;
    /* The tail falls more slowly as it goes on. */
    const double fall = fmax((start->above[FIRST_LOOK - 1].log2 - tail) * 0.8, 1);
    return (uint32_t)fmin(USUAL_STASH, FIRST_LOOK + ceil((tail - LOG2_UNSEEN) / fall));
}

/* What says nothing is left out. */
static void give_bounds(output *out, const char *quantity, const ckl_bounds *bounds,
                        const char *method) {
    char lower[64] = "", upper[64] = "";
    ckl_append(lower, sizeof lower, "%s_lower", quantity);
    ckl_append(upper, sizeof upper, "%s_upper", quantity);
    if (bounds->lower > 0 || !bounds->says_nothing)
        give(out, lower, 0, bounds->lower, method);
    if (!bounds->says_nothing)
        give(out, upper, 0, bounds->upper, method);
}

static void predict_failure(output *out, uint32_t allowed, const ckl_stash_law *law) {
    ckl_probability tail = {0, 0};
    bool exact = law && allowed <= law->most;
    if (exact)
        tail = law->above[allowed];
    else if (law && allowed <= CROWDED_STASH)
        exact = reached(out, ckl_stash_tail(out->model, allowed, &tail, NULL));
    ckl_bounds bounds;
    if (exact && !ckl_underflows(tail)) {
        bounds = ckl_bounds_of_exact(tail);
        give_bounds(out, "failure", &bounds, "exact");
    } else if (reached(out,
                       ckl_failure_bounds(out->model, allowed, CKL_BOUNDS_QUICK, &bounds, NULL))) {
        give_bounds(out, "failure", &bounds, "proved");
    }
}

/* Returns whether there is a law. */
static bool predict_stash(output *out, uint32_t allowed, ckl_stash_law *law) {
    bool known = reached(out, ckl_stash_law_compute(out->model, FIRST_LOOK, law, NULL));
    if (known && visible_stash(law) > FIRST_LOOK)
        known = reached(out, ckl_stash_law_compute(out->model, visible_stash(law), law, NULL));
    for (uint32_t s = 0; known && s <= law->most; s++) {
        give(out, "stash", s, law->exactly[s].value, "exact");
        give(out, "stash_above", s, law->above[s].value, "exact");
        if (isinf(law->above[s].log2))
            break;
    }
    if (out->goal == CKL_GOAL_PLACE)
        predict_failure(out, allowed, known ? law : NULL);
    return known;
}

static void give_prediction(output *out, const char *quantity, ckl_prediction prediction) {
    give(out, quantity, 0, prediction.value, ckl_prediction_method(prediction));
}

static void predict_hypertrees(output *out) {
    const uint32_t most = (TREE_SIZES - 1) / (out->model->choices.most - 1);
    double means[TREE_SIZES];
    if (reached(out, ckl_predict_hypertrees(out->model, most, means, NULL)))
        for (uint32_t keys = 0; keys <= most; keys++)
            give(out, "trees_of_size", (int64_t)ckl_tree_buckets(out->model, keys), means[keys],
                 "exact");
}

static void predict_components(output *out, const ckl_summary *summary) {
    give(out, "giant_appears", 0, summary->giant_appears, "asymptotic");
    give_prediction(out, "trees", summary->trees);
    give_prediction(out, "complex", summary->complex);
    give_prediction(out, "largest", summary->largest);
    give_prediction(out, "mean_excess", summary->excess);
    for (int r = 0; !isnan(summary->place) && r < CKL_CRITICAL_EXCESSES; r++)
        if (summary->excess_law[r] > exp2(LOG2_UNSEEN))
            give(out, "excess", r, summary->excess_law[r], "asymptotic");
    ckl_tree_moments trees[TREE_SIZES + 1];
    if (reached(out, ckl_predict_trees(out->model, TREE_SIZES, trees, NULL)))
        for (int size = 1; size <= TREE_SIZES; size++) {
            give_spread(out, "trees_of_size", size, trees[size].count);
            give(out, "trees_of_size_moment4", size, trees[size].moment4, "exact");
        }
    else if (ckl_hypertrees_apply(out->model))
        predict_hypertrees(out);
    ckl_cycle_moments cycles;
    if (!reached(out, ckl_predict_cycles(out->model, &cycles, NULL))) {
        give_prediction(out, "unicyclic", summary->unicyclic);
        return;
    }
    for (int length = 1; length <= CKL_MOST_CYCLE_LENGTH; length++)
        give_spread(out, "cycles_of_length", length, cycles.of_length[length]);
    give_spread(out, "unicyclic", 0, cycles.unicyclic);
    give_spread(out, "cycle_vertices", 0, cycles.cycle_vertices);
    give_spread(out, "unicyclic_vertices", 0, cycles.unicyclic_vertices);
}

/* Up to the first empty core that lies past the one which decides placement. */
static void predict_cores(output *out) {
    ckl_core_limit core;
    for (uint32_t k = 1; k <= MOST_CORES; k++) {
        if (!reached(out, ckl_model_core(out->model, k, &core, NULL)))
            return;
        give(out, "core_vertices", k, core.vertices, "asymptotic");
        give(out, "core_edges", k, core.edges, "asymptotic");
        if (k > out->model->slots && core.vertices == 0)
            return;
    }
}

/* The chance of failing has nine sure digits, so the rest of 1 has nine sure decimals. Past them, a
 * small rest would show only rounding. */
static double rest_of_one(double chance) {
    const double rest = 1 - chance;
    return rest < 1e-3 ? fabs(round(rest * 1e9)) / 1e9 : rest;
}

static void predict_peeling(output *out) {
    const ckl_model *model = out->model;
    const ckl_peeling_effort effort = {PEELING_SECONDS, .wants_core = true};
    ckl_peeling found;
    ckl_probability law;
    ckl_core_limit core;
    if (!reached(out, ckl_peeling_failure(model, effort, &found, NULL)))
        return;
    if (found.is_exact)
        give(out, "peels", 0, rest_of_one(found.chance.value), "exact");
    else if (reached(out, ckl_peeling_scaling_law(model, &found, &law, NULL)))
        give(out, "peels", 0, 1 - law.value, "asymptotic");
    if (!isnan(found.mean_core))
        give(out, "core_keys", 0, found.mean_core, "exact");
    else if (reached(out, ckl_model_core(model, model->slots + 1, &core, NULL)))
        give(out, "core_keys", 0, core.edges, "asymptotic");
    if (!found.is_exact && model->hash)
        return;
    const ckl_bounds bounds = found.is_exact ? ckl_bounds_of_exact(found.chance) : found.bounds;
    const char *method = found.is_exact ? "exact" : "proved";
    give_bounds(out, "peel_failure", &bounds, method);
    if (out->goal == CKL_GOAL_PEEL)
        give_bounds(out, "failure", &bounds, method);
}

ckl_status ckl_predict(const ckl_model *model, ckl_goal goal, uint32_t allowed_stash,
                       const char *measures, ckl_prediction_sink *sink, void *context,
                       ckl_error *error) {
    if (!ckl_model_has_uniform_layout(model))
        return CKL_OK;
    output out = {model, goal, sink, context, CKL_OK, error};
    ckl_thresholds thresholds;
    if (reached(&out, ckl_model_thresholds(model, &thresholds, NULL))) {
        give(&out, "core_appears", 0, thresholds.core_appears, "asymptotic");
        give(&out, "placeable", 0, thresholds.placeable, "asymptotic");
    }
    const bool has_stash = ckl_list_holds(measures, "stash");
    const bool has_components = ckl_list_holds(measures, "components");
    ckl_stash_law law;
    ckl_summary summary;
    const bool has_law = has_stash && predict_stash(&out, allowed_stash, &law);
    if ((has_stash || has_components) &&
        reached(&out, ckl_predict_summary(model, has_law ? &law : NULL, &summary, NULL))) {
        if (has_stash)
            give_prediction(&out, "mean_stash", summary.stash);
        if (has_components)
            predict_components(&out, &summary);
    }
    if (ckl_list_holds(measures, "cores"))
        predict_cores(&out);
    if (ckl_list_holds(measures, "cores") || ckl_list_holds(measures, "peel"))
        predict_peeling(&out);
    ckl_limits limits;
    if (ckl_list_holds(measures, "insert") &&
        reached(&out, ckl_predict_limits(model, &limits, NULL)))
        give(&out, "insert_cost_bound", 0, limits.insert_cost_bound, "asymptotic");
    return out.status;
}
