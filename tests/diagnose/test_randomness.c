/* Repeats against the definition, and each test's p-value against enumeration. */
#include "support/testing.h"

#include "diagnose/randomness.h"
#include "graph/layout.h"

#include <string.h>

static bool same_buckets(const ckl_graph *graph, uint32_t one, uint32_t other) {
    int balance[16] = {0};
    for (uint32_t i = 0; i < ckl_key_size(graph, one); i++)
        balance[ckl_key_buckets(graph, one)[i]]++;
    for (uint32_t i = 0; i < ckl_key_size(graph, other); i++)
        balance[ckl_key_buckets(graph, other)[i]]--;
    return memcmp(balance, (int[16]){0}, sizeof balance) == 0;
}

TEST(repeats_are_those_of_comparing_every_pair) {
    static const char *const laws[] = {"1", "2", "3", "2.5"};
    ckl_graph graph = {0}, rest = {0};
    for (unsigned seed = 0; seed < test_cases(200); seed++) {
        const ckl_model model = test_model("model=directed seed=%u choices=%s buckets=%u keys=%u",
                                           seed, laws[seed % 4], 1 + seed % 13, seed % 97);
        assert_ok(ckl_model_graph(&model, 0, &graph, &error));
        ckl_repeats sets = {0};
        assert_ok(ckl_repeats_of_buckets(&graph, &sets, &error));
        uint32_t copies[97] = {0}, origin[97], repeats = 0, groups = 0, largest = 0;
        for (uint32_t key = 0; key < graph.keys; key++) {
            uint32_t first = 0;
            while (!same_buckets(&graph, first, key))
                first++;
            assert_int_equal(sets.first[key], first);
            repeats += first != key;
            groups += ++copies[first] == 2;
            largest = CKL_MAX(largest, copies[first]);
        }
        assert_memory_equal(sets.copies, copies, graph.keys * sizeof *copies);
        assert_int_equal(sets.repeats, repeats);
        assert_int_equal(sets.groups, groups);
        assert_int_equal(copies[sets.largest], largest);
        assert_ok(ckl_repeats_drop(&sets, 2, &graph, &rest, origin, &error));
        assert_int_equal(rest.keys, graph.keys - repeats);
        for (uint32_t key = 0; key < rest.keys; key++) {
            assert_int_equal(sets.first[origin[key]], origin[key]);
            assert_int_equal(*ckl_key_buckets(&rest, key), *ckl_key_buckets(&graph, origin[key]));
        }
        ckl_repeats_release(&sets);
    }
    ckl_graph_release(&graph);
    ckl_graph_release(&rest);
}

enum { MOST_RANGE = 150 };

/* Turns the law of the number of used buckets into that after one more throw. */
static void throw_exactly(double *law, int range, int width) {
    for (int ball = 0; ball < width; ball++)
        for (int used = range; used >= 0; used--) {
            const double stays = used >= ball ? (double)(used - ball) / (range - ball) : 0;
            const double grows = used > 0 ? law[used - 1] * (range - used + 1) / (range - ball) : 0;
            law[used] = law[used] * stays + grows;
        }
}

TEST(the_occupancy_bound_lies_above_the_exact_tail) {
    ckl_rng rng = test_rng(1);
    for (unsigned round = 0; round < test_cases(400); round++) {
        const uint32_t range = 1 + ckl_rng_below(&rng, round % 2 ? MOST_RANGE : 6);
        double law[MOST_RANGE + 1] = {1}, mean = 0, below = 0, above = 0;
        ckl_occupancy occupancy = {.range = range};
        for (uint32_t throws = ckl_rng_below(&rng, 2 * range); throws > 0; throws--) {
            const uint32_t width = 1 + ckl_rng_below(&rng, CKL_MIN(range, 1 + round % 5));
            throw_exactly(law, (int)range, (int)width);
            ckl_occupancy_throw(&occupancy, 1, width);
        }
        for (uint32_t used = 0; used <= range; used++)
            mean += used * law[used];
        assert_near(ckl_occupancy_mean(&occupancy), mean, 1e-9);
        for (uint32_t used = 0; used < mean; used++)
            assert_true(log(below += law[used]) <= ckl_occupancy_log_tail(&occupancy, used) + 1e-9);
        for (uint32_t used = range; used > mean; used--)
            assert_true(log(above += law[used]) <= ckl_occupancy_log_tail(&occupancy, used) + 1e-9);
    }
}

/* A bound of 1 would pass the test above. */
TEST(the_occupancy_bound_is_close_to_the_normal_tail) {
    ckl_occupancy occupancy = {.range = 1e8};
    ckl_occupancy_throw(&occupancy, 1e8, 1);
    const double deviation = sqrt(1e8 * (exp(-1) - 2 * exp(-2)));
    const double used = 1e8 * (1 - exp(-1)) - 5 * deviation;
    assert_near(ckl_occupancy_log_tail(&occupancy, used), -12.5, 0.02);
}

static ckl_surprise test_identical(const ckl_model *model, const ckl_graph *graph) {
    ckl_repeats sets = {0};
    ckl_surprise surprise;
    uint32_t suspect;
    assert_ok(ckl_repeats_of_buckets(graph, &sets, &error));
    assert_ok(ckl_test_identical_buckets(model, graph, &sets, &surprise, &suspect, &error));
    ckl_repeats_release(&sets);
    return surprise;
}

/* Two keys with the same buckets: the p-value is twice the chance of a set. */
TEST(the_chance_of_a_set_is_that_of_the_layout) {
    static const struct {
        const char *flags;
        double sets;
    } cases[] = {{"buckets=60+40", 60 * 40},
                 {"choices=3 buckets=20", 1140},
                 {"model=fuse choices=3 segment=8 buckets=80", 8 * 8 * 8 * 8},
                 {"model=tagged tag-bits=3 buckets=64", 32 * 8},
                 {"model=tagged tag-bits=30 buckets=64", 32 * 64},
                 {"model=window window=4 buckets=100", 4950}};
    ckl_graph graph = {0};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_model model = test_model("keys=2 %s", cases[i].flags);
        assert_ok(ckl_model_graph(&model, 0, &graph, &error));
        memcpy(graph.ends + graph.arity, graph.ends, graph.arity * sizeof *graph.ends);
        assert_near(exp(test_identical(&model, &graph).log_p) * cases[i].sets, 2, 1e-9);
    }
    ckl_graph_release(&graph);
}

TEST(expected_lone_keys_and_cycles_match_seeded_trials) {
    static const char *const recipes[] = {
        "buckets=40+20 keys=12", "model=directed buckets=40 keys=12",
        "model=distinct buckets=40 keys=12", "model=directed choices=3 buckets=30 keys=5",
        "choices=3 buckets=30 keys=5"};
    enum { TRIALS = 3000 };
    ckl_graph graph = {0};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s", recipes[i]);
        ckl_census census = {0}, absurd = {0};
        ckl_generator *generator;
        assert_ok(ckl_generator_new(&model, &generator, &error));
        double lone = 0, squares = 0, cyclic = 0;
        for (uint64_t trial = 0; trial < TRIALS; trial++) {
            assert_ok(ckl_generator_graph(generator, trial, model.keys, &graph, &error));
            assert_ok(ckl_census_take(&graph, &census, NULL, &error));
            lone += (double)census.small_trees[graph.arity] / TRIALS;
            squares += pow(census.small_trees[graph.arity], 2) / TRIALS;
            cyclic += (double)(census.unicyclic + census.complex) / TRIALS;
        }
        absurd.small_trees[graph.arity] = 100;
        assert_near(ckl_test_components(&model, &graph, &absurd).expected, lone,
                    5 * sqrt((squares - lone * lone) / TRIALS));
        absurd = (ckl_census){.unicyclic = 100};
        if (graph.arity == 2)
            assert_true(cyclic < ckl_test_components(&model, &graph, &absurd).expected);
        ckl_generator_free(generator);
        ckl_census_release(&census);
    }
    ckl_graph_release(&graph);
}

/* Three keys in subtables of 5 and 4 need a stash only if all have the same pair. */
TEST(the_stash_test_gives_the_exact_tail) {
    const ckl_model model = test_model("buckets=5+4 keys=3 hash=identity");
    ckl_graph graph = {0};
    ckl_surprise surprise;
    assert_ok(ckl_model_graph(&model, 0, &graph, &error));
    assert_ok(ckl_test_stash(&model, &graph, 1, &surprise, &error));
    assert_near(exp(surprise.log_p), 1.0 / 400, 1e-12);
    ckl_graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeats_are_those_of_comparing_every_pair),
        cmocka_unit_test(the_occupancy_bound_lies_above_the_exact_tail),
        cmocka_unit_test(the_occupancy_bound_is_close_to_the_normal_tail),
        cmocka_unit_test(the_chance_of_a_set_is_that_of_the_layout),
        cmocka_unit_test(expected_lone_keys_and_cycles_match_seeded_trials),
        cmocka_unit_test(the_stash_test_gives_the_exact_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
