#include "commands/insert_trace.h"

#include "base/memory.h"
#include "cli/output.h"

static void record(const ckl_event *event, void *context) {
    cli_trace *trace = context;
    if (event->kind == CKL_EVENT_EVICT)
        trace->evicting = true;
    if (event->kind != CKL_EVENT_PLACE && event->kind != CKL_EVENT_STASH)
        return;
    const uint32_t bucket = event->kind == CKL_EVENT_STASH ? CKL_NONE : (uint32_t)event->bucket;
    if (ckl_reserve(&trace->moves, &trace->capacity, trace->count + 1, sizeof *trace->moves,
                    NULL) == CKL_OK)
        trace->moves[trace->count++] = (cli_move){(uint32_t)event->key, bucket, !trace->evicting};
    else
        trace->out_of_memory = true;
    trace->evicting = false;
}

void cli_trace_watch(cli_trace *trace, ckl_engine *engine) {
    engine->observer = record;
    engine->observer_context = trace;
}

size_t cli_chain_length(const cli_trace *trace, size_t first) {
    size_t last = first;
    while (!trace->moves[last].ends_chain)
        last++;
    return last - first + 1;
}

void cli_key_text(const cli_trace *trace, uint32_t key, ckl_text *out) {
    const char *name = trace->key_name ? trace->key_name(trace->names, key) : NULL;
    if (name)
        ckl_text_printf(out, "%s", name);
    else
        ckl_text_printf(out, "%u", key);
}

void cli_chain_text(const cli_trace *trace, size_t first, ckl_text *out) {
    for (size_t i = 0, length = cli_chain_length(trace, first); i < length; i++) {
        const cli_move *move = trace->moves + first + i;
        ckl_text_printf(out, "%s", i ? ", " : "");
        cli_key_text(trace, move->key, out);
        ckl_text_printf(out, " -> %s", move->bucket == CKL_NONE ? "stash" : "");
        if (move->bucket != CKL_NONE)
            ckl_document_label_text(&trace->input->document, move->bucket, out);
    }
}

json_t *cli_key_json(const cli_trace *trace, uint32_t key) {
    if (!trace->key_name)
        return cli_integer(key);
    const char *name = trace->key_name(trace->names, key);
    return name ? cli_string(name) : json_sprintf("%u", key);
}

json_t *cli_chain_json(const cli_trace *trace, size_t first) {
    json_t *moves = json_array();
    for (size_t i = 0, length = cli_chain_length(trace, first); i < length; i++) {
        const cli_move *move = trace->moves + first + i;
        json_t *bucket =
            move->bucket == CKL_NONE ? json_null() : cli_bucket_json(trace->input, move->bucket);
        json_array_append_new(
            moves, json_pack("{so so}", "key", cli_key_json(trace, move->key), "bucket", bucket));
    }
    return moves;
}

json_t *cli_key_buckets_json(const cli_input *input, uint32_t key) {
    const ckl_graph *graph = &input->document.graph;
    json_t *buckets = json_array();
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        json_array_append_new(buckets, cli_bucket_json(input, ckl_key_buckets(graph, key)[i]));
    return buckets;
}

const char *cli_verdict(bool gave_up) {
    return gave_up ? "gave-up" : "no-placement";
}
