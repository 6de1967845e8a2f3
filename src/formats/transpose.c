#include "formats/transpose.h"

#include "formats/matrix.h"

ckl_read_options ckl_options_before_transposing(const ckl_read_options *options) {
    ckl_read_options before = *options;
    if (options->transposes) {
        before.layout = NULL;
        before.tables = 0;
        before.buckets = options->transposed_keys;
        before.keeps_key_names = true;
    }
    return before;
}

static ckl_status list_labels(const ckl_document *document, ckl_names *labels, ckl_error *error) {
    for (uint32_t bucket = 0; bucket < document->graph.buckets; bucket++) {
        CKL_TRY(ckl_names_start(labels, error));
        ckl_document_label_text(document, bucket, &labels->text);
        CKL_TRY(ckl_names_end(labels, error));
    }
    return CKL_OK;
}

static void tell_of_losses(ckl_reader *reader) {
    const ckl_document *document = reader->document;
    const uint32_t count = document->graph.buckets;
    uint64_t highest = 0;
    bool has_zero = false;
    const bool may_skip = !document->size_is_known && !document->names;
    for (uint32_t bucket = 0; may_skip && bucket < count; bucket++) {
        const uint64_t label = ckl_document_label(document, bucket).number;
        highest = CKL_MAX(highest, label);
        has_zero |= label == 0;
    }
    if (count && highest >= count + (uint64_t)!has_zero)
        ckl_reader_caution(reader,
                           "The labels skip some numbers. A key that no row names can never be "
                           "placed or peeled: to count such keys too, give --keys. ");
    if (document->parities)
        ckl_reader_caution(reader,
                           "The right-hand sides belong to the file's rows, and were left out. ");
}

/* What stays of the document is how it was read. */
static void empty_document(ckl_document *document) {
    ckl_document emptied = {.format = document->format, .is_structure = true};
    memcpy(emptied.reading, document->reading, sizeof emptied.reading);
    memcpy(emptied.caution, document->caution, sizeof emptied.caution);
    ckl_document_release(document);
    *document = emptied;
}

ckl_status ckl_transpose(ckl_reader *reader) {
    ckl_document *document = reader->document;
    const ckl_graph *graph = &document->graph;
    const uint32_t keys_given = reader->options->transposed_keys,
                   buckets_given = reader->options->buckets;
    if (keys_given && keys_given != graph->buckets)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "transposed, it has %u keys and --keys gives %u: leave the flag out",
                            graph->buckets, keys_given);
    if (buckets_given && buckets_given != graph->keys)
        return ckl_bad_line(
            reader->source, 0, reader->error,
            "transposed, it has a bucket for each of its %u rows, and --buckets gives %u: "
            "leave the flag out, and give the number of labels as --keys",
            graph->keys, buckets_given);
    if (graph->buckets > ckl_graph_ends(graph) + CKL_MOST_EMPTY_KEYS)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "transposed, it would have over %d keys without a bucket",
                            CKL_MOST_EMPTY_KEYS);
    ckl_matrix swapped = {.rows = graph->buckets, .columns = graph->keys};
    ckl_names key_names = {0}, bucket_names = document->key_names;
    document->key_names = (ckl_names){0};
    const bool counts_from_1 = reader->declares && !document->labels && document->first_label == 1;
    ckl_status status = CKL_OK;
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            CKL_CHECK(ckl_matrix_add(reader, &swapped,
                                     (ckl_matrix_entry){ckl_key_buckets(graph, key)[i], key, 0}));
    if (reader->options->keeps_key_names)
        CKL_CHECK(list_labels(document, &key_names, reader->error));
    tell_of_losses(reader);
    empty_document(document);
    ckl_reader_declare(reader, swapped.columns);
    document->first_label = counts_from_1;
    document->key_names = key_names;
    key_names = (ckl_names){0};
    CKL_CHECK(ckl_matrix_gather_rows(reader, &swapped));
    ckl_reader_say(
        reader, "; then transposed, so that those keys are the buckets and those buckets the keys");
    status = ckl_reader_name_buckets(reader, &bucket_names);
done:
    free(swapped.entries);
    ckl_names_release(&key_names);
    ckl_names_release(&bucket_names);
    return status;
}
