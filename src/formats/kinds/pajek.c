/* Pajek: "*Vertices n", perhaps a line for each with its label, and sections of lines. Those of
 * *Edges and *Arcs are pairs, those of *Edgeslist and *Arcslist a vertex and its neighbours, and
 * those of *Matrix its rows. All else on a line is dropped, as are a project's partitions and
 * vectors.
 *
 * igraph 0.10 refuses relations, time intervals and project files, and takes a cut matrix for
 * whole. */
#include "formats/format.h"

#include "formats/matrix.h"
#include "formats/text/entities.h"

#include <inttypes.h>

static const char comments[] = "%#";

typedef enum { TITLE, VERTICES, PAIRS, LISTS, MATRIX, OTHER_DATA } section;

typedef struct {
    section within;
    bool has_vertices;
    uint64_t vertices, first_side; /* the second is 0 unless the network has two modes */
    uint64_t entries;              /* of the present matrix, so far */
    uint64_t imbalance;            /* a checksum of them: 0 if it is symmetric */
    ckl_matrix matrix;
    ckl_names labels;
} pajek;

static bool has_signature(ckl_lines lines) {
    return ckl_lines_next_content(&lines, comments) &&
           ckl_span_is_among(ckl_span_word(&lines.line), "*vertices *network *edges *arcs");
}

/* The labels are used only if every vertex has one, in order. */
static ckl_status read_vertex(ckl_reader *reader, pajek *file) {
    ckl_span *line = &reader->lines.line;
    uint64_t vertex;
    CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &vertex));
    if (vertex != file->labels.count + 1 || !ckl_reader_has_word(reader))
        return CKL_OK;
    const char *close =
        *line->at == '"' ? memchr(line->at + 1, '"', ckl_span_length(*line) - 1) : NULL;
    CKL_TRY(ckl_names_start(&file->labels, reader->error));
    ckl_append_decoded(&file->labels.text,
                       close ? (ckl_span){line->at + 1, close} : ckl_span_word(line));
    return ckl_names_end(&file->labels, reader->error);
}

static ckl_status read_edge_from(ckl_reader *reader, const pajek *file, uint64_t from) {
    uint64_t to;
    CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &to));
    return ckl_reader_add_edge(reader, from, to, reader->lines.number);
}

static ckl_status read_neighbours(ckl_reader *reader, const pajek *file) {
    ckl_span *line = &reader->lines.line, rest = *line;
    if (ckl_span_word(&rest).end[-1] == ':') /* "2: 1 5" puts a pair into relation 2 */
        *line = rest;
    uint64_t from;
    CKL_TRY(ckl_reader_count(reader, "a vertex", 1, file->vertices, &from));
    if (file->within == PAIRS)
        return read_edge_from(reader, file, from);
    while (ckl_reader_has_word(reader)) {
        if (*line->at == '-') /* the edge's weight is negative */
            line->at++;
        CKL_TRY(read_edge_from(reader, file, from));
    }
    return CKL_OK;
}

/* With two modes, the rows are the first side and the columns the second. */
static ckl_status read_entries(ckl_reader *reader, pajek *file) {
    const uint64_t columns = file->matrix.columns;
    for (bool is_zero; ckl_reader_has_word(reader); file->entries++) {
        if (file->entries == file->matrix.rows * columns)
            return ckl_refuse(reader, "the matrix goes on past its %" PRIu64 " entries",
                              file->entries);
        CKL_TRY(ckl_reader_real(reader, "an entry", &is_zero));
        const uint64_t row = file->entries / columns,
                       column = file->first_side + file->entries % columns;
        if (is_zero)
            continue;
        file->imbalance += ckl_pair_imbalance(row, column);
        CKL_TRY(ckl_matrix_add(
            reader, &file->matrix,
            (ckl_matrix_entry){(uint32_t)row, (uint32_t)column, reader->lines.number}));
    }
    return CKL_OK;
}

/* A symmetric matrix is an undirected graph, so each edge stands in it twice. */
static ckl_status end_section(ckl_reader *reader, pajek *file) {
    ckl_matrix *matrix = &file->matrix;
    if (file->within != MATRIX)
        return CKL_OK;
    if (file->entries < matrix->rows * matrix->columns)
        return ckl_reader_cut_short(reader, file->entries, matrix->rows * matrix->columns,
                                    "entries");
    reader->document->is_directed |= file->imbalance && !file->first_side;
    for (size_t i = 0; i < matrix->count; i++) {
        const ckl_matrix_entry entry = matrix->entries[i];
        if (file->imbalance || entry.row <= entry.column)
            CKL_TRY(ckl_reader_add_edge(reader, entry.row + 1, entry.column + 1, entry.line));
    }
    matrix->count = file->entries = file->imbalance = 0;
    return CKL_OK;
}

static ckl_status start_vertices(ckl_reader *reader, pajek *file) {
    CKL_TRY(
        ckl_reader_count(reader, "the number of vertices", 0, CKL_MAX_BUCKETS, &file->vertices));
    if (ckl_reader_has_word(reader))
        CKL_TRY(ckl_reader_count(reader, "the size of the first mode", 0, file->vertices,
                                 &file->first_side));
    file->matrix.rows = file->first_side ? file->first_side : file->vertices;
    file->matrix.columns = file->vertices - file->first_side;
    file->has_vertices = true;
    file->within = VERTICES;
    ckl_reader_declare(reader, file->vertices);
    return CKL_OK;
}

static ckl_status start_section(ckl_reader *reader, pajek *file) {
    CKL_TRY(end_section(reader, file));
    const ckl_span word = ckl_span_word(&reader->lines.line);
    if (ckl_span_is_among(word, "*partition *vector *permutation *cluster *hierarchy") ||
        (file->within == OTHER_DATA && ckl_span_is_among(word, "*vertices"))) {
        file->within = OTHER_DATA;
        return CKL_OK;
    }
    if (ckl_span_is_among(word, "*network *vertices")) {
        if (file->has_vertices)
            return ckl_refuse(reader, "a second network is not read: keep one in the file");
        file->within = TITLE;
        return ckl_span_is_among(word, "*vertices") ? start_vertices(reader, file) : CKL_OK;
    }
    if (!ckl_span_is_among(word, "*edges *arcs *edgeslist *arcslist *matrix"))
        return ckl_refuse(reader, "the section '%s' is not read", ckl_span_show(word).text);
    if (!file->has_vertices)
        return ckl_refuse(reader, "'*Vertices' and their number should stand above this");
    reader->document->is_directed |= ckl_span_starts(word, "*arcs");
    file->within = ckl_span_is_among(word, "*matrix")        ? MATRIX
                   : ckl_span_is_among(word, "*edges *arcs") ? PAIRS
                                                             : LISTS;
    return CKL_OK;
}

static ckl_status read_line(ckl_reader *reader, pajek *file) {
    if (*reader->lines.line.at == '*')
        return start_section(reader, file);
    switch (file->within) {
    case TITLE:
        return ckl_refuse(reader, "'*Vertices' and their number should stand above this");
    case VERTICES:
        return read_vertex(reader, file);
    case PAIRS:
    case LISTS:
        return read_neighbours(reader, file);
    case MATRIX:
        return read_entries(reader, file);
    default:
        return CKL_OK;
    }
}

static ckl_status read_pajek(ckl_reader *reader) {
    pajek file = {0};
    ckl_status status;
    while (ckl_lines_next_content(&reader->lines, comments))
        CKL_CHECK(read_line(reader, &file));
    CKL_CHECK(end_section(reader, &file));
    if (!file.has_vertices)
        CKL_CHECK(ckl_refuse(reader, "there is no '*Vertices' line"));
    if (file.within == VERTICES && file.labels.count && file.labels.count < file.vertices)
        CKL_CHECK(ckl_reader_cut_short(reader, file.labels.count, file.vertices, "vertices"));
    CKL_CHECK(ckl_reader_name_buckets(reader, &file.labels));
    ckl_reader_say(reader, "a key per edge or arc and a bucket per vertex");
done:
    free(file.matrix.entries);
    ckl_names_release(&file.labels);
    return status;
}

const ckl_format ckl_format_pajek = {
    .name = "pajek",
    .title = "a Pajek network",
    .summary = "a network for Pajek, with a key per edge or arc",
    .extensions = "net paj pajek",
    .has_signature = has_signature,
    .read = read_pajek,
    .holds_structures = true,
};
