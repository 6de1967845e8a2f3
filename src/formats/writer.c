#include "formats/writer.h"

#include <errno.h>
#include <string.h>

enum { BUFFER = 1 << 16 };

void ckl_put(ckl_writer *writer, const char *text) {
    ckl_text_append(&writer->out, text, strlen(text));
}

void ckl_put_number(ckl_writer *writer, uint64_t number) {
    char digits[20];
    size_t start = sizeof digits;
    do
        digits[--start] = (char)('0' + number % 10);
    while (number /= 10);
    ckl_text_append(&writer->out, digits + start, sizeof digits - start);
}

void ckl_put_label(ckl_writer *writer, uint32_t bucket, ckl_escaper *escape) {
    const ckl_label label = ckl_document_label(writer->document, bucket);
    if (label.name && !label.table)
        escape(&writer->out, label.name);
    else
        ckl_put_number(writer, label.table ? bucket : label.number);
}

ckl_status ckl_writer_flush(ckl_writer *writer) {
    ckl_text *out = &writer->out;
    CKL_TRY(ckl_text_status(out, writer->error));
    if (!writer->stream)
        return CKL_OK;
    if (out->length && fwrite(out->bytes, 1, out->length, writer->stream) != out->length)
        return ckl_fail(writer->error, CKL_IO, "cannot write the graph: %s", strerror(errno));
    out->length = 0;
    return CKL_OK;
}

ckl_status ckl_end_line(ckl_writer *writer) {
    ckl_put(writer, "\n");
    return writer->out.length < BUFFER && !writer->out.failed ? CKL_OK : ckl_writer_flush(writer);
}

ckl_status ckl_writer_check_keys(const ckl_writer *writer, const char *format) {
    const ckl_graph *graph = &writer->document->graph;
    for (uint32_t key = 0; !graph->arity && key < graph->keys; key++)
        if (!ckl_key_size(graph, key))
            return ckl_fail(writer->error, CKL_LIMIT,
                            "key %u has no bucket, which --to %s cannot show: use --to graphml",
                            key, format);
    return CKL_OK;
}

ckl_status ckl_put_rows(ckl_writer *writer, const char *separator, uint32_t width,
                        ckl_escaper *escape) {
    const ckl_graph *graph = &writer->document->graph;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        for (uint32_t i = 0; i < CKL_MAX(size, width); i++) {
            if (i)
                ckl_put(writer, separator);
            if (i < size)
                ckl_put_label(writer, buckets[i], escape);
        }
        CKL_TRY(ckl_end_line(writer));
    }
    return CKL_OK;
}
