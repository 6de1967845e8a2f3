#include "formats/reading.h"

#include "graph/parities.h"

#define MARKET "%%MatrixMarket matrix "

static const char alist[] = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n";

TEST(hmetis_drops_weights_and_keeps_unused_vertices) {
    const ckl_read_options *from = OPTIONS(.from = "hmetis");
    assert_reads("2 5\n1 2 3\n% between\n3\n", from, "5: 1 2 3|3");
    assert_reads("2 3 1\n9 1 2\n9 3\n", from, "3: 1 2|3");
    assert_reads("1 2 10\n1 2\n7\n8\n", from, "2: 1 2");
    assert_file_reads(text_file("2 5\n1 2 3\n3 4\n"), PLAIN, "5: 1 2 3|3 4", "--from rows");
    assert_text_refused("1e18 5\n1 2\n", from, "line 1: '1e18' should be the number of hyperedges");
    assert_text_refused("2000000000 5\n1 2\n", from, "line 2: the file is cut short");
    assert_text_refused("1 2 10\n1 2\n7\n", from, "1 of the 2 vertex weights");
    assert_text_refused("1 2\n0 1\n", from, "line 2: '0' should be a vertex, from 1 to 2");
    assert_text_refused("1 2\n1\n2\n", from, "line 3: the file goes on past");
    assert_text_refused("1 2 7\n1\n", from, "should be 0, 1, 10 or 11");
    assert_text_refused("1 2\n1\n", OPTIONS(.from = "hgr", .buckets = 3), "it declares 2 buckets");
    assert_text_refused("1 2\n1\n", OPTIONS(.from = "hgr", .columns = "1"), "applies to rows");
}

TEST(a_matrix_is_a_graph_if_square) {
    assert_reads(MARKET "coordinate pattern symmetric\n4 4 2\n2 1\n3 3\n", PLAIN, "4: 2 1|3 3");
    assert_reads(MARKET "coordinate complex general\n2 2 2\n1 2 0 1e-999\n2 1 0.0 -0e5\n", PLAIN,
                 "2: 1 2");
    assert_reads(MARKET "coordinate real general\n3 2 3\n3 2 1\n1 2 1\n3 1 1\n", PLAIN,
                 "2: 2||2 1");
    assert_reads(MARKET "array real general\n2 3\n1\n0\n0\n2\n3\n4\n", PLAIN, "3: 1 3|2 3");
    assert_reads(MARKET "array real symmetric\n2 2\n1\n2\n3\n", PLAIN, "2: 1 1|2 1|2 2");
    assert_reads(MARKET "array real skew-symmetric\n3 3\n1\n2\n3\n", PLAIN, "3: 2 1|3 1|3 2");
    assert_text_refused(MARKET "coordinate pattern general\n2 2 1000000000000000000\n", PLAIN,
                        "line 2: '1000000000000000000' should be the number of entries");
    assert_text_refused(MARKET "coordinate pattern general\n2000000000 2 1\n1 1\n", PLAIN,
                        "keys without a bucket");
    assert_text_refused(MARKET "coordinate real general\n2 2 2\n1 1 1\n", PLAIN,
                        "line 3: the file is cut short");
    assert_text_refused(MARKET "coordinate real general\n2 2 1\n1 1\n", PLAIN, "where a value");
    assert_text_refused(MARKET "coordinate real symmetric\n2 3 0\n", PLAIN, "must be square");
}

TEST(an_alist_has_a_key_a_check) {
    assert_file_reads(text_file(alist), PLAIN, "3: 1 2|2 3", "alist");
    const ckl_read_options *from = OPTIONS(.from = "alist");
    assert_reads("3 2\n2 2\n1 2 1\n2 2\n1\n1 2\n2\n1 2\n2 3\n", from, "3: 1 2|2 3");
    assert_text_refused("3 2\n2 2\n1 2 1\n2 2\n1\n1 2\n2\n1 2\n1 3\n", from, "lists disagree");
    assert_text_refused("3 2\n2 2\n1 2 1\n2 2\n1\n1 2\n2\n1 2\n", from, "after 1 of the 2 checks");
    assert_text_refused("2000000000 2\n2 2\n1\n", from, "line 3: the file is cut short");
}

TEST(each_minus_flips_an_equation) {
    assert_reads("c x\np cnf 4 6\nx1 -2 0\nx 1 2 0\nx-1\n-3 0 2 0\n-2 0 c fixed\nx3 3 0\n%\n0\n",
                 PLAIN, "4: 1 2=0|1 2=1|1 3=1|2=1|2=0|3 3=1");
    assert_reads("x1 5 0\nx 0\n", PLAIN, "5: 1 5=1|=1");
    assert_file_reads(text_file("p cnf 2 0\nx1 2 0\n"), PLAIN, "2: 1 2=1", "all 1 were read");
    assert_text_refused("p cnf 2 2\n1 0\n1 -2 0\n", PLAIN, "line 3: this is an OR clause");
    assert_text_refused("p cnf 2 2\nx1 2\nx1 0\n", PLAIN, "line 2: this equation does not end");
    assert_text_refused("p cnf 2 1\nx1 2", PLAIN, "line 2: the file is cut short");
    assert_text_refused("p cnf 2 2\nx1 2 0\n", PLAIN, "after 1 of the 2 equations");
    assert_text_refused("p cnf 2 1\nx1 3 0\n", PLAIN, "line 2: variable 3 is past the 2");
    assert_text_refused("p cnf 3 4\nx1 2 3 0\nx2 4 0\nx3 4 0\n", PLAIN,
                        "'p cnf' line, line 1, declares: its counts may be swapped");
    assert_text_refused("p cnf 2 3\nx1 2 0\nx2 0\n", PLAIN, "line 1: the 'p cnf' line promises 3");
    assert_text_refused("p cnf 2 1000000000000000000\n", PLAIN, "line 1:");
}

TEST(metis_lists_each_edge_at_both_ends) {
    const ckl_read_options *from = OPTIONS(.from = "metis");
    assert_file_reads(text_file("% a triangle and a lone vertex\n4 3\n2 3\n1 3\n1 2\n\n"), PLAIN,
                      "4: 1 2|1 3|2 3", "a METIS graph; if that line is a key, give --from rows");
    assert_reads("3 1\n\n3\n% between\n2\n", from, "3: 2 3");
    assert_reads("3 1\n2\n1\n", from, "3: 1 2");
    assert_reads("3 2 11\n4 2 7\n5 1 7 3 0.5\n6 2 0.5\n", from, "3: 1 2|2 3");
    assert_reads("2 1 110 2\n9 8 7 2\n9 8 7 1\n", from, "2: 1 2");
    assert_text_refused("3 2\n2\n1 3\n", from, "line 3: the file is cut short");
    assert_text_refused("3 1\n2\n3\n\n", from, "listed at one of its ends only");
    assert_text_refused("2 2\n2\n1\n", from,
                        "line 1: the header counts 2 edges, and the lists hold 1");
    assert_text_refused("2 1\n1\n2\n", from, "line 2: vertex 1 lists itself");
    assert_text_refused("2 1\n2\n1\n1\n", from, "line 4: the file goes on past");
    assert_text_refused("2 1 1\n2\n1 1\n", from, "line 2: the line ends where an edge's weight");
}

TEST(dimacs_and_pace_count_their_edges) {
    assert_reads("c colouring\np edge 3 1\nn 1 5\ne 1 2\n", PLAIN, "3: 1 2");
    assert_reads("p max 2 1\nn 1 s\nn 2 t\na 2 1 0.5\n", PLAIN, "2: 2 1");
    assert_reads("p tw 4 2\n1 2\nc between\n2 3\n", PLAIN, "4: 1 2|2 3");
    assert_reads("p ocr 1 2 1 1\n2\n1\n3\n1 3\n", PLAIN, "3: 1 3");
    assert_reads("p hs 4 2\n1 2 3\n4\n", PLAIN, "4: 1 2 3|4");
    assert_reads("p htd 4 2\n1 2 3 4\n2 1\n", PLAIN, "4: 2 3 4|1");
    assert_reads("p edge 3 2\ne 2 1\ne 1 2\ne 2 3\ne 3 2\n", PLAIN, "3: 1 2|2 3");
    assert_file_reads(text_file("p edge 2 2\ne 2 1\ne 1 2\n"), PLAIN, "2: 2 1|1 2",
                      "listed both ways");
    assert_text_refused("p edge 3 2\ne 1 2\n", PLAIN, "after 1 of the 2 edges");
    assert_text_refused("p edge 3 1\ne 1 2\ne 2 3\n", PLAIN, "line 1: the header counts 1 edges");
    assert_text_refused("p tw 3 1\n1 2 3\n", PLAIN, "line 2: '3' stands where the line should end");
    assert_text_refused("p edge 3 1\ne 0 2\n", PLAIN, "line 2: '0' should be a vertex");
    assert_text_refused("p wcnf 2 1\n5 1 2 0\n", PLAIN, "heads a formula");
}

TEST(pajek_has_pairs_lists_and_matrices) {
    assert_reads(
        "*Vertices 3\n1 \"a b\" 0.1 0.2\n2 c box\n3 \"&#34;\"\n*Edges\n1 2 5\n\n*Arcs :1 \"x\"\n"
        "2: 3 1 1 [1-3]\n",
        PLAIN, "3: a b c|\" a b");
    assert_reads(
        "*network n\n*vertices 4\n*arcslist\n1 2 -3\n4\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        PLAIN, "4: 1 2|1 3");
    assert_reads("*Vertices 3\n*Matrix\n0 1 0\n1 0 2.5\n0 2.5 0\n", PLAIN, "3: 1 2|2 3");
    assert_reads("*Vertices 2\n*Matrix\n0 0\n1 1\n", PLAIN, "2: 2 1|2 2");
    assert_reads("*Vertices 3 1\n*Matrix\n1 1\n", PLAIN, "3: 1 2|1 3");
    assert_reads("*Vertices 2000000000\n*Edges\n1 2\n", PLAIN, "2000000000: 1 2");
    assert_text_refused("*Vertices 3\n*Matrix\n0 1 0\n", PLAIN, "after 3 of the 9 entries");
    assert_text_refused("*Vertices 3\n1 a\n", PLAIN, "after 1 of the 3 vertices");
    assert_text_refused("*Vertices 2\n*Edges\n1 3\n", PLAIN, "line 3: '3' should be a vertex");
    assert_text_refused("*Vertices 2\n*Edges\n1\n", PLAIN, "line 3: the line ends");
    assert_text_refused("*Edges\n1 2\n", PLAIN, "line 1: '*Vertices'");
    assert_text_refused("*Vertices 1\n*Network b\n", PLAIN, "line 2: a second network");
}

TEST(other_formats_are_refused_by_name) {
    static const char *const cases[][2] = {
        {"#make.py\n# GMT Thu Jan  1 00:00:00 1970\n# \n0 1 2\n1\n2\n",
         "adjacency list of networkx"},
        {"digraph G {\na -> b\n}\n", "DOT"},
        {"<?xml version='1.0'?>\n<gexf/>", "XML other than GraphML"},
        {">>graph6<<Bw\n", "graph6"},
        {"LEDA.GRAPH\nvoid\n", "LEDA"},
        {"DL n=2\ndata:\n", "UCINET"}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_text_refused(cases[i][0], PLAIN, cases[i][1]);
    assert_reads("3 3\n2 3\n1 3\n1 2\n", OPTIONS(.from = "rows"), "3: 3 3|2 3|1 3|1 2");
}

static void write_and_read(const ckl_document *document, const ckl_format *format,
                           const ckl_read_options *options, ckl_document *again) {
    const char *path = text_file("");
    FILE *stream = fopen(path, "w");
    require(stream, "no file");
    assert_ok(ckl_document_write(document, format, stream, &error));
    fclose(stream);
    assert_ok(ckl_document_read(path, options, again, &error));
}

static void assert_same_graph(const ckl_graph *one, const ckl_graph *other, bool any_order) {
    assert_int_equal(one->buckets, other->buckets);
    assert_int_equal(one->keys, other->keys);
    for (uint32_t key = 0; key < one->keys; key++) {
        const uint32_t *left = ckl_key_buckets(one, key), *right = ckl_key_buckets(other, key);
        assert_int_equal(ckl_key_size(one, key), ckl_key_size(other, key));
        if (!(any_order && one->arity == 2 && left[0] == right[1] && left[1] == right[0]))
            assert_memory_equal(left, right, ckl_key_size(one, key) * sizeof *left);
    }
}

/* Tiny graphs are where rows are most likely to pass for another format. */
TEST(every_model_reads_back_from_every_format) {
    static const char *const recipes[] = {"model=partite",
                                          "model=directed",
                                          "model=distinct",
                                          "model=partite choices=3",
                                          "model=directed choices=2.5",
                                          "model=directed choices=1:0.5,3:0.5"};
    static const ckl_format *const formats[] = {&ckl_format_rows, &ckl_format_csv,
                                                &ckl_format_hmetis, &ckl_format_xor,
                                                &ckl_format_graphml};
    ckl_rng rng = test_rng(62);
    for (unsigned round = 0; round < test_cases(600); round++) {
        const uint32_t buckets = 3 + ckl_rng_below(&rng, 10);
        const uint32_t keys = ckl_rng_below(&rng, round % 7 ? 6 : 30);
        const ckl_model model =
            test_model("%s buckets=%u keys=%u", recipes[round % CKL_COUNT(recipes)], buckets, keys);
        ckl_document document = {0};
        assert_ok(ckl_document_generate(&model, round, &document, &error));
        assert_ok(ckl_document_draw_parities(&document, model.seed, round, &error));
        for (size_t i = 0; i < (round % 25 ? 1 : CKL_COUNT(formats)); i++) {
            const bool is_told = ckl_rng_below(&rng, 2);
            ckl_document again = {0};
            write_and_read(
                &document, formats[i],
                OPTIONS(.buckets = document.graph.buckets, .layout = is_told ? model.layout : NULL),
                &again);
            assert_same_graph(&document.graph, &again.graph, formats[i] == &ckl_format_graphml);
            if (is_told && model.keys)
                assert_memory_equal(document.table_size, again.table_size, sizeof again.table_size);
            if (formats[i]->needs_parities)
                assert_memory_equal(document.parities, again.parities, document.graph.keys);
            ckl_document_release(&again);
        }
        ckl_document_release(&document);
    }
}

TEST(a_first_key_of_low_numbers_is_not_lost_as_a_header) {
    assert_reads("0 1 2\n0 1 1\n", PLAIN, "3: 0 1 2|0 1 1");
    assert_reads("0 1 2\n1 0 0\n", OPTIONS(.buckets = 4), "4: 0 1 2|1 0 0");
    assert_reads("0 3 2\n1 0 0\n1 1 1\n", OPTIONS(.buckets = 4), "4: 0 3 2|1 0 0|1 1 1");
    assert_reads("0 1 2\n1 0 0\n1 1 0\n0 0 1\n", OPTIONS(.from = "rows"),
                 "3: 0 1 2|1 0 0|1 1 0|0 0 1");
    assert_reads("0 1\n5 1 4\n7 5 2\n10 8 8\n", OPTIONS(.buckets = 11),
                 "11: 0 1|5 1 4|7 5 2|10 8 8");
}

TEST(awkward_names_read_back) {
    static const ckl_format *const formats[] = {&ckl_format_rows, &ckl_format_graphml};
    ckl_document document = {0};
    assert_ok(ckl_document_read(text_file("\"#a\",\"b, \"\"c\"\"\",<d>&\n<d>&,'e,\"#a\"\n"), PLAIN,
                                &document, &error));
    for (size_t i = 0; i < CKL_COUNT(formats); i++) {
        ckl_document again = {0};
        ckl_text got = {0};
        write_and_read(&document, formats[i], PLAIN, &again);
        spell(&again, &got);
        assert_string_equal(got.bytes, "4: #a b, \"c\" <d>&|<d>& 'e #a");
        ckl_text_free(&got);
        ckl_document_release(&again);
    }
    ckl_document_release(&document);
}

TEST(parities_are_the_streams_first_draw) {
    uint8_t parities[2501];
    ckl_model_parities(5, 6, sizeof parities, parities);
    for (uint32_t key = 0; key < sizeof parities; key++)
        assert_int_equal(parities[key],
                         ckl_uniform(&(ckl_stream){5, 6, CKL_FOR_PARITIES}, 0, key, 2));
}

typedef struct {
    const char *text;
    ckl_read_options options;
} conversion;

static ckl_status convert(void *context) {
    static const ckl_format *const formats[] = {&ckl_format_rows,    &ckl_format_csv,
                                                &ckl_format_hmetis,  &ckl_format_xor,
                                                &ckl_format_graphml, &ckl_format_dot};
    const conversion *job = context;
    ckl_document document = {0};
    FILE *stream = fopen("/dev/null", "w");
    require(stream, "no stream");
    ckl_status status = ckl_document_read(text_file(job->text), &job->options, &document, NULL);
    if (status == CKL_OK)
        status = ckl_document_draw_parities(&document, 1, 0, NULL);
    for (size_t i = 0; status == CKL_OK && i < CKL_COUNT(formats); i++)
        status = ckl_document_write(&document, formats[i], stream, NULL);
    fclose(stream);
    ckl_document_release(&document);
    return status;
}

TEST(every_allocation_may_fail) {
    conversion jobs[] = {
        {"h1,h2\n1,2\n2,3,4\n", {.layout = &ckl_layout_distinct}},
        {"1 99999999999\n2 3\n", {0}},
        {"a,b\n\xe9,x\n\xe9,y\n",
         {.columns = "a,b", .layout = &ckl_layout_partite, .buckets = 200}},
        {"\xe4 b\n", {.encoding = "cp1251"}},
        {"2 5\n1 2 3\n3 4\n", {0}},
        {MARKET "coordinate pattern general\n1 2 2\n1 1\n1 2\n", {0}},
        {alist, {0}},
        {"p cnf 2 2\nx1 2 0\n1 0\n", {0}},
        {"graph [ node [ id 7 ] edge [ source 7 target 7 ] ]", {.keeps_key_names = true}},
        {"<graphml><key id='label'/><graph><node id='a'><data key='label'>b</data></node>"
         "<edge source='a' target='c'/></graph></graphml>",
         {.transposes = true}},
        {"[[1, \"b\"], [12345678901234567890, 3]]", {.labels = "names"}},
        {"{\"incidences\": [{\"edge\": 1, \"node\": 2}]}", {.keeps_key_names = true}},
        {"{\"nodes\": [{\"id\": 1}], \"links\": [[1, 1]]}", {0}},
        {",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", {0}},
        {"a b c\nb c a\nc a b\n", {.transposes = true, .keeps_key_names = true}},
        {"3 1\n2\n1\n", {0}},
        {"p edge 2 1\ne 1 2\n", {0}},
        {"*Vertices 2\n1 a\n2 b\n*Matrix\n0 1\n1 0\n", {0}}};
    for (size_t i = 0; i < CKL_COUNT(jobs); i++)
        fail_each_allocation(convert, &jobs[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hmetis_drops_weights_and_keeps_unused_vertices),
        cmocka_unit_test(a_matrix_is_a_graph_if_square),
        cmocka_unit_test(an_alist_has_a_key_a_check),
        cmocka_unit_test(each_minus_flips_an_equation),
        cmocka_unit_test(metis_lists_each_edge_at_both_ends),
        cmocka_unit_test(dimacs_and_pace_count_their_edges),
        cmocka_unit_test(pajek_has_pairs_lists_and_matrices),
        cmocka_unit_test(other_formats_are_refused_by_name),
        cmocka_unit_test(every_model_reads_back_from_every_format),
        cmocka_unit_test(a_first_key_of_low_numbers_is_not_lost_as_a_header),
        cmocka_unit_test(awkward_names_read_back),
        cmocka_unit_test(parities_are_the_streams_first_draw),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
