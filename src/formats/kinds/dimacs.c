/* The graphs of the DIMACS and PACE challenges: "p PROBLEM vertices edges", and a line for each
 * edge. DIMACS writes "e 1 2" or "a 1 2", perhaps with numbers after it, which are dropped, as are
 * its lines about single nodes. PACE writes "1 2". Vertices count from 1. */
#include "formats/format.h"

#include <inttypes.h>

static const char comments[] = "c#%";

typedef struct {
    uint64_t vertices, edges;
    bool has_hyperedges;  /* as PACE's hitting sets and hypertrees do */
    bool numbers_edges;   /* a hypertree's lines start with the edge's number */
    uint64_t order_lines; /* of one vertex each, above the edges of a crossing problem */
    uint64_t imbalance;   /* a checksum: 0 if each edge stands both ways */
    bool has_link;        /* some edge is no loop */
} dimacs;

static bool has_signature(ckl_lines lines) {
    uint64_t number;
    if (!ckl_lines_next_content(&lines, comments))
        return false;
    ckl_span *line = &lines.line;
    const ckl_span first = ckl_span_word(line), second = ckl_span_word(line);
    return ckl_span_count(ckl_span_word(line), &number) && ckl_span_is_among(first, "p") &&
           ckl_is_letter(*second.at) && !ckl_span_is_among(second, "cnf xnf");
}

static ckl_status read_header(ckl_reader *reader, dimacs *file) {
    ckl_span *line = &reader->lines.line;
    if (!ckl_lines_next_content(&reader->lines, comments) ||
        !ckl_span_is_among(ckl_span_word(line), "p"))
        return ckl_refuse(reader, "the header, 'p edge VERTICES EDGES', is missing");
    const ckl_span problem = ckl_span_word(line);
    if (ckl_span_is_among(problem, "cnf xnf wcnf knf sat"))
        return ckl_refuse(reader, "'p %s' heads a formula, and not a graph",
                          ckl_span_show(problem).text);
    const bool has_two_sides = ckl_span_is_among(problem, "ocr");
    uint64_t more = 0, width;
    file->numbers_edges = ckl_span_is_among(problem, "htd");
    file->has_hyperedges = ckl_span_is_among(problem, "hs htd");
    CKL_TRY(
        ckl_reader_count(reader, "the number of vertices", 0, CKL_MAX_BUCKETS, &file->vertices));
    if (has_two_sides)
        CKL_TRY(ckl_reader_count(reader, "the size of the second side", 0,
                                 CKL_MAX_BUCKETS - file->vertices, &more));
    file->vertices += more;
    CKL_TRY(ckl_reader_count(reader, "the number of edges", 0, CKL_MAX_KEYS, &file->edges));
    if (has_two_sides && ckl_reader_has_word(reader)) {
        CKL_TRY(ckl_reader_count(reader, "the cutwidth", 0, UINT64_MAX, &width));
        file->order_lines = file->vertices;
    }
    ckl_reader_declare(reader, file->vertices);
    return ckl_reader_end_line(reader);
}

static ckl_status read_hyperedge(ckl_reader *reader, const dimacs *file) {
    uint64_t value;
    if (file->numbers_edges)
        CKL_TRY(ckl_reader_count(reader, "a hyperedge's number", 1, file->edges, &value));
    while (ckl_reader_has_word(reader)) {
        CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &value));
        CKL_TRY(ckl_reader_add_bucket(reader, (uint32_t)value - 1));
    }
    return ckl_reader_end_key(reader, reader->lines.number);
}

static ckl_status read_line(ckl_reader *reader, dimacs *file) {
    ckl_span *line = &reader->lines.line;
    uint64_t from, to;
    const bool has_letter = ckl_is_letter(*line->at);
    const ckl_span letter = has_letter ? ckl_span_word(line) : (ckl_span){line->at, line->at};
    if (ckl_span_is_among(letter, "n d v x"))
        return CKL_OK;
    if (has_letter && !ckl_span_is_among(letter, "e a"))
        return ckl_refuse(reader, "'%s' starts no line of a graph: an edge starts with e or a",
                          ckl_span_show(letter).text);
    if (file->has_hyperedges)
        return read_hyperedge(reader, file);
    CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &from));
    if (file->order_lines) {
        file->order_lines--;
        return ckl_reader_end_line(reader);
    }
    CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &to));
    while (has_letter && ckl_reader_has_word(reader))
        CKL_TRY(ckl_reader_real(reader, "a weight", NULL));
    CKL_TRY(ckl_reader_end_line(reader));
    reader->document->is_directed |= ckl_span_is_among(letter, "a");
    file->imbalance += ckl_pair_imbalance(from, to);
    file->has_link |= from != to;
    return ckl_reader_add_edge(reader, from, to, reader->lines.number);
}

/* Keeps the keys whose ends ascend. */
static void drop_reverses(ckl_document *document) {
    ckl_graph *graph = &document->graph;
    size_t kept = 0;
    for (size_t key = 0; key < graph->keys; key++)
        if (graph->ends[2 * key] <= graph->ends[2 * key + 1]) {
            memmove(graph->ends + 2 * kept, graph->ends + 2 * key, 2 * sizeof *graph->ends);
            document->lines[kept++] = document->lines[key];
        }
    graph->keys = (uint32_t)kept;
}

/* Some collections list each edge both ways. The header says whether that is one key or two. */
static ckl_status read_dimacs(ckl_reader *reader) {
    const ckl_graph *graph = &reader->document->graph;
    dimacs file = {0};
    CKL_TRY(read_header(reader, &file));
    const uint32_t header_line = reader->lines.number;
    while (ckl_lines_next_content(&reader->lines, comments))
        CKL_TRY(read_line(reader, &file));
    const uint32_t listed = graph->keys;
    const bool lists_both_ways = file.has_link && !file.imbalance;
    if (listed < file.edges)
        return ckl_reader_cut_short(reader, listed, file.edges, "edges");
    if (listed > file.edges && lists_both_ways)
        drop_reverses(reader->document);
    if (graph->keys != file.edges)
        return ckl_bad_line(reader->source, header_line, reader->error,
                            "the header counts %" PRIu64 " edges, and the file has %u", file.edges,
                            listed);
    ckl_reader_say(reader, "a key per edge and a bucket per vertex%s",
                   listed > file.edges ? "; an edge and its reverse are one key" : "");
    if (listed == file.edges && lists_both_ways)
        ckl_reader_caution(reader,
                           "Every edge is listed both ways, which makes two keys; to get one, "
                           "halve the count on line %u. ",
                           header_line);
    return CKL_OK;
}

const ckl_format ckl_format_dimacs = {
    .name = "dimacs",
    .title = "a DIMACS or PACE graph",
    .summary = "a graph of the DIMACS or PACE challenges, under a p line",
    .extensions = "col clq gr",
    .has_signature = has_signature,
    .read = read_dimacs,
    .holds_structures = true,
};
