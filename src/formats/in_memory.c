#include "formats/in_memory.h"

#include "base/memory.h"
#include "formats/matrix.h"
#include "formats/numbering.h"

#include <string.h>

ckl_status ckl_rows_add(ckl_rows *rows, const uint64_t *labels, size_t count, size_t size,
                        ckl_error *error) {
    if (count > CKL_MAX_KEYS - rows->count ||
        (ckl_u128)count * size > CKL_MAX_ENDS - rows->label_count)
        return ckl_fail(error, CKL_LIMIT, "a graph holds at most %u keys and %u choices in all",
                        CKL_MAX_KEYS, CKL_MAX_ENDS);
    const size_t label_count = rows->label_count + count * size;
    CKL_TRY(ckl_memory_check(8.0 * (double)label_count, "a copy of these rows", error));
    CKL_TRY(ckl_reserve_large(&rows->labels, &rows->label_capacity, rows->label_count,
                              label_count + 1, sizeof *rows->labels, error));
    if (count && size)
        memcpy(rows->labels + rows->label_count, labels, count * size * sizeof *labels);
    CKL_TRY(ckl_reserve_large(&rows->sizes, &rows->capacity, rows->count, rows->count + count + 1,
                              sizeof *rows->sizes, error));
    for (size_t i = 0; i < count; i++)
        rows->sizes[rows->count++] = (uint32_t)size;
    rows->label_count = label_count;
    return CKL_OK;
}

void ckl_rows_release(ckl_rows *rows) {
    free(rows->labels);
    free(rows->sizes);
    *rows = (ckl_rows){0};
}

/* Gives the graph its keys. Their buckets are not yet numbered. */
static ckl_status lay_out_keys(const ckl_rows *rows, ckl_graph *graph, ckl_error *error) {
    graph->keys = (uint32_t)rows->count;
    graph->arity = rows->count ? rows->sizes[0] : 0;
    for (size_t key = 0; key < rows->count; key++)
        if (rows->sizes[key] != graph->arity)
            graph->arity = 0;
    CKL_TRY(ckl_reserve_large(&graph->ends, &graph->end_capacity, 0, rows->label_count + 1,
                              sizeof *graph->ends, error));
    if (graph->arity)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&graph->offsets, &graph->offset_capacity, rows->count + 1,
                        sizeof *graph->offsets, error));
    graph->offsets[0] = 0;
    for (size_t key = 0; key < rows->count; key++)
        graph->offsets[key + 1] = graph->offsets[key] + rows->sizes[key];
    return CKL_OK;
}

static ckl_status read_rows(ckl_reader *reader, const void *context) {
    const ckl_rows *rows = context;
    ckl_document *document = reader->document;
    if (!rows->label_count && !reader->options->buckets)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "they name no bucket: give --buckets for an empty table");
    document->format = "rows";
    CKL_TRY(lay_out_keys(rows, &document->graph, reader->error));
    if (ckl_is_bit_matrix(&document->graph, rows->labels, reader->options, document->caution)) {
        ckl_reader_say(reader, "Given as a matrix: ");
        return ckl_import_dense_matrix(reader, rows->labels);
    }
    ckl_reader_say(reader, "Given as rows: a row per key");
    return ckl_number_buckets(reader, rows->labels);
}

ckl_status ckl_document_of_rows(const ckl_rows *rows, const ckl_read_options *options,
                                ckl_document *document, ckl_error *error) {
    const ckl_source source = {.name = "the rows"};
    ckl_reader reader = {
        .source = &source, .options = options, .document = document, .error = error};
    return ckl_read_and_check(&reader, read_rows, rows);
}

static ckl_status borrow_graph(ckl_reader *reader, const void *graph) {
    *reader->document = (ckl_document){.graph = *(const ckl_graph *)graph,
                                       .borrows_graph = true,
                                       .size_is_known = true,
                                       .format = "graph"};
    reader->declares = true;
    ckl_reader_say(reader, "Given as a graph");
    return CKL_OK;
}

ckl_status ckl_document_of_graph(const ckl_graph *graph, const ckl_read_options *options,
                                 ckl_document *document, ckl_error *error) {
    const ckl_source source = {.name = "the graph"};
    ckl_reader reader = {
        .source = &source, .options = options, .document = document, .error = error};
    return ckl_read_and_check(&reader, borrow_graph, graph);
}
