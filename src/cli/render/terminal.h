/* The terminal that output may go to, and text that is folded to its width. */
#ifndef CKL_CLI_RENDER_TERMINAL_H
#define CKL_CLI_RENDER_TERMINAL_H

#include "base/text.h"

/* Its columns, or 0 if this descriptor is no terminal. COLUMNS overrides what the terminal says. */
size_t cli_terminal_width(int descriptor);

/* Its lines, or SIZE_MAX if they are not known. */
size_t cli_terminal_height(int descriptor);

/* The columns that UTF-8 text takes on a terminal, where a Chinese character takes two. */
size_t cli_columns_of(const char *text);

/* Ends a line with a cell that starts at `column`. If it is too long, it goes on below itself. */
void cli_put_last_cell(ckl_text *out, const char *text, size_t column, size_t width);

/* Appends the lines, with each that is too long broken at spaces. Its later parts are indented. */
void cli_fold_lines(ckl_text *out, const char *lines, size_t width);

#endif
