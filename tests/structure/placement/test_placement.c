#include "structure/placement/placement.h"

#include "structure/igraph_peers.h"
#include "structure/placement/matching.h"
#include "structure/varied_graphs.h"

static ckl_placer *placer;
static ckl_graph graph;

static void check_placement(uint32_t slots, const uint32_t *bucket_of, uint32_t stash) {
    uint32_t *held = test_calloc((size_t)graph.buckets + 1, sizeof *held), stashed = 0;
    for (uint32_t key = 0; key < graph.keys; key++)
        if (bucket_of[key] == CKL_NONE)
            stashed++;
        else
            assert_true(key_names_bucket(&graph, key, bucket_of[key]) &&
                        ++held[bucket_of[key]] <= slots);
    assert_int_equal(stashed, stash);
    test_free(held);
}

/* The listed keys are just those inside the listed buckets, and they are too many by the stash. */
static void check_witness(uint32_t slots, const ckl_witness *witness, uint32_t stash) {
    bool *is_listed = test_calloc((size_t)graph.buckets + 1, 1);
    for (uint32_t i = 0; i < witness->bucket_count; i++) {
        assert_true(i == 0 || witness->buckets[i - 1] < witness->buckets[i]);
        is_listed[witness->buckets[i]] = true;
    }
    uint32_t inside = 0;
    for (uint32_t key = 0; key < graph.keys; key++) {
        bool is_inside = true;
        for (uint32_t i = 0; i < ckl_key_size(&graph, key); i++)
            is_inside &= is_listed[ckl_key_buckets(&graph, key)[i]];
        if (is_inside)
            assert_true(inside < witness->key_count && witness->keys[inside++] == key);
    }
    assert_int_equal(inside, witness->key_count);
    assert_int_equal(inside - (uint64_t)slots * witness->bucket_count, stash);
    assert_int_equal(witness->deficiency, stash);
    test_free(is_listed);
}

/* A placement that leaves s keys and a set that is overfull by s prove together that s is least. */
static ckl_placement certified_placement(uint32_t slots) {
    ckl_placement placement;
    uint32_t stash;
    assert_ok(ckl_stash_find(placer, &graph, slots, &stash, &error));
    uint64_t afresh; /* the shared placer soon gives up its short attempts, and a new one has not */
    assert_ok(ckl_graph_stash(&graph, slots, &afresh, &error));
    assert_int_equal(afresh, stash);
    assert_ok(ckl_placement_find(placer, &graph, slots, &placement, &error));
    assert_int_equal(placement.stash, stash);
    check_placement(slots, placement.bucket_of, stash);
    check_witness(slots, &placement.witness, stash);
    return placement;
}

TEST(the_stash_equals_igraphs_matching_and_the_plain_one) {
    ckl_rng rng = test_rng(1);
    unsigned failed = 0, cases = test_cases(500);
    for (unsigned i = 0; i < cases; i++) {
        const uint32_t slots = varied_slots(&rng);
        varied_graph(&rng, slots > 4 ? 6 : 80 / slots, slots, &graph);
        const uint32_t stash = certified_placement(slots).stash;
        peer_matching peer;
        peer_matching_init(&peer, &graph, slots);
        assert_int_equal(stash, peer_stash(&peer));
        peer_matching_destroy(&peer);
        uint32_t *bucket_of = test_calloc((size_t)graph.keys + 1, sizeof *bucket_of), plain;
        assert_ok(ckl_placement_plain(&graph, slots, bucket_of, &plain, &error));
        check_placement(slots, bucket_of, stash);
        assert_int_equal(plain, stash);
        test_free(bucket_of);
        failed += stash > 0;
    }
    assert_in_range(failed, cases / 5, cases * 4 / 5);
}

static bool has_bucketless_key(void) {
    for (uint32_t key = 0; key < graph.keys; key++)
        if (ckl_key_size(&graph, key) == 0)
            return true;
    return false;
}

TEST(a_search_at_any_moment_leaves_the_matching_maximum) {
    ckl_rng rng = test_rng(3);
    ckl_matching matching = {.always_searches = true};
    for (unsigned i = test_cases(400); i--;) {
        const uint32_t slots = varied_slots(&rng);
        do
            varied_graph(&rng, 8 + 80 / slots, slots, &graph);
        while (has_bucketless_key());
        assert_ok(ckl_matching_find(&matching, &graph, slots, &error));
        assert_int_equal(matching.stash, certified_placement(slots).stash);
    }
    ckl_matching_release(&matching);
}

/* Every key is accounted for: in a bucket of its own, waiting, or given up. */
TEST(a_short_attempt_places_what_it_says) {
    static const char *const shapes[] = {"partite choices=3", "directed choices=3",
                                         "distinct choices=4", "directed choices=7"};
    ckl_rng rng = test_rng(4);
    ckl_matching matching = {0};
    unsigned won = 0, cases = test_cases(300);
    for (unsigned i = 0; i < cases; i++) {
        const ckl_kernel kernel = (ckl_kernel)(i % CKL_KERNEL_COUNT);
        matching.sieve = ckl_sieve_for(ckl_kernel_supported(kernel) ? kernel : CKL_PORTABLE);
        const uint32_t buckets = 4 + ckl_rng_below(&rng, 200);
        const ckl_model model = test_model("model=%s buckets=%u keys=%u", shapes[i % 4], buckets,
                                           buckets * (60 + ckl_rng_below(&rng, 50)) / 100);
        assert_ok(ckl_model_graph(&model, i, &graph, &error));
        assert_ok(ckl_matching_try(&matching, &graph, &error));
        const uint32_t left = matching.waiting_keys + matching.stash;
        uint32_t bucket_of[256];
        const uint32_t *found = ckl_matching_buckets(&matching);
        for (uint32_t key = 0; key < graph.keys; key++)
            bucket_of[key] = found[key] < buckets ? found[key] : CKL_NONE;
        check_placement(1, bucket_of, left);
        won += left == 0;
    }
    assert_in_range(won, cases / 4, cases * 7 / 8);
    ckl_matching_release(&matching);
}

/* The degrees pass what the sieve can count. */
TEST(repeated_keys_and_stars_get_their_exact_stash) {
    enum { COPIES = CKL_MOST_SIEVED_DEGREE + 2 };
    ckl_graph_reset(&graph, 10);
    for (uint32_t key = 0; key < COPIES; key++)
        ADD_KEY(&graph, 1, 4, 8);
    for (uint32_t slots = 1; slots <= 9; slots += 4)
        assert_int_equal(certified_placement(slots).stash, COPIES - 3 * slots);
    ckl_graph_reset(&graph, COPIES + 2);
    for (uint32_t key = 0; key < COPIES + 5; key++)
        ADD_KEY(&graph, 0, 1, 2 + key % COPIES);
    assert_int_equal(certified_placement(1).stash, 3);
}

static int64_t deficiency(uint32_t set, uint32_t slots) {
    int64_t surplus = -(int64_t)slots * __builtin_popcount(set);
    for (uint32_t key = 0; key < graph.keys; key++) {
        uint32_t touched = 0;
        for (uint32_t i = 0; i < ckl_key_size(&graph, key); i++)
            touched |= 1u << ckl_key_buckets(&graph, key)[i];
        surplus += (touched & ~set) == 0;
    }
    return surplus;
}

TEST(the_witness_lies_in_every_set_of_greatest_deficiency) {
    ckl_rng rng = test_rng(2);
    for (unsigned i = test_cases(500); i--;) {
        const uint32_t slots = 1 + ckl_rng_below(&rng, 3);
        varied_graph(&rng, 7, slots, &graph);
        const ckl_placement placement = certified_placement(slots);
        uint32_t witness = 0;
        for (uint32_t j = 0; j < placement.witness.bucket_count; j++)
            witness |= 1u << placement.witness.buckets[j];
        for (uint32_t set = 0; set < 1u << graph.buckets; set++)
            assert_true(deficiency(set, slots) + ((witness & ~set) != 0) <= placement.stash);
    }
}

/* Here paths are long, and the matching needs its searches. */
TEST(tables_near_their_thresholds_are_certified) {
    static const char *const recipes[] = {
        "buckets=20000 load=0.52",
        "choices=3 buckets=20000 load=0.917",
        "choices=3 buckets=70000 load=0.925",
        "choices=3.5 buckets=10000 load=0.96",
        "slots=4 buckets=5000 load=0.982",
        "choices=3 slots=2 buckets=5000 load=0.989",
        "slots=16 buckets=1000 load=1",
        "model=window choices=1 window=3 slots=4 buckets=3000 load=0.95",
        "model=fuse choices=3 segment=100 buckets=10000 load=0.95"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        recipe_graph(recipes[i], &graph);
        certified_placement(test_model("%s", recipes[i]).slots);
    }
}

TEST(a_long_cycle_holds_as_many_keys_as_buckets) {
    ckl_graph_reset(&graph, 100000);
    for (uint32_t key = 0; key < graph.buckets; key++) {
        const uint32_t bucket = key * 7919 % graph.buckets;
        ADD_KEY(&graph, bucket, (bucket + 1) % graph.buckets);
    }
    assert_int_equal(certified_placement(1).stash, 0);
    ADD_KEY(&graph, 0, 50000);
    assert_int_equal(certified_placement(1).witness.key_count, 100001);
}

TEST(slots_may_be_any_positive_number) {
    ckl_graph_reset(&graph, 3);
    for (uint32_t key = 0; key < 50000; key++)
        ADD_KEY(&graph, 0, 2);
    assert_int_equal(certified_placement(20000).stash, 10000);
    uint64_t stash;
    assert_ok(ckl_graph_stash(&graph, 1, &stash, &error));
    assert_int_equal(stash, 49998);
    assert_ok(ckl_graph_stash(&graph, UINT32_MAX, &stash, &error));
    assert_int_equal(stash, 0);
    assert_refused(ckl_graph_stash(&graph, 0, &stash, &error), CKL_INVALID, "at least 1 slot");
}

/* So many buckets that each stage frees its memory for the next. */
TEST(a_placer_serves_again_after_a_large_graph) {
    recipe_graph("choices=3 buckets=300 load=1", &graph);
    const uint32_t stash = certified_placement(1).stash;
    ckl_placement placement;
    graph.buckets = 1 << 24;
    assert_ok(ckl_placement_find(placer, &graph, 1, &placement, &error));
    graph.buckets = 300;
    check_placement(1, placement.bucket_of, stash);
    check_witness(1, &placement.witness, stash);
    assert_int_equal(certified_placement(1).stash, stash);
}

TEST(a_warm_placer_does_not_allocate) {
    recipe_graph("choices=3 buckets=500 load=0.93", &graph);
    ckl_placement placement;
    assert_ok(ckl_placement_find(placer, &graph, 1, &placement, &error));
    fail_allocation(1);
    const ckl_status status = ckl_placement_find(placer, &graph, 1, &placement, NULL);
    fail_allocation(0);
    assert_int_equal(status, CKL_OK);
}

static ckl_status place_keys(void *context __attribute__((unused))) {
    ckl_placer *own;
    ckl_placement placement;
    CKL_TRY(ckl_graph_stash(&graph, 2, NULL, NULL));
    CKL_TRY(ckl_placer_new(&own, NULL));
    const ckl_status status = ckl_placement_find(own, &graph, 1, &placement, NULL);
    ckl_placer_free(own);
    return status;
}

/* An overfull bucket beside a vacancy that no key can reach: only a search ends this. */
TEST(every_allocation_may_fail) {
    ckl_graph_reset(&graph, 100);
    for (uint32_t key = 0; key < 3; key++) {
        ADD_KEY(&graph, 0, 0);
        ADD_KEY(&graph, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20);
    }
    for (uint32_t key = 0; key < 20; key++)
        ADD_KEY(&graph, 0, 0);
    fail_each_allocation(place_keys, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stash_equals_igraphs_matching_and_the_plain_one),
        cmocka_unit_test(a_search_at_any_moment_leaves_the_matching_maximum),
        cmocka_unit_test(a_short_attempt_places_what_it_says),
        cmocka_unit_test(repeated_keys_and_stars_get_their_exact_stash),
        cmocka_unit_test(the_witness_lies_in_every_set_of_greatest_deficiency),
        cmocka_unit_test(tables_near_their_thresholds_are_certified),
        cmocka_unit_test(a_long_cycle_holds_as_many_keys_as_buckets),
        cmocka_unit_test(slots_may_be_any_positive_number),
        cmocka_unit_test(a_placer_serves_again_after_a_large_graph),
        cmocka_unit_test(a_warm_placer_does_not_allocate),
        cmocka_unit_test(every_allocation_may_fail),
    };
    if (ckl_placer_new(&placer, NULL) != CKL_OK)
        return 1;
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    ckl_placer_free(placer);
    ckl_graph_release(&graph);
    return failed;
}
