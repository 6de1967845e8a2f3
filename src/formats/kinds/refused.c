/* Formats that are neither read nor written. Most of them would parse as rows, and give the numbers
 * of another graph, so they are recognised in order to be refused. */
#include "formats/format.h"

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
    return ckl_lines_next_content(&lines, "#") &&
           ckl_span_is_among(ckl_span_word(&lines.line), "leda.graph");
}

static bool is_ucinet(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") &&
           (ckl_span_starts(lines.line, "dl n=") || ckl_span_starts(lines.line, "dl n ="));
}

/* networkx starts both of its kinds with three comments: a program, a time and the graph's name. */
static bool is_adjacency_list(ckl_lines lines) {
    return ckl_lines_next(&lines) && ckl_span_starts(lines.line, "#") && ckl_lines_next(&lines) &&
           ckl_span_starts(lines.line, "# GMT ") && ckl_lines_next(&lines) &&
           ckl_span_starts(lines.line, "#");
}

const ckl_format ckl_format_adjacency_list = {.title = "an adjacency list of networkx",
                                              .extensions = "adjlist",
                                              .has_signature = is_adjacency_list};
const ckl_format ckl_format_lgl = {.title = "igraph's LGL", .extensions = "lgl"};
const ckl_format ckl_format_other_xml = {
    .title = "XML other than GraphML", .extensions = "gexf html", .has_signature = is_xml};
const ckl_format ckl_format_graph6 = {
    .title = "nauty's graph6", .extensions = "g6 s6 d6", .has_signature = is_graph6};
const ckl_format ckl_format_leda = {
    .title = "a LEDA graph", .extensions = "gw lgr", .has_signature = is_leda};
const ckl_format ckl_format_ucinet = {
    .title = "a UCINET DL file", .extensions = "dl", .has_signature = is_ucinet};
