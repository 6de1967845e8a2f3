/* Labelling and deleting runs. The triggers on the view `runs` do the work, as for a user's SQL. */
#include "store/connection.h"
#include "store/runs.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>

ckl_status ckl_store_label(ckl_store *store, int64_t run, const char *label, ckl_error *error) {
    CKL_TRY(ckl_sql_begin(store, true, error));
    const ckl_status status =
        ckl_sql(store, error, NULL, "UPDATE runs SET label = ? WHERE id = ?", "ti", label, run);
    return ckl_sql_end(store, status, error);
}

static ckl_status no_such_run(const ckl_store *store, const char *runs, ckl_error *error) {
    return ckl_fail(
        error, CKL_INVALID,
        "%s has no run %.60s, and nothing was changed: `cuckoolab query runs` lists them",
        store->path, runs);
}

static ckl_status edit_run(ckl_store *store, int64_t run, const char *needed, const char *label,
                           json_t **rows, ckl_error *error) {
    json_t *found;
    char digits[24];
    if (label)
        CKL_TRY(ckl_store_label(store, run, label, error));
    CKL_TRY(
        ckl_store_query_run(store,
                            "SELECT run_id, model, buckets, keys, choices, slots, details, seed, "
                            "measures, goal, trials, label FROM runs WHERE id = :run",
                            run, &found, error));
    const bool exists = json_array_size(found);
    ckl_json_push_all(rows, found);
    snprintf(digits, sizeof digits, "%" PRId64, run);
    if (!exists && ckl_list_holds(needed, digits))
        return no_such_run(store, digits, error);
    return label ? CKL_OK : ckl_sql(store, error, NULL, "DELETE FROM runs WHERE id = ?", "i", run);
}

ckl_status ckl_store_edit_runs(ckl_store *store, const json_t *ids, const char *needed,
                               const char *label, json_t **rows, ckl_error *error) {
    ckl_status status = CKL_OK;
    *rows = json_array();
    CKL_TRY(ckl_sql_begin(store, true, error));
    for (size_t i = 0; i < json_array_size(ids); i++)
        CKL_CHECK(edit_run(store, json_integer_value(json_array_get(ids, i)), needed, label, rows,
                           error));
    if (!json_array_size(*rows))
        status = *rows ? no_such_run(store, needed, error) : ckl_no_memory(error);
done:
    return ckl_sql_end(store, status, error);
}
