/* The public ckl_file: a document that was read from a file. */
#include "base/hooks.h"
#include "base/memory.h"
#include "formats/format.h"

struct ckl_file {
    ckl_document document;
};

typedef struct {
    const char *path;
    ckl_document *document;
} request;

static ckl_status read_file(ckl_options *given, void *context, ckl_error *error) {
    const request *asked = context;
    ckl_read_options options;
    CKL_TRY(ckl_take_file_options(given, &options, error));
    CKL_TRY(ckl_options_refuse_unread(given,
                                      "from, columns, skip-lines, separator, comments, encoding, "
                                      "labels, square, transpose, keys, model, buckets",
                                      error));
    return ckl_document_read(asked->path, &options, asked->document, error);
}

ckl_status ckl_file_read(const char *path, const char *options, ckl_file **file, ckl_error *error) {
    *file = ckl_alloc_zeroed(1, sizeof **file);
    if (!*file)
        return ckl_no_memory(error);
    request asked = {path, &(*file)->document};
    const ckl_status status = ckl_run_on_words(options, read_file, &asked, error);
    if (status != CKL_OK) {
        ckl_file_free(*file);
        *file = NULL;
    }
    return status;
}

void ckl_file_free(ckl_file *file) {
    if (file)
        ckl_document_release(&file->document);
    free(file);
}

const ckl_graph *ckl_file_graph(const ckl_file *file) {
    return &file->document.graph;
}

const uint8_t *ckl_file_parities(const ckl_file *file) {
    return file->document.parities;
}

const char *ckl_file_caution(const ckl_file *file) {
    return file->document.caution;
}

/* As ckl_document_label_text, which would need memory. */
size_t ckl_file_label(const ckl_file *file, uint64_t bucket, char *text, size_t size) {
    ckl_label label = {.name = ""};
    char table[16] = "", number[24];
    if (bucket < file->document.graph.buckets)
        label = ckl_document_label(&file->document, (uint32_t)bucket);
    if (label.table && (!label.name || *label.name))
        snprintf(table, sizeof table, "%u:", label.table);
    snprintf(number, sizeof number, "%llu", (unsigned long long)label.number);
    return (size_t)snprintf(text, size, "%s%s", table, label.name ? label.name : number);
}
