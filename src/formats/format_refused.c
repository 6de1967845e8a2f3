/* Formats that are neither read nor written. Most of them would parse as rows, and give the numbers
 * of another graph, so they are recognised in order to be refused. */
#include "formats/format.h"

/* The header "vertices edges [code [weights]]". The code's digits say whether a line starts with a
 * size, then has weights of the vertex, and has a weight after each neighbour. */
typedef struct {
    uint64_t vertices, edges, leading;
    bool has_edge_weights;
} metis_header;

static bool read_metis_header(ckl_lines *lines, metis_header *header) {
    uint64_t words[4] = {0, 0, 0, 1};
    size_t count = 0;
    if (!ckl_lines_next_content(lines, "%"))
        return false;
    for (; lines->line.at < lines->line.end; count++)
        if (count == CKL_COUNT(words) ||
            !ckl_span_count(ckl_span_word(&lines->line), &words[count]))
            return false;
    const uint64_t code = words[2];
    *header = (metis_header){words[0], words[1], code / 100 + code / 10 % 10 * words[3], code % 10};
    return count >= 2 && words[1] > 0 && code <= 111 && code % 10 <= 1 && code / 10 % 10 <= 1;
}

/* Line i lists the neighbours of vertex i, so every edge stands twice, once each way. */
static ckl_status check_metis_counts(ckl_reader *reader, bool *fits) {
    ckl_lines *lines = &reader->lines;
    metis_header header;
    if (!read_metis_header(lines, &header))
        return CKL_OK;
    uint64_t vertex = 0, ends = 0, imbalance = 0, value;
    while (ckl_lines_next(lines)) {
        if (ckl_reader_has_word(reader) && *lines->line.at == '%')
            continue;
        vertex++;
        for (uint64_t i = 0; ckl_reader_has_word(reader); i++) {
            if (vertex > header.vertices || !ckl_span_count(ckl_span_word(&lines->line), &value))
                return CKL_OK;
            if (i < header.leading || (header.has_edge_weights && (i - header.leading) % 2))
                continue;
            if (value < 1 || value > header.vertices || value == vertex)
                return CKL_OK;
            ends++;
            imbalance += ckl_pair_checksum(vertex, value) - ckl_pair_checksum(value, vertex);
        }
    }
    *fits = ends / 2 == header.edges && imbalance == 0 &&
            (!reader->options->buckets || reader->options->buckets == header.vertices);
    return CKL_OK;
}

static bool first_word_is(ckl_lines lines, const char *comments, const char *words) {
    return ckl_lines_next_content(&lines, comments) &&
           ckl_span_is_among(ckl_span_word(&lines.line), words);
}

static bool is_pajek(ckl_lines lines) {
    return first_word_is(lines, "%#", "*vertices *network *edges *arcs");
}

/* "p edge 5 7", "p sp 5 7" and their kin. */
static bool is_dimacs_graph(ckl_lines lines) {
    uint64_t number;
    if (!ckl_lines_next_content(&lines, "c#"))
        return false;
    ckl_span *line = &lines.line;
    const ckl_span first = ckl_span_word(line), second = ckl_span_word(line);
    return ckl_span_count(ckl_span_word(line), &number) && ckl_span_is_among(first, "p") &&
           ckl_is_letter(*second.at) && !ckl_span_is_among(second, "cnf xnf");
}

static bool is_json(ckl_lines lines) {
    if (!ckl_lines_next_content(&lines, ""))
        return false;
    const char *at = lines.line.at, next = at[1 + strspn(at + 1, " \t\n")];
    return *at == '{' ||
           (*at == '[' && (next == '[' || next == '{' || next == '(' || at + 1 == lines.line.end));
}

static bool is_xml(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") &&
           (ckl_span_starts(lines.line, "<?xml") || ckl_span_starts(lines.line, "<!") ||
            ckl_span_starts(lines.line, "<gexf") || ckl_span_starts(lines.line, "<html"));
}

static bool is_graph6(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") && (ckl_span_starts(lines.line, ">>graph6<<") ||
                                                  ckl_span_starts(lines.line, ">>sparse6<<"));
}

static bool is_leda(ckl_lines lines) {
    return first_word_is(lines, "#", "leda.graph");
}

static bool is_ucinet(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") &&
           (ckl_span_starts(lines.line, "dl n=") || ckl_span_starts(lines.line, "dl n ="));
}

const ckl_format ckl_format_metis = {
    .title = "a METIS graph", .extensions = "graph metis", .check_counts = check_metis_counts};
const ckl_format ckl_format_pajek = {
    .title = "a Pajek network", .extensions = "net paj pajek", .has_signature = is_pajek};
const ckl_format ckl_format_dimacs_graph = {
    .title = "a DIMACS graph", .extensions = "col clq gr", .has_signature = is_dimacs_graph};
const ckl_format ckl_format_json = {
    .title = "JSON", .extensions = "json jsonl", .has_signature = is_json};
const ckl_format ckl_format_other_xml = {
    .title = "XML other than GraphML", .extensions = "gexf html", .has_signature = is_xml};
const ckl_format ckl_format_graph6 = {
    .title = "nauty's graph6", .extensions = "g6 s6 d6", .has_signature = is_graph6};
const ckl_format ckl_format_leda = {
    .title = "a LEDA graph", .extensions = "gw lgr", .has_signature = is_leda};
const ckl_format ckl_format_ucinet = {
    .title = "a UCINET DL file", .extensions = "dl", .has_signature = is_ucinet};
