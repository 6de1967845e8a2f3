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

ckl_status ckl_store_check_runs(ckl_store *store, const json_t *ids, const char *needed,
                                ckl_error *error) {
    bool has_any = false;
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const int64_t run = json_integer_value(json_array_get(ids, i));
        int64_t found = 0;
        char digits[24];
        CKL_TRY(ckl_sql(store, error, &found, "SELECT count(*) FROM experiments WHERE id = ?", "i",
                        run));
        snprintf(digits, sizeof digits, "%" PRId64, run);
        if (!found && ckl_list_holds(needed, digits))
            return no_such_run(store, digits, error);
        has_any |= found > 0;
    }
    return has_any ? CKL_OK : no_such_run(store, needed, error);
}

static ckl_status edit_run(ckl_store *store, int64_t run, const char *label, json_t **rows,
                           ckl_error *error) {
    json_t *found;
    if (label)
        CKL_TRY(ckl_store_label(store, run, label, error));
    CKL_TRY(
        ckl_store_query_run(store,
                            "SELECT run_id, model, buckets, keys, choices, slots, details, seed, "
                            "measures, goal, trials, label FROM runs WHERE id = :run",
                            run, &found, error));
    ckl_json_push_all(rows, found);
    return label ? CKL_OK : ckl_sql(store, error, NULL, "DELETE FROM runs WHERE id = ?", "i", run);
}

ckl_status ckl_store_edit_runs(ckl_store *store, const json_t *ids, const char *needed,
                               const char *label, json_t **rows, ckl_error *error) {
    ckl_status status;
    *rows = json_array();
    CKL_TRY(ckl_sql_begin(store, true, error));
    CKL_CHECK(ckl_store_check_runs(store, ids, needed, error));
    for (size_t i = 0; i < json_array_size(ids); i++)
        CKL_CHECK(edit_run(store, json_integer_value(json_array_get(ids, i)), label, rows, error));
    if (!*rows)
        status = ckl_no_memory(error);
done:
    return ckl_sql_end(store, status, error);
}
