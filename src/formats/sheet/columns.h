/* A sheet's separator and columns, as options and messages name them. */
#ifndef CKL_FORMATS_SHEET_COLUMNS_H
#define CKL_FORMATS_SHEET_COLUMNS_H

#include "formats/sheet/cells.h"

/* The separator that a word of --separator names, and its name in a sentence. */
bool ckl_parse_separator(ckl_span text, char *separator);
const char *ckl_separator_name(char separator);

/* Of the columns that were not picked, one names the rows of an open sheet: one that is headed as a
 * name, or else one that starts with a word, or else column 1. */
ckl_status ckl_sheet_choose_name_column(ckl_sheet *sheet, ckl_error *error);

/* The set of the first `count` columns. */
static inline uint64_t ckl_first_columns(size_t count) {
    return count < CKL_MOST_PICKED ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/* The file's number, from 1, for a column that is kept. */
uint32_t ckl_sheet_column(const ckl_sheet *sheet, uint32_t kept);

/* A set of the kept columns, as --columns would pick it: "1,2" or "2-4,6". */
typedef struct {
    char text[80];
} ckl_column_list;
ckl_column_list ckl_sheet_list_columns(const ckl_sheet *sheet, uint64_t kept);

#endif
