/* Aligned text, Markdown and LaTeX: for people, so numbers are rounded and long lists are cut. */
#include "cli/render/render.h"

#include "base/memory.h"
#include "cli/render/cell.h"
#include "cli/render/grid.h"
#include "cli/render/rows.h"
#include "cli/render/terminal.h"

#include <stdio.h>
#include <string.h>

static void put_rows(ckl_text *out, json_t *nested_rows, const cli_style *style) {
    json_t *names, *rows = cli_flatten_rows(nested_rows, &names), *unused;
    cli_grid grid = {.rows = rows,
                     .past = json_array_size(rows),
                     .columns = ckl_alloc_zeroed(json_object_size(names), sizeof *grid.columns),
                     .style = style,
                     .gutter = CLI_USUAL_GUTTER};
    const char *name;
    if (rows && grid.columns) {
        json_object_foreach(names, name, unused) grid.columns[grid.column_count++].name = name;
        if (style->width) {
            cli_grid_put_fitted(&grid, out);
        } else {
            cli_grid_measure(&grid, out);
            cli_grid_put(&grid, out);
        }
    }
    out->failed |= !rows || !grid.columns;
    free(grid.columns);
    json_decref(rows);
    json_decref(names);
}

static void start_part(ckl_text *out, const char *title, const cli_style *style) {
    if (out->length)
        ckl_text_append(out, "\n", 1);
    if (*title)
        ckl_text_printf(out,
                        style->markdown ? "**%s**\n\n"
                        : style->latex  ? "%% %s\n"
                                        : "%s:\n",
                        title);
}

static void put_sentences(ckl_text *out, const json_t *list, const cli_style *style) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        ckl_text sentence = {0};
        cli_put_value(&sentence, "", json_is_object(item) ? json_object_get(item, "text") : item,
                      style);
        if (style->latex) {
            ckl_text_printf(out, "%% %s\n", ckl_text_string(&sentence));
        } else {
            ckl_text_append(out, "- ", 2);
            ckl_text_wrap(out, ckl_text_string(&sentence), 2, 2, ckl_prose_width(style->width));
        }
        out->failed |= sentence.failed;
        ckl_text_free(&sentence);
    }
}

static bool holds_sentences(const char *name) {
    return strcmp(name, "notes") == 0 || strcmp(name, "findings") == 0;
}

static bool is_plain(const char *name, const json_t *value) {
    return !json_is_object(value) && !cli_is_rows(value) && !holds_sentences(name);
}

/* A terminal is spared a table with no rows. */
static bool is_shown_field(const char *name, const json_t *value, const cli_style *style) {
    return is_plain(name, value) &&
           !(style->width && json_is_array(value) && !json_array_size(value));
}

static void put_field_value(ckl_text *out, const char *name, const json_t *value, size_t column,
                            const cli_style *style) {
    ckl_text cell = {0};
    cli_put_value(&cell, name, value, style);
    if (!style->width)
        ckl_text_printf(out, "%s%s\n", ckl_text_string(&cell), cli_end_of_row(style));
    else if (strcmp(name, "run_command") == 0)
        ckl_text_wrap_command(out, ckl_text_string(&cell), column, style->width);
    else
        cli_put_last_cell(out, ckl_text_string(&cell), column, style->width);
    out->failed |= cell.failed;
    ckl_text_free(&cell);
}

static void put_fields(ckl_text *out, const char *title, json_t *object, const cli_style *style) {
    const char *name;
    json_t *value;
    size_t width = 0;
    json_object_foreach(object, name, value) {
        if (is_shown_field(name, value, style))
            width = CKL_MAX(width, strlen(name));
    }
    if (!width)
        return;
    start_part(out, title, style);
    if (style->markdown)
        ckl_text_printf(out, "| field | value |\n|---|---|\n");
    if (style->latex)
        ckl_text_printf(out, "\\begin{tabular}{ll}\n\\toprule\nfield & value \\\\\n\\midrule\n");
    json_object_foreach(object, name, value) {
        if (!is_shown_field(name, value, style))
            continue;
        ckl_text_printf(out, "%s", cli_start_of_row(style));
        cli_put_string(out, name, style);
        ckl_text_printf(out, "%*s%s", (int)(width - strlen(name)), "", cli_between_cells(style));
        put_field_value(out, name, value, width + CLI_USUAL_GUTTER, style);
    }
    ckl_text_printf(out, "%s", cli_end_of_table(style));
}

static void put_object(ckl_text *out, const char *title, json_t *object, const cli_style *style) {
    const char *name;
    json_t *value;
    put_fields(out, title, object, style);
    for (int sentences = 0; sentences < 2; sentences++)
        json_object_foreach(object, name, value) {
            char path[256];
            snprintf(path, sizeof path, "%s%s%s", title, *title ? "." : "", name);
            if (holds_sentences(name) != sentences)
                continue;
            if (json_is_object(value)) {
                put_object(out, path, value, style);
            } else if (!is_plain(name, value) && json_array_size(value)) {
                start_part(out, path, style);
                if (sentences)
                    put_sentences(out, value, style);
                else
                    put_rows(out, value, style);
            }
        }
}

void cli_render_table(ckl_text *out, json_t *result, const cli_style *style) {
    if (json_is_object(result))
        put_object(out, "", result, style);
    else if (cli_is_rows(result))
        put_rows(out, result, style);
}
