/* What these measures count is checked through the command, in tests/cli/structure.bats. */
#include "measure/measure.h"

#include "support/testing.h"

extern const ckl_measure ckl_measure_cores, ckl_measure_capacity, ckl_measure_selfless;

static ckl_status observe_trials(void *context) {
    const ckl_measure *measure = *(const ckl_measure **)context;
    const ckl_experiment experiment = {.model = test_model("choices=3 buckets=40 load=0.95")};
    ckl_trial *trial = NULL;
    ckl_tally tally = {0};
    void *state = NULL;
    ckl_status status;
    CKL_CHECK(ckl_trial_new(&experiment.model, &trial, NULL));
    CKL_CHECK(measure->open(&experiment, &state, NULL));
    for (uint64_t number = 0; number < 3; number++) {
        ckl_trial_begin(trial, number);
        CKL_CHECK(measure->observe(state, trial, &tally, NULL));
    }
    measure->flush(state, &tally);
    CKL_CHECK(ckl_tally_status(&tally, NULL));
    assert_true(tally.count > 0);

    /* Nothing is held back, or the next batch would count it again. */
    ckl_tally_clear(&tally);
    measure->flush(state, &tally);
    assert_int_equal(tally.count, 0);
done:
    if (state)
        measure->close(state);
    ckl_tally_release(&tally);
    ckl_trial_free(trial);
    return status;
}

TEST(every_allocation_may_fail) {
    const ckl_measure *measures[] = {&ckl_measure_cores, &ckl_measure_capacity,
                                     &ckl_measure_selfless};
    for (size_t i = 0; i < CKL_COUNT(measures); i++)
        fail_each_allocation(observe_trials, &measures[i]);
}

TEST(capacity_refuses_a_key_list_that_cannot_overfill_the_table) {
    const ckl_key_list list = {.count = 100};
    ckl_experiment experiment = {.model = test_model("hash=xxh3 buckets=100 keys=10")};
    char options[CKL_OPTIONS_TEXT] = "";
    assert_ok(ckl_measure_capacity.settle(&experiment, options, &error));
    experiment.model.key_source.list = &list;
    assert_refused(ckl_measure_capacity.settle(&experiment, options, &error), CKL_INVALID,
                   "a longer --key-file");
}

TEST(a_long_list_of_measures_loses_none) {
    char list[512] = "";
    for (int i = 0; i < 60; i++)
        ckl_append(list, sizeof list, "stash,");
    ckl_append(list, sizeof list, "cores");
    const ckl_model model = test_model("buckets=10 keys=5");
    ckl_experiment experiment;
    assert_ok(ckl_experiment_build(&model, list, "goal=peel", 0, &experiment, &error));
    assert_string_equal(experiment.measures, "stash,cores,peel");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(capacity_refuses_a_key_list_that_cannot_overfill_the_table),
        cmocka_unit_test(a_long_list_of_measures_loses_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
