#include "formats/sheet/rules.h"

/* What a rule is for, besides rows of buckets. */
enum { KEYS = 1, MATRICES = 2, ALL = KEYS | MATRICES };

/* docs/files.md has this table in words, and a test holds the two in the same order. */
static const struct {
    const char *name;
    ckl_rule_stage stage;
    unsigned also_for;
    ckl_rule *apply;
} rules[] = {
    {"attributes", CKL_BEFORE_DATA, 0, ckl_rule_attributes},
    {"separator", CKL_BEFORE_DATA, ALL, ckl_rule_separator},
    {"tuples", CKL_BEFORE_DATA, 0, ckl_rule_tuples},
    {"named columns", CKL_BEFORE_DATA, ALL, ckl_rule_named_columns},
    {"row names", CKL_BEFORE_DATA, ALL, ckl_rule_row_names},
    {"default header", CKL_BEFORE_DATA, ALL, ckl_rule_made_up_header},
    {"adjacency blocks", CKL_BEFORE_DATA, 0, ckl_rule_adjacency_blocks},
    {"signs", CKL_BEFORE_DATA, 0, ckl_rule_signs},
    {"network header", CKL_BEFORE_DATA, 0, ckl_rule_network_header},
    {"edge list", CKL_BEFORE_DATA, 0, ckl_rule_edge_list},
    {"numbers or names", CKL_BEFORE_DATA, MATRICES, ckl_rule_numbers_or_names},
    {"header", CKL_BEFORE_DATA, ALL, ckl_rule_header},
    {"bit strings", CKL_BEFORE_DATA, MATRICES, ckl_rule_bit_strings},
    {"headings", CKL_BEFORE_DATA, 0, ckl_rule_headings},

    {"key with a comment sign", CKL_ON_EACH_COMMENT, ALL, ckl_rule_signed_key},
    {"repeated header", CKL_ON_EACH_ROW, ALL, ckl_rule_repeated_header},
    {"totals", CKL_ON_EACH_ROW, ALL, ckl_rule_totals},

    {"matrix", CKL_AFTER_DATA, MATRICES, ckl_rule_matrix},
    {"one column", CKL_AFTER_DATA, 0, ckl_rule_one_column},
    {"cut short", CKL_AFTER_DATA, 0, ckl_rule_cut_short},
    {"counts", CKL_AFTER_DATA, 0, ckl_rule_counts},
    {"first names", CKL_AFTER_DATA, 0, ckl_rule_first_names},
    {"odd row", CKL_AFTER_DATA, 0, ckl_rule_odd_row},
    {"odd column", CKL_AFTER_DATA, 0, ckl_rule_odd_column},
};

ckl_status ckl_apply_rules(ckl_sheet *sheet, ckl_rule_stage stage, ckl_error *error) {
    /* Unrolled, this becomes plain calls, which matters for the rules on each row. */
#pragma GCC unroll 32
    for (size_t i = 0; i < CKL_COUNT(rules); i++) {
        const unsigned kind = sheet->holds_keys ? KEYS : sheet->is_matrix ? MATRICES : 0;
        if (rules[i].stage == stage && (rules[i].also_for & kind) == kind)
            CKL_TRY(rules[i].apply(sheet, error));
    }
    return CKL_OK;
}
