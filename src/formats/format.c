#include "formats/format.h"

#include "formats/numbering.h"
#include "formats/text/load.h"

/* So few bytes may have a format's shape by chance. */
enum { SMALL_FILE = 256 };

/* Where two could claim a file, the stricter comes first. */
static const ckl_format *const formats[] = {&ckl_format_rows,
                                            &ckl_format_csv,
                                            &ckl_format_matrix,
                                            &ckl_format_alist,
                                            &ckl_format_metis,
                                            &ckl_format_hmetis,
                                            &ckl_format_matrix_market,
                                            &ckl_format_xor,
                                            &ckl_format_graphml,
                                            &ckl_format_gml,
                                            &ckl_format_dot,
                                            &ckl_format_pajek,
                                            &ckl_format_dimacs,
                                            &ckl_format_json,
                                            &ckl_format_other_xml,
                                            &ckl_format_graph6,
                                            &ckl_format_leda,
                                            &ckl_format_ucinet,
                                            &ckl_format_adjacency_list,
                                            &ckl_format_lgl,
                                            NULL};

static bool serves(const ckl_format *format, bool writing) {
    return writing ? format->write != NULL : format->read != NULL;
}

static const char *word(bool writing, size_t index, const char **summary) {
    for (const ckl_format *const *format = formats; *format; format++)
        if (serves(*format, writing) && index-- == 0) {
            *summary = (*format)->summary;
            return (*format)->name;
        }
    return NULL;
}

const char *ckl_readable_word(size_t index, const char **summary) {
    return word(false, index, summary);
}

const char *ckl_writable_word(size_t index, const char **summary) {
    return word(true, index, summary);
}

/* An extension serves as a name too: --from mtx. */
static ckl_status find_named(const char *name, bool writing, const ckl_format **found,
                             ckl_error *error) {
    char known[160] = "";
    for (const ckl_format *const *format = formats; (*found = *format); format++) {
        if (!serves(*format, writing))
            continue;
        if (strcasecmp(name, (*format)->name) == 0 ||
            ckl_span_is_among(ckl_span_of(name), (*format)->extensions))
            return CKL_OK;
        ckl_append(known, sizeof known, "%s%s", known[0] ? ", " : "", (*format)->name);
    }
    return ckl_fail(error, CKL_INVALID, "--%s %.60s: use one of %s", writing ? "to" : "from", name,
                    known);
}

static const ckl_format *find_by_extension(const char *path) {
    const ckl_format *const *format = formats;
    while (*format && !ckl_name_has_extension(path, (*format)->extensions))
        format++;
    return *format;
}

ckl_status ckl_format_to_write(const char *name, const char *path, const ckl_format **format,
                               ckl_error *error) {
    if (name)
        return find_named(name, true, format, error);
    const ckl_format *named = path ? find_by_extension(path) : NULL;
    *format = named ? named : &ckl_format_rows;
    if (!(*format)->write)
        return ckl_fail(error, CKL_INVALID,
                        "%.300s: %s is not written; give another name, or a format with --to", path,
                        (*format)->title);
    return CKL_OK;
}

static const ckl_format *find_by_signature(ckl_lines start) {
    for (const ckl_format *const *format = formats; *format; format++)
        if ((*format)->has_signature && (*format)->has_signature(start))
            return *format;
    return NULL;
}

/* Leaves `found` alone if the text fits no format's counts. */
static ckl_status find_by_counts(ckl_reader *reader, const ckl_format **found) {
    const ckl_lines start = reader->lines;
    for (const ckl_format *const *format = formats; *format; format++) {
        bool fits = false;
        if ((*format)->check_counts)
            CKL_TRY((*format)->check_counts(reader, &fits));
        reader->lines = start;
        if (!fits)
            continue;
        *found = *format;
        if (reader->source->text.length < SMALL_FILE)
            ckl_reader_caution(reader,
                               "Its first line fits the rest as the counts of %s; if that line is "
                               "a key, give --from rows. ",
                               (*format)->title);
        break;
    }
    return CKL_OK;
}

/* Without --from or a signature, the format is guessed. */
static ckl_status recognise(ckl_reader *reader, const ckl_format **found, bool *is_guessed) {
    const ckl_read_options *options = reader->options;
    if (options->from)
        return find_named(options->from, false, found, reader->error);
    ckl_lines_pass_blank(&reader->lines);
    *found = find_by_signature(reader->lines);
    if (*found)
        return CKL_OK;
    *is_guessed = true;
    const ckl_format *named = find_by_extension(reader->source->name);
    *found = named ? named : &ckl_format_rows;
    const bool is_rows = *found == &ckl_format_rows || *found == &ckl_format_csv;
    return is_rows && !options->skips_lines ? find_by_counts(reader, found) : CKL_OK;
}

static ckl_status read_source(ckl_reader *reader, const void *unused) {
    (void)unused;
    const ckl_source *source = reader->source;
    const ckl_format *format;
    bool is_guessed = false;
    CKL_TRY(recognise(reader, &format, &is_guessed));
    if (!format->read)
        return ckl_bad_line(
            source, 0, reader->error,
            "by its %s this is %s, which is not read: save the graph as GraphML or as "
            "a list of edges%s",
            is_guessed ? "name" : "content", format->title,
            is_guessed ? ", or give --from if it is something else" : "");
    if (!format->is_sheet)
        CKL_TRY(ckl_reader_refuse_sheet_options(reader, format->title));
    reader->document->format = format->name;
    reader->document->is_structure = format->holds_structures;
    ckl_reader_say(reader, "Read as %s", format->title);
    if (source->gzipped || source->encoding[0])
        ckl_reader_say(reader, " (%s%s%s)", source->gzipped ? "gzipped" : "",
                       source->gzipped && source->encoding[0] ? ", " : "", source->encoding);
    ckl_reader_say(reader, ": ");
    const ckl_status status = format->read(reader);
    if (status == CKL_BAD_DATA && !format->is_sheet && reader->error)
        ckl_append(reader->error->message, sizeof reader->error->message, " (read as %s%s)",
                   format->title, is_guessed ? "; --from names another format" : "");
    return status;
}

ckl_status ckl_document_parse(const ckl_source *source, const ckl_read_options *options,
                              ckl_document *document, ckl_error *error) {
    ckl_reader reader = {.source = source,
                         .options = options,
                         .document = document,
                         .error = error,
                         .lines = ckl_lines_start(&source->text)};
    return ckl_read_and_check(&reader, read_source, NULL);
}

ckl_status ckl_document_read(const char *path, const ckl_read_options *options,
                             ckl_document *document, ckl_error *error) {
    const ckl_format *named;
    if (options->from) /* before waiting for the input */
        CKL_TRY(find_named(options->from, false, &named, error));
    ckl_source source;
    ckl_status status = ckl_source_load(path, options->encoding, &source, error);
    if (status == CKL_OK)
        status = ckl_document_parse(&source, options, document, error);
    ckl_source_release(&source);
    return status;
}

ckl_status ckl_document_write(const ckl_document *document, const ckl_format *format, FILE *stream,
                              ckl_error *error) {
    ckl_writer writer = {.document = document, .stream = stream, .error = error};
    ckl_status status = format->write(&writer);
    if (status == CKL_OK)
        status = ckl_writer_flush(&writer);
    ckl_text_free(&writer.out);
    return status;
}

ckl_status ckl_document_text(const ckl_document *document, const ckl_format *format, ckl_text *text,
                             ckl_error *error) {
    ckl_writer writer = {.document = document, .error = error};
    const ckl_status status = format->write(&writer);
    *text = writer.out;
    return status == CKL_OK ? ckl_text_status(text, error) : status;
}
