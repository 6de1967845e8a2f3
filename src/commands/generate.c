/* `generate`: writes one graph of a model, or a file's graph in another format. */
#include "base/whole_file.h"
#include "commands/input.h"
#include "commands/picture.h"
#include "commands/protect.h"
#include "formats/format.h"

#include <inttypes.h>

static ckl_status choose_format(ckl_call *call, const char *path, const ckl_format **format,
                                ckl_error *error) {
    const size_t length = path ? strlen(path) : 0;
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--output %.200s: output is not compressed; pipe it through gzip", path);
    return ckl_format_to_write(ckl_call_text(call, "to"), path, format, error);
}

/* A file that is to become equations may lack right-hand sides. It gets those of a model. */
static ckl_status read_graph(ckl_call *call, const ckl_format *format, ckl_error *error) {
    ckl_input *input = &call->input;
    const ckl_input_needs needs = {.parities = format->needs_parities};
    const bool is_file = ckl_call_has_graph(call);
    uint64_t seed = CKL_DEFAULT_SEED, trial = 0;
    if (is_file && needs.parities) {
        CKL_TRY(ckl_call_count(call, "seed", 0, UINT64_MAX, &seed, error));
        CKL_TRY(ckl_call_count(call, "trial", 0, UINT64_MAX, &trial, error));
    }
    if (is_file && ckl_call_has(call, "slots"))
        return ckl_fail(error, CKL_INVALID, "--slots does not apply to converting a file");
    CKL_TRY(ckl_read_input(call, needs, error));
    if (!is_file)
        return CKL_OK;
    const bool has_own = input->document.parities;
    if (has_own && (ckl_call_has(call, "seed") || ckl_call_has(call, "trial")))
        return ckl_fail(error, CKL_INVALID,
                        "--seed and --trial do not apply to a file with its own right-hand sides");
    if (input->path)
        ckl_notice(&call->hooks, "%s", input->document.reading);
    if (has_own && !needs.parities)
        ckl_notice(&call->hooks, "The right-hand sides are left out: only --to xor holds them.");
    if (has_own || !needs.parities)
        return CKL_OK;
    ckl_notice(&call->hooks,
               "The right-hand sides are random, from --seed %" PRIu64 " --trial %" PRIu64 ".",
               seed, trial);
    return ckl_document_draw_parities(&input->document, seed, trial, error);
}

static json_t *rows_json(const ckl_input *input) {
    json_t *rows = json_array();
    for (uint32_t key = 0; rows && key < input->document.graph.keys; key++)
        ckl_json_push(&rows, ckl_key_buckets_json(input, key));
    return rows;
}

/* A graph may be larger than memory could hold as text, so it is written as it is spelt. */
static ckl_status write_file(const ckl_document *document, const ckl_format *format,
                             const char *path, ckl_error *error) {
    ckl_whole_file file;
    CKL_TRY(ckl_whole_file_open(path, &file, error));
    ckl_status status = ckl_document_write(document, format, file.stream, error);
    if (status == CKL_OK)
        status = ckl_whole_file_commit(&file, error);
    ckl_whole_file_discard(&file);
    return status;
}

/* With neither -o nor --to, the graph itself is the result. */
static ckl_status generate(ckl_call *call, ckl_error *error) {
    const ckl_document *document = &call->input.document;
    const ckl_format *format;
    const char *output = ckl_call_text(call, "output");
    const char *path = output && strcmp(output, "-") != 0 ? output : NULL;
    if (path)
        CKL_TRY(ckl_protect_data(call, "-o", path, error));
    CKL_TRY(choose_format(call, path, &format, error));
    CKL_TRY(read_graph(call, format, error));
    call->result = json_pack("{so so so}", "input", ckl_input_json(&call->input), "vertices",
                             ckl_json_count(document->graph.buckets), "edges",
                             ckl_json_count(document->graph.keys));
    if (path) {
        ckl_json_put(&call->result, "output", ckl_json_string(path));
        return call->result ? write_file(document, format, path, error) : ckl_no_memory(error);
    }
    if (!output && !ckl_call_has(call, "to")) {
        ckl_json_put(&call->result, "rows", rows_json(&call->input));
        return CKL_OK;
    }
    if (call->stream)
        return ckl_document_write(document, format, call->stream, error);
    ckl_text text = {0};
    ckl_status status = ckl_document_text(document, format, &text, error);
    if (status == CKL_OK)
        status = ckl_deliver(call, NULL, &text, error);
    ckl_text_free(&text);
    return status;
}

static const ckl_flag flags[] = {
    {"to", "FORMAT", "the format to write (default: by the name of --output, else rows)",
     ckl_writable_word, 0},
    {"output", "FILE", "write here, whole or not at all (default: standard output)", NULL, 'o'},
    {0}};

const ckl_command ckl_generate_command = {
    .name = "generate",
    .usage = "MODEL|FILE [--to FORMAT] [-o FILE]",
    .summary = "write one graph, or convert a file",
    .description =
        "Writes the graph that a model, a seed and a trial name. By default that is a "
        "line per key, with buckets numbered from 0 across the whole table. Given a FILE, "
        "it writes that file's graph in the format asked for.",
    .examples = "cuckoolab generate --buckets 20 --keys 9\n"
                "cuckoolab generate --choices 3 --buckets 1000 --load 0.9 --to xor -o system.cnf\n"
                "cuckoolab generate system.cnf -o system.graphml\n",
    .flags = (const ckl_flag *const[]){flags, ckl_model_flags, ckl_input_flags, NULL},
    .most_operands = 1,
    .takes_graph = true,
    .run = generate,
};
