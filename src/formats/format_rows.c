/* Rows: a line a key, holding its buckets. CSV is read in the same way. */
#include "formats/format.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "formats/escape.h"
#include "formats/numbering.h"
#include "formats/sheet.h"
#include "formats/sheet_columns.h"

/* Below this many keys, a first row may match the counts of the rest by chance. */
enum { PAST_CHANCE = 16, SAFE_DIGITS = 19, FAIR_SAMPLE = 1 << 16 };

typedef struct {
    ckl_reader *reader;
    ckl_sheet sheet;
    uint64_t *values; /* the label of each end: a number, or where its name starts in `names` */
    size_t count, capacity;
    ckl_text names;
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
    if (in->count + size <= in->capacity)
        return CKL_OK;
    const size_t needed = foresee(in, in->count) + size;
    CKL_TRY(ckl_reserve_large(&in->values, &in->capacity, in->count, needed, sizeof *in->values,
                              error));
    return ckl_reserve_large(&graph->ends, &graph->end_capacity, 0, in->capacity,
                             sizeof *graph->ends, error);
}

/* The graph's ends mean nothing until all labels are known, so most keys need only be counted. */
static ckl_status end_key(rows *in, size_t size) {
    ckl_document *document = in->reader->document;
    ckl_graph *graph = &document->graph;
    const uint32_t line = in->reader->lines.number = in->sheet.lines.number;
    in->count += size;
    if (size == graph->arity && graph->keys < CKL_MAX_KEYS && in->count <= CKL_MAX_ENDS) {
        document->lines[graph->keys++] = line;
        return CKL_OK;
    }
    for (size_t i = 0; i < size; i++)
        CKL_TRY(ckl_reader_add_bucket(in->reader, 0));
    return ckl_reader_end_key(in->reader, line);
}

/* The fast path, for a line of up to CKL_MOST_PICKED runs of digits with one separator
 * between them. Gives how many, and the next line, or 0 for any other line. */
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
    if (sheet->type != CKL_CELLS_DECIMAL || sheet->picked_count || sheet->thousands_line)
        return CKL_OK;
    for (;;) {
        CKL_TRY(make_room(in, CKL_MOST_PICKED));
        const size_t size =
            scan_plain_line(&sheet->lines.rest.at, sheet->separator, in->values + in->count);
        if (!size)
            return CKL_OK;
        sheet->plain_line = ++sheet->lines.number;
        CKL_TRY(end_key(in, size));
    }
}

static const char *advice(const rows *in) {
    const ckl_read_options *options = in->reader->options;
    if (in->reader->document->graph.keys || options->skips_lines)
        return "pick the buckets' columns with --columns, or give --labels names";
    return "pick the buckets' columns with --columns, pass a header with --skip-lines, or give "
           "--labels names";
}

static ckl_status keep_key_name(rows *in) {
    ckl_text name = {0};
    ckl_cell_append(in->sheet.name, &name);
    const ckl_status status =
        name.failed ? ckl_no_memory(in->reader->error)
                    : ckl_names_add(&in->reader->document->key_names, ckl_text_string(&name),
                                    name.length, in->reader->error);
    ckl_text_free(&name);
    return status;
}

static ckl_status read_cells(rows *in) {
    ckl_sheet *sheet = &in->sheet;
    if (sheet->name_column)
        CKL_TRY(keep_key_name(in));
    CKL_TRY(make_room(in, sheet->count));
    if (sheet->type == CKL_CELLS_TEXT &&
        !in->names.capacity) /* names are no longer than their lines */
        CKL_TRY(ckl_reserve_large(&in->names.bytes, &in->names.capacity, 0,
                                  in->reader->source->text.length + 1, 1, in->reader->error));
    size_t size = 0;
    for (size_t i = 0; i < sheet->count; i++) {
        const ckl_cell cell = sheet->cells[i];
        if (cell.text.at == cell.text.end)
            continue;
        uint64_t *value = &in->values[in->count + size++];
        if (sheet->type == CKL_CELLS_TEXT) {
            *value = in->names.length;
            ckl_cell_append(cell, &in->names);
            ckl_text_append(&in->names, "", 1);
        } else {
            CKL_TRY(ckl_sheet_number(sheet, cell, advice(in), value, in->reader->error));
        }
    }
    return end_key(in, size);
}

/* Whether all keys from `first` to before `end` have as many buckets as the first of them. */
static bool are_alike(const ckl_graph *graph, uint32_t first, uint32_t end) {
    for (uint32_t key = first; !graph->arity && key < end; key++)
        if (ckl_key_size(graph, key) != ckl_key_size(graph, first))
            return false;
    return true;
}

static ckl_status check_last_row(const rows *in) {
    ckl_reader *reader = in->reader;
    const ckl_graph *graph = &reader->document->graph;
    const uint32_t last = graph->keys - 1;
    if (graph->keys < 2 || !reader->source->ends_abruptly ||
        reader->lines.number != in->sheet.lines.number || !are_alike(graph, 0, last) ||
        ckl_key_size(graph, last) >= ckl_key_size(graph, 0))
        return CKL_OK;
    if (graph->keys > 3 || ckl_key_size(graph, last) == 1)
        return ckl_refuse(reader,
                          "the file looks cut short: this last row has %u of %u buckets and no "
                          "line end; add one if the row is whole",
                          ckl_key_size(graph, last), ckl_key_size(graph, 0));
    return CKL_OK;
}

/* One key unlike all the others has more likely lost a cell, or gained one. */
static void check_odd_key(ckl_reader *reader) {
    const ckl_graph *graph = &reader->document->graph;
    if (graph->arity || graph->keys < 5)
        return;
    const uint32_t usual =
        ckl_key_size(graph, ckl_key_size(graph, 0) == ckl_key_size(graph, 1) ? 0 : 2);
    uint32_t odd = 0;
    while (ckl_key_size(graph, odd) == usual)
        odd++;
    if (odd + 1 == graph->keys ||
        (ckl_key_size(graph, odd + 1) == usual && are_alike(graph, odd + 1, graph->keys)))
        ckl_reader_caution(reader, "The key on line %u has %u bucket%s, and every other has %u. ",
                           reader->document->lines[odd], ckl_key_size(graph, odd),
                           ckl_key_size(graph, odd) == 1 ? "" : "s", usual);
}

/* A single column is more often a key file, or rows with an unusual separator, than one choice. */
static ckl_status check_single_column(const rows *in) {
    ckl_reader *reader = in->reader;
    const ckl_read_options *options = reader->options;
    if (reader->document->graph.arity != 1 || options->columns || options->labels)
        return CKL_OK;
    if (in->sheet.type == CKL_CELLS_TEXT)
        return ckl_bad_line(reader->source, reader->document->lines[0], reader->error,
                            "every row has one cell: give keys with --key-file, or a --separator, "
                            "or --labels names if each key has one choice");
    if (!options->buckets)
        ckl_reader_caution(reader, "Every key has one bucket; if these numbers are keys to be "
                                   "hashed, give them with --key-file. ");
    return CKL_OK;
}

/* Many edge lists start with their counts: "vertices edges", or the other way round. */
static bool starts_with_counts(const rows *in) {
    const ckl_graph *graph = &in->reader->document->graph;
    const uint32_t size = ckl_key_size(graph, 0), given = in->reader->options->buckets;
    const uint64_t *first = in->values, others = graph->keys - 1;
    const bool stands_alone = size == 1 && ckl_key_size(graph, 1) > 1;
    if (stands_alone && first[0] == others)
        return are_alike(graph, 1, graph->keys);
    const size_t counter = size > 1 && first[size - 1] == others ? size - 1 : 0;
    if (!stands_alone && (size < 2 || size > 3 || first[counter] != others))
        return false;
    uint64_t least, most;
    ckl_label_range((ckl_label_list){first + size, in->count - size, 1, NULL}, &least, &most);
    const uint64_t buckets = first[stands_alone || counter ? 0 : 1];
    return (given ? buckets == given : buckets >= most + !least) &&
           (!stands_alone || are_alike(graph, 1, graph->keys));
}

static bool first_column_counts(const rows *in) {
    const ckl_graph *graph = &in->reader->document->graph;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) < 3 ||
            in->values[ckl_key_start(graph, key)] != in->values[0] + key)
            return false;
    return graph->keys > 3 && in->values[0] <= 1;
}

static bool first_names_recur(const rows *in) {
    const uint32_t size = ckl_key_size(&in->reader->document->graph, 0);
    for (size_t i = size; i < in->count; i++)
        for (uint32_t j = 0; j < CKL_MIN(size, 4); j++)
            if (strcmp(in->names.bytes + in->values[i], in->names.bytes + in->values[j]) == 0)
                return true;
    return false;
}

/* What shows only when all rows are in: a first row or a first column that is no bucket. */
static ckl_status check_first_row(rows *in) {
    ckl_reader *reader = in->reader;
    const ckl_read_options *options = reader->options;
    const ckl_document *document = reader->document;
    if (document->graph.keys < 2)
        return CKL_OK;
    const uint32_t line = document->lines[0];
    const bool is_open = !options->skips_lines && !in->sheet.header.number;
    if (in->sheet.type == CKL_CELLS_TEXT) {
        if (is_open && !in->sheet.doubted_line && !first_names_recur(in))
            in->sheet.doubted_line = line;
        return CKL_OK;
    }
    if (!options->columns && first_column_counts(in))
        ckl_reader_caution(reader, "Column 1 counts the rows, and was taken for a choice; if it "
                                   "numbers the keys, pick the others with --columns. ");
    if (!is_open || document->graph.keys < 3 || options->from || options->columns ||
        !starts_with_counts(in))
        return CKL_OK;
    in->sheet.doubted_line = line;
    if (document->graph.keys < PAST_CHANCE)
        return CKL_OK;
    return ckl_bad_line(reader->source, line, reader->error,
                        "this row may count the rest of the file: give --skip-lines %u or --from "
                        "hmetis if it does, or --from rows if it is a key",
                        line);
}

static ckl_status read_all(rows *in) {
    ckl_reader *reader = in->reader;
    ckl_document *document = reader->document;
    CKL_TRY(ckl_sheet_open(&in->sheet, reader->error));
    if (reader->options->keeps_key_names)
        CKL_TRY(ckl_sheet_choose_name_column(&in->sheet, reader->error));
    ckl_graph_reset(&document->graph, 1);
    do {
        CKL_TRY(read_plain_lines(in));
        CKL_TRY(ckl_sheet_next(&in->sheet, reader->error));
        if (in->sheet.count)
            CKL_TRY(read_cells(in));
    } while (in->sheet.count);
    CKL_TRY(ckl_text_status(&in->names, reader->error));
    if (!document->graph.keys && !reader->options->buckets)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "there are no keys: give each key's buckets on a line, or --buckets "
                            "for an empty table");
    if (!document->graph.keys)
        ckl_reader_caution(reader, "There are no keys. ");
    CKL_TRY(check_single_column(in));
    CKL_TRY(check_last_row(in));
    CKL_TRY(check_first_row(in));
    check_odd_key(reader);
    ckl_reader_say(reader, "a line a key, with buckets by %s between %s",
                   in->sheet.type == CKL_CELLS_TEXT ? "name" : "number",
                   ckl_separator_name(in->sheet.separator));
    ckl_sheet_explain(&in->sheet, document->reading, document->caution, CKL_READING_TEXT);
    if (in->sheet.name_column)
        ckl_append(document->reading, CKL_READING_TEXT, "; column %u names the keys",
                   in->sheet.name_column);
    document->names = in->names.bytes;
    in->names = (ckl_text){0};
    return ckl_number_buckets(reader, in->values);
}

static ckl_status read_rows(ckl_reader *reader) {
    rows in = {.reader = reader, .sheet = {.source = reader->source, .options = reader->options}};
    const char *labels = reader->options->labels;
    if (labels && strcmp(labels, "names") != 0 && strcmp(labels, "numbers") != 0)
        return ckl_fail(reader->error, CKL_INVALID, "--labels %.60s: use numbers or names", labels);
    if (labels)
        in.sheet.type = strcmp(labels, "names") == 0 ? CKL_CELLS_TEXT : CKL_CELLS_DECIMAL;
    const ckl_status status = read_all(&in);
    ckl_sheet_release(&in.sheet);
    ckl_text_free(&in.names);
    free(in.values);
    return status;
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
    .summary = "a line a key, holding its buckets",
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
