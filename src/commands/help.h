/* A command's help, made from its descriptor. */
#ifndef CKL_COMMANDS_HELP_H
#define CKL_COMMANDS_HELP_H

#include "commands/call.h"

/* Append what --help prints, and only its last part. A width of 0 stands for no terminal. */
void ckl_write_help(ckl_text *out, const ckl_command *command, size_t terminal_width);
void ckl_write_examples(ckl_text *out, const char *examples, size_t terminal_width);

/* The flag as it is typed: "-o, --output FILE". */
void ckl_flag_name(const ckl_flag *flag, char *name, size_t size);

/* The flag's help, with those of its words that have no summary. */
void ckl_flag_describe(const ckl_flag *flag, char *text, size_t size);

/* Its index-th word, or NULL past the last and for a flag without words. */
const char *ckl_flag_word(const ckl_flag *flag, size_t index, const char **summary);

#endif
