#include "cli/render/grid.h"

#include "cli/render/cell.h"
#include "cli/render/terminal.h"

#include <math.h>

/* Off a terminal, one long cell does not push all the others aside. */
enum { WIDEST_PADDED = 72 };
enum { LONGEST_BAR = 24, SHORTEST_BAR = 6 };

static size_t width_of(const cli_grid *grid, const ckl_text *cell) {
    if (grid->style->width)
        return cli_columns_of(ckl_text_string(cell));
    size_t characters = 0;
    for (size_t i = 0; i < cell->length; i++)
        characters += (cell->bytes[i] & 0xc0) != 0x80;
    return CKL_MIN(characters, WIDEST_PADDED);
}

void cli_grid_cell(const cli_grid *grid, const cli_column *column, const json_t *row,
                   ckl_text *cell) {
    cell->length = 0;
    ckl_text_append(cell, "", 0);
    if (row)
        cli_put_value(cell, column->name, json_object_get(row, column->name), grid->style);
    else
        cli_put_string(cell, column->name, grid->style);
}

size_t cli_grid_width(const cli_grid *grid) {
    size_t width = 0;
    for (size_t i = 0; i < grid->column_count; i++)
        width += (i ? grid->gutter : 0) + grid->columns[i].width;
    return width;
}

void cli_grid_measure(cli_grid *grid, ckl_text *out) {
    ckl_text cell = {0};
    for (cli_column *at = grid->columns; at < grid->columns + grid->column_count; at++) {
        at->widest_cell = 0;
        at->is_text = false;
        for (size_t i = grid->first; i < grid->past; i++) {
            const json_t *row = json_array_get(grid->rows, i);
            const json_t *value = json_object_get(row, at->name);
            cli_grid_cell(grid, at, row, &cell);
            const size_t width = width_of(grid, &cell);
            at->widest_cell = CKL_MAX(at->widest_cell, width);
            at->is_text |= value && !json_is_number(value) && !json_is_null(value);
        }
        cli_grid_cell(grid, at, NULL, &cell);
        const size_t heading = width_of(grid, &cell);
        at->width = CKL_MAX(heading, at->widest_cell);
    }
    out->failed |= cell.failed;
    ckl_text_free(&cell);
}

static double bar_value(const json_t *row) {
    const json_t *share = json_object_get(row, "share");
    return json_number_value(share ? share : json_object_get(row, "probability"));
}

/* The length of a bar for each unit of its value, or 0 if there are to be no bars. */
static double bar_scale(const cli_grid *grid) {
    const size_t used = cli_grid_width(grid) + CLI_USUAL_GUTTER;
    double greatest = 0;
    for (size_t i = grid->first; i < grid->past; i++)
        greatest = fmax(greatest, bar_value(json_array_get(grid->rows, i)));
    if (grid->style->width < used + SHORTEST_BAR || greatest == 0)
        return 0;
    return (double)CKL_MIN(grid->style->width - used, LONGEST_BAR) / greatest;
}

/* Anything above zero gets at least a dot. */
static void put_bar(ckl_text *out, double length) {
    const int whole = (int)lround(fmin(length, LONGEST_BAR));
    ckl_text_printf(out, "  %.*s", CKL_MAX(whole, 1), whole ? "########################" : ".");
}

static void put_line(const cli_grid *grid, const json_t *row, double bar, ckl_text *out) {
    const cli_style *style = grid->style;
    ckl_text cell = {0};
    ckl_text_printf(out, "%s", cli_start_of_row(style));
    for (size_t i = 0; i < grid->column_count; i++) {
        const cli_column *column = &grid->columns[i];
        const bool is_last = i + 1 == grid->column_count;
        if (i > 0)
            ckl_text_printf(out, "%s", grid->gutter == 1 ? " " : cli_between_cells(style));
        cli_grid_cell(grid, column, row, &cell);
        const char *text = ckl_text_string(&cell);
        const int padding = (int)(column->width - CKL_MIN(width_of(grid, &cell), column->width));
        if (is_last && grid->wraps)
            cli_put_last_cell(out, text, cli_grid_width(grid) - column->width, style->width);
        else if (!column->is_text)
            ckl_text_printf(out, "%*s%s", padding, "", text);
        else
            ckl_text_printf(out, "%s%*s", text,
                            !is_last || style->markdown || bar > 0 ? padding : 0, "");
    }
    if (bar > 0)
        put_bar(out, bar);
    if (!grid->wraps)
        ckl_text_printf(out, "%s\n", cli_end_of_row(style));
    out->failed |= cell.failed;
    ckl_text_free(&cell);
}

static void put_heading(const cli_grid *grid, ckl_text *out) {
    const cli_style *style = grid->style;
    if (style->latex) {
        ckl_text_printf(out, "\\begin{tabular}{");
        for (size_t i = 0; i < grid->column_count; i++)
            ckl_text_printf(out, grid->columns[i].is_text ? "l" : "r");
        ckl_text_printf(out, "}\n\\toprule\n");
    }
    put_line(grid, NULL, 0, out);
    if (style->latex)
        ckl_text_printf(out, "\\midrule\n");
    if (style->markdown) {
        for (size_t i = 0; i < grid->column_count; i++)
            ckl_text_printf(out, grid->columns[i].is_text ? "|---" : "|---:");
        ckl_text_printf(out, "|\n");
    }
}

void cli_grid_put(const cli_grid *grid, ckl_text *out) {
    const double scale = bar_scale(grid);
    put_heading(grid, out);
    for (size_t i = grid->first; i < grid->past; i++) {
        const json_t *row = json_array_get(grid->rows, i);
        put_line(grid, row, scale * bar_value(row), out);
    }
    ckl_text_printf(out, "%s", cli_end_of_table(grid->style));
}
