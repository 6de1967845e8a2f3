/* What the user says about a file, beyond its name. All zeros means: go by the content. */
#ifndef CKL_FORMATS_OPTIONS_H
#define CKL_FORMATS_OPTIONS_H

#include "graph/model.h"

typedef struct {
    /* Each is the text of the flag of that name, or NULL. */
    const char *from, *encoding, *columns, *separator, *labels;
    bool skips_lines; /* the data starts after exactly `skipped_lines`, which may be 0 */
    uint32_t skipped_lines;
    bool keeps_key_names;

    const ckl_layout *layout; /* partite, directed, distinct or NULL */
    uint32_t buckets;         /* of the whole table, or 0 */
    uint32_t tables;          /* how many sizes --buckets gave, if more than one */
    uint32_t table_size[CKL_MAX_CHOICES];
} ckl_read_options;

/* These read the options that apply, and borrow their texts. A sheet's say how it is cut into
 * cells, and suit a key file too. A table's are --model and --buckets, which say what labels mean.
 * A file of buckets has both, and --from and --labels. */
ckl_status ckl_take_sheet_options(ckl_options *given, ckl_read_options *options, ckl_error *error);
ckl_status ckl_take_table_options(ckl_options *given, ckl_read_options *options, ckl_error *error);
ckl_status ckl_take_file_options(ckl_options *given, ckl_read_options *options, ckl_error *error);

#endif
