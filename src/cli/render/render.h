/* Any result as text. Each renderer appends to `out`.
 *
 * A list of objects is a table. In an object, plain fields come out as name and value, a nested
 * object's fields under its name, a list of objects as a titled table, a list of numbers on one
 * line, and the strings of `notes` and `findings` as sentences. CSV gives an object as rows of
 * field and value. On a terminal, a column named `share` or `probability` gets a bar.
 * Tables round a field whose name ends in `lower` down, and one that ends in `upper` up. */
#ifndef CKL_CLI_RENDER_RENDER_H
#define CKL_CLI_RENDER_RENDER_H

#include "base/json.h"
#include "base/text.h"

typedef struct {
    bool markdown, latex;
    size_t width; /* of the terminal that plain text must fit, or 0 for any other output */
    int digits;   /* significant */
} cli_style;

void cli_render_table(ckl_text *out, json_t *result, const cli_style *style);
void cli_render_csv(ckl_text *out, json_t *result);

/* One line, of the fields that are the keys of `columns`. A NULL row stands for the heading. */
void cli_render_csv_row(ckl_text *out, json_t *columns, const json_t *row);

#endif
