#include "support/testing.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

TEST(counts_are_read_in_every_spelling) {
    static const struct {
        const char *text;
        uint64_t value;
    } cases[] = {{"1e7", 10000000},
                 {"2^20", 1048576},
                 {"10k", 10000},
                 {"1_000", 1000},
                 {"1.5M", 1500000},
                 {"0", 0},
                 {"2.5e+3", 2500},
                 {"1200e-2", 12},
                 {"2G", 2000000000u},
                 {"10^3", 1000},
                 {"18446744073709551615", UINT64_MAX}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        uint64_t value;
        assert_ok(ckl_parse_count("n", cases[i].text, 0, UINT64_MAX, &value, &error));
        assert_int_equal(value, cases[i].value);
    }
}

TEST(bad_counts_name_their_flag) {
    static const char *const cases[] = {"",
                                        "-1",
                                        "1.5",
                                        "2^64",
                                        "1e",
                                        "k",
                                        "1__0",
                                        "_1",
                                        "1 ",
                                        "0x10",
                                        "1m",
                                        "1e400",
                                        "nan",
                                        "2^-1",
                                        "0^-1",
                                        ".",
                                        "18446744073709551616"};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        uint64_t value;
        assert_refused(ckl_parse_count("keys", cases[i], 0, UINT64_MAX, &value, &error),
                       CKL_INVALID, "--keys");
    }
}

TEST(every_three_place_load_is_floored_as_a_decimal) {
    for (unsigned thousandths = 0; thousandths < 1000; thousandths++) {
        char text[CKL_DECIMAL_TEXT] = "";
        ckl_append(text, sizeof text, "0.%03u", thousandths);
        ckl_decimal load, again;
        assert_true(ckl_decimal_parse(text, &load));
        assert_int_equal(ckl_decimal_times(load, 1000), thousandths);
        assert_int_equal(ckl_decimal_times(load, 100), thousandths / 10);
        ckl_decimal_format(load, text);
        assert_true(ckl_decimal_parse(text, &again) && again == load);
    }
}

TEST(probabilities_lie_strictly_inside_the_unit_interval) {
    double value;
    assert_ok(ckl_parse_probability("failure", "2^-40", &value, &error));
    assert_true(value == ldexp(1, -40));
    assert_ok(ckl_parse_probability("failure", "1/240", &value, &error));
    assert_true(value == 1.0 / 240);
    assert_ok(ckl_parse_probability("failure", "3/2^40", &value, &error));
    assert_true(value == ldexp(3, -40));
    static const char *const cases[] = {
        "1/",  "/2", "1/0", "3/2", "-1/-2",   "1/2/3",  "0",       "1",      "-0.1",  "2^40",
        "nan", "2^", "x",   "",    "2^-9999", "-2^-10", " -2^-10", "-0.5^2", "1e-3^", "2^-inf"};
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_refused(ckl_parse_probability("failure", cases[i], &value, &error), CKL_INVALID,
                       "--failure");
}

TEST(times_take_units) {
    double value;
    assert_ok(ckl_parse_seconds("time", "1.5m", &value, &error));
    assert_near(value, 90, 0);
    assert_refused(ckl_parse_seconds("time", "0s", &value, &error), CKL_INVALID, "--time");
}

TEST(only_well_formed_utf8_has_a_length) {
    assert_int_equal(ckl_utf8_length("\xc3\xa9", 2), 2);
    assert_int_equal(ckl_utf8_length("\xf0\x9f\x90\xa6", 4), 4);
    static const char *const bad[] = {"\xc3", "\xc0\x80", "\xed\xa0\x80", "\x80",
                                      "\xf4\x90\x80\x80"};
    for (size_t i = 0; i < CKL_COUNT(bad); i++)
        assert_int_equal(ckl_utf8_length(bad[i], strlen(bad[i])), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_are_read_in_every_spelling),
        cmocka_unit_test(bad_counts_name_their_flag),
        cmocka_unit_test(every_three_place_load_is_floored_as_a_decimal),
        cmocka_unit_test(probabilities_lie_strictly_inside_the_unit_interval),
        cmocka_unit_test(times_take_units),
        cmocka_unit_test(only_well_formed_utf8_has_a_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
