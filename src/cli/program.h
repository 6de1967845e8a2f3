/* The whole program: from its arguments to a call, and from the result to an exit status. */
#ifndef CKL_CLI_PROGRAM_H
#define CKL_CLI_PROGRAM_H

#include "runner/schedule.h"

/* `runner` is where trials run. */
int cli_main(int count, char **arguments, ckl_runner *runner);

#endif
