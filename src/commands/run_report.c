#include "commands/run_report.h"

#include "measure/measure.h"
#include "store/verdict.h"

#include <string.h>

/* A table is given if any of its measures was taken. */
static const struct {
    const char *measures, *field, *query;
} tables[] = {
    {NULL, "runs",
     "SELECT id AS run_id, model, buckets, keys, choices, slots, load, details, seed, trials, "
     "round(seconds, 2) AS seconds, stopped, goal, options FROM runs WHERE id = :run"},
    {"components", "components", "component-summary"},
    {"cores", "cores", "cores"},
    {"xorsat", "xorsat", "xorsat"},
    {"capacity", "capacity", "capacity"},
    {"insert", "insert", "insert-strategies"},
    {"selfless", "placers", "placers"},
    {"stash", "stash_law", "stash-distribution"},
    {"goal", "failure_rates", "failure-rates"},
    {"cores,peel", "peel_rates", "peel-rates"},
};

static bool is_given(const char *wanted, const char *measures, ckl_goal goal) {
    if (!wanted)
        return true;
    if (strcmp(wanted, "goal") == 0)
        return ckl_list_holds(measures, ckl_measure_of_goal(goal));
    for (size_t i = 0; ckl_measures[i]; i++)
        if (ckl_list_holds(wanted, ckl_measures[i]->name) &&
            ckl_list_holds(measures, ckl_measures[i]->name))
            return true;
    return false;
}

static ckl_status add_table(ckl_store *store, const char *query, const int64_t *runs, size_t count,
                            json_t **table, ckl_error *error) {
    for (size_t i = 0; i < count; i++) {
        json_t *rows;
        CKL_TRY(ckl_store_query_run(store, query, runs[i], &rows, error));
        ckl_json_push_all(table, rows);
    }
    return CKL_OK;
}

static void note_failure_rates(json_t **result) {
    size_t index, clean = 0;
    json_t *row, *last_clean = NULL;
    json_array_foreach(json_object_get(*result, "failure_rates"), index, row) {
        if (json_integer_value(json_object_get(row, "failures")) == 0) {
            last_clean = row;
            clean++;
        }
    }
    /* Three digits, rounded up. */
    if (clean == 1)
        ckl_json_note(result,
                      "No trial of run %lld failed: its failure rate is below %.3g, the upper "
                      "bound of the interval.",
                      json_integer_value(json_object_get(last_clean, "run_id")),
                      1.005 * json_number_value(json_object_get(last_clean, "upper")));
    else if (clean)
        ckl_json_note(result,
                      "In %zu runs no trial failed: for each, `upper` is an upper bound on the "
                      "failure rate.",
                      clean);
}

static void note_single_graphs(json_t **result) {
    size_t index;
    json_t *row;
    json_array_foreach(json_object_get(*result, "runs"), index, row) {
        const char *details = json_string_value(json_object_get(row, "details"));
        if (details && strstr(details, "hash=identity")) {
            ckl_json_note(
                result,
                "With --hash identity every trial has the same graph. The figures are about "
                "that one graph, and trials that come out the same count as one. They say "
                "nothing of other keys.");
            return;
        }
    }
}

static ckl_status add_verdicts(ckl_store *store, const int64_t *runs, size_t count, json_t **result,
                               ckl_error *error) {
    ckl_json_put(result, "verdicts", json_array());
    for (size_t i = 0; i < count; i++) {
        json_t *verdict;
        CKL_TRY(ckl_stash_verdict(store, runs[i], &verdict, error));
        if (!verdict)
            continue;
        json_t *row = json_pack("{sI}", "run_id", (json_int_t)runs[i]);
        ckl_json_put_all(&row, verdict);
        ckl_json_put_item(result, "verdicts", row);
    }
    return CKL_OK;
}

ckl_status ckl_describe_runs(ckl_store *store, const int64_t *runs, size_t count,
                             const char *measures, ckl_goal goal, json_t **result,
                             ckl_error *error) {
    *result = json_object();
    ckl_json_note(result,
                  "Figures are measured, except predictions, which name their method. Intervals "
                  "are at 95%%, and those of rates are exact (Clopper-Pearson). A mean has no "
                  "interval where the trials cannot support one, as with a single trial.");
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        if (!is_given(tables[i].measures, measures, goal))
            continue;
        json_t *table = json_array();
        const ckl_status status = add_table(store, tables[i].query, runs, count, &table, error);
        ckl_json_put(result, tables[i].field, table);
        CKL_TRY(status);
    }
    note_single_graphs(result);
    note_failure_rates(result);
    return ckl_list_holds(measures, "stash") ? add_verdicts(store, runs, count, result, error)
                                             : CKL_OK;
}
