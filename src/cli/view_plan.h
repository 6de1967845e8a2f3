/* Several plans side by side, for people. */
#ifndef CKL_CLI_VIEW_PLAN_H
#define CKL_CLI_VIEW_PLAN_H

#include "cli/output.h"

/* Prints the list as one table that fits a screen, and then the notes of all its rows. */
ckl_status cli_print_plans(const cli_job *job, json_t *options, ckl_error *error);

#endif
