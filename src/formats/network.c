#include "formats/network.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "formats/matrix.h"
#include "formats/text/cell_number.h"

#include <inttypes.h>

ckl_namer ckl_namer_of(ckl_span attribute) {
    static const char *const names[CKL_NAMERS] = {"label", "name", "id"};
    ckl_namer namer = 0;
    while (namer < CKL_NAMERS && !ckl_span_is(attribute, names[namer]))
        namer++;
    return namer;
}

ckl_word ckl_word_start(ckl_network *network) {
    ckl_text_append(&network->words, "", !network->words.length);
    return network->words.length;
}

ckl_word ckl_word_end(ckl_network *network, ckl_word start, bool is_number) {
    ckl_text *words = &network->words;
    if (words->failed || words->length == start)
        return 0;
    const ckl_span text =
        ckl_span_trim((ckl_span){words->bytes + start, words->bytes + words->length});
    uint64_t value;
    const ckl_number_kind kind = is_number ? ckl_cell_decimal(text, &value) : CKL_NOT_A_NUMBER;
    if (ckl_is_whole(kind) || kind == CKL_NEGATIVE) {
        words->length = start;
        ckl_text_printf(words, "%s%" PRIu64, kind == CKL_NEGATIVE ? "-" : "", value);
    } else if (is_number && (text.at == text.end || ckl_span_is_among(text, "nan inf -inf"))) {
        words->length = start;
        return 0;
    }
    ckl_text_append(words, "", 1);
    return words->failed ? 0 : start;
}

ckl_word ckl_word_of(ckl_network *network, ckl_span text, bool is_number) {
    const ckl_word start = ckl_word_start(network);
    ckl_text_append(&network->words, text.at, ckl_span_length(text));
    return ckl_word_end(network, start, is_number);
}

ckl_status ckl_network_add(ckl_network *network, ckl_network_item item) {
    const ckl_reader *reader = network->reader;
    CKL_TRY(ckl_text_status(&network->words, reader->error));
    if (item.is_link && (!item.id || !item.other_id))
        return ckl_bad_line(reader->source, item.line, reader->error,
                            "an edge lacks its source or its target");
    if (network->count == CKL_MAX_KEYS)
        return ckl_fail(reader->error, CKL_LIMIT, "%.300s: the limit is %u nodes and edges",
                        reader->source->name, CKL_MAX_KEYS);
    if (!item.is_link && !item.id) {
        /* Nothing can lead to such a node, so it gets an id that no other has. */
        const ckl_word start = ckl_word_start(network);
        ckl_text_printf(&network->words, "\n\t%zu", network->count);
        item.id = ckl_word_end(network, start, false);
    } else if (!item.is_link && !item.names[CKL_BY_ID]) {
        item.names[CKL_BY_ID] = item.id;
    }
    CKL_TRY(ckl_reserve(&network->items, &network->capacity, network->count + 1, sizeof item,
                        reader->error));
    network->items[network->count++] = item;
    return ckl_text_status(&network->words, reader->error);
}

void ckl_network_release(ckl_network *network) {
    ckl_text_free(&network->words);
    free(network->items);
}

typedef struct {
    uint32_t item;   /* that lists it, or CKL_NONE */
    uint32_t number; /* among the buckets, or among the keys */
} node;

/* The nodes, and for each item the one or two that it names. */
typedef struct {
    const ckl_network *network;
    ckl_label_set ids;
    node *nodes;
    uint32_t *ends; /* two for each item */
    uint32_t keys;  /* among the nodes */
} resolution;

static const char *text_of(const resolution *found, ckl_word word) {
    return found->network->words.bytes + word;
}

static bool is_key(const resolution *found, uint32_t index) {
    const uint32_t item = found->nodes[index].item;
    return item != CKL_NONE && found->network->items[item].is_key;
}

static ckl_status refuse_id(const resolution *found, const ckl_network_item *item, ckl_word id,
                            const char *fault) {
    const ckl_reader *reader = found->network->reader;
    return ckl_bad_line(reader->source, item->line, reader->error, "the node '%s' %s",
                        ckl_span_show(ckl_span_of(text_of(found, id))).text, fault);
}

/* Nodes are numbered as they are first named, or as they are listed if they all must be. */
static ckl_status find_nodes(resolution *found) {
    const ckl_network *network = found->network;
    ckl_error *error = network->reader->error;
    const size_t count = network->count;
    uint64_t *named = ckl_alloc(3 * count, sizeof *named);
    size_t listed = 0;
    found->ends = ckl_alloc(3 * count, sizeof *found->ends);
    for (size_t i = 0; named && !network->links_declare && i < count; i++)
        if (!network->items[i].is_link)
            named[listed++] = network->items[i].id;
    for (size_t i = 0; named && i < count; i++) {
        const ckl_network_item *item = &network->items[i];
        named[listed + 2 * i] = item->id;
        named[listed + 2 * i + 1] = item->is_link ? item->other_id : item->id;
    }
    const ckl_label_list list = {named, listed + 2 * count, 1, network->words.bytes};
    const ckl_status status = named && found->ends
                                  ? ckl_compact(list, &found->ids, found->ends, error)
                                  : ckl_no_memory(error);
    free(named);
    CKL_TRY(status);
    memmove(found->ends, found->ends + listed, 2 * count * sizeof *found->ends);
    if (!(found->nodes = ckl_alloc(found->ids.count, sizeof *found->nodes)))
        return ckl_no_memory(error);
    memset(found->nodes, 0xff, found->ids.count * sizeof *found->nodes);
    return CKL_OK;
}

static ckl_status number_nodes(resolution *found) {
    const ckl_network *network = found->network;
    for (size_t i = 0; i < network->count; i++) {
        const ckl_network_item *item = &network->items[i];
        node *own = &found->nodes[found->ends[2 * i]];
        if (!item->is_link && own->item != CKL_NONE && !network->links_declare)
            return refuse_id(found, item, item->id, "is listed twice");
        if (!item->is_link)
            own->item = (uint32_t)i;
    }
    for (size_t end = 0; !network->links_declare && end < 2 * network->count; end++)
        if (found->nodes[found->ends[end]].item == CKL_NONE)
            return refuse_id(found, &network->items[end / 2], found->ids.labels[found->ends[end]],
                             "has an edge, but is not listed");
    for (uint32_t i = 0; i < found->ids.count; i++)
        found->nodes[i].number = is_key(found, i) ? found->keys++ : i - found->keys;
    return CKL_OK;
}

/* An undirected edge has no order of its own, so its lower end comes first. */
static ckl_status add_edges(const resolution *found) {
    const ckl_network *network = found->network;
    for (size_t i = 0; i < network->count; i++) {
        const uint32_t from = found->ends[2 * i], to = found->ends[2 * i + 1];
        const bool swaps = !network->is_directed && from > to;
        if (network->items[i].is_link)
            CKL_TRY(ckl_reader_add_edge(network->reader, 1 + (swaps ? to : from),
                                        1 + (swaps ? from : to), 0));
    }
    return CKL_OK;
}

/* A key's buckets come in the order of its links in the file. */
static ckl_status add_key_nodes(const resolution *found) {
    const ckl_network *network = found->network;
    ckl_reader *reader = network->reader;
    ckl_matrix incidences = {.rows = found->keys};
    ckl_status status = CKL_OK;
    for (size_t i = 0; i < network->count; i++) {
        const uint32_t one = found->ends[2 * i], other = found->ends[2 * i + 1];
        const bool leads = is_key(found, one);
        if (!network->items[i].is_link)
            continue;
        if (leads == is_key(found, other))
            CKL_CHECK(ckl_bad_line(
                reader->source, network->items[i].line, reader->error,
                "this edge does not join a key to a bucket, as " CKL_ROLE_ATTRIBUTE " has them"));
        const ckl_matrix_entry entry = {found->nodes[leads ? one : other].number,
                                        found->nodes[leads ? other : one].number, 0};
        CKL_CHECK(ckl_matrix_add(reader, &incidences, entry));
    }
    status = ckl_matrix_gather_rows(reader, &incidences);
done:
    free(incidences.entries);
    return status;
}

static ckl_status add_word(const resolution *found, ckl_word word, ckl_names *names) {
    const char *text = text_of(found, word);
    return ckl_names_add(names, text, strlen(text), found->network->reader->error);
}

static ckl_status list_node_names(const resolution *found, bool of_keys, ckl_namer namer,
                                  ckl_names *names) {
    for (uint32_t i = 0; i < found->ids.count; i++) {
        const uint32_t item = found->nodes[i].item;
        const ckl_word unlisted = namer == CKL_BY_ID ? found->ids.labels[i] : 0;
        if (is_key(found, i) == of_keys)
            CKL_TRY(add_word(found,
                             item == CKL_NONE ? unlisted : found->network->items[item].names[namer],
                             names));
    }
    return CKL_OK;
}

static ckl_status name_buckets(const resolution *found, ckl_namer namer) {
    ckl_reader *reader = found->network->reader;
    ckl_names names = {0};
    ckl_status status =
        reader->document->labels ? CKL_OK : list_node_names(found, false, namer, &names);
    if (status == CKL_OK)
        status = ckl_reader_name_buckets(reader, &names);
    ckl_names_release(&names);
    return status;
}

/* Names must differ to be of use. networkx, for one, gives most edges the id 0. */
static ckl_status name_keys(const resolution *found, ckl_namer namer) {
    const ckl_network *network = found->network;
    ckl_names *names = &network->reader->document->key_names;
    size_t different;
    if (names->count)
        return CKL_OK;
    if (network->has_roles)
        CKL_TRY(list_node_names(found, true, namer, names));
    for (size_t i = 0; !network->has_roles && i < network->count; i++)
        if (network->items[i].is_link)
            CKL_TRY(add_word(found, network->items[i].names[namer], names));
    CKL_TRY(ckl_count_names(names, &different, network->reader->error));
    if (different < names->count || (names->count == 1 && !ckl_name_at(names, 0)))
        ckl_names_release(names);
    return CKL_OK;
}

ckl_status ckl_network_import(ckl_network *network) {
    ckl_reader *reader = network->reader;
    resolution found = {.network = network};
    ckl_status status;
    CKL_CHECK(find_nodes(&found));
    CKL_CHECK(number_nodes(&found));
    ckl_reader_declare(reader, found.ids.count - found.keys);
    reader->document->first_label = 0;
    reader->document->is_directed = network->is_directed && !network->has_roles;
    CKL_CHECK(network->has_roles ? add_key_nodes(&found) : add_edges(&found));
    CKL_CHECK(name_buckets(&found, CKL_BY_LABEL));
    CKL_CHECK(name_buckets(&found, CKL_BY_ID));
    for (ckl_namer namer = 0; reader->options->keeps_key_names && namer < CKL_NAMERS; namer++)
        CKL_CHECK(name_keys(&found, namer));
    ckl_reader_say(reader, network->has_roles ? "a node for each key and each bucket"
                                              : "a key per edge and a bucket per node");
done:
    free(found.ids.labels);
    free(found.nodes);
    free(found.ends);
    return status;
}
