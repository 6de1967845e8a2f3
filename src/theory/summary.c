/* Each key adds its choices less one to the sum of all components' excesses, and a tree's is -1. So
 * the trees and the excess differ by a constant, and either gives the other. With two choices and
 * one slot, the excess is the stash. */
#include "theory/summary.h"

#include "theory/asymptotic/threshold.h"
#include "theory/exact/hypertrees.h"

/* The relative errors that an exact mean may have, and that the sum of the trees has. */
#define EXACT_ERROR 5e-10
#define TREES_ERROR 1e-14

static const ckl_prediction unknown = {NAN, false};

/* The sum of the law's tails, and about how much of it lies past the law's end. */
static double mean_of_law(const ckl_stash_law *law, double *rest) {
    double sum = 0;
    for (uint32_t s = 0; s <= law->most; s++)
        sum += law->above[s].value;
    const double last = law->above[law->most].value;
    double ratio = 0;
    if (last > 0)
        ratio = law->most ? last / law->above[law->most - 1].value : 1;
    /* The ratio of two tails grows as they go on, which the factor allows for. */
    *rest = ratio < 0.25 ? 4 * ratio * last : INFINITY;
    return sum;
}

static void set_limits(const ckl_model *model, double difference, ckl_summary *out) {
    const ckl_giant giant = ckl_predict_giant(model);
    out->giant_appears = giant.appears;
    out->trees.value = giant.trees;
    out->excess.value = giant.excess;
    out->complex.value = giant.largest > 0;
    out->largest.value = giant.largest > 0 ? giant.largest : NAN;
    out->unicyclic.value = isfinite(giant.unicyclic) ? fabs(giant.unicyclic) : NAN;
    if (isnan(out->place))
        return;
    double by_excess[CKL_CRITICAL_EXCESSES];
    ckl_complex_by_excess(by_excess);
    out->excess.value = out->complex.value = 0;
    for (int r = 0; r < CKL_CRITICAL_EXCESSES; r++) {
        out->excess.value += r * out->excess_law[r];
        out->complex.value += by_excess[r] * out->excess_law[r];
    }
    out->trees.value = difference + out->excess.value;
    /* In the middle of the window there is no giant yet, and the limits of either side fail. */
    if (fabs(out->place) < 1)
        out->largest = out->unicyclic = unknown;
}

static void apply_law(const ckl_stash_law *law, double difference, ckl_summary *out) {
    double rest, by_excess[CKL_CRITICAL_EXCESSES];
    const double mean = mean_of_law(law, &rest);
    if (rest <= EXACT_ERROR * (difference + mean))
        out->trees = (ckl_prediction){difference + mean, true};
    if (rest <= EXACT_ERROR * mean)
        out->excess = (ckl_prediction){mean, true};
    if (law->above[law->most].value > 0.5)
        return;
    ckl_complex_by_excess(by_excess);
    out->complex.value = law->above[law->most].value * by_excess[law->most + 1];
    for (uint32_t s = 0; s <= law->most; s++)
        out->complex.value += law->exactly[s].value * by_excess[s];
}

static ckl_status apply_tree_sum(const ckl_model *model, double difference, ckl_summary *out,
                                 ckl_error *error) {
    double trees;
    const ckl_status status = ckl_predict_all_trees(model, &trees, error);
    if (status != CKL_OK)
        return status == CKL_LIMIT ? CKL_OK : status;
    out->trees = (ckl_prediction){trees, true};
    if (TREES_ERROR * trees <= EXACT_ERROR * (trees - difference))
        out->excess = (ckl_prediction){trees - difference, true};
    /* Each complex component has some excess, and a limit must not say otherwise. */
    const double most = fmax(trees - difference, 0) + TREES_ERROR * trees;
    if (!out->excess.is_exact && out->excess.value > most)
        out->excess = unknown;
    if (out->complex.value > most)
        out->complex = unknown;
    return CKL_OK;
}

ckl_status ckl_predict_summary(const ckl_model *model, const ckl_stash_law *law, ckl_summary *out,
                               ckl_error *error) {
    const double difference =
        (double)model->buckets - (double)model->keys * (ckl_choices_mean(&model->choices) - 1);
    *out = (ckl_summary){.stash = unknown, .place = ckl_critical_place(model)};
    if (!isnan(out->place))
        CKL_TRY(ckl_critical_excess_law(out->place, out->excess_law, error));
    set_limits(model, difference, out);
    if (law)
        apply_law(law, difference, out);
    if (!out->excess.is_exact && ckl_hypertrees_apply(model))
        CKL_TRY(apply_tree_sum(model, difference, out, error));
    /* Below the threshold the limit is 0, which would say that no graph has any excess. */
    if (!out->excess.is_exact && out->excess.value == 0)
        out->excess = unknown;
    if (ckl_stash_law_applies(model)) {
        out->stash = out->excess;
        return CKL_OK;
    }
    ckl_overload overload = {0};
    if (model->slots <= CKL_MAX_SLOTS)
        CKL_TRY(ckl_model_overload(model, &overload, error));
    out->stash.value = overload.stash > 0 ? overload.stash : NAN;
    return CKL_OK;
}
