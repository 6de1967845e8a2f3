/* A graph together with what its file, or its model, says about it.
 *
 * The graph numbers its buckets from 0 without gaps, subtable after subtable. Labels lead back to
 * what the file called them. A document starts as {0} and ends in ckl_document_release. */
#ifndef CKL_FORMATS_DOCUMENT_H
#define CKL_FORMATS_DOCUMENT_H

#include "base/names.h"
#include "graph/graph.h"
#include "graph/model.h"

enum { CKL_READING_TEXT = 768 };
#define CKL_NO_NAME UINT64_MAX

typedef struct {
    ckl_graph graph;
    uint8_t *parities;   /* each key's right-hand side, 0 or 1; NULL if there are none */
    uint32_t *lines;     /* each key's line, from 1; NULL if unknown. Use ckl_document_line */
    ckl_names key_names; /* only if they were asked for, and the file has them */
    size_t parity_capacity, line_capacity;

    uint32_t tables; /* how many subtables, or 0 for one table or an unknown division */
    uint32_t table_size[CKL_MAX_CHOICES];
    bool size_is_known; /* if not, buckets that no key names are missing from the graph */
    bool is_directed;
    bool is_structure;  /* a code or a network, by its format, and so not the work of a hash */
    bool borrows_graph; /* it is a caller's, and is neither changed nor released */

    /* Read these through ckl_document_label. */
    uint64_t *labels;     /* each bucket's number, or where its name starts in `names` */
    char *names;          /* NULL if the labels are numbers */
    uint64_t first_label; /* without `labels`, buckets count up from this */
    bool labels_repeat;   /* each subtable has labels of its own */

    const char *format;             /* its word for --from; NULL for a model */
    char reading[CKL_READING_TEXT]; /* how the file was understood, as a sentence */
    char caution[CKL_READING_TEXT]; /* guesses that the user should hear of, or empty */
} ckl_document;

typedef struct {
    const char *name; /* NULL if the label is a number; empty for a bucket that no key names */
    uint64_t number;
    uint32_t table; /* from 1, where the label alone would be ambiguous. Otherwise 0 */
} ckl_label;

/* What the file calls the bucket. */
ckl_label ckl_document_label(const ckl_document *document, uint32_t bucket);

/* Appends "17" or "oslo", or "2:17" for bucket 17 of the second subtable. */
void ckl_document_label_text(const ckl_document *document, uint32_t bucket, ckl_text *out);

/* The bucket's subtable, from 0. It is 0 if there are none. */
uint32_t ckl_document_table(const ckl_document *document, uint32_t bucket);

/* The key's line in its file or key file, from 1, or 0 if there is none. */
static inline uint32_t ckl_document_line(const ckl_document *document, uint32_t key) {
    return document->lines ? document->lines[key] : 0;
}

/* One graph of a model, into an empty document. */
ckl_status ckl_document_generate(const ckl_model *model, uint64_t trial, ckl_document *document,
                                 ckl_error *error);

/* Gives the keys the random right-hand sides of this seed and trial, in place of any they had. */
ckl_status ckl_document_draw_parities(ckl_document *document, uint64_t seed, uint64_t trial,
                                      ckl_error *error);

void ckl_document_release(ckl_document *document);

#endif
