/* CSV: for programs, so no digit is lost. */
#include "cli/render/render.h"

#include "cli/render/rows.h"
#include "formats/escape.h"
#include "formats/json_text.h"

static void put_cell(ckl_text *out, json_t *value) {
    if (json_is_string(value)) {
        ckl_escape_csv(out, json_string_value(value));
    } else if (json_is_array(value)) {
        ckl_text list = {0};
        ckl_json_write(&list, value, true);
        out->failed |= list.failed;
        ckl_escape_csv(out, ckl_text_string(&list));
        ckl_text_free(&list);
    } else if (value && !json_is_null(value)) {
        ckl_json_write(out, value, true);
    }
}

void cli_render_csv_row(ckl_text *out, json_t *columns, const json_t *row) {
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
        cli_render_csv_row(out, columns, NULL);
    for (size_t i = 0; i < json_array_size(rows); i++)
        cli_render_csv_row(out, columns, json_array_get(rows, i));
    json_decref(rows);
    json_decref(columns);
}
