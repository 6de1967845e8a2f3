/* hMETIS: "edges vertices [code]", a line of vertices from 1 for each hyperedge, and then perhaps a
 * weight for each vertex. Code 1 leads each hyperedge with a weight, 10 has vertex weights, and 11
 * both. Weights are checked and dropped. */
#include "formats/format.h"

#include <inttypes.h>

enum { PAST_CHANCE = 16 };
static const char comments[] = "%#";

static ckl_status read_header(ckl_reader *reader, uint64_t *edges, uint64_t *code) {
    uint64_t vertices;
    if (!ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the header, 'edges vertices', is missing");
    CKL_TRY(ckl_reader_count(reader, "the number of hyperedges", 0, CKL_MAX_KEYS, edges));
    CKL_TRY(ckl_reader_count(reader, "the number of vertices", 0, CKL_MAX_BUCKETS, &vertices));
    *code = 0;
    if (ckl_reader_has_word(reader))
        CKL_TRY(ckl_reader_count(reader, "the code for weights", 0, 11, code));
    if (*code % 10 > 1)
        return ckl_refuse(reader, "the code for weights should be 0, 1, 10 or 11");
    ckl_reader_declare(reader, vertices);
    return ckl_reader_end_line(reader);
}

static ckl_status read_hmetis(ckl_reader *reader) {
    uint64_t edges, code, value;
    CKL_TRY(read_header(reader, &edges, &code));
    const uint32_t vertices = reader->document->graph.buckets;
    for (uint64_t edge = 0; edge < edges; edge++) {
        if (!ckl_lines_next_content(&reader->lines, comments))
            return ckl_reader_cut_short(reader, edge, edges, "hyperedges");
        if (code % 10)
            CKL_TRY(ckl_reader_count(reader, "a weight", 0, UINT64_MAX, &value));
        do {
            CKL_TRY(ckl_reader_count(reader, "a vertex", 1, vertices, &value));
            CKL_TRY(ckl_reader_add_bucket(reader, (uint32_t)value - 1));
        } while (ckl_reader_has_word(reader));
        CKL_TRY(ckl_reader_end_key(reader, reader->lines.number));
    }
    for (uint32_t vertex = 0; code >= 10 && vertex < vertices; vertex++) {
        if (!ckl_lines_next_content(&reader->lines, comments))
            return ckl_reader_cut_short(reader, vertex, vertices, "vertex weights");
        CKL_TRY(ckl_reader_count(reader, "a vertex's weight", 0, UINT64_MAX, &value));
        CKL_TRY(ckl_reader_end_line(reader));
    }
    if (ckl_lines_next_content(&reader->lines, comments))
        return ckl_refuse(reader, "the file goes on past the %" PRIu64 " hyperedges of its header",
                          edges);
    ckl_reader_say(reader, "a key per hyperedge and a bucket per vertex%s",
                   code ? "; weights are not used" : "");
    return CKL_OK;
}

/* The format has no signature of its own, so the writer adds one. */
static bool has_signature(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") && ckl_span_starts(lines.line, "% hMETIS");
}

/* Pairs under a pair could as well be rows, and are left to that reader, which asks. */
static ckl_status check_counts(ckl_reader *reader, bool *fits) {
    ckl_trial_reading trial;
    CKL_TRY(ckl_reader_try(reader, read_hmetis, &trial));
    ckl_lines header = reader->lines;
    uint32_t width = 0;
    for (ckl_lines_next_content(&header, comments); header.line.at < header.line.end; width++)
        ckl_span_word(&header.line);
    *fits = (trial.succeeds ? trial.keys > 1 : trial.is_cut_short && trial.keys >= PAST_CHANCE) &&
            (trial.arity != 2 || width != 2) && trial.suits_buckets;
    return CKL_OK;
}

static ckl_status write_hmetis(ckl_writer *writer) {
    const ckl_graph *graph = &writer->document->graph;
    CKL_TRY(ckl_writer_check_keys(writer, "hmetis"));
    ckl_text_printf(&writer->out, "%% hMETIS\n%u %u\n", graph->keys, graph->buckets);
    for (uint32_t key = 0; key < graph->keys; key++) {
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
            ckl_put(writer, i ? " " : "");
            ckl_put_number(writer, ckl_key_buckets(graph, key)[i] + 1);
        }
        CKL_TRY(ckl_end_line(writer));
    }
    return CKL_OK;
}

const ckl_format ckl_format_hmetis = {
    .name = "hmetis",
    .title = "hMETIS",
    .summary = "a hypergraph for hMETIS or KaHyPar, numbered from 1",
    .extensions = "hgr hmetis",
    .has_signature = has_signature,
    .check_counts = check_counts,
    .read = read_hmetis,
    .write = write_hmetis,
};
