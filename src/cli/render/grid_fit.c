/* A table for a terminal. Empty columns are left out, and those that are the same in every row are
 * stated once above it. If it is still too wide, these are tried in turn, so that no value is lost
 * or broken across lines:
 *
 *   - a column that repeats another of a like name is stated too;
 *   - a last column of sentences is wrapped;
 *   - the columns move closer together;
 *   - rows that share their first cell, as those of one run do, get a table of their own;
 *   - each row becomes a record of names and values. */
#include "cli/render/grid.h"

#include "base/memory.h"
#include "cli/render/terminal.h"

#include <string.h>

enum { LEAST_WRAPPED_WIDTH = 30, LEAST_MEAN_GROUP = 3, MOST_PAIRS_IN_A_LINE = 4, PAIR_GUTTER = 3 };

/* What is stated above the table. It is broken between its items. */
typedef struct {
    ckl_text text;
    const char *opening;
    size_t column, width;
} statement;

static const json_t *value_at(const cli_grid *grid, size_t row, size_t column) {
    return json_object_get(json_array_get(grid->rows, row), grid->columns[column].name);
}

static bool is_blank(const json_t *value) {
    return !value || json_is_null(value) || (json_is_string(value) && !json_string_length(value));
}

static bool are_equal(const json_t *one, const json_t *other) {
    if (json_is_number(one) && json_is_number(other) && json_typeof(one) != json_typeof(other))
        return json_number_value(one) == json_number_value(other);
    return json_equal(one, other) || (is_blank(one) && is_blank(other));
}

/* The end of the stretch of rows that share this row's value. */
static size_t end_of_stretch(const cli_grid *grid, size_t row, size_t column) {
    size_t past = row + 1;
    while (past < grid->past &&
           are_equal(value_at(grid, past, column), value_at(grid, row, column)))
        past++;
    return past;
}

static void state(statement *above, const char *name, const char *value) {
    if (!above->text.length) {
        ckl_text_printf(&above->text, "%s", above->opening);
        above->column = strlen(above->opening);
    } else {
        ckl_text_append(&above->text, ",", 1);
        above->column++;
    }
    const size_t needed = cli_columns_of(name) + strlen("  = ") + cli_columns_of(value);
    if (above->column + needed >= above->width) {
        ckl_text_printf(&above->text, "\n ");
        above->column = 1;
    }
    ckl_text_printf(&above->text, " %s = %s", name, value);
    above->column += needed;
}

static void remove_column(cli_grid *grid, size_t column) {
    grid->column_count--;
    memmove(grid->columns + column, grid->columns + column + 1,
            (grid->column_count - column) * sizeof *grid->columns);
}

static void state_and_remove(cli_grid *grid, size_t column, const cli_column *source,
                             const json_t *row, statement *above) {
    ckl_text name = {0}, value = {0};
    cli_grid_cell(grid, &grid->columns[column], NULL, &name);
    cli_grid_cell(grid, source, row, &value);
    state(above, ckl_text_string(&name), ckl_text_string(&value));
    above->text.failed |= name.failed || value.failed;
    ckl_text_free(&name);
    ckl_text_free(&value);
    remove_column(grid, column);
}

/* A table whose rows are all the same, such as one of a single row, keeps its values. One with no
 * values at all keeps its columns. */
static void remove_constants(cli_grid *grid, statement *above) {
    bool varies = false, has_values = false;
    for (size_t column = 0; column < grid->column_count; column++) {
        varies |= end_of_stretch(grid, grid->first, column) < grid->past;
        has_values |= !is_blank(value_at(grid, grid->first, column));
    }
    for (size_t column = 0; (varies || has_values) && column < grid->column_count;) {
        const bool is_constant = end_of_stretch(grid, grid->first, column) == grid->past;
        if (is_constant && is_blank(value_at(grid, grid->first, column)))
            remove_column(grid, column);
        else if (is_constant && varies)
            state_and_remove(grid, column, &grid->columns[column],
                             json_array_get(grid->rows, grid->first), above);
        else
            column++;
    }
}

/* As `placeable_load` repeats `placeable` with one slot. A number may be repeated as text. */
static bool repeats(const cli_grid *grid, size_t later, size_t earlier) {
    const cli_column *copy = &grid->columns[later], *source = &grid->columns[earlier];
    bool is_same = strncmp(copy->name, source->name, strlen(source->name)) == 0;
    ckl_text one = {0}, other = {0};
    for (size_t row = grid->first; is_same && row < grid->past; row++) {
        cli_grid_cell(grid, copy, json_array_get(grid->rows, row), &one);
        cli_grid_cell(grid, source, json_array_get(grid->rows, row), &other);
        is_same = !one.failed && !other.failed && strcmp(one.bytes, other.bytes) == 0;
    }
    ckl_text_free(&one);
    ckl_text_free(&other);
    return is_same;
}

static void remove_repeats(cli_grid *grid, statement *above) {
    for (size_t later = 1; later < grid->column_count;) {
        size_t earlier = 0;
        while (earlier < later && !repeats(grid, later, earlier))
            earlier++;
        if (earlier < later)
            state_and_remove(grid, later, &grid->columns[earlier], NULL, above);
        else
            later++;
    }
}

/* Squeezes the grid if it must. */
static bool fits(cli_grid *grid) {
    const size_t room = grid->style->width, width = cli_grid_width(grid);
    const cli_column *last = &grid->columns[grid->column_count - 1];
    if (width <= room)
        return true;
    grid->wraps = last->is_text && width - last->width + LEAST_WRAPPED_WIDTH <= room;
    if (grid->wraps)
        return true;
    if (width - (grid->column_count - 1) * (grid->gutter - 1) > room)
        return false;
    grid->gutter = 1;
    return true;
}

static bool has_groups(const cli_grid *grid) {
    size_t groups = 0;
    for (size_t row = grid->first; row < grid->past; row = end_of_stretch(grid, row, 0))
        groups++;
    return groups > 1 && grid->past - grid->first >= LEAST_MEAN_GROUP * groups;
}

/* The widths of the names and of the values, at each place of a record's line. */
typedef struct {
    size_t paired; /* the columns that share lines. The rest have a line each */
    size_t pairs, name[MOST_PAIRS_IN_A_LINE], value[MOST_PAIRS_IN_A_LINE];
} record_shape;

/* Takes as many pairs in a line as fit, and at least one. A long last value, such as a recipe, does
 * not count, as it gets a line of its own. */
static record_shape shape_records(const cli_grid *grid) {
    size_t paired = grid->column_count;
    while (paired > 0 && grid->columns[paired - 1].widest_cell >= LEAST_WRAPPED_WIDTH)
        paired--;
    for (size_t pairs = MOST_PAIRS_IN_A_LINE;; pairs--) {
        record_shape shape = {.paired = paired, .pairs = pairs};
        for (size_t i = 0; i < grid->column_count; i++) {
            const size_t place = i < paired ? i % pairs : 0;
            const size_t name = cli_columns_of(grid->columns[i].name);
            const size_t value = i < paired ? grid->columns[i].widest_cell : 0;
            shape.name[place] = CKL_MAX(shape.name[place], name);
            shape.value[place] = CKL_MAX(shape.value[place], value);
        }
        size_t width = (pairs - 1) * PAIR_GUTTER;
        for (size_t place = 0; place < pairs; place++)
            width += shape.name[place] + CLI_USUAL_GUTTER + shape.value[place];
        if (pairs == 1 || width <= grid->style->width)
            return shape;
    }
}

static void put_padded(ckl_text *out, const ckl_text *cell, size_t width) {
    const char *text = ckl_text_string(cell);
    ckl_text_printf(out, "%s%*s", text, (int)(width - CKL_MIN(cli_columns_of(text), width)), "");
}

static void put_records(const cli_grid *grid, ckl_text *out) {
    ckl_text cell = {0};
    const record_shape shape = shape_records(grid);
    for (size_t row = grid->first; row < grid->past; row++) {
        ckl_text_append(out, "\n", row > grid->first);
        for (size_t i = 0; i < grid->column_count; i++) {
            const size_t place = i < shape.paired ? i % shape.pairs : 0;
            const size_t indent = shape.name[place] + CLI_USUAL_GUTTER;
            cli_grid_cell(grid, &grid->columns[i], NULL, &cell);
            put_padded(out, &cell, indent);
            cli_grid_cell(grid, &grid->columns[i], json_array_get(grid->rows, row), &cell);
            if (place + 1 < shape.pairs && i + 1 < shape.paired)
                put_padded(out, &cell, shape.value[place] + PAIR_GUTTER);
            else
                cli_put_last_cell(out, ckl_text_string(&cell), indent, grid->style->width);
        }
    }
    out->failed |= cell.failed;
    ckl_text_free(&cell);
}

static void put_statement(const statement *above, ckl_text *out) {
    out->failed |= above->text.failed;
    if (!above->text.length)
        return;
    ckl_text line = {0};
    ckl_text_printf(&line, "%s\n", ckl_text_string(&above->text));
    cli_fold_lines(out, ckl_text_string(&line), above->width);
    out->failed |= line.failed;
    ckl_text_free(&line);
}

static void put_fitted(const cli_grid *given, bool is_group, ckl_text *out) {
    cli_grid grid = *given;
    grid.columns = ckl_alloc(grid.column_count, sizeof *grid.columns);
    if (!grid.columns) {
        out->failed = true;
        return;
    }
    memcpy(grid.columns, given->columns, grid.column_count * sizeof *grid.columns);
    statement above = {.opening = is_group ? "In these rows:" : "In every row:",
                       .width = grid.style->width};
    remove_constants(&grid, &above);
    cli_grid_measure(&grid, out);
    if (grid.past - grid.first > 1 && cli_grid_width(&grid) > grid.style->width)
        remove_repeats(&grid, &above);
    put_statement(&above, out);
    if (fits(&grid)) {
        cli_grid_put(&grid, out);
    } else if (!is_group && has_groups(&grid)) {
        for (cli_grid group = grid; group.first < grid.past; group.first = group.past) {
            group.past = end_of_stretch(&grid, group.first, 0);
            ckl_text_append(out, "\n", group.first > grid.first || above.text.length);
            put_fitted(&group, true, out);
        }
    } else {
        ckl_text_append(out, "\n", above.text.length > 0);
        put_records(&grid, out);
    }
    ckl_text_free(&above.text);
    free(grid.columns);
}

void cli_grid_put_fitted(const cli_grid *grid, ckl_text *out) {
    if (grid->column_count)
        put_fitted(grid, false, out);
}
