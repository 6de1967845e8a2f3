/* Documents from a caller's memory, judged by the same rules as a file. */
#ifndef CKL_FORMATS_IN_MEMORY_H
#define CKL_FORMATS_IN_MEMORY_H

#include "formats/document.h"
#include "formats/options.h"

/* Rows of bucket labels. Starts as {0}. */
typedef struct {
    uint64_t *labels;
    uint32_t *sizes; /* of each row. Not NULL once rows have been added, even none */
    size_t label_count, label_capacity, count, capacity;
} ckl_rows;

/* Appends `count` rows of `size` labels each, or after a failure none. */
ckl_status ckl_rows_add(ckl_rows *rows, const uint64_t *labels, size_t count, size_t size,
                        ckl_error *error);
void ckl_rows_release(ckl_rows *rows);

/* Fills an empty document as a file of these rows would. */
ckl_status ckl_document_of_rows(const ckl_rows *rows, const ckl_read_options *options,
                                ckl_document *document, ckl_error *error);

/* Fills an empty document as a file that declares its buckets would. It borrows the graph. */
ckl_status ckl_document_of_graph(const ckl_graph *graph, const ckl_read_options *options,
                                 ckl_document *document, ckl_error *error);

#endif
