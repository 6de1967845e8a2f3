/* Records the moves of an engine on a graph, and spells them with the input's bucket labels. */
#ifndef CKL_COMMANDS_INSERT_TRACE_H
#define CKL_COMMANDS_INSERT_TRACE_H

#include "commands/input.h"
#include "table/engine.h"

typedef struct {
    uint32_t key, bucket; /* CKL_NONE: the stash */
    bool ends_chain;      /* the key evicted no other */
} ckl_move;

/* Starts as {0}, but for `input` and the names. Setting `count` to 0 empties it. */
typedef struct {
    const ckl_input *input;
    /* A key's name, or NULL for its number. May be NULL. */
    const char *(*key_name)(const void *names, uint32_t key);
    const void *names;
    ckl_move *moves; /* free() it */
    size_t count, capacity;
    bool evicting, out_of_memory;
} ckl_trace;

/* Becomes the engine's observer. */
void ckl_trace_watch(ckl_trace *trace, ckl_engine *engine);

/* How many moves the chain that starts at `first` has: one more than its evictions. */
size_t ckl_chain_length(const ckl_trace *trace, size_t first);

/* A list of {key, bucket}, with null for the stash. */
json_t *ckl_chain_json(const ckl_trace *trace, size_t first);

/* A number, but where keys may have names always a string. */
json_t *ckl_key_json(const ckl_trace *trace, uint32_t key);

/* "gave-up" or "no-placement". */
const char *ckl_left_out_verdict(bool gave_up);

#endif
