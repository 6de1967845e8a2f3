/* The strategies on given graphs, against matching, definitions and the published costs. */
#include "support/testing.h"

#include "base/memory.h"
#include "structure/placement/placement.h"
#include "table/distance.h"
#include "table/fill.h"

#include <string.h>

enum { MOST_BUCKETS = 40, MOST_KEYS = 200 };

typedef struct {
    ckl_engine engine;
    ckl_costs costs;
} filling;

static void fill(filling *table, const ckl_graph *graph, uint32_t keys, uint32_t slots,
                 const ckl_strategy *strategy, uint64_t max_moves) {
    *table = (filling){0};
    const ckl_policy policy = {strategy, max_moves};
    assert_ok(ckl_fill_begin(&table->engine, graph, slots, policy, 1, 0, &error));
    assert_ok(ckl_fill(&table->engine, keys, &table->costs, &error));
}

static void release(filling *table) {
    ckl_engine_release(&table->engine);
    ckl_costs_release(&table->costs);
}

static uint64_t optimal_stash(const ckl_graph *graph, uint32_t slots) {
    uint64_t stash;
    assert_ok(ckl_graph_stash(graph, slots, &stash, &error));
    return stash;
}

/* What a file may hold: keys of `least` to `most` buckets, with repeats and copies. */
static void rough_graph(ckl_rng *rng, uint32_t least, uint32_t most, uint32_t slots,
                        ckl_graph *graph) {
    ckl_graph_reset(graph, 1 + ckl_rng_below(rng, MOST_BUCKETS));
    const uint32_t keys = 1 + ckl_rng_below(rng, graph->buckets * slots * 3 / 2 + 1);
    uint32_t buckets[8], size = 0;
    for (uint32_t key = 0; key < keys; key++) {
        if (key == 0 || ckl_rng_below(rng, 10)) {
            size = least + ckl_rng_below(rng, most - least + 1);
            for (uint32_t i = 0; i < size; i++)
                buckets[i] = ckl_rng_below(rng, graph->buckets);
        }
        assert_ok(ckl_graph_add_key(graph, buckets, size, &error));
    }
}

static void assert_holds(const ckl_engine *engine, const uint32_t *live, uint32_t keys) {
    assert_int_equal(engine->placed + engine->stashed, keys);
    for (uint32_t i = 0; i < keys; i++) {
        const uint32_t key = live ? live[i] : i;
        assert_true(!ckl_engine_find(engine, key) != !ckl_engine_find_stashed(engine, key));
    }
}

/* Components by relabelling, and their keys beyond their buckets. */
static uint64_t excess_of(const ckl_graph *graph) {
    uint32_t label[MOST_BUCKETS];
    int surplus[MOST_BUCKETS] = {0};
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        label[bucket] = bucket;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *ends = ckl_key_buckets(graph, key), a = label[ends[0]], b = label[ends[1]];
        for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
            label[bucket] = label[bucket] == a ? b : label[bucket];
    }
    for (uint32_t key = 0; key < graph->keys; key++)
        surplus[label[ckl_key_buckets(graph, key)[0]]]++;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        surplus[label[bucket]]--;
    uint64_t excess = 0;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        excess += (uint64_t)CKL_MAX(surplus[bucket], 0);
    return excess;
}

TEST(classic_stashes_the_excess) {
    ckl_rng rng = test_rng(1);
    ckl_graph graph = {0};
    for (unsigned i = 0; i < test_cases(2000); i++) {
        rough_graph(&rng, 2, 2, 1, &graph);
        filling table;
        fill(&table, &graph, graph.keys, 1, &ckl_strategy_classic, CKL_UNLIMITED);
        assert_int_equal(table.engine.stashed, excess_of(&graph));
        release(&table);
    }
    ckl_graph_release(&graph);
}

TEST(without_a_limit_every_strategy_is_optimal) {
    ckl_rng rng = test_rng(2);
    ckl_graph graph = {0};
    for (unsigned i = 0; i < test_cases(600); i++) {
        const uint32_t slots = 1 + i % 3;
        rough_graph(&rng, i % 4, 2 + i % 4 + i / 4 % 3, slots, &graph);
        for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
            filling table;
            fill(&table, &graph, graph.keys, slots, *strategy, CKL_UNLIMITED);
            assert_int_equal(table.engine.stashed, optimal_stash(&graph, slots));
            assert_holds(&table.engine, NULL, graph.keys);
            release(&table);
        }
    }
    ckl_graph_release(&graph);
}

/* Each key of this path offers one way on and three ways back, so a random walk would need about
 * 3^length moves to reach the free bucket at its end. */
TEST(a_walk_that_drifts_away_still_ends) {
    enum { LENGTH = 60 };
    ckl_graph graph = {.buckets = LENGTH + 1};
    for (uint32_t key = 0; key < LENGTH; key++) {
        const uint32_t buckets[] = {key, key + 1, 0, key / 8, key / 4};
        assert_ok(ckl_graph_add_key(&graph, buckets, 5, &error));
    }
    assert_ok(ckl_graph_add_key(&graph, (uint32_t[]){0}, 1, &error));
    filling table;
    fill(&table, &graph, graph.keys, 1, &ckl_strategy_random_walk, CKL_UNLIMITED);
    assert_int_equal(table.engine.placed, LENGTH + 1);
    assert_in_range(table.costs.total.evictions, 2 * 1024, 3 * 1024);
    assert_holds(&table.engine, NULL, graph.keys);
    release(&table);
    ckl_graph_release(&graph);
}

/* Without the keys that are judged hopeless all fit, and no fewer would do. */
static void check_verdicts(ckl_engine *engine) {
    const ckl_graph *graph = engine->graph;
    uint32_t best[MOST_KEYS], optimal;
    bool gave_up[MOST_KEYS], hopeless[MOST_KEYS] = {false};
    assert_ok(ckl_placement_plain(graph, engine->slots, best, &optimal, &error));
    ckl_fill_judge(engine, best, gave_up);
    for (size_t at = 0; at < engine->stashed; at++)
        hopeless[engine->stash[at].key] = !gave_up[at];
    ckl_graph rest = {.buckets = graph->buckets};
    for (uint32_t key = 0; key < graph->keys; key++)
        if (!hopeless[key])
            assert_ok(ckl_graph_add_key(&rest, ckl_key_buckets(graph, key),
                                        ckl_key_size(graph, key), &error));
    assert_int_equal(graph->keys - rest.keys, optimal);
    assert_int_equal(optimal_stash(&rest, engine->slots), 0);
    ckl_graph_release(&rest);
}

/* Walks that stray into the full part of an overfull table must not tour it. */
TEST(an_overfull_table_costs_no_tour_a_key) {
    ckl_graph graph = {0};
    const ckl_model model = test_model("buckets=3000 choices=3 load=1.2");
    assert_ok(ckl_model_graph(&model, 0, &graph, &error));
    filling table;
    fill(&table, &graph, graph.keys, 1, &ckl_strategy_random_walk, CKL_UNLIMITED);
    const ckl_cost_sum *overfull = &table.costs.by_load[CKL_LOAD_BANDS - 1];
    assert_in_range(overfull->evictions / overfull->keys, 1, 600);
    assert_int_equal(table.engine.stashed, optimal_stash(&graph, 1));
    release(&table);
    ckl_graph_release(&graph);
}

TEST(verdicts_split_the_stash_at_the_optimum) {
    ckl_rng rng = test_rng(3);
    ckl_graph graph = {0};
    unsigned first_give_ups = 0;
    for (unsigned i = 0; i < test_cases(1200); i++) {
        const uint32_t slots = 1 + i % 3, limit = ckl_rng_below(&rng, 6);
        rough_graph(&rng, 1, 3, slots, &graph);
        filling table;
        fill(&table, &graph, graph.keys, slots, ckl_strategies[i % 4], limit);
        assert_holds(&table.engine, NULL, graph.keys);
        assert_in_range(ckl_histogram_quantile(&table.costs.evictions, 1000), 0, limit);
        check_verdicts(&table.engine);
        if (table.costs.total.left_out) {
            graph.keys = (uint32_t)table.costs.first_left_out + 1;
            assert_int_equal(table.costs.first_gave_up, optimal_stash(&graph, slots) == 0);
            first_give_ups += table.costs.first_gave_up;
        }
        release(&table);
    }
    assert_true(first_give_ups > 0);
    ckl_graph_release(&graph);
}

TEST(churn_loses_no_key_and_keeps_the_stash_optimal) {
    ckl_rng rng = test_rng(4);
    ckl_graph graph = {0}, rest = {0};
    for (unsigned i = 0; i < test_cases(600); i++) {
        const uint32_t slots = 1 + i % 3, limited = i % 5 == 0;
        rough_graph(&rng, 1, 3, slots + 1, &graph);
        const uint32_t keys = graph.keys / 2 + 1;
        uint32_t live[MOST_KEYS];
        filling table;
        fill(&table, &graph, keys, slots, ckl_strategies[i % 4], limited ? 3 : CKL_UNLIMITED);
        assert_ok(
            ckl_churn(&table.engine, keys, graph.keys - keys, &rng, live, &table.costs, &error));
        assert_holds(&table.engine, live, keys);
        ckl_graph_reset(&rest, graph.buckets);
        for (uint32_t at = 0; at < keys; at++)
            assert_ok(ckl_graph_add_key(&rest, ckl_key_buckets(&graph, live[at]),
                                        ckl_key_size(&graph, live[at]), &error));
        assert_true(limited || table.engine.stashed == optimal_stash(&rest, slots));
        release(&table);
    }
    ckl_graph_release(&graph);
    ckl_graph_release(&rest);
}

enum { FAR = 1000 };

static uint32_t key_distance(const ckl_engine *engine, const uint32_t *of_bucket, uint64_t key,
                             uint32_t home) {
    uint32_t least = home != CKL_NONE && ckl_engine_has_room(engine, home) ? 0 : FAR;
    for (uint32_t i = 0; i < ckl_key_size(engine->graph, (uint32_t)key); i++) {
        const uint32_t bucket = ckl_key_buckets(engine->graph, (uint32_t)key)[i];
        if (bucket != home)
            least = CKL_MIN(least, of_bucket[bucket] + 1);
    }
    return least;
}

/* The definition, repeated until nothing can change. */
static void bucket_distances(const ckl_engine *engine, uint32_t *of_bucket) {
    for (uint32_t bucket = 0; bucket < engine->buckets; bucket++)
        of_bucket[bucket] = ckl_engine_has_room(engine, bucket) ? 0 : FAR;
    for (uint32_t round = 0; round < engine->buckets; round++)
        for (uint32_t bucket = 0; bucket < engine->buckets; bucket++)
            for (uint32_t slot = 0; of_bucket[bucket] && slot < engine->slots; slot++) {
                const uint64_t key = ckl_engine_bucket(engine, bucket)[slot];
                const uint32_t distance = key_distance(engine, of_bucket, key, bucket);
                of_bucket[bucket] = CKL_MIN(of_bucket[bucket], distance);
            }
}

TEST(distances_follow_their_definition_and_bfs_takes_the_shortest) {
    ckl_rng rng = test_rng(5);
    ckl_graph graph = {0};
    ckl_distances distances = {0};
    for (unsigned i = 0; i < test_cases(400); i++) {
        const uint32_t slots = 1 + i % 3;
        rough_graph(&rng, 2, 3, slots, &graph);
        const uint32_t last = graph.keys - 1;
        filling table;
        fill(&table, &graph, last, slots, &ckl_strategy_bfs, CKL_UNLIMITED);
        uint32_t of_bucket[MOST_BUCKETS];
        uint64_t expected[FAR + 1] = {0};
        bucket_distances(&table.engine, of_bucket);
        for (uint32_t key = 0; key < last; key++) {
            const uint64_t *slot = ckl_engine_find(&table.engine, key);
            if (slot)
                expected[key_distance(&table.engine, of_bucket, key,
                                      (uint32_t)(slot - table.engine.words) / slots)]++;
        }
        assert_ok(ckl_distances_measure(&table.engine, &distances, &error));
        assert_int_equal(distances.cut_off, expected[FAR]);
        for (size_t distance = 0; distance <= MOST_BUCKETS; distance++)
            assert_int_equal(distance < distances.length ? distances.keys[distance] : 0,
                             expected[distance]);

        const uint32_t moves = key_distance(&table.engine, of_bucket, last, CKL_NONE);
        const uint64_t before = table.engine.evictions;
        assert_ok(ckl_fill_insert(&table.engine, last, &table.costs, &error));
        assert_int_equal(table.engine.evictions - before, moves == FAR ? 0 : moves - 1);
        release(&table);
    }
    free(distances.keys);
    ckl_graph_release(&graph);
}

typedef struct {
    uint64_t evicted;
    uint32_t from, evictions_by_bucket[4];
} walk_log;

static void watch_walk(const ckl_event *event, void *context) {
    walk_log *log = context;
    if (event->kind != CKL_EVENT_EVICT)
        return;
    assert_int_not_equal(event->bucket, log->from);
    log->from = (uint32_t)event->bucket;
    log->evictions_by_bucket[log->from]++;
}

TEST(a_random_walk_is_even_and_never_goes_straight_back) {
    ckl_graph graph = {.buckets = 4};
    for (int key = 0; key < 5; key++)
        assert_ok(ckl_graph_add_key(&graph, (uint32_t[]){0, 1, 2, 3}, 4, &error));
    filling table;
    fill(&table, &graph, 4, 1, &ckl_strategy_random_walk, 8000);
    walk_log log = {.from = CKL_NONE};
    table.engine.observer = watch_walk;
    table.engine.observer_context = &log;
    assert_ok(ckl_fill_insert(&table.engine, 4, &table.costs, &error));
    assert_int_equal(table.engine.accesses, (1 + 2 + 3 + 4) + 4 + 3 * 8000);
    for (int bucket = 0; bucket < 4; bucket++) /* the standard deviation is 27 */
        assert_in_range(log.evictions_by_bucket[bucket], 2000 - 140, 2000 + 140);
    release(&table);
    ckl_graph_release(&graph);
}

static double mean_accesses(const char *layout, const ckl_strategy *strategy) {
    enum { TRIALS = 24 }; /* the standard error is then below 0.0006 */
    const ckl_model model = test_model("model=%s buckets=200000 load=0.3", layout);
    ckl_graph graph = {0};
    uint64_t accesses = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        assert_ok(ckl_model_graph(&model, trial, &graph, &error));
        filling table;
        fill(&table, &graph, graph.keys, 1, strategy, CKL_UNLIMITED);
        accesses += table.costs.total.accesses;
        release(&table);
    }
    ckl_graph_release(&graph);
    return (double)accesses / TRIALS / (double)model.keys;
}

/* The look-first figures are from Tables II and IV of Drmota and Kutzelnigg. */
TEST(costs_match_the_published_ones) {
    assert_near(mean_accesses("partite", &ckl_strategy_look_first), 1.2717, 0.002);
    assert_near(mean_accesses("directed", &ckl_strategy_look_first), 1.1967, 0.002);
    assert_near(mean_accesses("partite", &ckl_strategy_classic), 1.298, 0.002);
    assert_near(mean_accesses("directed", &ckl_strategy_classic), 1.221, 0.002);
}

TEST(keys_fall_into_the_band_of_their_load) {
    ckl_graph graph = {0};
    const ckl_model model = test_model("buckets=77 slots=3 keys=250");
    assert_ok(ckl_model_graph(&model, 0, &graph, &error));
    filling table;
    fill(&table, &graph, 250, 3, &ckl_strategy_classic, 10);
    uint64_t expected[CKL_LOAD_BANDS] = {0};
    for (uint32_t key = 0; key < 250; key++)
        expected[CKL_MIN(100 * key / 231, 100)]++;
    ckl_cost_sum sum = {0};
    for (size_t band = 0; band < CKL_LOAD_BANDS; band++) {
        assert_int_equal(table.costs.by_load[band].keys, expected[band]);
        ckl_cost_sum_add(&sum, &table.costs.by_load[band]);
    }
    const ckl_cost_sum all = {250, table.engine.accesses, table.engine.evictions,
                              table.engine.stashed};
    assert_memory_equal(&sum, &all, sizeof sum);
    release(&table);
    ckl_graph_release(&graph);
}

TEST(quantiles_are_nearest_ranks) {
    ckl_costs costs = {0};
    assert_int_equal(ckl_histogram_quantile(&costs.accesses, 1000), 0);
    for (uint64_t cost = 500; cost >= 1; cost--)
        assert_ok(ckl_histogram_add(&costs.accesses, cost, &error));
    const uint32_t cases[][2] = {{1, 1}, {500, 250}, {510, 255}, {511, 256}, {999, 500}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_int_equal(ckl_histogram_quantile(&costs.accesses, cases[i][0]), cases[i][1]);
    ckl_costs_release(&costs);
}

static ckl_status fill_churn_and_measure(void *context) {
    const ckl_model model = test_model("buckets=100 choices=3 keys=140");
    ckl_graph graph = {0};
    filling table = {0};
    ckl_distances distances = {0};
    ckl_rng rng = test_rng(6);
    uint32_t live[110];
    ckl_status status;
    CKL_CHECK(ckl_model_graph(&model, 0, &graph, NULL));
    CKL_CHECK(ckl_fill_begin(&table.engine, &graph, 1, *(ckl_policy *)context, 1, 0, NULL));
    CKL_CHECK(ckl_fill(&table.engine, 110, &table.costs, NULL));
    CKL_CHECK(ckl_churn(&table.engine, 110, 30, &rng, live, &table.costs, NULL));
    CKL_CHECK(ckl_distances_measure(&table.engine, &distances, NULL));
done:
    free(distances.keys);
    release(&table);
    ckl_graph_release(&graph);
    return status;
}

TEST(every_allocation_may_fail) {
    for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
        fail_each_allocation(fill_churn_and_measure, &(ckl_policy){*strategy, CKL_UNLIMITED});
        fail_each_allocation(fill_churn_and_measure, &(ckl_policy){*strategy, 3});
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(classic_stashes_the_excess),
        cmocka_unit_test(without_a_limit_every_strategy_is_optimal),
        cmocka_unit_test(a_walk_that_drifts_away_still_ends),
        cmocka_unit_test(an_overfull_table_costs_no_tour_a_key),
        cmocka_unit_test(verdicts_split_the_stash_at_the_optimum),
        cmocka_unit_test(churn_loses_no_key_and_keeps_the_stash_optimal),
        cmocka_unit_test(distances_follow_their_definition_and_bfs_takes_the_shortest),
        cmocka_unit_test(a_random_walk_is_even_and_never_goes_straight_back),
        cmocka_unit_test(costs_match_the_published_ones),
        cmocka_unit_test(keys_fall_into_the_band_of_their_load),
        cmocka_unit_test(quantiles_are_nearest_ranks),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
