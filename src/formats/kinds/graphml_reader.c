/* libxml2 parses the text, and calls back for each element.
 *
 * igraph 0.10 rests on it too, but refuses groups, prefixes and a key without `for`, rounds numbers
 * to doubles, leaves &amp; in ids encoded, and keeps every attribute for every node. */
#include "formats/kinds/graphml_reader.h"

#include "formats/network.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <pthread.h>

enum { CHUNK = 1 << 20, DEEPEST = 256, ROLE = CKL_NAMERS, USES };

typedef enum { OTHER, ROOT, KEY, DEFAULT, GRAPH, NODE, EDGE, DATA } element;

/* A <key> whose values are kept: a namer, or the role. */
typedef struct {
    ckl_word id, usual;
    bool is_number;
} attribute;

typedef struct {
    element kind;
    size_t item; /* of a node or an edge */
} level;

typedef struct {
    ckl_network network;
    xmlParserCtxtPtr parser;
    ckl_status status;
    const xmlChar *space;          /* the root's namespace */
    attribute attributes[2][USES]; /* of nodes, and of edges */
    level levels[DEEPEST];
    size_t depth;
    bool has_graph, is_whole;
    /* The open <key> or <data>: what it is for, and where its text starts if that is kept. */
    unsigned use;
    bool is_for[2];
    ckl_word text;
} graphml;

/* libxml2 gives five pointers for each of an element's attributes. */
typedef struct {
    const xmlChar *name, *prefix, *space, *value, *end;
} xml_attribute;

typedef struct {
    const xml_attribute *list;
    int count;
} xml_attributes;

static bool is(const xmlChar *name, const char *text) {
    return strcmp((const char *)name, text) == 0;
}

static ckl_span value_of(xml_attributes given, const char *name) {
    for (int i = 0; i < given.count; i++)
        if (is(given.list[i].name, name))
            return (ckl_span){(const char *)given.list[i].value, (const char *)given.list[i].end};
    return ckl_span_of("");
}

/* The parser's first line is that of the reader's next. */
static uint32_t line_of(const graphml *file) {
    return file->network.reader->lines.number + (uint32_t)xmlSAX2GetLineNumber(file->parser);
}

static ckl_status refuse(const graphml *file, const char *fault) {
    const ckl_reader *reader = file->network.reader;
    return ckl_bad_line(reader->source, line_of(file), reader->error, "%s", fault);
}

/* A key without `for` is for everything. Without `attr.name`, its id is its name. */
static void start_key(graphml *file, xml_attributes given) {
    const ckl_span id = value_of(given, "id"), domain = value_of(given, "for"),
                   type = value_of(given, "attr.type");
    ckl_span name = value_of(given, "attr.name");
    name = name.at < name.end ? name : id;
    const bool is_for_all = domain.at == domain.end || ckl_span_is(domain, "all");
    const ckl_namer namer = ckl_namer_of(name);
    file->use = namer < CKL_NAMERS ? namer : ckl_span_is(name, CKL_ROLE_ATTRIBUTE) ? ROLE : USES;
    if (file->use == USES || ckl_span_is(type, "boolean")) {
        file->use = USES;
        return;
    }
    const attribute found = {ckl_word_of(&file->network, id, false), 0,
                             ckl_span_is_among(type, "int long float double")};
    file->is_for[0] = is_for_all || ckl_span_is(domain, "node");
    file->is_for[1] = is_for_all || ckl_span_is(domain, "edge");
    for (size_t side = 0; side < 2; side++)
        if (file->is_for[side])
            file->attributes[side][file->use] = found;
    file->network.has_roles |= file->use == ROLE && file->is_for[0];
}

static void set_value(graphml *file, ckl_network_item *item, unsigned use, ckl_word value) {
    if (use == ROLE)
        item->is_key =
            value && !item->is_link && strcmp(file->network.words.bytes + value, "key") == 0;
    else if (value || use != CKL_BY_ID)
        item->names[use] = value;
}

static ckl_status start_item(graphml *file, bool is_link, xml_attributes given) {
    ckl_network *network = &file->network;
    ckl_network_item item = {.line = line_of(file), .is_link = is_link};
    item.id = ckl_word_of(network, value_of(given, is_link ? "source" : "id"), false);
    if (is_link) {
        item.other_id = ckl_word_of(network, value_of(given, "target"), false);
        item.names[CKL_BY_ID] = ckl_word_of(network, value_of(given, "id"), false);
    }
    for (unsigned use = 0; use < USES; use++)
        set_value(file, &item, use, file->attributes[is_link][use].usual);
    file->levels[file->depth].item = network->count;
    return ckl_network_add(network, item);
}

static void start_data(graphml *file, bool of_link, xml_attributes given) {
    const ckl_span key = value_of(given, "key");
    for (file->use = 0; file->use < USES; file->use++) {
        const ckl_word id = file->attributes[of_link][file->use].id;
        if (id && ckl_span_is(key, file->network.words.bytes + id))
            break;
    }
    file->text = file->use < USES ? ckl_word_start(&file->network) : 0;
}

static ckl_status start_graph(graphml *file, xml_attributes given) {
    if (file->has_graph)
        return refuse(file, "the file holds two graphs, and a second is not read: keep one");
    file->has_graph = true;
    file->network.is_directed = ckl_span_is(value_of(given, "edgedefault"), "directed");
    return CKL_OK;
}

static element kind_of(const xmlChar *name, element parent) {
    const bool is_in_item = parent == NODE || parent == EDGE;
    if (is(name, "graph") && (parent == ROOT || is_in_item))
        return GRAPH;
    if (parent == GRAPH)
        return is(name, "node") ? NODE : is(name, "edge") ? EDGE : OTHER;
    if (is_in_item)
        return is(name, "data") ? DATA : OTHER;
    return parent == ROOT && is(name, "key")      ? KEY
           : parent == KEY && is(name, "default") ? DEFAULT
                                                  : OTHER;
}

static ckl_status start_element(graphml *file, const xmlChar *name, const xmlChar *space,
                                xml_attributes given) {
    if (file->depth == DEEPEST)
        return refuse(file, "the elements are nested deeper than the limit of 256");
    level *own = &file->levels[file->depth];
    if (file->depth == 0) {
        own->kind = ROOT;
        file->space = space;
        return is(name, "graphml") ? CKL_OK : refuse(file, "the first element should be graphml");
    }
    const element parent = own[-1].kind;
    own->kind = !space || xmlStrEqual(space, file->space) ? kind_of(name, parent) : OTHER;
    if (parent == GRAPH && is(name, "hyperedge"))
        return refuse(file, "hyperedge elements are not read: give such keys as rows or hMETIS");
    if (own->kind == NODE || own->kind == EDGE)
        return start_item(file, own->kind == EDGE, given);
    if (own->kind == GRAPH && parent == ROOT)
        return start_graph(file, given);
    if (own->kind == KEY)
        start_key(file, given);
    else if (own->kind == DATA)
        start_data(file, parent == EDGE, given);
    else if (own->kind == DEFAULT)
        file->text = file->use < USES ? ckl_word_start(&file->network) : 0;
    return CKL_OK;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *space, int space_count, const xmlChar **spaces, int count,
                     int defaulted, const xmlChar **attributes) {
    (void)prefix, (void)space_count, (void)spaces, (void)defaulted;
    graphml *file = context;
    if (file->status != CKL_OK)
        return;
    file->status = start_element(file, name, space,
                                 (xml_attributes){(const xml_attribute *)attributes, count});
    file->depth++;
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix,
                   const xmlChar *space) {
    (void)name, (void)prefix, (void)space;
    graphml *file = context;
    if (file->status != CKL_OK)
        return;
    const level *own = &file->levels[--file->depth];
    file->is_whole = file->depth == 0;
    if (!file->text || (own->kind != DATA && own->kind != DEFAULT))
        return;
    const bool of_link = own->kind == DATA ? own[-1].kind == EDGE : !file->is_for[0];
    const ckl_word value =
        ckl_word_end(&file->network, file->text, file->attributes[of_link][file->use].is_number);
    file->text = 0;
    if (own->kind == DATA)
        set_value(file, &file->network.items[own[-1].item], file->use, value);
    for (size_t side = 0; own->kind == DEFAULT && side < 2; side++)
        if (file->is_for[side])
            file->attributes[side][file->use].usual = value;
}

static void on_text(void *context, const xmlChar *text, int length) {
    graphml *file = context;
    if (file->status == CKL_OK && file->text && file->levels[file->depth - 1].kind != OTHER)
        ckl_text_append(&file->network.words, (const char *)text, (size_t)length);
}

/* The parser keeps its last error, so there is nothing to do but to stay silent. */
static void on_error(void *context, const char *format, ...) {
    (void)context, (void)format;
}

static ckl_status tell_fault(const graphml *file) {
    const ckl_reader *reader = file->network.reader;
    const xmlError *fault = xmlCtxtGetLastError(file->parser);
    if (!fault || !fault->message || fault->code == XML_ERR_NO_MEMORY)
        return ckl_no_memory(reader->error);
    const ckl_text *text = &reader->source->text;
    if (!file->is_whole &&
        !strstr(text->bytes + text->length - CKL_MIN(text->length, 256), "graphml>"))
        return ckl_bad_line(reader->source,
                            ckl_line_at(text->bytes, text->bytes + text->length) - 1, reader->error,
                            "the file is cut short: </graphml> is missing");
    return ckl_bad_line(reader->source, reader->lines.number + (uint32_t)fault->line, reader->error,
                        "this is not well-formed XML: %.*s",
                        (int)CKL_MIN(strcspn(fault->message, "\r\n"), 120), fault->message);
}

/* The text is UTF-8 by now, so its declaration, which may say otherwise, is left out. */
static ckl_span drop_declaration(ckl_lines *lines) {
    ckl_span text = lines->rest;
    text.at += strspn(text.at, " \t\n");
    const char *end = ckl_span_starts(text, "<?xml ") ? strstr(text.at, "?>") : NULL;
    text.at = end ? end + 2 : text.at;
    lines->number += ckl_line_at(lines->rest.at, text.at) - 1;
    return text;
}

static ckl_status parse(graphml *file) {
    ckl_reader *reader = file->network.reader;
    ckl_span text = drop_declaration(&reader->lines);
    /* Without entities of the file's own, decoding them can neither swell it nor fetch another. */
    const char *entity = strstr(text.at, "<!DOCTYPE") ? strstr(text.at, "<!ENTITY") : NULL;
    if (entity)
        return ckl_bad_line(reader->source, ckl_line_at(reader->source->text.bytes, entity),
                            reader->error,
                            "entities that a file declares are not read: spell them out");
    if (text.at[strspn(text.at, " \t\n")] != '<')
        return ckl_bad_line(reader->source, 0, reader->error, "it does not start with an element");
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startElementNs = on_start,
                             .endElementNs = on_end,
                             .characters = on_text,
                             .cdataBlock = on_text,
                             .error = on_error,
                             .warning = on_error};
    if (!(file->parser = xmlCreatePushParserCtxt(&handler, file, NULL, 0, NULL)))
        return ckl_no_memory(reader->error);
    xmlCtxtUseOptions(file->parser, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
    for (size_t length; text.at < text.end && file->status == CKL_OK; text.at += length) {
        length = CKL_MIN(ckl_span_length(text), CHUNK);
        const bool has_failed =
            xmlParseChunk(file->parser, text.at, (int)length, text.at + length == text.end) &&
            !file->parser->wellFormed;
        if (has_failed && file->status == CKL_OK)
            return tell_fault(file);
    }
    CKL_TRY(file->status);
    if (!file->is_whole)
        return tell_fault(file);
    CKL_TRY(ckl_text_status(&file->network.words, reader->error));
    return file->has_graph ? CKL_OK : refuse(file, "there is no graph element");
}

ckl_status ckl_read_graphml(ckl_reader *reader) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, xmlInitParser);
    graphml file = {.network = {.reader = reader, .links_declare = true}};
    ckl_status status = parse(&file);
    if (file.parser) {
        xmlFreeDoc(file.parser->myDoc); /* which a DOCTYPE can make */
        xmlFreeParserCtxt(file.parser);
    }
    if (status == CKL_OK)
        status = ckl_network_import(&file.network);
    ckl_network_release(&file.network);
    return status;
}
