/* Matrix Market. A square matrix is a graph, with a key for each stored entry. Any other has a key
 * for each row, whose buckets are its columns. An entry whose value is zero is no entry. */
#include "formats/format.h"

#include "base/memory.h"

#include <inttypes.h>

static const char banner[] = "%%MatrixMarket", comments[] = "%#";

typedef struct {
    uint32_t row, column, line;
} entry;

typedef struct {
    bool is_array, is_general, is_skew;
    unsigned values; /* on each entry's line */
    uint64_t rows, columns, promised, zeros;
    entry *entries; /* kept only if the matrix is not square */
    size_t count, capacity;
} matrix;

static bool find_banner(ckl_lines *lines) {
    while (ckl_lines_next_content(lines, "#") && *lines->line.at == '%')
        if (ckl_span_starts(lines->line, banner) || ckl_span_starts(lines->line, banner + 1))
            return true;
    return false;
}

static bool has_signature(ckl_lines lines) {
    return find_banner(&lines);
}

static ckl_status read_banner(ckl_reader *reader, matrix *shape) {
    static const char *const allowed[] = {"matrix", "coordinate array",
                                          "real double integer complex pattern",
                                          "general symmetric skew-symmetric hermitian"};
    if (!find_banner(&reader->lines))
        return ckl_refuse(reader, "the first line should start with %s", banner);
    ckl_span_word(&reader->lines.line);
    ckl_span words[CKL_COUNT(allowed)];
    for (size_t i = 0; i < CKL_COUNT(allowed); i++) {
        words[i] = ckl_span_word(&reader->lines.line);
        if (!ckl_span_is_among(words[i], allowed[i]))
            return ckl_refuse(reader, "'%s' in the banner should be one of: %s",
                              ckl_span_show(words[i]).text, allowed[i]);
    }
    shape->is_array = ckl_span_is_among(words[1], "array");
    shape->values = ckl_span_is_among(words[2], "complex")   ? 2
                    : ckl_span_is_among(words[2], "pattern") ? 0
                                                             : 1;
    shape->is_general = ckl_span_is_among(words[3], "general");
    shape->is_skew = ckl_span_is_among(words[3], "skew-symmetric");
    if (shape->is_array && !shape->values)
        return ckl_refuse(reader, "an array cannot be a pattern");
    return CKL_OK;
}

static ckl_status read_sizes(ckl_reader *reader, matrix *shape) {
    if (!ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file is cut short before 'rows columns entries'");
    CKL_TRY(ckl_reader_count(reader, "the number of rows", 0, CKL_MAX_KEYS, &shape->rows));
    CKL_TRY(ckl_reader_count(reader, "the number of columns", 0, CKL_MAX_BUCKETS, &shape->columns));
    if (!shape->is_general && shape->rows != shape->columns)
        return ckl_refuse(reader, "a symmetric matrix must be square");
    if (!shape->is_array)
        CKL_TRY(
            ckl_reader_count(reader, "the number of entries", 0, CKL_MAX_KEYS, &shape->promised));
    else if (shape->is_general)
        shape->promised = shape->rows * shape->columns;
    else
        shape->promised = shape->rows * (shape->rows + 1) / 2 - (shape->is_skew ? shape->rows : 0);
    const uint64_t most_entries = CKL_MIN(shape->promised, reader->source->text.length);
    if (shape->rows != shape->columns && shape->rows > most_entries + CKL_MOST_EMPTY_KEYS)
        return ckl_refuse(reader, "%" PRIu64 " rows would leave over %d keys without a bucket",
                          shape->rows, CKL_MOST_EMPTY_KEYS);
    ckl_reader_declare(reader, shape->columns);
    return ckl_reader_end_line(reader);
}

/* Only whether the value is zero matters, and its digits tell that in any locale and range. */
static ckl_status read_value(ckl_reader *reader, bool *is_zero) {
    const ckl_span word = ckl_span_word(&reader->lines.line);
    if (word.at == word.end)
        return ckl_refuse(reader, "the line ends where a value should stand");
    const char *at = word.at + (*word.at == '-' || *word.at == '+');
    if (ckl_span_is_among((ckl_span){at, word.end}, "inf infinity nan")) {
        *is_zero = false;
        return CKL_OK;
    }
    const size_t digits = strspn(at, "0123456789.,");
    *is_zero &= strspn(at, "0.,") == digits;
    if (!digits || at + digits + strspn(at + digits, "eEdD+-0123456789") != word.end)
        return ckl_refuse(reader, "'%s' should be a number", ckl_span_show(word).text);
    return CKL_OK;
}

static ckl_status add_entry(ckl_reader *reader, matrix *shape, uint64_t row, uint64_t column) {
    const entry next = {(uint32_t)row - 1, (uint32_t)column - 1, reader->lines.number};
    if (shape->rows == shape->columns) {
        CKL_TRY(ckl_reader_add_bucket(reader, next.row));
        CKL_TRY(ckl_reader_add_bucket(reader, next.column));
        return ckl_reader_end_key(reader, next.line);
    }
    CKL_TRY(ckl_reserve(&shape->entries, &shape->capacity, shape->count + 1, sizeof next,
                        reader->error));
    shape->entries[shape->count++] = next;
    return CKL_OK;
}

/* An array runs down each column, from the diagonal if the matrix is symmetric. */
static ckl_status read_entries(ckl_reader *reader, matrix *shape) {
    uint64_t row = shape->is_skew, column = 1;
    for (uint64_t got = 0; got < shape->promised; got++) {
        if (!ckl_lines_next_content(&reader->lines, comments))
            return ckl_reader_cut_short(reader, got, shape->promised, "entries");
        if (!shape->is_array) {
            CKL_TRY(ckl_reader_count(reader, "a row", 1, shape->rows, &row));
            CKL_TRY(ckl_reader_count(reader, "a column", 1, shape->columns, &column));
        } else if (++row > shape->rows) {
            column++;
            row = shape->is_general ? 1 : column + shape->is_skew;
        }
        bool is_zero = shape->values > 0;
        for (unsigned i = 0; i < shape->values; i++)
            CKL_TRY(read_value(reader, &is_zero));
        CKL_TRY(ckl_reader_end_line(reader));
        shape->zeros += is_zero;
        if (!is_zero)
            CKL_TRY(add_entry(reader, shape, row, column));
    }
    if (ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file goes on past the %" PRIu64 " entries of its header",
                          shape->promised);
    return CKL_OK;
}

static int compare_entries(const void *left, const void *right) {
    const entry *one = left, *other = right;
    if (one->row != other->row)
        return one->row < other->row ? -1 : 1;
    return (one->line > other->line) - (one->line < other->line);
}

/* A row's line is that of its first entry, or that of the sizes if it has none. */
static ckl_status gather_rows(ckl_reader *reader, matrix *shape, uint32_t size_line) {
    if (shape->count)
        qsort(shape->entries, shape->count, sizeof *shape->entries, compare_entries);
    size_t next = 0;
    for (uint32_t row = 0; row < shape->rows; row++) {
        const size_t first = next;
        for (; next < shape->count && shape->entries[next].row == row; next++)
            CKL_TRY(ckl_reader_add_bucket(reader, shape->entries[next].column));
        CKL_TRY(ckl_reader_end_key(reader, next > first ? shape->entries[first].line : size_line));
    }
    return CKL_OK;
}

static ckl_status read_matrix_market(ckl_reader *reader) {
    ckl_status status;
    matrix shape = {0};
    CKL_CHECK(read_banner(reader, &shape));
    CKL_CHECK(read_sizes(reader, &shape));
    const uint32_t size_line = reader->lines.number;
    CKL_CHECK(read_entries(reader, &shape));
    if (shape.rows == shape.columns) {
        reader->document->is_directed = shape.is_general;
        ckl_reader_say(reader, "a square matrix, so a graph, with a key for each stored entry");
    } else {
        CKL_CHECK(gather_rows(reader, &shape, size_line));
        ckl_reader_say(reader, "a key a row and a bucket a column");
    }
    if (shape.zeros)
        ckl_reader_say(reader, "; zeros (%" PRIu64 ") are left out", shape.zeros);
done:
    free(shape.entries);
    return status;
}

const ckl_format ckl_format_matrix_market = {
    .name = "matrix-market",
    .title = "Matrix Market",
    .summary = "a square matrix is a graph; any other has a key a row",
    .extensions = "mtx mm",
    .has_signature = has_signature,
    .read = read_matrix_market,
};
