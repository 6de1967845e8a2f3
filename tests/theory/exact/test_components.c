/* The exact moments against enumeration, and the papers' limits against the exact moments. */
#include "theory/asymptotic/limits.h"
#include "theory/enumeration.h"
#include "theory/exact/stash_law.h"

static void assert_spread(ckl_spread spread, const powers raw) {
    assert_near(spread.mean, raw[1], 1e-9);
    assert_near(spread.variance, raw[2] - raw[1] * raw[1], 1e-9);
}

static void assert_close(ckl_spread spread, ckl_spread expected, double tolerance) {
    assert_relative(spread.mean, expected.mean, tolerance);
    assert_relative(spread.variance, expected.variance, tolerance);
}

TEST(tiny_tables_match_enumeration) {
    for (size_t i = 0; i < CKL_COUNT(tiny_recipes); i++) {
        const ckl_model model = test_model("%s", tiny_recipes[i]);
        const enumeration all = enumerate(&model);
        ckl_tree_moments trees[TINY + 1];
        ckl_cycle_moments cycles;
        assert_ok(ckl_predict_trees(&model, TINY, trees, &error));
        assert_ok(ckl_predict_cycles(&model, &cycles, &error));
        for (int size = 1; size <= TINY; size++) {
            const double *raw = all.trees[size], mean = raw[1];
            assert_spread(trees[size].count, raw);
            assert_near(trees[size].moment4,
                        raw[4] - mean * (4 * raw[3] - mean * (6 * raw[2] - 3 * mean * mean)), 1e-7);
            assert_spread(cycles.of_length[size], all.cycles[size]);
            double anywhere;
            assert_ok(ckl_predict_all_cycles(&model, (uint32_t)size, &anywhere, &error));
            assert_near(anywhere, all.all_cycles[size], 1e-9);
        }
        assert_spread(cycles.unicyclic, all.unicyclic);
        assert_spread(cycles.cycle_vertices, all.cycle_vertices);
        assert_spread(cycles.unicyclic_vertices, all.unicyclic_vertices);
    }
}

/* The mean number of double edges that are the cycle of a component, over every size and with no
 * strides. Such a component is a tree with one of its edges doubled. */
static double plain_double_edges(double m1, double m2, double n) {
    double sum = 0;
    for (int small = 1; small < m1; small++)
        for (int large = 1; large < m2 && small + large <= n; large++) {
            const double i = small, j = large, v = i + j;
            const double buckets = lgamma(m1 + 1) - lgamma(m1 - i + 1) - lgamma(i + 1) +
                                   lgamma(m2 + 1) - lgamma(m2 - j + 1) - lgamma(j + 1);
            const double keys = lgamma(n + 1) - lgamma(n - v + 1) - v * log(m1 * m2);
            const double graphs = (j - 1) * log(i) + (i - 1) * log(j) + log((v - 1) / 2);
            sum += exp(buckets + keys + graphs + (n - v) * log((1 - i / m1) * (1 - j / m2)));
        }
    return sum;
}

/* Only a large table at its threshold has weight at the sizes that are sampled. */
TEST(strides_lose_nothing) {
    ckl_cycle_moments cycles;
    ckl_model model = test_model("model=partite buckets=900+1000 keys=950");
    assert_ok(ckl_predict_cycles(&model, &cycles, &error));
    assert_relative(cycles.of_length[2].mean, plain_double_edges(900, 1000, 950), 1e-10);

    /* A component with a loop is a rooted tree. */
    const double buckets = 1e6, keys = buckets / 2;
    double loops = 0, log_ways = 0;
    for (int size = 1; size < 1e5; size++) {
        const double v = size;
        log_ways += log((buckets - v + 1) * (keys - v + 1) * 2 / (buckets * buckets));
        loops += exp(log_ways + (v - 1) * log(v) - lgamma(v + 1) +
                     2 * (keys - v) * log1p(-v / buckets)) /
                 2;
    }
    model = test_model("model=directed buckets=1e6 load=0.5");
    assert_ok(ckl_predict_cycles(&model, &cycles, &error));
    assert_relative(cycles.of_length[1].mean, loops, 1e-10);
}

TEST(the_limits_are_those_of_the_exact_values) {
    static const char *const recipes[] = {
        "model=partite buckets=2^48 load=0.45",   "model=directed buckets=2^48 load=0.49",
        "model=distinct buckets=2^48 load=0.4",   "model=partite buckets=9e13+1e13 load=0.25",
        "model=distinct buckets=2^48 load=0.001", "model=partite buckets=2^48 load=1e-6"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s", recipes[i]);
        ckl_tree_moments trees[7];
        ckl_cycle_moments cycles;
        ckl_limits limits;
        assert_ok(ckl_predict_trees(&model, 6, trees, &error));
        assert_ok(ckl_predict_cycles(&model, &cycles, &error));
        assert_ok(ckl_predict_limits(&model, &limits, &error));
        assert_close(cycles.unicyclic, limits.cycles.unicyclic, 1e-7);
        assert_close(cycles.cycle_vertices, limits.cycles.cycle_vertices, 1e-7);
        assert_close(cycles.unicyclic_vertices, limits.cycles.unicyclic_vertices, 1e-7);
        for (int length = 1; length <= 30; length++)
            assert_close(cycles.of_length[length], limits.cycles.of_length[length], 1e-5);
        const bool unequal = model.subtable[0] != model.subtable[1];
        assert_int_equal(isnan(limits.trees[1].mean) != 0, unequal);
        for (int size = 1; size <= 6 && !unequal; size++)
            assert_close(trees[size].count, limits.trees[size], 1e-7);
    }
}

/* Drmota and Kutzelnigg, Theorems 1 to 4 and 6, Lemma 4 and section 6.3, as they are printed. */
TEST(the_limits_are_those_of_the_paper) {
    const double e = 0.2, t = 1 - e, u = t * t, m = 5e11;
    ckl_model model = test_model("model=partite buckets=1e12 load=0.4");
    ckl_limits limits;
    ckl_first_order first;
    ckl_probability rehash;
    assert_ok(ckl_predict_limits(&model, &limits, &error));
    assert_ok(ckl_predict_first_order(&model, 0, &first, &error));
    assert_ok(ckl_rehash_chance(&model, 0, &rehash, &error));
    const double h = (2 * e * e - 5 * e + 5) * pow(t, 3) / (12 * pow(2 - e, 2) * pow(e, 3));
    const double slope =
        u * (-e * e * e + 8 * e * e - 15 * e + 10) / (4 * pow(2 - e, 3) * pow(e, 4));
    assert_relative(first.failure, h / m, 1e-12);
    assert_relative(first.rehash, slope / (m * m), 1e-12);
    assert_relative(rehash.value, first.rehash, 1e-8);
    assert_close(limits.cycles.cycle_vertices, (ckl_spread){u / (1 - u), 2 * u / pow(1 - u, 2)},
                 1e-12);
    assert_close(limits.cycles.unicyclic_vertices,
                 (ckl_spread){u / (e * (1 - u)), u * (e * e - 3 * e + 4) / pow(e * (1 - u), 2)},
                 1e-12);
    assert_relative(limits.cycle_vertices_law[4], 3.0 / 8 * sqrt(1 - u) * u * u, 1e-12);
    assert_near(limits.insert_cost_bound, 2.0118, 5e-5);

    model = test_model("model=directed buckets=1e12 load=0.4");
    assert_ok(ckl_predict_limits(&model, &limits, &error));
    assert_close(limits.cycles.unicyclic_vertices,
                 (ckl_spread){t / (2 * e * e), t * (2 - e) / (2 * pow(e, 4))}, 1e-12);
    assert_relative(limits.cycles.unicyclic.mean, -log(e) / 2, 1e-12);
}

/* At load 0.4, from the prototype that test_stash_law.c describes. */
TEST(stash_constants_match_the_reference) {
    static const uint32_t stashes[] = {0, 1, 2, 3, 8, 12};
    static const struct {
        const char *layout;
        double constant[6];
    } cases[] = {
        {"partite",
         {6.716049382716e+00, 4.421065894427e+02, 5.481433773809e+04, 1.004521626456e+07,
          5.469232560263e+19, 8.586399581863e+30}},
        {"directed",
         {7.666666666667e+00, 4.977222222222e+02, 6.146461049383e+04, 1.124263928076e+07,
          6.102728832468e+19, 9.574072252629e+30}},
        {"distinct",
         {5.866666666667e+00, 3.918755555556e+02, 4.880289738272e+04, 8.962482661347e+06,
          4.896176728983e+19, 7.692881955388e+30}},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_model model = test_model("model=%s buckets=1000 load=0.4", cases[i].layout);
        ckl_first_order terms[13];
        assert_ok(ckl_predict_first_order(&model, 12, terms, &error));
        for (size_t k = 0; k < CKL_COUNT(stashes); k++)
            assert_relative(terms[stashes[k]].constant, cases[i].constant[k], 1e-12);
    }
}

TEST(limits_end_at_the_threshold) {
    ckl_limits limits;
    ckl_model model = test_model("model=partite buckets=900+100 keys=299");
    assert_true(ckl_limits_apply(&model));
    model.keys++;
    assert_refused(ckl_predict_limits(&model, &limits, &error), CKL_INVALID, "below the threshold");
    model = test_model("model=directed buckets=2^48 load=0.5");
    assert_false(ckl_limits_apply(&model));
    ckl_cycle_moments cycles;
    assert_refused(ckl_predict_cycles(&model, &cycles, &error), CKL_LIMIT, "cannot be summed");
}

TEST(success_at_the_threshold_grows_with_the_stash) {
    assert_near(ckl_critical_success(1), 0.92990, 5e-6);
    assert_near(ckl_critical_success(4), 0.99404, 5e-6);
    assert_near(ckl_critical_success(UINT64_MAX), 1, 1e-15);
    static const char *const tables[] = {"model=directed buckets=2^48 load=0.5",
                                         "model=distinct buckets=2^48 load=0.5",
                                         "buckets=9e12+1e12 keys=3e12"};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        const ckl_model model = test_model("%s", tables[i]);
        ckl_stash_law law;
        assert_ok(ckl_stash_law_compute(&model, 6, &law, &error));
        for (uint32_t stash = 0; stash <= 6; stash++)
            assert_relative(1 - ckl_critical_success(stash), law.above[stash].value, 0.01);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_tables_match_enumeration),
        cmocka_unit_test(strides_lose_nothing),
        cmocka_unit_test(the_limits_are_those_of_the_exact_values),
        cmocka_unit_test(the_limits_are_those_of_the_paper),
        cmocka_unit_test(stash_constants_match_the_reference),
        cmocka_unit_test(limits_end_at_the_threshold),
        cmocka_unit_test(success_at_the_threshold_grows_with_the_stash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
