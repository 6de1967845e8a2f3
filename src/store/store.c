/* Opening, checking and migrating. The rollback journal is kept, because WAL fails on the network
 * file systems of clusters. */
#include "store/connection.h"

#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { APPLICATION_ID = 0x436b4c62 /* "CkLb" */, PATIENCE_MS = 600 * 1000 };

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

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/* SQLite may write to a file merely to open it, so a stranger is turned away by its header. */
static ckl_status check_header(const char *path, ckl_store_mode mode, int64_t newest,
                               ckl_error *error) {
    static const char magic[] = "SQLite format 3";
    struct stat file_status;
    if (stat(path, &file_status) == 0 && !S_ISREG(file_status.st_mode))
        return ckl_fail(error, CKL_IO, "%s is not a plain file: give a file as the database", path);
    FILE *file = fopen(path, "rbe");
    if (!file && errno == ENOENT && mode == CKL_STORE_WRITE)
        return CKL_OK;
    if (!file)
        return ckl_fail(error, CKL_IO, "cannot open the database %s: %s%s", path, strerror(errno),
                        errno == ENOENT ? "; `cuckoolab run` makes one" : "");
    unsigned char header[100] = {0};
    const size_t length = fread(header, 1, sizeof header, file);
    fclose(file);
    const bool is_sqlite = memcmp(header, magic, CKL_MIN(length, sizeof magic)) == 0;
    if (length == 0)
        return CKL_OK;
    if (is_sqlite && length < sizeof header)
        return ckl_fail(error, CKL_BAD_DATA, "%s is a database that was cut short", path);
    if (!is_sqlite || big_endian(header + 68) != APPLICATION_ID)
        return ckl_fail(error, CKL_BAD_DATA, "%s is not a cuckoolab database: give another --db",
                        path);
    return check_format(path, big_endian(header + 60), newest, error);
}

/* SQLite notices missing pages, but reads a page that is cut short as if zeros followed. */
static ckl_status read_format(ckl_store *store, int64_t *format, ckl_error *error) {
    int64_t row[2] = {0};
    struct stat file_status;
    CKL_TRY(ckl_sql_begin(store, false, error));
    ckl_status status = ckl_sql(store, error, row,
                                "SELECT user_version, page_count * page_size "
                                "FROM pragma_user_version, pragma_page_count, pragma_page_size",
                                "");
    if (status == CKL_OK && stat(store->path, &file_status) == 0 && file_status.st_size < row[1])
        status = ckl_fail(error, CKL_BAD_DATA, "%s is a database that was cut short", store->path);
    *format = row[0];
    return ckl_sql_end(store, status, error);
}

static ckl_status run_script(ckl_store *store, const char *sql, ckl_error *error) {
    if (sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        return ckl_store_failure(store, error);
    return CKL_OK;
}

/* All steps or none. With none to take it still writes, and takes that back, so that a database
 * that cannot be written is found out before any trial. */
static ckl_status migrate(ckl_store *store, const ckl_sql_file *schema, ckl_error *error) {
    const int64_t newest = newest_format(schema);
    int64_t format = 0;
    char stamp[96];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %" PRId64,
             APPLICATION_ID, newest);
    ckl_status status;
    CKL_TRY(ckl_sql_begin(store, true, error));
    CKL_CHECK(ckl_sql(store, error, &format, "PRAGMA user_version", ""));
    CKL_CHECK(check_format(store->path, format, newest, error));
    for (int64_t step = format + 1; step <= newest; step++)
        for (const ckl_sql_file *file = schema; file->name; file++)
            if (format_of(file) == step)
                CKL_CHECK(run_script(store, file->sql, error));
    CKL_CHECK(run_script(store, stamp, error));
    if (format == newest)
        return run_script(store, "ROLLBACK", error);
done:
    return ckl_sql_end(store, status, error);
}

/* A reader leaves an older file as it is, and migrates a temporary copy. */
static ckl_status switch_to_copy(ckl_store *store, ckl_error *error) {
    sqlite3 *original = store->db;
    sqlite3_backup *backup = NULL;
    if (sqlite3_open("", &store->db) == SQLITE_OK)
        backup = sqlite3_backup_init(store->db, "main", original, "main");
    const bool copied = backup && sqlite3_backup_step(backup, -1) == SQLITE_DONE;
    sqlite3_backup_finish(backup);
    sqlite3_close(original);
    return copied ? CKL_OK : ckl_store_failure(store, error);
}

/* A reader too asks for write access, which it needs to roll back what a killed writer left. */
static ckl_status connect(ckl_store *store, ckl_store_mode mode, ckl_error *error) {
    ckl_text name = {0}; /* so that ":memory:" and "file:..." are names like any other */
    ckl_text_printf(&name, "%s%s", store->path[0] == '/' ? "" : "./", store->path);
    ckl_status status = ckl_text_status(&name, error);
    const int flags = SQLITE_OPEN_READWRITE | (mode == CKL_STORE_WRITE ? SQLITE_OPEN_CREATE : 0);
    if (status == CKL_OK && sqlite3_open_v2(name.bytes, &store->db, flags, NULL) != SQLITE_OK)
        status = ckl_store_failure(store, error);
    ckl_text_free(&name);
    if (status == CKL_OK)
        sqlite3_busy_timeout(store->db, PATIENCE_MS);
    return status;
}

ckl_status ckl_store_open_with(const char *path, ckl_store_mode mode, const ckl_sql_file *schema,
                               ckl_store **store, ckl_error *error) {
    const int64_t newest = newest_format(schema);
    *store = NULL;
    CKL_TRY(check_header(path, mode, newest, error));
    ckl_store *made = ckl_alloc_zeroed(1, sizeof *made);
    if (!made || !(made->path = ckl_copy_text(path))) {
        free(made);
        return ckl_no_memory(error);
    }
    int64_t format;
    ckl_status status;
    CKL_CHECK(connect(made, mode, error));
    CKL_CHECK(read_format(made, &format, error));
    CKL_CHECK(check_format(path, format, newest, error));
    if (mode == CKL_STORE_READ && format < newest)
        CKL_CHECK(switch_to_copy(made, error));
    if (mode == CKL_STORE_WRITE || format < newest)
        CKL_CHECK(migrate(made, schema, error));
    CKL_CHECK(run_script(
        made, mode == CKL_STORE_READ ? "PRAGMA query_only = ON" : "PRAGMA foreign_keys = ON",
        error));
    *store = made;
    return CKL_OK;
done:
    ckl_store_close(made);
    return status;
}

ckl_status ckl_store_open(const char *path, ckl_store_mode mode, ckl_store **store,
                          ckl_error *error) {
    return ckl_store_open_with(path, mode, ckl_schema_files, store, error);
}

void ckl_store_close(ckl_store *store) {
    if (!store)
        return;
    sqlite3_close(store->db);
    free(store->path);
    free(store);
}
