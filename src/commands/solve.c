#include "cli/output.h"
#include "commands/input.h"
#include "structure/xor/xor.h"

#include <string.h>

enum { EXIT_SATISFIABLE = 10, EXIT_UNSATISFIABLE = 20 };
enum { LINE_WIDTH = 72, FLUSH_BYTES = 1 << 16 };

typedef struct {
    cli_input input;
    ckl_xor_result result;
    const char *right_hand_sides; /* "file", "random" or "zero" */
} solved_system;

/* A model's variables count from 1, as in the file that `generate --to xor` writes. */
static void put_variable(const solved_system *s, uint32_t variable, ckl_text *out) {
    if (s->input.path)
        ckl_document_label_text(&s->input.document, variable, out);
    else
        ckl_text_printf(out, "%u", variable + 1);
}

/* A sign can give a variable's value only if it is a number other than 0. */
static bool variables_are_literals(const solved_system *s) {
    for (uint32_t i = 0; s->input.path && i < s->input.document.graph.buckets; i++) {
        const ckl_label label = ckl_document_label(&s->input.document, i);
        if (label.name || label.table || label.number == 0)
            return false;
    }
    return true;
}

static ckl_status flush_when_long(ckl_text *out, ckl_error *error) {
    if (out->length >= FLUSH_BYTES) {
        CKL_TRY(cli_write(out, error));
        out->length = 0;
    }
    return CKL_OK;
}

static ckl_status put_literals(const solved_system *s, ckl_text *out, ckl_error *error) {
    for (uint32_t i = 0, count = s->input.document.graph.buckets; i <= count;) {
        const size_t start = out->length;
        ckl_text_printf(out, "v");
        for (; i <= count && out->length - start < LINE_WIDTH; i++) {
            ckl_text_printf(out, i == count ? " 0" : s->result.values[i] ? " " : " -");
            if (i < count)
                put_variable(s, i, out);
        }
        ckl_text_printf(out, "\n");
        CKL_TRY(flush_when_long(out, error));
    }
    return CKL_OK;
}

static ckl_status put_assignments(const solved_system *s, ckl_text *out, ckl_error *error) {
    for (uint32_t i = 0; i < s->input.document.graph.buckets; i++) {
        const char *name = ckl_document_label(&s->input.document, i).name;
        if (name && !*name)
            continue;
        ckl_text_printf(out, "v ");
        put_variable(s, i, out);
        ckl_text_printf(out, " = %u\n", s->result.values[i]);
        CKL_TRY(flush_when_long(out, error));
    }
    return CKL_OK;
}

static ckl_status put_refutation(const solved_system *s, ckl_text *out, ckl_error *error) {
    const ckl_document *document = &s->input.document;
    const uint32_t size = s->result.refutation_size;
    if (size == 1)
        ckl_text_printf(out, "c this equation reads 0 = 1\n");
    else
        ckl_text_printf(out, "c these %u equations sum to 0 = 1\n", size);
    for (uint32_t n = 0; n < size; n++) {
        const uint32_t key = s->result.refutation[n], terms = ckl_key_size(&document->graph, key);
        ckl_text_printf(out, "c equation %u", key);
        if (ckl_document_line(document, key))
            ckl_text_printf(out, " (line %u)", ckl_document_line(document, key));
        ckl_text_printf(out, terms ? ":" : ": 0");
        for (uint32_t i = 0; i < terms; i++) {
            ckl_text_printf(out, i ? " + x[" : " x[");
            put_variable(s, ckl_key_buckets(&document->graph, key)[i], out);
            ckl_text_printf(out, "]");
        }
        ckl_text_printf(out, " = %u\n", document->parities[key]);
        CKL_TRY(flush_when_long(out, error));
    }
    return CKL_OK;
}

/* The layout of SAT solvers: `c` comments, one `s` line, and `v` lines. */
static ckl_status print_as_solver(const solved_system *s, ckl_error *error) {
    const ckl_graph *graph = &s->input.document.graph;
    const ckl_xor_result *result = &s->result;
    ckl_text out = {0};
    ckl_status status = CKL_OK;
    ckl_text_printf(&out, "c variables %u\nc equations %u\nc rank %u\nc deficiency %u\ns %s\n",
                    graph->buckets, graph->keys, result->rank, graph->keys - result->rank,
                    result->satisfiable ? "SATISFIABLE" : "UNSATISFIABLE");
    if (result->refutation)
        status = put_refutation(s, &out, error);
    else if (result->values && variables_are_literals(s))
        status = put_literals(s, &out, error);
    else if (result->values)
        status = put_assignments(s, &out, error);
    if (status == CKL_OK)
        status = cli_write(&out, error);
    ckl_text_free(&out);
    return status;
}

static json_t *true_variables_json(const solved_system *s) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < s->input.document.graph.buckets; i++)
        if (s->result.values[i])
            json_array_append_new(list, s->input.path ? cli_bucket_json(&s->input, i)
                                                      : cli_integer(i + 1));
    return list;
}

static json_t *refutation_json(const solved_system *s) {
    json_t *equations = json_array(), *lines = s->input.document.lines ? json_array() : NULL;
    for (uint32_t n = 0; n < s->result.refutation_size; n++) {
        const uint32_t key = s->result.refutation[n];
        json_array_append_new(equations, cli_integer(key));
        if (lines)
            json_array_append_new(lines, cli_integer(ckl_document_line(&s->input.document, key)));
    }
    return json_pack("{so so*}", "equations", equations, "lines", lines);
}

static json_t *result_json(const solved_system *s) {
    const ckl_graph *graph = &s->input.document.graph;
    const ckl_xor_result *result = &s->result;
    return json_pack("{so ss so so so so sb so so so so* so*}",                        //
                     "input", cli_input_json(&s->input),                               //
                     "right_hand_sides", s->right_hand_sides,                          //
                     "variables", cli_integer(graph->buckets),                         //
                     "equations", cli_integer(graph->keys),                            //
                     "rank", cli_integer(result->rank),                                //
                     "deficiency", cli_integer(graph->keys - result->rank),            //
                     "satisfiable", result->satisfiable,                               //
                     "core_variables", cli_integer(result->core_variables),            //
                     "core_equations", cli_integer(result->core_equations),            //
                     "dense_variables", cli_integer(result->dense_variables),          //
                     "true_variables", result->values ? true_variables_json(s) : NULL, //
                     "refutation", result->refutation ? refutation_json(s) : NULL);
}

static ckl_status read_system(cli_call *call, solved_system *s, ckl_error *error) {
    uint64_t seed = CKL_DEFAULT_SEED, trial = 0;
    if (cli_has(call, "slots"))
        return ckl_fail(error, CKL_INVALID,
                        "--slots does not apply to an XOR system: a bucket is one variable");
    CKL_TRY(cli_count(call, "seed", 0, UINT64_MAX, &seed, error));
    CKL_TRY(cli_count(call, "trial", 0, UINT64_MAX, &trial, error));
    const cli_input_needs needs = {ckl_xor_bytes(1, 0, 0), ckl_xor_bytes(0, 1, 3), true};
    CKL_TRY(cli_read_input(call, needs, &s->input, error));

    ckl_document *document = &s->input.document;
    const bool draws = cli_has(call, "seed") || cli_has(call, "trial");
    const bool has_own = s->input.path && document->parities;
    s->right_hand_sides = has_own ? "file" : draws || !s->input.path ? "random" : "zero";
    if (has_own && draws)
        return ckl_fail(error, CKL_INVALID,
                        "--%s does not apply to a file that has its own right-hand sides",
                        cli_has(call, "seed") ? "seed" : "trial");
    if (document->parities)
        return CKL_OK;
    CKL_TRY(ckl_document_draw_parities(document, seed, trial, error));
    if (!draws && document->graph.keys > 0) {
        memset(document->parities, 0, document->graph.keys);
        cli_notice("the file has no right-hand sides, so all are taken as 0; "
                   "--seed draws random ones");
    }
    return CKL_OK;
}

static ckl_status run_solve(cli_call *call, ckl_error *error) {
    const bool with_certificate = !cli_switch(call, "summary");
    solved_system s = {0};
    const ckl_document *document = &s.input.document;
    ckl_status status;
    CKL_CHECK(read_system(call, &s, error));
    CKL_CHECK(
        ckl_xor_solve(&document->graph, document->parities, with_certificate, &s.result, error));
    if (with_certificate)
        CKL_CHECK(ckl_xor_check(&document->graph, document->parities, &s.result, error));
    call->exit_status = s.result.satisfiable ? EXIT_SATISFIABLE : EXIT_UNSATISFIABLE;
    if (call->format == CLI_TABLE)
        status = print_as_solver(&s, error);
    else
        status = cli_print(call, result_json(&s), error);
done:
    ckl_xor_release(&s.result);
    cli_input_release(&s.input);
    return status;
}

static const cli_flag solve_flags[] = {
    {.name = "summary", .help = "give the rank and the verdict, but no solution or refutation"},
    {0}};

extern const cli_command cli_solve_command;
const cli_command cli_solve_command = {
    .name = "solve",
    .usage = "FILE|MODEL [--summary]",
    .summary = "solve an XOR system, or show the equations that contradict each other",
    .description =
        "A bucket is a variable, and a key is an equation over GF(2). FILE is DIMACS with x lines, "
        "or any other graph file, whose right-hand sides are then 0, or random with --seed. A "
        "model's are random. The answer is exact. The exit status is 10 if the system is "
        "satisfiable and 20 if it is not, as with SAT solvers.",
    .examples = "cuckoolab solve --choices 3 --buckets 100 --load 0.8 || test $? = 10\n"
                "cuckoolab solve --choices 3 --buckets 1e4 --load 0.93 --summary || test $? = 20\n",
    .flags = (const cli_flag *const[]){solve_flags, cli_model_flags, cli_input_flags, NULL},
    .most_operands = 1,
    .run = run_solve,
};
