/* How each command's result is shown. A result is the same for every reader, so all that is cut,
 * dropped or laid out for people happens here. */
#ifndef CKL_CLI_VIEWS_H
#define CKL_CLI_VIEWS_H

#include "cli/output.h"

/* Before the call runs: settles what --format and - mean to this command. */
ckl_status cli_prepare(cli_job *job, ckl_error *error);

/* Prints the call's result, which it may change, and sets the exit status. */
ckl_status cli_show(cli_job *job, ckl_error *error);

#endif
