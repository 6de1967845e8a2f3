/* The renderers behind cli_print. Each appends to a text. */
#ifndef CKL_CLI_RENDER_H
#define CKL_CLI_RENDER_H

#include "cli/output.h"

typedef struct {
    bool markdown, bars;
    int digits;
} cli_style;

void cli_render_table(ckl_text *out, json_t *result, const cli_style *style);
void cli_render_csv(ckl_text *out, json_t *result);
void cli_render_json(ckl_text *out, json_t *result);

/* The fewest digits that read back as the same double. */
enum { CLI_REAL_TEXT = 40 };
void cli_format_real(double value, char text[CLI_REAL_TEXT]);

/* Whether this is a list whose first item is an object. */
bool cli_is_rows(const json_t *value);

/* The rows with nested objects' fields raised to columns, as in `failure.upper`. `columns` gets
 * every name that occurs, as the keys of a new object. Either is NULL if memory ran out. */
json_t *cli_flatten_rows(json_t *rows, json_t **columns);

/* Breaks at spaces. `column` is where the text starts, and `indent` where later lines do. */
void cli_wrap(ckl_text *out, const char *text, size_t column, size_t indent);

#endif
