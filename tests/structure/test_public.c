/* The public functions on a graph, each held to its definition in cuckoolab.h. */
#include "structure/cores/cores.h"
#include "structure/placement/placement.h"
#include "structure/varied_graphs.h"
#include "structure/xor/xor.h"

#include <string.h>

enum { MOST_BUCKETS = 40, ROOM = 2048 };

static void for_varied_graphs(uint64_t seed, void (*check)(const ckl_graph *, uint32_t slots)) {
    ckl_rng rng = test_rng(seed);
    ckl_graph graph = {0};
    for (unsigned round = 0; round < test_cases(1500); round++) {
        const uint32_t slots = varied_slots(&rng);
        varied_graph(&rng, MOST_BUCKETS, slots, &graph);
        check(&graph, slots);
    }
    ckl_graph_release(&graph);
}

/* Spreads each bucket's number along the keys until the lowest has won. */
static void check_components(const ckl_graph *graph, uint32_t slots) {
    (void)slots;
    uint32_t found[ROOM], lowest[ROOM];
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        lowest[bucket] = bucket;
    for (uint32_t pass = 0; pass < graph->buckets; pass++)
        for (uint32_t key = 0; key < graph->keys; key++)
            for (uint32_t i = 1; i < ckl_key_size(graph, key); i++) {
                const uint32_t *ends = ckl_key_buckets(graph, key) + i - 1;
                lowest[ends[0]] = lowest[ends[1]] = CKL_MIN(lowest[ends[0]], lowest[ends[1]]);
            }
    assert_ok(ckl_graph_component_members(graph, found, &error));
    assert_memory_equal(found, lowest, graph->buckets * sizeof *found);
}

TEST(a_component_is_named_by_its_lowest_bucket) {
    for_varied_graphs(71, check_components);
}

static void check_core_and_peeling(const ckl_graph *graph, uint32_t slots) {
    bool buckets[ROOM], keys[ROOM], plain_buckets[ROOM], plain_keys[ROOM], is_listed[ROOM] = {0};
    uint32_t order[ROOM], taker[ROOM], degree[ROOM] = {0};
    uint64_t peeled;
    ckl_core core;
    assert_ok(ckl_core_plain(graph, slots + 1, &core, plain_keys, plain_buckets, &error));
    assert_ok(ckl_graph_core_members(graph, slots + 1, buckets, keys, &error));
    assert_memory_equal(buckets, plain_buckets, graph->buckets);
    assert_memory_equal(keys, plain_keys, graph->keys);

    assert_ok(ckl_graph_peel(graph, slots, &peeled, order, taker, &error));
    for (size_t end = 0; end < ckl_graph_ends(graph); end++)
        degree[graph->ends[end]]++;
    for (uint32_t step = 0; step < graph->keys; step++) {
        const uint32_t key = order[step];
        require(key < graph->keys && !is_listed[key], "the order is no permutation");
        is_listed[key] = true;
        assert_int_equal(step >= peeled, plain_keys[key] || !ckl_key_size(graph, key));
        assert_int_equal(step >= peeled, taker[key] == CKL_NO_BUCKET);
        if (step >= peeled)
            continue;
        assert_true(key_names_bucket(graph, key, taker[key]) && degree[taker[key]] <= slots);
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            degree[ckl_key_buckets(graph, key)[i]]--;
    }
}

TEST(the_peeling_order_can_be_followed_and_ends_at_the_core) {
    for_varied_graphs(72, check_core_and_peeling);
}

/* A placement and a witness that agree prove each other best. */
static void check_placement(const ckl_graph *graph, uint32_t slots) {
    bool buckets[ROOM], keys[ROOM];
    uint32_t place[ROOM], held[ROOM] = {0};
    uint64_t stash, stashed = 0, confined = 0, room = 0;
    assert_ok(ckl_graph_place(graph, slots, &stash, place, buckets, keys, &error));
    for (uint32_t key = 0; key < graph->keys; key++) {
        stashed += place[key] == CKL_NO_BUCKET;
        confined += keys[key];
        if (place[key] != CKL_NO_BUCKET)
            assert_true(key_names_bucket(graph, key, place[key]) && ++held[place[key]] <= slots);
        for (uint32_t i = 0; keys[key] && i < ckl_key_size(graph, key); i++)
            assert_true(buckets[ckl_key_buckets(graph, key)[i]]);
    }
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        room += buckets[bucket] ? slots : 0;
    assert_int_equal(stashed, stash);
    assert_int_equal(confined, room + stash);
    assert_true(stash || !confined);
}

TEST(a_placement_is_valid_and_its_witness_proves_it_best) {
    for_varied_graphs(73, check_placement);
}

static void check_solution(const ckl_graph *graph, uint32_t slots) {
    uint8_t parities[ROOM], values[ROOM], sum[ROOM] = {0}, zeros[ROOM] = {0}, sum_of_parities = 0;
    bool refuting[ROOM], satisfiable, plain_satisfiable;
    uint64_t rank;
    uint32_t plain_rank;
    ckl_rng rng = test_rng(graph->keys + slots);
    for (uint32_t key = 0; key < graph->keys; key++)
        parities[key] = (uint8_t)ckl_rng_below(&rng, 2);
    assert_ok(ckl_xor_plain(graph, parities, &plain_rank, &plain_satisfiable, &error));
    assert_ok(ckl_graph_solve(graph, parities, &satisfiable, &rank, values, refuting, &error));
    assert_int_equal(rank, plain_rank);
    assert_int_equal(satisfiable, plain_satisfiable);
    for (uint32_t key = 0; key < graph->keys; key++) {
        uint8_t left_side = 0;
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
            left_side ^= values[ckl_key_buckets(graph, key)[i]];
            sum[ckl_key_buckets(graph, key)[i]] ^= refuting[key];
        }
        sum_of_parities ^= refuting[key] && parities[key];
        assert_int_equal(left_side, satisfiable ? parities[key] : 0);
    }
    assert_memory_equal(sum, zeros, graph->buckets);
    assert_int_equal(sum_of_parities, !satisfiable);
    assert_ok(ckl_graph_solve(graph, NULL, &satisfiable, NULL, NULL, NULL, &error));
    assert_true(satisfiable);
}

TEST(a_solution_satisfies_and_a_refutation_sums_to_a_contradiction) {
    for_varied_graphs(74, check_solution);
}

static ckl_status call_each(void *graph) {
    uint32_t numbers[ROOM];
    uint8_t values[ROOM];
    bool flags[ROOM];
    CKL_TRY(ckl_graph_component_members(graph, numbers, NULL));
    CKL_TRY(ckl_graph_core_members(graph, 2, NULL, flags, NULL));
    CKL_TRY(ckl_graph_peel(graph, 1, NULL, numbers, NULL, NULL));
    CKL_TRY(ckl_graph_place(graph, 1, NULL, NULL, flags, NULL, NULL));
    return ckl_graph_solve(graph, NULL, NULL, NULL, values, NULL, NULL);
}

TEST(bad_arguments_and_failed_allocations_are_errors) {
    ckl_graph graph = {0};
    recipe_graph("choices=3 buckets=60 keys=62", &graph);
    const uint8_t parities[62] = {[7] = 2};
    assert_refused(ckl_graph_solve(&graph, parities, NULL, NULL, NULL, NULL, &error), CKL_INVALID,
                   "key 7");
    assert_refused(ckl_graph_peel(&graph, 0, NULL, NULL, NULL, &error), CKL_INVALID, "1 slot");
    assert_ok(ckl_graph_peel(&graph, UINT32_MAX, NULL, NULL, NULL, &error));
    assert_ok(ckl_graph_core_members(&graph, 0, NULL, NULL, &error));
    fail_each_allocation(call_each, &graph);
    ckl_graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_component_is_named_by_its_lowest_bucket),
        cmocka_unit_test(the_peeling_order_can_be_followed_and_ends_at_the_core),
        cmocka_unit_test(a_placement_is_valid_and_its_witness_proves_it_best),
        cmocka_unit_test(a_solution_satisfies_and_a_refutation_sums_to_a_contradiction),
        cmocka_unit_test(bad_arguments_and_failed_allocations_are_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
