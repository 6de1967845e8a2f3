/* Lists and ranges in flags: "1e3,1e4", "0.40:0.48:0.02". Ranges are stepped in exact decimals. */
#ifndef CKL_COMMANDS_SWEEP_H
#define CKL_COMMANDS_SWEEP_H

#include "commands/call.h"
#include "graph/model.h"

#include <jansson.h>

/* Starts as {0}. */
typedef struct {
    char **items;
    size_t count, capacity;
} cli_list;

/* The flag's values, or those of `otherwise` if it was not given; none if that is NULL too.
 * In --choices, terms with one colon join into a law until their shares sum to 1. */
ckl_status cli_list_read(cli_call *call, const char *name, const char *otherwise, cli_list *list,
                         ckl_error *error);
void cli_list_release(cli_list *list);

/* Appends to `ids` each number of a list of runs, once. They may be from `least` up. */
ckl_status cli_read_run_ids(const char *text, uint64_t least, json_t *ids, ckl_error *error);

/* The product of all the model flags, without repeats, in an array to free(). A flag may suit only
 * some of the models, as --segment does in "--model fuse,distinct", but must suit one. */
ckl_status cli_sweep_models(cli_call *call, const ckl_key_list *key_list, ckl_model **models,
                            size_t *count, ckl_error *error);

#endif
