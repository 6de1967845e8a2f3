#include "support/testing.h"

#include "stats/interval.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

TEST(a_billion_trials_give_the_known_intervals) {
    ckl_interval none = ckl_rate_interval(0, 1000000000, 0.95);
    ckl_interval ten = ckl_rate_interval(10, 1000000000, 0.95);
    assert_near(none.lower, 0, 0);
    assert_near(none.upper, 3.68888e-9, 1e-14);
    assert_near(ten.lower, 4.79539e-9, 1e-14);
    assert_near(ten.upper, 1.83904e-8, 1e-13);
    assert_near(ckl_rate_interval(0, 1000000000000000, 0.95).upper, log(40) * 1e-15, 1e-26);
}

/* At each end, what was seen or something more extreme has exactly half the risk. */
static void check_definition(uint64_t events, uint64_t trials, double confidence) {
    const ckl_interval interval = ckl_rate_interval(events, trials, confidence);
    const double k = (double)events, n = (double)trials, tail = (1 - confidence) / 2;
    assert_near(events ? gsl_cdf_beta_P(interval.lower, k, n - k + 1) : tail + interval.lower, tail,
                1e-7 * tail);
    assert_near(events < trials ? gsl_cdf_beta_Q(interval.upper, k + 1, n - k)
                                : tail * interval.upper,
                tail, 1e-7 * tail);
}

TEST(intervals_meet_their_definition) {
    for (uint64_t trials = 1; trials <= 40; trials++)
        for (uint64_t events = 0; events <= trials; events++)
            check_definition(events, trials, trials % 2 ? 0.95 : 0.9999);
    for (uint64_t events = 1; events < 100000; events = 3 * events + 1)
        check_definition(events, 100000, 0.95);
}

/* One more event moves both ends by about one over the trials, across the change of method too. */
TEST(the_series_for_many_events_joins_the_sum) {
    for (uint64_t trials = 2000002; trials < 1000000000000000; trials *= 100) {
        const ckl_interval summed = ckl_rate_interval(1000000, trials, 0.95);
        const ckl_interval series = ckl_rate_interval(1000001, trials, 0.95);
        assert_near((series.lower - summed.lower) * (double)trials, 1, 0.002);
        assert_near((series.upper - summed.upper) * (double)trials, 1, 0.002);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_billion_trials_give_the_known_intervals),
        cmocka_unit_test(intervals_meet_their_definition),
        cmocka_unit_test(the_series_for_many_events_joins_the_sum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
