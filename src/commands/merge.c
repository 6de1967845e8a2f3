/* `merge`: adds other databases to this one. */
#include "store/merge.h"

#include "commands/protect.h"

typedef struct {
    const char *file;
    json_t **rows;
} account;

static void record(void *context, const ckl_merged *merged) {
    const account *so_far = context;
    ckl_json_push(so_far->rows,
                  json_pack("{so sI sI so so so}", "file", ckl_json_string(so_far->file),
                            "source_run", (json_int_t)merged->source_run, "run_id",
                            (json_int_t)merged->run, "added", ckl_json_count(merged->added),
                            "already_held", ckl_json_count(merged->already_held), "recomputed",
                            ckl_json_count(merged->recomputed)));
}

/* Without `into`, the sources are only checked. A pattern like *.db may name the destination. */
static ckl_status merge_each(const ckl_call *call, const char *path, ckl_store *into,
                             const ckl_merge_plan *plan, ckl_error *error) {
    account *so_far = plan->context;
    for (size_t i = 0; i < call->operand_count; i++) {
        so_far->file = call->operands[i];
        if (ckl_is_same_file(so_far->file, path)) {
            if (into)
                ckl_notice(&call->hooks, "%s is the database itself, and is passed over",
                           so_far->file);
            continue;
        }
        ckl_store *from;
        CKL_TRY(ckl_store_open(so_far->file, CKL_STORE_READ, &call->hooks, &from, error));
        const ckl_status status = into ? ckl_store_merge(into, from, plan, error) : CKL_OK;
        ckl_store_close(from);
        CKL_TRY(status);
    }
    return CKL_OK;
}

static ckl_status notice_missing_shards(const ckl_call *call, ckl_store *store, ckl_error *error) {
    json_t *rows;
    CKL_TRY(ckl_store_query(store, "missing-shards", NULL, &rows, error));
    if (json_array_size(rows))
        ckl_notice(&call->hooks,
                   "shards still missing: %zu; `cuckoolab query missing-shards` lists them",
                   json_array_size(rows));
    json_decref(rows);
    return CKL_OK;
}

static ckl_status merge(ckl_call *call, ckl_error *error) {
    if (call->operand_count == 0)
        return ckl_fail(error, CKL_INVALID, "name the databases to add: cuckoolab merge FILE...");
    const char *path = ckl_call_database(call);
    account so_far = {.rows = &call->result};
    ckl_merge_plan plan = {.merged = record, .context = &so_far};
    ckl_store *into = NULL;
    ckl_status status;
    call->result = json_array();
    CKL_CHECK(ckl_call_threads(call, &plan.threads, error));
    CKL_CHECK(ckl_call_check_flags(call, "to merge", error));
    CKL_CHECK(merge_each(call, path, NULL, &plan, error));
    CKL_CHECK(ckl_store_open(path, CKL_STORE_WRITE, &call->hooks, &into, error));
    CKL_CHECK(merge_each(call, path, into, &plan, error));
    CKL_CHECK(notice_missing_shards(call, into, error));
done:
    ckl_store_close(into);
    return status;
}

const ckl_command ckl_merge_command = {
    .name = "merge",
    .usage = "FILE...",
    .summary = "add other databases to this one",
    .description = "Adds the runs of each FILE to --db. Runs of the same experiment join, and a "
                   "trial that both hold counts once, so it is safe to merge a file again. The "
                   "files are only read.",
    .examples = "cuckoolab run --buckets 1000 --load 0.4 --trials 1e4 --shard 1/2 --db part1.db\n"
                "cuckoolab run --buckets 1000 --load 0.4 --trials 1e4 --shard 2/2 --db part2.db\n"
                "cuckoolab merge part1.db part2.db\n",
    .most_operands = SIZE_MAX,
    .run = merge,
};
