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

static ckl_status read_banner(ckl_reader *reader, matrix *file) {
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
    file->is_array = ckl_span_is_among(words[1], "array");
    file->values = ckl_span_is_among(words[2], "complex")   ? 2
                   : ckl_span_is_among(words[2], "pattern") ? 0
                                                            : 1;
    file->is_general = ckl_span_is_among(words[3], "general");
    file->is_skew = ckl_span_is_among(words[3], "skew-symmetric");
    if (file->is_array && !file->values)
        return ckl_refuse(reader, "an array cannot be a pattern");
    return CKL_OK;
}

static ckl_status read_sizes(ckl_reader *reader, matrix *file) {
    if (!ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file is cut short before 'rows columns entries'");
    CKL_TRY(ckl_reader_count(reader, "the number of rows", 0, CKL_MAX_KEYS, &file->rows));
    CKL_TRY(ckl_reader_count(reader, "the number of columns", 0, CKL_MAX_BUCKETS, &file->columns));
    if (!file->is_general && file->rows != file->columns)
        return ckl_refuse(reader, "a symmetric matrix must be square");
    if (!file->is_array)
        CKL_TRY(
            ckl_reader_count(reader, "the number of entries", 0, CKL_MAX_KEYS, &file->promised));
    else if (file->is_general)
        file->promised = file->rows * file->columns;
    else
        file->promised = file->rows * (file->rows + 1) / 2 - (file->is_skew ? file->rows : 0);
    const uint64_t most_entries = CKL_MIN(file->promised, reader->source->text.length);
    if (file->rows != file->columns && file->rows > most_entries + CKL_MOST_EMPTY_KEYS)
        return ckl_refuse(reader, "%" PRIu64 " rows would leave over %d keys without a bucket",
                          file->rows, CKL_MOST_EMPTY_KEYS);
    ckl_reader_declare(reader, file->columns);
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

static ckl_status add_entry(ckl_reader *reader, matrix *file, uint64_t row, uint64_t column) {
    const entry next = {(uint32_t)row - 1, (uint32_t)column - 1, reader->lines.number};
    if (file->rows == file->columns) {
        CKL_TRY(ckl_reader_add_bucket(reader, next.row));
        CKL_TRY(ckl_reader_add_bucket(reader, next.column));
        return ckl_reader_end_key(reader, next.line);
    }
    CKL_TRY(
        ckl_reserve(&file->entries, &file->capacity, file->count + 1, sizeof next, reader->error));
    file->entries[file->count++] = next;
    return CKL_OK;
}

/* An array runs down each column, from the diagonal if the matrix is symmetric. */
static ckl_status read_entries(ckl_reader *reader, matrix *file) {
    uint64_t row = file->is_skew, column = 1;
    for (uint64_t got = 0; got < file->promised; got++) {
        if (!ckl_lines_next_content(&reader->lines, comments))
            return ckl_reader_cut_short(reader, got, file->promised, "entries");
        if (!file->is_array) {
            CKL_TRY(ckl_reader_count(reader, "a row", 1, file->rows, &row));
            CKL_TRY(ckl_reader_count(reader, "a column", 1, file->columns, &column));
        } else if (++row > file->rows) {
            column++;
            row = file->is_general ? 1 : column + file->is_skew;
        }
        bool is_zero = file->values > 0;
        for (unsigned i = 0; i < file->values; i++)
            CKL_TRY(read_value(reader, &is_zero));
        CKL_TRY(ckl_reader_end_line(reader));
        file->zeros += is_zero;
        if (!is_zero)
            CKL_TRY(add_entry(reader, file, row, column));
    }
    if (ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file goes on past the %" PRIu64 " entries of its header",
                          file->promised);
    return CKL_OK;
}

static int compare_entries(const void *left, const void *right) {
    const entry *one = left, *other = right;
    if (one->row != other->row)
        return one->row < other->row ? -1 : 1;
    return (one->line > other->line) - (one->line < other->line);
}

/* A row's line is that of its first entry, or that of the sizes if it has none. */
static ckl_status gather_rows(ckl_reader *reader, matrix *file, uint32_t size_line) {
    if (file->count)
        qsort(file->entries, file->count, sizeof *file->entries, compare_entries);
    size_t next = 0;
    for (uint32_t row = 0; row < file->rows; row++) {
        const size_t first = next;
        for (; next < file->count && file->entries[next].row == row; next++)
            CKL_TRY(ckl_reader_add_bucket(reader, file->entries[next].column));
        CKL_TRY(ckl_reader_end_key(reader, next > first ? file->entries[first].line : size_line));
    }
    return CKL_OK;
}

static ckl_status read_matrix_market(ckl_reader *reader) {
    ckl_status status;
    matrix file = {0};
    CKL_CHECK(read_banner(reader, &file));
    CKL_CHECK(read_sizes(reader, &file));
    const uint32_t size_line = reader->lines.number;
    CKL_CHECK(read_entries(reader, &file));
    if (file.rows == file.columns) {
        reader->document->is_directed = file.is_general;
        ckl_reader_say(reader, "a square matrix, so a graph, with a key for each stored entry");
    } else {
        CKL_CHECK(gather_rows(reader, &file, size_line));
        ckl_reader_say(reader, "a key a row and a bucket a column");
    }
    if (file.zeros)
        ckl_reader_say(reader, "; zeros (%" PRIu64 ") are left out", file.zeros);
done:
    free(file.entries);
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
