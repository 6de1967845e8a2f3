/* The words that people head columns with. */
#ifndef CKL_FORMATS_SHEET_HEADINGS_H
#define CKL_FORMATS_SHEET_HEADINGS_H

#include "formats/text/span.h"

/* "Bucket 1", "source_id" and "DstNId" head buckets. "key" and "weight" head something else. A
 * heading is either. */
bool ckl_heads_buckets(ckl_span text);
bool ckl_heads_other(ckl_span text);
bool ckl_is_heading(ckl_span text);

/* Whether two headings are an edge's ends, and so all its choices: "source" and "target". */
bool ckl_head_an_edge(ckl_span one, ckl_span other);

/* Whether the cell has a word that headings do not use. */
bool ckl_has_odd_word(ckl_span text);
bool ckl_has_digit(ckl_span text);

/* Whether the cell is how a spreadsheet or a script writes a missing value. */
bool ckl_is_missing(ckl_span text);

#endif
