#include "support/testing.h"

#include "plan/sizing_search.h"
#include "theory/exact/stash_law.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Trials that are coins, so that the truth is known: failure falls by e for every 5 buckets past
 * the keys, and for every place in the stash. */
static double true_rate(const ckl_model *model, uint64_t stash) {
    return fmin(1, exp(((double)model->keys - (double)model->buckets) / 5 - (double)stash));
}

static ckl_status toss_coins(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                             uint64_t trials, ckl_measurement *sample, ckl_error *error) {
    (void)request;
    (void)error;
    ckl_rng rng = test_rng(model->seed << 32 | model->buckets << 8 | stash);
    const double limit = ldexp(true_rate(model, stash), 32);
    *sample = (ckl_measurement){.run = (int64_t)model->seed, .trials = trials};
    for (uint64_t trial = 0; trial < trials; trial++)
        sample->failures += ckl_rng_word(&rng) < limit;
    return CKL_OK;
}

static ckl_status always_fail(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                              uint64_t trials, ckl_measurement *sample, ckl_error *error) {
    CKL_TRY(toss_coins(request, model, stash, 0, sample, error));
    sample->trials = sample->failures = trials;
    return CKL_OK;
}

static ckl_sizing request_for(const char *recipe, double target) {
    return (ckl_sizing){.model = test_model("%s", recipe),
                        .target = target,
                        .method = CKL_BY_ANY,
                        .sampler = toss_coins};
}

static ckl_plan plan_for(const ckl_sizing *request) {
    ckl_plan plan;
    assert_ok(ckl_plan_find(request, &plan, &error));
    assert_true(plan.answer.failure.lower <= plan.answer.failure.upper &&
                plan.answer.failure.upper <= request->target);
    return plan;
}

static ckl_status has_buckets(void *least, uint64_t step, bool *passes, ckl_error *error) {
    (void)error;
    *passes = step >= *(const uint64_t *)least;
    return CKL_OK;
}

TEST(the_search_finds_a_planted_answer_from_any_start) {
    const ckl_sizing request = request_for("model=directed buckets=1 keys=1", 0.5);
    ckl_rng rng = test_rng(1);
    for (unsigned round = test_cases(2000); round > 0; round--) {
        uint64_t answer = ckl_rng_below(&rng, 300);
        const uint64_t least = 1 + ckl_rng_below(&rng, 100);
        const ckl_step_search search = {&request,
                                        has_buckets,
                                        &answer,
                                        least,
                                        least + ckl_rng_below(&rng, 200),
                                        ckl_rng_below(&rng, 300),
                                        ckl_rng_below(&rng, 40),
                                        ckl_rng_below(&rng, 2) ? 16 : 0};
        const uint64_t expected = CKL_MIN(CKL_MAX(answer, least), search.most + 1);
        uint64_t found;
        assert_ok(ckl_search_steps(&search, &found, &error));
        assert_in_range(found, expected, expected + (search.resolution ? found / 16 : 0));
        assert_true(found <= search.most || expected > search.most);
    }
}

static double exact_tail(ckl_model model, uint64_t buckets, uint64_t stash) {
    ckl_probability tail;
    assert_ok(ckl_model_resize(&model, buckets, model.keys, &error));
    assert_ok(ckl_stash_tail(&model, stash, &tail, &error));
    return tail.value;
}

TEST(an_exact_table_is_the_first_that_a_scan_finds) {
    static const char *const recipes[] = {"model=partite buckets=9 keys=9",
                                          "model=directed buckets=9 keys=8",
                                          "model=distinct buckets=9 keys=11"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        ckl_sizing request = request_for(recipes[i], 0.003);
        request.stash = i;
        uint64_t buckets = 2;
        while (exact_tail(request.model, buckets, i) > request.target)
            buckets++;
        const ckl_plan plan = plan_for(&request);
        assert_int_equal(plan.answer.model.buckets, buckets);
        assert_int_equal(plan.ruled_out, buckets - 1);
        assert_true(plan.minimal && plan.answer.failure.method == CKL_BY_EXACT_LAW);
    }
}

/* The stash exceeds 3 with probability 2^-38.3, and 4 with 2^-45.8. */
TEST(the_least_stash_keeps_the_given_subtables) {
    ckl_sizing request = request_for("buckets=78643+78643 keys=65536", 0x1p-40);
    request.unknown = CKL_FIND_STASH;
    ckl_plan plan = plan_for(&request);
    assert_true(plan.answer.stash == 4 && plan.minimal && plan.ruled_out == 3);
    assert_near(plan.answer.failure.upper, 1.6094e-14, 1e-18);
    request.model = test_model("buckets=600+400 keys=400");
    request.target = 0.001;
    plan = plan_for(&request);
    assert_true(plan.answer.stash == 1 && plan.answer.model.subtable[0] == 600);
}

TEST(a_large_stash_is_left_to_the_proof_unless_the_law_is_asked_for) {
    ckl_sizing request = request_for("buckets=2+2 keys=40", 1e-6);
    request.unknown = CKL_FIND_STASH;
    const ckl_plan proved = plan_for(&request);
    request.method = CKL_BY_EXACT_LAW;
    const ckl_plan exact = plan_for(&request);
    assert_true(proved.answer.failure.method == CKL_BY_PROOF &&
                exact.answer.failure.method == CKL_BY_EXACT_LAW);
    assert_true(proved.answer.stash == 36 && exact.answer.stash == 36);
}

/* The proof needs a stash of 90 here, and doubling strides pass from 63 to 127. */
TEST(the_search_for_a_stash_does_not_step_over_the_end_of_the_law) {
    ckl_sizing request = request_for("model=directed buckets=1000 keys=730", 6e-7);
    request.unknown = CKL_FIND_STASH;
    const ckl_plan plan = plan_for(&request);
    assert_true(plan.answer.failure.method == CKL_BY_EXACT_LAW && plan.minimal);
    assert_int_equal(plan.answer.stash, CKL_STASH_LAW_MOST);

    request.target = 4e-7;
    const ckl_plan beyond = plan_for(&request);
    assert_true(beyond.answer.failure.method == CKL_BY_PROOF && !beyond.minimal);
    assert_int_equal(beyond.ruled_out, CKL_STASH_LAW_MOST);
}

/* Two keys fail when all six choices agree: C(n, 2) / N^5 = 2^-40 at N = 3565.08. */
TEST(a_proved_table_says_what_is_ruled_out) {
    ckl_sizing request = request_for("model=directed choices=3 buckets=1 keys=1024", 0x1p-40);
    ckl_plan plan = plan_for(&request);
    assert_true(plan.answer.failure.method == CKL_BY_PROOF);
    assert_in_range(plan.ruled_out, 3565, 3566);
    assert_in_range(plan.answer.model.buckets, 3566, 3575);

    request = request_for("model=distinct choices=3 buckets=3 keys=100", 0x1p-40);
    plan = plan_for(&request);
    assert_true(!plan.minimal && !plan.measurable &&
                plan.ruled_out < plan.answer.model.buckets - 1);
    request.model = plan.answer.model;
    request.unknown = CKL_FIND_STASH;
    assert_int_equal(plan_for(&request).answer.stash, 0);
}

TEST(a_table_too_small_to_fail_has_nothing_below_it) {
    const ckl_sizing request = request_for("choices=3 buckets=3 keys=2", 1e-30);
    const ckl_plan plan = plan_for(&request);
    assert_true(plan.answer.model.buckets == 3 && plan.answer.failure.upper == 0);
    assert_true(plan.minimal && !plan.rules_out);
}

TEST(measured_tables_have_sizes_that_their_layout_allows) {
    ckl_sizing request = request_for("model=fuse choices=3 segment=16 buckets=48 keys=100", 0.05);
    assert_int_equal(plan_for(&request).answer.model.buckets, 128);
    request = request_for("model=tagged tag-bits=8 buckets=2 keys=125", 0.05);
    const ckl_plan plan = plan_for(&request);
    assert_true(plan.answer.model.buckets == 256 && plan.ruled_out == 64 && !plan.minimal);
}

/* Keeping the first size whose own 95% interval passed would miss the truth far more often. */
TEST(measured_intervals_cover_the_truth) {
    const unsigned plans = test_cases(200);
    unsigned missed = 0;
    ckl_sizing request = request_for("model=window window=2 buckets=2 keys=100", 0.1);
    request.trials = 200;
    for (unsigned i = 0; i < plans; i++) {
        request.model.seed = 3 * (uint64_t)i;
        const ckl_plan plan = plan_for(&request);
        const double truth = true_rate(&plan.answer.model, 0);
        missed += truth < plan.answer.failure.lower || truth > plan.answer.failure.upper;
        assert_int_equal(plan.answer.failure.sample.run, request.model.seed);
        assert_true(plan.answer.failure.confidence >= 0.975 - 1e-12);
        assert_in_range(plan.answer.model.buckets, 110, 140);
    }
    assert_true(missed == 0 || gsl_cdf_binomial_Q(missed - 1, 0.05, plans) > 1e-3);
}

TEST(a_quick_measurement_may_beat_a_proof) {
    ckl_sizing request = request_for("choices=3 buckets=3 keys=200", 0.1);
    const ckl_plan measured = plan_for(&request);
    request.method = CKL_BY_PROOF;
    const ckl_plan proved = plan_for(&request);
    assert_true(measured.answer.failure.method == CKL_BY_MEASUREMENT);
    assert_true(measured.answer.model.buckets < proved.answer.model.buckets);
    assert_int_equal(measured.proved.model.buckets, proved.answer.model.buckets);
    request.method = CKL_BY_ANY;
    request.sampler = always_fail;
    assert_int_equal(plan_for(&request).answer.model.buckets, proved.answer.model.buckets);
}

TEST(what_cannot_be_met_is_refused) {
    ckl_plan plan;
    ckl_sizing request = request_for("model=directed choices=1 buckets=2 keys=100", 1e-20);
    assert_refused(ckl_plan_find(&request, &plan, &error), CKL_LIMIT, "2^48 buckets");
    request.goal = CKL_GOAL_SOLVE;
    assert_refused(ckl_plan_find(&request, &plan, &error), CKL_LIMIT, "out of reach");
    request.target = 0.01;
    request.sampler = always_fail;
    assert_refused(ckl_plan_find(&request, &plan, &error), CKL_LIMIT, "65536 buckets");
    request.trials = 436;
    assert_refused(ckl_plan_find(&request, &plan, &error), CKL_INVALID, "437 or more");
    request.trials = 437;
    request.sampler = toss_coins;
    assert_int_equal(plan_for(&request).answer.failure.sample.failures, 0);
}

static ckl_status make_a_plan(void *request) {
    ckl_plan plan;
    return ckl_plan_find(request, &plan, NULL);
}

TEST(any_allocation_may_fail) {
    ckl_sizing request = request_for("choices=3 buckets=12 keys=6", 1e-5);
    request.unknown = CKL_FIND_STASH;
    request.method = CKL_BY_PROOF;
    fail_each_allocation(make_a_plan, &request);
}

TEST(a_stash_past_the_law_needs_no_larger_table) {
    ckl_sizing request = request_for("model=directed buckets=1 keys=400", 1e-9);
    request.stash = CKL_STASH_LAW_MOST;
    const ckl_plan within = plan_for(&request);
    request.stash++;
    request.likely_buckets = within.answer.model.buckets + 5;
    const ckl_plan past = plan_for(&request);
    assert_int_equal(past.answer.model.buckets, within.answer.model.buckets);
    assert_true(past.answer.failure.method == CKL_BY_PROOF && past.answer.failure.is_borrowed &&
                !past.minimal);
    assert_true(past.answer.failure.upper >= within.answer.failure.upper);
    request.method = CKL_BY_PROOF;
    const ckl_plan proved = plan_for(&request);
    assert_true(proved.answer.model.buckets > past.answer.model.buckets &&
                !proved.answer.failure.is_borrowed);
}

TEST(a_laxer_request_takes_over_a_smaller_measured_table) {
    enum { COUNT = 12 };
    ckl_sizing requests[COUNT];
    ckl_plan plans[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        requests[i] =
            request_for("model=window window=2 buckets=2 keys=100", 0.1 + 0.002 * (double)i);
        requests[i].trials = 100 + 37 * (i % 3);
        requests[i].stash = i == COUNT - 1;
        plans[i] = plan_for(&requests[i]);
    }
    unsigned inherited = 0;
    uint64_t before = UINT64_MAX;
    for (size_t i = 0; i < COUNT; i++) {
        ckl_plan plan = plans[i];
        bool has_plan = i < COUNT - 1; /* the last has none of its own */
        for (size_t other = 0; other < COUNT - 1; other++)
            ckl_plan_inherit(&requests[i], &plan, &has_plan, &requests[other], &plans[other]);
        assert_true(has_plan && plan.answer.model.buckets <= before &&
                    plan.answer.stash == requests[i].stash);
        assert_true(plan.answer.failure.upper <= requests[i].target);
        assert_true(plan.answer.failure.is_borrowed == (plan.answer.stash > 0));
        assert_true(plan.answer.stash == 0 || plan.answer.failure.lower == 0);
        before = plan.answer.model.buckets;
        inherited += plan.is_inherited;
    }
    assert_true(inherited > 1);
}

TEST(one_graph_confirms_no_rate) {
    ckl_plan plan;
    const ckl_sizing request = request_for("buckets=2 keys=500 hash=identity seed=2", 1e-3);
    assert_refused(ckl_plan_find(&request, &plan, &error), CKL_LIMIT, "the same graph");
}

TEST(the_most_keys_are_the_last_that_a_scan_finds) {
    ckl_sizing request = request_for("buckets=20+20 keys=40", 0.003);
    request.unknown = CKL_FIND_KEYS;
    request.stash = 1;
    ckl_model more = request.model;
    more.keys = 1;
    while (exact_tail(more, 40, 1) <= request.target)
        more.keys++;
    const ckl_plan plan = plan_for(&request);
    assert_int_equal(plan.answer.model.keys, more.keys - 1);
    assert_true(plan.minimal && plan.ruled_out == more.keys && plan.answer.model.buckets == 40);

    request = request_for("model=window window=2 buckets=200 keys=200", 0.05);
    request.unknown = CKL_FIND_KEYS;
    /* By the coins, 185 keys are the most. */
    assert_in_range(plan_for(&request).answer.model.keys, 180, 185);
}

/* Only one of two bins can hold more than half of the keys. */
TEST(the_fewest_slots_are_those_of_the_binomial_law) {
    for (unsigned keys = 100; keys <= 10000; keys *= 100) {
        ckl_sizing request = request_for("choices=1 buckets=2 keys=1", 1e-9);
        request.model.keys = keys;
        request.unknown = CKL_FIND_SLOTS;
        unsigned slots = keys / 2;
        while (2 * gsl_cdf_binomial_Q(slots, 0.5, keys) > request.target)
            slots++;
        const ckl_plan plan = plan_for(&request);
        assert_int_equal(plan.answer.model.slots, slots);
        assert_true(plan.minimal && plan.answer.failure.method == CKL_BY_PROOF);
    }
}

/* A plan would narrow the search by the law, so this gives it a wide range of its own. */
TEST(an_estimated_table_is_close_above_the_exact_one) {
    ckl_sizing request = request_for("model=directed buckets=1 keys=60", 1e-6);
    request.stash = 4;
    const uint64_t exact = plan_for(&request).answer.model.buckets;
    request.method = CKL_BY_ESTIMATE;
    request.trials = 400;
    ckl_answer answer = {0};
    uint64_t step;
    assert_ok(ckl_sizing_estimate(&request, exact / 2, 4 * exact, NULL, &step, &answer, &error));
    const ckl_evidence *failure = &answer.failure;
    const double truth = exact_tail(request.model, answer.model.buckets, request.stash);
    assert_true(failure->method == CKL_BY_ESTIMATE && failure->confidence >= 0.975 - 1e-12);
    assert_true(failure->lower <= truth && truth <= failure->upper);
    assert_in_range(answer.model.buckets, exact, exact + 2 * answer.resolution);
    assert_true(answer.resolution < exact / 30);
}

/* A run that is asked for more trials goes on from those it has. */
typedef struct {
    uint64_t total, seed, buckets, trials;
} trial_count;

static ckl_status count_trials(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                               uint64_t trials, ckl_measurement *sample, ckl_error *error) {
    trial_count *count = request->context;
    const bool goes_on = model->seed == count->seed && model->buckets == count->buckets;
    *count = (trial_count){count->total + trials - (goes_on ? count->trials : 0), model->seed,
                           model->buckets, trials};
    return toss_coins(request, model, stash, trials, sample, error);
}

/* By the coins, 16384 buckets mostly fail and twice as many never do. A cheap run is made in full,
 * for its closer interval. */
TEST(sizes_far_apart_are_told_apart_by_less_than_one_run) {
    ckl_sizing request = request_for("model=tagged tag-bits=8 buckets=2 keys=16381", 0.001);
    trial_count taken = {0};
    request.sampler = count_trials;
    request.context = &taken;
    assert_int_equal(plan_for(&request).answer.model.buckets, 32768);
    assert_true((double)taken.total < ckl_sizing_trials(&request) / 2);
    request.model.keys = 125;
    assert_true((double)plan_for(&request).answer.failure.sample.trials ==
                ckl_sizing_trials(&request));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_search_finds_a_planted_answer_from_any_start),
        cmocka_unit_test(an_exact_table_is_the_first_that_a_scan_finds),
        cmocka_unit_test(the_least_stash_keeps_the_given_subtables),
        cmocka_unit_test(a_large_stash_is_left_to_the_proof_unless_the_law_is_asked_for),
        cmocka_unit_test(the_search_for_a_stash_does_not_step_over_the_end_of_the_law),
        cmocka_unit_test(a_proved_table_says_what_is_ruled_out),
        cmocka_unit_test(a_table_too_small_to_fail_has_nothing_below_it),
        cmocka_unit_test(measured_tables_have_sizes_that_their_layout_allows),
        cmocka_unit_test(measured_intervals_cover_the_truth),
        cmocka_unit_test(a_quick_measurement_may_beat_a_proof),
        cmocka_unit_test(what_cannot_be_met_is_refused),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_stash_past_the_law_needs_no_larger_table),
        cmocka_unit_test(a_laxer_request_takes_over_a_smaller_measured_table),
        cmocka_unit_test(one_graph_confirms_no_rate),
        cmocka_unit_test(the_most_keys_are_the_last_that_a_scan_finds),
        cmocka_unit_test(the_fewest_slots_are_those_of_the_binomial_law),
        cmocka_unit_test(an_estimated_table_is_close_above_the_exact_one),
        cmocka_unit_test(sizes_far_apart_are_told_apart_by_less_than_one_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
