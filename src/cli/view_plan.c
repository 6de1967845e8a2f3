#include "cli/view_parts.h"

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

static void abridge(json_t *options, bool keep_recipes) {
    static const char *const wide[] = {"goal", "buckets_per_key", "ruled_out", "notes", "failure"};
    static const char *const lifted[] = {"method", "lower", "upper", "log2_upper"};
    size_t index;
    json_t *option;
    json_array_foreach(options, index, option) {
        for (size_t i = 0; i < CKL_COUNT(lifted); i++)
            json_object_set(option, lifted[i],
                            json_object_get(json_object_get(option, "failure"), lifted[i]));
        for (size_t i = 0; i < CKL_COUNT(wide); i++)
            json_object_del(option, wide[i]);
        if (!keep_recipes)
            json_object_del(option, "recipe");
    }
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

ckl_status cli_print_plans(const cli_job *job, json_t *options, ckl_error *error) {
    json_t *notes = gather_notes(options);
    abridge(options, needs_recipes(job->call));
    ckl_status status = cli_print(job, options, error);
    if (status == CKL_OK && putchar('\n') != EOF)
        status = cli_print(job, notes, error);
    json_decref(notes);
    return status;
}
