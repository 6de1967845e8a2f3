/* The guesses about a sheet's shape. rules.c puts them in order, and docs/files.md explains each.
 *
 * A rule changes the shape only where the file leaves little doubt. Otherwise it adds a caution, or
 * refuses the file, and names the flag that settles the matter. */
#ifndef CKL_FORMATS_SHEET_RULES_H
#define CKL_FORMATS_SHEET_RULES_H

#include "formats/sheet/sample.h"

typedef enum {
    CKL_BEFORE_DATA,     /* these may move the sheet's place down, past a header */
    CKL_ON_EACH_COMMENT, /* these two may change `is_passed` */
    CKL_ON_EACH_ROW,     /* which is cut into cells, but not yet picked from */
    CKL_AFTER_DATA       /* these have the grid */
} ckl_rule_stage;

/* All the rows of a sheet of buckets. */
typedef struct ckl_grid {
    ckl_document *document; /* has the keys, their sizes and their lines */
    uint64_t *values; /* the label of each end: a number, or where its name starts in `names` */
    size_t count, capacity;
    ckl_text names;
} ckl_grid;

/* Applies a stage's rules in order, up to the first refusal. */
ckl_status ckl_apply_rules(ckl_sheet *sheet, ckl_rule_stage stage, ckl_error *error);

/* Whether nothing has yet said where the data starts. */
static inline bool ckl_sheet_top_is_open(const ckl_sheet *sheet) {
    return !sheet->options->skips_lines && !sheet->header.number && !sheet->source->lists_items;
}

/* How to have a matrix of other numbers than 0 and 1 read as one. */
static inline const char *ckl_matrix_cure(const ckl_sheet *sheet) {
    return sheet->source->lists_items ? "write 1 for each entry that is not 0"
                                      : "give --from matrix";
}

typedef ckl_status ckl_rule(ckl_sheet *sheet, ckl_error *error);

/* columns.c */
ckl_rule ckl_rule_named_columns;
/* rules_cells.c */
ckl_rule ckl_rule_attributes, ckl_rule_separator, ckl_rule_tuples;
/* rules_frame.c */
ckl_rule ckl_rule_row_names, ckl_rule_made_up_header;
/* rules_header.c */
ckl_rule ckl_rule_numbers_or_names, ckl_rule_header, ckl_rule_headings;
/* rules_columns.c */
ckl_rule ckl_rule_signs, ckl_rule_network_header, ckl_rule_edge_list, ckl_rule_odd_column;
/* rules_matrix.c */
ckl_rule ckl_rule_bit_strings, ckl_rule_matrix;
/* rules_rows.c */
ckl_rule ckl_rule_signed_key, ckl_rule_repeated_header, ckl_rule_totals, ckl_rule_one_column,
    ckl_rule_cut_short, ckl_rule_counts, ckl_rule_first_names, ckl_rule_odd_row,
    ckl_rule_adjacency_blocks;

#endif
