/* The parts of the command `insert`. The interactive table starts from them too. */
#ifndef CKL_COMMANDS_INSERT_H
#define CKL_COMMANDS_INSERT_H

#include "commands/input.h"
#include "commands/insert_trace.h"
#include "table/fill.h"

/* The flags of `run --measure insert`. */
extern const ckl_flag ckl_insert_measure_flags[];

/* A table that holds the keys of a call's input. Starts as {0}. */
typedef struct {
    ckl_input *input;
    const ckl_names *key_names;
    bool lists_briefly;
    ckl_engine engine;
    ckl_costs costs;
} ckl_filling;

/* Reads the call's flags and input, and inserts every key. `trace` may be NULL. The filling is to
 * be released even after a failure. */
ckl_status ckl_filling_open(ckl_filling *filling, ckl_call *call, ckl_trace *trace,
                            ckl_error *error);
void ckl_filling_release(ckl_filling *filling);

/* Adds the fields that describe a filled table. The engine is of no use afterwards. */
ckl_status ckl_describe_filling(ckl_filling *filling, json_t **result, ckl_error *error);

#endif
