/* GraphML: its signature and its writer. graphml_reader.c reads it. */
#include "formats/format.h"

#include "formats/escape.h"
#include "formats/kinds/graphml_reader.h"
#include "formats/network.h"

static bool has_signature(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") && *lines.line.at == '<' &&
           (strstr(lines.line.at, "<graphml") || strstr(lines.line.at, ":graphml "));
}

static ckl_status put_node(ckl_writer *writer, uint32_t bucket) {
    const ckl_document *document = writer->document;
    ckl_put(writer, "    <node id=\"b");
    ckl_put_number(writer, bucket);
    ckl_put(writer, "\"><data key=\"label\">");
    ckl_put_label(writer, bucket, ckl_escape_xml);
    if (document->tables) {
        ckl_put(writer, "</data><data key=\"table\">");
        ckl_put_number(writer, 1 + ckl_document_table(document, bucket));
    }
    ckl_put(writer, "</data></node>");
    return ckl_end_line(writer);
}

static ckl_status put_edge(ckl_writer *writer, const char *kind, uint32_t from, uint32_t bucket) {
    ckl_put(writer, "    <edge source=\"");
    ckl_put(writer, kind);
    ckl_put_number(writer, from);
    ckl_put(writer, "\" target=\"b");
    ckl_put_number(writer, bucket);
    ckl_put(writer, "\"/>");
    return ckl_end_line(writer);
}

static void put_head(ckl_writer *writer, bool is_pairs) {
    ckl_put(writer,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n"
            "  <key id=\"label\" for=\"node\" attr.name=\"label\" attr.type=\"string\"/>\n");
    if (writer->document->tables)
        ckl_put(writer,
                "  <key id=\"table\" for=\"node\" attr.name=\"table\" attr.type=\"int\"/>\n");
    if (!is_pairs)
        ckl_put(writer, "  <key id=\"role\" for=\"node\" attr.name=\"" CKL_ROLE_ATTRIBUTE
                        "\" attr.type=\"string\"><default>bucket</default></key>\n");
    ckl_text_printf(&writer->out, "  <graph edgedefault=\"%s\">\n",
                    is_pairs && writer->document->is_directed ? "directed" : "undirected");
}

static ckl_status write_graphml(ckl_writer *writer) {
    const ckl_graph *graph = &writer->document->graph;
    const bool is_pairs = ckl_graph_is_pairs(graph);
    put_head(writer, is_pairs);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        CKL_TRY(put_node(writer, bucket));
    for (uint32_t key = 0; !is_pairs && key < graph->keys; key++) {
        ckl_text_printf(&writer->out, "    <node id=\"k%u\"><data key=\"role\">key</data></node>",
                        key);
        CKL_TRY(ckl_end_line(writer));
    }
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key);
        for (uint32_t i = is_pairs; i < ckl_key_size(graph, key); i++)
            CKL_TRY(
                put_edge(writer, is_pairs ? "b" : "k", is_pairs ? buckets[0] : key, buckets[i]));
    }
    ckl_put(writer, "  </graph>\n</graphml>\n");
    return CKL_OK;
}

const ckl_format ckl_format_graphml = {
    .name = "graphml",
    .title = "GraphML",
    .summary = "a graph for igraph, NetworkX or Gephi",
    .extensions = "graphml",
    .has_signature = has_signature,
    .read = ckl_read_graphml,
    .write = write_graphml,
};
