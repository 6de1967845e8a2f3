/* Named queries and users' own SQL, neither of which may change anything. */
#include "store/connection.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { STEPS_BETWEEN_NEWS = 1000000 }; /* of SQLite's machine: some hundredths of a second */
enum { FIRST_NOTICE_SECONDS = 2, LONGEST_SILENCE_SECONDS = 600 };
enum { ROW_BYTES = 256, FIELD_BYTES = 128 }; /* roughly, in Jansson */
enum { SURELY_FITTING_BYTES = 1000000 };

const ckl_sql_file *ckl_named_query(const char *name) {
    for (const ckl_sql_file *query = ckl_named_queries; query->name; query++) {
        const size_t length = strlen(query->name);
        if (strncmp(name, query->name, length) == 0 &&
            (!name[length] || strcmp(name + length, ".sql") == 0))
            return query;
    }
    return NULL;
}

static bool is_one_of(const char *word, const char *const *words) {
    while (*words && sqlite3_stricmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

/* sqlite3_stmt_readonly vouches for the rest. It passes these, though they are not reads. */
static int authorize(void *unused, int action, const char *name, const char *argument,
                     const char *database, const char *view) {
    static const char *const reports[] = {
        "table_info",      "table_xinfo", "table_list",       "index_list",        "index_info",
        "integrity_check", "quick_check", "foreign_key_list", "foreign_key_check", NULL};
    static const char *const settings[] = {"user_version", "application_id", "page_count",
                                           "page_size", NULL};
    (void)unused, (void)database, (void)view;
    if (action == SQLITE_PRAGMA)
        return is_one_of(name, reports) || (!argument && is_one_of(name, settings)) ? SQLITE_OK
                                                                                    : SQLITE_DENY;
    return action == SQLITE_ATTACH || action == SQLITE_DETACH || action == SQLITE_TRANSACTION ||
                   action == SQLITE_SAVEPOINT
               ? SQLITE_DENY
               : SQLITE_OK;
}

static ckl_status refuse_writing(ckl_error *error) {
    return ckl_fail(error, CKL_INVALID, "a query is read-only: give one SELECT statement");
}

static ckl_status query_failure(ckl_store *store, ckl_error *error) {
    if (sqlite3_errcode(store->db) == SQLITE_AUTH)
        return refuse_writing(error);
    if (sqlite3_errcode(store->db) == SQLITE_ERROR)
        return ckl_fail(error, CKL_INVALID, "SQL: %s", sqlite3_errmsg(store->db));
    return ckl_store_failure(store, error);
}

static ckl_status prepare(ckl_store *store, const char *sql, sqlite3_stmt **statement,
                          ckl_error *error) {
    const char *rest;
    if (sqlite3_prepare_v2(store->db, sql, -1, statement, &rest) != SQLITE_OK)
        return query_failure(store, error);
    sqlite3_stmt *second;
    const bool has_more = sqlite3_prepare_v2(store->db, rest, -1, &second, NULL) || second;
    sqlite3_finalize(second);
    if (!*statement || has_more || !sqlite3_stmt_readonly(*statement))
        return refuse_writing(error);
    return CKL_OK;
}

static ckl_status refuse_parameter(sqlite3_stmt *statement, const char *name, ckl_error *error) {
    char known[200] = "";
    for (int i = 1; i <= sqlite3_bind_parameter_count(statement); i++)
        if (sqlite3_bind_parameter_name(statement, i))
            ckl_append(known, sizeof known, "%s%s", *known ? ", " : "",
                       sqlite3_bind_parameter_name(statement, i) + 1);
    return ckl_fail(error, CKL_INVALID, "%.60s is no parameter of this query, which takes %s", name,
                    *known ? known : "none");
}

static ckl_status bind(ckl_store *store, sqlite3_stmt *statement, const char *name,
                       const json_t *value, ckl_error *error) {
    bool found = false;
    for (int i = 1; i <= sqlite3_bind_parameter_count(statement); i++) {
        const char *known = sqlite3_bind_parameter_name(statement, i);
        if (!known || strcmp(known + 1, name) != 0)
            continue;
        found = true;
        CKL_TRY(ckl_sql_bind_json(store, statement, i, value, error));
    }
    return found ? CKL_OK : refuse_parameter(statement, name, error);
}

static json_t *column_value(sqlite3_stmt *statement, int column) {
    const int type = sqlite3_column_type(statement, column);
    if (type == SQLITE_INTEGER)
        return json_integer(sqlite3_column_int64(statement, column));
    if (type == SQLITE_FLOAT && isfinite(sqlite3_column_double(statement, column)))
        return json_real(sqlite3_column_double(statement, column));
    if (type == SQLITE_NULL)
        return json_null();
    ckl_text text = {0};
    const char *bytes = ckl_sql_text(statement, column);
    const size_t length = (size_t)sqlite3_column_bytes(statement, column);
    if (type == SQLITE_BLOB)
        for (size_t i = 0; i < length; i++)
            ckl_text_printf(&text, "%02x", (unsigned char)bytes[i]);
    else
        ckl_text_append_utf8(&text, bytes, length);
    json_t *value = text.failed ? NULL : json_stringn(ckl_text_string(&text), text.length);
    ckl_text_free(&text);
    return value;
}

/* Columns of one name are told apart as id, id:2, and so on. */
static json_t *name_columns(sqlite3_stmt *statement) {
    json_t *columns = json_object();
    for (int column = 0; columns && column < sqlite3_column_count(statement); column++) {
        const char *title = sqlite3_column_name(statement, column);
        ckl_text name = {.failed = !title};
        ckl_text_append_utf8(&name, title, title ? strlen(title) : 0);
        const size_t length = name.length;
        for (int copy = 2; !name.failed && json_object_get(columns, ckl_text_string(&name));
             copy++) {
            name.length = length;
            ckl_text_printf(&name, ":%d", copy);
        }
        ckl_json_put(&columns, ckl_text_string(&name), name.failed ? NULL : json_null());
        ckl_text_free(&name);
    }
    return columns;
}

static json_t *read_row(sqlite3_stmt *statement, json_t *columns) {
    json_t *row = json_object(), *unused;
    const char *name;
    int column = 0;
    json_object_foreach(columns, name, unused) {
        ckl_json_put(&row, name, column_value(statement, column++));
    }
    return row;
}

typedef struct {
    const ckl_hooks *hooks;
    double start;
    double next_notice; /* in seconds since the start */
    const ckl_row_sink *sink;
} query_progress;

static int is_cancelled(void *context) {
    query_progress *progress = context;
    const double seconds = ckl_seconds() - progress->start;
    if (seconds >= progress->next_notice) {
        ckl_notice(progress->hooks,
                   "the query is still working after %.0f s, with %" PRIu64 " rows so far", seconds,
                   progress->sink->rows);
        progress->next_notice = seconds + fmin(seconds, LONGEST_SILENCE_SECONDS);
    }
    return ckl_check_cancelled(progress->hooks, NULL) != CKL_OK;
}

static ckl_status read_rows(ckl_store *store, sqlite3_stmt *statement, const json_t *parameters,
                            ckl_row_sink *sink, ckl_error *error) {
    query_progress progress = {store->hooks, ckl_seconds(),
                               sink->wants_progress ? FIRST_NOTICE_SECONDS : INFINITY, sink};
    const char *name;
    json_t *value;
    ckl_status status = CKL_OK;
    int code = SQLITE_DONE;
    sqlite3_progress_handler(store->db, STEPS_BETWEEN_NEWS, is_cancelled, &progress);
    json_object_foreach((json_t *)parameters, name, value) {
        CKL_CHECK(bind(store, statement, name, value, error));
    }
    json_decref(sink->columns);
    if (!(sink->columns = name_columns(statement)))
        CKL_CHECK(ckl_no_memory(error));
    for (; !sink->is_full && (code = sqlite3_step(statement)) == SQLITE_ROW; sink->rows++) {
        json_t *row = read_row(statement, sink->columns);
        CKL_CHECK(row ? sink->take(sink, row, error) : ckl_no_memory(error));
    }
    if (code != SQLITE_DONE && code != SQLITE_ROW)
        status = query_failure(store, error);
done:
    sqlite3_progress_handler(store->db, 0, NULL, NULL);
    return status;
}

ckl_status ckl_store_stream(ckl_store *store, const char *name_or_sql, const json_t *parameters,
                            ckl_row_sink *sink, ckl_error *error) {
    const ckl_sql_file *query = ckl_named_query(name_or_sql);
    const char *sql = query ? query->sql : name_or_sql;
    sqlite3_stmt *statement = NULL;
    sqlite3_set_authorizer(store->db, authorize, NULL);
    ckl_status status = prepare(store, sql, &statement, error);
    if (status == CKL_OK)
        status = read_rows(store, statement, parameters, sink, error);
    sqlite3_finalize(statement);
    sqlite3_set_authorizer(store->db, NULL, NULL);
    return status;
}

/* The library's own SQL needs no guard, which would make SQLite prepare it afresh each time. */
static ckl_status stream_own(ckl_store *store, const char *sql, const json_t *parameters,
                             ckl_row_sink *sink, ckl_error *error) {
    sqlite3_stmt *statement;
    if (ckl_sql_prepare(store, sql, &statement, NULL) != CKL_OK)
        return query_failure(store, error);
    const ckl_status status = read_rows(store, statement, parameters, sink, error);
    ckl_sql_release(store, statement);
    return status;
}

static ckl_status keep_row(ckl_row_sink *sink, json_t *row, ckl_error *error) {
    ckl_row_keeper *keeper = sink->context;
    const char *name;
    json_t *value;
    keeper->bytes += ROW_BYTES;
    json_object_foreach(row, name, value) {
        keeper->bytes += FIELD_BYTES + (double)(strlen(name) + json_string_length(value));
    }
    ckl_json_push(keeper->list, row);
    if (!*keeper->list)
        return ckl_no_memory(error);
    /* The limit takes a while to look up, and few results come near any. */
    if (keeper->bytes > keeper->most_bytes)
        keeper->most_bytes = (double)ckl_memory_limit() / 3;
    if (keeper->bytes > keeper->most_bytes)
        return ckl_fail(error, CKL_LIMIT,
                        "the query's first %zu rows fill a third of the memory: add a LIMIT, or "
                        "use `cuckoolab query --format csv`, which keeps no rows in memory",
                        json_array_size(*keeper->list));
    return CKL_OK;
}

void ckl_keep_rows(ckl_row_keeper *keeper, json_t **list) {
    *keeper = (ckl_row_keeper){.sink = {.take = keep_row, .context = keeper},
                               .list = list,
                               .most_bytes = SURELY_FITTING_BYTES};
}

typedef ckl_status streamer(ckl_store *store, const char *sql, const json_t *parameters,
                            ckl_row_sink *sink, ckl_error *error);

static ckl_status list_rows(ckl_store *store, const char *sql, streamer *stream,
                            const json_t *parameters, json_t **rows, ckl_error *error) {
    if (!(*rows = json_array()))
        return ckl_no_memory(error);
    ckl_row_keeper keeper;
    ckl_keep_rows(&keeper, rows);
    const ckl_status status = stream(store, sql, parameters, &keeper.sink, error);
    json_decref(keeper.sink.columns);
    if (status != CKL_OK) {
        json_decref(*rows);
        *rows = NULL;
    }
    return status;
}

ckl_status ckl_store_query(ckl_store *store, const char *name_or_sql, const json_t *parameters,
                           json_t **rows, ckl_error *error) {
    return list_rows(store, name_or_sql, ckl_store_stream, parameters, rows, error);
}

ckl_status ckl_store_query_with(ckl_store *store, const char *sql, json_t *parameters,
                                json_t **rows, ckl_error *error) {
    *rows = NULL;
    if (!parameters)
        return ckl_no_memory(error);
    const ckl_status status = list_rows(store, sql, stream_own, parameters, rows, error);
    json_decref(parameters);
    return status;
}

/* A named query serves all runs by `:run IS NULL OR id = :run`, for which SQLite uses no index. The
 * first half is false here, so leaving it out changes only the speed. */
ckl_status ckl_store_query_run(ckl_store *store, const char *name_or_sql, int64_t run,
                               json_t **rows, ckl_error *error) {
    static const char or_all[] = ":run IS NULL OR ";
    const ckl_sql_file *query = ckl_named_query(name_or_sql);
    const char *rest = query ? query->sql : name_or_sql;
    ckl_text sql = {0};
    for (const char *found; (found = strstr(rest, or_all)); rest = found + strlen(or_all))
        ckl_text_append(&sql, rest, (size_t)(found - rest));
    ckl_text_append(&sql, rest, strlen(rest));
    json_t *parameters = sql.failed ? NULL : json_pack("{sI}", "run", (json_int_t)run);
    const ckl_status status =
        ckl_store_query_with(store, ckl_text_string(&sql), parameters, rows, error);
    ckl_text_free(&sql);
    return status;
}
