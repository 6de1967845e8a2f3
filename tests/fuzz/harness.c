#include "fuzz/harness.h"

#include "formats/format.h"
#include "formats/key_file.h"
#include "formats/text/decode.h"
#include "graph/layout.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_BUCKETS_WRITTEN = 4096, MOST_KEYS_CHECKED = 4096 };

#define insist(condition) ((condition) ? (void)0 : (fputs(#condition "\n", stderr), abort()))

/* Gives the path of a file in memory that holds these bytes. */
static const char *as_file(const void *data, size_t size) {
    static char path[32];
    static int file = -1;
    if (file < 0) {
        file = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    insist(ftruncate(file, 0) == 0 && pwrite(file, data, size, 0) == (ssize_t)size);
    return path;
}

/* A file costs more than most parsers do, so only the harnesses without a format read one. */
static ckl_status read_bytes(const void *data, size_t size, const ckl_read_options *options,
                             ckl_document *document, ckl_error *error) {
    ckl_source source = {.name = options->from && size % 2 ? "input.edgelist" : "input"};
    ckl_text_append(&source.text, data, size);
    ckl_status status = ckl_source_decode(&source, options->encoding, error);
    if (status == CKL_OK)
        status = ckl_document_parse(&source, options, document, error);
    ckl_source_release(&source);
    return status;
}

static ckl_read_options take_options(const uint8_t **data, size_t *size, unsigned *key_type) {
    static const char *const columns[] = {NULL, "1", "2,3", "3,1", "1-3", "a", "key", "b,2"};
    static const char *const separators[] = {NULL, "space", "tab", ";"};
    static const char *const labels[] = {NULL, NULL, "names", "numbers"};
    static const char *const encodings[] = {NULL, NULL, "utf-16le", "utf-8"};
    static const ckl_layout *const layouts[] = {NULL, &ckl_layout_partite, &ckl_layout_partite,
                                                &ckl_layout_distinct};
    *key_type = 0;
    if (*size < 5 || (*data)[0] != 1)
        return (ckl_read_options){0};
    const unsigned sheet = (*data)[1], table = (*data)[2], text = (*data)[3], shape = (*data)[4];
    *data += 5;
    *size -= 5;
    *key_type = text >> 5 & 3;
    ckl_read_options options = {.columns = columns[sheet & 7],
                                .separator = separators[sheet >> 3 & 3],
                                .labels = labels[sheet >> 5 & 3],
                                .encoding = encodings[text & 3],
                                .skips_lines = text & 4,
                                .skipped_lines = text & 4 ? text >> 3 & 3 : 0,
                                .layout = layouts[table & 3],
                                .buckets = table >> 2,
                                .comments = (ckl_comments)((shape & 3) % 3),
                                .square = (ckl_square)((shape >> 2 & 3) % 3),
                                .transposes = shape & 16,
                                .transposed_keys = shape & 16 && shape & 32 ? 9 : 0,
                                .wants_system = shape & 64,
                                .keeps_key_names = shape & 128};
    if ((table & 3) == 2 && options.buckets > 3) {
        options.tables = 2;
        options.table_size[0] = 3;
        options.table_size[1] = options.buckets - 3;
    }
    return options;
}

static void check_refusal(ckl_status status, const ckl_error *error) {
    insist(status != CKL_INTERNAL && error->message[0] && !strpbrk(error->message, "\r\n"));
}

static void check_document(const ckl_document *document) {
    const ckl_graph *graph = &document->graph;
    for (size_t end = 0; end < ckl_graph_ends(graph); end++) {
        insist(graph->ends[end] < graph->buckets);
        const ckl_label label = ckl_document_label(document, graph->ends[end]);
        insist(!label.name || strlen(label.name) > 0);
        if (document->tables)
            insist(ckl_document_table(document, graph->ends[end]) == end % document->tables);
    }
    insist(!document->key_names.count || document->key_names.count == graph->keys);
    for (uint32_t key = 0; key < graph->keys; key++) {
        insist(!document->lines || document->lines[key] > 0);
        insist(!document->parities || document->parities[key] <= 1);
    }
}

/* What is written must read back as the same graph. */
static void check_round_trip(const ckl_document *document) {
    const ckl_graph *graph = &document->graph;
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    insist(stream);
    const ckl_status written = ckl_document_write(
        document, document->parities ? &ckl_format_xor : &ckl_format_hmetis, stream, NULL);
    fclose(stream);
    ckl_document again = {0};
    if (written == CKL_OK) {
        insist(read_bytes(text, length, &(ckl_read_options){0}, &again, NULL) == CKL_OK);
        insist(again.graph.buckets == graph->buckets && again.graph.keys == graph->keys);
        for (uint32_t key = 0; key < graph->keys; key++) {
            insist(ckl_key_size(&again.graph, key) == ckl_key_size(graph, key));
            insist(!memcmp(ckl_key_buckets(&again.graph, key), ckl_key_buckets(graph, key),
                           ckl_key_size(graph, key) * sizeof *graph->ends));
            insist(!document->parities || again.parities[key] == document->parities[key]);
        }
    }
    ckl_document_release(&again);
    free(text);
}

int fuzz_document(const char *format, const uint8_t *data, size_t size) {
    unsigned unused;
    ckl_read_options options = take_options(&data, &size, &unused);
    options.from = format;
    ckl_document document = {0};
    ckl_error error = {""};
    const ckl_status status =
        format ? read_bytes(data, size, &options, &document, &error)
               : ckl_document_read(as_file(data, size), &options, &document, &error);
    if (status == CKL_OK && document.graph.keys <= MOST_KEYS_CHECKED)
        check_document(&document);
    if (status != CKL_OK)
        check_refusal(status, &error);
    if (status == CKL_OK && document.graph.buckets <= MOST_BUCKETS_WRITTEN &&
        document.graph.keys <= MOST_KEYS_CHECKED)
        check_round_trip(&document);
    ckl_document_release(&document);
    return 0;
}

int fuzz_key_file(const uint8_t *data, size_t size) {
    unsigned type;
    const ckl_read_options options = take_options(&data, &size, &type);
    const char *summary;
    char caution[CKL_READING_TEXT];
    ckl_key_list list = {0};
    ckl_error error = {""};
    const ckl_status status = ckl_key_file_read(
        as_file(data, size), ckl_key_type_word(type, &summary), &options, &list, caution, &error);
    if (status != CKL_OK)
        check_refusal(status, &error);
    for (size_t key = 0; status == CKL_OK && key < list.count; key++)
        insist(list.lines[key] > (key ? list.lines[key - 1] : 0));
    ckl_key_list_release(&list);
    return 0;
}
