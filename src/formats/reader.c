#include "formats/reader.h"

#include "base/memory.h"
#include "formats/cell_number.h"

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

void ckl_reader_declare(ckl_reader *reader, uint64_t buckets) {
    ckl_graph_reset(&reader->document->graph, (uint32_t)buckets);
    reader->document->first_label = 1;
    reader->document->size_is_known = true;
}

uint64_t ckl_pair_checksum(uint64_t first, uint64_t second) {
    const uint64_t pair[2] = {first, second};
    return XXH3_64bits(pair, sizeof pair);
}
