/* GraphML, GML and JSON. */
#include "formats/reading.h"

#define GRAPHML "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n<graph>\n"

TEST(an_edge_is_a_key_and_a_node_a_bucket) {
    assert_reads(GRAPHML "<node id='a'/><node id='b&lt;'/><node id='c'/><!-- <hyperedge> -->"
                         "<edge source='a' target='b&lt;'/></graph></graphml>",
                 PLAIN, "3: a b<");
    assert_reads("<?xml version='1.0' encoding='KOI8-R'?>" GRAPHML
                 "<edge source='\xc4' target='\xc1'/></graph></graphml>",
                 PLAIN, "2: д а");
    assert_reads("graph [ directed 1 node [ id 7 ] node [ id 9 ] edge [ source 9 target 7 ] ]",
                 PLAIN, "2: 9 7");
    assert_reads("graph\n[ node [ id 0 label \"x\" ] edge [ source 0 target 0 ] ]", PLAIN,
                 "1: x x");
    assert_reads("graph [ node [ id 3 label \"x\" ] node [ id 4 label \"x\" ] "
                 "edge [ source 3 target 4 ] ]",
                 PLAIN, "2: 3 4");
    assert_text_refused(GRAPHML "<hyperedge/></graph></graphml>", PLAIN, "line 3: hyperedge");
    assert_text_refused(GRAPHML "</graph><graph/></graphml>", PLAIN,
                        "line 3: the file holds two graphs");
    assert_text_refused(GRAPHML "<node id='a'/>", PLAIN, "line 3: the file is cut short");
    assert_text_refused(GRAPHML "<node id='a'>\n</graph></graphml>", PLAIN,
                        "line 4: this is not well-formed XML");
    assert_text_refused("graph [\nnode [ id 1", PLAIN, "line 2: the file is cut short");
}

TEST(graphml_may_have_groups_prefixes_and_loose_keys) {
    assert_reads(
        GRAPHML "<node id='a'/><node id='g'><graph><node id='g::b'/><node id='g::c'/>"
                "<edge source='g::b' target='g::c'/></graph></node><edge source='a' target='g::b'/>"
                "</graph></graphml>",
        PLAIN, "4: g::b g::c|a g::b");
    assert_reads(
        "<g:graphml xmlns:g='http://graphml.graphdrawing.org/xmlns' xmlns:y='urn:y'><g:graph>"
        "<g:node id='a'><g:data key='d'><y:node id='no'/><g:graph/></g:data></g:node><y:node "
        "id='not'/>"
        "<g:edge source='a' target='a'/></g:graph></g:graphml>",
        PLAIN, "1: a a");
    assert_reads(
        "<graphml><key id='k' attr.name='label'><default>usual</default></key><graph><node id='a'/>"
        "<node id='b'><data key='k'>x<![CDATA[<]]>&#233;</data></node><edge source='b' target='a'/>"
        "</graph></graphml>",
        PLAIN, "2: usual x<é");
    assert_text_refused("<!DOCTYPE graphml [\n<!ENTITY a 'b'>]>" GRAPHML "</graph></graphml>",
                        PLAIN, "line 2: entities that a file declares");
    assert_text_refused(GRAPHML "<edge source='a'/></graph></graphml>", PLAIN,
                        "line 3: an edge lacks");
}

TEST(gml_may_have_any_ids_but_only_one_graph) {
    assert_reads("graph [ edge [ id \"e\" source \"n1\" target n0 ] node [ id \"n0\" graphics [ x "
                 "1.5 id 3 ] ]\n"
                 "# a comment ]\nnode [ id n1 ] ]",
                 PLAIN, "2: n0 n1");
    assert_reads("graph [ node [ id 1.0 ] node [ id -2 ] node [ ] edge [ source +1 target -2 ] ]",
                 PLAIN, "3: 0 1");
    assert_reads("graph [ node [ id 1 ]\u00A0edge\u00A0[ source 1 target 1 ] ]", PLAIN, "1: 1 1");
    assert_text_refused("graph [ ]\ngraph [ ]", PLAIN, "line 2: the file holds two graphs");
    assert_text_refused("graph [ node [ id 1 ]\nnode [ id 1 ] ]", PLAIN,
                        "line 2: the node '1' is listed twice");
    assert_text_refused("graph [ node [ id 1 label \"a\nb\" ]\nedge [ source 1 target 2 ] ]", PLAIN,
                        "line 3: the node '2' has an edge, but is not listed");
    assert_text_refused("graph [ node [ id 1 ] ] ]", PLAIN, "']' stands where a key should");
}

TEST(names_are_decoded_and_numbers_keep_every_digit) {
    assert_reads("graph [ node [ id 0 label \"caf&#233; &eacute;&Eacute;&yuml;&#x1F600;\" ] node [ "
                 "id 1 label "
                 "\"R&amp;D&quot; &amp;amp; AT&T &no; &#0;\" ] edge [ source 0 target 1 ] ]",
                 PLAIN, "2: café éÉÿ\U0001F600 R&D\" &amp; AT&T &no; &#0;");
    assert_reads(GRAPHML "<edge source='R&amp;D' target='&amp;#38;'/></graph></graphml>", PLAIN,
                 "2: R&D &#38;");
    assert_reads(
        "graph [ node [ id 0 label 9007199254740993 ] node [ id 1 label 18446744073709551615 ] "
        "edge [ source 0 target 1 ] ]",
        PLAIN, "2: 9007199254740993 18446744073709551615");
    assert_reads(
        "<graphml><key id='k' for='node' attr.name='label' attr.type='long'/><graph><node id='a'>"
        "<data key='k'> 9007199254740993 </data></node><edge source='a' "
        "target='a'/></graph></graphml>",
        PLAIN, "1: 9007199254740993 9007199254740993");
    assert_reads("[[9007199254740993, 18446744073709551615]]", PLAIN,
                 "2: 9007199254740993 18446744073709551615");
    assert_text_refused("[[1, 9007199254740994.0]]", PLAIN, "may have been rounded");
}

TEST(a_json_list_is_a_sheet) {
    assert_reads("[[1, 20], [20, 3, {\"weight\": NaN}], [3, 1.0, null]]", PLAIN,
                 "3: 1 20|20 3|3 1");
    assert_reads("[\n[\"#a\", \"b,\\\"c\"],\n[\"source\", \"target\"]\n]", PLAIN,
                 "4: #a b,\"c|source target");
    assert_reads("[[\"source\", \"target\"], [\"a\", \"b\"]]", PLAIN, "2: a b");
    assert_reads("[[\"node1\", \"node2\"], [\"node2\", \"node1\"]]", PLAIN,
                 "2: node1 node2|node2 node1");
    assert_reads("[[[0, 0], [0, 1]]]", PLAIN, "2: [0, 0] [0, 1]");
    assert_reads("[[0, 1], [1, 2]]", OPTIONS(.buckets = 9), "9: 0 1|1 2");
    assert_reads("{\"a\": 1, \"b\": 2}\n{\"b\": 3, \"a\": 2}\n", PLAIN, "3: 1 2|2 3");
    assert_reads("{\"columns\": [0, 1], \"index\": [5], \"data\": [[7, 8]]}", PLAIN, "2: 7 8");
    assert_reads("[[1, 1, 0, 0, 0], [0, 1, 1, 0, 0]]", PLAIN, "5: 1 2|2 3");
    static const char records[] = "[{\"source\": 1, \"target\": 2, \"weight\": 3}]";
    assert_text_refused(records, PLAIN, "give --columns 1,2");
    assert_reads(records, OPTIONS(.columns = "source,target"), "2: 1 2");
    assert_text_refused("[[1, 2], [3, -4]]", PLAIN, "item 2: '-4' is negative");
    assert_text_refused("[[1, 2], []]", PLAIN, "item 2: it is empty");
    assert_text_refused("[{\"a\": 1}, {\"b\": 1}]", PLAIN, "item 2: its fields are not");
    assert_text_refused("[[1, 2],\n[3, 4]", PLAIN, "line 2: the JSON is cut short");
    assert_text_refused("[[1, 2],\n[3 4]]", PLAIN, "line 2: this is not valid JSON");
    assert_text_refused("{\"0\": [1, 2]}", PLAIN, "orient='values'");
}

TEST(json_has_node_link_graphs_and_hif) {
    assert_reads("{\"directed\": true, \"nodes\": [{\"id\": 5}, {\"id\": 0}, {\"id\": 1}], "
                 "\"links\": [{\"source\": 1, \"target\": 0, \"weight\": 2}]}",
                 PLAIN, "3: 1 0");
    assert_reads("{\"nodes\": [{\"name\": \"a\"}, {\"name\": \"b\"}], \"edges\": [{\"source\": 1, "
                 "\"target\": 0}]}",
                 PLAIN, "2: a b");
    assert_reads(
        "{\"nodes\": [{\"node\": \"z\"}], \"edges\": [{\"edge\": \"none\"}], \"incidences\": ["
        "{\"edge\": 1, \"node\": 2}, {\"edge\": 2, \"node\": 1}, {\"edge\": 1, \"node\": 1}]}",
        PLAIN, "3: |2 1|1");
    assert_text_refused("{\"nodes\": [{\"id\": 1}], \"links\": [[1, 2]]}", PLAIN,
                        "the node '2' has an edge");
    assert_text_refused("{\"edges\": [[1, 2, 3]]}", PLAIN, "item 1 of \"edges\" is neither");
    assert_text_refused("{\"incidences\": [{\"edge\": 1}]}", PLAIN,
                        "item 1 of \"incidences\" lacks");
    assert_text_refused("{\"links\": []}", OPTIONS(.columns = "1"), "--columns applies to rows");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_edge_is_a_key_and_a_node_a_bucket),
        cmocka_unit_test(graphml_may_have_groups_prefixes_and_loose_keys),
        cmocka_unit_test(gml_may_have_any_ids_but_only_one_graph),
        cmocka_unit_test(names_are_decoded_and_numbers_keep_every_digit),
        cmocka_unit_test(a_json_list_is_a_sheet),
        cmocka_unit_test(json_has_node_link_graphs_and_hif),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
