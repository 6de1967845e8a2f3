/* Which columns of a whole sheet are unlike the others.
 *
 * No layout's choices may be. Those share one range, or lie in ranges side by side, or ascend along
 * each row: sorted rows, windows and fused segments do. */
#ifndef CKL_FORMATS_SHEET_UNLIKE_H
#define CKL_FORMATS_SHEET_UNLIKE_H

#include "formats/sheet/rules.h"

typedef struct {
    uint64_t columns;      /* of the kept ones. At least two others are left */
    const char *reason;    /* for the first of them: "it has one value in every row" */
    bool may_be_subtable;  /* it is a narrower range that starts as the others do */
    bool is_doubly_unlike; /* each is so in its spelling and in its values */
} ckl_unlike;

/* For a grid whose keys all have from 3 to CKL_JUDGED_COLUMNS cells. Cost: linear. */
ckl_status ckl_find_unlike(const ckl_sheet *sheet, ckl_unlike *found, ckl_error *error);

#endif
