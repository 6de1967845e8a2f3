#include "support/testing.h"

#include "store/connection.h"
#include "store/merge.h"
#include "store/runs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[] = "/tmp/cuckoolab-store-XXXXXX";
static const char *const files[] = {"a.db", "b.db", "whole.db"};
static ckl_experiment experiment;

static ckl_store *fresh(const char *path) {
    ckl_store *store;
    unlink(path);
    assert_ok(ckl_store_open(path, CKL_STORE_WRITE, NULL, &store, &error));
    sqlite3_exec(store->db, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    return store;
}

static ckl_status add_trials(ckl_store *store, ckl_range trials, bool *taken, ckl_error *error) {
    ckl_worker *worker = NULL;
    ckl_tally tally = {0};
    int64_t run;
    ckl_status status;
    CKL_CHECK(ckl_store_find_run(store, &experiment, &run, error));
    CKL_CHECK(ckl_worker_new(&experiment, &worker, error));
    CKL_CHECK(ckl_worker_run(worker, &(ckl_batch){trials, 0, 0}, &tally, error));
    CKL_CHECK(ckl_store_commit(store, run, trials, &tally, 0, taken, error));
done:
    ckl_worker_free(worker);
    ckl_tally_release(&tally);
    return status;
}

static json_t *ask(ckl_store *store, const char *sql) {
    json_t *rows;
    assert_ok(ckl_store_query(store, sql, NULL, &rows, &error));
    return rows;
}

static void assert_same_rows(json_t *found, json_t *expected) {
    assert_true(json_equal(found, expected));
    json_decref(found);
    json_decref(expected);
}

static void assert_same_runs(ckl_store *one, ckl_store *other) {
    static const char *const tables[] = {"SELECT * FROM counts", "SELECT * FROM trial_ranges",
                                         "SELECT * FROM failures", "SELECT * FROM rates",
                                         "SELECT * FROM moments"};
    for (size_t i = 0; i < CKL_COUNT(tables); i++)
        assert_same_rows(ask(one, tables[i]), ask(other, tables[i]));
}

TEST(overlapping_trials_are_turned_away_and_gaps_are_found) {
    ckl_store *store = fresh("a.db");
    ckl_rng rng = test_rng(31);
    bool held[64] = {0};
    for (int round = 0; round < 80; round++) {
        const uint64_t first = ckl_rng_below(&rng, 60);
        const ckl_range range = {first, first + 1 + ckl_rng_below(&rng, 4)};
        uint64_t missing = 0, gap = first;
        for (uint64_t trial = first; trial < range.past; trial++)
            missing += !held[trial];
        while (gap < range.past && held[gap])
            gap++;
        ckl_run_state found;
        assert_ok(ckl_store_run_state(store, 1, range, &found, &error));
        assert_int_equal(found.missing, missing);
        assert_int_equal(found.first_gap.first, gap);
        while (gap < range.past && !held[gap])
            gap++;
        assert_int_equal(found.first_gap.past, gap);
        bool taken;
        assert_ok(add_trials(store, range, &taken, &error));
        assert_int_equal(taken, missing == range.past - first);
        memset(held + first, true, taken ? missing : 0);
    }
    ckl_store_close(store);
}

static void count_recomputed(void *context, const ckl_merged *merged) {
    *(uint64_t *)context += merged->recomputed;
}

/* Each file holds a seeded choice of six blocks, so all kinds of overlap occur. */
TEST(a_merge_equals_the_union_of_the_trials) {
    enum { BLOCK = 450 };
    ckl_rng rng = test_rng(32);
    uint64_t recomputed = 0;
    const ckl_merge_plan plan = {2, count_recomputed, &recomputed};
    for (unsigned round = 0; round < test_cases(24); round++) {
        ckl_store *stores[3];
        uint32_t blocks[3] = {ckl_rng_below(&rng, 64), ckl_rng_below(&rng, 64)};
        blocks[2] = blocks[0] | blocks[1];
        for (size_t i = 0; i < 3; i++) {
            stores[i] = fresh(files[i]);
            bool taken;
            for (uint64_t block = 0; block < 6; block++)
                if (blocks[i] >> block & 1)
                    assert_ok(add_trials(stores[i], (ckl_range){block * BLOCK, (block + 1) * BLOCK},
                                         &taken, &error));
        }
        for (int repeat = 0; repeat < 2; repeat++) {
            assert_ok(ckl_store_merge(stores[0], stores[1], &plan, &error));
            assert_same_runs(stores[0], stores[2]);
        }
        for (size_t i = 0; i < 3; i++)
            ckl_store_close(stores[i]);
    }
    assert_true(recomputed > 0);
}

/* The present history with one more step. */
static const ckl_sql_file *next_format(const char *sql) {
    static ckl_sql_file history[64];
    size_t count = 0;
    for (; ckl_schema_files[count].name; count++)
        history[count] = ckl_schema_files[count];
    history[count] = (ckl_sql_file){"99-next", sql};
    return history;
}

TEST(older_formats_are_migrated_whole_or_not_at_all) {
    static const char step[] = "ALTER TABLE experiments ADD COLUMN remark TEXT DEFAULT 'none'";
    ckl_store *store = fresh("a.db"), *copy = fresh("b.db");
    bool taken;
    assert_ok(add_trials(store, (ckl_range){0, 100}, &taken, &error));
    assert_ok(add_trials(copy, (ckl_range){0, 100}, &taken, &error));
    ckl_store_close(store);
    assert_refused(ckl_store_open_with("a.db", CKL_STORE_WRITE, NULL,
                                       next_format("DELETE FROM counts; DROP TABLE absent"), &store,
                                       &error),
                   CKL_IO, "absent");
    for (ckl_store_mode mode = CKL_STORE_READ; mode <= CKL_STORE_WRITE; mode++) {
        assert_ok(ckl_store_open("a.db", CKL_STORE_READ, NULL, &store, &error));
        ckl_store_close(store);
        assert_ok(ckl_store_open_with("a.db", mode, NULL, next_format(step), &store, &error));
        assert_same_rows(ask(store, "SELECT remark FROM experiments"),
                         json_pack("[{ss}]", "remark", "none"));
        assert_same_runs(store, copy);
        ckl_store_close(store);
    }
    assert_refused(ckl_store_open("a.db", CKL_STORE_READ, NULL, &store, &error), CKL_BAD_DATA,
                   "from a newer release");
    ckl_store_close(copy);
}

static long writes_left;

static ssize_t write_until_full(int file, const void *bytes, size_t length, off_t offset) {
    if (writes_left-- != 0)
        return pwrite(file, bytes, length, offset);
    errno = ENOSPC;
    return -1;
}

static void replace_writes(sqlite3_syscall_ptr with) {
    sqlite3_vfs *system = sqlite3_vfs_find(NULL);
    for (const char *const *name = (const char *const[]){"pwrite", "pwrite64", NULL}; *name; name++)
        if (system->xGetSystemCall(system, *name))
            system->xSetSystemCall(system, *name, with);
}

TEST(a_disk_that_fills_at_any_write_keeps_what_was_committed) {
    ckl_store *store = fresh("a.db"), *before = fresh("b.db");
    bool taken;
    assert_ok(add_trials(store, (ckl_range){0, 100}, &taken, &error));
    assert_ok(add_trials(before, (ckl_range){0, 100}, &taken, &error));
    for (long writes = 0;; writes++) {
        ckl_error error;
        writes_left = writes;
        replace_writes((sqlite3_syscall_ptr)write_until_full);
        const ckl_status status = add_trials(store, (ckl_range){100, 300}, &taken, &error);
        replace_writes(NULL);
        if (status == CKL_OK && writes == 0)
            skip(); /* this SQLite writes by another call */
        if (status == CKL_OK)
            break;
        assert_contains(error.message, "the disk is full");
        assert_same_runs(store, before);
    }
    ckl_store_close(store);
    ckl_store_close(before);
}

static ckl_status store_merge_and_query(void *source) {
    ckl_store *store = NULL;
    json_t *rows = NULL;
    uint64_t recomputed = 0;
    bool taken;
    ckl_status status;
    unlink("a.db");
    CKL_CHECK(ckl_store_open("a.db", CKL_STORE_WRITE, NULL, &store, NULL));
    sqlite3_exec(store->db, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    CKL_CHECK(add_trials(store, (ckl_range){0, 2}, &taken, NULL));
    CKL_CHECK(
        ckl_store_merge(store, source, &(ckl_merge_plan){1, count_recomputed, &recomputed}, NULL));
    CKL_CHECK(ckl_store_query_run(store, "SELECT 1, 'one' WHERE :run", 1, &rows, NULL));
done:
    json_decref(rows);
    ckl_store_close(store);
    return status;
}

TEST(each_allocation_may_fail) {
    ckl_store *source = fresh("b.db");
    bool taken;
    assert_ok(add_trials(source, (ckl_range){1, 3}, &taken, &error));
    fail_each_allocation(store_merge_and_query, source);
    ckl_store_close(source);
}

/* A sweep asks each query once per run, and preparing takes longer than the answer. */
TEST(a_named_query_of_one_run_gives_that_runs_rows_and_stays_prepared) {
    ckl_store *store = fresh("a.db");
    bool taken;
    assert_ok(add_trials(store, (ckl_range){0, 20}, &taken, &error));
    for (const ckl_sql_file *query = ckl_named_queries; query->name; query++) {
        ckl_sql_forget(store);
        for (int64_t run = 1; run <= 2; run++) {
            json_t *found, *expected, *parameters = json_pack("{sI}", "run", (json_int_t)run);
            assert_ok(ckl_store_query_run(store, query->name, run, &found, &error));
            assert_ok(ckl_store_query(store, query->name, parameters, &expected, &error));
            assert_same_rows(found, expected);
            json_decref(parameters);
        }
        require(store->idle_count == 1, "%s was prepared twice", query->name);
    }
    ckl_store_close(store);
}

static int enter_folder(void **state) {
    (void)state;
    const ckl_model model = test_model("model=tagged tag-bits=4 buckets=16 keys=13");
    return !mkdtemp(folder) || chdir(folder) ||
           ckl_experiment_build(&model, "stash,components", "", 0, &experiment, NULL) != CKL_OK;
}

static int remove_folder(void **state) {
    (void)state;
    for (size_t i = 0; i < CKL_COUNT(files); i++)
        unlink(files[i]);
    return rmdir(folder);
}

/* A process never sees its own POSIX locks, so a child looks. */
static bool others_see_a_lock(const char *path) {
    const pid_t child = fork();
    if (child == 0) {
        struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
        _exit(fcntl(open(path, O_RDWR), F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK);
    }
    int outcome = 0;
    require(child > 0 && waitpid(child, &outcome, 0) == child && WIFEXITED(outcome), "no child");
    return WEXITSTATUS(outcome);
}

TEST(opening_a_database_again_keeps_the_locks_on_it) {
    ckl_store *store = fresh("a.db"), *again;
    assert_ok(ckl_sql_begin(store, false, &error));
    assert_ok(ckl_sql(store, &error, NULL, "SELECT * FROM runs", ""));
    assert_ok(ckl_store_open("a.db", CKL_STORE_READ, NULL, &again, &error));
    ckl_store_close(again);
    assert_true(ckl_store_owns_file("a.db"));
    assert_true(others_see_a_lock("a.db"));
    assert_ok(ckl_sql_end(store, CKL_OK, &error));
    assert_false(others_see_a_lock("a.db"));
    ckl_store_close(store);
}

TEST(a_writer_that_gives_up_names_who_is_in_the_way) {
    ckl_store *store = fresh("a.db"), *other;
    bool taken;
    assert_ok(add_trials(store, (ckl_range){0, 10}, &taken, &error));
    assert_ok(ckl_store_open("a.db", CKL_STORE_WRITE, NULL, &other, &error));
    store->patience = 0;
    for (int writes = 0; writes < 2; writes++) {
        assert_ok(ckl_sql_begin(other, writes, &error));
        assert_ok(ckl_sql(other, &error, NULL, "SELECT * FROM runs", ""));
        assert_refused(add_trials(store, (ckl_range){10, 20}, &taken, &error), CKL_IO,
                       writes ? "another program is writing" : "another program is reading");
        assert_ok(ckl_sql_end(other, CKL_OK, &error));
    }
    assert_ok(add_trials(store, (ckl_range){10, 20}, &taken, &error));
    assert_true(taken);
    ckl_store_close(other);
    ckl_store_close(store);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overlapping_trials_are_turned_away_and_gaps_are_found),
        cmocka_unit_test(a_merge_equals_the_union_of_the_trials),
        cmocka_unit_test(older_formats_are_migrated_whole_or_not_at_all),
        cmocka_unit_test(a_disk_that_fills_at_any_write_keeps_what_was_committed),
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(a_named_query_of_one_run_gives_that_runs_rows_and_stays_prepared),
        cmocka_unit_test(opening_a_database_again_keeps_the_locks_on_it),
        cmocka_unit_test(a_writer_that_gives_up_names_who_is_in_the_way),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
