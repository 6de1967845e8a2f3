/* The state of a sheet, and how one of its lines is cut into cells. */
#ifndef CKL_FORMATS_SHEET_CELLS_H
#define CKL_FORMATS_SHEET_CELLS_H

#include "formats/document.h"
#include "formats/options.h"
#include "formats/text/cell_number.h"
#include "formats/text/source.h"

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

/* The caller sets the first five fields and zeros the rest. */
typedef struct {
    const ckl_source *source;
    const ckl_read_options *options;
    ckl_cell_type type;
    bool holds_keys; /* a key per line, so that blanks do not split text */
    bool is_matrix;  /* the user says so, or a rule finds it */

    /* The shape, which the rules settle. Columns count from 0, and sets of them have a bit each. */
    char separator;
    bool has_attributes; /* a line may end with a Python dictionary, which is no cell */
    bool has_tuples;     /* a cell may be a name in parentheses, with separators inside */
    bool has_bits;       /* each row is one word of 0s and 1s, with a digit for each column */
    uint32_t picked[CKL_MOST_PICKED], picked_count; /* by --columns; none means all */
    uint64_t picked_by_heading;                     /* which of those were */
    uint64_t left_out, sign_columns; /* without --columns: those that hold no choices */
    uint32_t name_column;            /* from 1, of the cell that names a row, or 0 */
    ckl_lines header;     /* the last line above the data that was no comment; number 0 if none */
    bool header_is_short; /* it has no cell for the first column */
    struct ckl_sample *sample;

    /* The present row. */
    ckl_lines lines;
    ckl_cell *cells; /* in the columns that are kept. Some may be empty */
    size_t count, capacity;
    size_t width; /* before any column was dropped */
    ckl_cell name;
    bool has_open_quote, is_passed;

    /* What the rows so far have shown. */
    uint32_t doubted_line;                /* a line that may be either a header or data, or 0 */
    uint32_t plain_line, thousands_line;  /* where the last 12 and the last 12.000 stood */
    uint32_t doubted_comment, signed_key; /* the first line of each that starts with a sign */
    bool has_gaps;                        /* an empty cell stood among the kept ones */
    struct ckl_grid *grid;                /* all the rows, once they are in */
    char caution[CKL_READING_TEXT];
} ckl_sheet;

#define ckl_sheet_caution(sheet, ...) ckl_append((sheet)->caution, CKL_READING_TEXT, __VA_ARGS__)

static inline bool ckl_cell_is_empty(ckl_cell cell) {
    return cell.text.at == cell.text.end;
}

/* Reads a cell in the sheet's base, and says what kind of number it is. */
static inline ckl_number_kind ckl_sheet_parse(const ckl_sheet *sheet, ckl_span text,
                                              uint64_t *value) {
    return sheet->type == CKL_CELLS_HEX ? ckl_cell_hex(text, value) : ckl_cell_decimal(text, value);
}

/* Whether the cell is any kind of number. */
bool ckl_sheet_is_number(const ckl_sheet *sheet, ckl_span text);

/* Appends the cell's text, with doubled quotes made single. */
void ckl_cell_append(ckl_cell cell, ckl_text *out);

/* Whether a line is blank or a comment. A comment's text is left in `line`. */
bool ckl_sheet_is_aside(const ckl_sheet *sheet, ckl_span *line);

/* The line without its comment sign, if it has one. A header may be written as a comment. */
ckl_span ckl_sheet_uncomment(const ckl_sheet *sheet, ckl_span line);

/* Moves to the next line that is neither blank nor a comment, and returns false at the end. */
bool ckl_sheet_pass_asides(const ckl_sheet *sheet, ckl_lines *lines);

/* The line without brackets around it, and without any dictionary at its end. */
ckl_span ckl_drop_brackets(ckl_span line);
ckl_span ckl_drop_attributes(ckl_span line);

/* Splits a line into all its cells, less empty ones at its end. A row of data may have a separator
 * of its own. Picking then drops the columns that are not kept. */
ckl_status ckl_sheet_split(ckl_sheet *sheet, ckl_span line, ckl_error *error);
ckl_status ckl_sheet_split_row(ckl_sheet *sheet, ckl_span line, ckl_error *error);
void ckl_sheet_pick(ckl_sheet *sheet);

/* The separators that stand outside quotes in a line: bit i for CKL_SEPARATORS[i]. */
#define CKL_SEPARATORS "\t;,|"
unsigned ckl_separators_in(ckl_span line);

#endif
