/* Rules on single rows: those that are no keys, and keys that do not look it. */
#include "formats/sheet/rules.h"

#include "formats/compact.h"
#include "formats/sheet/headings.h"

#include <stdlib.h>

/* Below PAST_CHANCE keys, a first row may match the counts of the rest by chance. */
enum {
    LONGEST_TAIL = 4096,
    PAST_CHANCE = 16,
    MOST_COUNT_LINES = 4,
    LINES_SEEN = 4096,
    FEWEST_BLOCKS = 3
};

static bool first_column_is_number(const ckl_sheet *sheet) {
    bool is_kept = !sheet->picked_count && !(sheet->left_out & 1);
    for (uint32_t i = 0; i < sheet->picked_count; i++)
        is_kept |= sheet->picked[i] == 0;
    return is_kept && sheet->type != CKL_CELLS_TEXT;
}

/* Whether the present cells could be a row of data. This picks from them. */
static bool fits_the_data(ckl_sheet *sheet) {
    const ckl_sample *seen = sheet->sample;
    bool fits = seen->above == seen->count;
    for (size_t i = seen->above; i < seen->count; i++)
        fits |= seen->rows[i].width == sheet->width;
    const bool is_above_data =
        seen->above < seen->count && sheet->lines.number < seen->rows[seen->above].place.number;
    size_t headings = 0;
    ckl_sheet_pick(sheet);
    for (size_t i = 0; fits && i < sheet->count; i++) {
        const ckl_cell cell = sheet->cells[i];
        fits = sheet->type == CKL_CELLS_TEXT || ckl_cell_is_empty(cell) ||
               ckl_sheet_is_number(sheet, cell.text);
        headings += ckl_is_heading(cell.text);
    }
    return fits && !(is_above_data && !sheet->header.number && !sheet->holds_keys && headings);
}

/* Under a header, "#bob,1,2" is a key among other names. Elsewhere it may have been struck out. */
ckl_status ckl_rule_signed_key(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    const ckl_span text = ckl_sheet_uncomment(sheet, sheet->lines.line);
    const bool is_glued = !ckl_is_blank(*text.at);
    const bool has_columns = sheet->separator != CKL_BLANKS && sheet->separator != CKL_WHOLE_LINE;
    if (sheet->options->comments || first_column_is_number(sheet) || (!is_glued && !has_columns))
        return CKL_OK;
    CKL_TRY(ckl_sheet_split(sheet, sheet->lines.line, error));
    const size_t width = sheet->width;
    if (!fits_the_data(sheet) || (!is_glued && width < 2))
        return CKL_OK;
    const bool is_among_names =
        seen->above == seen->count || seen->rows[seen->above].starts_with_word;
    sheet->is_passed = !is_glued || !sheet->header.number || !is_among_names || width < 2 ||
                       (!has_columns && sheet->type == CKL_CELLS_TEXT);
    uint32_t *first = sheet->is_passed ? &sheet->doubted_comment : &sheet->signed_key;
    if (!*first)
        *first = sheet->lines.number;
    return CKL_OK;
}

/* Files that were joined end to end repeat their header. */
ckl_status ckl_rule_repeated_header(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    sheet->is_passed =
        sheet->header.number && !sheet->source->lists_items &&
        !(sheet->holds_keys && sheet->type == CKL_CELLS_TEXT) &&
        ckl_span_same(ckl_span_trim(sheet->lines.line), ckl_span_trim(sheet->header.line));
    return CKL_OK;
}

/* A spreadsheet's line of totals could pass for one more key. */
ckl_status ckl_rule_totals(ckl_sheet *sheet, ckl_error *error) {
    ckl_lines ahead = sheet->lines;
    if (ckl_span_length(ahead.rest) > LONGEST_TAIL || !sheet->header.number ||
        sheet->options->skips_lines || sheet->source->lists_items || sheet->width < 2 ||
        !ckl_span_is_among(sheet->cells[0].text, "total total: totals sum") ||
        ckl_lines_next_content(&ahead, "#%`,;"))
        return CKL_OK;
    return ckl_bad_line(sheet->source, sheet->lines.number, error,
                        "this looks like a row of totals: delete it, or if it is a key give "
                        "--skip-lines %u",
                        sheet->header.number);
}

/* igraph's LGL puts "# node" above that node's neighbours, each with perhaps a weight. */
ckl_status ckl_rule_adjacency_blocks(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    if (!ckl_span_starts(sheet->lines.rest, "# ") || sheet->options->comments ||
        sheet->picked_count || ckl_sample_widest(seen, 0) > 2)
        return CKL_OK;
    unsigned blocks = 0;
    bool follows_row = true;
    for (ckl_lines lines = sheet->lines; lines.number < LINES_SEEN && ckl_lines_next(&lines);) {
        ckl_span text = lines.line;
        const bool is_comment = ckl_sheet_is_aside(sheet, &text);
        const ckl_span word = ckl_span_word(&text);
        if (is_comment && (word.at == word.end || text.at < text.end))
            return CKL_OK;
        blocks += is_comment && follows_row;
        follows_row = !is_comment;
    }
    if (blocks < FEWEST_BLOCKS)
        return CKL_OK;
    const uint64_t wholes = ckl_sample_columns(seen, 0, CKL_SPELT_WHOLE),
                   words = ckl_sample_columns(seen, 0, CKL_SPELT_WORD);
    const bool has_names_or_weights =
        (words == 1 && !sheet->options->labels) ||
        (wholes == 1 && ckl_sample_spellings(seen, 0, 1) & CKL_SPELT_MEASURE);
    if (has_names_or_weights)
        return ckl_bad_line(
            sheet->source, 0, error,
            "this looks like igraph's LGL, which is not read: save the graph as GraphML");
    ckl_sheet_caution(
        sheet, "Comments of one word part the rows, as in igraph's LGL, which is not read: "
               "save such a graph as GraphML. If they are mere comments, give --comments all. ");
    return CKL_OK;
}

/* A single column is more often a key file, or rows with an unusual separator, than one choice. */
ckl_status ckl_rule_one_column(ckl_sheet *sheet, ckl_error *error) {
    const ckl_document *document = sheet->grid->document;
    const ckl_read_options *options = sheet->options;
    if (document->graph.arity != 1 || options->columns)
        return CKL_OK;
    if (sheet->type == CKL_CELLS_TEXT && !options->labels)
        return ckl_bad_line(sheet->source, document->lines[0], error,
                            "every row has one cell: if these are keys, give them with --key-file; "
                            "if not, put blanks or commas between each key's buckets");
    if (!options->buckets && !options->labels)
        ckl_sheet_caution(sheet, "Every key has one bucket; if these numbers are keys to be "
                                 "hashed, give them with --key-file. ");
    return CKL_OK;
}

/* Whether all keys from `first` to before `end` have as many buckets as the first of them. */
static bool are_alike(const ckl_graph *graph, uint32_t first, uint32_t end) {
    for (uint32_t key = first; !graph->arity && key < end; key++)
        if (ckl_key_size(graph, key) != ckl_key_size(graph, first))
            return false;
    return true;
}

ckl_status ckl_rule_cut_short(ckl_sheet *sheet, ckl_error *error) {
    const ckl_document *document = sheet->grid->document;
    const ckl_graph *graph = &document->graph;
    const uint32_t last = graph->keys - 1;
    if (graph->keys < 2 || !sheet->source->ends_abruptly ||
        document->lines[last] != sheet->lines.number || !are_alike(graph, 0, last) ||
        ckl_key_size(graph, last) >= ckl_key_size(graph, 0))
        return CKL_OK;
    if (graph->keys > 3 || ckl_key_size(graph, last) == 1)
        return ckl_bad_line(sheet->source, document->lines[last], error,
                            "the file looks cut short: this last row has %u of %u buckets and no "
                            "line end; add one if the row is whole",
                            ckl_key_size(graph, last), ckl_key_size(graph, 0));
    return CKL_OK;
}

/* Whether the first `lines` rows hold the number of the other rows, or a size that suits those. A
 * lone number may be either. In a longer row they are the first number and one more. Where the
 * number of rows fits, `size` gets the other. */
static bool count_the_rest(const ckl_sheet *sheet, uint32_t lines, uint64_t *size) {
    const ckl_grid *grid = sheet->grid;
    const ckl_graph *graph = &grid->document->graph;
    const size_t count = ckl_key_start(graph, lines), last_size = ckl_key_size(graph, lines - 1);
    const uint64_t *numbers = grid->values, others = graph->keys - lines;
    if (count - last_size != lines - 1 || last_size > 3 ||
        (last_size == 1 && ckl_key_size(graph, lines) == 1))
        return false;
    size_t counter = count; /* the place, from 1, of the number of the other rows; or 0 */
    while (counter > 0 && numbers[counter - 1] != others)
        counter--;
    if (count == 1 && !are_alike(graph, 1, graph->keys))
        return false;
    if (count == 1 && counter)
        return true;
    if (count > 1 && !counter)
        return false;
    uint64_t least, most;
    ckl_label_range((ckl_label_list){numbers + count, grid->count - count, 1, NULL}, &least, &most);
    const size_t start = last_size > 1 ? count - last_size : 0;
    const uint64_t buckets = numbers[start + (counter == start + 1)],
                   given = sheet->options->buckets;
    if (counter)
        *size = buckets;
    /* Weights may be larger than any bucket, so a row of another width need not bound them. */
    const bool stands_out =
        counter && last_size != ckl_key_size(graph, lines) && are_alike(graph, lines, graph->keys);
    return stands_out || (given ? buckets == given : buckets >= most + !least);
}

/* Labels need not start at 0 or be dense, and the size may be how many they are. */
static ckl_status count_labels(const ckl_grid *grid, uint32_t lines, uint64_t *count,
                               ckl_error *error) {
    const size_t first = ckl_key_start(&grid->document->graph, lines);
    ckl_label_set set = {0};
    /* The graph's ends are not in use yet. */
    const ckl_status status =
        ckl_compact((ckl_label_list){grid->values + first, grid->count - first, 1, NULL}, &set,
                    grid->document->graph.ends, error);
    *count = set.count;
    free(set.labels);
    return status;
}

/* Many edge lists start with their counts: "vertices edges", in either order or on two lines. */
ckl_status ckl_rule_counts(ckl_sheet *sheet, ckl_error *error) {
    const ckl_document *document = sheet->grid->document;
    const ckl_read_options *options = sheet->options;
    if (sheet->type == CKL_CELLS_TEXT || !ckl_sheet_top_is_open(sheet) || options->from)
        return CKL_OK;
    for (uint32_t lines = 1; lines <= MOST_COUNT_LINES && lines + 2 <= document->graph.keys;
         lines++) {
        uint64_t size = 0, labels = 0;
        const bool fits = count_the_rest(sheet, lines, &size);
        if (!fits && size && !options->buckets)
            CKL_TRY(count_labels(sheet->grid, lines, &labels, error));
        if (!fits && (!labels || labels != size))
            continue;
        const uint32_t line = document->lines[lines - 1];
        sheet->doubted_line = line;
        if (document->graph.keys < PAST_CHANCE || options->columns)
            return CKL_OK;
        return ckl_bad_line(sheet->source, line, error,
                            "this row may count the rest of the file: give --skip-lines %u if it "
                            "does, or --from rows if it is a key",
                            line);
    }
    return CKL_OK;
}

/* Headings of any language are names that never come again. */
ckl_status ckl_rule_first_names(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    const ckl_grid *grid = sheet->grid;
    const ckl_graph *graph = &grid->document->graph;
    if (sheet->type != CKL_CELLS_TEXT || graph->keys < 2 || !ckl_sheet_top_is_open(sheet) ||
        sheet->doubted_line)
        return CKL_OK;
    const uint32_t size = ckl_key_size(graph, 0);
    const char *names = grid->names.bytes;
    for (size_t i = size; i < grid->count; i++)
        for (uint32_t j = 0; j < CKL_MIN(size, 4); j++)
            if (strcmp(names + grid->values[i], names + grid->values[j]) == 0)
                return CKL_OK;
    sheet->doubted_line = grid->document->lines[0];
    return CKL_OK;
}

/* One key unlike all the others has more likely lost a cell, or gained one. A few such keys at the
 * top are more likely no keys. */
ckl_status ckl_rule_odd_row(ckl_sheet *sheet, ckl_error *error) {
    const ckl_document *document = sheet->grid->document;
    const ckl_graph *graph = &document->graph;
    if (graph->arity || graph->keys < 2 || sheet->source->lists_items)
        return CKL_OK;
    const uint32_t middle = graph->keys / 2;
    const bool middle_is_usual = ckl_key_size(graph, middle) == ckl_key_size(graph, middle - 1);
    const uint32_t usual =
        ckl_key_size(graph, middle_is_usual && !sheet->has_attributes ? middle : 0);
    uint32_t count = 0, odd = 0;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) != usual) {
            count++;
            odd = key;
        }
    if (sheet->has_attributes)
        return ckl_bad_line(
            sheet->source, document->lines[odd], error,
            "this edge has %u cells before its attributes, and the first has %u: if "
            "names hold blanks, write tabs between them",
            ckl_key_size(graph, odd), usual);
    if (count == 1 && graph->keys >= 5)
        ckl_sheet_caution(sheet, "The key on line %u has %u bucket%s, and every other has %u. ",
                          document->lines[odd], ckl_key_size(graph, odd),
                          ckl_plural(ckl_key_size(graph, odd)), usual);
    else if (count == odd + 1 && count <= MOST_COUNT_LINES && graph->keys >= PAST_CHANCE &&
             ckl_sheet_top_is_open(sheet))
        sheet->doubted_line = document->lines[odd];
    return CKL_OK;
}
