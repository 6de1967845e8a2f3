#include "support/testing.h"

#include "formats/escape.h"

static void assert_escapes(void (*escape)(ckl_text *, const char *), const char *text,
                           const char *expected) {
    ckl_text out = {0};
    escape(&out, text);
    assert_string_equal(ckl_text_string(&out), expected);
    ckl_text_free(&out);
}

TEST(csv_keeps_numbers_and_disarms_formulas) {
    static const char *const cases[][2] = {{"", ""},
                                           {"plain é", "plain é"},
                                           {"a,\"b\"\n", "\"a,\"\"b\"\"\n\""},
                                           {"-1", "-1"},
                                           {"+2.5e-3", "+2.5e-3"},
                                           {"=1+1", "'=1+1"},
                                           {"-1+1", "'-1+1"},
                                           {"-", "'-"},
                                           {"@SUM(A1;A2)", "\"'@SUM(A1;A2)\""},
                                           {"\t=1", "\"'\t=1\""}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_escapes(ckl_escape_csv, cases[i][0], cases[i][1]);
}

TEST(markup_stays_text) {
    assert_escapes(ckl_escape_xml, "<script>'\"&", "&lt;script&gt;&#39;&quot;&amp;");
    assert_escapes(ckl_escape_xml, "\x1b\xff\uFFFF€", "\uFFFD\uFFFD\uFFFD€");
    assert_escapes(ckl_escape_dot, "\"\\N&lt;\r\n", "\\\"\\\\N&amp;lt;\\n");
}

static ckl_status escape_field(void *field) {
    ckl_text out = {0};
    ckl_escape_csv(&out, field);
    const ckl_status status = ckl_text_status(&out, NULL);
    ckl_text_free(&out);
    return status;
}

TEST(every_allocation_may_fail) {
    char field[] = "=\"a\",b";
    fail_each_allocation(escape_field, field);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_keeps_numbers_and_disarms_formulas),
        cmocka_unit_test(markup_stays_text),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
