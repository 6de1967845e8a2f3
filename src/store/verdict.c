#include "store/verdict.h"

#include "base/memory.h"
#include "stats/goodness.h"

/* A cell for each stash that the stored law lists, and a last one for all above. Trials of one
 * graph are no sample of the law, and get no cells. */
static const char cells_sql[] =
    "SELECT * FROM (SELECT x, value AS probability,"
    "       coalesce((SELECT trials FROM stash_distribution WHERE run_id = :run AND stash = x), 0)"
    "           AS trials "
    "FROM predictions WHERE run_id = :run AND quantity = 'stash' AND method = 'exact' "
    "UNION ALL "
    "SELECT x + 1, value, (SELECT coalesce(sum(trials), 0) FROM stash_distribution"
    "                      WHERE run_id = :run AND stash > x) "
    "FROM (SELECT x, value FROM predictions WHERE run_id = :run AND quantity = 'stash_above'"
    "      ORDER BY x DESC LIMIT 1)) "
    "WHERE (SELECT graphs = trials FROM runs WHERE id = :run) ORDER BY 1";

ckl_status ckl_stash_verdict(ckl_store *store, int64_t run, json_t **verdict, ckl_error *error) {
    *verdict = NULL;
    ckl_status status = CKL_OK;
    ckl_fit_cell *cells = NULL;
    json_t *rows;
    CKL_TRY(ckl_store_query_run(store, cells_sql, run, &rows, error));
    const size_t count = json_array_size(rows);
    cells = ckl_alloc(count, sizeof *cells);
    if (!cells)
        CKL_CHECK(ckl_no_memory(error));
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_array_get(rows, i);
        cells[i].probability = json_number_value(json_object_get(row, "probability"));
        cells[i].count = (uint64_t)json_integer_value(json_object_get(row, "trials"));
    }
    ckl_fit fit;
    if (!ckl_goodness_of_fit(cells, count, &fit))
        goto done;
    *verdict = json_pack("{so so so ss}", "chi_square", ckl_json_real(fit.chi_square),
                         "degrees_of_freedom", ckl_json_count(fit.degrees_of_freedom), "p_value",
                         ckl_json_real(fit.p_value), "verdict", ckl_fit_verdict(&fit));
    if (!*verdict)
        status = ckl_no_memory(error);
done:
    free(cells);
    json_decref(rows);
    return status;
}
