/* One value as people read it: rounded, cut if it is a long list, and escaped for the style. */
#ifndef CKL_CLI_RENDER_CELL_H
#define CKL_CLI_RENDER_CELL_H

#include "cli/render/render.h"

void cli_put_string(ckl_text *out, const char *text, const cli_style *style);

/* The name decides which way a number is rounded. A NULL value is missing, as null is. */
void cli_put_value(ckl_text *out, const char *name, const json_t *value, const cli_style *style);

/* What stands around the cells of a table. */
static inline const char *cli_start_of_row(const cli_style *style) {
    return style->markdown ? "| " : "";
}

static inline const char *cli_between_cells(const cli_style *style) {
    return style->markdown ? " | " : style->latex ? " & " : "  ";
}

static inline const char *cli_end_of_row(const cli_style *style) {
    return style->markdown ? " |" : style->latex ? " \\\\" : "";
}

static inline const char *cli_end_of_table(const cli_style *style) {
    return style->latex ? "\\bottomrule\n\\end{tabular}\n" : "";
}

#endif
