#include "formats/igraph_reader.h"

#include "base/memory.h"
#include "formats/compact.h"

#include <math.h>

/* igraph's parsers build a tree of the whole file. */
enum { BYTES_PER_BYTE = 20 };

typedef struct {
    ckl_reader *reader;
    const igraph_t *graph;
    uint32_t nodes, keys; /* `keys` counts the nodes that are keys */
    uint32_t *place;      /* each node's number among the buckets, or among the keys */
    bool has_roles;
} import;

/* The type of an attribute of nodes or of edges. It is unspecified if there is none of that name.
 */
static ckl_status find_type(const import *in, bool of_nodes, const char *name,
                            igraph_attribute_type_t *type) {
    igraph_strvector_t names;
    igraph_vector_int_t types;
    *type = IGRAPH_ATTRIBUTE_UNSPECIFIED;
    CKL_TRY(ckl_igraph_status(igraph_strvector_init(&names, 0), in->reader->error));
    igraph_error_t result = igraph_vector_int_init(&types, 0);
    if (result == IGRAPH_SUCCESS) {
        result = of_nodes
                     ? igraph_cattribute_list(in->graph, NULL, NULL, &names, &types, NULL, NULL)
                     : igraph_cattribute_list(in->graph, NULL, NULL, NULL, NULL, &names, &types);
        for (igraph_integer_t i = 0; !result && i < igraph_strvector_size(&names); i++)
            if (strcmp(igraph_strvector_get(&names, i), name) == 0)
                *type = (igraph_attribute_type_t)VECTOR(types)[i];
        igraph_vector_int_destroy(&types);
    }
    igraph_strvector_destroy(&names);
    return ckl_igraph_status(result, in->reader->error);
}

static bool is_key(const import *in, igraph_integer_t node) {
    return in->has_roles && strcmp(VAS(in->graph, CKL_ROLE_ATTRIBUTE, node), "key") == 0;
}

/* Gives each bucket the attribute's text as a name, if they all have one and no two the same. */
static ckl_status name_buckets(const import *in, const char *attribute) {
    ckl_document *document = in->reader->document;
    igraph_attribute_type_t type;
    CKL_TRY(find_type(in, true, attribute, &type));
    if (type != IGRAPH_ATTRIBUTE_STRING && type != IGRAPH_ATTRIBUTE_NUMERIC)
        return CKL_OK;
    ckl_status status;
    const uint32_t buckets = document->graph.buckets;
    ckl_text names = {0};
    ckl_label_set set = {0};
    uint64_t *starts = ckl_alloc(buckets, sizeof *starts);
    uint32_t *places = ckl_alloc(buckets, sizeof *places);
    if (!starts || !places)
        CKL_CHECK(ckl_no_memory(in->reader->error));
    bool all_named = true;
    for (uint32_t node = 0; node < in->nodes; node++) {
        if (is_key(in, node))
            continue;
        starts[in->place[node]] = names.length;
        if (type == IGRAPH_ATTRIBUTE_STRING)
            ckl_text_printf(&names, "%s", VAS(in->graph, attribute, node));
        else if (isfinite(VAN(in->graph, attribute, node)))
            ckl_text_printf(&names, "%.17g", VAN(in->graph, attribute, node));
        all_named &= names.length > starts[in->place[node]];
        ckl_text_append(&names, "", 1);
    }
    CKL_CHECK(ckl_text_status(&names, in->reader->error));
    CKL_CHECK(ckl_compact((ckl_label_list){starts, buckets, 1, names.bytes}, &set, places,
                          in->reader->error));
    if (all_named && set.count == buckets) {
        document->labels = set.labels;
        document->names = names.bytes;
        set.labels = NULL;
        names.bytes = NULL;
    }
done:
    free(starts);
    free(places);
    free(set.labels);
    ckl_text_free(&names);
    return status;
}

/* Gives the keys the attribute's texts as names, if no two are the same. networkx, for one, gives
 * most edges the id 0. */
static ckl_status name_keys(const import *in, const char *attribute) {
    ckl_names *names = &in->reader->document->key_names;
    ckl_error *error = in->reader->error;
    igraph_attribute_type_t type;
    CKL_TRY(find_type(in, in->has_roles, attribute, &type));
    if (type != IGRAPH_ATTRIBUTE_STRING || names->count)
        return CKL_OK;
    for (igraph_integer_t i = 0; i < (in->has_roles ? in->nodes : igraph_ecount(in->graph)); i++) {
        const char *name =
            in->has_roles ? VAS(in->graph, attribute, i) : EAS(in->graph, attribute, i);
        if (!in->has_roles || is_key(in, i))
            CKL_TRY(ckl_names_add(names, name, strlen(name), error));
    }
    ckl_label_set set = {0};
    uint32_t *places = ckl_alloc(names->count, sizeof *places);
    const ckl_status status =
        places ? ckl_compact((ckl_label_list){names->starts, names->count, 1, names->text.bytes},
                             &set, places, error)
               : ckl_no_memory(error);
    if (set.count != names->count)
        ckl_names_release(names);
    free(places);
    free(set.labels);
    return status;
}

/* Names that are all plain numbers are numbers, as they are in rows. */
static void prefer_numbers(ckl_document *document) {
    uint64_t number;
    if (!document->names)
        return;
    for (uint32_t bucket = 0; bucket < document->graph.buckets; bucket++) {
        const char *name = document->names + document->labels[bucket];
        if (!ckl_span_count(ckl_span_of(name), &number) || (name[0] == '0' && name[1]))
            return;
    }
    for (uint32_t bucket = 0; bucket < document->graph.buckets; bucket++)
        ckl_span_count(ckl_span_of(document->names + document->labels[bucket]),
                       &document->labels[bucket]);
    free(document->names);
    document->names = NULL;
}

static ckl_status add_edges(const import *in) {
    for (igraph_integer_t edge = 0; edge < igraph_ecount(in->graph); edge++) {
        igraph_integer_t from = IGRAPH_FROM(in->graph, edge), to = IGRAPH_TO(in->graph, edge);
        const bool swaps = !igraph_is_directed(in->graph) && from > to; /* no order is kept */
        CKL_TRY(ckl_reader_add_bucket(in->reader, (uint32_t)(swaps ? to : from)));
        CKL_TRY(ckl_reader_add_bucket(in->reader, (uint32_t)(swaps ? from : to)));
        CKL_TRY(ckl_reader_end_key(in->reader, 0));
    }
    return CKL_OK;
}

/* A key's buckets come in the order of its edges in the file. */
static ckl_status add_key_node(const import *in, uint32_t node, igraph_vector_int_t *edges) {
    ckl_reader *reader = in->reader;
#if IGRAPH_VERSION_MAJOR >= 1
    const igraph_error_t result = igraph_incident(in->graph, edges, node, IGRAPH_ALL, IGRAPH_LOOPS);
#else
    const igraph_error_t result = igraph_incident(in->graph, edges, node, IGRAPH_ALL);
#endif
    CKL_TRY(ckl_igraph_status(result, reader->error));
    igraph_vector_int_sort(edges);
    for (igraph_integer_t i = 0; i < igraph_vector_int_size(edges); i++)
        CKL_TRY(ckl_reader_add_bucket(reader,
                                      in->place[IGRAPH_OTHER(in->graph, VECTOR(*edges)[i], node)]));
    return ckl_reader_end_key(reader, 0);
}

static ckl_status add_key_nodes(const import *in) {
    for (igraph_integer_t edge = 0; edge < igraph_ecount(in->graph); edge++)
        if (is_key(in, IGRAPH_FROM(in->graph, edge)) == is_key(in, IGRAPH_TO(in->graph, edge)))
            return ckl_bad_line(in->reader->source, 0, in->reader->error,
                                "edge %lld does not join a key to a bucket, as " CKL_ROLE_ATTRIBUTE
                                " has them",
                                (long long)edge);
    igraph_vector_int_t edges;
    CKL_TRY(ckl_igraph_status(igraph_vector_int_init(&edges, 0), in->reader->error));
    ckl_status status = CKL_OK;
    for (uint32_t node = 0; node < in->nodes && status == CKL_OK; node++)
        if (is_key(in, node))
            status = add_key_node(in, node, &edges);
    igraph_vector_int_destroy(&edges);
    return status;
}

static ckl_status import_graph(ckl_reader *reader, const igraph_t *graph) {
    ckl_document *document = reader->document;
    if (igraph_vcount(graph) > CKL_MAX_BUCKETS)
        return ckl_fail(reader->error, CKL_LIMIT, "%.300s: the limit is %u nodes",
                        reader->source->name, CKL_MAX_BUCKETS);
    ckl_status status;
import in = {.reader = reader, .graph = graph, .nodes =(uint32_t) igraph_vcount(graph) };
    igraph_attribute_type_t role_type;
    CKL_TRY(find_type(&in, true, CKL_ROLE_ATTRIBUTE, &role_type));
    in.has_roles = role_type == IGRAPH_ATTRIBUTE_STRING;
    in.place = ckl_alloc(in.nodes, sizeof *in.place);
    if (!in.place)
        return ckl_no_memory(reader->error);
    for (uint32_t node = 0; node < in.nodes; node++)
        in.place[node] = is_key(&in, node) ? in.keys++ : node - in.keys;
    ckl_reader_declare(reader, in.nodes - in.keys);
    document->first_label = 0;
    document->is_directed = igraph_is_directed(graph) && !in.has_roles;
    CKL_CHECK(in.has_roles ? add_key_nodes(&in) : add_edges(&in));
    CKL_CHECK(name_buckets(&in, "label"));
    if (!document->names)
        CKL_CHECK(name_buckets(&in, "id"));
    prefer_numbers(document);
    static const char *const namers[] = {"label", "name", "id"};
    for (size_t i = 0; reader->options->keeps_key_names && i < CKL_COUNT(namers); i++)
        CKL_CHECK(name_keys(&in, namers[i]));
    ckl_reader_say(reader, in.has_roles ? "a node for each key and each bucket"
                                        : "a key an edge and a bucket a node");
done:
    free(in.place);
    return status;
}

ckl_status ckl_read_with_igraph(ckl_reader *reader, ckl_span text, ckl_igraph_parser *parse) {
    const ckl_source *source = reader->source;
    if (!ckl_lines_next_content(&reader->lines, "") || text.at == text.end)
        return ckl_bad_line(source, 0, reader->error, "the file is empty");
    CKL_TRY(ckl_memory_check((double)ckl_span_length(text) * BYTES_PER_BYTE, source->name,
                             reader->error));
    FILE *stream = fmemopen((void *)text.at, ckl_span_length(text), "r");
    if (!stream)
        return ckl_no_memory(reader->error);
    ckl_igraph_visit visit;
    igraph_t graph;
    ckl_igraph_enter(&visit, true);
    ckl_status status = ckl_igraph_status(parse(&graph, stream), reader->error);
    if (status == CKL_OK) {
        status = import_graph(reader, &graph);
        igraph_destroy(&graph);
    } else if (status != CKL_NO_MEMORY) {
        ckl_error_prefix(reader->error, "%s", source->name);
        status = CKL_BAD_DATA;
    }
    ckl_igraph_leave(&visit);
    fclose(stream);
    return status;
}
