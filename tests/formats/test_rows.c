#include "formats/reading.h"

#include "formats/text/cell_number.h"

#include <iconv.h>
#include <inttypes.h>
#include <zlib.h>

TEST(numbers_read_the_same_however_they_were_saved) {
    static const char *const texts[] = {
        "1 20\n20 3\n3 1\n",
        "1\t20\r\n20\t3\r\n3\t1",
        "1,20\r20,3\r3,1\r",
        "1;20;;\r\r\n;;;\r\r\n20;3;;\r\r\n3;1;;\r\r\n\x1a",
        "1|20\n20|3\n3|1\n",
        "\uFEFF  1   20  \n\n\t20\t\t3\n3\u00A0 1 # the last\n",
        "1 20\n20,3\n3;1\n",
        "1,\t20\n20,\t3\n3,\t1\n",
        "\"1\",\"20\"\n'20', '3'\n=\"3\",\" 1 \"\n",
        "1.0 20.00\n2e1 +3\n03 0x1\n",
        "1,0;20,0\n20,0;3,0\n3,0;1,0\n",
        "1.000 20.000\n20.000 3.000\n3.000 1.000\n",
        "1.000000000000000000e+00 2.000000000000000000e+01\n2.00E+01 3\n3 1\n",
        "# one\n% two\n// three\n1 20\n# 5 6\n20 3\n3 1\n",
        "first,second\n1,20\n20,3\n3,1\n",
        "Bucket 1\tBucket 2\n1\t20\n20\t3\n3\t1\n",
        "Run 7, of Monday; 3 keys\n\nh1 h2\n1 20\n20 3\n3 1\n",
        "My table,\n,\nleft,right\n1,20\n20,3\nleft,right\n3,1\n",
        "sep=;\n1;20\n20;3\n3;1\n",
        "(1, 20),\n(20, 3),\n[3, 1]\n",
        "```\n1 20\n20 3\n3 1\n```\n",
    };
    for (size_t i = 0; i < CKL_COUNT(texts); i++)
        assert_reads(texts[i], PLAIN, "3: 1 20|20 3|3 1");
}

TEST(names_are_kept_as_they_stand) {
    assert_reads("a b\nb c\nc a\n", PLAIN, "3: a b|b c|c a");
    assert_reads("New York;\"a;\"\"b\"\"\"\nO'Hare;New York\n", PLAIN,
                 "3: New York a;\"b\"|O'Hare New York");
    assert_reads("a:b\nb:a\n", OPTIONS(.separator = ":"), "2: a b|b a");
    assert_reads("node1 node2\nnode2 node3\n", PLAIN, "3: node1 node2|node2 node3");
    assert_reads("7 07\n7 x\n", OPTIONS(.labels = "names"), "3: 7 07|7 x");
    assert_file_reads(text_file("Trips\nsource,target\na,b\nb,c\n"), PLAIN, "3: a b|b c",
                      "Line 2 was taken for a header");
    assert_file_reads(text_file("links,rechts\na,b\nb,c\n"), PLAIN, "5: links rechts|a b|b c",
                      "give --skip-lines 1");
    assert_reads("links,rechts\na,b\nb,c\n", OPTIONS(.skips_lines = true, .skipped_lines = 1),
                 "3: a b|b c");
    assert_reads("from,to\na,b\n", OPTIONS(.skips_lines = true), "4: from to|a b");
}

static const char *encoded_file(const char *text, const char *encoding) {
    char bytes[256], *in = (char *)text, *out = bytes;
    size_t left = strlen(text), room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    require(iconv(converter, &in, &left, &out, &room) == 0, "no %s", encoding);
    iconv_close(converter);
    return file_of(bytes, sizeof bytes - room);
}

TEST(encodings_give_the_same_names) {
    static const char text[] = "é,€ß\r\n€ß,é\r\n", graph[] = "2: é €ß|€ß é";
    static const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32"};
    for (size_t i = 0; i < CKL_COUNT(encodings); i++)
        assert_file_reads(encoded_file(text, encodings[i]), PLAIN, graph, NULL);
    assert_file_reads(encoded_file(text, "CP1252"), PLAIN, graph, "give --encoding");
    assert_file_reads(encoded_file("да нет\nнет да\n", "CP1251"), OPTIONS(.encoding = "cp1251"),
                      "2: да нет|нет да", NULL);
    assert_reads("a b\nb ab", OPTIONS(.encoding = "cp1258"), "3: a b|b ab");
    assert_text_refused("1 2\n\xe9\n", OPTIONS(.encoding = "utf-8"), "line 2: this is not utf-8");
    assert_text_refused("1 2\n", OPTIONS(.encoding = "runes"), "--encoding runes");
    assert_file_refused(file_of("\xff\xfe\x31\0\n\0\x32", 7), PLAIN,
                        "line 2: the file is cut short");
    assert_file_refused(file_of("1 2\n\0\0\0", 7), PLAIN, "line 2: a NUL");
    assert_text_refused("PK\3\4...", PLAIN, "save the sheet as CSV");
}

TEST(gzip_is_read_and_a_cut_is_noticed) {
    const char *path = text_file("");
    gzFile file = gzopen(path, "wb");
    require(gzputs(file, "1 2\n2 3\n") > 0 && gzclose(file) == Z_OK, "no gzip file");
    assert_file_reads(path, PLAIN, "3: 1 2|2 3", NULL);
    require(truncate(path, 24) == 0, "not cut");
    assert_file_refused(path, PLAIN, "the gzip data is cut short");
}

TEST(columns_are_picked_by_number_or_heading) {
    static const char sheet[] = "Keys\nkey,H1,h2,weight\nann,1,2,0.5\n\"b,ob\",2,3,1.5\n";
    assert_reads(sheet, OPTIONS(.columns = "2,3"), "3: 1 2|2 3");
    assert_reads(sheet, OPTIONS(.columns = "2-3"), "3: 1 2|2 3");
    assert_reads(sheet, OPTIONS(.columns = "h2, h1"), "3: 2 1|3 2");
    assert_reads("# id u v\n0 1 2\n1 2 3\n", OPTIONS(.columns = "u,v"), "3: 1 2|2 3");
    assert_reads(",0,1\n0,5,6\n1,6,7\n", OPTIONS(.columns = "2,3"), "3: 5 6|6 7");
    assert_reads("a,1,2,\nb,1,2,3\n", OPTIONS(.columns = "2-4"), "3: 1 2|1 2 3");
    assert_text_refused(sheet, OPTIONS(.columns = "h1,h3"), "no header has a column 'h3'");
    assert_text_refused("1 2\n", OPTIONS(.columns = "1,3"), "line 1: --columns asks for column 3");
    static const char *const wrong[] = {"", "0", "1,1", "2-1", "1,", "1-99"};
    for (size_t i = 0; i < CKL_COUNT(wrong); i++)
        assert_text_refused(sheet, OPTIONS(.columns = wrong[i]), "give up to 64 different columns");
}

TEST(what_is_ambiguous_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"key,h1,h2\n7,1,2\n", "line 1: column 1, headed 'key'"},
        {"key,h1,h2\nann,1,2\n", "give --columns 2,3 to leave it out"},
        {"Source,Target,Weight\n1,2,1\n", "give --columns 1,2"},
        {"source,target,note\na,b,c\n", "headed 'note'"},
        {"# u v weight\n1 2 1\n", "headed 'weight'"},
        {"1 2 0.5\n", "line 1: '0.5' is not a whole number: pick the buckets' columns"},
        {"1 x\n2 3\n", "line 1: 'x' is not a number"},
        {"x 1\n2 3\n", "line 1: 'x' is not a number"},
        {"1-2\n2 3\n", "line 1: '1-2' is not a number"},
        {"1:2\n2:3\n", "line 1: every row has one cell"},
        {"NaN NaN\n2 3\n", "line 1: 'NaN'"},
        {"1 2\n#N/A 3\n", "line 2: '#N/A'"},
        {"1 2\n3 -4\n", "line 2: '-4' is negative"},
        {"1;2\n1,234;5\n", "line 2: '1,234' may hold decimals or a thousands separator"},
        {"1;2\n1 234;5\n", "line 2: '1 234' may hold"},
        {"1\t2\n1 234\t5\n", "line 2: '1 234' may hold"},
        {"1,234 5,678\n2,345 6,789\n", "line 1: '234 5'"},
        {"12,0 13,0\n14,0 15,0\n", "line 1: '0 13'"},
        {"999 998\n1.000 2.000\n", "line 2: a number that ends in 000"},
        {"1.000 2.000\n999 998\n", "line 1: a number that ends in 000"},
        {"1 1.23457E+11\n", "may have been rounded"},
        {"1 18446744073709551616\n", "does not fit in 64 bits"},
        {"a,b\nb,\"c\n", "line 2: a quote is not closed"},
        {"10 20\n30 40\n5", "line 3: the file looks cut short"},
        {"from,to\na,b\nb,c\nTotal,two\n", "line 4: this looks like a row of totals"},
        {"bucket_1,bucket_2\n", "there are no keys"},
        {"", "there are no keys"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_text_refused(cases[i][0], PLAIN, cases[i][1]);
}

TEST(what_is_only_odd_gets_a_caution) {
    assert_file_reads(text_file("1,2\n2,3\n,3\n3,1\n1,2\n"), PLAIN, "3: 1 2|2 3|3|3 1|1 2",
                      "line 3 has 1 bucket, and every other has 2");
    assert_file_reads(text_file("0 5 6\n1 5 6\n2 5 6\n3 5 6\n"), PLAIN,
                      "6: 0 5 6|1 5 6|2 5 6|3 5 6", "Column 1 counts the rows");
    assert_file_reads(text_file("2 3\n1 2\n2 3\n"), PLAIN, "3: 2 3|1 2|2 3", "--skip-lines 1");
    assert_file_reads(text_file("oops\n1 2\n"), PLAIN, "2: 1 2", "Line 1 was taken for a header");
}

TEST(a_first_row_of_counts_is_not_taken_for_a_key) {
    static const char *const firsts[] = {"30 20", "20 30", "20", "30", "30 30 20"};
    for (size_t i = 0; i < CKL_COUNT(firsts); i++) {
        ckl_text text = {0};
        ckl_text_printf(&text, "%s\n", firsts[i]);
        for (unsigned key = 1; key <= 20; key++)
            ckl_text_printf(&text, "%u %u\n", key, key + 5);
        assert_text_refused(text.bytes, PLAIN, "line 1: this row may count the rest");
        ckl_document document = {0};
        assert_ok(
            ckl_document_read(text_file(text.bytes), OPTIONS(.from = "rows"), &document, &error));
        assert_int_equal(document.graph.keys, 21);
        ckl_document_release(&document);
        ckl_text_free(&text);
    }
}

TEST(buckets_and_model_say_what_labels_mean) {
    assert_reads("0 1\n0 2\n", OPTIONS(.buckets = 9), "9: 0 1|0 2");
    assert_reads("1 9\n1 2\n", OPTIONS(.buckets = 9), "9: 1 9|1 2");
    assert_reads("a b\nb a\n", OPTIONS(.buckets = 9), "9: a b|b a");
    assert_reads("0 0\n0 1\n", OPTIONS(.layout = &ckl_layout_partite), "3: 1:0 2:0|1:0 2:1");
    assert_reads("0 5\n0 7\n", OPTIONS(.layout = &ckl_layout_partite), "3: 0 5|0 7");
    assert_reads("a a\na b\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 6),
                 "6: 1:a 2:a|1:a 2:b");
    assert_reads("0 0\n2 1\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 5),
                 "5: 1:0 2:0|1:2 2:1");
    assert_reads("1 1\n3 2\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 5),
                 "5: 1:1 2:1|1:3 2:2");
    assert_reads("0 3\n2 4\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 5), "5: 0 3|2 4");
    assert_reads("0 8\n7 9\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 10),
                 "10: 0 8|7 9");
    assert_reads(
        "7 0\n0 1\n",
        OPTIONS(.layout = &ckl_layout_partite, .buckets = 10, .tables = 2, .table_size = {8, 2}),
        "10: 1:7 2:0|1:0 2:1");
    assert_text_refused("0 1\n1 9\n", OPTIONS(.buckets = 9), "line 2: this key has bucket 9");
    assert_text_refused("0 0\n7 1\n", OPTIONS(.layout = &ckl_layout_partite, .buckets = 10),
                        "as in --buckets 600+400");
    assert_text_refused("0 1\n1 2 3\n", OPTIONS(.layout = &ckl_layout_partite),
                        "line 2: this key has 3 buckets");
    assert_text_refused("a b\nc a\n", OPTIONS(.buckets = 2), "it names 3 buckets");
    assert_text_refused("0 1\n4 4\n", OPTIONS(.layout = &ckl_layout_distinct),
                        "line 2: this key repeats a bucket");
}

/* Against the definition: two ends are one bucket exactly when their labels, and under the partite
 * reading their columns, are equal. */
TEST(labels_of_any_size_become_buckets) {
    enum { ENDS = 120 };
    ckl_rng rng = test_rng(61);
    for (unsigned round = 0; round < test_cases(200); round++) {
        const uint64_t scale = ckl_rng_bits(&rng) >> ckl_rng_below(&rng, 64) | 1;
        const bool partite = round & 1;
        uint64_t labels[ENDS];
        ckl_text text = {0};
        for (size_t end = 0; end < ENDS; end++) {
            labels[end] = scale * ckl_rng_below(&rng, 70);
            ckl_text_printf(&text, "%s%" PRIu64 "%c", round & 2 ? "n" : "", labels[end],
                            end % 3 < 2 ? ' ' : '\n');
        }
        ckl_document document = {0};
        assert_ok(ckl_document_read(
            text_file(text.bytes),
            OPTIONS(.from = "rows", .layout = partite ? &ckl_layout_partite : NULL), &document,
            &error));
        uint32_t different = 0;
        for (size_t end = 0; end < ENDS; end++) {
            bool is_new = true;
            for (size_t other = 0; other < end; other++) {
                const bool same =
                    labels[end] == labels[other] && (!partite || end % 3 == other % 3);
                require(same == (document.graph.ends[end] == document.graph.ends[other]),
                        "ends %zu and %zu", other, end);
                is_new &= !same;
            }
            different += is_new;
            const ckl_label label = ckl_document_label(&document, document.graph.ends[end]);
            assert_int_equal(label.name ? strtoull(label.name + 1, NULL, 10) : label.number,
                             labels[end]);
            assert_int_equal(ckl_document_line(&document, (uint32_t)end / 3), end / 3 + 1);
        }
        assert_int_equal(document.graph.buckets, different);
        ckl_document_release(&document);
        ckl_text_free(&text);
    }
}

TEST(cells_are_told_apart) {
    static const struct {
        const char *text;
        ckl_number_kind kind;
        uint64_t value;
    } cases[] = {{"18446744073709551615", CKL_WHOLE, UINT64_MAX},
                 {"1e+05", CKL_WHOLE, 100000},
                 {"120e-1", CKL_WHOLE, 12},
                 {"'0012", CKL_WHOLE, 12},
                 {"-0", CKL_WHOLE, 0},
                 {"0.000", CKL_WHOLE, 0},
                 {"1234.000", CKL_WHOLE, 1234},
                 {"0XfF", CKL_WHOLE, 255},
                 {"-7", CKL_NEGATIVE, 7},
                 {"12,000", CKL_WHOLE_OR_THOUSANDS, 12},
                 {"1.000.000", CKL_GROUPED, 0},
                 {"9007199254740994.0", CKL_ROUNDED, 0},
                 {"1.23457e+07", CKL_ROUNDED, 0},
                 {"1e-1", CKL_FRACTION, 0},
                 {"1e20", CKL_TOO_LARGE, 0},
                 {"0x10000000000000000", CKL_TOO_LARGE, 0},
                 {"10.0.0.1", CKL_NOT_A_NUMBER, 0},
                 {"1e", CKL_NOT_A_NUMBER, 0},
                 {".", CKL_NOT_A_NUMBER, 0}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        uint64_t value = 0;
        require(ckl_cell_decimal(ckl_span_of(cases[i].text), &value) == cases[i].kind &&
                    (value == cases[i].value || (!cases[i].value && cases[i].kind != CKL_WHOLE)),
                "%s", cases[i].text);
    }
}

TEST(a_cut_is_noticed_wherever_it_falls) {
    enum { BLOCK = 1 << 16, AROUND = 64 };
    const char *path = text_file("");
    gzFile file = gzopen(path, "wb0"); /* stored, so that each byte cut is a byte of text */
    for (int line = 0; line < BLOCK / 2; line++)
        require(gzputs(file, "1 2\n2 3\n") > 0, "no gzip file");
    require(gzclose(file) == Z_OK, "no gzip file");
    for (off_t blocks = 2; blocks > 0; blocks--)
        for (off_t past = AROUND; past >= 0; past--) {
            require(truncate(path, blocks * BLOCK + past) == 0, "not cut");
            assert_file_refused(path, PLAIN, "the gzip data is cut short");
        }
}

TEST(gzip_members_join_and_only_padding_may_follow) {
    const char *path = text_file("");
    for (int member = 0; member < 3; member++) {
        gzFile file = gzopen(path, "ab");
        require(gzputs(file, member == 1 ? "" : "1 2\n") >= 0 && gzclose(file) == Z_OK,
                "no gzip file");
    }
    FILE *file = fopen(path, "ab");
    require(file && fwrite("\0\0\n", 1, 3, file) == 3 && fflush(file) == 0, "no padding");
    assert_file_reads(path, PLAIN, "2: 1 2|1 2", NULL);
    require(fputs("3 4\n", file) >= 0 && fclose(file) == 0, "no text");
    assert_file_refused(path, PLAIN, "followed by other data");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_the_same_however_they_were_saved),
        cmocka_unit_test(names_are_kept_as_they_stand),
        cmocka_unit_test(encodings_give_the_same_names),
        cmocka_unit_test(gzip_is_read_and_a_cut_is_noticed),
        cmocka_unit_test(columns_are_picked_by_number_or_heading),
        cmocka_unit_test(what_is_ambiguous_is_refused_with_its_line),
        cmocka_unit_test(what_is_only_odd_gets_a_caution),
        cmocka_unit_test(a_first_row_of_counts_is_not_taken_for_a_key),
        cmocka_unit_test(buckets_and_model_say_what_labels_mean),
        cmocka_unit_test(labels_of_any_size_become_buckets),
        cmocka_unit_test(cells_are_told_apart),
        cmocka_unit_test(a_cut_is_noticed_wherever_it_falls),
        cmocka_unit_test(gzip_members_join_and_only_padding_may_follow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
