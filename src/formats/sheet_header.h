/* Where a sheet's title and header end and its data starts. */
#ifndef CKL_FORMATS_SHEET_HEADER_H
#define CKL_FORMATS_SHEET_HEADER_H

#include "formats/sheet_cells.h"

/* Settles the type of the cells, and moves to just above the data. The separator is known. */
ckl_status ckl_sheet_find_data(ckl_sheet *sheet, ckl_error *error);

#endif
