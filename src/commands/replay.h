/* One graph from FILE, from MODEL, or from a stored run with --run ID --trial T. */
#ifndef CKL_COMMANDS_REPLAY_H
#define CKL_COMMANDS_REPLAY_H

#include "commands/input.h"

extern const cli_flag cli_replay_flags[];

/* cli_read_input, or with --run, cli_read_stored_input on that run's recipe. */
ckl_status cli_read_or_replay(cli_call *call, cli_input_needs needs, cli_input *input,
                              ckl_error *error);

#endif
