#include "structure/placement/selfless.h"

#include "structure/placement/placement.h"
#include "structure/varied_graphs.h"

#include <math.h>

enum { MOST_BUCKETS = 24, MOST_KEYS = 256 };

static ckl_selfless *selfless;
static ckl_graph graph;

/* The table between two steps. Weights and priorities are worked out afresh from the definition. */
typedef struct {
    uint32_t slots, full_buckets, held[MOST_BUCKETS];
    uint32_t choices[MOST_KEYS]; /* a bit for each bucket; none once the key is settled */
} replay;

static int weight(const replay *table, uint32_t key) {
    return __builtin_popcount(table->choices[key] & ~table->full_buckets);
}

static double priority(const replay *table, uint32_t bucket, int *least_weight) {
    uint32_t unplaced = 0;
    double sum = table->held[bucket];
    *least_weight = MOST_BUCKETS;
    for (uint32_t key = 0; key < graph.keys; key++)
        if ((table->choices[key] & ~table->full_buckets) >> bucket & 1) {
            unplaced++;
            sum += 1.0 / weight(table, key);
            *least_weight = CKL_MIN(*least_weight, weight(table, key));
        }
    if (unplaced == 0)
        return INFINITY;
    return table->held[bucket] + unplaced <= table->slots ? 0 : sum;
}

static void check_step(replay *table, uint32_t key, uint32_t bucket, double tolerance) {
    int least_weight;
    double least = INFINITY;
    for (uint32_t other = 0; other < graph.buckets; other++)
        least = fmin(least, priority(table, other, &least_weight));
    if (bucket == CKL_NONE) {
        assert_true(ckl_key_size(&graph, key) == 0 || least > table->slots + 1e-9);
    } else {
        assert_true((table->choices[key] & ~table->full_buckets) >> bucket & 1);
        const double chosen = priority(table, bucket, &least_weight);
        assert_true(chosen <= least + tolerance && chosen <= table->slots + 1e-9);
        assert_true(chosen == 0 || weight(table, key) == least_weight);
        table->full_buckets |= (uint32_t)(++table->held[bucket] == table->slots) << bucket;
    }
    table->choices[key] = 0;
}

static bool check_run(uint32_t slots, uint32_t allowed_stash) {
    require(graph.keys <= MOST_KEYS, "the graph is too large for this check");
    replay table = {.slots = slots};
    uint32_t largest = 0, stash = 0;
    for (uint32_t key = 0; key < graph.keys; key++) {
        largest = CKL_MAX(largest, ckl_key_size(&graph, key));
        for (uint32_t i = 0; i < ckl_key_size(&graph, key); i++)
            table.choices[key] |= 1u << ckl_key_buckets(&graph, key)[i];
    }
    ckl_selfless_result result;
    assert_ok(ckl_selfless_run(selfless, &graph, slots, allowed_stash, &result, &error));
    bool is_settled[MOST_KEYS] = {0};
    for (uint32_t i = 0; i < result.steps; i++) {
        const uint32_t key = result.order[i];
        assert_false(is_settled[key]);
        is_settled[key] = true;
        check_step(&table, key, result.bucket_of[key], largest <= 10 ? 1e-9 : slots / 32000.0);
        stash += result.bucket_of[key] == CKL_NONE;
    }
    assert_int_equal(result.gave_up, stash > allowed_stash);
    assert_true(result.gave_up || result.steps == graph.keys);
    return !result.gave_up;
}

TEST(every_step_follows_the_definition) {
    ckl_rng rng = test_rng(1);
    unsigned placed = 0, cases = test_cases(500);
    for (unsigned i = 0; i < cases; i++) {
        const uint32_t slots = varied_slots(&rng);
        varied_graph(&rng, slots > 4 ? 5 : MOST_BUCKETS, slots, &graph);
        placed += check_run(slots, i % 2 ? 0 : i % 5);
    }
    assert_in_range(placed, cases / 5, cases * 9 / 10);
}

TEST(it_never_beats_the_exact_answer_and_seldom_loses) {
    ckl_rng rng = test_rng(2);
    unsigned placeable = 0, placed = 0;
    for (unsigned i = test_cases(500); i--;) {
        const uint32_t slots = varied_slots(&rng), allowed_stash = i % 3;
        varied_graph(&rng, 100 / slots, slots, &graph);
        uint64_t stash;
        bool places;
        assert_ok(ckl_graph_stash(&graph, slots, &stash, &error));
        assert_ok(ckl_selfless_places(selfless, &graph, slots, allowed_stash, &places, &error));
        assert_true(!places || stash <= allowed_stash);
        placeable += stash <= allowed_stash;
        placed += places;
    }
    assert_true(placeable > 0 && placed >= 0.95 * placeable);
}

/* The loads lie 0.01 below the thresholds, and far above those at which peeling stops. */
TEST(it_places_close_to_the_threshold) {
    static const char *const recipes[] = {
        "choices=3 buckets=120000 load=0.908", "choices=3.5 buckets=30000 load=0.947",
        "choices=2 slots=4 buckets=8000 load=0.970", "choices=3 slots=2 buckets=15000 load=0.978"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        bool places;
        const uint32_t slots = test_model("%s", recipes[i]).slots;
        assert_ok(ckl_selfless_places(selfless, &graph, slots, 0, &places, &error));
        require(places, "gave up on %s", recipes[i]);
    }
}

static ckl_status place_keys(void *context __attribute__((unused))) {
    ckl_selfless *own;
    bool places;
    CKL_TRY(ckl_selfless_new(&own, NULL));
    const ckl_status status = ckl_selfless_places(own, &graph, 1, 0, &places, NULL);
    ckl_selfless_free(own);
    return status;
}

TEST(every_allocation_may_fail) {
    recipe_graph("choices=3 buckets=100 keys=100", &graph);
    fail_each_allocation(place_keys, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_follows_the_definition),
        cmocka_unit_test(it_never_beats_the_exact_answer_and_seldom_loses),
        cmocka_unit_test(it_places_close_to_the_threshold),
        cmocka_unit_test(every_allocation_may_fail),
    };
    if (ckl_selfless_new(&selfless, NULL) != CKL_OK)
        return 1;
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    ckl_selfless_free(selfless);
    ckl_graph_release(&graph);
    return failed;
}
