/* `insert --interactive`: the one command that only the command line has. */
#ifndef CKL_CLI_INSERT_INTERACTIVE_H
#define CKL_CLI_INSERT_INTERACTIVE_H

#include "cli/output.h"

/* Fills a table as `insert` does, and then obeys the lines of standard input. */
ckl_status cli_insert_interactively(cli_job *job, ckl_error *error);

#endif
