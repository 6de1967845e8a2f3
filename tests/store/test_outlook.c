/* A sweep's time left, against sweeps whose times are made up and so are known. */
#include "store/outlook.h"
#include "support/testing.h"

#include <math.h>

enum { RUNS = 4, TRIALS = 1000 };
#define SECONDS_PER_UNIT 1e-6

typedef struct {
    ckl_outlook outlook;
    ckl_experiment runs[RUNS];
    uint64_t missing[RUNS];
} sweep;

/* Each run is ten times the one before. */
static void add_runs(sweep *all) {
    for (size_t i = 0, size = 100; i < RUNS; i++, size *= 10) {
        all->runs[i].model = (ckl_model){.buckets = size, .keys = size / 2};
        ckl_outlook_add(&all->outlook, &all->runs[i], all->missing[i]);
    }
}

static double seconds_of(const sweep *all, size_t run, uint64_t trials) {
    return 1.5 * (double)(all->runs[run].model.buckets * trials) * SECONDS_PER_UNIT;
}

static ckl_news tell(sweep *all, size_t run, ckl_news_kind kind, uint64_t done, double start) {
    const uint64_t left = all->missing[run] - done;
    ckl_news news = {.kind = kind,
                     .trials_done = done,
                     .trials_left = left,
                     .seconds = seconds_of(all, run, done),
                     .seconds_left = done ? seconds_of(all, run, left) : NAN};
    ckl_outlook_follow(&all->outlook, &all->runs[run], start + news.seconds, &news);
    return news;
}

/* Each run with trials to do first takes `overhead` seconds for other things. */
static void check_every_guess(sweep *all, double overhead) {
    double now = 0, end = 0;
    add_runs(all);
    for (size_t i = 0; i < RUNS; i++)
        end += all->missing[i] ? overhead + seconds_of(all, i, all->missing[i]) : 0;
    for (size_t i = 0; i < RUNS; i++) {
        now += all->missing[i] ? overhead : 0;
        assert_true(isnan(tell(all, i, CKL_NEWS_RUN_STARTS, 0, now).sweep_seconds_left));
        if (all->missing[i]) {
            const ckl_news news = tell(all, i, CKL_NEWS_PROGRESS, all->missing[i] / 2, now);
            assert_int_equal(news.runs, RUNS);
            assert_int_equal(news.runs_left, RUNS - 1 - i);
            assert_near(news.sweep_seconds_left, end - now - news.seconds, 1e-9);
        }
        now += tell(all, i, CKL_NEWS_RUN_ENDS, all->missing[i], now).seconds;
    }
}

TEST(the_guess_allows_for_sizes_overheads_and_trials_that_are_stored) {
    check_every_guess(&(sweep){.missing = {TRIALS, TRIALS, TRIALS, TRIALS}}, 0);
    check_every_guess(&(sweep){.missing = {TRIALS, TRIALS, TRIALS, TRIALS}}, 0.3);
    check_every_guess(&(sweep){.missing = {0, TRIALS / 2, TRIALS, 0}}, 0.3);
}

TEST(no_later_run_is_given_more_than_its_limit) {
    sweep timed = {.outlook.most_seconds = 0.2, .missing = {TRIALS, TRIALS, TRIALS, TRIALS}};
    sweep stopping = {.outlook.max_failures = 5, .missing = {TRIALS, TRIALS, TRIALS, TRIALS}};
    add_runs(&timed);
    add_runs(&stopping);
    tell(&timed, 0, CKL_NEWS_RUN_STARTS, 0, 0);
    tell(&stopping, 0, CKL_NEWS_RUN_STARTS, 0, 0);
    assert_near(tell(&timed, 0, CKL_NEWS_PROGRESS, TRIALS / 2, 0).sweep_seconds_left,
                0.075 + 3 * 0.2, 1e-9);
    assert_near(tell(&stopping, 0, CKL_NEWS_PROGRESS, TRIALS / 2, 0).sweep_seconds_left,
                0.075 + 3 * 0.15, 1e-9);
}

TEST(a_run_that_has_its_failures_takes_nothing_from_the_later_ones) {
    sweep all = {.outlook.max_failures = 5, .missing = {0, TRIALS, TRIALS, TRIALS}};
    add_runs(&all);
    ckl_news finished = {.kind = CKL_NEWS_RUN_STARTS, .failures = 5, .trials_left = TRIALS};
    ckl_outlook_follow(&all.outlook, &all.runs[0], 0, &finished);
    tell(&all, 1, CKL_NEWS_RUN_STARTS, 0, 0);
    assert_near(tell(&all, 1, CKL_NEWS_PROGRESS, TRIALS / 2, 0).sweep_seconds_left, 0.75 + 2 * 1.5,
                1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_guess_allows_for_sizes_overheads_and_trials_that_are_stored),
        cmocka_unit_test(no_later_run_is_given_more_than_its_limit),
        cmocka_unit_test(a_run_that_has_its_failures_takes_nothing_from_the_later_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
