#include "commands/insert_trace.h"

#include "base/memory.h"

static void record(const ckl_event *event, void *context) {
    ckl_trace *trace = context;
    if (event->kind == CKL_EVENT_EVICT)
        trace->evicting = true;
    if (event->kind != CKL_EVENT_PLACE && event->kind != CKL_EVENT_STASH)
        return;
    const uint32_t bucket = event->kind == CKL_EVENT_STASH ? CKL_NONE : (uint32_t)event->bucket;
    if (ckl_reserve(&trace->moves, &trace->capacity, trace->count + 1, sizeof *trace->moves,
                    NULL) == CKL_OK)
        trace->moves[trace->count++] = (ckl_move){(uint32_t)event->key, bucket, !trace->evicting};
    else
        trace->out_of_memory = true;
    trace->evicting = false;
}

void ckl_trace_watch(ckl_trace *trace, ckl_engine *engine) {
    engine->observer = record;
    engine->observer_context = trace;
}

size_t ckl_chain_length(const ckl_trace *trace, size_t first) {
    size_t last = first;
    while (!trace->moves[last].ends_chain)
        last++;
    return last - first + 1;
}

json_t *ckl_key_json(const ckl_trace *trace, uint32_t key) {
    if (!trace->key_name)
        return ckl_json_count(key);
    const char *name = trace->key_name(trace->names, key);
    return name ? ckl_json_string(name) : json_sprintf("%u", key);
}

json_t *ckl_chain_json(const ckl_trace *trace, size_t first) {
    json_t *moves = json_array();
    for (size_t i = 0, length = ckl_chain_length(trace, first); i < length; i++) {
        const ckl_move *move = trace->moves + first + i;
        json_t *bucket =
            move->bucket == CKL_NONE ? json_null() : ckl_bucket_json(trace->input, move->bucket);
        ckl_json_push(
            &moves, json_pack("{so so}", "key", ckl_key_json(trace, move->key), "bucket", bucket));
    }
    return moves;
}

const char *ckl_left_out_verdict(bool gave_up) {
    return gave_up ? "gave-up" : "no-placement";
}
