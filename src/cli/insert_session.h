/* The table behind `insert --interactive`, whose keys have names and values.
 *
 * Every key that is put becomes a new key of the input's graph, and stays in it when it is deleted.
 * The keys that the input came with have their file's names, and also answer to their numbers. */
#ifndef CKL_CLI_INSERT_SESSION_H
#define CKL_CLI_INSERT_SESSION_H

#include "commands/insert.h"
#include "graph/generator.h"
#include "table/live_graph.h"

typedef struct {
    char *name, *value; /* either may be NULL */
    uint32_t namesake;  /* the key before it of the same name, or CKL_NONE */
    bool is_live;
} cli_entry;

/* Starts as {0}. */
typedef struct {
    ckl_filling *filling;
    ckl_trace trace;
    ckl_live_graph live;
    cli_entry *entries; /* one for each key of the graph */
    size_t entry_count, entry_capacity;
    uint32_t first_keys;   /* how many the input came with */
    bool has_number_names; /* among those, so that a number can only be a name */
    json_t *key_by_name, *bucket_by_label;
    ckl_generator *generator; /* NULL for a file */
    uint32_t drawn;           /* the model's keys that are used up */
} cli_session;

/* Takes over a filled table. Release the session even after a failure. */
ckl_status cli_session_open(cli_session *session, ckl_filling *filling, ckl_error *error);
void cli_session_release(cli_session *session);

/* A live key of that name, or else the latest, or CKL_NONE. */
uint32_t cli_session_key(const cli_session *session, const char *name);

/* Adds a key to the graph, but not yet to the table. Its buckets are those labelled, or else those
 * that its name last had, or else those of its hash or of the model's next key. */
ckl_status cli_session_add(cli_session *session, const char *name, char *const *labels,
                           size_t label_count, uint32_t *key, ckl_error *error);

/* Copies the value, which may be NULL. */
ckl_status cli_session_set_value(cli_session *session, uint32_t key, const char *value,
                                 ckl_error *error);

/* Counts of the table and of the graph of its live keys, added to `result`. */
ckl_status cli_session_statistics(const cli_session *session, json_t *result, ckl_error *error);

#endif
