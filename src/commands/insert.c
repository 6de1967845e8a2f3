/* cuckoolab insert: fill a table with the keys of one graph. */
#include "commands/insert.h"

#include "cli/output.h"
#include "commands/insert_trace.h"

#include <stdlib.h>
#include <string.h>

/* Beyond the graph: the table, its searches, the distances and the optimal placement. */
enum { BYTES_PER_BUCKET = 40, BYTES_PER_KEY = 40, WRITE_AT = 1 << 16 };

static const char *strategy_word(size_t index, const char **summary) {
    const ckl_strategy *strategy = ckl_strategies[index];
    if (strategy)
        *summary = strategy->summary;
    return strategy ? strategy->name : NULL;
}

#define USUAL_STRATEGY "(default: classic for two choices and one slot, else random-walk)"
#define MAX_MOVES_HELP "the most evictions that one insertion may make (default: unlimited)"

static const cli_flag insert_flags[] = {
    {"strategy", "NAME", "how to insert " USUAL_STRATEGY, strategy_word, 0},
    {"max-moves", "N", MAX_MOVES_HELP, NULL, 0},
    {"trace", NULL, "print every chain of evictions", NULL, 0},
    {"interactive", NULL, "then read put, get, del, show and stats from standard input", NULL, 0},
    {0},
};

extern const cli_flag cli_insert_measure_flags[];
const cli_flag cli_insert_measure_flags[] = {
    {"strategy", "LIST", "the strategies of --measure insert " USUAL_STRATEGY, strategy_word, 0},
    {"max-moves", "N", MAX_MOVES_HELP, NULL, 0},
    {"churn", "N", "after the table is filled, N times erase a key and insert a new one", NULL, 0},
    {0},
};

/* An interactive table may start empty, though a model must say how many keys it has. */
static void imply_no_keys(cli_call *call) {
    if (!call->operand_count && !cli_has(call, "load") && !cli_has(call, "key-file"))
        cli_assume(call, "--keys", "0");
}

static ckl_status prepare_interaction(cli_call *call, bool traces, ckl_error *error) {
    const char *key_file =
        cli_has(call, "key-file") && !call->operand_count ? cli_text(call, "key-file") : "";
    if (traces)
        return ckl_fail(error, CKL_INVALID, "--interactive shows every move: leave out --trace");
    if (call->format != CLI_TABLE && call->format != CLI_JSON)
        return ckl_fail(error, CKL_INVALID, "--interactive needs --format table or json");
    if (strcmp(call->operand_count ? call->operands[0] : key_file, "-") == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--interactive reads its commands from standard input: name a file for -");
    imply_no_keys(call);
    return CKL_OK;
}

static ckl_status open_filling(cli_call *call, cli_filling *filling, ckl_error *error) {
    const char *name = cli_text(call, "strategy"), *limit = cli_text(call, "max-moves");
    ckl_policy policy = {NULL, CKL_UNLIMITED};
    if (name)
        CKL_TRY(ckl_strategy_find(name, &policy.strategy, error));
    if (limit)
        CKL_TRY(ckl_parse_max_moves(limit, &policy.max_moves, error));
    /* A file has no seed, but the walks through it do. */
    filling->seed = CKL_DEFAULT_SEED;
    CKL_TRY(cli_count(call, "seed", 0, UINT64_MAX, &filling->seed, error));
    CKL_TRY(cli_count(call, "trial", 0, UINT64_MAX, &filling->trial, error));
    cli_input *input = &filling->input;
    CKL_TRY(cli_read_input(call, (cli_input_needs){BYTES_PER_BUCKET, BYTES_PER_KEY, false}, input,
                           error));
    const ckl_graph *graph = &input->document.graph;
    if (!name)
        policy.strategy =
            ckl_strategy_usual(input->path ? ckl_graph_is_pairs(graph) && input->slots == 1
                                           : ckl_model_is_two_choice_one_slot(&input->model));
    return ckl_fill_begin(&filling->engine, graph, input->slots, policy, filling->seed,
                          filling->trial, error);
}

/* A table gets its chains as lines, ahead of the rest. Other formats get them as a field. */
static ckl_status report_chains(const cli_call *call, const cli_trace *trace, json_t *result,
                                ckl_error *error) {
    json_t *rows = json_array();
    ckl_text text = {0};
    ckl_status status = CKL_OK;
    for (size_t first = 0, length; first < trace->count; first += length) {
        length = cli_chain_length(trace, first);
        if (length == 1 && trace->moves[first].bucket != CKL_NONE)
            continue;
        if (call->format != CLI_JSON)
            cli_chain_text(trace, first, &text);
        if (call->format == CLI_TABLE) {
            ckl_text_append(&text, "\n", 1);
            if (text.length < WRITE_AT)
                continue;
            CKL_CHECK(cli_write(&text, error));
        } else {
            CKL_CHECK(ckl_text_status(&text, error));
            json_t *moves = call->format == CLI_JSON ? cli_chain_json(trace, first)
                                                     : cli_string(ckl_text_string(&text));
            json_array_append_new(rows, json_pack("{so so so}", "key",
                                                  cli_integer(trace->moves[first].key), "evictions",
                                                  cli_integer(length - 1), "moves", moves));
        }
        ckl_text_free(&text);
    }
    if (call->format == CLI_TABLE) {
        ckl_text_append(&text, "\n", 1);
        status = cli_write(&text, error);
    } else {
        json_object_set(result, "trace", rows);
    }
done:
    json_decref(rows);
    ckl_text_free(&text);
    return status;
}

static ckl_status insert(cli_call *call, ckl_error *error) {
    const bool traces = cli_switch(call, "trace"), interacts = cli_switch(call, "interactive");
    cli_filling filling = {0};
    cli_trace trace = {.input = &filling.input};
    json_t *result = json_object();
    ckl_status status;
    call->digits = CLI_MEASURED_DIGITS;
    if (interacts)
        CKL_CHECK(prepare_interaction(call, traces, error));
    CKL_CHECK(open_filling(call, &filling, error));
    if (traces)
        cli_trace_watch(&trace, &filling.engine);
    CKL_CHECK(ckl_fill(&filling.engine, filling.engine.graph->keys, &filling.costs, error));
    if (interacts) {
        status = cli_insert_interactively(call, &filling, error);
        goto done;
    }
    if (trace.out_of_memory)
        CKL_CHECK(ckl_fail(error, CKL_NO_MEMORY, "--trace: the moves do not fit in memory"));
    CKL_CHECK(cli_describe_filling(call, &filling, result, error));
    if (traces)
        CKL_CHECK(report_chains(call, &trace, result, error));
    status = cli_print(call, json_incref(result), error);
done:
    json_decref(result);
    free(trace.moves);
    ckl_costs_release(&filling.costs);
    ckl_engine_release(&filling.engine);
    cli_input_release(&filling.input);
    return status;
}

extern const cli_command cli_insert_command;
const cli_command cli_insert_command = {
    .name = "insert",
    .usage = "FILE|MODEL [--strategy NAME] [--max-moves N] [--trace|--interactive]",
    .summary = "fill a live table, and set it beside the best placement",
    .description =
        "Inserts the keys of one graph in order, and prints what that cost, the stash used beside "
        "the optimal stash, and for each key left out whether no placement exists or the strategy "
        "gave up. An access is one read of a bucket in search of room. With a FILE, --seed and "
        "--trial choose the random walks.",
    .examples = "cuckoolab insert --buckets 1e5 --load 0.45 --strategy look-first\n"
                "cuckoolab insert --buckets 1e4 --slots 4 --load 0.97 --max-moves 100\n"
                "cuckoolab insert --buckets 20 --keys 10 --trace\n"
                "printf 'put ada\\nput bob at 1 7\\nshow\\n' | cuckoolab insert --interactive "
                "--buckets 10\n",
    .flags = (const cli_flag *const[]){insert_flags, cli_model_flags, cli_input_flags, NULL},
    .most_operands = 1,
    .run = insert,
};
