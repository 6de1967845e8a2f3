/* Rows as aligned columns. */
#ifndef CKL_CLI_RENDER_GRID_H
#define CKL_CLI_RENDER_GRID_H

#include "cli/render/render.h"

/* A column is as wide as its heading and its widest cell. */
typedef struct {
    const char *name;
    size_t width, widest_cell;
    bool is_text;
} cli_column;

/* Some rows of a flat table, in some of its columns. It borrows both. */
typedef struct {
    const json_t *rows;
    size_t first, past;
    cli_column *columns;
    size_t column_count;
    const cli_style *style;
    size_t gutter; /* spaces between the columns of plain text */
    bool wraps;    /* the last column is wrapped at the terminal's edge */
} cli_grid;

enum { CLI_USUAL_GUTTER = 2 };

/* Sets each column's widths and kind. */
void cli_grid_measure(cli_grid *grid, ckl_text *out);

/* The width of a line of plain text, in a grid that has been measured. */
size_t cli_grid_width(const cli_grid *grid);

/* Leaves a cell's text in `cell`. A NULL row stands for the heading. */
void cli_grid_cell(const cli_grid *grid, const cli_column *column, const json_t *row,
                   ckl_text *cell);

/* Appends a grid that has been measured. On a terminal, bars take the room that is left. */
void cli_grid_put(const cli_grid *grid, ckl_text *out);

/* Appends a grid in the plainest form that fits the terminal. See grid_fit.c. */
void cli_grid_put_fitted(const cli_grid *grid, ckl_text *out);

#endif
