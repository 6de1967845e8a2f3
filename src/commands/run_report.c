#include "commands/run_report.h"

#include "measure/measure.h"
#include "store/verdict.h"

#include <string.h>

/* A table of the stash law for each of a hundred runs would bury the rest. */
enum { MOST_RUNS_IN_DETAIL = 4, MOST_DETAIL_ROWS = 48 };

static const struct {
    const char *measure, *field, *query;
    bool is_detail;
} tables[] = {
    {NULL, "runs",
     "SELECT id AS run_id, model, buckets, keys, choices, slots, load, details, seed, trials, "
     "round(seconds, 2) AS seconds, stopped FROM runs WHERE id = :run",
     false},
    {"components", "components", "component-summary", false},
    {"cores", "cores", "cores", false},
    {"xorsat", "xorsat", "xorsat", false},
    {"capacity", "capacity", "capacity", false},
    {"insert", "insert", "insert-strategies", false},
    {"selfless", "placers", "placers", false},
    {"stash", "stash_law", "stash-distribution", true},
    {"stash", "failure_rates", "failure-rates", false},
};

static bool is_description(const char *column) {
    return ckl_list_holds("model,buckets,keys,choices,choices_law,slots,load,details,hash,seed",
                          column);
}

/* For people: drops columns that are empty, and those that only repeat the table of runs. */
static void narrow(json_t *rows, bool keeps_descriptions) {
    const char *column;
    json_t *first, *row;
    size_t index;
    json_t *columns = json_copy(json_array_get(rows, 0));
    json_object_foreach(columns, column, first) {
        bool drop = json_is_null(first) || (!keeps_descriptions && is_description(column));
        json_array_foreach(rows, index, row) drop &=
            json_equal(json_object_get(row, column), first);
        if (drop)
            json_array_foreach(rows, index, row) json_object_del(row, column);
    }
    json_decref(columns);
}

static ckl_status add_table(ckl_store *store, const char *query, const int64_t *runs, size_t count,
                            json_t *table, ckl_error *error) {
    for (size_t i = 0; i < count; i++) {
        json_t *rows;
        CKL_TRY(ckl_store_query_run(store, query, runs[i], &rows, error));
        json_array_extend(table, rows);
        json_decref(rows);
    }
    return CKL_OK;
}

static void note_failure_rates(json_t *result) {
    size_t index, clean = 0;
    json_t *row, *last_clean = NULL;
    json_array_foreach(json_object_get(result, "failure_rates"), index, row) {
        if (json_integer_value(json_object_get(row, "failures")) == 0) {
            last_clean = row;
            clean++;
        }
    }
    /* Three digits, rounded up. */
    if (clean == 1)
        cli_note(result,
                 "No trial of run %lld failed: its failure rate is below %.3g, the upper "
                 "bound of the interval.",
                 json_integer_value(json_object_get(last_clean, "run_id")),
                 1.005 * json_number_value(json_object_get(last_clean, "upper")));
    else if (clean)
        cli_note(result,
                 "In %zu runs no trial failed: for each, `upper` is an upper bound on the "
                 "failure rate.",
                 clean);
}

static void note_single_graphs(json_t *result) {
    size_t index;
    json_t *row;
    json_array_foreach(json_object_get(result, "runs"), index, row) {
        const char *details = json_string_value(json_object_get(row, "details"));
        if (details && strstr(details, "hash=identity")) {
            cli_note(result,
                     "With --hash identity every trial has the same graph. The figures are about "
                     "that one graph, and trials that come out the same count as one. They say "
                     "nothing of other keys.");
            return;
        }
    }
}

static ckl_status add_verdicts(ckl_store *store, const int64_t *runs, size_t count, json_t *result,
                               ckl_error *error) {
    json_object_set_new(result, "verdicts", json_array());
    for (size_t i = 0; i < count; i++) {
        json_t *verdict;
        CKL_TRY(cli_stash_verdict(store, runs[i], &verdict, error));
        if (!verdict)
            continue;
        json_t *row = json_pack("{sI}", "run_id", (json_int_t)runs[i]);
        json_object_update_new(row, verdict);
        json_array_append_new(json_object_get(result, "verdicts"), row);
    }
    return CKL_OK;
}

ckl_status cli_print_runs(const cli_call *call, ckl_store *store, const int64_t *runs, size_t count,
                          const char *measures, ckl_error *error) {
    const bool for_people = cli_is_for_people(call);
    json_t *result = json_object();
    ckl_status status = CKL_OK;
    cli_note(result, "Figures are measured, except predictions, which name their method. Intervals "
                     "are at 95%%, and those of rates are exact (Clopper-Pearson). A mean gets "
                     "none where none would be honest, as for one trial.");
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        if ((tables[i].measure && !ckl_list_holds(measures, tables[i].measure)) ||
            (tables[i].is_detail && for_people && count > MOST_RUNS_IN_DETAIL))
            continue;
        json_t *table = json_array();
        json_object_set_new(result, tables[i].field, table);
        CKL_CHECK(add_table(store, tables[i].query, runs, count, table, error));
        if (for_people && tables[i].is_detail && json_array_size(table) > MOST_DETAIL_ROWS)
            json_array_clear(table);
        if (for_people) {
            cli_drop_usual_columns(table);
            narrow(table, !tables[i].measure);
        }
    }
    note_single_graphs(result);
    note_failure_rates(result);
    if (ckl_list_holds(measures, "stash"))
        CKL_CHECK(add_verdicts(store, runs, count, result, error));
    return cli_print(call, result, error);
done:
    json_decref(result);
    return status;
}
