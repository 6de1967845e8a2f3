#include "formats/numbering.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "formats/transpose.h"
#include "graph/layout.h"

#include <inttypes.h>

/* The tables that the labels fall in, which is one unless the model is partite. */
typedef struct {
    uint32_t count;
    uint32_t size[CKL_MAX_CHOICES], start[CKL_MAX_CHOICES]; /* as --buckets has them */
    uint64_t least[CKL_MAX_CHOICES], most[CKL_MAX_CHOICES]; /* of each table's labels */
} division;

static bool is_partite(const ckl_reader *reader) {
    return reader->options->layout == &ckl_layout_partite;
}

static ckl_status refuse_key(ckl_reader *reader, uint32_t key, const char *fault) {
    const uint32_t line = ckl_document_line(reader->document, key);
    if (line)
        return ckl_bad_line(reader->source, line, reader->error, "this key %s", fault);
    return ckl_bad_line(reader->source, 0, reader->error, "key %u %s", key, fault);
}

static ckl_status count_columns(ckl_reader *reader, uint32_t *columns) {
    const ckl_graph *graph = &reader->document->graph;
    const uint32_t given = reader->options->tables;
    *columns = given ? given : graph->keys ? ckl_key_size(graph, 0) : 2;
    for (uint32_t key = 0; key < (graph->arity ? 1 : graph->keys); key++) {
        const uint32_t size = ckl_key_size(graph, key);
        char fault[160] = "";
        if (size != *columns)
            ckl_append(fault, sizeof fault, "has %u buckets, not one in each of %u subtables: %s",
                       size, *columns,
                       given ? "check --buckets and --columns" : "leave out --model partite");
        else if (size < 1 || size > CKL_MAX_CHOICES)
            ckl_append(fault, sizeof fault, "has %u buckets: --model partite takes 1 to %d", size,
                       CKL_MAX_CHOICES);
        if (fault[0])
            return refuse_key(reader, key, fault);
    }
    return CKL_OK;
}

/* Subtables that are not given are as equal as possible, the first larger, as in the model. */
static ckl_status divide(ckl_reader *reader, uint32_t buckets, division *tables) {
    *tables = (division){.count = 1};
    if (is_partite(reader))
        CKL_TRY(count_columns(reader, &tables->count));
    for (uint32_t table = 0, start = 0; table < tables->count; start += tables->size[table++]) {
        tables->start[table] = start;
        tables->size[table] = reader->options->tables
                                  ? reader->options->table_size[table]
                                  : buckets / tables->count + (table < buckets % tables->count);
    }
    return CKL_OK;
}

static ckl_label_list table_labels(const ckl_reader *reader, const division *tables,
                                   const uint64_t *values, uint32_t table) {
    const size_t ends = ckl_graph_ends(&reader->document->graph);
    return (ckl_label_list){ends ? values + table : values, ends / tables->count, tables->count,
                            reader->document->names};
}

/* A way of counting positions: from 0 or 1, and across the table or afresh in each subtable. */
typedef struct {
    uint64_t first;
    bool restarts;
} counting;

static uint64_t first_label(const division *tables, counting way, uint32_t table) {
    return way.first + (way.restarts ? 0 : tables->start[table]);
}

static bool holds(const division *tables, counting way, uint32_t table, uint64_t label) {
    const uint64_t first = first_label(tables, way, table);
    return label >= first && label - first < tables->size[table];
}

static bool fits(const division *tables, counting way) {
    for (uint32_t table = 0; table < tables->count; table++)
        if (tables->least[table] <= tables->most[table] &&
            (!holds(tables, way, table, tables->least[table]) ||
             !holds(tables, way, table, tables->most[table])))
            return false;
    return true;
}

/* Whether each column's labels lie above those of the column before. */
static bool columns_ascend(const division *tables) {
    for (uint32_t table = 1; table < tables->count; table++)
        if (tables->least[table] <= tables->most[table - 1])
            return false;
    return true;
}

static void record_tables(ckl_reader *reader, const division *tables) {
    if (!is_partite(reader))
        return;
    reader->document->tables = tables->count;
    memcpy(reader->document->table_size, tables->size, sizeof tables->size);
}

static void say_tables(ckl_reader *reader) {
    const ckl_document *document = reader->document;
    if (reader->options->transposes && !reader->declares) {
        if (!document->size_is_known)
            ckl_reader_say(reader,
                           "; without --keys, only the labels that a row names are counted");
        return;
    }
    ckl_reader_say(reader, is_partite(reader) ? "; each column is its own table"
                                              : "; all columns share one table");
    if (!document->size_is_known)
        ckl_reader_say(reader,
                       "; without --buckets, only the buckets that a key names are counted");
    else if (!document->tables)
        ckl_reader_say(reader, ", %u buckets in all", document->graph.buckets);
    for (uint32_t table = 0; document->size_is_known && table < document->tables; table++)
        ckl_reader_say(reader, "%s%u%s", table ? "+" : ", of ", document->table_size[table],
                       table + 1 < document->tables ? "" : " buckets");
}

static const counting ways[] = {{0, false}, {0, true}, {1, false}, {1, true}};

/* Blames the label at which the way of counting that holds out longest fails. */
static ckl_status refuse_position(ckl_reader *reader, const division *tables,
                                  const uint64_t *values) {
    const ckl_graph *graph = &reader->document->graph;
    size_t furthest = 0;
    counting best = ways[0];
    for (size_t i = 0; i < CKL_COUNT(ways); i++) {
        size_t end = 0;
        while (holds(tables, ways[i], (uint32_t)(end % tables->count), values[end]))
            end++;
        if (end > furthest) {
            furthest = end;
            best = ways[i];
        }
    }
    uint32_t key = 0;
    while (ckl_key_start(graph, key + 1) <= furthest)
        key++;
    const uint32_t table = (uint32_t)(furthest % tables->count);
    const uint64_t first = first_label(tables, best, table);
    char fault[256] = "";
    if (reader->options->transposes)
        return ckl_bad_line(reader->source, ckl_document_line(reader->document, key), reader->error,
                            "the label %" PRIu64 " lies outside the %u that --keys gives",
                            values[furthest], tables->size[0]);
    ckl_append(fault, sizeof fault,
               "has bucket %" PRIu64 ", where --buckets gives %u buckets from %" PRIu64 ": %s",
               values[furthest], tables->size[table], first,
               tables->count > 1 ? "give each subtable's size, as in --buckets 600+400"
                                 : "give the whole table's size, or pick a file's --columns");
    return refuse_key(reader, key, fault);
}

static ckl_status number_by_position(ckl_reader *reader, division *tables, const uint64_t *values) {
    ckl_document *document = reader->document;
    const counting *way = ways, *const none = ways + CKL_COUNT(ways);
    while (way < none && !fits(tables, *way))
        way++;
    if (way < none) {
        record_tables(reader, tables);
    } else {
        /* Unequal subtables, numbered across the table, of which only the sum was given. */
        const division whole = {1,
                                {document->graph.buckets},
                                {0},
                                {tables->least[0]},
                                {tables->most[tables->count - 1]}};
        way = fits(&whole, ways[0]) ? &ways[0] : &ways[2];
        if (reader->options->tables || !columns_ascend(tables) || !fits(&whole, *way))
            return refuse_position(reader, tables, values);
        *tables = whole;
    }
    document->first_label = way->first;
    document->labels_repeat = way->restarts;
    for (uint32_t table = 0; table < tables->count; table++) {
        const uint64_t shift = tables->start[table] - first_label(tables, *way, table);
        for (size_t end = table, ends = ckl_graph_ends(&document->graph); end < ends;
             end += tables->count)
            document->graph.ends[end] = (uint32_t)(values[end] + shift);
    }
    say_tables(reader);
    ckl_reader_say(reader, ", numbered from %" PRIu64 "%s", way->first,
                   way->restarts        ? " in each"
                   : is_partite(reader) ? " across the tables"
                                        : "");
    return CKL_OK;
}

/* With --buckets, a table of names is filled up with buckets that have none. */
static ckl_status fill_up(ckl_reader *reader, const division *tables, uint32_t table,
                          ckl_label_set *set) {
    const size_t end = (size_t)tables->start[table] + tables->size[table];
    if (set->count > end)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "it names %zu buckets in a table where --buckets gives %u",
                            set->count - tables->start[table], tables->size[table]);
    CKL_TRY(ckl_memory_check(16.0 * (double)end, "a table of these --buckets", reader->error));
    CKL_TRY(ckl_reserve(&set->labels, &set->capacity, end, sizeof *set->labels, reader->error));
    while (set->count < end)
        set->labels[set->count++] = CKL_NO_NAME;
    return CKL_OK;
}

static ckl_status number_by_label(ckl_reader *reader, division *tables, const uint64_t *values) {
    ckl_document *document = reader->document;
    ckl_status status = CKL_OK;
    ckl_label_set set = {0};
    for (uint32_t table = 0; table < tables->count; table++) {
        const size_t before = set.count;
        CKL_CHECK(ckl_compact(table_labels(reader, tables, values, table), &set,
                              document->graph.ends + table, reader->error));
        if (document->size_is_known)
            CKL_CHECK(fill_up(reader, tables, table, &set));
        tables->size[table] = (uint32_t)(set.count - before);
    }
    document->graph.buckets = (uint32_t)set.count;
    document->labels_repeat = tables->count > 1 && (document->names || !columns_ascend(tables));
    record_tables(reader, tables);
    say_tables(reader);
done:
    document->labels = set.labels;
    return status;
}

ckl_status ckl_number_buckets(ckl_reader *reader, const uint64_t *values) {
    ckl_document *document = reader->document;
    division tables;
    document->graph.buckets = reader->options->buckets;
    document->size_is_known = reader->options->buckets;
    CKL_TRY(divide(reader, reader->options->buckets, &tables));
    for (uint32_t table = 0; table < tables.count; table++)
        ckl_label_range(table_labels(reader, &tables, values, table), &tables.least[table],
                        &tables.most[table]);
    if (document->size_is_known && !document->names)
        return number_by_position(reader, &tables, values);
    return number_by_label(reader, &tables, values);
}

static ckl_status check_declared_buckets(ckl_reader *reader) {
    const ckl_graph *graph = &reader->document->graph;
    if (reader->options->buckets && reader->options->buckets != graph->buckets)
        return ckl_bad_line(reader->source, 0, reader->error,
                            "it declares %u buckets and --buckets gives %u: leave the flag out",
                            graph->buckets, reader->options->buckets);
    if (!is_partite(reader))
        return CKL_OK;
    division tables;
    CKL_TRY(divide(reader, graph->buckets, &tables));
    memset(tables.least, 0xff, sizeof tables.least);
    for (size_t end = 0; end < ckl_graph_ends(graph); end++) {
        const size_t table = end % tables.count;
        tables.least[table] = CKL_MIN(tables.least[table], graph->ends[end]);
        tables.most[table] = CKL_MAX(tables.most[table], graph->ends[end]);
    }
    if (fits(&tables, ways[0]))
        record_tables(reader, &tables);
    else if (reader->options->tables || !columns_ascend(&tables))
        return ckl_bad_line(reader->source, 0, reader->error,
                            "its keys do not take one bucket from each subtable in turn: leave out "
                            "--model partite, or convert the file to rows with `generate` first");
    say_tables(reader);
    return CKL_OK;
}

static ckl_status check_distinct(ckl_reader *reader) {
    const ckl_graph *graph = &reader->document->graph;
    if (reader->options->layout != &ckl_layout_distinct)
        return CKL_OK;
    uint8_t *taken = ckl_alloc_zeroed(graph->buckets / 8 + 1, 1);
    if (!taken)
        return ckl_no_memory(reader->error);
    uint32_t key = 0;
    bool repeats = false;
    for (; key < graph->keys && !repeats; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        for (uint32_t i = 0; i < size; i++) {
            repeats |= taken[buckets[i] / 8] >> buckets[i] % 8 & 1;
            taken[buckets[i] / 8] |= (uint8_t)(1u << buckets[i] % 8);
        }
        for (uint32_t i = 0; i < size; i++)
            taken[buckets[i] / 8] = 0;
    }
    free(taken);
    return repeats ? refuse_key(reader, key - 1, "repeats a bucket: leave out --model distinct")
                   : CKL_OK;
}

ckl_status ckl_read_and_check(ckl_reader *reader,
                              ckl_status (*read)(ckl_reader *reader, const void *context),
                              const void *context) {
    const ckl_read_options *options = reader->options,
                           before = ckl_options_before_transposing(options);
    char *caution = reader->document->caution;
    reader->options = &before;
    ckl_status status = read(reader, context);
    reader->options = options;
    if (status == CKL_OK && options->transposes)
        status = ckl_transpose(reader);
    free(reader->pending);
    reader->pending = NULL;
    CKL_TRY(status);
    if (options->square && !reader->is_square)
        return ckl_fail(reader->error, CKL_INVALID,
                        "--square applies to a square matrix, and %.300s is none",
                        reader->source->name);
    if (reader->declares)
        CKL_TRY(check_declared_buckets(reader));
    caution[CKL_MAX(strlen(caution), 1) - 1] = '\0'; /* its last space */
    ckl_reader_say(reader, ".");
    reader->document->is_directed |= reader->options->layout == &ckl_layout_directed;
    return check_distinct(reader);
}
