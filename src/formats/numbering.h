/* Which bucket a label means, under --buckets and --model.
 *
 * In one table, equal labels are one bucket. Under `partite`, each column is a table of its own.
 * With --buckets, numbers are positions: they count from 0 or from 1, and either across the whole
 * table, as `generate` writes them, or afresh in each subtable. Without it, the buckets are the
 * labels that occur. */
#ifndef CKL_FORMATS_NUMBERING_H
#define CKL_FORMATS_NUMBERING_H

#include "formats/reader.h"

/* For rows. The graph has its keys, and `values` has the label of each of their ends. */
ckl_status ckl_number_buckets(ckl_reader *reader, const uint64_t *values);

/* Calls `read` to fill the document, transposes that if the options ask for it, and holds the
 * result against --buckets and --model. */
ckl_status ckl_read_and_check(ckl_reader *reader,
                              ckl_status (*read)(ckl_reader *reader, const void *context),
                              const void *context);

#endif
