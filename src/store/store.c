/* Opening, checking and migrating. The rollback journal is kept, because WAL fails on the network
 * file systems of clusters. */
#include "store/connection.h"

#include "base/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { PATIENCE_SECONDS = 600 };

static int64_t format_of(const ckl_sql_file *file) {
    return strtol(file->name, NULL, 10);
}

static int64_t newest_format(const ckl_sql_file *schema) {
    int64_t newest = 0;
    for (; schema->name; schema++)
        newest = CKL_MAX(newest, format_of(schema));
    return newest;
}

static ckl_status check_format(const char *path, int64_t format, int64_t newest, ckl_error *error) {
    if (format > newest)
        return ckl_fail(error, CKL_BAD_DATA,
                        "%s has format %" PRId64 ", from a newer release: cuckoolab %s reads up to "
                        "format %" PRId64,
                        path, format, ckl_version(), newest);
    return CKL_OK;
}

static ckl_status cut_short(const ckl_store *store, ckl_error *error) {
    return ckl_fail(error, CKL_BAD_DATA, "%s is a database that was cut short", store->path);
}

/* SQLite may write to a file merely to query it, so a stranger is turned away by its header. */
static ckl_status connect(ckl_store *store, ckl_store_mode mode, int64_t newest, ckl_error *error) {
    const char *path = store->path;
    struct stat file_status;
    const int cause = stat(path, &file_status) == 0 ? 0 : errno;
    if (!cause && !S_ISREG(file_status.st_mode))
        return ckl_fail(error, CKL_IO, "%s is not a plain file: give a file as the database", path);
    if (cause && (cause != ENOENT || mode != CKL_STORE_WRITE))
        return ckl_fail(error, CKL_IO, "cannot open the database %s: %s%s", path, strerror(cause),
                        cause == ENOENT ? "; `cuckoolab run` makes one" : "");
    ckl_file_header header;
    CKL_TRY(ckl_store_connect(store, mode == CKL_STORE_WRITE, &header, error));
    if (header.kind == CKL_FILE_CUT_SHORT)
        return cut_short(store, error);
    if (header.kind == CKL_FILE_STRANGE)
        return ckl_fail(error, CKL_BAD_DATA, "%s is not a cuckoolab database: give another --db",
                        path);
    ckl_store_wait_for_locks(store);
    return check_format(path, header.format, newest, error);
}

/* SQLite notices missing pages, but reads a page that is cut short as if zeros followed. The number
 * of pages tells nothing: in WAL mode the newest are not yet in the file. */
static ckl_status read_format(ckl_store *store, int64_t *format, ckl_error *error) {
    int64_t row[2] = {0};
    struct stat file_status;
    CKL_TRY(ckl_sql_begin(store, false, error));
    ckl_status status =
        ckl_sql(store, error, row,
                "SELECT user_version, page_size FROM pragma_user_version, pragma_page_size", "");
    if (row[1] && stat(store->path, &file_status) == 0 && file_status.st_size % row[1] != 0)
        status = cut_short(store, error);
    *format = row[0];
    return ckl_sql_end(store, status, error);
}

static ckl_status stamp_format(ckl_store *store, int64_t format, ckl_error *error) {
    char stamp[96];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %" PRId64,
             CKL_APPLICATION_ID, format);
    return ckl_sql_script(store, stamp, error);
}

static ckl_status apply_step(ckl_store *store, const ckl_sql_file *file, ckl_error *error) {
    const ckl_status status = ckl_sql_script(store, file->sql, error);
    if (status == CKL_OK || sqlite3_errcode(store->db) != SQLITE_ERROR)
        return status;
    return ckl_fail(error, status,
                    "%s cannot be brought to format %" PRId64 ", and is unchanged: %s. "
                    "If you added something of that name, rename it",
                    store->path, format_of(file), sqlite3_errmsg(store->db));
}

/* All steps or none. Another process may have taken them since the format was read. */
static ckl_status migrate(ckl_store *store, const ckl_sql_file *schema, ckl_error *error) {
    const int64_t newest = newest_format(schema);
    int64_t format = 0;
    ckl_status status;
    CKL_TRY(ckl_sql_begin(store, true, error));
    CKL_CHECK(ckl_sql(store, error, &format, "PRAGMA user_version", ""));
    CKL_CHECK(check_format(store->path, format, newest, error));
    for (int64_t step = format + 1; step <= newest; step++)
        for (const ckl_sql_file *file = schema; file->name; file++)
            if (format_of(file) == step)
                CKL_CHECK(apply_step(store, file, error));
    if (format < newest) {
        CKL_CHECK(ckl_store_estimate_all(store, error));
        CKL_CHECK(ckl_store_add_query_views(store, error));
    }
    if (format == 1)
        CKL_CHECK(ckl_store_check_views(store, error));
    CKL_CHECK(stamp_format(store, newest, error));
done:
    return ckl_sql_end(store, status, error);
}

/* Writes and takes that back, so that a database that cannot be written is found out before any
 * trial. With no commit, it need not wait for readers. */
static ckl_status try_writing(ckl_store *store, int64_t format, ckl_error *error) {
    CKL_TRY(ckl_sql_script(store, "BEGIN IMMEDIATE", error));
    const ckl_status status = stamp_format(store, format, error);
    sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    return status;
}

/* A reader leaves an older file as it is, and migrates a temporary copy. */
static ckl_status switch_to_copy(ckl_store *store, ckl_error *error) {
    sqlite3 *original = store->db;
    sqlite3_backup *backup = NULL;
    ckl_sql_forget(store);
    if (sqlite3_open("", &store->db) == SQLITE_OK)
        backup = sqlite3_backup_init(store->db, "main", original, "main");
    const bool copied = backup && sqlite3_backup_step(backup, -1) == SQLITE_DONE;
    sqlite3_backup_finish(backup);
    sqlite3_close(original);
    store->is_copy = true;
    return copied ? CKL_OK : ckl_store_failure(store, error);
}

static ckl_store *new_store(const char *path, const ckl_hooks *hooks) {
    ckl_store *made = ckl_alloc_zeroed(1, sizeof *made);
    if (!made || !(made->path = ckl_copy_text(path))) {
        free(made);
        return NULL;
    }
    made->hooks = hooks;
    made->patience = PATIENCE_SECONDS;
    return made;
}

ckl_status ckl_store_open_empty(ckl_store **store, ckl_error *error) {
    if (!(*store = new_store(":memory:", NULL)))
        return ckl_no_memory(error);
    const ckl_status status = sqlite3_open((*store)->path, &(*store)->db) == SQLITE_OK
                                  ? migrate(*store, ckl_schema_files, error)
                                  : ckl_store_failure(*store, error);
    if (status != CKL_OK) {
        ckl_store_close(*store);
        *store = NULL;
    }
    return status;
}

ckl_status ckl_store_open_with(const char *path, ckl_store_mode mode, const ckl_hooks *hooks,
                               const ckl_sql_file *schema, ckl_store **store, ckl_error *error) {
    const int64_t newest = newest_format(schema);
    *store = NULL;
    ckl_store *made = new_store(path, hooks);
    if (!made)
        return ckl_no_memory(error);
    int64_t format;
    ckl_status status;
    CKL_CHECK(connect(made, mode, newest, error));
    CKL_CHECK(read_format(made, &format, error));
    CKL_CHECK(check_format(path, format, newest, error));
    if (mode == CKL_STORE_READ && format < newest)
        CKL_CHECK(switch_to_copy(made, error));
    if (format < newest)
        CKL_CHECK(migrate(made, schema, error));
    else if (mode != CKL_STORE_READ)
        CKL_CHECK(try_writing(made, format, error));
    if (mode != CKL_STORE_READ && format > 0 && format < newest)
        ckl_notice(hooks,
                   "%.300s is upgraded from format %" PRId64 " to format %" PRId64
                   ", which older releases cannot open",
                   path, format, newest);
    CKL_CHECK(ckl_sql_script(
        made, mode == CKL_STORE_READ ? "PRAGMA query_only = ON" : "PRAGMA foreign_keys = ON",
        error));
    *store = made;
    return CKL_OK;
done:
    ckl_store_close(made);
    return status;
}

ckl_status ckl_store_open(const char *path, ckl_store_mode mode, const ckl_hooks *hooks,
                          ckl_store **store, ckl_error *error) {
    return ckl_store_open_with(path, mode, hooks, ckl_schema_files, store, error);
}

void ckl_store_close(ckl_store *store) {
    if (!store)
        return;
    ckl_sql_forget(store);
    sqlite3_close(store->db);
    free(store->path);
    free(store);
}

int64_t ckl_store_runs_copied(ckl_store *store) {
    int64_t runs = 0;
    if (store->is_copy)
        ckl_sql(store, NULL, &runs, "SELECT count(*) FROM experiments", "");
    return runs;
}
