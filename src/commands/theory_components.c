/* Trees and cycles: each exact mean and variance beside the papers' limit. */
#include "commands/theory_report.h"

#include "theory/asymptotic/limits.h"
#include "theory/exact/hypertrees.h"
#include "theory/summary.h"

#include <math.h>

static const ckl_spread unknown = {NAN, NAN};

/* Takes over `label`. A NULL pointer stands for moments that are not known. */
static void add_row(json_t **result, const char *table, const char *column, json_t *label,
                    const ckl_spread *exact, const ckl_spread *limit) {
    exact = exact ? exact : &unknown;
    limit = limit ? limit : &unknown;
    ckl_json_put_item(result, table,
                      json_pack("{so so so so so}", column, label, "exact_mean",
                                ckl_json_real(exact->mean), "exact_variance",
                                ckl_json_real(exact->variance), "asymptotic_mean",
                                ckl_json_real(limit->mean), "asymptotic_variance",
                                ckl_json_real(limit->variance)));
}

static ckl_status put_trees(const ckl_theory_request *request, const ckl_limits *limits,
                            json_t **result, ckl_error *error) {
    ckl_tree_moments trees[CKL_MOST_TREE_SIZE + 1];
    CKL_TRY(ckl_predict_trees(&request->model, (uint32_t)request->sizes, trees, error));
    for (uint32_t size = 1; size <= request->sizes; size++)
        add_row(result, "trees", "vertices", ckl_json_count(size), &trees[size].count,
                limits ? &limits->trees[size] : NULL);
    return CKL_OK;
}

static void put_cycles(const ckl_theory_request *request, const ckl_cycle_moments *exact,
                       const ckl_cycle_moments *limit, json_t **result) {
#define ROW(table, column, label, field)                                                           \
    add_row(result, table, column, label, exact ? &exact->field : NULL,                            \
            limit ? &limit->field : NULL)
    for (uint32_t length = 1; length <= request->sizes; length++)
        ROW("cycles", "length", ckl_json_count(length), of_length[length]);
    ROW("unicyclic", "quantity", json_string("components"), unicyclic);
    ROW("unicyclic", "quantity", json_string("cycle_vertices"), cycle_vertices);
    ROW("unicyclic", "quantity", json_string("vertices"), unicyclic_vertices);
#undef ROW
}

static ckl_status put_all_cycles(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error) {
    for (uint32_t length = 1; length <= request->sizes; length++) {
        double mean;
        CKL_TRY(ckl_predict_all_cycles(&request->model, length, &mean, error));
        ckl_json_put_item(result, "all_cycles",
                          json_pack("{so so}", "length", ckl_json_count(length), "exact_mean",
                                    ckl_json_real(mean)));
    }
    ckl_json_note(result,
                  "`cycles` counts only the cycles of unicyclic components. `all_cycles` counts "
                  "every cycle of the graph, in complex components too.");
    return CKL_OK;
}

static json_t *other_limits(const ckl_theory_request *request, const ckl_limits *limits) {
    json_t *others = json_pack("{so}", "success_at_threshold",
                               ckl_json_real(ckl_critical_success(request->stash)));
    if (!limits)
        return others;
    ckl_json_put(&others, "insert_cost_bound", ckl_json_real(limits->insert_cost_bound));
    for (uint32_t count = 0; count <= request->sizes; count++)
        ckl_json_put_item(&others, "cycle_vertices_law",
                          ckl_json_real(limits->cycle_vertices_law[count]));
    return others;
}

static ckl_status put_hypertrees(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error) {
    const ckl_model *model = &request->model;
    const uint32_t most = (uint32_t)(request->sizes - 1) / (model->choices.most - 1);
    double means[CKL_MOST_TREE_SIZE];
    CKL_TRY(ckl_predict_hypertrees(model, most, means, error));
    for (uint32_t keys = 0; keys <= most; keys++)
        add_row(
            result, "trees", "vertices", ckl_json_count(ckl_tree_buckets(model, keys)),
            &(ckl_spread){means[keys], NAN},
            &(ckl_spread){ckl_model_is_lopsided(model) ? NAN : ckl_limit_trees(model, keys), NAN});
    return CKL_OK;
}

static void add_mean(json_t **result, const char *quantity, ckl_prediction mean) {
    if (!isnan(mean.value))
        ckl_json_put_item(result, "means",
                          json_pack("{ss so ss}", "quantity", quantity, "mean",
                                    ckl_json_real(mean.value), "method",
                                    ckl_prediction_method(mean)));
}

ckl_status ckl_theory_summary(const ckl_theory_request *request, const ckl_stash_law *law,
                              json_t **result, ckl_error *error) {
    const ckl_model *model = &request->model;
    const bool has_exact_cycles = ckl_stash_law_applies(model);
    ckl_summary summary;
    CKL_TRY(ckl_predict_summary(model, law, &summary, error));
    add_mean(result, "trees", summary.trees);
    if (!has_exact_cycles)
        add_mean(result, "unicyclic", summary.unicyclic);
    add_mean(result, "complex", summary.complex);
    add_mean(result, "largest", summary.largest);
    add_mean(result, "excess", summary.excess);
    add_mean(result, "stash", summary.stash);
    ckl_json_put(result, "giant",
                 json_pack("{ss so so}", "method", "asymptotic", "giant_appears",
                           ckl_json_real(summary.giant_appears), "critical_mu",
                           ckl_json_real(summary.place)));
    const double least_listed = 1e-6;
    for (int r = 0; !isnan(summary.place) && r < CKL_CRITICAL_EXCESSES; r++)
        if (summary.excess_law[r] >= least_listed)
            ckl_json_put_item(result, "excess_law",
                              json_pack("{si so ss}", "excess", r, "probability",
                                        ckl_json_real(summary.excess_law[r]), "method",
                                        "asymptotic"));
    return !has_exact_cycles && ckl_hypertrees_apply(model) ? put_hypertrees(request, result, error)
                                                            : CKL_OK;
}

ckl_status ckl_theory_components(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error) {
    ckl_limits found;
    const ckl_status limited = ckl_predict_limits(&request->model, &found, error);
    const ckl_limits *limits = limited == CKL_OK ? &found : NULL;
    CKL_TRY(ckl_note_if_left_out(limited, "Most limits are", result, error));
    CKL_TRY(put_trees(request, limits, result, error));

    ckl_cycle_moments cycles;
    const ckl_status summed = ckl_predict_cycles(&request->model, &cycles, error);
    CKL_TRY(ckl_note_if_left_out(summed, "The exact moments of cycles are", result, error));
    if (summed == CKL_OK || limits)
        put_cycles(request, summed == CKL_OK ? &cycles : NULL, limits ? &limits->cycles : NULL,
                   result);
    CKL_TRY(put_all_cycles(request, result, error));
    ckl_json_put(result, "asymptotic", other_limits(request, limits));
    return CKL_OK;
}
