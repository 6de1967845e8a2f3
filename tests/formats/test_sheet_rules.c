/* The rules that tell a sheet's keys and choices from all else in it. */
#include "formats/reading.h"

static const char graph[] = "6: 10 11|11 12|12 10|13 15|14 15";

TEST(row_names_are_no_choices) {
    static const char *const texts[] = {
        "\"h1\" \"h2\"\n\"1\" 10 11\n\"2\" 11 12\n\"3\" 12 10\n\"4\" 13 15\n\"5\" 14 15\n",
        "\"h1\",\"h2\"\n\"9\",10,11\n\"b\",11,12\n\"3\",12,10\n\"x y\",13,15\n\"1\",14,15\n",
        "\"\";\"h1\";\"h2\"\n\"1\";10;11\n\"2\";11;12\n\"3\";12;10\n\"4\";13;15\n\"5\";14;15\n",
        "Today\n,h1,h2\n7,10,11\n2,11,12\n3,12,10\n4,13,15\n0,14,15\n"};
    for (size_t i = 0; i < CKL_COUNT(texts); i++) {
        assert_reads(texts[i], PLAIN, graph);
        assert_reads(texts[i], OPTIONS(.columns = "h1,h2"), graph);
        assert_reads(texts[i], OPTIONS(.columns = "2,3"), graph);
    }
    assert_reads(",0,1\n0,5,6\n1,6,7\n", PLAIN, "3: 5 6|6 7");
    const ckl_read_options *named = OPTIONS(.columns = "h1,h2");
    assert_file_reads(text_file("h1\th2\n1\t5\t6\n2\t6\t7\n"), named, "3: 5 6|6 7",
                      "one cell short");
    assert_file_reads(text_file("h1 h2\nann 5 6\nbob 6 7\n"), named, "3: 5 6|6 7",
                      "one cell short");
    assert_file_reads(text_file("key h1 h2\n1 ann 5 6\n2 bob 6 7\n"), named, "3: 5 6|6 7",
                      "one cell short");
    assert_file_reads(text_file("h1 h2\n3 5 6\n1 6 7\n2 7 5\n"), named, "3: 5 6|6 7|7 5",
                      "rows' names");
    assert_file_reads(text_file("h1 h2\n9 5 6\n1 6 7\n"), PLAIN, "5: 9 5 6|1 6 7",
                      "one cell short");
    assert_file_reads(text_file("\"1\" 5 6\n\"7\" 6 7\n"), PLAIN, "4: 1 5 6|7 6 7",
                      "--columns 2,3");
    assert_text_refused("\"key\" \"h1\" \"h2\"\n\"1\" \"ann\" 5 6\n", PLAIN, "give --columns 3,4");
}

TEST(a_short_header_may_lack_its_last_heading) {
    const ckl_read_options *named = OPTIONS(.columns = "h1,h2");
    assert_reads("hash table\n1 5 3\n2 4 1\n5 3 2\n", PLAIN, "5: 1 5 3|2 4 1|5 3 2");
    assert_reads("h1,h2\n5,6,0.5\n5,7,0.5\n", named, "3: 5 6|5 7");
    assert_file_reads(text_file("h1,h2\n6,5,9\n5,7,9\n"), named, "3: 6 5|5 7",
                      "lack its last heading");
    assert_file_reads(text_file("key,h1,h2\nann,5,6,0.5\nbob,6,7,1\n"), named, "3: 5 6|6 7",
                      "lack its last heading");
}

TEST(a_numbered_header_is_known_by_the_rows_below) {
    assert_file_reads(text_file("0,1\na,b\nb,c\n"), PLAIN, "3: a b|b c", "taken for a header");
    assert_file_reads(text_file("0,1\n5.0,6.0\n6.0,7.0\n"), PLAIN, "3: 5 6|6 7",
                      "taken for a header");
    assert_file_reads(text_file("0,1\n5,6\n6,7\n"), PLAIN, "5: 0 1|5 6|6 7", "give --skip-lines 1");
    assert_reads("0,1\n5,6\n", OPTIONS(.skips_lines = true), "4: 0 1|5 6");
    assert_reads("0 1\n1 2\n", PLAIN, "3: 0 1|1 2");
}

TEST(a_comment_sign_may_start_a_key) {
    static const char sheet[] = "key,h1,h2\n#ann,1,2\nbob,2,3\n# a remark\n%cy,3,1\n#no,good\n";
    assert_file_reads(text_file(sheet), OPTIONS(.columns = "h1,h2"), "3: 1 2|2 3|3 1",
                      "give --comments all");
    assert_reads(sheet, OPTIONS(.columns = "h1,h2", .comments = CKL_COMMENTS_ALL), "2: 2 3");
    assert_file_reads(text_file("source,target\n#f00,#0f0\n#0f0,#00f\n"), PLAIN,
                      "3: #f00 #0f0|#0f0 #00f", "Line 2 starts");
    assert_file_reads(text_file("a b\n#b c\nb a\n"), PLAIN, "2: a b|b a", "give --comments none");
    assert_reads("a b\n#b c\nb a\n", OPTIONS(.comments = CKL_COMMENTS_NONE), "4: a b|#b c|b a");
    assert_reads("h1,h2\n1,2\n#2,3\n", PLAIN, "2: 1 2");
    assert_reads("#source target\n# two words\na b\nb a\n", PLAIN, "2: a b|b a");
}

TEST(signs_and_attributes_are_no_choices) {
    static const char *const texts[] = {"a -> b\nb -> a\n",
                                        "a -- b\nb -- a\n",
                                        "a \u2192 b\nb \u2192 a\n",
                                        "a b {}\nb a {}\n",
                                        "a b {'weight': 3, 'kind': 'x, y'}\nb a {}\n",
                                        "a,b,{'weight': 3, 'n': 1}\nb,a,{}\n",
                                        "('a', 'b', {'weight': 3})\n('b', 'a', {})\n"};
    for (size_t i = 0; i < CKL_COUNT(texts); i++) {
        assert_reads(texts[i], PLAIN, "2: a b|b a");
        assert_reads(texts[i], OPTIONS(.labels = "names"), "2: a b|b a");
    }
    assert_reads("1 -> 2\n2 -> 3\n", PLAIN, "3: 1 2|2 3");
    assert_reads("a -> b\nb -> a\n", OPTIONS(.columns = "1,3"), "2: a b|b a");
    assert_reads("(0, 0) (0, 1) {}\n(0, 1) (0, 0) {}\n", PLAIN, "2: (0, 0) (0, 1)|(0, 1) (0, 0)");
    assert_reads("x {A-1}\n{A-1} x\n", PLAIN, "2: x {A-1}|{A-1} x");
    assert_text_refused("a,b,-\nb,a,-\n,,-\n", PLAIN, "line 3: this row has a name or a sign");
    assert_text_refused("a b {}\nNew York a {}\n", PLAIN, "line 2: this edge has 3 cells");
    assert_text_refused("a -> b\nb -> a\nNew York -> a\n", PLAIN,
                        "arrows are not all in one column");
}

/* Rows of two random buckets below `buckets`, with `before` and `after` around them. In those, R
 * stands for a random digit, and the sheet has names if `prefix` is not empty. */
static void write_rows(ckl_text *text, const char *before, const char *prefix, const char *after,
                       uint32_t buckets, uint32_t rows) {
    ckl_rng rng = test_rng(64);
    for (uint32_t row = 0; row < rows; row++) {
        const size_t start = text->length;
        const uint32_t one = ckl_rng_below(&rng, buckets), other = ckl_rng_below(&rng, buckets);
        ckl_text_printf(text, "%s%s%u %s%u%s\n", before, prefix, one, prefix, other, after);
        for (char *at = text->bytes + start; (at = strchr(at, 'R'));)
            *at = (char)('1' + ckl_rng_below(&rng, 9));
    }
}

TEST(a_column_unlike_the_others_is_named_with_its_flag) {
    static const struct {
        const char *before, *prefix, *after, *caution;
        uint32_t arity;
    } cases[] = {
        {"", "", " 1",
         "one value in every row; if it is a weight, a time or a key, give --columns 1,2", 3},
        {"", "", " R", "Column 3 was taken for a choice, though its range", 3},
        {"", "", " RRRR", "give --columns 1,2", 3},
        {"", "", " R 17000RRRRR", "Column 3,4 was", 4},
        {"RRRRRRRR ", "", "", "give --columns 2,3", 3},
        {"", "", " RR.0", "spelt unlike", 3},
        {"", "", " 1RR", "its range is unlike", 3},
        {"", "", " 7.0", "Column 3 was left out", 2},
        {"", "n", " likes", "one value in every row", 3},
        {"", "n", " kindR", "none of the names", 3},
        {"userRRRRR ", "n", "", "give --columns 2,3", 3},
        {"", "n", " 2024-0R-1R", "give --columns 1,2", 3},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        ckl_text text = {0};
        ckl_document document = {0};
        write_rows(&text, cases[i].before, cases[i].prefix, cases[i].after, 100, 80);
        assert_ok(ckl_document_read(text_file(ckl_text_string(&text)), PLAIN, &document, &error));
        assert_contains(document.caution, cases[i].caution);
        assert_int_equal(document.graph.arity, cases[i].arity);
        ckl_document_release(&document);
        ckl_text_free(&text);
    }
    assert_file_reads(text_file("a pp b\nb pd c\nc pp a\nc pp b\na pd c\nb pp a\n"), PLAIN,
                      "5: a pp b|b pd c|c pp a|c pp b|a pd c|b pp a", "--columns 1,3");
    assert_file_reads(text_file("0 1 0\n1 2 1\n2 0 2\n2 3 3\n3 0 4\n4 5 5\n"), PLAIN,
                      "6: 0 1 0|1 2 1|2 0 2|2 3 3|3 0 4|4 5 5", "Column 3 counts");
    assert_file_reads(text_file("% sym positive\n1 2 3\n2 3 1\n"), PLAIN, "3: 1 2|2 3",
                      "line 1 says");
    assert_file_reads(text_file("% bip unweighted\n1 1\n"), PLAIN, "1: 1 1", "--model partite");
    assert_file_reads(text_file("user,item,time\n1,2,3\n"), PLAIN, "3: 1 2 3", "do not bear out");
    assert_file_reads(text_file("# u v w\n1 2 3\n"), PLAIN, "3: 1 2 3", "do not bear out");
    assert_reads("row,col\n1,2\n", PLAIN, "2: 1 2");
    static const char *const headers[] = {
        "src,dst,w\n1,2,3\n", "row,col,data\n1,2,3\n", "# h1 h2 size\n1 2 3\n",
        "source target weight t\n1 2 3 4\n", "node1 node2 span\n1 2 3\n"};
    for (size_t i = 0; i < CKL_COUNT(headers); i++)
        assert_text_refused(headers[i], PLAIN, "give --columns 1,2 to");
    assert_text_refused("# SrcNId\tDstNId  Capacity\n0 1 686\n", PLAIN, "headed 'Capacity'");
    assert_text_refused("# source target weight\n0,1,2\n", PLAIN, "give --columns 1,2");
}

static int ascending(const void *left, const void *right) {
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* As generate writes it, with each row sorted, by names, and with each subtable numbered afresh. */
static void spell_sound_file(ckl_document *made, unsigned way, ckl_text *text) {
    const ckl_graph *rows = &made->graph;
    for (uint32_t key = 0; key < rows->keys; key++) {
        uint32_t *buckets = rows->ends + ckl_key_start(rows, key), start = 0;
        if (way == 1)
            qsort(buckets, ckl_key_size(rows, key), sizeof *buckets, ascending);
        for (uint32_t i = 0; i < ckl_key_size(rows, key); i++) {
            ckl_text_printf(text, "%s%s%u", i ? " " : "", way == 2 ? "n" : "", buckets[i] - start);
            start += way == 3 && made->tables ? made->table_size[i] : 0;
        }
        ckl_text_printf(text, "\n");
    }
}

TEST(no_column_of_a_sound_file_is_doubted) {
    static const char *const layouts[] = {"choices=3 buckets=60",
                                          "choices=3 buckets=1e6",
                                          "model=directed choices=4 buckets=300",
                                          "choices=8 buckets=500",
                                          "choices=3.5 buckets=500",
                                          "model=partite choices=3 buckets=300",
                                          "model=partite buckets=600+300+100",
                                          "model=partite buckets=50+50+500",
                                          "model=fuse choices=3 segment=32 buckets=128",
                                          "model=fuse choices=4 segment=16 buckets=4096",
                                          "model=window window=3 choices=1 buckets=400",
                                          "model=window window=2 buckets=400"};
    static const unsigned sizes[] = {3, 6, 12, 25, 70, 400};
    unsigned doubted = 0, files = 0;
    for (; files < test_cases(5) * CKL_COUNT(layouts) * CKL_COUNT(sizes) * 4; files++) {
        const size_t way = files % 4, layout = files / 4 % CKL_COUNT(layouts);
        const ckl_model model =
            test_model("%s keys=%u", layouts[layout],
                       sizes[files / 4 / CKL_COUNT(layouts) % CKL_COUNT(sizes)]);
        ckl_document made = {0}, again = {0};
        ckl_text text = {0};
        assert_ok(ckl_document_generate(&model, files, &made, &error));
        spell_sound_file(&made, (unsigned)way, &text);
        assert_ok(ckl_document_read(
            text_file(ckl_text_string(&text)),
            OPTIONS(.from = "rows", .layout = way == 3 && made.tables ? model.layout : NULL),
            &again, &error));
        assert_int_equal(ckl_graph_ends(&again.graph), ckl_graph_ends(&made.graph));
        if (strstr(again.caution, "Column") && ++doubted < 40)
            printf("# %s, %u keys, way %zu: %.70s\n", layouts[layout], made.graph.keys, way,
                   again.caution);
        ckl_document_release(&made);
        ckl_document_release(&again);
        ckl_text_free(&text);
    }
    printf("# %u of %u files were doubted\n", doubted, files);
    require(1000 * doubted <= files, "%u of %u", doubted, files);
}

TEST(lines_of_counts_are_no_keys) {
    static const char *const tops[][2] = {{"30\n20\n", "--skip-lines 2"},
                                          {"20\n30\n", "--skip-lines 2"},
                                          {"1\n30 20\n", "--skip-lines 2"},
                                          {"30 20 2\n", "--skip-lines 1"}};
    for (size_t i = 0; i < CKL_COUNT(tops); i++) {
        ckl_text text = {0};
        ckl_text_printf(&text, "%s", tops[i][0]);
        write_rows(&text, "", "", "", 30, 20);
        assert_text_refused(text.bytes, PLAIN, tops[i][1]);
        ckl_text_free(&text);
    }
    assert_file_reads(text_file("9\n2\n1 2\n2 3\n"), PLAIN, "4: 9|2|1 2|2 3",
                      "give --skip-lines 2");
    assert_file_reads(text_file("3 2\n10 20\n20 30\n"), PLAIN, "5: 3 2|10 20|20 30",
                      "give --skip-lines 1");
    assert_text_refused("3 2\na b\nb c\n", PLAIN, "give --skip-lines 1");
}

TEST(a_refusal_names_only_a_flag_that_helps) {
    static const char *const cases[][2] = {
        {"1 2 0.5\n2 3 1.5\n", "as with --columns 1,2"},
        {"1 2 0.5\n2 3 1\n3 4 1\n", "as with --columns 1,2"},
        {"1 2 3\n2 3 4\n3 4 5\n4 5 6\n5 6 7\n6 7 8\n7 8 9\n8 9.5 1\n", "mend the cell"},
        {"a b 1\nb c 2\n", "as with --columns 1,2"},
        {"ann 1 2\nbob 2 3\n", "as with --columns 2,3"},
        {"1 2 3\n2 3 NA\n3 4 5\n", "leave the cell empty"},
        {"1 2\n2 3\n3 l4\n4 5\n5 6\n6 7\n7 8\n8 9\n", "mend the cell"},
        {"a->b\nb->c\n", "put blanks or commas between"},
        {"# a\nb\nc\n# b\nc\n# c\nd\n", "LGL"}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        ckl_document document = {0};
        ckl_error error = {""};
        assert_int_equal(ckl_document_read(text_file(cases[i][0]), PLAIN, &document, &error),
                         CKL_BAD_DATA);
        assert_contains(error.message, cases[i][1]);
        assert_null(strstr(error.message, "--labels"));
        ckl_document_release(&document);
    }
    assert_text_refused("10 20\n1f 20\n20 a3\n1f 44\n", PLAIN, "give --labels names");
    assert_file_reads(text_file("a b 1\nb a 2\n"), OPTIONS(.labels = "names"), "4: a b 1|b a 2",
                      "give --columns 1,2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(row_names_are_no_choices),
        cmocka_unit_test(a_short_header_may_lack_its_last_heading),
        cmocka_unit_test(a_numbered_header_is_known_by_the_rows_below),
        cmocka_unit_test(a_comment_sign_may_start_a_key),
        cmocka_unit_test(signs_and_attributes_are_no_choices),
        cmocka_unit_test(a_column_unlike_the_others_is_named_with_its_flag),
        cmocka_unit_test(no_column_of_a_sound_file_is_doubted),
        cmocka_unit_test(lines_of_counts_are_no_keys),
        cmocka_unit_test(a_refusal_names_only_a_flag_that_helps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
