/* JSON in three shapes: a list of keys, each a list of its buckets; the "nodes" and "links" of
 * networkx and D3; and the "incidences" of the Hypergraph Interchange Format. */
#include "formats/format.h"

#include "formats/json_file.h"
#include "formats/network.h"

#include <stdlib.h>

/* A line such as [3, 7] is a row. */
static bool has_signature(ckl_lines lines) {
    if (!ckl_lines_next_content(&lines, ""))
        return false;
    const char *at = lines.line.at, next = at[1 + strspn(at + 1, " \t\n")];
    return *at == '{' ||
           (*at == '[' && (next == '[' || next == '{' || next == '(' || at + 1 == lines.line.end));
}

/* `side` keeps the ids of a hypergraph's keys apart from those of its buckets. */
static ckl_word word_of(ckl_network *network, const char *side, json_t *value) {
    if (!value || json_is_null(value))
        return 0;
    const ckl_word start = ckl_word_start(network);
    ckl_text_append(&network->words, side, strlen(side));
    ckl_json_spell(value, &network->words);
    return ckl_word_end(network, start, json_is_real(value));
}

static ckl_status refuse_item(const ckl_network *network, const char *list, size_t index,
                              const char *fault) {
    const ckl_reader *reader = network->reader;
    return ckl_bad_line(reader->source, 0, reader->error, "item %zu of \"%s\" %s", index + 1, list,
                        fault);
}

static ckl_status add_hif_node(ckl_network *network, json_t *id, bool is_key) {
    ckl_network_item item = {.id = word_of(network, is_key ? "k" : "b", id), .is_key = is_key};
    item.names[CKL_BY_ID] = item.id ? item.id + 1 : 0;
    return ckl_network_add(network, item);
}

static ckl_status read_hif(ckl_network *network, json_t *root) {
    static const char *const lists[] = {"nodes", "edges"}, *const fields[] = {"node", "edge"};
    size_t index;
    json_t *item;
    network->has_roles = network->links_declare = true;
    for (size_t side = 0; side < 2; side++)
        json_array_foreach(json_object_get(root, lists[side]), index, item) {
            if (!json_object_get(item, fields[side]))
                return refuse_item(network, lists[side], index,
                                   side ? "has no \"edge\"" : "has no \"node\"");
            CKL_TRY(add_hif_node(network, json_object_get(item, fields[side]), side));
        }
    json_array_foreach(json_object_get(root, "incidences"), index, item) {
        json_t *edge = json_object_get(item, "edge"), *node = json_object_get(item, "node");
        if (!edge || !node || json_is_null(edge) || json_is_null(node))
            return refuse_item(network, "incidences", index, "lacks its \"edge\" or its \"node\"");
        CKL_TRY(add_hif_node(network, edge, true));
        CKL_TRY(add_hif_node(network, node, false));
        const ckl_network_item *ends = network->items + network->count - 2;
        CKL_TRY(ckl_network_add(
            network,
            (ckl_network_item){.id = ends[0].id, .other_id = ends[1].id, .is_link = true}));
    }
    return CKL_OK;
}

static void take_names(ckl_network *network, json_t *object, ckl_network_item *item) {
    item->names[CKL_BY_NAME] = word_of(network, "", json_object_get(object, "name"));
    item->names[CKL_BY_ID] = word_of(network, "", json_object_get(object, "id"));
}

static json_t *end_of(json_t *link, size_t end) {
    return json_is_array(link) ? json_array_get(link, end)
                               : json_object_get(link, end ? "target" : "source");
}

/* D3, and networkx before 2.0, name a link's ends by their places in the list of nodes. That shows
 * when the ends are numbers and the nodes have other ids, or none. */
static bool links_by_place(json_t *nodes, json_t *links) {
    size_t index;
    json_t *item;
    json_array_foreach(nodes, index, item) {
        json_t *id = json_is_object(item) ? json_object_get(item, "id") : item;
        if (json_is_number(id) || (json_is_string(id) && ckl_is_digit(*json_string_value(id))))
            return false;
    }
    json_array_foreach(links, index, item) {
        if (!json_is_integer(end_of(item, 0)) || !json_is_integer(end_of(item, 1)))
            return false;
    }
    return json_array_size(nodes) > 0;
}

static ckl_status add_node(ckl_network *network, json_t *node, size_t index, bool by_place) {
    ckl_network_item item = {0};
    take_names(network, node, &item);
    if (!json_is_object(node))
        item.names[CKL_BY_ID] = word_of(network, "", node);
    if (!item.names[CKL_BY_ID])
        item.names[CKL_BY_ID] = item.names[CKL_BY_NAME];
    item.id = item.names[CKL_BY_ID];
    if (by_place) {
        const ckl_word start = ckl_word_start(network);
        ckl_text_printf(&network->words, "%zu", index);
        item.id = ckl_word_end(network, start, false);
    }
    return ckl_network_add(network, item);
}

static ckl_status read_node_link(ckl_network *network, json_t *root, const char *list) {
    json_t *nodes = json_object_get(root, "nodes"), *links = json_object_get(root, list), *item;
    const bool by_place = links_by_place(nodes, links);
    size_t index;
    network->is_directed = json_is_true(json_object_get(root, "directed"));
    network->links_declare = !json_array_size(nodes);
    json_array_foreach(nodes, index, item) CKL_TRY(add_node(network, item, index, by_place));
    json_array_foreach(links, index, item) {
        const bool is_longer =
            json_array_size(item) > 2 && !json_is_object(json_array_get(item, 2));
        if (!end_of(item, 0) || !end_of(item, 1) || is_longer)
            return refuse_item(network, list, index,
                               "is neither a \"source\" and a \"target\" nor a pair");
        ckl_network_item link = {.is_link = true};
        link.id = word_of(network, "", end_of(item, 0));
        link.other_id = word_of(network, "", end_of(item, 1));
        take_names(network, item, &link);
        CKL_TRY(ckl_network_add(network, link));
    }
    return CKL_OK;
}

static ckl_status read_network(ckl_reader *reader, json_t *root, const char *list) {
    const bool is_hif = strcmp(list, "incidences") == 0;
    ckl_network network = {.reader = reader};
    ckl_status status;
    CKL_CHECK(ckl_reader_refuse_sheet_options(reader, is_hif ? "HIF" : "a node-link graph"));
    CKL_CHECK(is_hif ? read_hif(&network, root) : read_node_link(&network, root, list));
    ckl_reader_say(reader, is_hif ? "HIF, with " : "a node-link graph, with ");
    CKL_CHECK(ckl_network_import(&network));
    reader->document->is_structure = true;
    reader->document->size_is_known = is_hif || !network.links_declare;
done:
    ckl_network_release(&network);
    return status;
}

/* The items of a list have no lines of their own. */
static ckl_status read_list(ckl_reader *reader, json_t *root) {
    const ckl_source *source = reader->source;
    ckl_document *document = reader->document;
    ckl_source sheet;
    ckl_status status = ckl_json_to_sheet(source, root, &sheet, reader->error);
    reader->source = &sheet;
    if (status == CKL_OK)
        status = ckl_format_rows.read(reader);
    reader->source = source;
    free(document->lines);
    document->lines = NULL;
    document->line_capacity = 0;
    ckl_source_release(&sheet);
    return status;
}

static ckl_status read_json(ckl_reader *reader) {
    static const char *const lists[] = {"incidences", "links", "edges"};
    json_t *root;
    bool is_one_value;
    CKL_TRY(ckl_json_parse(reader->source, &root, &is_one_value, reader->error));
    size_t i = 0;
    while (i < CKL_COUNT(lists) && !json_is_array(json_object_get(root, lists[i])))
        i++;
    const ckl_status status =
        i < CKL_COUNT(lists) ? read_network(reader, root, lists[i]) : read_list(reader, root);
    json_decref(root);
    return status;
}

const ckl_format ckl_format_json = {
    .name = "json",
    .title = "JSON",
    .summary = "a list of lists, a node-link graph or a HIF hypergraph",
    .extensions = "json jsonl",
    .has_signature = has_signature,
    .read = read_json,
    .is_sheet = true,
};
