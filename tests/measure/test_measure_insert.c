/* The insert measure's options and memory. tests/cli/insert.bats checks its counts. */
#include "support/testing.h"

#include "measure/measure.h"

extern const ckl_measure ckl_measure_insert;

static ckl_experiment experiment_of(const char *recipe, const char *options) {
    const ckl_model model = test_model("%s", recipe);
    ckl_experiment experiment;
    assert_ok(ckl_experiment_build(&model, "insert", options, 0, &experiment, &error));
    return experiment;
}

TEST(options_are_spelt_in_one_way) {
    const char *const cases[][3] = {
        {"buckets=10 keys=4", "", "strategy=classic max-moves=unlimited churn=0"},
        {"buckets=10 keys=4 slots=2", "", "strategy=random-walk max-moves=unlimited churn=0"},
        {"buckets=10 keys=4", "churn=1k max-moves=5e2 strategy=bfs,classic,bfs",
         "strategy=classic,bfs max-moves=500 churn=1000"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_experiment experiment = experiment_of(cases[i][0], cases[i][1]);
        assert_string_equal(experiment.options, cases[i][2]);
    }
}

static ckl_status measure_two_trials(void *context) {
    const ckl_experiment *experiment = context;
    ckl_trial *trial = NULL;
    ckl_tally tally = {0};
    void *state = NULL;
    ckl_status status;
    CKL_CHECK(ckl_trial_new(&experiment->model, &trial, NULL));
    CKL_CHECK(ckl_measure_insert.open(experiment, &state, NULL));
    for (uint64_t number = 0; number < 2; number++) {
        ckl_trial_begin(trial, number);
        CKL_CHECK(ckl_measure_insert.observe(state, trial, &tally, NULL));
    }
    ckl_measure_insert.flush(state, &tally);
    CKL_CHECK(ckl_tally_status(&tally, NULL));
    assert_int_equal(ckl_tally_get(&tally, "insert-load", "bfs", 100, 0), 2 * (45 - 40));
done:
    if (state)
        ckl_measure_insert.close(state);
    ckl_tally_release(&tally);
    ckl_trial_free(trial);
    return status;
}

TEST(every_allocation_may_fail) {
    ckl_experiment experiment =
        experiment_of("buckets=40 keys=45 choices=3", "strategy=classic,bfs max-moves=300 churn=9");
    fail_each_allocation(measure_two_trials, &experiment);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(options_are_spelt_in_one_way),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
