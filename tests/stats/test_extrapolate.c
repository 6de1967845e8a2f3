#include "support/testing.h"

#include "theory/asymptotic/shift.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { SIZES = 5, TRIALS = 20 };

static const ckl_shift_law jump = {.terms = 2, .exponent = {2.0 / 3, 1}};

static double true_mean(double buckets) {
    return 0.8 * buckets - 1.1 * cbrt(buckets) + 2;
}

/* Normal trials about the true mean, with the spread of real ones. */
static ckl_size_sample draw_sample(ckl_rng *rng, double buckets) {
    double sum = 0, squares = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double noise = gsl_cdf_ugaussian_Pinv((ckl_rng_word(rng) + 0.5) / 0x1p32);
        sum += noise;
        squares += noise * noise;
    }
    return (ckl_size_sample){buckets, TRIALS, true_mean(buckets) + sqrt(buckets / 4) * sum / TRIALS,
                             buckets / 4 * (squares - sum * sum / TRIALS) / (TRIALS - 1)};
}

static void exact_samples(ckl_size_sample samples[SIZES]) {
    for (int i = 0; i < SIZES; i++) {
        const double buckets = ldexp(1000, 2 * i);
        samples[i] = (ckl_size_sample){buckets, 1000, true_mean(buckets), buckets / 4};
    }
}

TEST(an_exact_law_is_recovered) {
    ckl_size_sample samples[SIZES];
    ckl_extrapolation fit;
    exact_samples(samples);
    assert_ok(ckl_extrapolate(samples, SIZES, jump, &fit, &error));
    assert_near(fit.estimate, 0.8, 1e-12);
    assert_near(fit.shift, -1.1, 1e-8);
    assert_near(fit.fit_p_value, 1, 1e-9);
}

TEST(the_interval_covers) {
    enum { REPEATS = 1000 };
    ckl_rng rng = test_rng(1);
    unsigned covered = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        ckl_size_sample samples[SIZES];
        ckl_extrapolation fit;
        for (int i = 0; i < SIZES; i++)
            samples[i] = draw_sample(&rng, ldexp(1000, 2 * i));
        assert_ok(ckl_extrapolate(samples, SIZES, jump, &fit, &error));
        covered += fit.interval.lower <= 0.8 && 0.8 <= fit.interval.upper;
    }
    assert_in_range(covered, 930, 990);
}

TEST(a_wrong_law_is_noticed_and_widens_the_interval) {
    ckl_size_sample samples[SIZES];
    ckl_extrapolation right, wrong;
    exact_samples(samples);
    assert_ok(ckl_extrapolate(samples, SIZES, jump, &right, &error));
    samples[2].mean += 10 * ckl_standard_error(&samples[2]) * samples[2].buckets;
    assert_ok(ckl_extrapolate(samples, SIZES, jump, &wrong, &error));
    assert_true(wrong.fit_p_value < 1e-6);
    assert_true(wrong.interval.upper - wrong.estimate >
                3 * (right.interval.upper - right.estimate));
}

TEST(a_rival_law_is_covered_too) {
    ckl_size_sample samples[SIZES];
    ckl_extrapolation fit;
    exact_samples(samples);
    for (int i = 0; i < SIZES; i++)
        samples[i].mean += 3 * pow(samples[i].buckets, 2.0 / 3);
    assert_ok(ckl_extrapolate(samples, SIZES, jump, &fit, &error));
    assert_true(fit.interval.lower > 0.8);
    const ckl_shift_law both = {2, {2.0 / 3, 1}, {1.0 / 3, 2.0 / 3}};
    assert_ok(ckl_extrapolate(samples, SIZES, both, &fit, &error));
    assert_true(fit.interval.lower < 0.8 && fit.interval.upper > fit.estimate);
}

TEST(trials_that_all_agree_leave_some_doubt) {
    ckl_size_sample samples[SIZES];
    ckl_extrapolation fit;
    for (int i = 0; i < SIZES; i++)
        samples[i] = (ckl_size_sample){100 << i, 50, (400 << i) + 1, 0};
    assert_ok(ckl_extrapolate(samples, SIZES, (ckl_shift_law){.terms = 1, .exponent = {1}}, &fit,
                              &error));
    assert_near(fit.estimate, 4, 1e-12);
    assert_true(fit.interval.lower < 4 - 1e-6 && fit.interval.lower > 4 - 1e-3);
}

TEST(too_little_data_is_refused) {
    ckl_size_sample samples[SIZES];
    ckl_extrapolation fit;
    exact_samples(samples);
    assert_refused(ckl_extrapolate(samples, 3, jump, &fit, &error), CKL_INVALID, "sizes");
    samples[4].trials = 19;
    assert_refused(ckl_extrapolate(samples, SIZES, jump, &fit, &error), CKL_INVALID, "20 trials");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exact_law_is_recovered),
        cmocka_unit_test(the_interval_covers),
        cmocka_unit_test(a_wrong_law_is_noticed_and_widens_the_interval),
        cmocka_unit_test(a_rival_law_is_covered_too),
        cmocka_unit_test(trials_that_all_agree_leave_some_doubt),
        cmocka_unit_test(too_little_data_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
