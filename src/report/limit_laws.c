#include "report/limit_laws.h"

#include "report/run_groups.h"
#include "stats/goodness.h"
#include "theory/asymptotic/giant.h"
#include "theory/asymptotic/limits.h"

#include <gsl/gsl_randist.h>

/* A law lists the values below this, and one more cell takes the rest. */
enum { VALUES = CKL_MOST_CYCLE_LENGTH + 1 };

static ckl_status test_law(ckl_store *store, const json_t *run, const char *quantity,
                           const char *name, const double law[VALUES], json_t *rows,
                           ckl_error *error) {
    json_t *bins, *id = json_object_get(run, "id");
    CKL_TRY(ckl_store_query_with(store,
                                 "SELECT least, trials FROM graph_distribution "
                                 "WHERE run_id = :run AND quantity = :quantity",
                                 json_pack("{sO ss}", "run", id, "quantity", quantity), &bins,
                                 error));
    ckl_fit_cell cells[VALUES + 1] = {[VALUES].probability = 1};
    double covered = 0, distance = 0;
    for (size_t i = 0; i < json_array_size(bins); i++) {
        const json_t *bin = json_array_get(bins, i);
        const double trials = ckl_row_number(bin, "trials");
        cells[(size_t)fmin(ckl_row_number(bin, "least"), VALUES)].count += (uint64_t)trials;
        covered += trials;
    }
    json_decref(bins);
    for (int value = 0; value < VALUES; value++) {
        cells[value].probability = law[value];
        cells[VALUES].probability = fmax(cells[VALUES].probability - law[value], 0);
    }
    ckl_fit fit;
    if (covered == 0 || !ckl_goodness_of_fit(cells, CKL_COUNT(cells), &fit))
        return CKL_OK;
    for (size_t i = 0; i < CKL_COUNT(cells); i++)
        distance += fabs((double)cells[i].count / covered - cells[i].probability) / 2;
    json_t *row = json_pack("{sO ss sf so si so sf}", "run_id", id, "quantity", name, "covered",
                            covered, "chi_square", ckl_json_real(fit.chi_square),
                            "degrees_of_freedom", (int)fit.degrees_of_freedom, "p_value",
                            ckl_json_real(fit.p_value), "distance", distance);
    return json_array_append_new(rows, row) == 0 ? CKL_OK : ckl_no_memory(error);
}

ckl_status ckl_test_limit_laws(ckl_store *store, const json_t *run, json_t *rows,
                               ckl_error *error) {
    ckl_model model;
    if (ckl_row_number(run, "graphs") < 2 || ckl_row_number(run, "distribution_trials") == 0 ||
        ckl_run_model(run, &model, NULL) != CKL_OK || !ckl_model_has_uniform_layout(&model))
        return CKL_OK;
    model.slots = 1;
    const double mean = ckl_predict_giant(&model).unicyclic;
    if (!isfinite(mean) || mean <= 0)
        return CKL_OK;
    double poisson[VALUES];
    for (unsigned value = 0; value < VALUES; value++)
        poisson[value] = gsl_ran_poisson_pdf(value, mean);
    CKL_TRY(test_law(store, run, "unicyclic", "Poisson law of cycles", poisson, rows, error));
    if (!ckl_limits_apply(&model))
        return CKL_OK;
    ckl_limits limits;
    CKL_TRY(ckl_predict_limits(&model, &limits, error));
    return isnan(limits.cycle_vertices_law[0])
               ? CKL_OK
               : test_law(store, run, "cycle_vertices", "law of buckets on cycles",
                          limits.cycle_vertices_law, rows, error);
}
