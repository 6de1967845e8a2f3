/* Inside the store: the connection, statements, and the format's history. */
#ifndef CKL_STORE_CONNECTION_H
#define CKL_STORE_CONNECTION_H

#include "store/store.h"

#include <sqlite3.h>

enum { CKL_APPLICATION_ID = 0x436b4c62 /* "CkLb" */, CKL_IDLE_STATEMENTS = 48 };

/* The present wait for a lock. Times are those of ckl_seconds. */
typedef struct {
    double since;
    double try_ends; /* of a writer's try, or 0 outside one */
    bool is_for_reader, was_told, is_cancelled;
} ckl_lock_wait;

struct ckl_store {
    sqlite3 *db;
    char *path;
    const ckl_hooks *hooks;
    double patience; /* the seconds to wait for a lock */
    ckl_lock_wait wait;
    bool uses_wal;
    bool is_copy; /* of an older file, migrated for this reader */
    unsigned inner_transactions;
    sqlite3_stmt *idle[CKL_IDLE_STATEMENTS]; /* the most recently used is last */
    size_t idle_count;
};

/* What a file's first bytes say it is. */
typedef struct {
    enum { CKL_FILE_EMPTY, CKL_FILE_STRANGE, CKL_FILE_CUT_SHORT, CKL_FILE_OURS } kind;
    int64_t format;
} ckl_file_header;

/* Opens the connection at `store->path` and reads the header. No existing file is changed. */
ckl_status ckl_store_connect(ckl_store *store, bool may_create, ckl_file_header *header,
                             ckl_error *error);

/* Makes the connection wait for other programs' locks. */
void ckl_store_wait_for_locks(ckl_store *store);

/* Pauses between two transactions, for long enough that a program which waits gets its turn. */
void ckl_store_give_way(void);

/* The error for a wait that was given up or cancelled. */
ckl_status ckl_store_stays_locked(const ckl_store *store, ckl_error *error);

/* Compute the rates and means of one run, or of all, from the counts. Need a write transaction. */
ckl_status ckl_store_estimate(ckl_store *store, int64_t run, ckl_error *error);
ckl_status ckl_store_estimate_all(ckl_store *store, ckl_error *error);

/* Makes a view of each named query whose name is free. So a change to one needs a new format. */
ckl_status ckl_store_add_query_views(ckl_store *store, ckl_error *error);

/* Tells of each of the user's own views that the column `runs.run_id` has made ambiguous. */
ckl_status ckl_store_check_views(ckl_store *store, ckl_error *error);

/* The files of schema/, in order. Ends with a NULL name. */
extern const ckl_sql_file ckl_schema_files[];

/* ckl_store_open for a given history. A file's name begins with the format that it belongs to, and
 * opening applies those that the database has not had. To change the format, add files with the
 * next number; never edit a released one. */
ckl_status ckl_store_open_with(const char *path, ckl_store_mode mode, const ckl_hooks *hooks,
                               const ckl_sql_file *schema, ckl_store **store, ckl_error *error);

/* The connection's last error, in words that name the file and the cause. */
ckl_status ckl_store_failure(const ckl_store *store, ckl_error *error);

/* Runs any number of statements that have no parameters. */
ckl_status ckl_sql_script(ckl_store *store, const char *sql, ckl_error *error);

/* Runs one statement. `types` has a letter for each argument: i for int64_t, u for uint64_t, r for
 * double and t for text or NULL. If there is a first row, its integers go to `row`. */
ckl_status ckl_sql(ckl_store *store, ckl_error *error, int64_t *row, const char *sql,
                   const char *types, ...);

/* The same in steps. ckl_sql_next gives false at the end, or on an error, which it leaves in
 * `status`; it gives false at once if that is already an error. */
ckl_status ckl_sql_prepare(ckl_store *store, const char *sql, sqlite3_stmt **statement,
                           ckl_error *error);
ckl_status ckl_sql_bind(ckl_store *store, ckl_error *error, sqlite3_stmt *statement,
                        const char *types, ...);
ckl_status ckl_sql_bind_json(ckl_store *store, sqlite3_stmt *statement, int place,
                             const json_t *value, ckl_error *error);
bool ckl_sql_next(ckl_store *store, sqlite3_stmt *statement, ckl_status *status, ckl_error *error);

/* Ends the use of a statement, which may be NULL. It is kept for the next ckl_sql_prepare of the
 * same text, since preparing takes longer than most statements do. ckl_sql_forget frees those. */
void ckl_sql_release(ckl_store *store, sqlite3_stmt *statement);
void ckl_sql_forget(ckl_store *store);

/* Adds a row whose fields are named as the table's columns. A NULL row is a failed allocation. */
ckl_status ckl_sql_insert(ckl_store *store, const char *table, json_t *row, ckl_error *error);

/* A column's text, never NULL. */
const char *ckl_sql_text(sqlite3_stmt *statement, int column);

/* A transaction that ckl_sql_end commits if `status` is CKL_OK, and otherwise takes back. One
 * that is to write shuts out all other connections, so do not use another database within it.
 * One that is begun within another is part of that, which must then end with its failure. */
ckl_status ckl_sql_begin(ckl_store *store, bool to_write, ckl_error *error);
ckl_status ckl_sql_end(ckl_store *store, ckl_status status, ckl_error *error);

#endif
