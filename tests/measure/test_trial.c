/* A trial picks among many kernels, by its model and by how earlier trials went. Whichever it
 * picks, the answers are those of the plain versions on that trial's own graph. */
#include "measure/trial.h"

#include "structure/components/census.h"
#include "structure/placement/placement.h"
#include "support/testing.h"

#include <stdlib.h>

enum { MOST = 1400 };

typedef struct {
    unsigned stuck, failed;
} outcomes;

static void check_census(ckl_trial *trial, const ckl_graph *graph) {
    const ckl_census *census;
    ckl_census plain = {0};
    assert_ok(ckl_trial_census(trial, &census, &error));
    assert_ok(ckl_census_take(graph, &plain, NULL, &error));
    assert_memory_equal(census->small_trees, plain.small_trees, sizeof plain.small_trees);
    assert_int_equal(census->other_count, plain.other_count);
    assert_int_equal(census->excess, plain.excess);
    assert_int_equal(census->largest, plain.largest);
    assert_int_equal(census->cycle_vertices, plain.cycle_vertices);
    ckl_census_release(&plain);
}

static void check_trial(ckl_trial *trial, uint64_t number, outcomes *seen) {
    const ckl_model *model = ckl_trial_model(trial);
    ckl_graph graph = {0};
    assert_ok(ckl_model_graph(model, number, &graph, &error));
    assert_true(graph.keys <= MOST && graph.buckets <= MOST);
    bool key_in_core[MOST], bucket_in_core[MOST];
    uint32_t bucket_of[MOST], stash, plain_stash;
    ckl_core core, plain;
    assert_ok(
        ckl_core_plain(&graph, model->slots + 1, &plain, key_in_core, bucket_in_core, &error));
    assert_ok(ckl_placement_plain(&graph, model->slots, bucket_of, &plain_stash, &error));

    ckl_trial_begin(trial, number);
    assert_ok(ckl_trial_stash(trial, &stash, &error));
    assert_ok(ckl_trial_core(trial, &core, &error));
    assert_int_equal(stash, plain_stash);
    assert_int_equal(core.vertices, plain.vertices);
    assert_int_equal(core.edges, plain.edges);
    check_census(trial, &graph);
    seen->stuck += plain.edges > 0;
    seen->failed += plain_stash > 0;
    ckl_graph_release(&graph);
}

TEST(every_kernel_gives_the_plain_answers) {
    static const char *const recipes[] = {
        "model=partite choices=3 keys=100 buckets=127",
        "model=partite choices=4 keys=100 buckets=103",
        "model=distinct choices=3 keys=33 buckets=37",
        "model=directed choices=3 keys=5 buckets=7",
        "model=directed choices=3 keys=1 buckets=1",
        "model=directed choices=3 keys=0 buckets=5",
        "model=directed choices=1 keys=6 buckets=30",
        "model=directed choices=3 keys=682 buckets=1", /* the fullest bucket that a bundle takes */
        "model=partite choices=3 keys=1000 buckets=1100",
        "model=fuse choices=3 segment=8 keys=60 buckets=80",
        "model=window window=2 keys=50 buckets=56",
        "hash=identity key-pattern=strided stride=4 choices=3 keys=20 buckets=48",
        "hash=xxh3 choices=3 keys=50 buckets=57",
        "choices=3.5 keys=90 buckets=96",
        "keys=25 buckets=50",
        "slots=4 keys=122 buckets=32"};
    /* A run's batches begin anywhere, and a thread does not get them all. */
    static const uint64_t starts[] = {5, 1000, 3, (1ull << 40) - 2};
    outcomes seen = {0};
    unsigned trials = 0;
    for (ckl_kernel kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++) {
        if (!ckl_kernel_supported(kernel))
            continue;
        setenv("CUCKOOLAB_KERNEL", ckl_kernel_name(kernel), 1);
        for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
            const ckl_model model = test_model("%s", recipes[i]);
            ckl_trial *trial;
            assert_ok(ckl_trial_new(&model, &trial, &error));
            for (size_t batch = 0; batch < CKL_COUNT(starts); batch++)
                for (unsigned at = 0; at < test_cases(model.keys > 200 ? 4 : 20); at++, trials++)
                    check_trial(trial, starts[batch] + at, &seen);
            ckl_trial_free(trial);
        }
    }
    unsetenv("CUCKOOLAB_KERNEL");
    assert_in_range(seen.stuck, trials / 4, trials * 7 / 8);
    assert_in_range(seen.failed, trials / 10, trials / 2);
}

static ckl_status answer_all(void *model) {
    ckl_trial *trial = NULL;
    const ckl_census *census;
    ckl_core core;
    uint32_t stash;
    ckl_status status;
    CKL_CHECK(ckl_trial_new(model, &trial, NULL));
    for (uint64_t number = 0; number < 4; number++) {
        ckl_trial_begin(trial, number);
        CKL_CHECK(ckl_trial_stash(trial, &stash, NULL));
        CKL_CHECK(ckl_trial_core(trial, &core, NULL));
        CKL_CHECK(ckl_trial_census(trial, &census, NULL));
    }
done:
    ckl_trial_free(trial);
    return status;
}

TEST(every_allocation_may_fail) {
    static const char *const recipes[] = {"choices=3 buckets=40 load=1",
                                          "slots=4 buckets=40 load=1",
                                          "choices=3 buckets=1500 load=0.4"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        ckl_model model = test_model("%s", recipes[i]);
        fail_each_allocation(answer_all, &model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_gives_the_plain_answers),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
