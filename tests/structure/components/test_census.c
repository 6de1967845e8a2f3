#include "support/testing.h"

#include "base/memory.h"
#include "structure/components/cyclic.h"
#include "structure/components/flood.h"
#include "structure/components/forest.h"
#include "structure/verify.h"

#include <string.h>

typedef struct {
    const ckl_graph *graph;
    uint32_t columns[2][CKL_CHUNK_ROOM];
} graph_reader;

static void read_pairs(void *context, uint32_t first, uint32_t count, const uint32_t *ends[2]) {
    graph_reader *reader = context;
    for (size_t side = 0; side < 2; side++) {
        for (uint32_t i = 0; i < count; i++)
            reader->columns[side][i] = ckl_key_buckets(reader->graph, first + i)[side];
        ends[side] = reader->columns[side];
    }
}

static ckl_status forest_census(ckl_forest *forest, const ckl_graph *graph, ckl_census *census) {
    static graph_reader reader;
    reader.graph = graph;
    return ckl_forest_census(forest, &(ckl_pairs){graph->keys, read_pairs, &reader}, census, NULL);
}

static void assert_same(ckl_census *fast, const ckl_census *plain) {
    ckl_census_sort(fast);
    assert_memory_equal(fast->small_trees, plain->small_trees, sizeof plain->small_trees);
    assert_int_equal(fast->small_tree_end, plain->small_tree_end);
    assert_int_equal(fast->trees, plain->trees);
    assert_int_equal(fast->largest, plain->largest);
    assert_int_equal(fast->other_count, plain->other_count);
    for (size_t i = 0; i < plain->other_count; i++)
        assert_int_equal(ckl_component_compare(&fast->others[i], &plain->others[i]), 0);
}

/* igraph checks the plain census, and that checks each kernel, twice on the same memory. */
static void check_everywhere(const ckl_graph *graph, ckl_census *plain) {
    assert_ok(ckl_census_take(graph, plain, NULL, &error));
    assert_ok(ckl_verify_census(graph, plain, &error));
    ckl_forest forest = {0};
    ckl_census fast = {0};
    for (int kernel = 0; kernel < CKL_KERNEL_COUNT && ckl_graph_is_pairs(graph); kernel++) {
        if (!ckl_kernel_supported((ckl_kernel)kernel))
            continue;
        assert_ok(ckl_forest_open(&forest, graph->buckets, (ckl_kernel)kernel, &error));
        for (int repeat = 0; repeat < 2; repeat++) {
            assert_int_equal(forest_census(&forest, graph, &fast), CKL_OK);
            assert_same(&fast, plain);
            assert_int_equal(forest.excess, plain->excess);
        }
    }
    ckl_forest_release(&forest);
    ckl_flood flood = {0};
    for (int repeat = 0; repeat < 2; repeat++) {
        assert_ok(ckl_flood_census(&flood, graph, &fast, &error));
        assert_same(&fast, plain);
    }
    ckl_flood_release(&flood);
    ckl_census_release(&fast);
}

static void add_pair(ckl_graph *graph, uint32_t one, uint32_t other) {
    assert_ok(ckl_graph_add_key(graph, (const uint32_t[]){one, other}, 2, &error));
}

/* The fractions are from the prototype that tests/theory/exact/test_stash_law.c describes. Each
 * case has them over one denominator. */
TEST(all_tiny_graphs_give_the_exact_law) {
    static const struct {
        uint32_t first_table, buckets, keys;
        bool has_loops;
        uint64_t denominator, law[5];
    } cases[] = {
        {3, 6, 5, false, 6561, {5100, 1380, 80, 1}},
        {2, 6, 6, false, 32768, {10440, 18150, 4035, 142, 1}},
        {0, 4, 4, true, 16384, {9318, 6660, 405, 1}},
        {0, 4, 5, false, 1296, {0, 1130, 165, 1}},
    };
    ckl_graph graph = {0};
    ckl_forest forest = {0};
    ckl_census census = {0};
    ckl_kernel kernel;
    assert_ok(ckl_kernel_select(&kernel, &error));
    for (size_t c = 0; c < CKL_COUNT(cases); c++) {
        uint32_t edges[16][2], kinds = 0;
        const uint32_t split = cases[c].first_table;
        for (uint32_t a = 0; a < (split ? split : cases[c].buckets); a++)
            for (uint32_t b = split; b < cases[c].buckets; b++)
                if (a != b || cases[c].has_loops)
                    edges[kinds][0] = a, edges[kinds++][1] = b;
        uint64_t graphs = 1, found[8] = {0};
        for (uint32_t key = 0; key < cases[c].keys; key++)
            graphs *= kinds;
        assert_ok(ckl_forest_open(&forest, cases[c].buckets, kernel, &error));
        for (uint64_t code = 0; code < graphs; code++) {
            ckl_graph_reset(&graph, cases[c].buckets);
            for (uint64_t rest = code; graph.keys < cases[c].keys; rest /= kinds)
                add_pair(&graph, edges[rest % kinds][0], edges[rest % kinds][1]);
            assert_int_equal(forest_census(&forest, &graph, &census), CKL_OK);
            found[census.excess]++;
        }
        for (size_t stash = 0; stash < 5; stash++)
            assert_int_equal(found[stash] * cases[c].denominator, cases[c].law[stash] * graphs);
    }
    ckl_graph_release(&graph);
    ckl_forest_release(&forest);
    ckl_census_release(&census);
}

TEST(random_graphs_agree_with_igraph) {
    static const char *const choices[] = {"2", "2", "2", "3", "1.5", "1:0.7,2:0.2,5:0.1"};
    static const char *const large[] = {"buckets=2e4 load=0.3",
                                        "buckets=2e4 load=0.5",
                                        "buckets=5e3 load=3",
                                        "model=directed buckets=2e4 load=0.49",
                                        "buckets=3e5 load=0.48",
                                        "model=fuse segment=500 buckets=2e4 load=0.5",
                                        "buckets=7+9000 keys=9000",
                                        "model=tagged tag-bits=3 buckets=2^14 load=0.45",
                                        "buckets=2 keys=5000",
                                        "model=window window=2 buckets=9000 load=0.1",
                                        "choices=3 buckets=5e3 load=0.4",
                                        "model=fuse choices=3 segment=16 buckets=2^13 load=0.8"};
    ckl_rng rng = test_rng(11);
    ckl_graph graph = {0};
    ckl_census census = {0};
    for (unsigned round = 0; round < test_cases(900); round++) {
        test_random_graph(&rng, choices[round % CKL_COUNT(choices)], round % 5 ? 30 : 700, &graph);
        check_everywhere(&graph, &census);
    }
    for (unsigned round = 0; round < test_cases(CKL_COUNT(large)); round++) {
        const ckl_model model = test_model("%s", large[round % CKL_COUNT(large)]);
        assert_ok(ckl_model_graph(&model, round, &graph, &error));
        check_everywhere(&graph, &census);
    }
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

TEST(empty_graphs_loops_and_double_edges) {
    ckl_graph graph = {0};
    ckl_census census = {0};
    check_everywhere(&graph, &census);
    assert_int_equal(census.trees + census.largest, 0);
    ckl_graph_reset(&graph, 5);
    check_everywhere(&graph, &census);
    assert_int_equal(census.trees, 5);
    add_pair(&graph, 0, 0);
    add_pair(&graph, 1, 2);
    add_pair(&graph, 2, 1);
    add_pair(&graph, 2, 3);
    check_everywhere(&graph, &census);
    assert_int_equal(census.unicyclic, 2);
    assert_int_equal(census.cycle_vertices, 3);
    assert_int_equal(census.unicyclic_vertices, 4);
    add_pair(&graph, 3, 0);
    uint64_t trees, complex_components, excess;
    assert_ok(ckl_graph_components(&graph, &trees, NULL, &complex_components, &excess, &error));
    assert_true(trees == 1 && complex_components == 1 && excess == 1);
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

/* The last shape, two interleaved paths with rungs at the top, is the worst for sliding. */
TEST(a_path_a_star_and_a_ladder_of_a_million) {
    enum { SIZE = 1000000 };
    ckl_graph graph = {0};
    ckl_census census = {0};
    for (int shape = 0; shape < 3; shape++) {
        const uint32_t last = shape == 2 ? SIZE / 10 : SIZE;
        ckl_graph_reset(&graph, last + 1);
        for (uint32_t i = shape == 2; i < last; i++)
            add_pair(&graph, shape == 2 ? i - 1 : i, shape == 1 ? last : i + 1);
        for (uint32_t rung = 0; shape == 2 && rung < last; rung++)
            add_pair(&graph, last, last - 1);
        check_everywhere(&graph, &census);
        assert_int_equal(census.largest, last + 1);
        assert_int_equal(census.excess, shape == 2 ? last - 2 : 0);
    }
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

TEST(the_checks_can_fail) {
    ckl_graph graph = {.buckets = 3};
    ckl_census census = {0};
    add_pair(&graph, 0, 1);
    add_pair(&graph, 0, 1);
    assert_ok(ckl_census_take(&graph, &census, NULL, &error));
    census.others[0].cycle = 1;
    assert_refused(ckl_verify_census(&graph, &census, &error), CKL_INTERNAL, "1 here and 2");
    assert_refused(ckl_verify_stash(&graph, 1, 1, &error), CKL_INTERNAL, "the stash is 1");
    for (int arity = 2; arity <= 3; arity++) {
        assert_refused(ckl_verify_cores(&graph, &(ckl_core){2, 2, 1, 0}, 1, &error), CKL_INTERNAL,
                       "a core's edges");
        assert_ok(ckl_graph_add_key(&graph, (const uint32_t[]){0, 1, 2}, 3, &error));
    }
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

enum { MOST = 48, FAR = 99 };

/* Floyd and Warshall. */
static uint32_t diameter_of(const ckl_graph *graph, uint32_t member) {
    uint8_t distance[MOST][MOST];
    memset(distance, FAR, sizeof distance);
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            for (uint32_t j = 0; j < ckl_key_size(graph, key); j++)
                distance[ckl_key_buckets(graph, key)[i]][ckl_key_buckets(graph, key)[j]] = 1;
    uint32_t longest = 0;
    for (uint32_t via = 0; via <= graph->buckets; via++)
        for (uint32_t a = 0; a < graph->buckets; a++)
            for (uint32_t b = 0; b < graph->buckets; b++)
                if (via < graph->buckets)
                    distance[a][b] =
                        (uint8_t)CKL_MIN(distance[a][b], distance[a][via] + distance[via][b]);
                else if (a != b && distance[member][a] < FAR && distance[a][b] < FAR)
                    longest = CKL_MAX(longest, distance[a][b]);
    return longest;
}

TEST(diameters_are_the_longest_shortest_paths) {
    ckl_rng rng = test_rng(12);
    ckl_graph graph = {0};
    ckl_census census = {0};
    uint32_t component_of[MOST];
    for (unsigned round = 0; round < test_cases(400); round++) {
        test_random_graph(&rng, round % 3 ? "2" : "1:0.3,2:0.5,4:0.2", MOST - 4, &graph);
        assert_ok(ckl_census_take(&graph, &census, component_of, &error));
        ckl_cyclic *list;
        size_t count;
        const double budget = round % 10 ? 1e9 : 0;
        assert_ok(ckl_cyclic_list(&graph, &census, component_of, budget, &list, &count, &error));
        assert_int_equal(count, census.unicyclic + census.complex);
        for (size_t i = 0; i < count; i++)
            assert_int_equal(list[i].diameter,
                             budget > 0 ? diameter_of(&graph, list[i].component.lowest) : CKL_NONE);
        free(list);
    }
    ckl_graph_release(&graph);
    ckl_census_release(&census);
}

static ckl_status do_everything(void *graph) {
    ckl_census census = {0};
    ckl_forest forest = {0};
    ckl_cyclic *list = NULL;
    uint32_t component_of[200];
    size_t count;
    ckl_status status;
    CKL_CHECK(ckl_forest_open(&forest, 200, CKL_PORTABLE, NULL));
    CKL_CHECK(forest_census(&forest, graph, &census));
    CKL_CHECK(ckl_census_take(graph, &census, component_of, NULL));
    CKL_CHECK(ckl_verify_census(graph, &census, NULL));
    CKL_CHECK(ckl_verify_cores(graph, &(ckl_core){.k = 9}, 1, NULL));
    CKL_CHECK(ckl_graph_components(graph, NULL, NULL, NULL, NULL, NULL));
    CKL_CHECK(ckl_cyclic_list(graph, &census, component_of, 1e9, &list, &count, NULL));
done:
    free(list);
    ckl_census_release(&census);
    ckl_forest_release(&forest);
    return status;
}

TEST(each_allocation_may_fail) {
    ckl_graph graph = {.buckets = 200};
    for (uint32_t i = 0; i < 150; i++)
        add_pair(&graph, i, i / 3 * 3 + (i + 1) % 3);
    fail_each_allocation(do_everything, &graph);
    ckl_graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_tiny_graphs_give_the_exact_law),
        cmocka_unit_test(random_graphs_agree_with_igraph),
        cmocka_unit_test(empty_graphs_loops_and_double_edges),
        cmocka_unit_test(a_path_a_star_and_a_ladder_of_a_million),
        cmocka_unit_test(the_checks_can_fail),
        cmocka_unit_test(diameters_are_the_longest_shortest_paths),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
