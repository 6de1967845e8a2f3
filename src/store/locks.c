/* Transactions, and waiting for other programs' locks.
 *
 * With a rollback journal a writer needs every reader gone. SQLite would let it wait for that while
 * it bars new readers, so that one forgotten cursor stops every query too. Here a writer takes its
 * whole lock at the start, in short tries, and lets go of everything between them. */
#include "store/connection.h"

#include "base/cpu.h"

#include <math.h>

#define SILENT_SECONDS 2.0
#define FIRST_TRY_SECONDS 0.1
#define LONGEST_TRY_SECONDS 1.0
enum { POLL_MS = 5, PAUSE_MS = 100 };

static const char *blocker(const ckl_store *store) {
    return store->wait.is_for_reader
               ? "another program is reading it, such as a shell or notebook with an unfinished "
                 "query or transaction"
               : "another program is writing to it, or has not ended its transaction";
}

ckl_status ckl_store_stays_locked(const ckl_store *store, ckl_error *error) {
    if (store->wait.is_cancelled)
        return ckl_cancelled(error);
    return ckl_fail(error, CKL_IO, "%.300s stays locked: %s; what was committed is kept",
                    store->path, blocker(store));
}

/* Tells the user once, and returns whether to go on waiting. */
static bool stay_patient(ckl_store *store) {
    const double waited = ckl_seconds() - store->wait.since;
    if (waited >= SILENT_SECONDS) {
        ckl_error line;
        ckl_describe(&line, "waiting up to %.0f minutes for %.300s: %s", store->patience / 60,
                     store->path, blocker(store));
        const ckl_news first = {.kind = CKL_NEWS_WAITING, .text = line.message};
        const ckl_news later = {.kind = CKL_NEWS_BUSY};
        store->wait.is_cancelled = ckl_tell(store->hooks, store->wait.was_told ? later : first);
        store->wait.was_told = true;
    }
    return waited < store->patience && !store->wait.is_cancelled;
}

static int wait_for_lock(void *context, int earlier_calls) {
    ckl_store *store = context;
    const bool is_short_try = store->wait.try_ends > 0;
    if (!is_short_try && earlier_calls == 0)
        store->wait = (ckl_lock_wait){.since = ckl_seconds()};
    if (is_short_try ? ckl_seconds() >= store->wait.try_ends : !stay_patient(store))
        return false;
    sqlite3_sleep(POLL_MS);
    return true;
}

void ckl_store_wait_for_locks(ckl_store *store) {
    sqlite3_busy_handler(store->db, wait_for_lock, store);
}

void ckl_store_give_way(void) {
    sqlite3_sleep(POLL_MS + 1);
}

static bool is_busy(ckl_store *store, const char *sql, double seconds) {
    store->wait.try_ends = ckl_seconds() + seconds;
    const int code = sqlite3_exec(store->db, sql, NULL, NULL, NULL);
    store->wait.try_ends = 0;
    return (code & 0xff) == SQLITE_BUSY;
}

/* Tries grow longer, so that a stream of short queries cannot keep the writer out. */
static ckl_status begin_writing(ckl_store *store, ckl_error *error) {
    store->wait = (ckl_lock_wait){.since = ckl_seconds()};
    double seconds = FIRST_TRY_SECONDS;
    while (is_busy(store, "BEGIN EXCLUSIVE", seconds)) {
        /* Only a writer stands in the way of this lesser lock. */
        if (!is_busy(store, "BEGIN IMMEDIATE; ROLLBACK", 0))
            store->wait.is_for_reader = true;
        if (!stay_patient(store))
            return ckl_store_stays_locked(store, error);
        sqlite3_sleep(PAUSE_MS);
        seconds = fmin(2 * seconds, LONGEST_TRY_SECONDS);
    }
    return sqlite3_get_autocommit(store->db) ? ckl_store_failure(store, error) : CKL_OK;
}

ckl_status ckl_sql_begin(ckl_store *store, bool to_write, ckl_error *error) {
    if (!sqlite3_get_autocommit(store->db)) {
        store->inner_transactions++;
        return CKL_OK;
    }
    return to_write ? begin_writing(store, error) : ckl_sql(store, error, NULL, "BEGIN", "");
}

ckl_status ckl_sql_end(ckl_store *store, ckl_status status, ckl_error *error) {
    if (store->inner_transactions) {
        store->inner_transactions--;
        return status;
    }
    if (status == CKL_OK)
        status = ckl_sql(store, error, NULL, "COMMIT", "");
    if (status != CKL_OK)
        sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    return status;
}
