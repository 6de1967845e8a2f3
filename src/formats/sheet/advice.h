/* What to do about a cell that is no bucket's number. A flag is named only if the first rows show
 * that it would lead to the right reading, or together with the case in which it does. */
#ifndef CKL_FORMATS_SHEET_ADVICE_H
#define CKL_FORMATS_SHEET_ADVICE_H

#include "formats/sheet/cells.h"

typedef struct {
    char text[240];
} ckl_advice;

/* For a kept column of the present row. */
ckl_advice ckl_sheet_advise(const ckl_sheet *sheet, size_t column);

#endif
