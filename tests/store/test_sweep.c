#include "support/testing.h"

#include "store/connection.h"
#include "store/sweep.h"

#include <string.h>
#include <unistd.h>

enum { RUNS = 40 };

static char folder[] = "/tmp/cuckoolab-sweep-XXXXXX";
static const char *const files[] = {"swept.db", "plain.db"};

static ckl_store *open_store(const char *path, const ckl_hooks *hooks) {
    ckl_store *store;
    assert_ok(ckl_store_open(path, CKL_STORE_WRITE, hooks, &store, &error));
    sqlite3_exec(store->db, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    return store;
}

static ckl_store *fresh(const char *path, const ckl_hooks *hooks) {
    unlink(path);
    return open_store(path, hooks);
}

/* Pairs of runs differ only in their seed. */
static void make_runs(unsigned buckets, ckl_experiment experiments[RUNS]) {
    for (unsigned i = 0; i < RUNS; i++) {
        const ckl_model model =
            test_model("model=directed buckets=%u keys=%u seed=%u", buckets, 4 + i / 2, 1 + i % 2);
        assert_ok(ckl_experiment_build(&model, "stash", "", 0, &experiments[i], &error));
    }
}

static void execute(ckl_store *store, const ckl_experiment *experiment, ckl_run_request request) {
    int64_t run;
    request.threads = 1;
    request.runner = ckl_run_threads;
    assert_ok(ckl_store_execute(store, experiment, &request, &run, &error));
}

static void assert_same_and_close(ckl_store *one, ckl_store *other) {
    static const char *const tables[] = {
        "SELECT id, recipe, trials, trials_wanted, stopped, label FROM runs",
        "SELECT * FROM counts",
        "SELECT * FROM trial_ranges",
        "SELECT * FROM failures",
        "SELECT * FROM rates",
        "SELECT * FROM predictions"};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        json_t *found, *expected;
        assert_ok(ckl_store_query(one, tables[i], NULL, &found, &error));
        assert_ok(ckl_store_query(other, tables[i], NULL, &expected, &error));
        require(json_equal(found, expected), "%s differs", tables[i]);
        json_decref(found);
        json_decref(expected);
    }
    ckl_store_close(one);
    ckl_store_close(other);
}

/* Some runs are there before, in whole, in part or with a gap. */
TEST(a_sweep_leaves_what_its_runs_do_one_by_one) {
    ckl_rng rng = test_rng(41);
    ckl_experiment experiments[RUNS];
    make_runs(30, experiments);
    for (unsigned round = 0; round < test_cases(6); round++) {
        ckl_store *swept = fresh(files[0], NULL), *plain = fresh(files[1], NULL);
        for (int earlier = 0; earlier < 10; earlier++) {
            const ckl_experiment *experiment = &experiments[ckl_rng_below(&rng, RUNS)];
            const ckl_run_request part = {.trials = 1 + ckl_rng_below(&rng, 90),
                                          .shard = 1 + ckl_rng_below(&rng, 3),
                                          .shards = 3};
            execute(swept, experiment, part);
            execute(plain, experiment, part);
        }
        const ckl_run_request request = {.trials = round % 3 ? 60 : 1,
                                         .max_failures = round % 3 == 2 ? 3 : 0,
                                         .label = "swept",
                                         .threads = 1 + round % 4,
                                         .runner = ckl_run_threads};
        int64_t runs[RUNS] = {0};
        assert_ok(ckl_store_execute_sweep(swept, experiments, RUNS, &request, runs, &error));
        for (size_t i = 0; i < RUNS; i++) {
            int64_t run;
            execute(plain, &experiments[i], request);
            assert_ok(ckl_store_find_run(plain, &experiments[i], &run, &error));
            assert_int_equal(runs[i], run);
        }
        assert_same_and_close(swept, plain);
    }
}

typedef struct {
    ckl_store *store; /* a second connection, which does not wait */
    const ckl_experiment *experiments;
    int64_t ended, cancels_after;
} onlooker;

static bool meddle(const ckl_news *news, void *context) {
    onlooker *self = context;
    if (news->kind != CKL_NEWS_RUN_ENDS)
        return false;
    assert_int_equal(news->trials, 50);
    if (!self->ended++)
        execute(self->store, &self->experiments[RUNS - 1],
                (ckl_run_request){.trials = 50, .shard = 2, .shards = 3});
    ckl_run_state state;
    assert_ok(ckl_store_run_state(self->store, news->run_id, (ckl_range){0, 50}, &state, &error));
    assert_int_equal(state.missing, 0);
    return false;
}

/* The first run is long, so that the last is ordered before the hook adds trials to it. */
TEST(the_hook_finds_each_run_committed_and_may_add_to_a_later_one) {
    ckl_experiment experiments[RUNS];
    make_runs(30, experiments);
    experiments[0].model.buckets = 1000000;
    onlooker other = {.experiments = experiments};
    const ckl_hooks hooks = {meddle, .context = &other};
    ckl_store *swept = fresh(files[0], &hooks), *plain = fresh(files[1], NULL);
    other.store = open_store(files[0], NULL);
    other.store->patience = 0;
    const ckl_run_request request = {.trials = 50, .threads = 2, .runner = ckl_run_threads};
    int64_t runs[RUNS] = {0};
    assert_ok(ckl_store_execute_sweep(swept, experiments, RUNS, &request, runs, &error));
    assert_int_equal(other.ended, RUNS);
    for (size_t i = 0; i < RUNS; i++)
        execute(plain, &experiments[i == 0 ? 0 : i == 1 ? RUNS - 1 : i - 1], request);
    ckl_store_close(other.store);
    assert_same_and_close(swept, plain);
}

static bool cancel(const ckl_news *news, void *context) {
    onlooker *self = context;
    self->ended += news->kind == CKL_NEWS_RUN_ENDS;
    return self->ended == self->cancels_after;
}

TEST(a_cancelled_sweep_leaves_no_trace_of_later_runs) {
    ckl_experiment experiments[RUNS];
    make_runs(5000000, experiments);
    onlooker other = {.cancels_after = 3};
    const ckl_hooks hooks = {cancel, .context = &other};
    ckl_store *swept = fresh(files[0], &hooks), *plain = fresh(files[1], NULL);
    const ckl_run_request request = {.trials = 1, .threads = 3, .runner = ckl_run_threads};
    int64_t runs[RUNS] = {0};
    assert_int_equal(ckl_store_execute_sweep(swept, experiments, RUNS, &request, runs, NULL),
                     CKL_CANCELLED);
    assert_int_equal(runs[3], 0);
    for (size_t i = 0; i < 3; i++)
        execute(plain, &experiments[i], request);
    assert_same_and_close(swept, plain);
}

static int enter_folder(void **state) {
    (void)state;
    return !mkdtemp(folder) || chdir(folder);
}

static int remove_folder(void **state) {
    (void)state;
    for (size_t i = 0; i < CKL_COUNT(files); i++)
        unlink(files[i]);
    return rmdir(folder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sweep_leaves_what_its_runs_do_one_by_one),
        cmocka_unit_test(the_hook_finds_each_run_committed_and_may_add_to_a_later_one),
        cmocka_unit_test(a_cancelled_sweep_leaves_no_trace_of_later_runs),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
