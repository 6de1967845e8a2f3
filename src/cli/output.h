/* Results are JSON trees, and one renderer prints any of them in every --format.
 *
 * A list of objects is a table. In an object, plain fields come out as name and value, a nested
 * object's fields under its name, a list of objects as a titled table, a list of numbers on one
 * line, and the strings of `notes` and `findings` as sentences. CSV gives an object as rows of
 * field and value. On a terminal, a column named `share` or `probability` gets a bar.
 * Tables round a field whose name ends in `lower` down, and one that ends in `upper` up. */
#ifndef CKL_CLI_OUTPUT_H
#define CKL_CLI_OUTPUT_H

#include "commands/call.h"

#include <jansson.h>

/* Prints the result on standard output and releases it. NULL stands for a failed allocation. */
ckl_status cli_print(const cli_call *call, json_t *result, ckl_error *error);

/* Prints a text as it is. */
ckl_status cli_write(const ckl_text *text, ckl_error *error);

/* Whether the format is a table for people, as opposed to data for programs. */
bool cli_is_for_people(const cli_call *call);

/* Named queries end with the columns that tell unusual runs apart. This drops those of them that
 * have their usual value in every row, and `options` if all rows share them. */
void cli_drop_usual_columns(json_t *rows);

/* These make values that are always valid JSON: null for what is not finite, a string for a count
 * past 2^63, and U+FFFD for bytes that are not UTF-8. */
json_t *cli_real(double value);
json_t *cli_integer(uint64_t value);
json_t *cli_string(const char *text);

/* Appends a sentence to the object's `notes`. */
void cli_note(json_t *object, const char *format, ...) CKL_PRINTF(2, 3);

#endif
