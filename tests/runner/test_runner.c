#include "support/testing.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "runner/crew.h"
#include "stats/goodness.h"
#include "structure/components/census.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    ckl_tally tally;
    uint64_t past;
    bool stops;
} harvest;

static ckl_status collect(void *context, const ckl_tally *tally, ckl_range trials, bool *stop,
                          ckl_error *error) {
    harvest *all = context;
    assert_int_equal(trials.first, all->past);
    all->past = trials.past;
    *stop = all->stops;
    ckl_tally_merge(&all->tally, tally);
    return ckl_tally_status(&all->tally, error);
}

static ckl_experiment experiment_of(const char *recipe, const char *measures) {
    const ckl_model model = test_model("%s", recipe);
    ckl_experiment experiment;
    assert_ok(ckl_experiment_build(&model, measures, "", 0, &experiment, &error));
    return experiment;
}

static harvest run(const ckl_experiment *experiment, uint64_t trials, uint64_t max_failures,
                   unsigned threads) {
    harvest all = {0};
    const ckl_job job = {experiment, {0, trials}, max_failures, threads, collect, &all};
    assert_ok(ckl_run_threads(&job, &error));
    return all;
}

static void assert_same_and_release(const harvest *expected, harvest *found) {
    const ckl_tally *a = &expected->tally, *b = &found->tally;
    assert_int_equal(found->past, expected->past);
    assert_int_equal(b->count, a->count);
    for (const ckl_count *cell = a->entries; cell < a->entries + a->count; cell++)
        assert_int_equal(ckl_tally_get(b, cell->series, cell->variant, cell->x, cell->y),
                         cell->count);
    assert_int_equal(b->failed_trials, a->failed_trials);
    assert_int_equal(b->failures_kept, a->failures_kept);
    if (a->failures_kept)
        assert_memory_equal(b->failures, a->failures, a->failures_kept * sizeof *a->failures);
    ckl_tally_release(&found->tally);
}

static const char every_measure[] = "stash,components,cores,xorsat,capacity,insert,selfless";

TEST(counts_do_not_depend_on_threads) {
    const ckl_experiment experiments[] = {
        experiment_of("buckets=100 load=0.55", "stash,components"),
        experiment_of("choices=3 buckets=60 load=0.9", every_measure)};
    for (size_t i = 0; i < CKL_COUNT(experiments); i++) {
        const uint64_t trials = i ? 300 : 8000;
        harvest alone = run(&experiments[i], trials, 0, 1);
        assert_int_equal(alone.past, trials);
        for (unsigned threads = 2; threads < 9; threads += 3) {
            harvest shared = run(&experiments[i], trials, 0, threads);
            assert_same_and_release(&alone, &shared);
        }
        ckl_tally_release(&alone.tally);
    }
}

/* Batches come back in a seeded order, and claim seeded times, so that their sizes vary. */
static harvest run_out_of_order(const ckl_job *job, ckl_rng *rng) {
    ckl_schedule schedule;
    ckl_worker *worker;
    ckl_slot *out[5] = {0};
    assert_ok(ckl_schedule_open(&schedule, job, CKL_COUNT(out), 1, &error));
    assert_ok(ckl_worker_new(job->experiment, &worker, &error));
    while (schedule.retired < schedule.dealt || ckl_schedule_has_undealt(&schedule)) {
        ckl_slot **slot = &out[ckl_rng_below(rng, CKL_COUNT(out))];
        if (*slot) {
            assert_ok(ckl_worker_run(worker, &(*slot)->batch, &(*slot)->tally, &error));
            (*slot)->batch.seconds = 0.1 + 0.1 * ckl_rng_below(rng, 12);
            ckl_schedule_accept(&schedule, *slot);
        }
        *slot = ckl_schedule_deal(&schedule);
    }
    harvest all = {0};
    all.past = ckl_schedule_harvest(&schedule, &all.tally).past;
    ckl_worker_free(worker);
    ckl_schedule_release(&schedule);
    return all;
}

TEST(a_run_stops_at_its_last_failure_however_it_is_shared) {
    const ckl_experiment experiment = experiment_of("buckets=40 load=0.5", "stash,components");
    ckl_rng rng = test_rng(21);
    harvest whole = run(&experiment, 3000, 0, 1);
    for (uint64_t failures = 1; failures < 100; failures += 7) {
        harvest expected = run(&experiment, whole.tally.failures[failures - 1].trial + 1, 0, 1);
        harvest threaded = run(&experiment, 3000, failures, 3);
        harvest shuffled =
            run_out_of_order(&(ckl_job){&experiment, {0, 3000}, failures, 0, 0, 0}, &rng);
        assert_same_and_release(&expected, &threaded);
        assert_same_and_release(&expected, &shuffled);
        ckl_tally_release(&expected.tally);
    }
    ckl_tally_release(&whole.tally);
}

TEST(a_listener_can_stop_a_run) {
    const ckl_experiment experiment = experiment_of("buckets=40 load=0.5", "stash");
    harvest all = {.stops = true};
    assert_ok(
        ckl_run_threads(&(ckl_job){&experiment, {0, UINT64_MAX}, 0, 2, collect, &all}, &error));
    assert_int_equal(all.past,
                     ckl_tally_get(&all.tally, "event", "failure", 0, 0) + all.tally.failed_trials);
    ckl_tally_release(&all.tally);
}

TEST(the_components_measure_adds_up_plain_censuses) {
    const ckl_experiment experiment =
        experiment_of("model=directed buckets=3000 load=0.5", "components");
    harvest all = run(&experiment, 60, 0, 2);
    ckl_tally expected = {0};
    ckl_graph graph = {0};
    ckl_census census = {0};
    ckl_moments lone = {0}, largest = {0};
    for (uint64_t trial = 0; trial < 60; trial++) {
        assert_ok(ckl_model_graph(&experiment.model, trial, &graph, &error));
        assert_ok(ckl_census_take(&graph, &census, NULL, &error));
        for (int size = 1; size < CKL_SMALL_TREES; size++)
            ckl_tally_add(&expected, "component", "", size, -1, census.small_trees[size]);
        for (const ckl_component *other = census.others; other < census.others + census.other_count;
             other++) {
            ckl_tally_add(&expected, "component", "", other->vertices, other->excess, 1);
            ckl_tally_add(&expected, "cycle", "", other->cycle, 0, other->excess == 0);
        }
        ckl_tally_add(&expected, "excess", "", (int64_t)census.excess, 0, 1);
        ckl_moments_add(&lone, census.small_trees[1]);
        ckl_moments_add(&largest, census.largest);
    }
    ckl_tally_moments(&expected, "trees_of_size", 1, &lone);
    ckl_tally_moments(&expected, "largest", 0, &largest);
    for (const ckl_count *cell = expected.entries; cell < expected.entries + expected.count; cell++)
        assert_int_equal(ckl_tally_get(&all.tally, cell->series, cell->variant, cell->x, cell->y),
                         cell->count);
    ckl_tally_release(&all.tally);
    ckl_tally_release(&expected);
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

/* The laws are from the prototype that tests/theory/exact/test_stash_law.c describes. */
TEST(seeded_runs_fit_the_exact_law) {
    static const struct {
        const char *recipe;
        double law[3];
    } cases[] = {
        {"buckets=500+500 keys=450", {9.67724525e-01, 2.83376828e-02, 3.36648683e-03}},
        {"model=directed buckets=1000 keys=450", {9.64251023e-01, 3.13694064e-02, 3.73965952e-03}},
        {"model=distinct buckets=1000 keys=450", {9.70835563e-01, 2.56127705e-02, 3.03912806e-03}},
        {"buckets=600+400 keys=400", {9.90128030e-01, 9.31627286e-03, 5.14211675e-04}},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_experiment experiment = experiment_of(cases[i].recipe, "stash");
        harvest all = run(&experiment, test_cases(100000), 0, 2);
        ckl_fit_cell cells[4] = {[3] = {1, all.past}};
        for (int stash = 0; stash < 3; stash++) {
            cells[stash] = (ckl_fit_cell){cases[i].law[stash],
                                          ckl_tally_get(&all.tally, "stash", "", stash, 0)};
            cells[3].probability -= cells[stash].probability;
            cells[3].count -= cells[stash].count;
        }
        ckl_fit fit;
        assert_true(ckl_goodness_of_fit(cells, 4, &fit) && fit.p_value > CKL_FIT_LEVEL);
        assert_int_equal(all.tally.failures_kept,
                         CKL_MIN(all.tally.failed_trials, CKL_FAILURES_KEPT));
        ckl_tally_release(&all.tally);
    }
}

static ckl_status run_one_trial(void *experiment) {
    harvest all = {0};
    const ckl_status status =
        ckl_run_threads(&(ckl_job){experiment, {0, 1}, 0, 1, collect, &all}, NULL);
    ckl_tally_release(&all.tally);
    return status;
}

TEST(each_allocation_may_fail) {
    ckl_experiment pairs = experiment_of("buckets=30 load=0.8", "stash,components");
    ckl_experiment triples = experiment_of("choices=3 buckets=30 load=1.1", every_measure);
    fail_each_allocation(run_one_trial, &pairs);
    fail_each_allocation(run_one_trial, &triples);
}

typedef struct {
    atomic_int inside, entered;
    atomic_bool was_shared, may_leave;
} room;

static ckl_status stay_in_room(void *context, ckl_error *error) {
    room *place = context;
    (void)error;
    if (place->inside++)
        place->was_shared = true;
    place->entered++;
    while (!place->may_leave)
        usleep(100);
    place->inside--;
    return CKL_OK;
}

/* Neither order can end by itself. Without the change of hands the test never ends. */
TEST(idle_threads_serve_later_orders_and_leave_them_for_an_urgent_one) {
    const ckl_experiment experiment = experiment_of("buckets=40 load=0.5", "stash");
    ckl_crew *crew;
    ckl_order *chore, *endless;
    room place = {0};
    harvest urgent = {0}, expected = run(&experiment, 500, 0, 1);
    alarm(60);
    assert_ok(ckl_crew_new(2, NULL, &crew, &error));
    assert_ok(ckl_crew_add_chore(crew, stay_in_room, &place, 1, &chore, &error));
    assert_ok(ckl_crew_add_job(crew, &(ckl_job){&experiment, {0, UINT64_MAX}, .threads = 2}, false,
                               &endless, &error));
    while (ckl_order_seconds(endless) == 0)
        usleep(100);
    assert_ok(
        ckl_crew_run(crew, &(ckl_job){&experiment, {0, 500}, 0, 2, collect, &urgent}, &error));
    place.may_leave = true;
    ckl_order_withdraw(chore);
    ckl_order_withdraw(endless);
    ckl_crew_free(crew);
    alarm(0);
    assert_same_and_release(&expected, &urgent);
    ckl_tally_release(&expected.tally);
}

TEST(orders_that_do_not_fit_the_memory_together_take_turns) {
    ckl_crew *crew;
    ckl_order *orders[3];
    room place = {0};
    assert_ok(ckl_crew_new(3, NULL, &crew, &error));
    for (size_t i = 0; i < CKL_COUNT(orders); i++)
        assert_ok(ckl_crew_add_chore(crew, stay_in_room, &place,
                                     (i ? 0.3 : 0.8) * (double)ckl_memory_limit(), &orders[i],
                                     &error));
    assert_false(ckl_order_wait(orders[0], ckl_seconds() + 0.1));
    const bool was_shared = place.was_shared;
    place.may_leave = true;
    for (size_t i = 0; i < CKL_COUNT(orders); i++) {
        assert_true(ckl_order_wait(orders[i], INFINITY));
        ckl_order_withdraw(orders[i]);
    }
    ckl_crew_free(crew);
    assert_false(was_shared);
    assert_int_equal(place.entered, CKL_COUNT(orders));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_do_not_depend_on_threads),
        cmocka_unit_test(a_run_stops_at_its_last_failure_however_it_is_shared),
        cmocka_unit_test(a_listener_can_stop_a_run),
        cmocka_unit_test(the_components_measure_adds_up_plain_censuses),
        cmocka_unit_test(seeded_runs_fit_the_exact_law),
        cmocka_unit_test(idle_threads_serve_later_orders_and_leave_them_for_an_urgent_one),
        cmocka_unit_test(orders_that_do_not_fit_the_memory_together_take_turns),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
