#include "cli/view_parts.h"

#include "base/text.h"
#include "cli/render/rows.h"

#include <string.h>

/* A table of the stash law for each of a hundred runs would bury the rest. */
enum { MOST_RUNS_IN_DETAIL = 4, MOST_DETAIL_ROWS = 48, MOST_ROWS = 20 };

static void cut_table(json_t **result, const char *name) {
    json_t *rows = json_object_get(*result, name);
    const size_t count = json_array_size(rows);
    for (size_t i = count; i > MOST_ROWS; i--)
        json_array_remove(rows, i - 1);
    if (count > MOST_ROWS)
        ckl_json_note(result, "`%s` shows %d of %zu rows; --format json or csv has all.", name,
                      MOST_ROWS, count);
}

void cli_shorten_analyze(json_t **result) {
    static const char *const lists[] = {"components", "cycles", "cyclic_components", "cores"};
    json_t *findings = json_incref(json_object_get(*result, "findings"));
    json_object_del(*result, "findings");
    json_object_del(*result, "finding_kinds");
    for (size_t i = 0; i < CKL_COUNT(lists); i++)
        cut_table(result, lists[i]);
    if (ckl_row_number(*result, "complex") > 0)
        ckl_json_note(result,
                      "`cycles` and `cycle_vertices` leave out the cycles of complex components.");
    const char *goal = ckl_row_text(*result, "goal");
    if (ckl_row_number(*result, "stash") == 0 || ckl_list_holds("peel,solve", goal))
        json_object_del(*result, "witness");
    if (json_is_true(json_object_get(*result, "meets_goal"))) {
        json_object_del(*result, "core");
        json_object_del(*result, "dependent_keys");
    }
    ckl_json_put(result, "findings", findings); /* after the notes */
}

static bool is_description(const char *column) {
    return ckl_list_holds("model,buckets,keys,choices,choices_law,slots,load,details,hash,seed",
                          column);
}

/* Drops columns that are empty, and those that only repeat the table of runs. */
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

void cli_shorten_run(json_t **result) {
    if (json_array_size(json_object_get(*result, "runs")) > MOST_RUNS_IN_DETAIL)
        json_object_del(*result, "stash_law");
    if (json_array_size(json_object_get(*result, "stash_law")) > MOST_DETAIL_ROWS)
        json_array_clear(json_object_get(*result, "stash_law"));
    const char *name;
    json_t *table;
    json_object_foreach(*result, name, table) {
        if (ckl_list_holds("notes,verdicts", name))
            continue;
        cli_drop_usual_columns(table);
        narrow(table, strcmp(name, "runs") == 0);
    }
}

/* Whether a row of one of theory's tables is about something that cannot happen. */
static bool is_impossible(const json_t *row) {
    const json_t *exact = json_object_get(row, "exact_mean");
    if (exact)
        return ckl_row_number(row, json_is_null(exact) ? "asymptotic_mean" : "exact_mean") <= 0;
    return json_is_null(json_object_get(row, "log2_probability")) ||
           strcmp(ckl_row_text(row, "probability"), "0") == 0;
}

/* A chance whose two ends are the same. */
static json_t *one_value(const json_t *chance) {
    return json_pack("{sO sO sO}", "method", json_object_get(chance, "method"), "probability",
                     json_object_get(chance, "lower"), "log2",
                     json_object_get(chance, "log2_lower"));
}

/* Leaves out what only repeats a table, and rows of zeros. */
void cli_shorten_theory(json_t **result) {
    static const char *const tables[] = {"fractions", "stashes", "trees", "cycles", "all_cycles"};
    if (!json_is_object(*result))
        return;
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        json_t *rows = json_object_get(*result, tables[i]);
        for (size_t at = json_array_size(rows); at-- > 0;) {
            json_t *row = json_array_get(rows, at);
            if (is_impossible(row))
                json_array_remove(rows, at);
            else if (ckl_row_number(row, "probability") > 0)
                json_object_del(row, "log2_probability");
        }
        if (!json_array_size(rows) && ckl_list_holds("stashes,trees,cycles", tables[i]))
            json_object_del(*result, tables[i]);
    }
    json_object_del(*result, "stash_law");
    if (json_is_integer(json_object_get(*result, "choices")))
        json_object_del(*result, "choices_law");
    json_t *failure = json_object_get(*result, "failure");
    if (ckl_list_holds("exact,asymptotic", ckl_row_text(failure, "method")))
        ckl_json_put(result, "failure", one_value(failure));
    if (json_object_get(*result, "scaling_law"))
        ckl_json_put(result, "scaling_law", one_value(json_object_get(*result, "scaling_law")));
}

/* The count of each verdict is enough. */
void cli_shorten_report(json_t **result) {
    json_object_del(*result, "checks");
}
