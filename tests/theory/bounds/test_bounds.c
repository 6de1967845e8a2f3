/* The bounds against what is known by other means: enumeration, the exact law and seeded runs. */
#include "support/testing.h"

#include "graph/layout.h"
#include "structure/placement/placement.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/stash_law.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <stdio.h>

enum { MOST_BUCKETS = 6, MASKS = 1 << MOST_BUCKETS, STASHES = 5 };

static ckl_bounds bounds_of(const ckl_model *model, uint64_t stash, ckl_bounds_effort effort) {
    ckl_bounds bounds;
    assert_ok(ckl_failure_bounds(model, stash, effort, &bounds, &error));
    require(0 <= bounds.lower && bounds.lower <= bounds.upper && bounds.upper <= 1 &&
                bounds.log2_lower <= bounds.log2_upper && bounds.log2_upper <= 0,
            "[%g, %g] is no interval of probabilities", bounds.lower, bounds.upper);
    assert_true(bounds.says_nothing == (bounds.note[0] != '\0'));
    return bounds;
}

/* Returns whether the upper bound said anything. */
static bool assert_encloses(const char *recipe, uint64_t stash, double truth, double slack) {
    const ckl_model model = test_model("%s", recipe);
    const ckl_bounds bounds = bounds_of(&model, stash, CKL_BOUNDS_QUICK);
    require(bounds.lower <= truth * (1 + slack) && truth * (1 - slack) <= bounds.upper,
            "%s, stash %d: %.12g is outside [%.12g, %.12g]", recipe, (int)stash, truth,
            bounds.lower, bounds.upper);
    return !bounds.says_nothing;
}

/* A key is the set of its buckets, as a mask. Every multiset of keys is visited. */
typedef struct {
    ckl_model model;
    double chance[MASKS], above[STASHES];
    int inside[MASKS];
} enumeration;

static void list_keys(enumeration *all, uint32_t choices, uint32_t made, unsigned mask,
                      double chance) {
    const ckl_model *model = &all->model;
    if (made == choices) {
        all->chance[mask] += chance;
        return;
    }
    const bool partite = model->layout == &ckl_layout_partite;
    const bool distinct = model->layout == &ckl_layout_distinct;
    uint64_t first = 0;
    for (uint32_t table = 0; partite && table < made; table++)
        first += model->subtable[table];
    const uint64_t range = partite ? model->subtable[made] : model->buckets;
    for (uint64_t bucket = first; bucket < first + range; bucket++)
        if (!distinct || !(mask >> bucket & 1))
            list_keys(all, choices, made + 1, mask | 1u << bucket,
                      chance / (double)(range - (distinct ? made : 0)));
}

static void add_keys(enumeration *all, unsigned mask, int count) {
    for (unsigned set = mask; set < 1u << all->model.buckets; set = (set + 1) | mask)
        all->inside[set] += count;
}

static void enumerate(enumeration *all, unsigned mask, int left, double chance) {
    const unsigned masks = 1u << all->model.buckets;
    if (left == 0) {
        int stash = 0;
        for (unsigned set = 0; set < masks; set++)
            stash =
                CKL_MAX(stash, all->inside[set] - (int)all->model.slots * __builtin_popcount(set));
        for (int allowed = 0; allowed < CKL_MIN(stash, STASHES); allowed++)
            all->above[allowed] += chance;
        return;
    }
    while (mask < masks && all->chance[mask] == 0)
        mask++;
    if (mask == masks)
        return;
    for (int copies = 0; copies <= left; copies++) {
        enumerate(all, mask + 1, left - copies, chance);
        chance *= all->chance[mask] * (left - copies) / (copies + 1);
        add_keys(all, mask, 1);
    }
    add_keys(all, mask, -left - 1);
}

TEST(tiny_tables_lie_within_their_bounds) {
    static const char *const tables[] = {
        "directed choices=1 buckets=5",
        "directed choices=1 slots=2 buckets=4",
        "directed choices=2 buckets=4",
        "directed choices=2 slots=2 buckets=3",
        "directed choices=3 buckets=4",
        "directed choices=3 slots=3 buckets=2",
        "directed choices=1.5 buckets=4",
        "directed choices=2:0.3,4:0.7 buckets=3",
        "distinct choices=2 buckets=5",
        "distinct choices=2 slots=2 buckets=4",
        "distinct choices=3 buckets=5",
        "distinct choices=3 slots=2 buckets=4",
        "distinct choices=2.5 buckets=4",
        "distinct choices=1:0.1,3:0.9 buckets=4",
        "partite choices=1 slots=2 buckets=3",
        "partite buckets=3+3",
        "partite buckets=4+1 slots=2",
        "partite buckets=2+2 slots=2",
        "partite buckets=2+2+2",
        "partite buckets=1+2+3",
    };
    unsigned informative = 0;
    for (size_t table = 0; table < CKL_COUNT(tables); table++)
        for (int keys = 1; keys <= 7; keys++) {
            char recipe[128];
            snprintf(recipe, sizeof recipe, "model=%s keys=%d", tables[table], keys);
            enumeration all = {.model = test_model("%s", recipe)};
            for (uint32_t d = all.model.choices.least; d <= all.model.choices.most; d++)
                list_keys(&all, d, 0, 0, (double)all.model.choices.share[d] / CKL_SHARE_ONE);
            enumerate(&all, 1, keys, 1);
            for (uint64_t stash = 0; stash < STASHES; stash++) {
                const double truth = all.above[stash];
                informative +=
                    assert_encloses(recipe, stash, truth, 1e-10) && truth > 0 && truth < 0.99;
            }
        }
    assert_true(informative > 100);
}

TEST(the_exact_law_lies_within_the_bounds) {
    static const char *const tables[] = {
        "partite buckets=40 keys=12",     "partite buckets=600+400 keys=300",
        "partite buckets=1e6 keys=3e5",   "directed choices=2 buckets=1000 keys=350",
        "directed buckets=1e9 keys=1e8",  "distinct choices=2 buckets=60 keys=20",
        "distinct buckets=1e5 keys=25e3",
    };
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        char recipe[128];
        snprintf(recipe, sizeof recipe, "model=%s", tables[table]);
        const ckl_model model = test_model("%s", recipe);
        ckl_stash_law law;
        assert_ok(ckl_stash_law_compute(&model, 3, &law, &error));
        for (uint64_t stash = 0; stash <= 3; stash += 3)
            assert_true(assert_encloses(recipe, stash, law.above[stash].value, 1e-9));
    }
}

/* The count of failures must not be one that either bound makes rarer than one in a million. */
TEST(seeded_runs_lie_within_the_bounds) {
    static const char *const tables[] = {
        "directed choices=3 buckets=12 keys=7",
        "distinct choices=3 buckets=14 keys=10",
        "partite choices=3 buckets=15 keys=10",
        "partite buckets=10+6 slots=2 keys=22",
        "distinct choices=2 slots=4 buckets=12 keys=42",
        "directed choices=2.5 buckets=60 keys=24",
        "directed choices=1 slots=5 buckets=40 keys=50",
        "distinct choices=1:0.1,3:0.9 buckets=99 keys=24",
    };
    const unsigned trials = test_cases(20000);
    ckl_placer *placer;
    ckl_graph graph = {0};
    assert_ok(ckl_placer_new(&placer, &error));
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s", tables[table]);
        ckl_generator *generator;
        assert_ok(ckl_generator_new(&model, &generator, &error));
        unsigned failures = 0;
        for (unsigned trial = 0; trial < trials; trial++) {
            uint32_t stash;
            assert_ok(ckl_generator_graph(generator, trial, model.keys, &graph, &error));
            assert_ok(ckl_stash_find(placer, &graph, model.slots, &stash, &error));
            failures += stash > 0;
        }
        ckl_generator_free(generator);
        const ckl_bounds bounds = bounds_of(&model, 0, CKL_BOUNDS_QUICK);
        require(failures > 20 && !bounds.says_nothing && bounds.lower > 0 &&
                    gsl_cdf_binomial_P(failures, bounds.lower, trials) > 1e-6 &&
                    gsl_cdf_binomial_Q(failures - 1, bounds.upper, trials) > 1e-6,
                "%s: %u failures against [%g, %g]", tables[table], failures, bounds.lower,
                bounds.upper);
    }
    ckl_graph_release(&graph);
    ckl_placer_free(placer);
}

static void assert_meet_at(const char *recipe, uint64_t stash, double bits, double tolerance) {
    const ckl_model model = test_model("%s", recipe);
    const ckl_bounds bounds = bounds_of(&model, stash, CKL_BOUNDS_THOROUGH);
    assert_near(bounds.log2_lower, bits, tolerance);
    assert_near(bounds.log2_upper, bits, tolerance);
}

/* In a large table, failure is all but always the least overfull set, whose mean count is known. */
TEST(the_bounds_meet_at_the_least_overfull_set) {
    assert_meet_at("model=directed choices=3 keys=65536 buckets=83230", 0, -50.7, 0.05);
    assert_meet_at("model=directed choices=3 keys=4096 buckets=5201", 0, -38.7, 0.05);
    assert_meet_at("model=directed choices=4 keys=4096 buckets=4464", 0, -61.9, 0.05);
    assert_meet_at("model=directed choices=3 keys=2^24 buckets=2^25", 0, 47 - 5 * 25, 0.01);
    assert_meet_at("model=directed choices=3 keys=2^47 buckets=2^48", 0, 93 - 5 * 48, 0.01);
    assert_meet_at("model=distinct choices=3 keys=2^24 buckets=2^25", 0,
                   96 - log2(24) - 3 * (75 - log2(6)), 0.01);
    assert_meet_at("model=partite keys=2^20 buckets=2^20+2^19+2^19", 0, 80 - log2(24) - 3 * 58,
                   0.01);
    assert_meet_at("model=partite slots=4 keys=2^22 buckets=2^21", 1, 220 - log2(3628800) - 9 * 40,
                   0.01);
}

TEST(the_proof_reaches_the_loads_that_the_manual_gives) {
    static const char *const tables[] = {
        "directed choices=3 load=0.837",        "distinct choices=4 load=0.944",
        "distinct choices=2 slots=4 load=0.96", "partite choices=3 load=0.813",
        "partite choices=2 slots=4 load=0.934",
    };
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s buckets=2^24", tables[table]);
        const ckl_bounds bounds = bounds_of(&model, 0, CKL_BOUNDS_THOROUGH);
        require(bounds.log2_upper < bounds.log2_lower + 0.01, "%s", tables[table]);
    }
}

TEST(above_the_threshold_the_upper_bound_says_nothing) {
    static const char *const tables[] = {
        "directed choices=3 load=0.92", "partite choices=3 load=0.92", "partite load=0.51",
        "distinct choices=2 slots=4 load=0.982", "distinct choices=3.5 load=0.96"};
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s buckets=2^30", tables[table]);
        const ckl_bounds bounds = bounds_of(&model, 5, CKL_BOUNDS_THOROUGH);
        assert_true(bounds.upper == 1);
        assert_contains(bounds.note, "says nothing");
    }
}

TEST(other_models_get_only_what_counting_gives) {
    ckl_model model = test_model("model=tagged tag-bits=8 buckets=64 slots=4 keys=100");
    ckl_bounds bounds = bounds_of(&model, 0, CKL_BOUNDS_QUICK);
    assert_true(bounds.lower == 0 && bounds.upper == 1);
    assert_contains(bounds.note, "tagged");
    assert_true(bounds_of(&model, 96, CKL_BOUNDS_QUICK).upper == 0);
    assert_true(bounds_of(&model, UINT64_MAX, CKL_BOUNDS_QUICK).upper == 0);
    model.keys = 257;
    assert_true(bounds_of(&model, 0, CKL_BOUNDS_QUICK).lower == 1);
    model = test_model("choices=3 hash=tabulation buckets=1000 keys=100");
    assert_contains(bounds_of(&model, 0, CKL_BOUNDS_QUICK).note, "hash family");
}

TEST(bounds_below_a_double_keep_their_logarithms) {
    static const char *const tables[] = {"distinct choices=32 slots=255", "partite choices=32",
                                         "directed choices=9:0.5,32:0.5 slots=8"};
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s buckets=2^40 load=0.9", tables[table]);
        const ckl_bounds bounds = bounds_of(&model, 3, CKL_BOUNDS_QUICK);
        assert_true(bounds.lower == 0 && bounds.upper == DBL_MIN);
        assert_true(isfinite(bounds.log2_lower) && bounds.log2_upper < -1100);
    }
}

TEST(verdicts_agree_with_the_bounds) {
    const ckl_model model = test_model("model=directed choices=3 keys=300 buckets=390");
    const ckl_bounds bounds = bounds_of(&model, 1, CKL_BOUNDS_THOROUGH);
    assert_true(bounds.upper <= bounds_of(&model, 1, CKL_BOUNDS_QUICK).upper);
    for (int side = 0; side < 2; side++) {
        const double factor = side ? 1.001 : 0.999;
        bool at_most, above;
        assert_ok(ckl_failure_is_at_most(&model, 1, bounds.upper * factor, &at_most, &error));
        assert_ok(ckl_failure_is_above(&model, 1, bounds.lower * factor, &above, &error));
        assert_true(at_most == side && above == !side);
    }
}

static ckl_status bound_a_model(void *model) {
    ckl_bounds bounds;
    return ckl_failure_bounds(model, 0, CKL_BOUNDS_QUICK, &bounds, NULL);
}

TEST(any_allocation_may_fail) {
    ckl_model model = test_model("choices=3 buckets=1000 keys=100");
    fail_each_allocation(bound_a_model, &model);
}

TEST(above_the_threshold_failure_is_proved_all_but_certain) {
    static const char *const tables[] = {
        "directed choices=3 buckets=1e5 load=1",
        "directed choices=3 buckets=1e9 load=0.9181",
        "distinct choices=2 slots=4 buckets=1e6 load=0.982",
        "distinct choices=2:0.6,32:0.4 buckets=1e6 load=0.99",
        "directed choices=1 slots=255 buckets=1e4 load=0.9",
        "partite choices=3 buckets=1000 load=1",
        "partite choices=3 buckets=1e6 load=0.925",
        "partite choices=8 buckets=2^48 load=1",
        "partite buckets=6e6+3e6+1e6 load=0.8",
        "partite buckets=9e6+1e6 slots=3 load=0.7",
        "partite buckets=2^48 load=0.51",
    };
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s", tables[table]);
        const double lower = bounds_of(&model, 3, CKL_BOUNDS_QUICK).lower;
        require(lower > 1 - 1e-9 && lower < 1, "%s: %.17g", tables[table], lower);
    }
}

TEST(the_exact_law_lies_above_the_bound_of_an_overloaded_table) {
    static const char *const tables[] = {
        "directed buckets=100 keys=95",  "distinct buckets=60 keys=58",
        "distinct buckets=300 keys=240", "partite buckets=60 keys=59",
        "partite buckets=45+15 keys=57",
    };
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s", tables[table]);
        ckl_stash_law law;
        assert_ok(ckl_stash_law_compute(&model, 8, &law, &error));
        double success = 0;
        for (uint64_t stash = 0; stash <= 8; stash++) {
            success += law.exactly[stash].value;
            const double bound = 1 - bounds_of(&model, stash, CKL_BOUNDS_QUICK).lower;
            require(success <= bound && (stash > 0 || bound < 0.1), "%s, stash %d: %g against %g",
                    tables[table], (int)stash, success, bound);
        }
    }
}

TEST(seeded_stashes_lie_above_the_bound_of_an_overloaded_table) {
    static const char *const tables[] = {
        "directed choices=3 buckets=20000 load=0.96",
        "distinct choices=2.5 slots=2 buckets=9000 load=0.995",
        "partite choices=3 buckets=20000 load=0.96",
        "partite buckets=9000+6000+3000 load=0.93",
        "partite buckets=9000+3000 slots=2 load=0.9",
    };
    ckl_placer *placer;
    ckl_graph graph = {0};
    assert_ok(ckl_placer_new(&placer, &error));
    for (size_t table = 0; table < CKL_COUNT(tables); table++) {
        const ckl_model model = test_model("model=%s", tables[table]);
        uint32_t least = UINT32_MAX;
        for (unsigned trial = 0; trial < 8; trial++) {
            uint32_t stash;
            assert_ok(ckl_model_graph(&model, trial, &graph, &error));
            assert_ok(ckl_stash_find(placer, &graph, model.slots, &stash, &error));
            least = CKL_MIN(least, stash);
        }
        /* A stash that sufficed once in 8 trials cannot be proved to fail 999 times in 1,000. */
        const double at_least = bounds_of(&model, least, CKL_BOUNDS_QUICK).lower;
        const double far_below = bounds_of(&model, least / 3, CKL_BOUNDS_QUICK).lower;
        require(at_least < 0.999 && far_below > 0.99, "%s: %g at %u, and %g at a third of it",
                tables[table], at_least, least, far_below);
    }
    ckl_graph_release(&graph);
    ckl_placer_free(placer);
}

/* Three bins: the first takes x keys, and the second y of the others. */
static double three_bins_overflow(unsigned keys, unsigned slots, unsigned stash) {
    double chance = 0;
    for (unsigned x = 0; x <= keys; x++)
        for (unsigned y = 0; x + y <= keys; y++) {
            const unsigned z = keys - x - y;
            if (CKL_MAX(x, slots) + CKL_MAX(y, slots) + CKL_MAX(z, slots) > 3 * slots + stash)
                chance += exp(gsl_sf_lnfact(keys) - keys * log(3) - gsl_sf_lnfact(x) -
                              gsl_sf_lnfact(y) - gsl_sf_lnfact(z));
        }
    return chance;
}

TEST(the_law_of_a_few_large_bins_lies_within_the_bounds) {
    static const unsigned tables[][2] = {{400, 0}, {600, 0},  {600, 30}, {720, 0},
                                         {720, 3}, {740, 40}, {768, 1},  {790, 60}};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        char recipe[64];
        snprintf(recipe, sizeof recipe, "choices=1 buckets=3 slots=256 keys=%u", tables[i][0]);
        assert_encloses(recipe, tables[i][1], three_bins_overflow(tables[i][0], 256, tables[i][1]),
                        1e-9);
    }
    /* With a stash the upper bound is Chernoff's. It loses a factor of about tilt x deviation x
     * sqrt(2 pi), which is 4 bits here. The two plainer bounds lose 14. */
    const ckl_model stashed = test_model("choices=1 buckets=3 slots=256 keys=600");
    assert_true(bounds_of(&stashed, 30, CKL_BOUNDS_QUICK).upper <
                16 * three_bins_overflow(600, 256, 30));
    /* Only one of these bins can overflow, so this is four binomial tails, in whole numbers. */
    assert_meet_at("choices=1 buckets=4 slots=512 keys=823", 0, -370.956, 0.001);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_tables_lie_within_their_bounds),
        cmocka_unit_test(the_exact_law_lies_within_the_bounds),
        cmocka_unit_test(seeded_runs_lie_within_the_bounds),
        cmocka_unit_test(the_bounds_meet_at_the_least_overfull_set),
        cmocka_unit_test(the_proof_reaches_the_loads_that_the_manual_gives),
        cmocka_unit_test(above_the_threshold_the_upper_bound_says_nothing),
        cmocka_unit_test(other_models_get_only_what_counting_gives),
        cmocka_unit_test(bounds_below_a_double_keep_their_logarithms),
        cmocka_unit_test(verdicts_agree_with_the_bounds),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(above_the_threshold_failure_is_proved_all_but_certain),
        cmocka_unit_test(the_exact_law_lies_above_the_bound_of_an_overloaded_table),
        cmocka_unit_test(seeded_stashes_lie_above_the_bound_of_an_overloaded_table),
        cmocka_unit_test(the_law_of_a_few_large_bins_lies_within_the_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
