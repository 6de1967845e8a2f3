/* The run database. One connection belongs to one thread. */
#ifndef CKL_STORE_STORE_H
#define CKL_STORE_STORE_H

#include "base/hooks.h"
#include "base/json.h"

typedef struct ckl_store ckl_store;

typedef enum {
    CKL_STORE_READ,  /* the file must exist */
    CKL_STORE_WRITE, /* creates it if need be, and proves that it can be written */
    CKL_STORE_EDIT   /* as CKL_STORE_WRITE, but the file must exist */
} ckl_store_mode;

/* A file that is not a cuckoolab database, or is from a newer release, is refused untouched.
 * `hooks`, which may be NULL, hears of long waits for locks and of long queries, and can cancel
 * them. It must outlive the store. */
ckl_status ckl_store_open(const char *path, ckl_store_mode mode, const ckl_hooks *hooks,
                          ckl_store **store, ckl_error *error);

/* A database without runs, in memory, to be read. */
ckl_status ckl_store_open_empty(ckl_store **store, ckl_error *error);
void ckl_store_close(ckl_store *store);

/* The runs that had to be migrated in a copy to read an older file, or 0. */
int64_t ckl_store_runs_copied(ckl_store *store);

/* Whether this is a cuckoolab database of any format, or the journal or log of one. */
bool ckl_store_owns_file(const char *path);

/* A file of queries/, built into the library. */
typedef struct {
    const char *name, *sql;
} ckl_sql_file;

/* Ends with a NULL name. */
extern const ckl_sql_file ckl_named_queries[];

/* Its first item lists each column of the stable views of an empty database, with its meaning. */
extern const ckl_sql_file ckl_schema_listing[];

/* The query of this name, which may end with .sql, or NULL. */
const ckl_sql_file *ckl_named_query(const char *name);

/* Runs a named query, or else one read-only SQL statement, and gives a list of row objects.
 * `parameters` is an object or NULL, and stays the caller's: {"run": 3} binds :run. A parameter
 * that is not given is NULL, and one that the query does not have is refused. */
ckl_status ckl_store_query(ckl_store *store, const char *name_or_sql, const json_t *parameters,
                           json_t **rows, ckl_error *error);

/* The same, row by row. */
ckl_status ckl_store_stream(ckl_store *store, const char *name_or_sql, const json_t *parameters,
                            ckl_row_sink *sink, ckl_error *error);

/* In format 1 `runs` had no `run_id`. If a user's statement relies on that, as `ON run_id = id`
 * does, this hides the column from the rest of a reading connection. */
ckl_status ckl_store_suit_statement(ckl_store *store, const char *sql, ckl_error *error);

/* A sink that appends to `list`. It refuses to fill more than a third of the memory. */
typedef struct {
    ckl_row_sink sink;
    json_t **list;
    double bytes, most_bytes;
} ckl_row_keeper;
void ckl_keep_rows(ckl_row_keeper *keeper, json_t **list);

/* ckl_store_query for the library's own SQL, which stays prepared. It takes over parameters that
 * were just made, and are NULL if memory ran out. */
ckl_status ckl_store_query_with(ckl_store *store, const char *sql, json_t *parameters,
                                json_t **rows, ckl_error *error);

/* The same, or a named query, with :run as the one parameter. */
ckl_status ckl_store_query_run(ckl_store *store, const char *name_or_sql, int64_t run,
                               json_t **rows, ckl_error *error);

#endif
