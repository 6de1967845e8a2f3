#include "structure/placement/capacity.h"

#include "structure/varied_graphs.h"

enum { MOST_KEYS = 4096 };

static ckl_status find_capacity(const ckl_graph *graph, uint32_t slots, uint32_t allowed_stash,
                                ckl_capacity *capacity) {
    ckl_peeler *peeler = NULL;
    ckl_placer *placer = NULL;
    ckl_status status;
    CKL_CHECK(ckl_peeler_new(&peeler, NULL));
    CKL_CHECK(ckl_placer_new(&placer, NULL));
    CKL_CHECK(ckl_capacity_find(peeler, placer, graph, slots, allowed_stash, capacity, NULL));
done:
    ckl_peeler_free(peeler);
    ckl_placer_free(placer);
    return status;
}

/* The plain placement takes keys in order, so each that it leaves out raises a prefix's stash. */
static uint32_t first_failure(const ckl_graph *graph, uint32_t slots, uint32_t allowed_stash) {
    uint32_t bucket_of[MOST_KEYS], stash;
    assert_ok(ckl_placement_plain(graph, slots, bucket_of, &stash, &error));
    for (uint32_t key = 0; key < graph->keys; key++)
        if (bucket_of[key] == CKL_NONE && allowed_stash-- == 0)
            return key + 1;
    return CKL_NONE;
}

static bool has_core(ckl_graph prefix, uint32_t keys, uint32_t k) {
    bool key_in_core[MOST_KEYS], bucket_in_core[MOST_KEYS];
    ckl_core core;
    prefix.keys = keys;
    assert_ok(ckl_core_plain(&prefix, k, &core, key_in_core, bucket_in_core, &error));
    return core.vertices > 0;
}

static ckl_capacity check_capacity(const ckl_graph *graph, uint32_t slots, uint32_t allowed_stash) {
    ckl_capacity capacity = {0};
    require(graph->keys <= MOST_KEYS, "the graph is too large for this check");
    assert_ok(find_capacity(graph, slots, allowed_stash, &capacity));
    assert_int_equal(capacity.placement_fails, first_failure(graph, slots, allowed_stash));
    if (capacity.core_appears != CKL_NONE)
        assert_true(has_core(*graph, capacity.core_appears, slots + 1));
    assert_false(has_core(*graph, CKL_MIN(capacity.core_appears - 1, graph->keys), slots + 1));
    return capacity;
}

TEST(both_moments_are_exact) {
    ckl_rng rng = test_rng(1);
    ckl_graph graph = {0};
    unsigned reached = 0, cases = test_cases(800);
    for (unsigned i = 0; i < cases; i++) {
        const uint32_t slots = varied_slots(&rng);
        varied_graph(&rng, slots > 4 ? 8 : 60, slots, &graph);
        reached += check_capacity(&graph, slots, i % 2 ? 0 : i % 7).placement_fails != CKL_NONE;
    }
    assert_in_range(reached, cases / 5, cases * 4 / 5);
    ckl_graph_release(&graph);
}

/* With many two-choice keys, or in segments, a part of the core is overfull long before all is. */
TEST(the_search_finds_failures_far_below_an_overfull_core) {
    static const char *const recipes[] = {"choices=2:0.8,9:0.2 buckets=3000 keys=3010",
                                          "model=fuse choices=3 segment=50 buckets=3000 keys=3010",
                                          "choices=3 buckets=3000 keys=3010"};
    ckl_graph graph = {0};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        assert_true(check_capacity(&graph, 1, 0).placement_fails <
                    check_capacity(&graph, 1, 5).placement_fails);
    }
    ckl_graph_release(&graph);
}

static ckl_status measure(void *graph) {
    ckl_capacity capacity;
    return find_capacity(graph, 2, 0, &capacity);
}

TEST(every_allocation_may_fail) {
    ckl_graph graph = {0};
    recipe_graph("choices=3 buckets=100 keys=201", &graph);
    fail_each_allocation(measure, &graph);
    ckl_graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_moments_are_exact),
        cmocka_unit_test(the_search_finds_failures_far_below_an_overfull_core),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
