/* Graphviz's DOT, written only. A key of other than two buckets is a point joined to each. */
#include "formats/format.h"

#include "formats/escape.h"

static bool has_signature(ckl_lines lines) {
    if (!ckl_lines_next_content(&lines, "#/"))
        return false;
    const char *start = lines.line.at;
    const size_t letters = strspn(start, "abcdefghijklmnopqrstuvwxyz");
    const bool opens =
        ckl_span_has(lines.line, '{') || lines.rest.at[strspn(lines.rest.at, " \t\n")] == '{';
    return opens && ckl_span_is_among((ckl_span){start, start + letters}, "graph digraph strict");
}

static ckl_status put_edge(ckl_writer *writer, const char *start, uint32_t from, const char *link,
                           uint32_t bucket) {
    ckl_put(writer, start);
    ckl_put_number(writer, from);
    ckl_put(writer, link);
    ckl_put_number(writer, bucket);
    ckl_put(writer, ";");
    return ckl_end_line(writer);
}

static ckl_status write_dot(ckl_writer *writer) {
    const ckl_graph *graph = &writer->document->graph;
    const bool is_directed = writer->document->is_directed && ckl_graph_is_pairs(graph);
    const char *link = is_directed ? " -> " : " -- ";
    ckl_put(writer, is_directed ? "digraph {\n" : "graph {\n");
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++) {
        ckl_put(writer, "  ");
        ckl_put_number(writer, bucket);
        ckl_put(writer, " [label=\"");
        ckl_put_label(writer, bucket, ckl_escape_dot);
        ckl_put(writer, "\"];");
        CKL_TRY(ckl_end_line(writer));
    }
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        if (size == 2) {
            CKL_TRY(put_edge(writer, "  ", buckets[0], link, buckets[1]));
            continue;
        }
        ckl_text_printf(&writer->out, "  k%u [shape=point];", key);
        CKL_TRY(ckl_end_line(writer));
        for (uint32_t i = 0; i < size; i++)
            CKL_TRY(put_edge(writer, "  k", key, link, buckets[i]));
    }
    ckl_put(writer, "}\n");
    return CKL_OK;
}

const ckl_format ckl_format_dot = {
    .name = "dot",
    .title = "Graphviz DOT",
    .summary = "a plain graph for Graphviz",
    .extensions = "dot gv",
    .has_signature = has_signature,
    .write = write_dot,
};
