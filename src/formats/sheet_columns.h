/* A sheet's separator and columns, from the user's options or from its first lines. */
#ifndef CKL_FORMATS_SHEET_COLUMNS_H
#define CKL_FORMATS_SHEET_COLUMNS_H

#include "formats/sheet_cells.h"

/* The first takes --separator, or else lets the first lines vote. The second follows --columns. */
ckl_status ckl_sheet_choose_separator(ckl_sheet *sheet, ckl_error *error);
ckl_status ckl_sheet_choose_columns(ckl_sheet *sheet, ckl_error *error);

/* Of the columns that were not picked, one names the rows of an open sheet: one that is headed as a
 * name, or else one that starts with a word, or else column 1. */
ckl_status ckl_sheet_choose_name_column(ckl_sheet *sheet, ckl_error *error);

/* The separator as a sentence names it. */
const char *ckl_separator_name(char separator);

#endif
