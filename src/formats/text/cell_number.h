/* Whole numbers as spreadsheets and scripts write them: 12, +012, 12.0, 12,00, 1.2e+01, 0xc.
 * A spelling that could mean two numbers, or that may have lost digits, is refused. */
#ifndef CKL_FORMATS_TEXT_CELL_NUMBER_H
#define CKL_FORMATS_TEXT_CELL_NUMBER_H

#include "formats/text/span.h"

typedef enum {
    CKL_WHOLE,
    CKL_WHOLE_OR_THOUSANDS, /* 12.000: the value is 12, but a file may mean 12000 */
    CKL_NOT_A_NUMBER,
    CKL_NEGATIVE, /* a whole number, and the value is its magnitude */
    CKL_FRACTION,
    CKL_GROUPED,
    CKL_ROUNDED,
    CKL_TOO_LARGE
} ckl_number_kind;

static inline bool ckl_is_whole(ckl_number_kind kind) {
    return kind == CKL_WHOLE || kind == CKL_WHOLE_OR_THOUSANDS;
}

/* Reads a cell in base 10, and says what kind of number it is. */
ckl_number_kind ckl_cell_decimal(ckl_span text, uint64_t *value);

/* With or without 0x. */
ckl_number_kind ckl_cell_hex(ckl_span text, uint64_t *value);

/* Whether a word is a real number, and if so whether it is zero, in any locale and range. */
bool ckl_cell_is_real(ckl_span word, bool *is_zero);

/* What is wrong, to follow the cell in a message: "is negative". */
const char *ckl_number_fault(ckl_number_kind kind);

#endif
