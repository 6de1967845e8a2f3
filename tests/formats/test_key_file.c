#include "formats/reading.h"

#include "formats/key_file.h"

/* `expected` has the keys between bars. `caution` is as in assert_file_reads. */
static void assert_keys(const char *text, const char *type, const ckl_read_options *options,
                        const char *expected, const char *caution) {
    ckl_key_list list = {0};
    char given[CKL_READING_TEXT];
    assert_ok(ckl_key_file_read(text_file(text), type, options, &list, given, &error));
    size_t count = 0;
    for (const char *at = expected, *end; at; at = *end ? end + 1 : NULL, count++) {
        end = at + strcspn(at, "|");
        const uint64_t key =
            list.is_text ? ckl_text_key(at, (size_t)(end - at)) : strtoull(at, NULL, 0);
        require(count < list.count && list.values[count] == key, "key %zu of:\n%s", count, text);
    }
    assert_int_equal(list.count, count);
    if (caution)
        assert_contains(given, caution);
    else
        assert_string_equal(given, "");
    ckl_key_list_release(&list);
}

static void assert_keys_refused(const char *text, const char *type, const char *words) {
    ckl_key_list list = {0};
    char caution[CKL_READING_TEXT];
    assert_refused(ckl_key_file_read(text_file(text), type, PLAIN, &list, caution, &error),
                   CKL_BAD_DATA, words);
    ckl_key_list_release(&list);
}

TEST(text_keys_read_the_same_however_they_were_saved) {
    static const char keys[] = "ann|bo b|é|ann";
    assert_keys("ann\nbo b\né\nann\n", NULL, PLAIN, keys, NULL);
    assert_keys("\uFEFF# made today\r\n ann \r\n\r\n\"bo b\"\r\né\r\n'ann'", NULL, PLAIN, keys,
                NULL);
    assert_keys("ann;;\nbo b;;\n;;\né;;\nann;;\n", NULL, PLAIN, keys, NULL);
    assert_keys("ann\nbo b\n\xe9\nann\n", NULL, PLAIN, keys, "Line 3 is not UTF-8");
    assert_keys("Key\nann\nbo b\né\nann\n", NULL, PLAIN, keys, "Line 1 was taken for a header");
    assert_keys("Exported keys\nkey\nann\nbo b\né\nann\n", NULL, PLAIN, keys, "Line 2 was");
    assert_keys("Our users\nuser name\nann\nbo b\né\nann\n", NULL, PLAIN, keys, "Line 2 was taken");
    assert_keys("n,key\n1,ann\n2,bo b\n3,é\n4,ann\n", NULL, OPTIONS(.columns = "key"), keys, NULL);
    assert_keys("n,key\n1,ann\n2,bo b\n3,é\n4,ann\n", NULL, OPTIONS(.columns = "2"), keys,
                "Line 1");
}

TEST(text_that_only_looks_special_stays_a_key) {
    assert_keys("apple\nkey\nname\npear\n", NULL, PLAIN, "apple|key|name|pear", NULL);
    assert_keys("apple\n\nkey\n\npear\n", NULL, PLAIN, "apple|key|pear", NULL);
    assert_keys("user_a\nann\n", NULL, PLAIN, "user_a|ann", NULL);
    assert_keys("key1\nkey2\n", NULL, PLAIN, "key1|key2", NULL);
    assert_keys("%2F\n//host\na # b\n5\" disk\n(x)\n12.0\n", NULL, PLAIN,
                "%2F|//host|a # b|5\" disk|(x)|12.0", NULL);
    assert_keys("a,b\nc,d\n", NULL, PLAIN, "a,b|c,d", "to pick a column, give --columns");
    assert_keys("a,b\nc,d\n", NULL, OPTIONS(.columns = "2,1"), "b\ta|d\tc", NULL);
    assert_keys("key\nann\n", NULL, OPTIONS(.skips_lines = true), "key|ann", NULL);
    assert_keys("ann\n#tag\n", NULL, PLAIN, "ann", "--key-type verbatim");
    assert_keys("key\r\n\r\n \"a\" \r\n#tag", "verbatim", PLAIN, "key|| \"a\" |#tag", NULL);
}

TEST(a_json_list_has_a_key_in_each_item) {
    assert_keys("[\n \"ann\",\n \"#b\\u00f6b\",\n 12\n]\n", NULL, PLAIN, "ann|#böb|12", NULL);
    assert_keys("[\"key\", \"ann\"]", NULL, PLAIN, "key|ann", NULL);
    assert_keys("[1, 18446744073709551615]", "decimal", PLAIN, "1|0xffffffffffffffff", NULL);
    assert_keys("[{\"id\": 1, \"key\": \"ann\"}]", NULL, OPTIONS(.columns = "key"), "ann", NULL);
    assert_keys("[a]\n[b]\n", NULL, PLAIN, "[a]|[b]", NULL);
    assert_keys("{\"a\": 1}\n{\"a\": 2}\n", NULL, PLAIN, "{\"a\": 1}|{\"a\": 2}", NULL);
    assert_keys("[\n1\n]\n", "verbatim", PLAIN, "[|1|]", NULL);
    assert_keys_refused("[\n \"ann\",\n", "text", "the JSON is cut short");
    assert_keys_refused("// users\n[\n \"ann\"\n]\n", "text", "line 1: this is not valid JSON");
    assert_keys_refused("```json\n[\"ann\"]\n```\n", "text", "line 1: this is not valid JSON");
    assert_keys("/home\n[a]\n", NULL, PLAIN, "/home|[a]", NULL);
    assert_keys_refused("['ann', 'bob']\n", "text", "not valid JSON");
    assert_keys_refused("[\"ann\", \"\"]\n", "text", "item 2: it is empty");
}

TEST(a_data_frame_of_keys_loses_its_row_names) {
    assert_keys("\"x\"\n\"1\" \"ann\"\n\"2\" \"bo b\"\n", NULL, PLAIN, "ann|bo b", NULL);
    assert_keys("\"x\"\n\"ann\"\n\"bob\"\n", NULL, PLAIN, "ann|bob", "taken for a header");
    assert_keys("x\n1 ann\n2 bob\n", NULL, PLAIN, "ann|bob", "one cell short");
    assert_keys("0\n11\n25\n", "decimal", PLAIN, "0|11|25", "give --skip-lines 1");
    assert_keys("serial\n11\n25\n", NULL, PLAIN, "serial|11|25", "give --skip-lines 1");
    assert_keys("0\n1\n2\n", NULL, PLAIN, "0|1|2", NULL);
    assert_keys("x\ny\n", NULL, PLAIN, "x|y", NULL);
    assert_keys(",0\n0,ann\n1,bob\n", NULL, PLAIN, "ann|bob", NULL);
    assert_keys("0\nann\nbob\n", NULL, PLAIN, "0|ann|bob", "give --skip-lines 1");
    assert_keys("key,n\nann,1\n#bob,2\n", NULL, OPTIONS(.columns = "key"), "ann|#bob",
                "--comments all");
    assert_keys("key\nann\n#bob\n", NULL, OPTIONS(.comments = CKL_COMMENTS_NONE), "ann|#bob",
                "Line 1");
}

TEST(integers_are_exact_to_64_bits) {
    assert_keys("Today's keys\nkey\n12.0\n\"7\"\n-1\n18446744073709551615\n", "decimal", PLAIN,
                "12|7|0xffffffffffffffff|0xffffffffffffffff", NULL);
    assert_keys("key\n10\n0xFF\n1e5\n", "hex", PLAIN, "16|255|0x1e5", NULL);
    assert_keys_refused("1\nff\n", "decimal", "line 2: 'ff' is not a number: give --key-type hex");
    assert_keys_refused("12x\n1\n", "decimal", "line 1: '12x'");
    assert_keys_refused("1.84467E+18\n", "decimal", "may have been rounded");
    assert_keys_refused("-9223372036854775809\n", "decimal", "does not fit");
    assert_keys_refused("1\n2\n3\n1,234\n", "decimal", "line 4:");
    assert_keys_refused("1 2\n3 4\n", "decimal", "pick the key's with --columns");
    assert_keys_refused("key,count\nann,1\n", "text", "pick the key's with --columns");
    assert_keys_refused("key,Remarks\nann,late\n", "text", "pick the key's with --columns");
    assert_keys_refused("# nothing\n", "text", "there are no keys");
}

TEST(keys_remember_their_lines) {
    ckl_key_list list = {0};
    char caution[CKL_READING_TEXT];
    assert_ok(
        ckl_key_file_read(text_file("key\n\n5\n# x\n5\n"), "hex", PLAIN, &list, caution, &error));
    assert_memory_equal(list.lines, ((uint32_t[]){3, 5}), 2 * sizeof(uint32_t));
    assert_int_equal(strlen(list.digest), 32);
    ckl_key_list_release(&list);
}

static ckl_status read_keys(void *type) {
    ckl_key_list list = {0};
    char caution[CKL_READING_TEXT];
    const ckl_status status =
        ckl_key_file_read(text_file("key\n1\n\"2\"\n"), type, PLAIN, &list, caution, NULL);
    ckl_key_list_release(&list);
    return status;
}

TEST(every_allocation_may_fail) {
    const char *type, *summary;
    for (size_t i = 0; (type = ckl_key_type_word(i, &summary)); i++)
        fail_each_allocation(read_keys, (void *)type);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_keys_read_the_same_however_they_were_saved),
        cmocka_unit_test(text_that_only_looks_special_stays_a_key),
        cmocka_unit_test(a_json_list_has_a_key_in_each_item),
        cmocka_unit_test(a_data_frame_of_keys_loses_its_row_names),
        cmocka_unit_test(integers_are_exact_to_64_bits),
        cmocka_unit_test(keys_remember_their_lines),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
