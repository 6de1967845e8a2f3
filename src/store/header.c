/* A file's header, read through SQLite's own descriptor. Closing any other descriptor of the file
 * would drop every POSIX lock that this process holds on it, behind its connections' backs. */
#include "store/connection.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* From SQLite's description of its file format. */
enum {
    HEADER_BYTES = 100,
    WRITE_VERSION_AT = 18,
    WAL_VERSION = 2,
    USER_VERSION_AT = 60,
    APPLICATION_ID_AT = 68
};
static const char magic[] = "SQLite format 3";

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static ckl_status read_header(ckl_store *store, ckl_file_header *header, ckl_error *error) {
    sqlite3_file *file = NULL;
    sqlite3_int64 size = 0;
    unsigned char bytes[HEADER_BYTES] = {0};
    sqlite3_file_control(store->db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    const int code = file && file->pMethods && file->pMethods->xFileSize(file, &size) == SQLITE_OK
                         ? file->pMethods->xRead(file, bytes, HEADER_BYTES, 0)
                         : SQLITE_IOERR;
    if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ)
        return ckl_fail(error, CKL_IO, "cannot read the database %s", store->path);
    /* SQLite reports a file of one byte as empty, so the first byte has a say too. */
    const size_t length = (size_t)CKL_MAX(CKL_MIN(size, HEADER_BYTES), bytes[0] != 0);
    const bool is_sqlite = memcmp(bytes, magic, CKL_MIN(length, sizeof magic)) == 0;
    *header = (ckl_file_header){CKL_FILE_STRANGE, big_endian(bytes + USER_VERSION_AT)};
    store->uses_wal = bytes[WRITE_VERSION_AT] == WAL_VERSION;
    if (length == 0)
        header->kind = CKL_FILE_EMPTY;
    else if (is_sqlite && length < HEADER_BYTES)
        header->kind = CKL_FILE_CUT_SHORT;
    else if (is_sqlite && big_endian(bytes + APPLICATION_ID_AT) == CKL_APPLICATION_ID)
        header->kind = CKL_FILE_OURS;
    return CKL_OK;
}

/* A reader too asks for write access, which it needs to roll back what a killed writer left. */
ckl_status ckl_store_connect(ckl_store *store, bool may_create, ckl_file_header *header,
                             ckl_error *error) {
    ckl_text name = {0}; /* so that ":memory:" and "file:..." are names like any other */
    ckl_text_printf(&name, "%s%s", store->path[0] == '/' ? "" : "./", store->path);
    ckl_status status = ckl_text_status(&name, error);
    const int flags =
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (may_create ? SQLITE_OPEN_CREATE : 0);
    if (status == CKL_OK && sqlite3_open_v2(name.bytes, &store->db, flags, NULL) != SQLITE_OK)
        status = ckl_store_failure(store, error);
    ckl_text_free(&name);
    return status == CKL_OK ? read_header(store, header, error) : status;
}

static bool is_database(const char *path, size_t length) {
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%.*s", (int)length, path);
    struct stat file_status;
    ckl_store store = {.path = name};
    ckl_file_header header;
    const bool is_ours = stat(name, &file_status) == 0 && S_ISREG(file_status.st_mode) &&
                         ckl_store_connect(&store, false, &header, NULL) == CKL_OK &&
                         header.kind == CKL_FILE_OURS;
    sqlite3_close(store.db);
    return is_ours;
}

bool ckl_store_owns_file(const char *path) {
    static const char *const endings[] = {"", "-journal", "-wal", "-shm"};
    char target[PATH_MAX];
    if (realpath(path, target))
        path = target;
    const size_t length = strlen(path);
    for (size_t i = 0; i < CKL_COUNT(endings); i++) {
        const size_t stem = length - CKL_MIN(strlen(endings[i]), length);
        if (strcmp(path + stem, endings[i]) == 0 && is_database(path, stem))
            return true;
    }
    return false;
}
