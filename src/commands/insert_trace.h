/* Records the moves of an engine on a graph, and spells them with the input's bucket labels. */
#ifndef CKL_COMMANDS_INSERT_TRACE_H
#define CKL_COMMANDS_INSERT_TRACE_H

#include "commands/input.h"
#include "table/engine.h"

typedef struct {
    uint32_t key, bucket; /* CKL_NONE: the stash */
    bool ends_chain;      /* the key evicted no other */
} cli_move;

/* Starts as {0}, but for `input` and the names. Setting `count` to 0 empties it. */
typedef struct {
    const cli_input *input;
    /* A key's name, or NULL for its number. May be NULL. */
    const char *(*key_name)(const void *names, uint32_t key);
    const void *names;
    cli_move *moves; /* free() it */
    size_t count, capacity;
    bool evicting, out_of_memory;
} cli_trace;

void cli_trace_watch(cli_trace *trace, ckl_engine *engine);

/* How many moves the chain that starts at `first` has: one more than its evictions. */
size_t cli_chain_length(const cli_trace *trace, size_t first);

/* "7 -> 12, 3 -> 40, 5 -> stash": each key evicts the next. */
void cli_chain_text(const cli_trace *trace, size_t first, ckl_text *out);

/* A list of {key, bucket}, with null for the stash. */
json_t *cli_chain_json(const cli_trace *trace, size_t first);

void cli_key_text(const cli_trace *trace, uint32_t key, ckl_text *out);

/* A number, but where keys may have names always a string. */
json_t *cli_key_json(const cli_trace *trace, uint32_t key);
json_t *cli_key_buckets_json(const cli_input *input, uint32_t key);

/* "gave-up" or "no-placement". */
const char *cli_verdict(bool gave_up);

#endif
