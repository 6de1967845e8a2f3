/* `insert`: fills a table with the keys of one graph. */
#include "commands/insert.h"

#include <stdlib.h>

/* Beyond the graph: the table, its searches, the distances and the optimal placement. */
enum { BYTES_PER_BUCKET = 40, BYTES_PER_KEY = 40 };

#define MAX_MOVES_HELP "the most evictions that one insertion may make (default: unlimited)"

static const ckl_flag insert_flags[] = {
    {"strategy", "NAME", "how to insert " CKL_USUAL_STRATEGY, ckl_strategy_word, 0},
    {"max-moves", "N", MAX_MOVES_HELP, NULL, 0},
    {"trace", NULL, "print every chain of evictions", NULL, 0},
    {"interactive", NULL, "then read put, get, del, show and stats from standard input", NULL, 0},
    {0},
};

const ckl_flag ckl_insert_measure_flags[] = {
    {"strategy", "LIST", "the strategies of --measure insert " CKL_USUAL_STRATEGY,
     ckl_strategy_word, 0},
    {"max-moves", "LIST", MAX_MOVES_HELP, NULL, 0},
    {"churn", "LIST", "how often to erase a key and insert a new one, once the table is filled",
     NULL, 0},
    {0},
};

ckl_status ckl_filling_open(ckl_filling *filling, ckl_call *call, ckl_trace *trace,
                            ckl_error *error) {
    const char *name = ckl_call_text(call, "strategy"), *limit = ckl_call_text(call, "max-moves");
    ckl_policy policy = {NULL, CKL_UNLIMITED};
    if (name)
        CKL_TRY(ckl_strategy_find(name, &policy.strategy, error));
    if (limit)
        CKL_TRY(ckl_parse_max_moves(limit, &policy.max_moves, error));
    /* A file has no seed, but the walks through it do. */
    uint64_t seed = CKL_DEFAULT_SEED, trial = 0;
    CKL_TRY(ckl_call_count(call, "seed", 0, UINT64_MAX, &seed, error));
    CKL_TRY(ckl_call_count(call, "trial", 0, UINT64_MAX, &trial, error));
    CKL_TRY(ckl_read_input(
        call, (ckl_input_needs){BYTES_PER_BUCKET, BYTES_PER_KEY, .key_names = true}, error));
    const ckl_input *input = filling->input = &call->input;
    const ckl_graph *graph = &input->document.graph;
    filling->lists_briefly = call->lists_briefly;
    filling->key_names = ckl_key_names(call);
    if (!name)
        policy.strategy =
            ckl_strategy_usual(input->name ? ckl_graph_is_pairs(graph) && input->slots == 1
                                           : ckl_model_is_two_choice_one_slot(&input->model));
    CKL_TRY(ckl_fill_begin(&filling->engine, graph, input->slots, policy, seed, trial, error));
    if (trace)
        ckl_trace_watch(trace, &filling->engine);
    return ckl_fill(&filling->engine, graph->keys, &filling->costs, error);
}

void ckl_filling_release(ckl_filling *filling) {
    ckl_costs_release(&filling->costs);
    ckl_engine_release(&filling->engine);
}

/* `key` stays a number, and a file's name for it goes beside that. */
static void add_names(json_t **row, const ckl_names *names) {
    json_t *moves = json_object_get(*row, "moves");
    for (size_t i = 0; names->count && *row && i <= json_array_size(moves); i++) {
        json_t *named = i < json_array_size(moves) ? json_array_get(moves, i) : *row;
        const char *name = ckl_name_at(names, (size_t)ckl_row_number(named, "key"));
        if (name && json_object_set_new(named, "name", ckl_json_string(name)) != 0) {
            json_decref(*row);
            *row = NULL;
        }
    }
}

/* A key that found room at once has no row. */
static ckl_status add_chains(ckl_call *call, const ckl_trace *trace, ckl_error *error) {
    ckl_json_put(&call->result, "trace", json_array());
    for (size_t first = 0, length; first < trace->count; first += length) {
        length = ckl_chain_length(trace, first);
        if (length == 1 && trace->moves[first].bucket != CKL_NONE)
            continue;
        json_t *row =
            json_pack("{so so so}", "key", ckl_json_count(trace->moves[first].key), "evictions",
                      ckl_json_count(length - 1), "moves", ckl_chain_json(trace, first));
        add_names(&row, ckl_key_names(call));
        if (row && call->sink)
            CKL_TRY(call->sink->take(call->sink, row, error));
        else
            ckl_json_put_item(&call->result, "trace", row);
    }
    return CKL_OK;
}

static ckl_status insert(ckl_call *call, ckl_error *error) {
    const bool traces = ckl_call_switch(call, "trace");
    ckl_filling filling = {0};
    ckl_trace trace = {.input = &call->input};
    ckl_status status;
    CKL_CHECK(ckl_filling_open(&filling, call, traces ? &trace : NULL, error));
    if (trace.out_of_memory)
        CKL_CHECK(ckl_fail(error, CKL_NO_MEMORY, "--trace: the moves do not fit in memory"));
    call->result = json_object();
    CKL_CHECK(ckl_describe_filling(&filling, &call->result, error));
    if (traces)
        status = add_chains(call, &trace, error);
done:
    free(trace.moves);
    ckl_filling_release(&filling);
    return status;
}

const ckl_command ckl_insert_command = {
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
    .flags = (const ckl_flag *const[]){insert_flags, ckl_model_flags, ckl_input_flags, NULL},
    .most_operands = 1,
    .takes_graph = true,
    .run = insert,
};
