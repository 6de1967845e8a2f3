/* The state of a sheet, and how one of its lines is cut into cells. */
#ifndef CKL_FORMATS_SHEET_CELLS_H
#define CKL_FORMATS_SHEET_CELLS_H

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
    uint32_t name_column;                           /* from 1, of the cell that names a row, or 0 */
    ckl_cell name;                                  /* that cell of the present row */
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

/* Appends the cell's text, with doubled quotes made single. */
void ckl_cell_append(ckl_cell cell, ckl_text *out);

/* Whether a line is blank or a comment. A comment's text is left in `line`. */
bool ckl_sheet_is_aside(const ckl_sheet *sheet, ckl_span *line);

/* Splits a line into all its cells, less empty ones at its end. A row of data may have a separator
 * of its own. Picking then keeps the cells of the picked columns. */
ckl_status ckl_sheet_split(ckl_sheet *sheet, ckl_span line, ckl_error *error);
ckl_status ckl_sheet_split_row(ckl_sheet *sheet, ckl_span line, ckl_error *error);
void ckl_sheet_pick(ckl_sheet *sheet);

/* The separators that stand outside quotes in a line: bit i for CKL_SEPARATORS[i]. */
#define CKL_SEPARATORS "\t;,|"
unsigned ckl_separators_in(ckl_span line);

#endif
