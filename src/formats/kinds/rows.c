/* Rows: a line per key, holding its buckets. CSV and plain matrices are read in the same way. */
#include "formats/format.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "formats/escape.h"
#include "formats/matrix.h"
#include "formats/numbering.h"
#include "formats/sheet/columns.h"
#include "formats/sheet/rules.h"
#include "formats/sheet/sheet.h"

enum { SAFE_DIGITS = 19, FAIR_SAMPLE = 1 << 16 };

typedef struct {
    ckl_reader *reader;
    ckl_sheet sheet;
    ckl_grid grid;
} rows;

/* How many of a thing the whole file will have, if it goes on as it began. */
static size_t foresee(const rows *in, size_t so_far) {
    const ckl_text *text = &in->reader->source->text;
    const size_t read = (size_t)(in->sheet.lines.rest.at - text->bytes);
    return read < FAIR_SAMPLE
               ? so_far
               : (size_t)(1.05 * (double)so_far * (double)text->length / (double)read);
}

/* Makes room for a key of this size. */
static ckl_status make_room(rows *in, size_t size) {
    ckl_document *document = in->reader->document;
    ckl_graph *graph = &document->graph;
    ckl_error *error = in->reader->error;
    if (graph->keys == document->line_capacity)
        CKL_TRY(ckl_reserve_large(&document->lines, &document->line_capacity, graph->keys,
                                  foresee(in, (size_t)graph->keys + 1), sizeof *document->lines,
                                  error));
    if (in->grid.count + size <= in->grid.capacity)
        return CKL_OK;
    const size_t needed = foresee(in, in->grid.count) + size;
    CKL_TRY(ckl_reserve_large(&in->grid.values, &in->grid.capacity, in->grid.count, needed,
                              sizeof *in->grid.values, error));
    return ckl_reserve_large(&graph->ends, &graph->end_capacity, 0, in->grid.capacity,
                             sizeof *graph->ends, error);
}

/* The graph's ends mean nothing until all labels are known, so most keys need only be counted. */
static ckl_status end_key(rows *in, size_t size) {
    ckl_document *document = in->reader->document;
    ckl_graph *graph = &document->graph;
    const uint32_t line = in->sheet.lines.number;
    in->reader->lines.number = line; /* for messages */
    in->grid.count += size;
    if (size == graph->arity && graph->keys < CKL_MAX_KEYS && in->grid.count <= CKL_MAX_ENDS) {
        document->lines[graph->keys++] = line;
        return CKL_OK;
    }
    for (size_t i = 0; i < size; i++)
        CKL_TRY(ckl_reader_add_bucket(in->reader, 0));
    return ckl_reader_end_key(in->reader, line);
}

/* The fast path, for a line of up to CKL_MOST_PICKED runs of digits with one separator between
 * them. Gives how many, and moves to the next line. Gives 0 for any other line. */
static size_t scan_plain_line(const char **line, char separator, uint64_t *values) {
    const char *at = *line;
    for (size_t count = 0; count < CKL_MOST_PICKED;) {
        const char *start = at;
        uint64_t value = 0;
        for (; ckl_is_digit(*at); at++)
            value = value * 10 + (unsigned)(*at - '0');
        if (at == start ||
            (at - start > SAFE_DIGITS && !ckl_span_count((ckl_span){start, at}, &value)))
            return 0;
        values[count++] = value;
        if (*at == '\n') {
            *line = at + 1;
            return count;
        }
        if (*at++ != separator)
            return 0;
    }
    return 0;
}

static ckl_status read_plain_lines(rows *in) {
    ckl_sheet *sheet = &in->sheet;
    if (sheet->type != CKL_CELLS_DECIMAL || sheet->picked_count || sheet->left_out ||
        sheet->has_bits || sheet->thousands_line)
        return CKL_OK;
    for (;;) {
        CKL_TRY(make_room(in, CKL_MOST_PICKED));
        const size_t size = scan_plain_line(&sheet->lines.rest.at, sheet->separator,
                                            in->grid.values + in->grid.count);
        if (!size)
            return CKL_OK;
        sheet->plain_line = ++sheet->lines.number;
        CKL_TRY(end_key(in, size));
    }
}

static ckl_status add_name(ckl_names *names, ckl_cell cell, ckl_error *error) {
    CKL_TRY(ckl_names_start(names, error));
    ckl_cell_append(cell, &names->text);
    return ckl_names_end(names, error);
}

/* In a matrix any number will do, and all that is kept of an odd one is that it is not 0 or 1. */
static ckl_status read_entry(rows *in, size_t column, uint64_t *value) {
    const ckl_span text = in->sheet.cells[column].text;
    const ckl_number_kind kind = ckl_cell_decimal(text, value);
    bool is_zero;
    if (ckl_is_whole(kind) || kind == CKL_NEGATIVE)
        return CKL_OK;
    if (kind == CKL_NOT_A_NUMBER || !ckl_cell_is_real(text, &is_zero))
        return ckl_sheet_number(&in->sheet, column, "mend the cell", value, in->reader->error);
    *value = is_zero ? 0 : UINT64_MAX;
    return CKL_OK;
}

static ckl_status read_bits(rows *in) {
    const ckl_span word = in->sheet.cells[0].text;
    const size_t size = ckl_span_length(word);
    if (in->sheet.count > 1 || strspn(word.at, "01") != size)
        return ckl_bad_line(in->reader->source, in->sheet.lines.number, in->reader->error,
                            "'%s' should be one word of 0s and 1s, as the rows above are",
                            ckl_span_show(in->sheet.lines.line).text);
    CKL_TRY(make_room(in, size));
    for (size_t i = 0; i < size; i++)
        in->grid.values[in->grid.count + i] = word.at[i] == '1';
    return end_key(in, size);
}

static ckl_status read_cells(rows *in) {
    ckl_sheet *sheet = &in->sheet;
    if (sheet->name_column && in->reader->options->keeps_key_names)
        CKL_TRY(add_name(&in->reader->document->key_names, sheet->name, in->reader->error));
    if (sheet->has_bits)
        return read_bits(in);
    CKL_TRY(make_room(in, sheet->count));
    /* Names are no longer than their lines, so this is room for them all. */
    if (sheet->type == CKL_CELLS_TEXT && !in->grid.names.capacity)
        CKL_TRY(ckl_reserve_large(&in->grid.names.bytes, &in->grid.names.capacity, 0,
                                  in->reader->source->text.length + 1, 1, in->reader->error));
    size_t size = 0;
    for (size_t i = 0; i < sheet->count; i++) {
        if (ckl_cell_is_empty(sheet->cells[i]))
            continue;
        uint64_t *value = &in->grid.values[in->grid.count + size++];
        if (sheet->type == CKL_CELLS_TEXT) {
            *value = in->grid.names.length;
            ckl_cell_append(sheet->cells[i], &in->grid.names);
            ckl_text_append(&in->grid.names, "", 1);
        } else if (sheet->is_matrix) {
            CKL_TRY(read_entry(in, i, value));
        } else {
            CKL_TRY(ckl_sheet_number(sheet, i, NULL, value, in->reader->error));
        }
    }
    sheet->has_gaps |= size < sheet->count;
    return end_key(in, size);
}

static ckl_status fill_grid(rows *in) {
    ckl_reader *reader = in->reader;
    ckl_sheet *sheet = &in->sheet;
    CKL_TRY(ckl_sheet_open(sheet, reader->error));
    if (reader->options->keeps_key_names)
        CKL_TRY(ckl_sheet_choose_name_column(sheet, reader->error));
    ckl_graph_reset(&reader->document->graph, 1);
    do {
        CKL_TRY(read_plain_lines(in));
        CKL_TRY(ckl_sheet_next(sheet, reader->error));
        if (sheet->count)
            CKL_TRY(read_cells(in));
    } while (sheet->count);
    CKL_TRY(ckl_text_status(&in->grid.names, reader->error));
    if (reader->document->graph.keys)
        return ckl_apply_rules(sheet, CKL_AFTER_DATA, reader->error);
    if (!reader->options->buckets || sheet->is_matrix)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "there are no keys: give each key's buckets on a line, or --buckets "
                            "for an empty table");
    ckl_reader_caution(reader, "There are no keys. ");
    return CKL_OK;
}

/* A matrix's header names its buckets. */
static ckl_status name_columns(rows *in) {
    ckl_sheet *sheet = &in->sheet;
    if (!sheet->header.number || sheet->has_bits || sheet->picked_count)
        return CKL_OK;
    const ckl_span line = ckl_sheet_uncomment(sheet, sheet->header.line);
    CKL_TRY(ckl_sheet_split(sheet, line, in->reader->error));
    if (!sheet->header_is_short)
        ckl_sheet_pick(sheet);
    ckl_names names = {0};
    ckl_status status = CKL_OK;
    for (size_t i = 0; status == CKL_OK && i < sheet->count; i++)
        status = add_name(&names, sheet->cells[i], in->reader->error);
    if (status == CKL_OK)
        status = ckl_reader_name_buckets(in->reader, &names);
    ckl_names_release(&names);
    return status;
}

/* The rows of an adjacency matrix are not its keys, and a column of a few words holds kinds. */
static ckl_status settle_key_names(rows *in) {
    ckl_reader *reader = in->reader;
    ckl_names *names = &reader->document->key_names;
    size_t different = 0;
    if (names->count && !reader->is_graph)
        CKL_TRY(ckl_count_names(names, &different, reader->error));
    if (2 * different <= names->count)
        ckl_names_release(names);
    else
        ckl_reader_say(reader, "; column %u names the keys", in->sheet.name_column);
    return CKL_OK;
}

static ckl_status read_all(rows *in) {
    ckl_reader *reader = in->reader;
    ckl_document *document = reader->document;
    const ckl_sheet *sheet = &in->sheet;
    CKL_TRY(fill_grid(in));
    if (sheet->is_matrix) {
        ckl_reader_say(reader, "the entries of a matrix; ");
        CKL_TRY(ckl_import_dense_matrix(reader, in->grid.values));
    } else {
        const char *kind = sheet->type == CKL_CELLS_TEXT ? "name" : "number";
        if (reader->source->lists_items)
            ckl_reader_say(reader, "an item per key%s, with buckets by %s",
                           reader->source->has_header ? " under the headings" : "", kind);
        else
            ckl_reader_say(reader, "a line per key, with buckets by %s between %s", kind,
                           ckl_separator_name(sheet->separator));
    }
    ckl_sheet_explain(sheet, document->reading, document->caution, CKL_READING_TEXT);
    CKL_TRY(settle_key_names(in));
    if (sheet->is_matrix)
        return name_columns(in);
    document->names = in->grid.names.bytes;
    in->grid.names = (ckl_text){0};
    return ckl_number_buckets(reader, in->grid.values);
}

static ckl_status read_sheet(ckl_reader *reader, bool is_matrix) {
    rows in = {
        .reader = reader,
        .sheet = {.source = reader->source, .options = reader->options, .is_matrix = is_matrix},
        .grid = {.document = reader->document}};
    const char *labels = reader->options->labels;
    if (labels && strcmp(labels, "names") != 0 && strcmp(labels, "numbers") != 0)
        return ckl_fail(reader->error, CKL_INVALID, "--labels %.60s: use numbers or names", labels);
    if (labels)
        in.sheet.type = strcmp(labels, "names") == 0 ? CKL_CELLS_TEXT : CKL_CELLS_DECIMAL;
    in.sheet.grid = &in.grid;
    const ckl_status status = read_all(&in);
    ckl_sheet_release(&in.sheet);
    ckl_text_free(&in.grid.names);
    free(in.grid.values);
    return status;
}

static ckl_status read_rows(ckl_reader *reader) {
    return read_sheet(reader, false);
}

static ckl_status read_matrix(ckl_reader *reader) {
    return read_sheet(reader, true);
}

/* Quotes any name that would not read back as one cell. A line end cannot be kept. */
static void escape_name(ckl_text *out, const char *name) {
    const bool quoted = strpbrk(name, " \t\f\v\n\r,;|\"'#%/()[]{}<*") || !*name;
    ckl_text_append(out, "\"", quoted);
    for (; *name; name++) {
        ckl_text_append(out, *name == '\n' || *name == '\r' ? " " : name, 1);
        ckl_text_append(out, "\"", *name == '"');
    }
    ckl_text_append(out, "\"", quoted);
}

static ckl_status write_rows(ckl_writer *writer) {
    CKL_TRY(ckl_writer_check_keys(writer, "rows"));
    return ckl_put_rows(writer, " ", 0, escape_name);
}

static ckl_status write_csv(ckl_writer *writer) {
    const ckl_graph *graph = &writer->document->graph;
    CKL_TRY(ckl_writer_check_keys(writer, "csv"));
    uint32_t width = graph->arity;
    for (uint32_t key = 0; !graph->arity && key < graph->keys; key++)
        width = CKL_MAX(width, ckl_key_size(graph, key));
    if (!width)
        return CKL_OK;
    for (uint32_t column = 1; column <= width; column++)
        ckl_text_printf(&writer->out, "%sbucket_%u", column > 1 ? "," : "", column);
    CKL_TRY(ckl_end_line(writer));
    return ckl_put_rows(writer, ",", width, ckl_escape_csv);
}

const ckl_format ckl_format_rows = {
    .name = "rows",
    .title = "rows",
    .summary = "a line per key, holding its buckets",
    .extensions = "rows",
    .read = read_rows,
    .write = write_rows,
    .is_sheet = true,
};

const ckl_format ckl_format_csv = {
    .name = "csv",
    .title = "CSV",
    .summary = "rows between commas, under a header",
    .extensions = "csv",
    .read = read_rows,
    .write = write_csv,
    .is_sheet = true,
};

const ckl_format ckl_format_matrix = {
    .name = "matrix",
    .title = "a matrix",
    .summary = "0s and 1s, with a key for each row; see --square",
    .extensions = "",
    .read = read_matrix,
    .is_sheet = true,
};
