/* JSON and CSV: for programs, so no digit is lost. Jansson's own writer would print 0.45 as
 * 0.45000000000000001, or else round. */
#include "cli/render.h"

#include "formats/escape.h"

#include <stdlib.h>
#include <string.h>

static void put_json_scalar(ckl_text *out, const json_t *value) {
    if (json_is_real(value)) {
        char text[CLI_REAL_TEXT];
        cli_format_real(json_real_value(value), text);
        ckl_text_printf(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
    } else if (json_is_integer(value)) {
        ckl_text_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else {
        char *text = json_dumps(value, JSON_ENCODE_ANY);
        out->failed |= !text;
        ckl_text_printf(out, "%s", text ? text : "");
        free(text);
    }
}

/* A negative depth keeps the value on one line, as for rows and lists of numbers. */
static void put_json(ckl_text *out, json_t *value, int depth) {
    const bool is_object = json_is_object(value);
    if (!is_object && !json_is_array(value)) {
        put_json_scalar(out, value);
        return;
    }
    const size_t size = is_object ? json_object_size(value) : json_array_size(value);
    const bool spread = depth >= 0 && size > 0 && !json_is_number(json_array_get(value, 0));
    void *field = json_object_iter(value);
    ckl_text_append(out, is_object ? "{" : "[", 1);
    for (size_t i = 0; i < size; i++, field = json_object_iter_next(value, field)) {
        if (spread)
            ckl_text_printf(out, "%s\n%*s", i ? "," : "", 2 * depth + 2, "");
        else if (i)
            ckl_text_append(out, ", ", 2);
        if (is_object) {
            json_t *name = json_string(json_object_iter_key(field));
            put_json_scalar(out, name);
            json_decref(name);
            ckl_text_append(out, ": ", 2);
        }
        put_json(out, is_object ? json_object_iter_value(field) : json_array_get(value, i),
                 spread && is_object ? depth + 1 : -1);
    }
    if (spread)
        ckl_text_printf(out, "\n%*s", 2 * depth, "");
    ckl_text_append(out, is_object ? "}" : "]", 1);
}

void cli_render_json(ckl_text *out, json_t *result) {
    put_json(out, result, 0);
    ckl_text_append(out, "\n", 1);
}

static void put_cell(ckl_text *out, json_t *value) {
    if (json_is_string(value)) {
        ckl_escape_csv(out, json_string_value(value));
    } else if (json_is_array(value)) {
        ckl_text list = {0};
        put_json(&list, value, -1);
        out->failed |= list.failed;
        ckl_escape_csv(out, ckl_text_string(&list));
        ckl_text_free(&list);
    } else if (value && !json_is_null(value)) {
        put_json_scalar(out, value);
    }
}

/* A NULL row stands for the heading. */
static void put_row(ckl_text *out, json_t *columns, const json_t *row) {
    const char *name, *separator = "";
    json_t *unused;
    json_object_foreach(columns, name, unused) {
        ckl_text_printf(out, "%s", separator);
        if (row)
            put_cell(out, json_object_get(row, name));
        else
            ckl_escape_csv(out, name);
        separator = ",";
    }
    ckl_text_append(out, "\n", 1);
}

/* One line for each leaf, named by its path, as in `cores.0.vertices`. */
static void put_leaves(ckl_text *out, const char *path, json_t *value) {
    const bool is_object = json_is_object(value);
    if (!is_object && !json_is_array(value)) {
        ckl_escape_csv(out, path);
        ckl_text_append(out, ",", 1);
        put_cell(out, value);
        ckl_text_append(out, "\n", 1);
        return;
    }
    void *field = json_object_iter(value);
    for (size_t i = 0; is_object ? field != NULL : i < json_array_size(value);
         i++, field = json_object_iter_next(value, field)) {
        char longer[256] = "";
        ckl_append(longer, sizeof longer, "%s%s", path, *path ? "." : "");
        if (is_object)
            ckl_append(longer, sizeof longer, "%s", json_object_iter_key(field));
        else
            ckl_append(longer, sizeof longer, "%zu", i);
        put_leaves(out, longer,
                   is_object ? json_object_iter_value(field) : json_array_get(value, i));
    }
}

void cli_render_csv(ckl_text *out, json_t *result) {
    if (json_is_object(result)) {
        ckl_text_printf(out, "field,value\n");
        put_leaves(out, "", result);
        return;
    }
    json_t *columns, *rows = cli_flatten_rows(result, &columns);
    out->failed |= !rows;
    if (json_array_size(rows))
        put_row(out, columns, NULL);
    for (size_t i = 0; i < json_array_size(rows); i++)
        put_row(out, columns, json_array_get(rows, i));
    json_decref(rows);
    json_decref(columns);
}
