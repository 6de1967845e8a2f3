/* The texts that describe the whole program, all made from the table of commands. */
#ifndef CKL_CLI_MANUAL_H
#define CKL_CLI_MANUAL_H

#include "base/text.h"

void cli_write_overview(ckl_text *out, size_t terminal_width);
void cli_write_man_page(ckl_text *out);
void cli_write_completion(ckl_text *out);

#endif
