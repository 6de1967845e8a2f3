/* METIS: "vertices edges [code [weights]]", and then a line of neighbours for each vertex. Vertices
 * count from 1. Every edge stands twice, and a vertex without one has an empty line. The code's
 * three digits say whether a line starts with a size, then has weights of the vertex, and has a
 * weight after each neighbour. Weights are checked and dropped. */
#include "formats/format.h"

#include <inttypes.h>

typedef struct {
    uint64_t vertices, edges, leading;
    bool has_edge_weights;
    uint64_t ends, imbalance; /* of the lists so far; the second is a checksum */
} metis;

static ckl_status read_header(ckl_reader *reader, metis *file) {
    uint64_t code = 0, weights = 1;
    if (!ckl_lines_next_content(&reader->lines, "%"))
        return ckl_refuse(reader, "the header, 'vertices edges', is missing");
    CKL_TRY(
        ckl_reader_count(reader, "the number of vertices", 0, CKL_MAX_BUCKETS, &file->vertices));
    CKL_TRY(ckl_reader_count(reader, "the number of edges", 0, CKL_MAX_KEYS, &file->edges));
    if (ckl_reader_has_word(reader))
        CKL_TRY(ckl_reader_count(reader, "the code for weights", 0, 111, &code));
    if (code % 10 > 1 || code / 10 % 10 > 1)
        return ckl_refuse(reader, "the code for weights should have only the digits 0 and 1");
    if (ckl_reader_has_word(reader))
        CKL_TRY(
            ckl_reader_count(reader, "the number of weights of a vertex", 0, UINT32_MAX, &weights));
    file->leading = code / 100 + code / 10 % 10 * weights;
    file->has_edge_weights = code % 10;
    ckl_reader_declare(reader, file->vertices);
    return ckl_reader_end_line(reader);
}

static ckl_status read_list(ckl_reader *reader, metis *file, uint64_t vertex) {
    for (uint64_t i = 0; i < file->leading; i++)
        CKL_TRY(ckl_reader_real(reader, "a vertex's weight", NULL));
    while (ckl_reader_has_word(reader)) {
        uint64_t neighbour;
        CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &neighbour));
        if (neighbour == vertex)
            return ckl_refuse(reader, "vertex %" PRIu64 " lists itself, which the format forbids",
                              vertex);
        if (file->has_edge_weights)
            CKL_TRY(ckl_reader_real(reader, "an edge's weight", NULL));
        file->ends++;
        file->imbalance += ckl_pair_imbalance(vertex, neighbour);
        if (vertex < neighbour)
            CKL_TRY(ckl_reader_add_edge(reader, vertex, neighbour, reader->lines.number));
    }
    return CKL_OK;
}

/* Empty lines at the end may be missing: the checks show that no edge went with them. */
static ckl_status read_metis(ckl_reader *reader) {
    metis file = {0};
    CKL_TRY(read_header(reader, &file));
    const uint32_t header_line = reader->lines.number;
    uint64_t vertex = 0;
    while (ckl_lines_next(&reader->lines)) {
        const bool has_word = ckl_reader_has_word(reader);
        if (has_word && *reader->lines.line.at == '%')
            continue;
        if (++vertex <= file.vertices)
            CKL_TRY(read_list(reader, &file, vertex));
        else if (has_word)
            return ckl_refuse(reader,
                              "the file goes on past the %" PRIu64 " vertices of its header",
                              file.vertices);
    }
    if (vertex < file.vertices && (file.ends < 2 * file.edges || file.leading))
        return ckl_reader_cut_short(reader, vertex, file.vertices, "vertices");
    if (file.imbalance)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "some edge is listed at one of its ends only");
    if (file.ends != 2 * file.edges)
        return ckl_bad_line(reader->source, header_line, reader->error,
                            "the header counts %" PRIu64 " edges, and the lists hold %" PRIu64,
                            file.edges, file.ends / 2);
    ckl_reader_say(reader, "a key per edge and a bucket per vertex%s",
                   file.leading || file.has_edge_weights ? "; weights are not used" : "");
    return CKL_OK;
}

static ckl_status check_counts(ckl_reader *reader, bool *fits) {
    ckl_trial_reading trial;
    CKL_TRY(ckl_reader_try(reader, read_metis, &trial));
    *fits = trial.succeeds && trial.keys > 0 && trial.suits_buckets;
    return CKL_OK;
}

const ckl_format ckl_format_metis = {
    .name = "metis",
    .title = "a METIS graph",
    .summary = "a graph with a line of neighbours for each vertex",
    .extensions = "graph metis",
    .check_counts = check_counts,
    .read = read_metis,
    .holds_structures = true,
};
