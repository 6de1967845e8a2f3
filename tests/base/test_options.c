#include "base/options.h"
#include "support/testing.h"

TEST(words_are_cut_at_blanks_and_at_their_first_equals_sign) {
    char words[] = " \tmax_moves=a_b=c  verify\nempty= ";
    ckl_options options = {0};
    assert_ok(ckl_options_parse(words, &options, &error));
    assert_int_equal(options.count, 3);
    assert_string_equal(ckl_option_text(&options, "max-moves"), "a_b=c");
    assert_string_equal(ckl_option_peek(&options, "empty"), "");
    assert_null(ckl_option_text(&options, "verify"));
    assert_refused(ckl_options_refuse_unread(&options, "", &error), CKL_INVALID, "'verify' is not");
}

TEST(flags_are_spelt_as_keywords) {
    static const char *const cases[][2] = {
        {"--max-moves many: give 3", "max_moves=many: give 3"},
        {"as in --buckets 1000 --load 0.45", "as in buckets=1000 load=0.45"},
        {"give --keys or --key-file.", "give `keys` or `key_file`."},
        {"-o a.txt: end it; -o is missing", "output=a.txt: end it; `output` is missing"},
        {"--model fuse needs --segment; --to is missing",
         "model=fuse needs `segment`; `to` is missing"},
        {"as in -o picture.svg, or use --to graphml.",
         "as in output=picture.svg, or use to=graphml."},
        {"try `cuckoolab run --keys 3` -- or a--b, -1, --",
         "try `cuckoolab run --keys 3` -- or a--b, -1, --"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        ckl_error message;
        ckl_describe(&message, "%s", cases[i][0]);
        ckl_spell_keywords(&message, '_');
        assert_string_equal(message.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_are_cut_at_blanks_and_at_their_first_equals_sign),
        cmocka_unit_test(flags_are_spelt_as_keywords),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
