/* Running SQL: errors in the user's words, binding, and statements that stay prepared. */
#include "store/connection.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

ckl_status ckl_store_failure(const ckl_store *store, ckl_error *error) {
    const int code = sqlite3_extended_errcode(store->db), cause = sqlite3_system_errno(store->db);
    const char *words = sqlite3_errmsg(store->db);
    /* Every foreign key names a run. */
    if (code == SQLITE_CONSTRAINT_FOREIGNKEY)
        return ckl_fail(error, CKL_IO,
                        "%s: the run was deleted while trials were being added to it", store->path);
    switch (code & 0xff) {
    case SQLITE_NOMEM:
        return ckl_no_memory(error);
    case SQLITE_INTERRUPT:
        return ckl_cancelled(error);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return ckl_fail(error, CKL_BAD_DATA,
                        "%s is damaged or cut short: restore a copy, or give another --db",
                        store->path);
    case SQLITE_FULL:
        return ckl_fail(error, CKL_IO, "%s: the disk is full; what was committed is kept",
                        store->path);
    case SQLITE_READONLY:
        return ckl_fail(error, CKL_IO, "--db %s cannot be written: the %s is read-only%s",
                        store->path, code == SQLITE_READONLY_DIRECTORY ? "folder" : "file",
                        store->uses_wal ? ". In WAL mode even a query writes: use a copy elsewhere"
                                        : "");
    case SQLITE_BUSY:
        return ckl_store_stays_locked(store, error);
    case SQLITE_CANTOPEN:
        return ckl_fail(error, CKL_IO, "--db %s cannot be opened or written: %s", store->path,
                        cause ? strerror(cause) : words);
    case SQLITE_IOERR:
        return ckl_fail(error, CKL_IO, "%s: %s (%s); what was committed is kept", store->path,
                        words, cause ? strerror(cause) : "is the disk or your quota full?");
    default:
        return ckl_fail(error, CKL_IO, "%s: %s", store->path, words);
    }
}

ckl_status ckl_sql_script(ckl_store *store, const char *sql, ckl_error *error) {
    if (sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        return ckl_store_failure(store, error);
    return CKL_OK;
}

static sqlite3_stmt *take_idle(ckl_store *store, size_t place) {
    sqlite3_stmt *statement = store->idle[place];
    for (store->idle_count--; place < store->idle_count; place++)
        store->idle[place] = store->idle[place + 1];
    return statement;
}

/* SQLite keeps a statement's text up to its semicolon, and a file has a newline after that. */
static bool has_text(sqlite3_stmt *statement, const char *sql) {
    const char *kept = sqlite3_sql(statement);
    const size_t length = strlen(kept);
    return strncmp(kept, sql, length) == 0 && (!sql[length] || strcmp(sql + length, "\n") == 0);
}

ckl_status ckl_sql_prepare(ckl_store *store, const char *sql, sqlite3_stmt **statement,
                           ckl_error *error) {
    for (size_t i = store->idle_count; i-- > 0;) {
        if (has_text(store->idle[i], sql)) {
            *statement = take_idle(store, i);
            return CKL_OK;
        }
    }
    if (sqlite3_prepare_v2(store->db, sql, -1, statement, NULL) != SQLITE_OK)
        return ckl_store_failure(store, error);
    return CKL_OK;
}

void ckl_sql_release(ckl_store *store, sqlite3_stmt *statement) {
    if (!statement)
        return;
    if (store->idle_count == CKL_COUNT(store->idle))
        sqlite3_finalize(take_idle(store, 0));
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    store->idle[store->idle_count++] = statement;
}

void ckl_sql_forget(ckl_store *store) {
    while (store->idle_count)
        sqlite3_finalize(store->idle[--store->idle_count]);
}

static ckl_status bind_list(ckl_store *store, ckl_error *error, sqlite3_stmt *statement,
                            const char *types, va_list values) {
    sqlite3_reset(statement);
    for (int i = 1, code; *types; i++, types++) {
        if (*types == 't')
            code = sqlite3_bind_text(statement, i, va_arg(values, const char *), -1, SQLITE_STATIC);
        else if (*types == 'r')
            code = sqlite3_bind_double(statement, i, va_arg(values, double));
        else if (*types == 'u')
            code = sqlite3_bind_int64(statement, i, (int64_t)va_arg(values, uint64_t));
        else
            code = sqlite3_bind_int64(statement, i, va_arg(values, int64_t));
        if (code != SQLITE_OK)
            return ckl_store_failure(store, error);
    }
    return CKL_OK;
}

ckl_status ckl_sql_bind(ckl_store *store, ckl_error *error, sqlite3_stmt *statement,
                        const char *types, ...) {
    va_list values;
    va_start(values, types);
    const ckl_status status = bind_list(store, error, statement, types, values);
    va_end(values);
    return status;
}

ckl_status ckl_sql_bind_json(ckl_store *store, sqlite3_stmt *statement, int place,
                             const json_t *value, ckl_error *error) {
    int code;
    if (json_is_integer(value))
        code = sqlite3_bind_int64(statement, place, json_integer_value(value));
    else if (json_is_real(value))
        code = sqlite3_bind_double(statement, place, json_real_value(value));
    else /* what is no string has a NULL text, and is bound as NULL */
        code = sqlite3_bind_text(statement, place, json_string_value(value), -1, SQLITE_STATIC);
    return code == SQLITE_OK ? CKL_OK : ckl_store_failure(store, error);
}

bool ckl_sql_next(ckl_store *store, sqlite3_stmt *statement, ckl_status *status, ckl_error *error) {
    if (*status != CKL_OK)
        return false;
    const int code = sqlite3_step(statement);
    if (code != SQLITE_ROW && code != SQLITE_DONE)
        *status = ckl_store_failure(store, error);
    return code == SQLITE_ROW;
}

const char *ckl_sql_text(sqlite3_stmt *statement, int column) {
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return text ? text : "";
}

ckl_status ckl_sql(ckl_store *store, ckl_error *error, int64_t *row, const char *sql,
                   const char *types, ...) {
    sqlite3_stmt *statement;
    CKL_TRY(ckl_sql_prepare(store, sql, &statement, error));
    va_list values;
    va_start(values, types);
    ckl_status status = bind_list(store, error, statement, types, values);
    va_end(values);
    for (; ckl_sql_next(store, statement, &status, error); row = NULL)
        for (int i = 0; row && i < sqlite3_column_count(statement); i++)
            row[i] = sqlite3_column_int64(statement, i);
    ckl_sql_release(store, statement);
    return status;
}

ckl_status ckl_sql_insert(ckl_store *store, const char *table, json_t *row, ckl_error *error) {
    char columns[512] = "", places[128] = "", sql[sizeof columns + sizeof places + 64];
    const char *name;
    json_t *value;
    if (!row)
        return ckl_no_memory(error);
    json_object_foreach(row, name, value) {
        ckl_append(columns, sizeof columns, "%s%s", *columns ? ", " : "", name);
        ckl_append(places, sizeof places, "%s?", *places ? ", " : "");
    }
    snprintf(sql, sizeof sql, "INSERT INTO %s (%s) VALUES (%s)", table, columns, places);
    sqlite3_stmt *insert;
    CKL_TRY(ckl_sql_prepare(store, sql, &insert, error));
    ckl_status status = CKL_OK;
    int place = 1;
    json_object_foreach(row, name, value) {
        if (status == CKL_OK)
            status = ckl_sql_bind_json(store, insert, place++, value, error);
    }
    ckl_sql_next(store, insert, &status, error);
    ckl_sql_release(store, insert);
    return status;
}
