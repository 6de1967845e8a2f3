/* GML, which igraph reads. */
#include "formats/format.h"

#include "formats/igraph_reader.h"

/* "graph [", perhaps after a few lines such as Creator and Version. */
static bool has_signature(ckl_lines lines) {
    for (int tries = 0; tries < 8 && ckl_lines_next_content(&lines, "#"); tries++) {
        const char *at = lines.line.at;
        if (strncmp(at, "graph", 5) == 0 && at[5 + strspn(at + 5, " \t\n")] == '[')
            return true;
        if (!ckl_is_letter(*at))
            break;
    }
    return false;
}

static ckl_status read_gml(ckl_reader *reader) {
    return ckl_read_with_igraph(reader, reader->lines.rest, igraph_read_graph_gml);
}

const ckl_format ckl_format_gml = {
    .name = "gml",
    .title = "GML",
    .summary = "a graph, with a key an edge",
    .extensions = "gml",
    .has_signature = has_signature,
    .read = read_gml,
};
