#include "support/testing.h"

#include "graph/layout.h"
#include "structure/cores/cores.h"
#include "theory/bounds/bounds_peel.h"
#include "theory/exact/row_sum.h"
#include "theory/peeling.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

enum { TINY = 12, MOST_KINDS = 256 };

static const ckl_peeling_effort thorough = {.seconds = 10, .wants_core = true};

static ckl_peeling peeling_of(const ckl_model *model, ckl_peeling_effort effort) {
    ckl_peeling found;
    assert_ok(ckl_peeling_failure(model, effort, &found, &error));
    return found;
}

static void assert_digits(double value, double expected) {
    assert_near(value, expected, 1e-9 * expected);
}

static void assert_holds(const ckl_bounds *bounds, double chance) {
    require(bounds->lower <= chance * (1 + 1e-12) && chance * (1 - 1e-12) <= bounds->upper,
            "%.15g is not in [%.15g, %.15g]", chance, bounds->lower, bounds->upper);
}

/* Every list of buckets that a key can have, as the balls that it puts in each. */
typedef struct {
    int count, balls[MOST_KINDS][TINY];
} key_kinds;

static void list_kinds(const ckl_model *model, uint32_t choice, int first, int balls[TINY],
                       key_kinds *kinds) {
    if (choice == model->choices.most) {
        require(kinds->count < MOST_KINDS, "too many kinds of key");
        memcpy(kinds->balls[kinds->count++], balls, sizeof kinds->balls[0]);
        return;
    }
    const bool has_subtables = model->layout == &ckl_layout_partite;
    const int past = has_subtables ? first + (int)model->subtable[choice] : (int)model->buckets;
    for (int bucket = first; bucket < past; bucket++) {
        const int next = model->layout == &ckl_layout_distinct ? bucket + 1 : 0;
        balls[bucket]++;
        list_kinds(model, choice + 1, has_subtables ? past : next, balls, kinds);
        balls[bucket]--;
    }
}

static int core_keys(const ckl_model *model, const key_kinds *kinds, const int *kind_of) {
    int degree[TINY] = {0}, left = (int)model->keys;
    bool is_peeled[TINY] = {false};
    for (int key = 0; key < left; key++)
        for (int bucket = 0; bucket < TINY; bucket++)
            degree[bucket] += kinds->balls[kind_of[key]][bucket];
    for (int key = 0; key < (int)model->keys; key++) {
        const int *balls = kinds->balls[kind_of[key]];
        bool is_free = false;
        for (int bucket = 0; bucket < TINY; bucket++)
            is_free |= balls[bucket] && degree[bucket] <= (int)model->slots;
        if (is_peeled[key] || !is_free)
            continue;
        for (int bucket = 0; bucket < TINY; bucket++)
            degree[bucket] -= balls[bucket];
        is_peeled[key] = true;
        left--;
        key = -1;
    }
    return left;
}

static void enumerate(const ckl_model *model, double *failure, double *mean_core) {
    static key_kinds kinds;
    int balls[TINY] = {0}, kind_of[TINY] = {0};
    kinds.count = 0;
    list_kinds(model, 0, 0, balls, &kinds);
    const long graphs = lround(pow(kinds.count, (double)model->keys));
    long failed = 0, keys = 0;
    for (long graph = 0; graph < graphs; graph++) {
        const int core = core_keys(model, &kinds, kind_of);
        failed += core > 0;
        keys += core;
        for (int key = 0; key < TINY && ++kind_of[key] == kinds.count; key++)
            kind_of[key] = 0;
    }
    *failure = (double)failed / (double)graphs;
    *mean_core = (double)keys / (double)graphs;
}

TEST(tiny_tables_equal_their_enumeration) {
    static const char *const recipes[] = {
        "directed choices=3 buckets=1 keys=1", "directed choices=3 buckets=4 keys=0",
        "directed choices=3 buckets=4 keys=2", "directed choices=3 buckets=3 keys=3",
        "directed choices=4 buckets=4 keys=2", "directed choices=2 buckets=5 keys=3",
        "distinct choices=3 buckets=3 keys=1", "distinct choices=3 buckets=3 keys=2",
        "distinct choices=3 buckets=6 keys=4", "distinct choices=4 buckets=6 keys=3",
        "distinct choices=5 buckets=7 keys=3", "distinct choices=2 buckets=5 keys=4",
        "partite buckets=1+1+2 keys=2",        "partite buckets=2+2+2 keys=4",
        "partite buckets=3+2+2 keys=4",        "partite buckets=1+2+4 keys=5",
        "partite buckets=2+2+2+2 keys=4",      "partite buckets=3+3 keys=5"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("model=%s", recipes[i]);
        double failure, mean_core;
        enumerate(&model, &failure, &mean_core);
        const ckl_peeling found = peeling_of(&model, thorough);
        require(found.is_exact, "%s is not exact", recipes[i]);
        assert_digits(found.chance.value, failure);
        assert_digits(found.mean_core, mean_core);
        for (int seconds = 0; seconds < 2; seconds++) {
            const ckl_peeling proved =
                peeling_of(&model, (ckl_peeling_effort){seconds, .only_proofs = true});
            assert_holds(&proved.bounds, failure);
        }
    }
}

TEST(bounds_hold_the_enumeration_with_more_slots_or_one_choice) {
    static const char *const recipes[] = {"directed choices=3 slots=2 buckets=4 keys=2",
                                          "directed choices=2 slots=2 buckets=4 keys=4",
                                          "distinct choices=2 slots=2 buckets=6 keys=4",
                                          "distinct choices=3 slots=3 buckets=4 keys=6",
                                          "partite slots=2 buckets=3+3 keys=5",
                                          "partite slots=2 buckets=2+2+2 keys=3",
                                          "distinct choices=1 slots=2 buckets=8 keys=4",
                                          "distinct choices=1 buckets=9 keys=3"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("model=%s", recipes[i]);
        double failure, mean_core;
        enumerate(&model, &failure, &mean_core);
        const ckl_peeling found = peeling_of(&model, thorough);
        assert_holds(&found.bounds, failure);
        assert_true(found.bounds.lower > 0);
    }
}

/* From a separate prototype, which shares no code with this one. It checked the small
 * tables by counting in integers, and the large ones against runs. */
TEST(reference_values_are_met_to_nine_digits) {
    static const struct {
        const char *recipe;
        double failure, mean_core;
    } rows[] = {{"directed choices=3 keys=100 buckets=150", 0.0436550524925, 0.4052226283},
                {"distinct choices=3 keys=100 buckets=150", 0.0187942086649, 0},
                {"distinct choices=7 keys=40 buckets=400", 2.52962172272e-12, 0},
                {"directed choices=3 keys=1000 buckets=1260", 0.1163359797, 45.32802363},
                {"distinct choices=3 keys=1000 buckets=1260", 0.1097491183, 0},
                {"distinct choices=7 keys=1000 buckets=2500", 4.159466616e-15, 0},
                {"partite choices=6 keys=20 buckets=600", 1.90000003362e-10, 3.800000135e-10},
                {"partite choices=4 keys=56 buckets=100", 0.004254531969, 0},
                {"partite choices=3 keys=80 buckets=120", 0.0774838408731, 0.6454981525}};
    for (size_t i = 0; i < CKL_COUNT(rows); i++) {
        const ckl_model model = test_model("model=%s", rows[i].recipe);
        const ckl_peeling found =
            peeling_of(&model, (ckl_peeling_effort){10, .wants_core = rows[i].mean_core > 0});
        require(found.is_exact, "%s is not exact", rows[i].recipe);
        assert_digits(found.chance.value, rows[i].failure);
        if (rows[i].mean_core > 0)
            assert_digits(found.mean_core, rows[i].mean_core);
    }
}

/* The same program's bounds, where the mean number of stopping sets is 5e27. */
TEST(large_subtables_get_close_bounds) {
    const ckl_model model = test_model("model=partite choices=3 keys=1000 buckets=1380");
    assert_true(peeling_of(&model, (ckl_peeling_effort){0}).bounds.says_nothing);
    const ckl_peeling found = peeling_of(&model, thorough);
    assert_false(found.is_exact);
    assert_near(found.bounds.lower, 0.005118581, 1e-9);
    assert_near(found.bounds.upper, 0.005243090, 1e-5);
}

TEST(subtraction_that_loses_digits_is_not_called_exact) {
    const ckl_model model = test_model("model=partite choices=3 keys=70 buckets=75");
    const ckl_peeling found = peeling_of(&model, thorough);
    assert_true(!found.is_exact && isnan(found.mean_core));
    assert_true(found.bounds.lower > 0.9999 && found.bounds.upper < 1);
}

/* Each bound is taken by itself, since the answer would keep only what they share. */
TEST(bounds_hold_the_exact_values) {
    static const char *const layouts[] = {"directed", "distinct", "partite"};
    ckl_rng rng = test_rng(1);
    unsigned telling = 0;
    for (unsigned round = 0; round < test_cases(45); round++) {
        const bool has_subtables = round % 3 == 2;
        const uint32_t choices = 2 + ckl_rng_below(&rng, has_subtables ? 2 : 5);
        const uint32_t keys = 34 + ckl_rng_below(&rng, has_subtables ? 20 : 150);
        const uint32_t buckets = keys * 5 / 4 + ckl_rng_below(&rng, round % 2 ? keys : 9 * keys);
        const ckl_model model = test_model("model=%s choices=%u keys=%u buckets=%u",
                                           layouts[round % 3], choices, keys, buckets);
        ckl_stopping_bounds sets;
        ckl_peel_law law;
        assert_ok(ckl_bound_stopping_sets(&model, &sets, &error));
        const ckl_peel_request request = {&model, .least = sets.bounds.lower};
        assert_ok((has_subtables ? ckl_peel_subtables : ckl_peel_chain)(&request, &law, &error));
        assert_holds(&sets.bounds, law.chance);
        telling += sets.bounds.upper < 2 * law.chance;
        double large = 1;
        if (has_subtables)
            assert_ok(ckl_bound_large_cores(&model, 1e-9, NULL, &large, &error));
        assert_true(sets.equal_pair + large >= law.chance - law.error);
    }
    assert_true(telling >= 15);
}

TEST(the_integral_for_two_choices_equals_the_sums) {
    static const char *const recipes[] = {
        "directed keys=300 buckets=700",   "distinct keys=300 buckets=620",
        "distinct keys=300 buckets=450",   "distinct keys=60 buckets=1e9",
        "directed keys=60 buckets=2^48",   "partite keys=60 buckets=150",
        "partite keys=50 buckets=20+4000", "distinct keys=30 buckets=70"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("model=%s", recipes[i]);
        ckl_probability chance;
        ckl_peel_law law;
        assert_ok(ckl_cycle_chance(&model, &chance, &error));
        const ckl_peel_request request = {&model, .least = chance.value / 2};
        assert_ok(
            (model.subtable[0] ? ckl_peel_subtables : ckl_peel_chain)(&request, &law, &error));
        assert_digits(chance.value, law.chance);
    }
}

/* Below the threshold the cycles are Poisson, with the mean -(ln(1 - 2 load) + 2 load) / 2. */
TEST(two_choices_are_exact_at_any_size) {
    const ckl_model model = test_model("model=distinct buckets=2^48 load=0.45");
    const ckl_peeling found = peeling_of(&model, (ckl_peeling_effort){0});
    assert_true(found.is_exact);
    assert_digits(found.chance.value, 1 - sqrt(0.1) * exp(0.45));
}

/* So few keys all but never form another stopping set than two equal ones. */
TEST(a_chance_below_the_range_of_a_double_keeps_its_logarithm) {
    const ckl_model model = test_model("model=partite choices=32 keys=100 buckets=2^48");
    const ckl_peeling found = peeling_of(&model, thorough);
    assert_true(found.is_exact && ckl_underflows(found.chance));
    assert_near(found.chance.log2, log2(100 * 99 / 2.0) - 32 * 43, 1e-9);
}

static uint32_t count_failures(const ckl_model *model, uint32_t trials) {
    ckl_generator *generator;
    ckl_peeler *peeler;
    ckl_graph graph = {0};
    ckl_core core;
    uint32_t failures = 0;
    assert_ok(ckl_generator_new(model, &generator, &error));
    assert_ok(ckl_peeler_new(&peeler, &error));
    for (uint32_t trial = 0; trial < trials; trial++) {
        assert_ok(ckl_generator_graph(generator, trial, model->keys, &graph, &error));
        assert_ok(ckl_core_find(peeler, &graph, model->slots + 1, &core, &error));
        failures += core.edges > 0;
    }
    ckl_graph_release(&graph);
    ckl_peeler_free(peeler);
    ckl_generator_free(generator);
    return failures;
}

TEST(seeded_runs_lie_within_the_bounds) {
    static const char *const recipes[] = {"directed choices=4 keys=300 buckets=400",
                                          "distinct choices=5 keys=200 buckets=300",
                                          "partite choices=3 keys=300 buckets=430",
                                          "partite keys=200 buckets=100+150+200",
                                          "partite keys=300 buckets=700",
                                          "partite slots=2 keys=100 buckets=110",
                                          "directed slots=3 keys=100 buckets=70",
                                          "distinct choices=3.5 keys=20 buckets=35"};
    const uint32_t trials = test_cases(6000);
    const double level = 1e-4;
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("model=%s", recipes[i]);
        const ckl_bounds bounds = peeling_of(&model, thorough).bounds;
        const uint32_t failures = count_failures(&model, trials);
        require(failures > 0 && gsl_cdf_binomial_P(failures, bounds.lower, trials) > level &&
                    gsl_cdf_binomial_Q(failures - 1, bounds.upper, trials) > level,
                "%s: %u failures against [%g, %g]", recipes[i], failures, bounds.lower,
                bounds.upper);
    }
}

TEST(every_kernel_sums_rows_to_the_same_bits) {
    enum { LONGEST = 45, TERMS = 3 };
    double cells[2 * TERMS][LONGEST], plain[LONGEST], fast[LONGEST];
    ckl_rng rng = test_rng(2);
    for (size_t row = 0; row < CKL_COUNT(cells); row++)
        for (size_t at = 0; at < LONGEST; at++)
            cells[row][at] = ckl_rng_word(&rng) / 3.0 - 1e9;
    const ckl_row_term terms[TERMS] = {
        {0.1, cells[0], cells[1]}, {7.3, cells[2], NULL}, {-1.7, cells[4], cells[5]}};
    for (ckl_kernel kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++)
        for (size_t length = 1; ckl_kernel_supported(kernel) && length <= LONGEST; length++) {
            for (size_t at = 0; at < length; at++)
                plain[at] = 0.1 * cells[0][at] * cells[1][at] + 7.3 * cells[2][at] +
                            -1.7 * cells[4][at] * cells[5][at];
            ckl_row_sum(kernel, terms, TERMS, length, fast);
            assert_memory_equal(plain, fast, length * sizeof *plain);
        }
}

static bool cancel(const ckl_news *news, void *context) {
    (void)context, (void)news;
    return true;
}

TEST(each_long_method_can_be_cancelled) {
    static const char *const recipes[] = {"distinct keys=100 buckets=130",
                                          "partite keys=30 buckets=45",
                                          "partite keys=300 buckets=420"};
    const ckl_hooks hooks = {.hook = cancel};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("choices=3 model=%s", recipes[i]);
        ckl_peeling found;
        assert_refused(
            ckl_peeling_failure(&model, (ckl_peeling_effort){1, .hooks = &hooks}, &found, &error),
            CKL_CANCELLED, "interrupted");
    }
}

static ckl_status find_peeling(void *model) {
    ckl_peeling found;
    return ckl_peeling_failure(model, thorough, &found, NULL);
}

static ckl_status bound_cores(void *model) {
    double upper;
    return ckl_bound_large_cores(model, 1e-9, NULL, &upper, NULL);
}

TEST(any_allocation_may_fail) {
    ckl_model one_table = test_model("model=distinct choices=3 keys=4 buckets=7");
    ckl_model subtables = test_model("model=partite choices=3 keys=5 buckets=10");
    fail_each_allocation(find_peeling, &one_table);
    fail_each_allocation(find_peeling, &subtables);
    fail_each_allocation(bound_cores, &subtables);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_tables_equal_their_enumeration),
        cmocka_unit_test(bounds_hold_the_enumeration_with_more_slots_or_one_choice),
        cmocka_unit_test(reference_values_are_met_to_nine_digits),
        cmocka_unit_test(large_subtables_get_close_bounds),
        cmocka_unit_test(subtraction_that_loses_digits_is_not_called_exact),
        cmocka_unit_test(bounds_hold_the_exact_values),
        cmocka_unit_test(the_integral_for_two_choices_equals_the_sums),
        cmocka_unit_test(two_choices_are_exact_at_any_size),
        cmocka_unit_test(a_chance_below_the_range_of_a_double_keeps_its_logarithm),
        cmocka_unit_test(seeded_runs_lie_within_the_bounds),
        cmocka_unit_test(every_kernel_sums_rows_to_the_same_bits),
        cmocka_unit_test(each_long_method_can_be_cancelled),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
