/* A result's answer in a sentence or two, which a terminal gets ahead of the tables. Like them, the
 * sentences say how each number is known. */
#ifndef CKL_CLI_ANSWER_H
#define CKL_CLI_ANSWER_H

#include "base/text.h"
#include "commands/call.h"

/* Appends the sentences for the call's result, which must not have been shortened. */
typedef void cli_answerer(ckl_text *out, const ckl_call *call);
cli_answerer cli_answer_run, cli_answer_theory, cli_answer_plan;

#endif
