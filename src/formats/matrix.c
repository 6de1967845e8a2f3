#include "formats/matrix.h"

#include "base/memory.h"

#include <inttypes.h>

enum { NARROWEST_MATRIX = 3, WIDEST_DOUBTFUL = 4 };

ckl_status ckl_matrix_add(ckl_reader *reader, ckl_matrix *matrix, ckl_matrix_entry entry) {
    CKL_TRY(ckl_reserve(&matrix->entries, &matrix->capacity, matrix->count + 1, sizeof entry,
                        reader->error));
    matrix->entries[matrix->count++] = entry;
    matrix->has_diagonal |= entry.row == entry.column;
    return CKL_OK;
}

bool ckl_matrix_is_graph(ckl_reader *reader, const ckl_matrix *matrix, bool usually) {
    const ckl_read_options *options = reader->options;
    reader->is_square = matrix->rows == matrix->columns;
    if (!reader->is_square || options->square)
        return reader->is_square && options->square == CKL_SQUARE_GRAPH;
    return usually && !options->transposes;
}

/* A counting sort. A row's line is that of its first entry. */
ckl_status ckl_matrix_gather_rows(ckl_reader *reader, const ckl_matrix *matrix) {
    if (matrix->rows > matrix->count + reader->source->text.length + CKL_MOST_EMPTY_KEYS)
        return ckl_bad_line(reader->source, matrix->size_line, reader->error,
                            "%" PRIu64 " rows would leave over %d keys without a bucket",
                            matrix->rows, CKL_MOST_EMPTY_KEYS);
    size_t *ends = ckl_alloc_zeroed(matrix->rows + 1, sizeof *ends);
    ckl_matrix_entry *sorted = ckl_alloc(matrix->count, sizeof *sorted);
    ckl_status status;
    CKL_CHECK(ends && sorted ? CKL_OK : ckl_no_memory(reader->error));
    for (size_t i = 0; i < matrix->count; i++)
        ends[matrix->entries[i].row + 1]++;
    for (size_t row = 1; row < matrix->rows; row++)
        ends[row] += ends[row - 1];
    for (size_t i = 0; i < matrix->count; i++)
        sorted[ends[matrix->entries[i].row]++] = matrix->entries[i];
    for (size_t row = 0, first = 0; row < matrix->rows; first = ends[row++]) {
        for (size_t i = first; i < ends[row]; i++)
            CKL_CHECK(ckl_reader_add_bucket(reader, sorted[i].column));
        CKL_CHECK(
            ckl_reader_end_key(reader, first < ends[row] ? sorted[first].line : matrix->size_line));
    }
done:
    free(ends);
    free(sorted);
    return status;
}

static ckl_status add_mirror_images(ckl_reader *reader, ckl_matrix *matrix) {
    for (size_t i = 0, listed = matrix->count; i < listed; i++) {
        const ckl_matrix_entry entry = matrix->entries[i];
        if (entry.row != entry.column)
            CKL_TRY(ckl_matrix_add(reader, matrix,
                                   (ckl_matrix_entry){entry.column, entry.row, entry.line}));
    }
    return CKL_OK;
}

ckl_status ckl_matrix_import(ckl_reader *reader, ckl_matrix *matrix, bool as_graph) {
    ckl_reader_declare(reader, matrix->columns);
    reader->document->is_structure = true;
    reader->is_graph = as_graph;
    if (!as_graph) {
        ckl_reader_say(reader, "a key per row and a bucket per column");
        if (matrix->has_weights && reader->options->wants_system)
            ckl_reader_caution(reader,
                               "Every entry that is not 0 was taken for 1, even numbers too. ");
        if (matrix->is_triangle)
            CKL_TRY(add_mirror_images(reader, matrix));
        return ckl_matrix_gather_rows(reader, matrix);
    }
    reader->document->is_directed = !matrix->is_triangle;
    ckl_reader_say(reader, "a square matrix, so a graph, with a key for each stored entry");
    for (size_t i = 0; i < matrix->count; i++) {
        const ckl_matrix_entry entry = matrix->entries[i];
        CKL_TRY(ckl_reader_add_edge(reader, entry.row + 1, entry.column + 1, entry.line));
    }
    return CKL_OK;
}

/* Short rows may lack other buckets by chance, if they are few or the table's size is given. */
static bool is_doubtful(size_t width, const ckl_read_options *options) {
    return width <= WIDEST_DOUBTFUL && !options->square;
}

bool ckl_may_be_bit_matrix(size_t rows, size_t width, const ckl_read_options *options) {
    if (width < NARROWEST_MATRIX || ckl_says_rows(options) ||
        (options->buckets && options->buckets != width))
        return false;
    return !is_doubtful(width, options) || (rows >= NARROWEST_MATRIX && !options->buckets);
}

bool ckl_is_bit_matrix(const ckl_graph *rows, const uint64_t *values,
                       const ckl_read_options *options, char caution[CKL_READING_TEXT]) {
    if (!ckl_may_be_bit_matrix(rows->keys, rows->arity, options))
        return false;
    for (size_t i = 0; i < ckl_graph_ends(rows); i++)
        if (values[i] > 1)
            return false;
    if (is_doubtful(rows->arity, options))
        ckl_append(
            caution, CKL_READING_TEXT,
            "These 0s and 1s were taken for a matrix; if they are buckets, give --buckets 2. ");
    return true;
}

bool ckl_is_symmetric(const uint64_t *values, size_t size) {
    for (size_t row = 0; row < size; row++)
        for (size_t column = 0; column < row; column++)
            if (values[row * size + column] != values[column * size + row])
                return false;
    return true;
}

/* An adjacency matrix has nothing on its diagonal, unless the graph has loops. */
static bool dense_is_graph(ckl_reader *reader, ckl_matrix *matrix, const uint64_t *values) {
    const ckl_read_options *options = reader->options;
    const size_t size = matrix->columns;
    for (size_t i = 0; matrix->rows == size && i < size; i++)
        matrix->has_diagonal |= values[i * size + i] != 0;
    const bool is_graph =
        ckl_matrix_is_graph(reader, matrix, !matrix->has_diagonal && !options->wants_system);
    matrix->is_triangle = is_graph && ckl_is_symmetric(values, size);
    if (reader->is_square && !matrix->is_triangle && !options->square && !options->transposes &&
        !options->wants_system)
        ckl_reader_caution(reader, is_graph
                                       ? "This square matrix was taken for a directed graph; if "
                                         "each row is a key, give --square rows. "
                                       : "Each row of this square matrix was taken for a key; if "
                                         "it is an adjacency matrix, give --square graph. ");
    return is_graph;
}

ckl_status ckl_import_dense_matrix(ckl_reader *reader, const uint64_t *values) {
    ckl_document *document = reader->document;
    ckl_matrix matrix = {.rows = document->graph.keys, .columns = document->graph.arity};
    const bool is_graph = dense_is_graph(reader, &matrix, values);
    uint32_t *lines = document->lines;
    document->lines = NULL;
    document->line_capacity = 0;
    document->format = "matrix";
    ckl_status status = CKL_OK;
    matrix.size_line = lines ? lines[0] : 0;
    for (uint32_t row = 0; row < matrix.rows; row++)
        for (uint32_t column = matrix.is_triangle ? row : 0; column < matrix.columns; column++) {
            const uint64_t value = values[row * matrix.columns + column];
            matrix.has_weights |= value > 1;
            if (value)
                CKL_CHECK(ckl_matrix_add(reader, &matrix,
                                         (ckl_matrix_entry){row, column, lines ? lines[row] : 0}));
        }
    CKL_CHECK(ckl_matrix_import(reader, &matrix, is_graph));
    if (matrix.is_triangle)
        ckl_reader_say(reader, " on or above the diagonal");
    if (lines && document->lines && !is_graph)
        memcpy(document->lines, lines, matrix.rows * sizeof *lines);
done:
    free(lines);
    free(matrix.entries);
    return status;
}
