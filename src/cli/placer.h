/* --placer, which `analyze` and `run` share. */
#ifndef CKL_CLI_PLACER_H
#define CKL_CLI_PLACER_H

#include "cli/call.h"

extern const cli_flag cli_placer_flags[];

ckl_status cli_read_placer(cli_call *call, bool *selfless, ckl_error *error);

#endif
