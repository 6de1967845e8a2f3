/* File formats. Each is one file of kinds/ and one row of the table in format.c.
 *
 * A file's format is the one that --from names; or else the first whose signature its text bears;
 * or else the first that owns its extension; or else the first whose counts it fits; or else rows.
 * Formats that are not read have rows too, so that they are refused by name. */
#ifndef CKL_FORMATS_FORMAT_H
#define CKL_FORMATS_FORMAT_H

#include "formats/reader.h"
#include "formats/writer.h"

/* Any of the functions may be NULL. */
typedef struct {
    const char *name;    /* its word for --from and --to */
    const char *title;   /* its name in a sentence */
    const char *summary; /* for the help */
    const char *extensions;
    bool (*has_signature)(ckl_lines start);
    /* Sets `fits` if the whole text agrees with the counts on its first line. */
    ckl_status (*check_counts)(ckl_reader *reader, bool *fits);
    ckl_status (*read)(ckl_reader *reader);
    ckl_status (*write)(ckl_writer *writer);
    bool is_sheet;         /* it takes --columns and the like */
    bool holds_structures; /* codes and networks, and not what a hash function gives */
    bool needs_parities;   /* in a document to be written */
} ckl_format;

extern const ckl_format ckl_format_rows, ckl_format_csv, ckl_format_matrix, ckl_format_hmetis,
    ckl_format_matrix_market, ckl_format_alist, ckl_format_xor, ckl_format_graphml, ckl_format_gml,
    ckl_format_dot, ckl_format_metis, ckl_format_pajek, ckl_format_dimacs, ckl_format_json;
extern const ckl_format ckl_format_other_xml, ckl_format_graph6, ckl_format_leda, ckl_format_ucinet,
    ckl_format_adjacency_list, ckl_format_lgl;

/* The index-th word for --from and for --to, or NULL past the last. */
const char *ckl_readable_word(size_t index, const char **summary);
const char *ckl_writable_word(size_t index, const char **summary);

/* The format that `name` names if it is not NULL, or else the one that owns the extension of
 * `path`, or else rows. */
ckl_status ckl_format_to_write(const char *name, const char *path, const ckl_format **format,
                               ckl_error *error);

/* Reads a file, or standard input for "-", into an empty document. That is to be released even
 * after a failure. */
ckl_status ckl_document_read(const char *path, const ckl_read_options *options,
                             ckl_document *document, ckl_error *error);

/* The same, for a text that has been loaded. */
ckl_status ckl_document_parse(const ckl_source *source, const ckl_read_options *options,
                              ckl_document *document, ckl_error *error);

/* Writes the document in this format: to a stream, or into an empty text that the caller frees. */
ckl_status ckl_document_text(const ckl_document *document, const ckl_format *format, ckl_text *text,
                             ckl_error *error);
ckl_status ckl_document_write(const ckl_document *document, const ckl_format *format, FILE *stream,
                              ckl_error *error);

#endif
