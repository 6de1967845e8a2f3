/* What the first rows of a sheet show, in the columns that are kept so far. */
#ifndef CKL_FORMATS_SHEET_SAMPLE_H
#define CKL_FORMATS_SHEET_SAMPLE_H

#include "formats/sheet/cells.h"

enum { CKL_SAMPLE_ROWS = 64, CKL_JUDGED_COLUMNS = 16 };

/* How a cell is spelt. A set of these describes a column. */
enum {
    CKL_SPELT_EMPTY = 1,
    CKL_SPELT_DIGITS = 2,   /* 12 */
    CKL_SPELT_POINT = 4,    /* 12.0 or 1.2e+01 */
    CKL_SPELT_MEASURE = 8,  /* a number that no bucket has: 0.5 or -1 */
    CKL_SPELT_SIGN = 16,    /* -> */
    CKL_SPELT_TIME = 32,    /* 2024-05-01 or 12:30:00 */
    CKL_SPELT_CAPTION = 64, /* ann: */
    CKL_SPELT_WORD = 128,
    CKL_SPELT_QUOTED = 256, /* "12" */
    CKL_SPELT_WHOLE = CKL_SPELT_DIGITS | CKL_SPELT_POINT | CKL_SPELT_QUOTED,
    CKL_SPELT_NUMBER = CKL_SPELT_WHOLE | CKL_SPELT_MEASURE
};

/* How many of a row's cells are of each kind. */
typedef struct {
    ckl_lines before, place;
    size_t width, kept; /* in cells, before and after columns are dropped */
    size_t filled, numbers, bits, zeros, headings, with_digits, damaged;
    uint64_t number_columns; /* a bit each */
    uint16_t spelling[CKL_JUDGED_COLUMNS];
    bool starts_with_number, starts_with_word; /* the second is about the file's first column */
    bool has_space, has_letter, has_odd_word, has_arrow;
} ckl_sample_row;

typedef struct ckl_sample {
    ckl_sample_row rows[CKL_SAMPLE_ROWS];
    size_t count;
    size_t above;            /* how many of the rows are a title or a header */
    uint64_t number_columns; /* a bit for each column that the later rows fill with numbers */
} ckl_sample;

/* Fills the sheet's sample afresh from its present place. */
ckl_status ckl_sample_take(ckl_sheet *sheet, ckl_error *error);

/* The first row that is surely data while the header is unknown: a title may hold anything. */
size_t ckl_sample_later(const ckl_sample *sample);

/* The spellings in a column, from this row on. */
unsigned ckl_sample_spellings(const ckl_sample *sample, size_t first, size_t column);

/* The columns that from this row on are filled, and spelt only in these ways. */
uint64_t ckl_sample_columns(const ckl_sample *sample, size_t first, unsigned spellings);

/* The most cells that any row keeps from this one on. */
size_t ckl_sample_widest(const ckl_sample *sample, size_t first);

/* Whether the rows from this one on hold nothing but 0s and 1s. */
bool ckl_sample_is_bits(const ckl_sample *sample, size_t first);

/* Whether the rows from this one on are long, and hold little but zeros, as a matrix does. */
bool ckl_sample_is_sparse(const ckl_sample *sample, size_t first);

#endif
