/* Lists of objects, taken as tables. */
#ifndef CKL_CLI_RENDER_ROWS_H
#define CKL_CLI_RENDER_ROWS_H

#include "base/json.h"

/* Whether this is a list whose first item is an object. */
bool cli_is_rows(const json_t *value);

/* The rows with nested objects' fields raised to columns, as in `failure.upper`. `columns` gets
 * every name that occurs, as the keys of a new object. Either is NULL if memory ran out. */
json_t *cli_flatten_rows(json_t *rows, json_t **columns);

/* Named queries end with the columns that tell unusual runs apart. This drops those of them that
 * have their usual value in every row, and `options` if all rows share them. */
void cli_drop_usual_columns(json_t *rows);

#endif
