/* Rules that tell a matrix from rows of buckets. */
#include "formats/sheet/rules.h"

#include "formats/matrix.h"

enum { SHORTEST_BIT_STRING = 3, SMALLEST_WEIGHTED = 5 };

ckl_status ckl_rule_bit_strings(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    const ckl_read_options *options = sheet->options;
    size_t length = 0;
    bool has_leading_zero = false;
    for (size_t i = seen->above; i < seen->count; i++) {
        if (seen->rows[i].kept != 1)
            return CKL_OK;
        CKL_TRY(ckl_sheet_split(sheet, seen->rows[i].place.line, error));
        ckl_sheet_pick(sheet);
        const ckl_span word = sheet->cells[0].text;
        if (strspn(word.at, "01") != ckl_span_length(word) ||
            (length && length != ckl_span_length(word)))
            return CKL_OK;
        length = ckl_span_length(word);
        has_leading_zero |= *word.at == '0';
    }
    const bool may_be_matrix = !options->labels && !ckl_says_rows(options) &&
                               seen->count > seen->above + 1 &&
                               (!options->buckets || options->buckets == length);
    sheet->has_bits = sheet->is_matrix
                          ? length > 1
                          : may_be_matrix && has_leading_zero && length >= SHORTEST_BIT_STRING;
    if (sheet->has_bits && !sheet->is_matrix)
        ckl_sheet_caution(sheet, "Each digit was taken for an entry of a matrix; if each row is "
                                 "one number, give --from rows. ");
    sheet->is_matrix |= sheet->has_bits;
    if (sheet->has_bits)
        sheet->type = CKL_CELLS_DECIMAL;
    return CKL_OK;
}

/* R and pandas write a logical matrix as TRUE and FALSE. Those become 1 and 0. */
static bool take_truth_values(ckl_grid *grid) {
    for (size_t i = 0; i < grid->count; i++)
        if (!ckl_span_is_among(ckl_span_of(grid->names.bytes + grid->values[i]), "true false"))
            return false;
    for (size_t i = 0; i < grid->count; i++)
        grid->values[i] = (grid->names.bytes[grid->values[i]] | 0x20) == 't';
    ckl_text_free(&grid->names);
    return true;
}

static ckl_status check_given_matrix(const ckl_sheet *sheet, ckl_error *error) {
    const ckl_document *document = sheet->grid->document;
    const ckl_graph *graph = &document->graph;
    if (sheet->type == CKL_CELLS_TEXT && !take_truth_values(sheet->grid))
        return ckl_bad_line(sheet->source, document->lines[0], error,
                            "a matrix holds numbers, or TRUE and FALSE");
    if (sheet->has_gaps)
        return ckl_bad_line(sheet->source, 0, error,
                            "this matrix has empty cells: write 0 in them");
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) != ckl_key_size(graph, 0))
            return ckl_bad_line(sheet->source, document->lines[key], error,
                                "this row of the matrix has %u entries, and the first has %u",
                                ckl_key_size(graph, key), ckl_key_size(graph, 0));
    return CKL_OK;
}

static bool resembles_matrix(const ckl_sample *seen) {
    const bool has_rows_of_bits = ckl_sample_is_bits(seen, seen->above) &&
                                  ckl_sample_widest(seen, seen->above) > 2 &&
                                  seen->count > seen->above + 1;
    return has_rows_of_bits || ckl_sample_is_sparse(seen, ckl_sample_later(seen)) ||
           ckl_sample_is_sparse(seen, seen->above);
}

/* Rows of buckets are never symmetric by chance, so the entries may then be weights. */
static bool is_adjacency_matrix(const ckl_grid *grid) {
    const ckl_graph *graph = &grid->document->graph;
    if (graph->arity < SMALLEST_WEIGHTED || graph->arity != graph->keys)
        return false;
    for (size_t i = 0; i < graph->keys; i++)
        if (grid->values[i * graph->arity + i])
            return false;
    return ckl_is_symmetric(grid->values, graph->keys);
}

ckl_status ckl_rule_matrix(ckl_sheet *sheet, ckl_error *error) {
    ckl_grid *grid = sheet->grid;
    const ckl_graph *graph = &grid->document->graph;
    if (sheet->is_matrix)
        return graph->keys ? check_given_matrix(sheet, error) : CKL_OK;
    if (!graph->keys || sheet->options->labels || ckl_says_rows(sheet->options))
        return CKL_OK;
    if (sheet->type == CKL_CELLS_TEXT)
        sheet->is_matrix = graph->arity > 1 && !sheet->has_gaps && take_truth_values(grid);
    else
        sheet->is_matrix = !sheet->has_gaps && (ckl_is_bit_matrix(graph, grid->values,
                                                                  sheet->options, sheet->caution) ||
                                                is_adjacency_matrix(grid));
    if (!sheet->is_matrix && resembles_matrix(sheet->sample))
        ckl_sheet_caution(sheet,
                          "The rows look like those of a matrix, but were taken for lists of "
                          "buckets; if they are a matrix, %s. ",
                          ckl_matrix_cure(sheet));
    return CKL_OK;
}
