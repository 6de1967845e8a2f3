/* Rows of cells as people save them, shared by files of rows and key files: separators, quotes,
 * comments, a title and a header, and the choice of columns. Every guess is a rule of rules.c. */
#ifndef CKL_FORMATS_SHEET_SHEET_H
#define CKL_FORMATS_SHEET_SHEET_H

#include "formats/sheet/cells.h"

/* Settles the separator, the columns and the type, and moves to just above the data. */
ckl_status ckl_sheet_open(ckl_sheet *sheet, ckl_error *error);
void ckl_sheet_release(ckl_sheet *sheet);

/* Moves to the next row of data. At the end, `count` is 0. */
ckl_status ckl_sheet_next(ckl_sheet *sheet, ckl_error *error);

/* A cell of the present row as a whole number. A refusal ends with `advice`, or if that is NULL
 * with what the first rows suggest. For keys, a negative number stands for its two's complement. */
ckl_status ckl_sheet_number(ckl_sheet *sheet, size_t column, const char *advice, uint64_t *value,
                            ckl_error *error);

/* Appends what was settled, as clauses that each start with "; ", and any guess as sentences. */
void ckl_sheet_explain(const ckl_sheet *sheet, char *reading, char *caution, size_t size);

#endif
