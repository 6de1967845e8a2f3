#include "cli/render.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_WIDTH = 100 };

ckl_status cli_write(const ckl_text *text, ckl_error *error) {
    CKL_TRY(ckl_text_status(text, error));
    if (fwrite(ckl_text_string(text), 1, text->length, stdout) != text->length || fflush(stdout))
        return ckl_fail(error, CKL_IO, "cannot write to standard output: %s", strerror(errno));
    return CKL_OK;
}

ckl_status cli_print(const cli_call *call, json_t *result, ckl_error *error) {
    if (!result)
        return ckl_no_memory(error);
    const bool markdown = call->format == CLI_MARKDOWN;
    const cli_style style = {markdown, !markdown && isatty(STDOUT_FILENO), call->digits};
    ckl_text out = {0};
    if (call->format == CLI_JSON)
        cli_render_json(&out, result);
    else if (call->format == CLI_CSV)
        cli_render_csv(&out, result);
    else
        cli_render_table(&out, result, &style);
    json_decref(result);
    const ckl_status status = cli_write(&out, error);
    ckl_text_free(&out);
    return status;
}

bool cli_is_for_people(const cli_call *call) {
    return call->format == CLI_TABLE || call->format == CLI_MARKDOWN;
}

static bool is_usual(const json_t *row, const json_t *first_row, const char *column) {
    const json_t *value = json_object_get(row, column);
    if (strcmp(column, "graphs") == 0)
        return json_equal(value, json_object_get(row, "trials"));
    if (strcmp(column, "options") == 0)
        return json_equal(value, json_object_get(first_row, column));
    if (strcmp(column, "choices") == 0)
        return json_number_value(value) == 2;
    if (strcmp(column, "slots") == 0)
        return json_number_value(value) == 1;
    return ckl_list_holds("details,allowed_stash", column) && !json_string_length(value) &&
           json_number_value(value) == 0;
}

void cli_drop_usual_columns(json_t *rows) {
    for (;;) {
        const char *name, *last = "";
        json_t *value, *row;
        size_t index;
        json_object_foreach(json_array_get(rows, 0), name, value) last = name;
        bool usual = *last;
        json_array_foreach(rows, index, row) usual &= is_usual(row, json_array_get(rows, 0), last);
        if (!usual)
            return;
        /* The name is the first row's own, so that row goes last. */
        for (index = json_array_size(rows); index-- > 0;)
            json_object_del(json_array_get(rows, index), last);
    }
}

json_t *cli_real(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *cli_integer(uint64_t value) {
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_sprintf("%" PRIu64, value);
}

json_t *cli_string(const char *text) {
    ckl_text clean = {0};
    ckl_text_append_utf8(&clean, text, strlen(text));
    json_t *string = clean.failed ? NULL : json_string(ckl_text_string(&clean));
    ckl_text_free(&clean);
    return string;
}

void cli_note(json_t *object, const char *format, ...) {
    char sentence[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    if (!json_object_get(object, "notes"))
        json_object_set_new(object, "notes", json_array());
    json_array_append_new(json_object_get(object, "notes"), cli_string(sentence));
}

void cli_format_real(double value, char text[CLI_REAL_TEXT]) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, CLI_REAL_TEXT, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            return;
    }
}

bool cli_is_rows(const json_t *value) {
    return json_is_object(json_array_get(value, 0));
}

static bool raise_fields(json_t *object, const char *prefix, json_t *flat, json_t *columns) {
    const char *key;
    json_t *value;
    bool fits = true;
    json_object_foreach(object, key, value) {
        ckl_text name = {0};
        ckl_text_printf(&name, "%s%s%s", prefix, *prefix ? "." : "", key);
        const char *text = ckl_text_string(&name);
        if (json_is_object(value))
            fits &= !name.failed && raise_fields(value, text, flat, columns);
        else
            fits &= !name.failed && json_object_set(flat, text, value) == 0 &&
                    json_object_set(columns, text, json_null()) == 0;
        ckl_text_free(&name);
    }
    return fits;
}

json_t *cli_flatten_rows(json_t *rows, json_t **columns) {
    json_t *flat_rows = json_array(), *row;
    size_t index;
    *columns = json_object();
    json_array_foreach(rows, index, row) {
        json_t *flat = json_object();
        if (json_array_append_new(flat_rows, flat) != 0 || !raise_fields(row, "", flat, *columns)) {
            json_decref(flat_rows);
            return NULL;
        }
    }
    return flat_rows;
}

void cli_wrap(ckl_text *out, const char *text, size_t column, size_t indent) {
    for (bool fresh = true; *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (!fresh && column + 1 + length > LINE_WIDTH) {
            ckl_text_printf(out, "\n%*s", (int)indent, "");
            column = indent;
            fresh = true;
        }
        ckl_text_printf(out, "%s%.*s", fresh ? "" : " ", (int)length, text);
        column += length + !fresh;
        fresh = false;
        text += length;
    }
    ckl_text_append(out, "\n", 1);
}
