#include "cli/render/rows.h"

#include "base/json.h"
#include "base/text.h"

#include <string.h>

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

static bool is_usual(const json_t *row, const json_t *first_row, const char *column) {
    const json_t *value = json_object_get(row, column);
    if (strcmp(column, "graphs") == 0)
        return json_equal(value, json_object_get(row, "trials"));
    if (strcmp(column, "goal") == 0)
        return strcmp(ckl_row_text(row, column), "place") == 0;
    if (strcmp(column, "options") == 0)
        return json_equal(value, json_object_get(first_row, column));
    if (strcmp(column, "choices") == 0)
        return json_number_value(value) == 2;
    if (strcmp(column, "slots") == 0)
        return json_number_value(value) == 1;
    return ckl_list_holds("details,label,allowed_stash,core_keys,deficiency", column) &&
           !json_string_length(value) && json_number_value(value) == 0;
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
