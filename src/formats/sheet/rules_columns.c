/* Rules on columns that hold no choices: signs, weights, times and the keys themselves.
 *
 * A column that is merely unlike the others is kept, with a caution. It may be the output of a
 * broken hash function, which is just what the user has come to find. */
#include "formats/sheet/rules.h"

#include "formats/sheet/columns.h"
#include "formats/sheet/unlike.h"

static const char named_for_edges[] = "the file's name says that it lists edges";

/* The columns after an edge's two. */
static uint64_t past_the_ends(size_t width) {
    return ckl_first_columns(width) & ~ckl_first_columns(2);
}

static bool is_edge_list(const ckl_sheet *sheet) {
    return !sheet->picked_count &&
           ckl_name_has_extension(sheet->source->name, "edgelist edges edge el wel ncol");
}

/* Leaves out a set of the columns that were kept so far. */
static void leave_out(ckl_sheet *sheet, uint64_t kept) {
    uint64_t columns = 0;
    for (uint32_t i = 0; i < CKL_JUDGED_COLUMNS; i++)
        if (kept >> i & 1)
            columns |= (uint64_t)1 << (ckl_sheet_column(sheet, i) - 1);
    sheet->left_out |= columns;
}

ckl_status ckl_rule_signs(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    const size_t later = ckl_sample_later(seen), width = ckl_sample_widest(seen, later);
    const uint64_t signs = ckl_sample_columns(seen, later, CKL_SPELT_SIGN),
                   before = sheet->left_out;
    if (sheet->picked_count || !seen->count)
        return CKL_OK;
    if (!signs || width < (size_t)__builtin_popcountll(signs) + 2) {
        if (seen->rows[seen->count - 1].has_arrow)
            return ckl_bad_line(sheet->source, seen->rows[seen->count - 1].place.number, error,
                                "the arrows are not all in one column: if names hold blanks, put "
                                "commas in place of the arrows");
        return CKL_OK;
    }
    if (signs == 2 && width > 3)
        ckl_sheet_caution(sheet, "The columns on both sides of the sign were taken for choices; if "
                                 "only some are, pick them with --columns. ");
    leave_out(sheet, signs);
    sheet->sign_columns = sheet->left_out ^ before;
    return ckl_sample_take(sheet, error);
}

static void say_left_out(ckl_sheet *sheet, uint64_t odd, size_t width, const char *reason) {
    ckl_sheet_caution(sheet,
                      "Column %s was left out, since %s; if it holds choices, give --columns %s. ",
                      ckl_sheet_list_columns(sheet, odd).text, reason,
                      ckl_sheet_list_columns(sheet, ckl_first_columns(width)).text);
    leave_out(sheet, odd);
}

/* KONECT starts with the graph's kind, "% bip posweighted". Weights and times follow the ends. */
ckl_status ckl_rule_network_header(ckl_sheet *sheet, ckl_error *error) {
    ckl_lines first = ckl_lines_start(&sheet->source->text);
    if (!ckl_lines_next(&first) || !ckl_span_is(ckl_span_word(&first.line), "%"))
        return CKL_OK;
    const ckl_span kind = ckl_span_word(&first.line), weights = ckl_span_word(&first.line);
    if (!ckl_span_is_among(kind, "sym asym bip") || weights.at == weights.end ||
        first.line.at < first.line.end)
        return CKL_OK;
    if (ckl_span_is(kind, "bip") && !sheet->options->layout && !sheet->options->transposes)
        ckl_sheet_caution(
            sheet, "Line 1 says that the graph is bipartite, but both sides were taken for one "
                   "table; give --model partite. ");
    const size_t width = ckl_sample_widest(sheet->sample, 0);
    if (sheet->picked_count || width < 3 || width > CKL_JUDGED_COLUMNS)
        return CKL_OK;
    say_left_out(sheet, past_the_ends(width), width, "line 1 says that the file lists edges");
    return ckl_sample_take(sheet, error);
}

/* These columns must go before they are read, as they may be no buckets at all. */
ckl_status ckl_rule_edge_list(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    const size_t later = ckl_sample_later(seen), width = ckl_sample_widest(seen, later);
    if (width < 3 || width > CKL_JUDGED_COLUMNS || !is_edge_list(sheet))
        return CKL_OK;
    const unsigned ends =
        ckl_sample_spellings(seen, later, 0) | ckl_sample_spellings(seen, later, 1);
    const unsigned third = ckl_sample_spellings(seen, later, 2);
    const bool is_unlike = !(third & ends) || third & ~ends & CKL_SPELT_MEASURE;
    const bool is_ncol = width == 3 && ckl_name_has_extension(sheet->source->name, "ncol");
    if (!is_ncol && (!is_unlike || third == (CKL_SPELT_POINT | CKL_SPELT_EMPTY)))
        return CKL_OK;
    say_left_out(sheet, past_the_ends(width), width, named_for_edges);
    return ckl_sample_take(sheet, error);
}

static uint64_t outer_value(const ckl_grid *grid, uint32_t key, bool is_last) {
    const ckl_graph *graph = &grid->document->graph;
    return grid->values[is_last ? ckl_key_start(graph, key + 1) - 1 : ckl_key_start(graph, key)];
}

/* An index may number keys of any size, from before them or after. */
static bool column_counts(const ckl_grid *grid, bool is_last) {
    const ckl_graph *graph = &grid->document->graph;
    const uint64_t start = outer_value(grid, 0, is_last);
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) < 3 || outer_value(grid, key, is_last) != start + key)
            return false;
    return graph->keys > (start <= 1 && !is_last ? 3 : 5);
}

static void drop_columns(ckl_grid *grid, uint64_t odd) {
    ckl_graph *graph = &grid->document->graph;
    const size_t count = grid->count;
    grid->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!(odd >> i % graph->arity & 1))
            grid->values[grid->count++] = grid->values[i];
    graph->arity -= (uint32_t)__builtin_popcountll(odd);
}

/* Whoever picks columns by heading, or picks them all, or sizes a table for each, has looked. */
static bool columns_are_settled(const ckl_sheet *sheet) {
    const ckl_sample *seen = sheet->sample;
    return sheet->picked_by_heading || sheet->options->tables ||
           (sheet->picked_count &&
            sheet->picked_count >= seen->rows[seen->above].width - sheet->header_is_short);
}

ckl_status ckl_rule_odd_column(ckl_sheet *sheet, ckl_error *error) {
    ckl_grid *grid = sheet->grid;
    const uint32_t width = grid->document->graph.arity;
    if (sheet->sample->above == sheet->sample->count || columns_are_settled(sheet))
        return CKL_OK;
    const bool is_open = sheet->type != CKL_CELLS_TEXT && !sheet->picked_count;
    const bool first_counts = is_open && column_counts(grid, false);
    if (first_counts ||
        (is_open && width && width <= CKL_MOST_PICKED && column_counts(grid, true))) {
        ckl_sheet_caution(sheet,
                          "Column %u counts the rows, and was taken for a choice; if it numbers "
                          "the keys, pick the others with --columns. ",
                          ckl_sheet_column(sheet, first_counts ? 0 : width - 1));
        return CKL_OK;
    }
    if (width < 3 || width > CKL_JUDGED_COLUMNS)
        return CKL_OK;
    ckl_unlike found;
    CKL_TRY(ckl_find_unlike(sheet, &found, error));
    const uint64_t all = ckl_first_columns(width), past_ends = past_the_ends(width);
    const bool is_sure = is_edge_list(sheet) ? found.columns == past_ends
                                             : found.is_doubly_unlike && !sheet->picked_count;
    if (is_sure) {
        say_left_out(sheet, found.columns, width, found.reason);
        drop_columns(grid, found.columns);
    } else if (found.columns || is_edge_list(sheet)) {
        const uint64_t odd = found.columns ? found.columns : past_ends;
        ckl_sheet_caution(
            sheet,
            "Column %s was taken for a choice, though %s; if it is a weight, a time or a "
            "key, give --columns %s. ",
            ckl_sheet_list_columns(sheet, odd).text, found.columns ? found.reason : named_for_edges,
            ckl_sheet_list_columns(sheet, all & ~odd).text);
        if (found.may_be_subtable && !sheet->options->layout)
            ckl_sheet_caution(sheet,
                              "If each column is a table of its own, give --model partite. ");
    }
    return CKL_OK;
}
