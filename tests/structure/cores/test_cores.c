#include "structure/cores/cores.h"

#include "structure/cores/peeler.h"
#include "structure/igraph_peers.h"
#include "structure/varied_graphs.h"

static ckl_peeler *peeler;
static ckl_graph graph;

static void assert_core(ckl_core core, ckl_core expected) {
    assert_int_equal(core.k, expected.k);
    assert_int_equal(core.vertices, expected.vertices);
    assert_int_equal(core.edges, expected.edges);
    assert_int_equal(core.rounds, expected.rounds);
}

static void assert_core_is(ckl_core expected) {
    ckl_core core, sizes = expected;
    sizes.rounds = CKL_NONE;
    for (ckl_kernel kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++) {
        if (!ckl_kernel_supported(kernel))
            continue;
        peeler->sieve = ckl_sieve_for(kernel);
        assert_ok(ckl_core_find(peeler, &graph, expected.k, &core, &error));
        assert_core(core, expected);
        assert_ok(ckl_core_sizes(peeler, &graph, expected.k, &core, &error));
        assert_core(core, sizes);
    }
}

static ckl_core check_against_plain(uint32_t k) {
    const size_t flags = (size_t)graph.keys + graph.buckets;
    bool *found = test_malloc(2 * flags + 1), *plain = found + flags;
    ckl_core core, expected;
    assert_ok(ckl_core_plain(&graph, k, &expected, plain, plain + graph.keys, &error));
    assert_ok(ckl_core_members(peeler, &graph, k, &core, found, found + graph.keys, &error));
    assert_core(core, expected);
    assert_memory_equal(found, plain, flags);
    assert_ok(ckl_core_members(peeler, &graph, k, &core, found, NULL, &error));
    assert_memory_equal(found, plain, graph.keys);
    test_free(found);
    assert_core_is(expected);
    return expected;
}

static size_t check_all_cores(void) {
    const ckl_core *cores;
    size_t count;
    assert_ok(ckl_cores_find(peeler, &graph, &cores, &count, &error));
    for (uint32_t k = 1; k <= count; k++) {
        ckl_core expected = check_against_plain(k);
        if (k > CKL_LAST_CORE_WITH_ROUNDS)
            expected.rounds = CKL_NONE;
        assert_core(cores[k - 1], expected);
        assert_int_equal(expected.vertices == 0, k == count);
    }
    return count;
}

TEST(kernels_follow_the_definition) {
    ckl_rng rng = test_rng(1);
    unsigned deep = 0;
    for (unsigned i = test_cases(500); i--;) {
        varied_graph(&rng, 40, i % 8 ? 1 : varied_slots(&rng), &graph);
        check_against_plain(0);
        deep += check_all_cores() > 3;
    }
    assert_true(deep > 20);
}

TEST(later_cores_continue_from_the_one_before) {
    static const char *const recipes[] = {"model=directed buckets=20 keys=700",
                                          "model=directed choices=2.5 buckets=20 keys=600"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        assert_true(check_all_cores() > CKL_LAST_CORE_WITH_ROUNDS + 5);
    }
}

/* Only graphs too large for the cache take the paths that prefetch. */
TEST(large_graphs_follow_the_definition) {
    static const char *const recipes[] = {"buckets=70000 load=0.9",
                                          "choices=3 buckets=70000 load=0.95",
                                          "choices=3.5 buckets=70000 load=0.95"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        assert_true(check_against_plain(2).vertices > 0);
    }
}

TEST(graph_cores_equal_igraphs_coreness) {
    ckl_rng rng = test_rng(2);
    for (unsigned i = test_cases(300); i--;) {
        test_random_graph(&rng, "2", i % 30 ? 60 : 3000, &graph);
        igraph_t peer;
        igraph_vector_int_t coreness;
        peer_graph(&graph, &peer);
        igraph_vector_int_init(&coreness, 0);
        igraph_coreness(&peer, &coreness, IGRAPH_ALL);
        const ckl_core *cores;
        size_t count;
        assert_ok(ckl_cores_find(peeler, &graph, &cores, &count, &error));
        assert_int_equal(count, igraph_vector_int_max(&coreness) + 1);
        for (uint32_t k = 1; k <= count; k++) {
            uint32_t vertices = 0, edges = 0;
            for (uint32_t bucket = 0; bucket < graph.buckets; bucket++)
                vertices += VECTOR(coreness)[bucket] >= k;
            for (uint32_t key = 0; key < graph.keys; key++)
                edges += VECTOR(coreness)[ckl_key_buckets(&graph, key)[0]] >= k &&
                         VECTOR(coreness)[ckl_key_buckets(&graph, key)[1]] >= k;
            assert_int_equal(cores[k - 1].vertices, vertices);
            assert_int_equal(cores[k - 1].edges, edges);
        }
        igraph_vector_int_destroy(&coreness);
        igraph_destroy(&peer);
    }
}

TEST(a_long_path_loses_its_two_ends_each_round) {
    ckl_graph_reset(&graph, 1000000);
    for (uint32_t bucket = 1; bucket < graph.buckets; bucket++)
        ADD_KEY(&graph, bucket - 1, bucket);
    assert_core_is((ckl_core){2, 0, 0, 500000});
    assert_core_is((ckl_core){3, 0, 0, 1});
}

TEST(a_star_with_a_million_leaves_is_exact) {
    ckl_graph_reset(&graph, 1000001);
    for (uint32_t leaf = 1; leaf < graph.buckets; leaf++)
        ADD_KEY(&graph, 0, leaf);
    assert_core_is((ckl_core){2, 0, 0, 2});
    ADD_KEY(&graph, 1, 2);
    assert_core_is((ckl_core){2, 3, 3, 1});
    assert_core_is((ckl_core){3, 0, 0, 2});
}

/* Eight bits would read 256 as a bare bucket and 257 as a leaf. */
TEST(triples_survive_degrees_past_their_field) {
    for (uint32_t degree = 254; degree <= 258; degree++) {
        ckl_graph_reset(&graph, degree + 1);
        for (uint32_t i = 0; i < degree; i++)
            ADD_KEY(&graph, degree, i, (i + 1) % degree);
        assert_core_is((ckl_core){2, degree + 1, degree, 0});
        assert_int_equal(check_all_cores(), 3);
    }
}

/* A hub whose keys each have a leaf, or all lie on one cycle, or are all the same key. */
TEST(sieves_survive_degrees_past_their_field) {
    for (uint32_t degree = CKL_MOST_SIEVED_DEGREE - 1; degree <= CKL_MOST_SIEVED_DEGREE + 3;
         degree++) {
        ckl_graph_reset(&graph, 2 * degree + 1);
        for (uint32_t i = 0; i < degree; i++)
            ADD_KEY(&graph, 2 * degree, 2 * i, 2 * i + 1);
        assert_core_is((ckl_core){2, 0, 0, 2});
        ckl_graph_reset(&graph, degree + 1);
        for (uint32_t i = 0; i < degree; i++)
            ADD_KEY(&graph, degree, i, (i + 1) % degree);
        assert_core_is((ckl_core){2, degree + 1, degree, 0});
        ckl_graph_reset(&graph, 9);
        for (uint32_t i = 0; i < degree; i++)
            ADD_KEY(&graph, 1, 3, 5, 7);
        assert_core_is((ckl_core){2, 4, degree, 1});
    }
    ckl_graph_reset(&graph, 1);
    for (uint32_t i = 0; i <= CKL_MOST_SIEVED_DEGREE + 1; i++)
        ADD_KEY(&graph, 0);
    assert_core_is((ckl_core){2, 1, graph.keys, 0});
}

/* Rounds longer than a block of the sieve, keys that fill one, and many rounds of a few keys. */
TEST(middling_graphs_follow_the_definition) {
    static const char *const recipes[] = {"model=directed choices=3 buckets=3000 load=0.82",
                                          "model=partite choices=4 buckets=3000 load=0.75",
                                          "model=directed choices=32 buckets=3000 load=0.2",
                                          "model=fuse choices=3 segment=64 buckets=2048 load=0.8",
                                          "model=directed choices=1 buckets=3000 load=0.7",
                                          "model=directed buckets=5000 load=0.5",
                                          "buckets=3000 load=1"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        check_all_cores();
    }
    uint32_t buckets[1025];
    for (uint32_t size = 1023; size <= 1025; size++) {
        ckl_graph_reset(&graph, 3000);
        for (uint32_t first = 0; first < 1500; first += 700) {
            for (uint32_t i = 0; i < size; i++)
                buckets[i] = first + i;
            assert_ok(ckl_graph_add_key(&graph, buckets, size, &error));
        }
        assert_int_equal(check_against_plain(2).edges, 0);
    }
}

TEST(parallel_keys_make_as_many_cores) {
    ckl_graph_reset(&graph, 50000);
    for (uint32_t key = 0; key < 50000; key++)
        ADD_KEY(&graph, 7, 9);
    const ckl_core *cores;
    size_t count;
    assert_ok(ckl_cores_find(peeler, &graph, &cores, &count, &error));
    assert_int_equal(count, 50001);
    assert_core(cores[49999], (ckl_core){50000, 2, 50000, CKL_NONE});
    assert_near(ckl_core_density(&cores[49999]), 25000, 0);
    assert_near(ckl_core_density(&cores[50000]), 0, 0);
}

TEST(the_public_function_gives_the_core) {
    ckl_graph_reset(&graph, 5);
    ADD_KEY(&graph, 0, 0);
    ADD_KEY(&graph, 0, 1, 2);
    ADD_KEY(&graph, 1, 2);
    ADD_KEY(&graph, 2, 3);
    uint64_t vertices, edges;
    assert_ok(ckl_graph_core(&graph, 2, &vertices, NULL, &error));
    assert_ok(ckl_graph_core(&graph, 2, NULL, &edges, &error));
    assert_int_equal(vertices, 3);
    assert_int_equal(edges, 3);
}

static ckl_status find_cores(void *context __attribute__((unused))) {
    ckl_peeler *own;
    const ckl_core *cores;
    size_t count;
    CKL_TRY(ckl_graph_core(&graph, 2, NULL, NULL, NULL));
    CKL_TRY(ckl_peeler_new(&own, NULL));
    const ckl_status status = ckl_cores_find(own, &graph, &cores, &count, NULL);
    ckl_peeler_free(own);
    return status;
}

TEST(every_allocation_may_fail) {
    recipe_graph("choices=3 buckets=5 keys=500", &graph);
    fail_each_allocation(find_cores, NULL);
    recipe_graph("buckets=50 keys=50", &graph);
    fail_each_allocation(find_cores, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_follow_the_definition),
        cmocka_unit_test(later_cores_continue_from_the_one_before),
        cmocka_unit_test(large_graphs_follow_the_definition),
        cmocka_unit_test(graph_cores_equal_igraphs_coreness),
        cmocka_unit_test(a_long_path_loses_its_two_ends_each_round),
        cmocka_unit_test(a_star_with_a_million_leaves_is_exact),
        cmocka_unit_test(triples_survive_degrees_past_their_field),
        cmocka_unit_test(sieves_survive_degrees_past_their_field),
        cmocka_unit_test(middling_graphs_follow_the_definition),
        cmocka_unit_test(parallel_keys_make_as_many_cores),
        cmocka_unit_test(the_public_function_gives_the_core),
        cmocka_unit_test(every_allocation_may_fail),
    };
    if (ckl_peeler_new(&peeler, NULL) != CKL_OK)
        return 1;
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    ckl_peeler_free(peeler);
    ckl_graph_release(&graph);
    return failed;
}
