/* The options of a plan, or the tables of `theory`, as one table with their notes below it. */
#include "cli/view_parts.h"

#include "base/number.h"
#include "commands/sweep.h"

#include <string.h>

/* Names rows from 1, with neighbours as a range. */
static void put_row_numbers(ckl_text *out, const json_t *rows) {
    const size_t count = json_array_size(rows);
    ckl_text_printf(out, count == 1 ? "Row " : "Rows ");
    for (size_t start = 0, end; start < count; start = end) {
        const json_int_t first = json_integer_value(json_array_get(rows, start));
        json_int_t last = first;
        for (end = start + 1; json_integer_value(json_array_get(rows, end)) == last + 1; end++)
            last++;
        ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT, start ? ", " : "", first);
        if (last > first)
            ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT, last > first + 1 ? " to " : ", ", last);
    }
}

/* An object whose `notes` are those of all the options, each once and with its rows. */
static json_t *gather_notes(const json_t *options) {
    json_t *rows_of = json_object(), *result = json_object(), *option, *note, *rows;
    size_t row, index;
    json_array_foreach(options, row, option) {
        json_array_foreach(json_object_get(option, "notes"), index, note) {
            const char *text = json_string_value(note);
            if (!json_object_get(rows_of, text))
                json_object_set_new(rows_of, text, json_array());
            json_array_append_new(json_object_get(rows_of, text), ckl_json_count(row + 1));
        }
    }
    const char *text;
    json_object_foreach(rows_of, text, rows) {
        ckl_text which = {0};
        if (json_array_size(rows) == json_array_size(options))
            ckl_text_printf(&which, "Every row");
        else
            put_row_numbers(&which, rows);
        ckl_json_note(&result, "%.1200s: %s", ckl_text_string(&which), text);
        ckl_text_free(&which);
    }
    json_decref(rows_of);
    return result;
}

/* A power of two is shown as one. Other targets stay numbers. */
static json_t *spell_target(json_t *target) {
    const ckl_spelling spelling = ckl_spell_probability(json_number_value(target));
    return strchr(spelling.text, '^') ? json_string(spelling.text) : json_incref(target);
}

static void copy_field(json_t **row, const char *name, const json_t *from, const char *field) {
    if (json_object_get(from, field))
        ckl_json_put(row, name, json_incref(json_object_get(from, field)));
}

/* Puts the estimated and the proved answer side by side, and the threshold beside the load. */
static json_t *arrange_plan(json_t *plan) {
    static const char *const others[][2] = {
        {"estimated", "estimate"}, {"proved", "proved"}, {"peeling", "peeling"}};
    json_t *row = json_object(), *value;
    const char *name;
    json_object_foreach(plan, name, value) {
        ckl_json_put(&row, name,
                     strcmp(name, "target") == 0 ? spell_target(value) : json_incref(value));
        if (strcmp(name, "max_moves") == 0 && json_is_null(value))
            ckl_json_put(&row, name, json_string("unlimited"));
        for (size_t i = 0;
             i < CKL_COUNT(others) && ckl_list_holds("buckets,stash,keys,slots", name); i++) {
            char beside[32];
            snprintf(beside, sizeof beside, "%s_%s", others[i][0], name);
            copy_field(&row, beside, json_object_get(plan, others[i][1]), name);
        }
        if (strcmp(name, "load") == 0)
            copy_field(&row, "threshold", plan, "threshold");
    }
    return row;
}

void cli_shorten_plan(json_t **result) {
    if (!json_is_object(*result))
        return;
    json_t *failure = json_object_get(*result, "failure");
    static const char *const of_a_run[] = {"run_id", "trials", "failures", "confidence"};
    for (size_t i = 0; i < CKL_COUNT(of_a_run); i++)
        if (json_is_null(json_object_get(failure, of_a_run[i])))
            json_object_del(failure, of_a_run[i]);
    json_t *arranged = arrange_plan(*result);
    json_decref(*result);
    *result = arranged;
}

static json_t *plan_row(json_t *plan) {
    static const char *const wide[] = {"goal",     "ruled_out", "notes",  "failure",
                                       "estimate", "proved",    "peeling"};
    static const char *const lifted[] = {"method", "lower", "upper", "log2_upper"};
    json_t *row = arrange_plan(plan);
    for (size_t i = 0; i < CKL_COUNT(lifted); i++)
        copy_field(&row, lifted[i], json_object_get(plan, "failure"), lifted[i]);
    for (size_t i = 0; i < CKL_COUNT(wide); i++)
        json_object_del(row, wide[i]);
    return row;
}

static json_t *theory_row(json_t *theory) {
    static const char *const table[] = {"model", "choices", "slots",        "buckets",
                                        "keys",  "load",    "allowed_stash"};
    static const char *const lifted[] = {"method",     "lower",         "upper",
                                         "log2_lower", "log2_estimate", "log2_upper"};
    static const char *const beside[][3] = {{"estimate_log2_lower", "estimate", "log2_lower"},
                                            {"log2_estimate", "estimate", "log2_estimate"},
                                            {"estimate_log2_upper", "estimate", "log2_upper"},
                                            {"giant_share", "estimate", "giant_share"},
                                            {"giant_share", "failure", "giant_share"},
                                            {"scaling_law", "scaling_law", "estimate"},
                                            {"mean_core_keys", "core", "mean_keys"},
                                            {"proved_log2_lower", "proved", "log2_lower"},
                                            {"proved_log2_upper", "proved", "log2_upper"}};
    json_t *row = json_object();
    for (size_t i = 0; i < CKL_COUNT(table); i++)
        copy_field(&row, table[i], theory, table[i]);
    copy_field(&row, "subtables", theory, "subtables");
    for (size_t i = 0; i < CKL_COUNT(lifted); i++)
        copy_field(&row, lifted[i], json_object_get(theory, "failure"), lifted[i]);
    for (size_t i = 0; i < CKL_COUNT(beside); i++)
        copy_field(&row, beside[i][0], json_object_get(theory, beside[i][1]), beside[i][2]);
    return row;
}

/* These flags have no column, so only a recipe tells their options apart. Of sizes, that is true of
 * subtables. */
static bool needs_recipes(ckl_call *call) {
    static const char *const flags[] = {"seed", "degree", "key-pattern", "stride", "buckets"};
    bool needs = false;
    for (size_t i = 0; i < CKL_COUNT(flags); i++) {
        ckl_list list = {0};
        needs |= ckl_list_read(call, flags[i], NULL, &list, NULL) != CKL_OK ||
                 (list.count > 1 && (strcmp(flags[i], "buckets") != 0 ||
                                     strchr(ckl_call_text(call, "buckets"), '+')));
        ckl_list_release(&list);
    }
    return needs;
}

/* The row with the most columns gives their order, which a table takes from its first row. */
static void align_columns(json_t **rows) {
    json_t *widest = NULL, *first = json_object(), *row, *value;
    const char *name;
    size_t index;
    json_array_foreach(*rows, index, row) widest =
        json_object_size(row) > json_object_size(widest) ? row : widest;
    json_object_foreach(widest, name, value) ckl_json_put(&first, name, json_null());
    ckl_json_put_all(&first, json_incref(json_array_get(*rows, 0)));
    if (json_array_set_new(*rows, 0, first) != 0)
        ckl_json_push(rows, NULL);
}

/* The column `telling` is kept only if it may be all that tells two rows apart. */
static ckl_status print_rows(const cli_job *job, json_t *options, json_t *(*row_of)(json_t *),
                             const char *telling, ckl_error *error) {
    json_t *notes = gather_notes(options), *rows = json_array(), *option;
    const bool keeps_telling = needs_recipes(job->call);
    size_t index;
    json_array_foreach(options, index, option) {
        /* The notes speak of rows by number, and on a terminal a row may take several lines. */
        json_t *row = cli_width_to_fit(job) ? json_pack("{so}", "row", ckl_json_count(index + 1))
                                            : json_object();
        ckl_json_put_all(&row, row_of(option));
        if (!keeps_telling)
            json_object_del(row, telling);
        ckl_json_push(&rows, row);
    }
    align_columns(&rows);
    ckl_status status = cli_print(job, rows, error);
    if (status == CKL_OK && json_object_size(notes) && putchar('\n') != EOF)
        status = cli_print(job, notes, error);
    json_decref(rows);
    json_decref(notes);
    return status;
}

ckl_status cli_print_plans(const cli_job *job, json_t *options, ckl_error *error) {
    return print_rows(job, options, plan_row, "recipe", error);
}

static bool is_about_details(const char *note) {
    static const char *const signs[] = {"`cycles`", "`run_command`", "left out",
                                        "Figures are exact"};
    for (size_t i = 0; i < CKL_COUNT(signs); i++)
        if (strstr(note, signs[i]))
            return true;
    return false;
}

ckl_status cli_print_theories(const cli_job *job, json_t *tables, ckl_error *error) {
    for (size_t table = 0; table < json_array_size(tables); table++) {
        json_t *notes = json_object_get(json_array_get(tables, table), "notes");
        for (size_t i = json_array_size(notes); i-- > 0;)
            if (is_about_details(json_string_value(json_array_get(notes, i))))
                json_array_remove(notes, i);
    }
    return print_rows(job, tables, theory_row, "subtables", error);
}
