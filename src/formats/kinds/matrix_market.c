/* Matrix Market. An entry whose value is zero is no entry. */
#include "formats/format.h"

#include "formats/matrix.h"
#include "formats/text/cell_number.h"

#include <inttypes.h>
#include <stdlib.h>

static const char banner[] = "%%MatrixMarket", comments[] = "%#";

typedef struct {
    bool is_array, is_skew;
    unsigned values; /* on each entry's line */
    uint64_t promised, zeros;
    ckl_matrix matrix;
} market_file;

static bool find_banner(ckl_lines *lines) {
    while (ckl_lines_next_content(lines, "#") && *lines->line.at == '%')
        if (ckl_span_starts(lines->line, banner) || ckl_span_starts(lines->line, banner + 1))
            return true;
    return false;
}

static bool has_signature(ckl_lines lines) {
    return find_banner(&lines);
}

static ckl_status read_banner(ckl_reader *reader, market_file *file) {
    static const char *const allowed[] = {"matrix", "coordinate array",
                                          "real double integer unsigned-integer complex pattern",
                                          "general symmetric skew-symmetric hermitian"};
    if (!find_banner(&reader->lines))
        return ckl_refuse(reader, "the first line should start with %s", banner);
    ckl_span_word(&reader->lines.line);
    ckl_span words[CKL_COUNT(allowed)];
    for (size_t i = 0; i < CKL_COUNT(allowed); i++) {
        words[i] = ckl_span_word(&reader->lines.line);
        if (!ckl_span_is_among(words[i], allowed[i]))
            return ckl_refuse(reader, "the banner has '%s' where it needs one of: %s",
                              ckl_span_show(words[i]).text, allowed[i]);
    }
    file->is_array = ckl_span_is_among(words[1], "array");
    file->values = ckl_span_is_among(words[2], "complex")   ? 2
                   : ckl_span_is_among(words[2], "pattern") ? 0
                                                            : 1;
    file->matrix.is_triangle = !ckl_span_is_among(words[3], "general");
    file->is_skew = ckl_span_is_among(words[3], "skew-symmetric");
    if (file->is_array && !file->values)
        return ckl_refuse(reader, "an array cannot be a pattern");
    return CKL_OK;
}

static ckl_status read_sizes(ckl_reader *reader, market_file *file) {
    if (!ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file is cut short before 'rows columns entries'");
    CKL_TRY(ckl_reader_count(reader, "the number of rows", 0, CKL_MAX_KEYS, &file->matrix.rows));
    CKL_TRY(ckl_reader_count(reader, "the number of columns", 0, CKL_MAX_BUCKETS,
                             &file->matrix.columns));
    if (file->matrix.is_triangle && file->matrix.rows != file->matrix.columns)
        return ckl_refuse(reader, "a symmetric matrix must be square");
    if (!file->is_array)
        CKL_TRY(
            ckl_reader_count(reader, "the number of entries", 0, CKL_MAX_KEYS, &file->promised));
    else if (!file->matrix.is_triangle)
        file->promised = file->matrix.rows * file->matrix.columns;
    else
        file->promised = file->matrix.rows * (file->matrix.rows + 1) / 2 -
                         (file->is_skew ? file->matrix.rows : 0);
    file->matrix.size_line = reader->lines.number;
    return ckl_reader_end_line(reader);
}

static ckl_status read_value(ckl_reader *reader, market_file *file, bool *is_zero) {
    ckl_span rest = reader->lines.line, word = ckl_span_word(&rest);
    bool is_nothing;
    uint64_t size;
    CKL_TRY(ckl_reader_real(reader, "a value", &is_nothing));
    *is_zero &= is_nothing;
    word.at += *word.at == '-';
    if (!is_nothing && !file->matrix.has_weights)
        file->matrix.has_weights = !ckl_is_whole(ckl_cell_decimal(word, &size)) || size != 1;
    return CKL_OK;
}

/* An array runs down each column, from the diagonal if the matrix is symmetric. */
static ckl_status read_entries(ckl_reader *reader, market_file *file) {
    uint64_t row = file->is_skew, column = 1;
    for (uint64_t got = 0; got < file->promised; got++) {
        if (!ckl_lines_next_content(&reader->lines, comments))
            return ckl_reader_cut_short(reader, got, file->promised, "entries");
        if (!file->is_array) {
            CKL_TRY(ckl_reader_count(reader, "a row", 1, file->matrix.rows, &row));
            CKL_TRY(ckl_reader_count(reader, "a column", 1, file->matrix.columns, &column));
        } else if (++row > file->matrix.rows) {
            column++;
            row = file->matrix.is_triangle ? column + file->is_skew : 1;
        }
        bool is_zero = file->values > 0;
        for (unsigned i = 0; i < file->values; i++)
            CKL_TRY(read_value(reader, file, &is_zero));
        CKL_TRY(ckl_reader_end_line(reader));
        file->zeros += is_zero;
        const ckl_matrix_entry entry = {(uint32_t)row - 1, (uint32_t)column - 1,
                                        reader->lines.number};
        if (!is_zero)
            CKL_TRY(ckl_matrix_add(reader, &file->matrix, entry));
    }
    if (ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file goes on past the %" PRIu64 " entries of its header",
                          file->promised);
    return CKL_OK;
}

/* To a solver a square matrix is a system. But collections keep a graph as a symmetric matrix with
 * nothing on its diagonal. */
static bool is_graph(ckl_reader *reader, const ckl_matrix *matrix) {
    const ckl_read_options *options = reader->options;
    const bool is_adjacency = matrix->is_triangle && !matrix->has_diagonal;
    const bool found = ckl_matrix_is_graph(reader, matrix, is_adjacency || !options->wants_system);
    if (found && options->wants_system && !options->square)
        ckl_reader_caution(
            reader, "This symmetric matrix with an empty diagonal was taken for a graph, with an "
                    "equation for each edge; if each row is an equation, give --square rows. ");
    return found;
}

static ckl_status read_matrix_market(ckl_reader *reader) {
    ckl_status status;
    market_file file = {0};
    CKL_CHECK(read_banner(reader, &file));
    CKL_CHECK(read_sizes(reader, &file));
    CKL_CHECK(read_entries(reader, &file));
    CKL_CHECK(ckl_matrix_import(reader, &file.matrix, is_graph(reader, &file.matrix)));
    if (file.zeros)
        ckl_reader_say(reader, "; zeros (%" PRIu64 ") are left out", file.zeros);
done:
    free(file.matrix.entries);
    return status;
}

const ckl_format ckl_format_matrix_market = {
    .name = "matrix-market",
    .title = "Matrix Market",
    .summary = "a sparse matrix, with a key for each row; see --square",
    .extensions = "mtx mm",
    .has_signature = has_signature,
    .read = read_matrix_market,
};
