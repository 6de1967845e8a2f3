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
    ckl_sql_release(store, statement);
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

/* The next word of the same expression, less its table, or an empty one. `at` moves past it. */
static const char *next_word(const char **at, int *length, bool *has_table) {
    while (**at && **at != ',' && !is_in_name(**at))
        ++*at;
    const char *word = *at;
    *has_table = false;
    for (; is_in_name(**at) || **at == '.'; ++*at)
        if (**at == '.') {
            word = *at + 1;
            *has_table = true;
        }
    *length = (int)(*at - word);
    if (*length == 0 && **at == ',')
        ++*at;
    return word;
}

static bool is_word(const char *word, int length, const char *wanted) {
    return (size_t)length == strlen(wanted) && sqlite3_strnicmp(word, wanted, length) == 0;
}

/* Whether a run_id without its table is compared with an id. In a subquery on `runs` those would
 * now be one column, and no error would show it. */
static bool joins_bare_run_id(const char *sql) {
    bool after_id = false, after_run_id = false, has_table;
    for (int length; *sql;) {
        const char *word = next_word(&sql, &length, &has_table);
        if (is_word(word, length, "is") || is_word(word, length, "in") ||
            is_word(word, length, "not"))
            continue;
        const bool is_id = is_word(word, length, "id");
        const bool is_run_id = !has_table && is_word(word, length, "run_id");
        if ((is_id && after_run_id) || (is_run_id && after_id))
            return true;
        after_id = is_id;
        after_run_id = is_run_id;
    }
    return false;
}

/* Some pragmas act as soon as they are prepared, so this is kept from them. */
static int deny_pragmas(void *unused, int action, const char *name, const char *argument,
                        const char *database, const char *view) {
    (void)unused, (void)name, (void)argument, (void)database, (void)view;
    return action == SQLITE_PRAGMA ? SQLITE_DENY : SQLITE_OK;
}

/* Whether the statement is refused with a message like this pattern. */
static bool is_refused(ckl_store *store, const char *sql, const char *pattern) {
    sqlite3_stmt *statement;
    sqlite3_set_authorizer(store->db, deny_pragmas, NULL);
    const bool fails = sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL) != SQLITE_OK &&
                       sqlite3_strglob(pattern, sqlite3_errmsg(store->db)) == 0;
    sqlite3_finalize(statement);
    sqlite3_set_authorizer(store->db, NULL, NULL);
    return fails;
}

static bool is_ambiguous(ckl_store *store, const char *sql) {
    return is_refused(store, sql, "ambiguous *[rR][uU][nN]_[iI][dD]*");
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
    ckl_sql_release(store, views);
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
    ckl_sql_release(store, script);
    if (status == CKL_OK)
        status = text.failed ? ckl_no_memory(error)
                             : ckl_sql_script(store, ckl_text_string(&text), error);
    ckl_text_free(&text);
    /* A statement that needs the column was written for this format after all. */
    if (status == CKL_OK && is_refused(store, sql, "*"))
        return ckl_sql_script(
            store, "PRAGMA query_only = OFF; DROP VIEW temp.runs; PRAGMA query_only = ON", error);
    return status;
}
