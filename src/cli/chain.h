/* Chains of evictions, in words. */
#ifndef CKL_CLI_CHAIN_H
#define CKL_CLI_CHAIN_H

#include "base/json.h"
#include "base/text.h"

/* A key or a bucket as a result has it: a number, a name, or null for the stash. */
void cli_put_label(ckl_text *out, const json_t *label);

/* A list of {key, bucket} as "7 -> 12, 3 -> 40, 5 -> stash": each key evicts the next. */
void cli_put_chain(ckl_text *out, const json_t *moves);

#endif
