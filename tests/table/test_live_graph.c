/* The effect of one key, against a census of the whole graph with it and without it. */
#include "support/testing.h"

#include "structure/components/census.h"
#include "table/live_graph.h"

enum { MOST_KEYS = 512 };

static void take_census(const ckl_graph *graph, const bool *linked, ckl_census *census,
                        uint32_t *component_of) {
    ckl_graph part = {.buckets = graph->buckets};
    for (uint32_t key = 0; key < graph->keys; key++)
        if (linked[key])
            assert_ok(ckl_graph_add_key(&part, ckl_key_buckets(graph, key),
                                        ckl_key_size(graph, key), &error));
    assert_ok(ckl_census_take(&part, census, component_of, &error));
    ckl_graph_release(&part);
}

static void check_effect(const ckl_graph *graph, bool *linked, uint32_t key, ckl_effect effect) {
    ckl_census before = {0}, after = {0};
    uint32_t component_of[MOST_KEYS];
    take_census(graph, linked, &before, NULL);
    linked[key] = true;
    take_census(graph, linked, &after, component_of);
    const uint32_t own = component_of[ckl_key_buckets(graph, key)[0]];
    int64_t vertices = 0, rank = 0;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        vertices += component_of[bucket] == own;
    for (uint32_t other = 0; other < graph->keys; other++)
        if (linked[other] && component_of[ckl_key_buckets(graph, other)[0]] == own)
            rank += ckl_key_size(graph, other) - 1;
    linked[key] = false;
    assert_true(effect.vertices == vertices && effect.excess == rank - vertices);

    ckl_change expected = effect.excess < 0 ? CKL_TREES_JOINED : CKL_TREE_ATTACHED;
    if (after.complex > before.complex)
        expected = CKL_TURNED_COMPLEX;
    else if (after.excess > before.excess)
        expected = CKL_EXCESS_GREW;
    else if (after.unicyclic > before.unicyclic)
        expected = CKL_CYCLE_CLOSED;
    assert_int_equal(effect.change, expected);
    ckl_census_release(&before);
    ckl_census_release(&after);
}

TEST(effects_agree_with_the_census) {
    ckl_rng rng = test_rng(1);
    ckl_graph graph = {0};
    unsigned seen = 0;
    for (unsigned i = 0; i < test_cases(100); i++) {
        test_random_graph(&rng, i % 2 ? "2" : "3", 30, &graph);
        require(graph.keys <= MOST_KEYS, "too many keys");
        bool linked[MOST_KEYS] = {false};
        ckl_live_graph live = {0};
        assert_ok(ckl_live_graph_open(&live, &graph, &error));
        for (uint32_t step = 0; step < 3 * graph.keys; step++) {
            const uint32_t key = ckl_rng_below(&rng, graph.keys);
            const bool was_linked = linked[key];
            if (was_linked)
                ckl_live_graph_unlink(&live, key);
            linked[key] = false;
            const ckl_effect effect = ckl_live_graph_effect(&live, key);
            check_effect(&graph, linked, key, effect);
            seen |= 1u << effect.change;
            linked[key] = !was_linked;
            if (linked[key])
                assert_ok(ckl_live_graph_link(&live, key, &error));
        }
        ckl_live_graph_release(&live);
    }
    assert_int_equal(seen | 1u << CKL_UNCHANGED, (2u << CKL_EXCESS_GREW) - 1);
    ckl_graph_release(&graph);
}

static ckl_status link_all(void *context) {
    const ckl_graph *graph = context;
    ckl_live_graph live = {0};
    ckl_status status = ckl_live_graph_open(&live, graph, NULL);
    for (uint32_t key = 0; key < graph->keys && status == CKL_OK; key++)
        status = ckl_live_graph_link(&live, key, NULL);
    ckl_live_graph_release(&live);
    return status;
}

TEST(every_allocation_may_fail) {
    ckl_graph *graph;
    assert_ok(ckl_graph_generate("buckets=20 keys=9", 0, &graph, &error));
    fail_each_allocation(link_all, graph);
    ckl_graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(effects_agree_with_the_census),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
