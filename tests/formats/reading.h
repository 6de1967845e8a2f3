/* Shared by the tests of formats: texts as files, and documents as text. */
#ifndef CKL_TESTS_FORMATS_READING_H
#define CKL_TESTS_FORMATS_READING_H

#include "support/testing.h"

#include "formats/format.h"
#include "graph/layout.h"

#include <stdio.h>
#include <unistd.h>

#define OPTIONS(...) (&(const ckl_read_options){__VA_ARGS__})
#define PLAIN OPTIONS(0)

static char scratch_path[] = "/tmp/cuckoolab-XXXXXX";

static inline void remove_scratch(void) {
    remove(scratch_path);
}

/* The path of a file with these bytes, valid until the next call. It has no extension. */
static inline const char *file_of(const void *bytes, size_t length) {
    static int file = -1;
    if (file < 0) {
        file = mkstemp(scratch_path);
        atexit(remove_scratch);
    }
    require(pwrite(file, bytes, length, 0) == (ssize_t)length &&
                ftruncate(file, (off_t)length) == 0,
            "no file");
    return scratch_path;
}

static inline const char *text_file(const char *text) {
    return file_of(text, strlen(text));
}

/* "3: a b|b c=1": the number of buckets, and each key's labels with its right-hand side if any. */
static inline void spell(const ckl_document *document, ckl_text *out) {
    const ckl_graph *graph = &document->graph;
    ckl_text_printf(out, "%u: ", graph->buckets);
    for (uint32_t key = 0; key < graph->keys; key++) {
        ckl_text_append(out, "|", key > 0);
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
            ckl_text_append(out, " ", i > 0);
            ckl_document_label_text(document, ckl_key_buckets(graph, key)[i], out);
        }
        if (document->parities)
            ckl_text_printf(out, "=%u", document->parities[key]);
    }
}

/* `caution` holds words that the caution must have, or is NULL if there must be none. */
static inline void assert_file_reads(const char *path, const ckl_read_options *options,
                                     const char *expected, const char *caution) {
    ckl_document document = {0};
    ckl_text got = {0};
    assert_ok(ckl_document_read(path, options, &document, &error));
    spell(&document, &got);
    assert_string_equal(ckl_text_string(&got), expected);
    if (caution)
        assert_contains(document.caution, caution);
    else
        assert_string_equal(document.caution, "");
    ckl_text_free(&got);
    ckl_document_release(&document);
}

static inline void assert_reads(const char *text, const ckl_read_options *options,
                                const char *expected) {
    assert_file_reads(text_file(text), options, expected, NULL);
}

static inline void assert_file_refused(const char *path, const ckl_read_options *options,
                                       const char *words) {
    ckl_document document = {0};
    ckl_error error = {""};
    require(ckl_document_read(path, options, &document, &error) != CKL_OK, "no refusal with '%s'",
            words);
    assert_contains(error.message, words);
    ckl_document_release(&document);
}

static inline void assert_text_refused(const char *text, const ckl_read_options *options,
                                       const char *words) {
    assert_file_refused(text_file(text), options, words);
}

#endif
