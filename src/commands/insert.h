/* The parts of the command `insert`. */
#ifndef CKL_COMMANDS_INSERT_H
#define CKL_COMMANDS_INSERT_H

#include "commands/input.h"
#include "table/fill.h"

/* Starts as {0}. */
typedef struct {
    cli_input input;
    uint64_t seed, trial; /* of the walks */
    ckl_engine engine;
    ckl_costs costs;
} cli_filling;

/* Adds the fields that describe a filled table. The engine is of no use afterwards. */
ckl_status cli_describe_filling(const cli_call *call, cli_filling *filling, json_t *result,
                                ckl_error *error);

/* Obeys the lines of standard input. Keys that are put are added to the input's graph. */
ckl_status cli_insert_interactively(cli_call *call, cli_filling *filling, ckl_error *error);

#endif
