/* Views that no file of schema/ defines, and SQL that was written for the views of format 1. */
#include "store/connection.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

/* SQLite expands a parameter that is not set to NULL, which to a named query means all. */
static ckl_status add_query_view(ckl_store *store, const ckl_sql_file *query, ckl_error *error) {
    sqlite3_stmt *statement;
    CKL_TRY(ckl_sql_prepare(store, query->sql, &statement, error));
    char *select = sqlite3_expanded_sql(statement);
    sqlite3_finalize(statement);
    ckl_text sql = {.failed = !select};
    ckl_text_printf(&sql, "CREATE VIEW IF NOT EXISTS ");
    for (const char *at = query->name; *at; at++)
        ckl_text_append(&sql, *at == '-' ? "_" : at, 1);
    ckl_text_printf(&sql, " AS\n%s", select ? select : "");
    sqlite3_free(select);
    ckl_status status = ckl_text_status(&sql, error);
    if (status == CKL_OK)
        status = ckl_sql_script(store, sql.bytes, error);
    ckl_text_free(&sql);
    return status;
}

ckl_status ckl_store_add_query_views(ckl_store *store, ckl_error *error) {
    for (const ckl_sql_file *query = ckl_named_queries; query->name; query++)
        CKL_TRY(add_query_view(store, query, error));
    return CKL_OK;
}

static bool is_in_name(char letter) {
    return isalnum((unsigned char)letter) || letter == '_';
}

static bool is_filler(char letter) {
    return isspace((unsigned char)letter) || letter == '"';
}

/* Whether `= id` or `= table.id` lies this way from `at`. The step is 1 or -1. */
static bool is_equated_to_id(const char *sql, ptrdiff_t at, int step) {
    bool is_equated = false;
    for (; at >= 0 && (is_filler(sql[at]) || sql[at] == '='); at += step)
        is_equated |= sql[at] == '=';
    ptrdiff_t past = step > 0 ? at : at + 1;
    while (step > 0 && (is_in_name(sql[past]) || sql[past] == '.'))
        past++;
    return is_equated && past >= 2 && sqlite3_strnicmp(sql + past - 2, "id", 2) == 0 &&
           (past == 2 || !is_in_name(sql[past - 3]));
}

/* In a subquery on `runs` that would now be always true, and no error would show it. */
static bool joins_bare_run_id(const char *sql) {
    const int length = sizeof "run_id" - 1;
    for (ptrdiff_t at = 1; *sql && sql[at]; at++)
        if (sqlite3_strnicmp(sql + at, "run_id", length) == 0 && !is_in_name(sql[at - 1]) &&
            sql[at - 1] != '.' &&
            (is_equated_to_id(sql, at - 1, -1) || is_equated_to_id(sql, at + length, 1)))
            return true;
    return false;
}

/* Some pragmas act as soon as they are prepared, so this is kept from them. */
static int deny_pragmas(void *unused, int action, const char *name, const char *argument,
                        const char *database, const char *view) {
    (void)unused, (void)name, (void)argument, (void)database, (void)view;
    return action == SQLITE_PRAGMA ? SQLITE_DENY : SQLITE_OK;
}

static bool is_ambiguous(ckl_store *store, const char *sql) {
    sqlite3_stmt *statement;
    sqlite3_set_authorizer(store->db, deny_pragmas, NULL);
    const bool fails =
        sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL) != SQLITE_OK &&
        sqlite3_strlike("ambiguous %run\\_id%", sqlite3_errmsg(store->db), '\\') == 0;
    sqlite3_finalize(statement);
    sqlite3_set_authorizer(store->db, NULL, NULL);
    return fails;
}

ckl_status ckl_store_check_views(ckl_store *store, ckl_error *error) {
    sqlite3_stmt *views;
    CKL_TRY(ckl_sql_prepare(store,
                            "SELECT name, sql, printf('SELECT * FROM \"%w\"', name) "
                            "FROM sqlite_schema WHERE type = 'view' AND sql LIKE '%runs%'",
                            &views, error));
    ckl_status status = CKL_OK;
    while (ckl_sql_next(store, views, &status, error))
        if (joins_bare_run_id(ckl_sql_text(views, 1)) ||
            is_ambiguous(store, ckl_sql_text(views, 2)))
            ckl_notice(store->hooks,
                       "%s: your view %.60s says run_id without its table, and in format 2 `runs` "
                       "has one too: join with USING (run_id), or name the table",
                       store->path, ckl_sql_text(views, 0));
    sqlite3_finalize(views);
    return status;
}

ckl_status ckl_store_suit_statement(ckl_store *store, const char *sql, ckl_error *error) {
    if (!joins_bare_run_id(sql) && !is_ambiguous(store, sql))
        return CKL_OK;
    sqlite3_stmt *script;
    CKL_TRY(ckl_sql_prepare(
        store,
        "SELECT 'PRAGMA query_only = OFF; CREATE TEMP VIEW runs AS SELECT ' || group_concat(name) "
        "|| ' FROM main.runs; PRAGMA query_only = ON' "
        "FROM pragma_table_info('runs') WHERE name != 'run_id'",
        &script, error));
    ckl_status status = CKL_OK;
    ckl_text text = {0};
    if (ckl_sql_next(store, script, &status, error))
        ckl_text_printf(&text, "%s", ckl_sql_text(script, 0));
    sqlite3_finalize(script);
    if (status == CKL_OK)
        status = text.failed ? ckl_no_memory(error)
                             : ckl_sql_script(store, ckl_text_string(&text), error);
    ckl_text_free(&text);
    return status;
}
