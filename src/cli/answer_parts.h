/* What the sentences of answers are made of. Rounding never makes an interval look narrower. */
#ifndef CKL_CLI_ANSWER_PARTS_H
#define CKL_CLI_ANSWER_PARTS_H

#include "base/json.h"
#include "base/text.h"

/* A value in few digits. A `side` of "lower" rounds down, "upper" up, and "" to the nearest. */
void cli_say_number(ckl_text *out, const char *side, double value);

/* What follows "the chance is ", with its method, for an object such as a result's `failure`. A
 * proved lower bound is told only on request. */
void cli_say_chance(ckl_text *out, const json_t *chance, bool tells_lower);

/* Appends the notes of one result that would change what a reader makes of its answer. Returns
 * whether there are any. */
bool cli_say_warnings(ckl_text *out, const json_t *result);

#endif
