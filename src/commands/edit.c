/* `label` and `delete`: the two changes that a user makes to stored runs. */
#include "commands/sweep.h"
#include "store/runs.h"

/* Opening a file for a change upgrades its format, which a wrong call must not do. */
static ckl_status check_by_reading(ckl_call *call, const char *path, const json_t *ids,
                                   ckl_error *error) {
    ckl_store *store;
    CKL_TRY(ckl_store_open(path, CKL_STORE_READ, &call->hooks, &store, error));
    const ckl_status status = ckl_store_check_runs(store, ids, call->operands[0], error);
    ckl_store_close(store);
    return status;
}

/* A NULL label deletes. A range passes over ids that no run has, but a single id must be there. */
static ckl_status edit(ckl_call *call, const char *label, const char *field, ckl_error *error) {
    const char *path = ckl_call_database(call), *runs = call->operands[0];
    ckl_store *store = NULL;
    json_t *ids = NULL, *rows = NULL;
    ckl_status status = ckl_read_run_ids(runs, 0, &ids, error);
    if (status == CKL_INVALID)
        ckl_describe(error, "'%.60s': " CKL_RUN_IDS_ADVICE, runs);
    CKL_CHECK(status);
    CKL_CHECK(ckl_call_check_flags(call, "to stored runs", error));
    CKL_CHECK(check_by_reading(call, path, ids, error));
    CKL_CHECK(ckl_store_open(path, CKL_STORE_EDIT, &call->hooks, &store, error));
    CKL_CHECK(ckl_store_edit_runs(store, ids, runs, label, &rows, error));
    call->result = json_pack("{sO}", field, rows);
done:
    ckl_store_close(store);
    json_decref(ids);
    json_decref(rows);
    return status;
}

static ckl_status label_runs(ckl_call *call, ckl_error *error) {
    if (call->operand_count != 2)
        return ckl_fail(error, CKL_INVALID,
                        "name the runs and give their label: cuckoolab label RUNS TEXT");
    return edit(call, call->operands[1], "labelled", error);
}

static ckl_status delete_runs(ckl_call *call, ckl_error *error) {
    if (call->operand_count != 1)
        return ckl_fail(error, CKL_INVALID, "name the runs to delete: cuckoolab delete RUNS");
    return edit(call, NULL, "deleted", error);
}

const ckl_command ckl_label_command = {
    .name = "label",
    .usage = "RUNS TEXT",
    .summary = "give stored runs a name of your own",
    .description = "Sets the column `label` of the view `runs`. RUNS is an id, or a list or range "
                   "of ids such as 1,4:6. An empty TEXT removes the label.",
    .examples = "cuckoolab run --buckets 1000 --load 0.40,0.45 --trials 100\n"
                "cuckoolab label 1:2 'figure 3'\n",
    .most_operands = 2,
    .run = label_runs,
};

const ckl_command ckl_delete_command = {
    .name = "delete",
    .usage = "RUNS",
    .summary = "remove runs from the database",
    .description = "Removes runs with all their counts, and lists what it removed. RUNS is an id, "
                   "or a list or range of ids such as 1,4:6. Their ids are never used again.",
    .examples = "cuckoolab run --buckets 1000 --load 0.3 --trials 100 --db scratch.db\n"
                "cuckoolab delete 1 --db scratch.db\n",
    .most_operands = 1,
    .run = delete_runs,
};
