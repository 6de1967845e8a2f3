/* A user's JSON file, which Jansson parses. A list of rows in it becomes the text of a sheet, so
 * that the rules and options of sheets hold for it too. */
#ifndef CKL_FORMATS_JSON_FILE_H
#define CKL_FORMATS_JSON_FILE_H

#include "formats/text/source.h"

#include <jansson.h>

/* Gives the file's one value, or a list of them if it has several, as JSON Lines does. The caller
 * owns it. A number too long for Jansson becomes a string, and Python's NaN becomes null. */
ckl_status ckl_json_parse(const ckl_source *source, json_t **root, bool *is_one_value,
                          ckl_error *error);

/* Appends a string as it is, and any other value as JSON. */
void ckl_json_spell(json_t *value, ckl_text *out);

/* Makes a sheet of a list of lists, of records or of plain values, or of the "columns" and "data"
 * that pandas writes. The sheet is to be released even after a failure. */
ckl_status ckl_json_to_sheet(const ckl_source *source, json_t *root, ckl_source *sheet,
                             ckl_error *error);

#endif
