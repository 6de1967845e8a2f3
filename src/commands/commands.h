/* The table of commands. commands.c also holds the public ckl_call functions, which run them. */
#ifndef CKL_COMMANDS_COMMANDS_H
#define CKL_COMMANDS_COMMANDS_H

#include "commands/call.h"

/* Ends with NULL. */
extern const ckl_command *const ckl_commands[];

/* A refusal lists the commands. */
ckl_status ckl_command_find(const char *name, const ckl_command **command, ckl_error *error);

#endif
