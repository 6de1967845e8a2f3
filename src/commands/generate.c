/* `generate`: writes one graph of a model, or a file's graph in another format. */
#include "base/whole_file.h"
#include "commands/input.h"
#include "commands/protect.h"
#include "formats/format.h"

#include <inttypes.h>

/* --format csv is taken for --to csv. Its other values describe results, which a graph is not. */
static ckl_status choose_format(cli_call *call, const char *path, const ckl_format **format,
                                ckl_error *error) {
    const char *name = cli_text(call, "to");
    if (cli_has(call, "format") && call->format == CLI_CSV && (!name || !strcmp(name, "csv")))
        name = "csv";
    else if (cli_has(call, "format"))
        return ckl_fail(error, CKL_INVALID,
                        "--format does not apply to a graph: name a file format with --to");
    (void)cli_text(call, "format");
    const size_t length = path ? strlen(path) : 0;
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--output %.200s: output is not compressed; pipe it through gzip", path);
    return ckl_format_to_write(name, path, format, error);
}

/* A file that is to become equations may lack right-hand sides. It gets those of a model. */
static ckl_status read_graph(cli_call *call, const ckl_format *format, cli_input *input,
                             ckl_error *error) {
    const cli_input_needs needs = {.parities = format->needs_parities};
    const bool is_file = call->operand_count > 0;
    uint64_t seed = CKL_DEFAULT_SEED, trial = 0;
    if (is_file && needs.parities) {
        CKL_TRY(cli_count(call, "seed", 0, UINT64_MAX, &seed, error));
        CKL_TRY(cli_count(call, "trial", 0, UINT64_MAX, &trial, error));
    }
    if (is_file && cli_has(call, "slots"))
        return ckl_fail(error, CKL_INVALID, "--slots does not apply to converting a file");
    CKL_TRY(cli_read_input(call, needs, input, error));
    if (!is_file)
        return CKL_OK;
    const bool has_own = input->document.parities;
    if (has_own && (cli_has(call, "seed") || cli_has(call, "trial")))
        return ckl_fail(error, CKL_INVALID,
                        "--seed and --trial do not apply to a file with its own right-hand sides");
    cli_notice("%s", input->document.reading);
    if (has_own && !needs.parities)
        cli_notice("The right-hand sides are left out: only --to xor holds them.");
    if (has_own || !needs.parities)
        return CKL_OK;
    cli_notice("The right-hand sides are random, from --seed %" PRIu64 " --trial %" PRIu64 ".",
               seed, trial);
    return ckl_document_draw_parities(&input->document, seed, trial, error);
}

static ckl_status run(cli_call *call, ckl_error *error) {
    ckl_status status;
    cli_input input = {0};
    ckl_whole_file file = {0};
    const ckl_format *format;
    const char *path = cli_text(call, "output");
    if (path && strcmp(path, "-") == 0)
        path = NULL;
    if (path)
        CKL_CHECK(cli_protect_data(call, "-o", path, error));
    CKL_CHECK(choose_format(call, path, &format, error));
    CKL_CHECK(read_graph(call, format, &input, error));
    if (path)
        CKL_CHECK(ckl_whole_file_open(path, &file, error));
    CKL_CHECK(ckl_document_write(&input.document, format, path ? file.stream : stdout, error));
    if (path)
        CKL_CHECK(ckl_whole_file_commit(&file, error));
done:
    ckl_whole_file_discard(&file);
    cli_input_release(&input);
    return status;
}

static const cli_flag flags[] = {
    {"to", "FORMAT", "the format to write (default: by the name of --output, else rows)",
     ckl_writable_word, 0},
    {"output", "FILE", "write here, whole or not at all (default: standard output)", NULL, 'o'},
    {0}};

extern const cli_command cli_generate_command;
const cli_command cli_generate_command = {
    .name = "generate",
    .usage = "MODEL|FILE [--to FORMAT] [-o FILE]",
    .summary = "write one graph, or convert a file",
    .description = "Writes the graph that a model, a seed and a trial name. By default that is a "
                   "line a key, with buckets numbered from 0 across the whole table. Given a FILE, "
                   "it writes that file's graph in the format asked for.",
    .examples = "cuckoolab generate --buckets 20 --keys 9\n"
                "cuckoolab generate --choices 3 --buckets 1000 --load 0.9 --to xor -o system.cnf\n"
                "cuckoolab generate system.cnf -o system.graphml\n",
    .flags = (const cli_flag *const[]){flags, cli_model_flags, cli_input_flags, NULL},
    .most_operands = 1,
    .run = run,
};
