/* GraphML. igraph reads it. Writing needs no graph of igraph's, and so no more memory. */
#include "formats/format.h"

#include "formats/escape.h"
#include "formats/igraph_reader.h"

static bool has_signature(ckl_lines lines) {
    return ckl_lines_next_content(&lines, "") && *lines.line.at == '<' &&
           strstr(lines.line.at, "<graphml");
}

static igraph_error_t parse(igraph_t *graph, FILE *stream) {
    return igraph_read_graph_graphml(graph, stream, 0);
}

/* The next start of this tag outside comments and CDATA, or NULL. */
static const char *find_tag(const char *at, const char *name) {
    const size_t length = strlen(name);
    while (at && (at = strchr(at, '<'))) {
        at++;
        if (strncmp(at, name, length) == 0 && strchr(" \t\n/>", at[length]))
            return at;
        if (strncmp(at, "!--", 3) == 0)
            at = strstr(at, "-->");
        else if (strncmp(at, "![CDATA[", 8) == 0)
            at = strstr(at, "]]>");
    }
    return NULL;
}

/* igraph passes over hyperedges and all graphs but the first, and names no line for a cut. */
static ckl_status check_tags(ckl_reader *reader, const char *text) {
    const char *hyperedge = find_tag(text, "hyperedge");
    const char *second = find_tag(find_tag(text, "graph"), "graph");
    if (hyperedge || second)
        return ckl_bad_line(
            reader->source, ckl_line_at(text, hyperedge ? hyperedge : second), reader->error, "%s",
            hyperedge ? "hyperedge elements are not read: give such keys as rows or hMETIS"
                      : "a second or nested graph is not read: keep one graph in the file");
    if (find_tag(text, "graphml") && !find_tag(text, "/graphml"))
        return ckl_bad_line(reader->source, ckl_line_at(text, reader->lines.rest.end - 1),
                            reader->error, "the file is cut short: </graphml> is missing");
    return CKL_OK;
}

/* The text is UTF-8 by now, so its declaration, which may say otherwise, is left out. */
static ckl_status read_graphml(ckl_reader *reader) {
    ckl_span text = reader->lines.rest;
    CKL_TRY(check_tags(reader, text.at));
    text.at += strspn(text.at, " \t\n");
    const char *end = ckl_span_starts(text, "<?xml ") ? strstr(text.at, "?>") : NULL;
    text.at = end ? end + 2 : text.at;
    return ckl_read_with_igraph(reader, text, parse);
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
    .read = read_graphml,
    .write = write_graphml,
};
