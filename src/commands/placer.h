/* --placer, which `analyze` and `run` share. */
#ifndef CKL_COMMANDS_PLACER_H
#define CKL_COMMANDS_PLACER_H

#include "commands/call.h"

extern const cli_flag cli_placer_flags[];

ckl_status cli_read_placer(cli_call *call, bool *selfless, ckl_error *error);

#endif
