/* Rows of cells as people save them, shared by files of rows and key files: separators, quotes,
 * comments, a title and a header, and the choice of columns. */
#ifndef CKL_FORMATS_SHEET_H
#define CKL_FORMATS_SHEET_H

#include "formats/cell_number.h"
#include "formats/options.h"
#include "formats/source.h"

enum { CKL_MOST_PICKED = 64, CKL_BLANKS = ' ', CKL_WHOLE_LINE = '\n' };

typedef enum {
    CKL_CELLS_UNKNOWN, /* opening the sheet decides between decimal and text */
    CKL_CELLS_DECIMAL,
    CKL_CELLS_HEX,
    CKL_CELLS_TEXT
} ckl_cell_type;

typedef struct {
    ckl_span text; /* trimmed, and without its quotes */
    char quote;    /* the quote that stands doubled within the text, or 0 */
} ckl_cell;

/* The caller sets the first four fields and zeros the rest. */
typedef struct {
    const ckl_source *source;
    const ckl_read_options *options;
    ckl_cell_type type;
    bool holds_keys; /* a key a line, so that blanks do not split text */

    char separator;
    uint32_t picked[CKL_MOST_PICKED], picked_count; /* from 0; none means all */
    ckl_lines lines;
    ckl_cell *cells; /* the present row's, in the picked columns, if any. Some may be empty */
    size_t count, capacity;
    size_t width;        /* of the present row before picking */
    bool has_open_quote; /* in the present row */

    ckl_lines header;      /* the last line above the data that was no comment; number 0 if none */
    uint32_t doubted_line; /* a line that may be either a header or data, or 0 */
    uint32_t comments;
    uint32_t plain_line, thousands_line; /* where the last 12 and the last 12.000 stood */
} ckl_sheet;

/* Settles the separator, the columns and the type, and moves to just above the data. */
ckl_status ckl_sheet_open(ckl_sheet *sheet, ckl_error *error);
void ckl_sheet_release(ckl_sheet *sheet);

/* Moves to the next row of data. At the end, `count` is 0. */
ckl_status ckl_sheet_next(ckl_sheet *sheet, ckl_error *error);

/* A cell of the present row as a whole number. A refusal ends with `advice`. For keys, a negative
 * number stands for its two's complement. */
ckl_status ckl_sheet_number(ckl_sheet *sheet, ckl_cell cell, const char *advice, uint64_t *value,
                            ckl_error *error);

void ckl_cell_append(ckl_cell cell, ckl_text *out);

/* Appends what was settled, as clauses that each start with "; ", and any guess as sentences. */
void ckl_sheet_explain(const ckl_sheet *sheet, char *reading, char *caution, size_t size);

/* ---- For the files that implement this ---- */

/* Whether a line is blank or a comment. A comment's text is left in `line`. */
bool ckl_sheet_is_aside(const ckl_sheet *sheet, ckl_span *line);

/* Splits a line into all its cells, less empty ones at its end, and then keeps the picked ones. */
ckl_status ckl_sheet_split(ckl_sheet *sheet, ckl_span line, ckl_error *error);
ckl_status ckl_sheet_split_row(ckl_sheet *sheet, ckl_span line, ckl_error *error);
void ckl_sheet_pick(ckl_sheet *sheet);

/* The separators that stand outside quotes in a line: bit i for CKL_SEPARATORS[i]. */
#define CKL_SEPARATORS "\t;,|"
unsigned ckl_separators_in(ckl_span line);

ckl_status ckl_sheet_choose_separator(ckl_sheet *sheet, ckl_error *error);
ckl_status ckl_sheet_choose_columns(ckl_sheet *sheet, ckl_error *error);
ckl_status ckl_sheet_find_data(ckl_sheet *sheet, ckl_error *error);
const char *ckl_separator_name(char separator);

#endif
