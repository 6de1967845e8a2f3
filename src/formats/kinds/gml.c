/* GML: pairs of a key and a value, which is a number, a quoted string or a list of pairs in
 * brackets. Gephi's ids may be any words.
 *
 * igraph 0.10 refuses those ids, rounds numbers to doubles, passes over a second graph, and keeps
 * every attribute name for every node. */
#include "formats/format.h"

#include "formats/network.h"
#include "formats/text/entities.h"

typedef enum { END_OF_TEXT, OPEN, CLOSE, WORD, STRING } token_kind;

typedef struct {
    token_kind kind;
    ckl_span text;
} token;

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

static bool is_no_break_space(const char *at) {
    return at[0] == "\u00A0"[0] && at[1] == "\u00A0"[1];
}

static void pass_blanks_and_comments(ckl_lines *lines) {
    ckl_span *rest = &lines->rest;
    for (; rest->at < rest->end; rest->at++) {
        if (*rest->at == '#')
            rest->at = strchr(rest->at, '\n');
        if (is_no_break_space(rest->at))
            rest->at++;
        else if (*rest->at != '\n' && !ckl_is_blank(*rest->at))
            return;
        lines->number += *rest->at == '\n' && rest->at + 1 < rest->end;
    }
}

/* The quote that ends a string. Some programs write \" inside one, but a path may end in \. */
static const char *closing_quote(const char *at) {
    while ((at = strchr(at + 1, '"')) && at[-1] == '\\' && !strchr(" \t\n]", at[1]))
        continue;
    return at;
}

static ckl_status next_token(ckl_reader *reader, token *next) {
    pass_blanks_and_comments(&reader->lines);
    ckl_span *rest = &reader->lines.rest;
    const char *start = rest->at;
    if (start == rest->end) {
        *next = (token){END_OF_TEXT, *rest};
    } else if (*start == '[' || *start == ']') {
        *next = (token){*start == '[' ? OPEN : CLOSE, {start, ++rest->at}};
    } else if (*start == '"') {
        const char *close = closing_quote(start);
        if (!close)
            return ckl_refuse(reader, "the file is cut short: a quote is not closed");
        reader->lines.number += ckl_line_at(start, close) - 1;
        rest->at = close + 1;
        *next = (token){STRING, {start + 1, close}};
    } else {
        while (!strchr(" \t\f\v\n[]\"", *rest->at) && !is_no_break_space(rest->at))
            rest->at++;
        *next = (token){WORD, {start, rest->at}};
    }
    return CKL_OK;
}

/* The next pair of the present list. At its end, the key's kind is `end`. */
static ckl_status next_pair(ckl_reader *reader, token_kind end, token *key, token *value) {
    CKL_TRY(next_token(reader, key));
    if (key->kind == end)
        return CKL_OK;
    if (key->kind == WORD && !ckl_is_digit(*key->text.at))
        CKL_TRY(next_token(reader, value));
    else if (key->kind != END_OF_TEXT)
        return ckl_refuse(reader, "'%s' stands where a key should", ckl_span_show(key->text).text);
    if (key->kind == END_OF_TEXT || value->kind == END_OF_TEXT)
        return ckl_refuse(reader, "the file is cut short: a value or a ] is missing");
    if (value->kind == CLOSE)
        return ckl_refuse(reader, "'%s' has no value", ckl_span_show(key->text).text);
    return CKL_OK;
}

static ckl_status pass_value(ckl_reader *reader, token value) {
    for (size_t depth = value.kind == OPEN; depth > 0;) {
        CKL_TRY(next_token(reader, &value));
        if (value.kind == END_OF_TEXT)
            return ckl_refuse(reader, "the file is cut short: a ] is missing");
        depth = depth + (value.kind == OPEN) - (value.kind == CLOSE);
    }
    return CKL_OK;
}

static ckl_word word_of(ckl_network *network, token value) {
    const ckl_word start = ckl_word_start(network);
    ckl_append_decoded(&network->words, value.text);
    return ckl_word_end(network, start, value.kind == WORD);
}

/* Where the value of this key goes, or NULL. */
static ckl_word *place_for(ckl_network_item *item, ckl_span key) {
    if (ckl_span_is(key, item->is_link ? "source" : "id"))
        return &item->id;
    if (item->is_link && ckl_span_is(key, "target"))
        return &item->other_id;
    const ckl_namer namer = ckl_namer_of(key);
    return namer < CKL_NAMERS ? &item->names[namer] : NULL;
}

static ckl_status read_item(ckl_network *network, bool is_link) {
    ckl_reader *reader = network->reader;
    ckl_network_item item = {.line = reader->lines.number, .is_link = is_link};
    for (token key, value;;) {
        CKL_TRY(next_pair(reader, CLOSE, &key, &value));
        if (key.kind == CLOSE)
            return ckl_network_add(network, item);
        CKL_TRY(pass_value(reader, value));
        ckl_word *place = value.kind == OPEN ? NULL : place_for(&item, key.text);
        if (place && *place && (place == &item.id || place == &item.other_id))
            return ckl_refuse(reader, "'%s' is given twice", ckl_span_show(key.text).text);
        if (place)
            *place = word_of(network, value);
        if (!is_link && value.kind == STRING && ckl_span_is_among(key.text, CKL_ROLE_ATTRIBUTE)) {
            network->has_roles = true;
            item.is_key = ckl_span_is_among(value.text, "key");
        }
    }
}

static ckl_status read_graph(ckl_network *network) {
    for (token key, value;;) {
        CKL_TRY(next_pair(network->reader, CLOSE, &key, &value));
        if (key.kind == CLOSE)
            return CKL_OK;
        if (ckl_span_is_among(key.text, "directed"))
            network->is_directed = ckl_span_is_among(value.text, "1");
        if (value.kind == OPEN && ckl_span_is_among(key.text, "graph"))
            return ckl_refuse(network->reader, "a graph within a graph is not read");
        if (value.kind == OPEN && ckl_span_is_among(key.text, "node edge"))
            CKL_TRY(read_item(network, ckl_span_is_among(key.text, "edge")));
        else
            CKL_TRY(pass_value(network->reader, value));
    }
}

static ckl_status read_text(ckl_network *network) {
    ckl_reader *reader = network->reader;
    bool has_graph = false;
    reader->lines.number++;
    for (token key, value;;) {
        CKL_TRY(next_pair(reader, END_OF_TEXT, &key, &value));
        if (key.kind == END_OF_TEXT)
            return has_graph
                       ? CKL_OK
                       : ckl_bad_line(reader->source, 0, reader->error, "there is no 'graph ['");
        const bool is_graph = value.kind == OPEN && ckl_span_is_among(key.text, "graph");
        if (is_graph && has_graph)
            return ckl_refuse(reader,
                              "the file holds two graphs, and a second is not read: keep one");
        has_graph |= is_graph;
        CKL_TRY(is_graph ? read_graph(network) : pass_value(reader, value));
    }
}

static ckl_status read_gml(ckl_reader *reader) {
    ckl_network network = {.reader = reader};
    ckl_status status = read_text(&network);
    if (status == CKL_OK)
        status = ckl_network_import(&network);
    ckl_network_release(&network);
    return status;
}

const ckl_format ckl_format_gml = {
    .name = "gml",
    .title = "GML",
    .summary = "a graph, with a key per edge",
    .extensions = "gml",
    .has_signature = has_signature,
    .read = read_gml,
    .holds_structures = true,
};
