/* Matrices, and --transpose. */
#include "formats/reading.h"

#define MARKET "%%MatrixMarket matrix coordinate "

TEST(zeros_and_ones_are_a_matrix_however_they_were_saved) {
    static const char *const texts[] = {
        "1 1 0 0 0\n0 1 0 1 1\n",
        "# made today\n1.0e+00,1.0e+00,0.0e+00,0.0e+00,0.0e+00\r\n0.0,1.0,0.0,1.0,1.0\r\n",
        "[1, 1, 0, 0, 0]\n[0, 1, 0, 1, 1]\n",
        "\"1\" \"2\" \"3\" \"4\" \"5\"\n\"1\" 1 1 0 0 0\n\"2\" 0 1 0 1 1\n",
        "1,2,3,4,5\n1,1,0,0,0\n0,1,0,1,1\n",
        "TRUE TRUE FALSE FALSE FALSE\nFALSE TRUE FALSE TRUE TRUE\n"};
    for (size_t i = 0; i < CKL_COUNT(texts); i++)
        assert_reads(texts[i], PLAIN, "5: 1 2|2 4 5");
    assert_reads("10,30,20,7,8\n1,1,0,0,0\n0,0,0,0,1\n", PLAIN, "5: 10 30|8");
    assert_reads("0,1,2,3,4\n1,1,0,0,0\n0,0,0,0,0\n", PLAIN, "5: 0 1|");
    assert_reads(",a,b,c,d,e\nk,1,1,0,0,0\nl,0,0,0,0,1\n", PLAIN, "5: a b|e");
    assert_file_reads(text_file("11000\n01011\n"), PLAIN, "5: 1 2|2 4 5", "give --from rows");
    assert_reads("2 0 -0.5\n0 1e-9 0\n", OPTIONS(.from = "matrix"), "3: 1 3|2");
    assert_text_refused("1 0\n1\n", OPTIONS(.from = "matrix"),
                        "line 2: this row of the matrix has 1");
    assert_text_refused("1,,1\n,1,1\n", OPTIONS(.from = "matrix"), "empty cells");
    assert_text_refused("0.5 0 0 0\n0 0 0 1\n", PLAIN, "give --from matrix");
}

TEST(rows_that_only_may_be_a_matrix_stay_rows) {
    assert_reads("0 1\n1 0\n1 1\n", PLAIN, "2: 0 1|1 0|1 1");
    assert_reads("0 0 1\n", PLAIN, "2: 0 0 1");
    assert_reads("0 1 1\n1 0 0\n1 1 0\n", OPTIONS(.buckets = 2), "2: 0 1 1|1 0 0|1 1 0");
    assert_reads("0 1 1 0 1\n1 0 0 0 1\n", OPTIONS(.from = "rows"), "2: 0 1 1 0 1|1 0 0 0 1");
    assert_file_reads(text_file("0 0 0 7\n0 2 0 0\n"), PLAIN, "3: 0 0 0 7|0 2 0 0",
                      "give --from matrix");
    assert_file_reads(text_file("0 1 1 0 0\n1 0 0\n"), PLAIN, "2: 0 1 1 0 0|1 0 0",
                      "give --from matrix");
}

TEST(a_square_matrix_is_a_graph_or_a_system) {
    static const char ring[] = "0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 1\n1 0 0 1 0\n";
    static const char edges[] = "5: 1 2|1 5|2 3|3 4|4 5", rows[] = "5: 2 5|1 3|2 4|3 5|1 4";
    assert_reads(ring, PLAIN, edges);
    assert_reads("0 7 0 0 1\n7 0 1 0 0\n0 1 0 3 0\n0 0 3 0 1\n1 0 0 1 0\n", PLAIN, edges);
    assert_reads(ring, OPTIONS(.square = CKL_SQUARE_ROWS), rows);
    assert_reads(ring, OPTIONS(.wants_system = true), rows);
    assert_reads(ring, OPTIONS(.wants_system = true, .square = CKL_SQUARE_GRAPH), edges);
    const ckl_read_options *from = OPTIONS(.from = "matrix");
    assert_file_reads(text_file("0 1\n0 0\n"), from, "2: 1 2", "give --square rows");
    assert_file_reads(text_file("1 1\n0 1\n"), from, "2: 1 2|2", "give --square graph");
    assert_text_refused("1 2\n", OPTIONS(.square = CKL_SQUARE_ROWS),
                        "--square applies to a square matrix");

    const ckl_read_options *solves = OPTIONS(.wants_system = true);
    assert_reads(MARKET "unsigned-integer general\n2 2 2\n1 2 1\n1 1 1\n", solves, "2: 2 1|");
    assert_reads(MARKET "pattern symmetric\n2 2 2\n1 1\n2 1\n", solves, "2: 1 2|1");
    assert_file_reads(text_file(MARKET "pattern symmetric\n2 2 1\n2 1\n"), solves, "2: 2 1",
                      "give --square rows");
    assert_file_reads(text_file(MARKET "integer general\n1 2 2\n1 1 -1\n1 2 2\n"), solves, "2: 1 2",
                      "taken for 1");
}

TEST(transposing_swaps_keys_and_buckets_with_their_names) {
    const ckl_read_options *swaps = OPTIONS(.transposes = true);
    assert_reads("0 1\n1 2 1\n2\n", swaps, "3: 0|0 1 1|1 2");
    assert_reads(MARKET "pattern general\n2 2 2\n1 2\n2 2\n", swaps, "2: |1 2");
    assert_reads("packet,a,b\np,x,y\nq,y,z\n", OPTIONS(.transposes = true, .columns = "a,b"),
                 "2: p|p q|q");
    assert_file_reads(text_file("0 1\n1 3\n"), swaps, "2: 0|0 1|1", "give --keys");
    assert_reads("0 1\n1 3\n", OPTIONS(.transposes = true, .transposed_keys = 5, .buckets = 2),
                 "2: 0|0 1||1|");
    assert_file_reads(text_file("p cnf 2 1\nx1 2 0\n"), swaps, "1: 1|1", "right-hand sides");
    assert_text_refused("0 1\n1 3\n", OPTIONS(.transposes = true, .buckets = 4),
                        "number of labels as --keys");
    assert_text_refused("0 1\n1 3\n", OPTIONS(.transposes = true, .transposed_keys = 2),
                        "line 2: the label 3");
    assert_text_refused("*Vertices 2000000000\n*Edges\n", swaps, "keys without a bucket");
}

/* Against the definition, entry by entry. */
TEST(a_random_matrix_and_its_transpose_have_its_entries) {
    enum { MOST = 80 };
    ckl_rng rng = test_rng(63);
    for (unsigned round = 0; round < test_cases(60); round++) {
        const uint32_t rows = 2 + ckl_rng_below(&rng, MOST - 1),
                       columns = 5 + ckl_rng_below(&rng, MOST - 4);
        bool entries[MOST][MOST];
        size_t ones = 0;
        ckl_text text = {0};
        for (uint32_t row = 0; row < rows; row++)
            for (uint32_t column = 0; column < columns; column++) {
                entries[row][column] = ckl_rng_below(&rng, 2 + round % 9) == 0;
                ones += entries[row][column];
                ckl_text_printf(&text, "%d%c", entries[row][column],
                                column + 1 < columns ? " ,\t"[round % 3] : '\n');
            }
        const bool swaps = round & 1;
        ckl_document document = {0};
        const ckl_graph *graph = &document.graph;
        assert_ok(ckl_document_read(text_file(ckl_text_string(&text)),
                                    OPTIONS(.wants_system = true, .transposes = swaps), &document,
                                    &error));
        assert_int_equal(graph->keys, swaps ? columns : rows);
        assert_int_equal(graph->buckets, swaps ? rows : columns);
        assert_int_equal(ckl_graph_ends(graph), ones);
        for (uint32_t key = 0; key < graph->keys; key++)
            for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
                const uint32_t bucket = ckl_key_buckets(graph, key)[i];
                require((swaps ? entries[bucket][key] : entries[key][bucket]) &&
                            (!i || ckl_key_buckets(graph, key)[i - 1] < bucket),
                        "key %u of:\n%s", key, text.bytes);
            }
        ckl_document_release(&document);
        ckl_text_free(&text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zeros_and_ones_are_a_matrix_however_they_were_saved),
        cmocka_unit_test(rows_that_only_may_be_a_matrix_stay_rows),
        cmocka_unit_test(a_square_matrix_is_a_graph_or_a_system),
        cmocka_unit_test(transposing_swaps_keys_and_buckets_with_their_names),
        cmocka_unit_test(a_random_matrix_and_its_transpose_have_its_entries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
