#include "formats/reader.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "formats/text/cell_number.h"

#include <inttypes.h>
#include <xxhash.h>

ckl_status ckl_reader_cut_short(ckl_reader *reader, uint64_t got, uint64_t promised,
                                const char *what) {
    reader->is_cut_short = true;
    return ckl_refuse(reader,
                      "the file is cut short: it ends after %" PRIu64 " of the %" PRIu64
                      " %s that its header promises",
                      got, promised, what);
}

bool ckl_reader_has_word(ckl_reader *reader) {
    ckl_span *line = &reader->lines.line;
    while (line->at < line->end && ckl_is_blank(*line->at))
        line->at++;
    return line->at < line->end;
}

ckl_status ckl_reader_count(ckl_reader *reader, const char *what, uint64_t least, uint64_t most,
                            uint64_t *value) {
    const ckl_span word = ckl_span_word(&reader->lines.line);
    if (word.at == word.end)
        return ckl_refuse(reader, "the line ends where %s should stand", what);
    if (ckl_cell_decimal(word, value) == CKL_WHOLE && *value >= least && *value <= most)
        return CKL_OK;
    return ckl_refuse(reader, "'%s' should be %s, from %" PRIu64 " to %" PRIu64,
                      ckl_span_show(word).text, what, least, most);
}

ckl_status ckl_reader_real(ckl_reader *reader, const char *what, bool *is_zero) {
    const ckl_span word = ckl_span_word(&reader->lines.line);
    bool unused;
    if (word.at == word.end)
        return ckl_refuse(reader, "the line ends where %s should stand", what);
    if (!ckl_cell_is_real(word, is_zero ? is_zero : &unused))
        return ckl_refuse(reader, "'%s' should be a number", ckl_span_show(word).text);
    return CKL_OK;
}

ckl_status ckl_reader_end_line(ckl_reader *reader) {
    if (ckl_reader_has_word(reader))
        return ckl_refuse(reader, "'%s' stands where the line should end",
                          ckl_span_show(reader->lines.line).text);
    return CKL_OK;
}

ckl_status ckl_reader_add_bucket(ckl_reader *reader, uint32_t bucket) {
    if (reader->pending_count == reader->pending_capacity)
        CKL_TRY(ckl_reserve(&reader->pending, &reader->pending_capacity, reader->pending_count + 8,
                            sizeof bucket, reader->error));
    reader->pending[reader->pending_count++] = bucket;
    return CKL_OK;
}

ckl_status ckl_reader_end_key(ckl_reader *reader, uint32_t line) {
    ckl_document *document = reader->document;
    const uint32_t key = document->graph.keys;
    if (line && key >= document->line_capacity)
        CKL_TRY(ckl_reserve(&document->lines, &document->line_capacity, (size_t)key + 1,
                            sizeof line, reader->error));
    if (line)
        document->lines[key] = line;
    const ckl_status status =
        ckl_graph_add_key(&document->graph, reader->pending, reader->pending_count, reader->error);
    reader->pending_count = 0;
    if (status != CKL_OK)
        ckl_error_prefix(reader->error, "%s, line %u", reader->source->name, reader->lines.number);
    return status;
}

ckl_status ckl_reader_add_edge(ckl_reader *reader, uint64_t from, uint64_t to, uint32_t line) {
    CKL_TRY(ckl_reader_add_bucket(reader, (uint32_t)from - 1));
    CKL_TRY(ckl_reader_add_bucket(reader, (uint32_t)to - 1));
    return ckl_reader_end_key(reader, line);
}

void ckl_reader_declare(ckl_reader *reader, uint64_t buckets) {
    ckl_graph_reset(&reader->document->graph, (uint32_t)buckets);
    reader->document->first_label = 1;
    reader->document->size_is_known = reader->declares = true;
}

static bool is_plain_number(const char *name) {
    uint64_t number;
    return ckl_span_count(ckl_span_of(name), &number) && (name[0] != '0' || !name[1]);
}

ckl_status ckl_reader_name_buckets(ckl_reader *reader, ckl_names *names) {
    ckl_document *document = reader->document;
    bool are_fit = names->count && names->count == document->graph.buckets, are_numbers = true;
    for (size_t i = 0; are_fit && i < names->count; i++) {
        are_fit = ckl_name_at(names, i);
        are_numbers = are_numbers && are_fit && is_plain_number(ckl_name_at(names, i));
    }
    size_t different = 0;
    const ckl_status status = are_fit ? ckl_count_names(names, &different, reader->error) : CKL_OK;
    if (status == CKL_OK && are_fit && different == names->count) {
        for (size_t i = 0; are_numbers && i < names->count; i++)
            ckl_span_count(ckl_span_of(ckl_name_at(names, i)), &names->starts[i]);
        document->labels = names->starts;
        names->starts = NULL;
        if (!are_numbers) {
            document->names = names->text.bytes;
            names->text.bytes = NULL;
        }
    }
    ckl_names_release(names);
    return status;
}

ckl_status ckl_reader_try(const ckl_reader *reader, ckl_status (*read)(ckl_reader *),
                          ckl_trial_reading *trial) {
    ckl_document document = {0};
    ckl_reader copy = {.source = reader->source,
                       .options = reader->options,
                       .document = &document,
                       .lines = reader->lines};
    const ckl_status status = read(&copy);
    const uint32_t given = reader->options->buckets;
    *trial = (ckl_trial_reading){status == CKL_OK, copy.is_cut_short,
                                 !given || given == document.graph.buckets, document.graph.keys,
                                 document.graph.arity};
    free(copy.pending);
    ckl_document_release(&document);
    return status == CKL_NO_MEMORY ? ckl_no_memory(reader->error) : CKL_OK;
}

ckl_status ckl_reader_refuse_sheet_options(const ckl_reader *reader, const char *title) {
    const ckl_read_options *options = reader->options;
    const char *flag = options->columns       ? "columns"
                       : options->separator   ? "separator"
                       : options->labels      ? "labels"
                       : options->skips_lines ? "skip-lines"
                       : options->comments    ? "comments"
                                              : NULL;
    if (flag)
        return ckl_fail(reader->error, CKL_INVALID, "--%s applies to rows, and %.300s is %s", flag,
                        reader->source->name, title);
    return CKL_OK;
}

uint64_t ckl_pair_checksum(uint64_t first, uint64_t second) {
    const uint64_t pair[2] = {first, second};
    return XXH3_64bits(pair, sizeof pair);
}
