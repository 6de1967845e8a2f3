/* What the user says about a file, beyond its name. All zeros means: go by the content. */
#ifndef CKL_FORMATS_OPTIONS_H
#define CKL_FORMATS_OPTIONS_H

#include "graph/model.h"

/* In the order of the words of --comments and of --square, after the default. */
typedef enum { CKL_COMMENTS_GUESSED, CKL_COMMENTS_ALL, CKL_COMMENTS_NONE } ckl_comments;
typedef enum { CKL_SQUARE_GUESSED, CKL_SQUARE_GRAPH, CKL_SQUARE_ROWS } ckl_square;
ckl_word_list ckl_comments_word, ckl_square_word;

typedef struct {
    /* Each is the text of the flag of that name, or NULL. */
    const char *from, *encoding, *columns, *separator, *labels;
    bool skips_lines; /* the data starts after exactly `skipped_lines`, which may be 0 */
    uint32_t skipped_lines;
    ckl_comments comments;
    ckl_square square;
    bool keeps_key_names;
    bool wants_system; /* the keys are to be equations */

    bool transposes;
    uint32_t transposed_keys; /* of --keys, or 0 */

    const ckl_layout *layout; /* partite, directed, distinct or NULL */
    uint32_t buckets;         /* of the whole table, or 0 */
    uint32_t tables;          /* how many sizes --buckets gave, if more than one */
    uint32_t table_size[CKL_MAX_CHOICES];
} ckl_read_options;

/* Whether the user has said that rows hold buckets, however much they look like a matrix. */
bool ckl_says_rows(const ckl_read_options *options);

/* These read the options that apply, and borrow their texts. A sheet's say how it is cut into
 * cells, and suit a key file too. A table's say what labels mean: --model, --buckets, --square, and
 * --transpose with its --keys. A file of buckets has both, and --from and --labels. */
ckl_status ckl_take_sheet_options(ckl_options *given, ckl_read_options *options, ckl_error *error);
ckl_status ckl_take_table_options(ckl_options *given, ckl_read_options *options, ckl_error *error);
ckl_status ckl_take_file_options(ckl_options *given, ckl_read_options *options, ckl_error *error);

#endif
