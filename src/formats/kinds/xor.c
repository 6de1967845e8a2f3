/* DIMACS with XOR lines, as CryptoMiniSat reads it. "x1 -2 0" says that x1 xor (not x2) is true, so
 * the right-hand side is 1, flipped by each minus. A clause of one literal is an XOR too, and the
 * empty clause is 0 = 1. An equation is a key and a variable a bucket. */
#include "formats/format.h"

#include "base/memory.h"

#include <inttypes.h>

static const char comments[] = "c#";

typedef struct {
    uint32_t header_line; /* or 0 if there is none */
    uint64_t variables, promised;
    uint32_t line; /* where the open clause started, or 0 if none is open */
    bool is_xor;
    uint8_t parity;
} cnf;

static bool has_signature(ckl_lines lines) {
    if (!ckl_lines_next_content(&lines, comments))
        return false;
    ckl_span line = lines.line;
    if (*line.at == 'x')
        return line.at + 1 + strspn(line.at + 1, "0123456789- \t") >= line.end &&
               line.end[-1] == '0' && ckl_is_blank(line.end[-2]);
    return ckl_span_is_among(ckl_span_word(&line), "p") &&
           ckl_span_is_among(ckl_span_word(&line), "cnf xnf");
}

static ckl_status read_header(ckl_reader *reader, cnf *file) {
    ckl_span *line = &reader->lines.line;
    if (file->header_line || file->line || reader->document->graph.keys)
        return ckl_refuse(reader, "a p line may stand only once, above the equations");
    if (!ckl_span_is_among(ckl_span_word(line), "p") ||
        !ckl_span_is_among(ckl_span_word(line), "cnf xnf"))
        return ckl_refuse(reader, "the header should be 'p cnf VARIABLES EQUATIONS'");
    CKL_TRY(
        ckl_reader_count(reader, "the number of variables", 0, CKL_MAX_BUCKETS, &file->variables));
    CKL_TRY(ckl_reader_count(reader, "the number of equations", 0, CKL_MAX_KEYS, &file->promised));
    file->header_line = reader->lines.number;
    ckl_reader_declare(reader, file->variables);
    return ckl_reader_end_line(reader);
}

static ckl_status end_clause(ckl_reader *reader, cnf *file) {
    ckl_document *document = reader->document;
    if (!file->is_xor && reader->pending_count > 1)
        return ckl_bad_line(reader->source, file->line, reader->error,
                            "this is an OR clause: only x lines and clauses of one literal are "
                            "XOR equations");
    CKL_TRY(ckl_reserve(&document->parities, &document->parity_capacity,
                        (size_t)document->graph.keys + 1, 1, reader->error));
    document->parities[document->graph.keys] = file->parity;
    const uint32_t line = file->line;
    file->line = 0;
    return ckl_reader_end_key(reader, line);
}

/* A clause ends at its 0, on whatever line that is. */
static ckl_status read_word(ckl_reader *reader, cnf *file) {
    ckl_span *line = &reader->lines.line;
    const bool marks_xor = (*line->at | 0x20) == 'x';
    if (file->line && marks_xor)
        return ckl_bad_line(reader->source, file->line, reader->error,
                            "this equation does not end with 0");
    if (!file->line) {
        file->line = reader->lines.number;
        file->is_xor = marks_xor;
        file->parity = 1;
    }
    if (marks_xor) {
        line->at++;
        return CKL_OK;
    }
    const bool negated = *line->at == '-' && ckl_is_digit(line->at[1]);
    line->at += negated;
    uint64_t variable;
    CKL_TRY(ckl_reader_count(reader, "a variable", negated, CKL_MAX_BUCKETS, &variable));
    if (variable > file->variables)
        return ckl_refuse(reader,
                          "variable %" PRIu64 " is past the %" PRIu64
                          " that the 'p cnf' line, line %u, declares%s",
                          variable, file->variables, file->header_line,
                          variable <= file->promised
                              ? ": its counts may be swapped, as variables come first"
                              : "");
    if (!variable)
        return end_clause(reader, file);
    file->parity ^= negated;
    ckl_graph *graph = &reader->document->graph;
    graph->buckets = CKL_MAX(graph->buckets, (uint32_t)variable);
    return ckl_reader_add_bucket(reader, (uint32_t)variable - 1);
}

static ckl_status read_xor(ckl_reader *reader) {
    ckl_document *document = reader->document;
    cnf file = {.variables = CKL_MAX_BUCKETS};
    ckl_reader_declare(reader, 0);
    CKL_TRY(ckl_reserve(&document->parities, &document->parity_capacity, 1, 1, reader->error));
    /* SATLIB's files end with a line that holds only %, and then a stray 0. */
    while (ckl_lines_next_content(&reader->lines, comments) &&
           !ckl_span_is_among(reader->lines.line, "%")) {
        if (*reader->lines.line.at == 'p')
            CKL_TRY(read_header(reader, &file));
        while (ckl_reader_has_word(reader) && (file.line || *reader->lines.line.at != 'c'))
            CKL_TRY(read_word(reader, &file));
    }
    const uint32_t keys = document->graph.keys;
    if (file.line)
        return ckl_bad_line(reader->source, file.line, reader->error,
                            "the file is cut short: this equation does not end with 0");
    if (keys < file.promised && keys == file.variables)
        return ckl_bad_line(reader->source, file.header_line, reader->error,
                            "the 'p cnf' line promises %" PRIu64
                            " equations, and there are %u: its counts may be "
                            "swapped, as variables come first, or the file is cut short",
                            file.promised, keys);
    if (keys < file.promised)
        return ckl_reader_cut_short(reader, keys, file.promised, "equations");
    if (!file.header_line && !keys)
        return ckl_refuse(reader, "there is neither a 'p cnf' line nor an equation");
    /* Some programs leave XOR lines out of the count. */
    if (file.header_line && keys > file.promised)
        ckl_reader_caution(
            reader, "The header counts %" PRIu64 " equations; all %u were read.%s ", file.promised,
            keys,
            keys == file.variables
                ? " The counts of the 'p cnf' line may be swapped: variables come first."
                : "");
    if (!file.header_line)
        document->graph.buckets = CKL_MAX(document->graph.buckets, reader->options->buckets);
    ckl_reader_say(reader, "a key per equation and a bucket per variable");
    return CKL_OK;
}

static ckl_status write_xor(ckl_writer *writer) {
    const ckl_graph *graph = &writer->document->graph;
    const uint8_t *parities = writer->document->parities;
    if (!parities)
        return ckl_fail(writer->error, CKL_INVALID, "this graph has no right-hand sides");
    CKL_TRY(ckl_writer_check_keys(writer, "xor"));
    ckl_text_printf(&writer->out, "p cnf %u %u\n", graph->buckets, graph->keys);
    for (uint32_t key = 0; key < graph->keys; key++) {
        ckl_put(writer, parities[key] ? "x" : "x-");
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
            ckl_put_number(writer, ckl_key_buckets(graph, key)[i] + 1);
            ckl_put(writer, " ");
        }
        ckl_put(writer, "0");
        CKL_TRY(ckl_end_line(writer));
    }
    return CKL_OK;
}

const ckl_format ckl_format_xor = {
    .name = "xor",
    .title = "XOR DIMACS",
    .summary = "DIMACS with an x line per key, as CryptoMiniSat reads it",
    .extensions = "cnf xnf xor xcnf",
    .has_signature = has_signature,
    .read = read_xor,
    .write = write_xor,
    .needs_parities = true,
};
