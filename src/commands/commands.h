/* The table of commands, and the texts that are made from it. */
#ifndef CKL_COMMANDS_COMMANDS_H
#define CKL_COMMANDS_COMMANDS_H

#include "commands/call.h"

/* Ends with NULL. */
extern const cli_command *const cli_commands[];

void cli_write_overview(ckl_text *out);
void cli_write_help(ckl_text *out, const cli_command *command);
void cli_write_man_page(ckl_text *out);
void cli_write_completion(ckl_text *out);

/* The whole program: finds the command, runs it, reports a failure and gives the exit status. */
int cli_main(int count, char **arguments);

#endif
