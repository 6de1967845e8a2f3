/* Trees and cycles: each exact mean and variance beside the papers' limit. */
#include "commands/theory_report.h"

#include "theory/asymptotic/limits.h"

#include <math.h>

static const ckl_spread unknown = {NAN, NAN};

/* Takes over `label`. A NULL pointer stands for moments that are not known. */
static ckl_status add_row(json_t *result, const char *table, const char *column, json_t *label,
                          const ckl_spread *exact, const ckl_spread *limit, ckl_error *error) {
    exact = exact ? exact : &unknown;
    limit = limit ? limit : &unknown;
    if (!json_object_get(result, table))
        json_object_set_new(result, table, json_array());
    json_t *row =
        json_pack("{so so so so so}", column, label, "exact_mean", cli_real(exact->mean),
                  "exact_variance", cli_real(exact->variance), "asymptotic_mean",
                  cli_real(limit->mean), "asymptotic_variance", cli_real(limit->variance));
    if (json_array_append_new(json_object_get(result, table), row) != 0)
        return ckl_no_memory(error);
    return CKL_OK;
}

static ckl_status put_trees(const cli_theory_request *request, const ckl_limits *limits,
                            json_t *result, ckl_error *error) {
    ckl_tree_moments trees[CKL_MOST_TREE_SIZE + 1];
    CKL_TRY(ckl_predict_trees(&request->model, (uint32_t)request->sizes, trees, error));
    for (uint32_t size = 1; size <= request->sizes; size++)
        if (!request->for_people || trees[size].count.mean > 0)
            CKL_TRY(add_row(result, "trees", "vertices", cli_integer(size), &trees[size].count,
                            limits ? &limits->trees[size] : NULL, error));
    return CKL_OK;
}

static ckl_status put_cycles(const cli_theory_request *request, const ckl_cycle_moments *exact,
                             const ckl_cycle_moments *limit, json_t *result, ckl_error *error) {
#define ROW(table, column, label, field)                                                           \
    add_row(result, table, column, label, exact ? &exact->field : NULL,                            \
            limit ? &limit->field : NULL, error)
    for (uint32_t length = 1; length <= request->sizes; length++)
        if (!request->for_people || (exact ? exact : limit)->of_length[length].mean > 0)
            CKL_TRY(ROW("cycles", "length", cli_integer(length), of_length[length]));
    CKL_TRY(ROW("unicyclic", "quantity", cli_string("components"), unicyclic));
    CKL_TRY(ROW("unicyclic", "quantity", cli_string("cycle_vertices"), cycle_vertices));
    return ROW("unicyclic", "quantity", cli_string("vertices"), unicyclic_vertices);
#undef ROW
}

static ckl_status put_all_cycles(const cli_theory_request *request, json_t *result,
                                 ckl_error *error) {
    json_t *rows = json_array();
    CKL_TRY(cli_theory_put(result, "all_cycles", rows, error));
    for (uint32_t length = 1; length <= request->sizes; length++) {
        double mean;
        CKL_TRY(ckl_predict_all_cycles(&request->model, length, &mean, error));
        if ((!request->for_people || mean > 0) &&
            json_array_append_new(rows, json_pack("{so so}", "length", cli_integer(length),
                                                  "exact_mean", cli_real(mean))) != 0)
            return ckl_no_memory(error);
    }
    cli_note(result, "`cycles` counts only the cycles of unicyclic components. `all_cycles` counts "
                     "every cycle of the graph, in complex components too.");
    return CKL_OK;
}

static ckl_status put_other_limits(const cli_theory_request *request, const ckl_limits *limits,
                                   json_t *result, ckl_error *error) {
    json_t *others =
        json_pack("{so}", "success_at_threshold", cli_real(ckl_critical_success(request->stash)));
    CKL_TRY(cli_theory_put(result, "asymptotic", others, error));
    if (!limits)
        return CKL_OK;
    CKL_TRY(
        cli_theory_put(others, "insert_cost_bound", cli_real(limits->insert_cost_bound), error));
    json_t *law = json_array();
    CKL_TRY(cli_theory_put(others, "cycle_vertices_law", law, error));
    for (uint32_t count = 0; count <= request->sizes; count++)
        if (json_array_append_new(law, cli_real(limits->cycle_vertices_law[count])) != 0)
            return ckl_no_memory(error);
    return CKL_OK;
}

ckl_status cli_theory_components(const cli_theory_request *request, json_t *result,
                                 ckl_error *error) {
    ckl_limits found;
    const ckl_limits *limits = NULL;
    if (ckl_predict_limits(&request->model, &found, error) == CKL_OK)
        limits = &found;
    else
        cli_note(result, "Most limits are left out: %s.", error->message);
    CKL_TRY(put_trees(request, limits, result, error));

    ckl_cycle_moments cycles;
    const bool summed = ckl_predict_cycles(&request->model, &cycles, error) == CKL_OK;
    if (!summed)
        cli_note(result, "The exact moments of cycles are left out: %s.", error->message);
    if (summed || limits)
        CKL_TRY(put_cycles(request, summed ? &cycles : NULL, limits ? &limits->cycles : NULL,
                           result, error));
    CKL_TRY(put_all_cycles(request, result, error));
    return put_other_limits(request, limits, result, error);
}
