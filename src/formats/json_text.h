/* JSON as text. Jansson's own writer would print 0.45 as 0.45000000000000001, or else round. */
#ifndef CKL_FORMATS_JSON_TEXT_H
#define CKL_FORMATS_JSON_TEXT_H

#include "base/json.h"
#include "base/text.h"

/* Appends the value with no digit lost. Unless it is to be on one line, each field of an object and
 * each row of a list gets its own. */
void ckl_json_write(ckl_text *out, json_t *value, bool on_one_line);

#endif
