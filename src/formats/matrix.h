/* A matrix as a graph. Only whether an entry is zero matters.
 *
 * A row is a key, and its buckets are the columns of its entries. A square matrix may instead be a
 * graph, with a key for each entry. */
#ifndef CKL_FORMATS_MATRIX_H
#define CKL_FORMATS_MATRIX_H

#include "formats/reader.h"

typedef struct {
    uint32_t row, column, line; /* the first two from 0 */
} ckl_matrix_entry;

/* Starts as {0}. Free `entries`. */
typedef struct {
    uint64_t rows, columns;
    uint32_t size_line;        /* stands for the line of a row with no entry */
    bool is_triangle;          /* an entry off the diagonal stands for its mirror image too */
    bool has_diagonal;         /* some entry lies on it */
    bool has_weights;          /* some entry is other than 1 and -1 */
    ckl_matrix_entry *entries; /* those that are not zero */
    size_t count, capacity;
} ckl_matrix;

ckl_status ckl_matrix_add(ckl_reader *reader, ckl_matrix *matrix, ckl_matrix_entry entry);

/* Whether a square matrix is a graph, where `usually` is what the file alone suggests. */
bool ckl_matrix_is_graph(ckl_reader *reader, const ckl_matrix *matrix, bool usually);

/* Adds a key for each row, with its buckets in the order of its entries. Cost: linear. */
ckl_status ckl_matrix_gather_rows(ckl_reader *reader, const ckl_matrix *matrix);

/* Fills the reader's document, and says how. */
ckl_status ckl_matrix_import(ckl_reader *reader, ckl_matrix *matrix, bool as_graph);

/* Whether rows with these values are a matrix of 0s and 1s, and not keys in a table of two buckets.
 * Where the rows are short enough to be either, this appends a caution. */
bool ckl_is_bit_matrix(const ckl_graph *rows, const uint64_t *values,
                       const ckl_read_options *options, char caution[CKL_READING_TEXT]);

/* Whether it would say so of this many rows of 0s and 1s. */
bool ckl_may_be_bit_matrix(size_t rows, size_t width, const ckl_read_options *options);

bool ckl_is_symmetric(const uint64_t *values, size_t size);

/* Replaces the document's rows, all of one size and with these values, by their matrix's graph. */
ckl_status ckl_import_dense_matrix(ckl_reader *reader, const uint64_t *values);

#endif
