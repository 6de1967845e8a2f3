/* `solve`: one graph as a system of equations over GF(2). */
#include "commands/input.h"
#include "structure/xor/xor.h"

#include <string.h>

typedef struct {
    ckl_input *input;
    ckl_xor_result result;
    const char *right_hand_sides; /* "file", "random" or "zero" */
} solved_system;

static json_t *true_variables_json(const solved_system *s) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < s->input->document.graph.buckets; i++)
        if (s->result.values[i])
            ckl_json_push(&list, ckl_variable_json(s->input, i));
    return list;
}

static json_t *refutation_json(const solved_system *s) {
    json_t *refutation = json_object();
    for (uint32_t n = 0; n < s->result.refutation_size; n++) {
        const uint32_t key = s->result.refutation[n];
        ckl_json_put_item(&refutation, "equations", ckl_json_count(key));
        if (s->input->document.lines)
            ckl_json_put_item(&refutation, "lines",
                              ckl_json_count(ckl_document_line(&s->input->document, key)));
    }
    return refutation;
}

static json_t *result_json(const solved_system *s) {
    const ckl_graph *graph = &s->input->document.graph;
    const ckl_xor_result *result = &s->result;
    json_t *object = json_pack("{so ss}", "input", ckl_input_json(s->input), "right_hand_sides",
                               s->right_hand_sides);
    ckl_json_put_count(&object, "variables", graph->buckets);
    ckl_json_put_count(&object, "equations", graph->keys);
    ckl_json_put_count(&object, "rank", result->rank);
    ckl_json_put_count(&object, "deficiency", graph->keys - result->rank);
    ckl_json_put(&object, "satisfiable", json_boolean(result->satisfiable));
    ckl_json_put(&object, "log2_solutions",
                 result->satisfiable ? ckl_json_count(graph->buckets - result->rank) : json_null());
    ckl_json_put_count(&object, "core_variables", result->core_variables);
    ckl_json_put_count(&object, "core_equations", result->core_equations);
    ckl_json_put_count(&object, "dense_variables", result->dense_variables);
    if (result->values)
        ckl_json_put(&object, "true_variables", true_variables_json(s));
    if (result->refutation)
        ckl_json_put(&object, "refutation", refutation_json(s));
    return object;
}

static ckl_status read_system(ckl_call *call, solved_system *s, ckl_error *error) {
    uint64_t seed = CKL_DEFAULT_SEED, trial = 0;
    if (ckl_call_has(call, "slots"))
        return ckl_fail(error, CKL_INVALID,
                        "--slots does not apply to an XOR system: a bucket is one variable");
    CKL_TRY(ckl_call_count(call, "seed", 0, UINT64_MAX, &seed, error));
    CKL_TRY(ckl_call_count(call, "trial", 0, UINT64_MAX, &trial, error));
    const ckl_input_needs needs = {ckl_xor_bytes(1, 0, 0), ckl_xor_bytes(0, 1, 3), .parities = true,
                                   .system = true};
    CKL_TRY(ckl_read_input(call, needs, error));

    ckl_document *document = &s->input->document;
    const bool draws = ckl_call_has(call, "seed") || ckl_call_has(call, "trial");
    const bool has_own = s->input->name && document->parities;
    s->right_hand_sides = has_own ? "file" : draws || !s->input->name ? "random" : "zero";
    if (has_own && draws)
        return ckl_fail(error, CKL_INVALID,
                        "--%s does not apply to a file that has its own right-hand sides",
                        ckl_call_has(call, "seed") ? "seed" : "trial");
    if (document->parities)
        return CKL_OK;
    CKL_TRY(ckl_document_draw_parities(document, seed, trial, error));
    if (!draws && document->graph.keys > 0) {
        memset(document->parities, 0, document->graph.keys);
        ckl_notice(&call->hooks, "the file has no right-hand sides, so all are taken as 0; "
                                 "--seed draws random ones");
    }
    return CKL_OK;
}

static ckl_status run_solve(ckl_call *call, ckl_error *error) {
    const bool with_certificate = !ckl_call_switch(call, "summary");
    solved_system s = {.input = &call->input};
    const ckl_document *document = &call->input.document;
    ckl_status status;
    CKL_CHECK(read_system(call, &s, error));
    CKL_CHECK(
        ckl_xor_solve(&document->graph, document->parities, with_certificate, &s.result, error));
    if (with_certificate)
        CKL_CHECK(ckl_xor_check(&document->graph, document->parities, &s.result, error));
    call->result = result_json(&s);
done:
    ckl_xor_release(&s.result);
    return status;
}

static const ckl_flag solve_flags[] = {
    {.name = "summary", .help = "give the rank and the verdict, but no solution or refutation"},
    {0}};

const ckl_command ckl_solve_command = {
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
    .flags = (const ckl_flag *const[]){solve_flags, ckl_model_flags, ckl_input_flags, NULL},
    .most_operands = 1,
    .takes_graph = true,
    .run = run_solve,
};
