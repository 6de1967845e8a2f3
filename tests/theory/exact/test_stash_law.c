#include "base/cpu.h"
#include "support/testing.h"
#include "theory/enumeration.h"
#include "theory/exact/chances.h"
#include "theory/exact/formulas.h"
#include "theory/exact/stash_law.h"

#include <math.h>

static ckl_stash_law law_of(const ckl_model *model, uint32_t most) {
    ckl_stash_law law;
    assert_ok(ckl_stash_law_compute(model, most, &law, &error));
    return law;
}

TEST(tiny_tables_match_enumeration) {
    for (size_t i = 0; i < CKL_COUNT(tiny_recipes); i++) {
        ckl_model model = test_model("%s", tiny_recipes[i]);
        const enumeration all = enumerate(&model);
        const ckl_stash_law law = law_of(&model, TINY);
        double above = 0;
        for (int s = TINY; s >= 0; s--) {
            assert_relative(law.exactly[s].value, all.stash[s], 1e-10);
            assert_relative(law.above[s].value, above, 1e-10);
            above += all.stash[s];
        }
        if (model.keys-- == 0)
            continue;
        const enumeration before = enumerate(&model);
        double fitted = 0, fits = 0;
        for (uint32_t s = 0; s <= TINY; s++) {
            ckl_probability chance;
            fitted += before.stash[s];
            fits += all.stash[s];
            if (fitted == 0) {
                assert_refused(ckl_rehash_chance(&model, s, &chance, &error), CKL_INVALID,
                               "always");
                continue;
            }
            assert_ok(ckl_rehash_chance(&model, s, &chance, &error));
            assert_near(chance.value, 1 - fits / fitted, 1e-11);
        }
    }
}

/* To nine digits, from a prototype that was written before cuckoolab, shares no code with it and is
 * not distributed. It solved the recurrence of Kutzelnigg (2010), Lemma 12, in rational numbers,
 * and took the law from those generating functions by Lagrange inversion. So it checks this code,
 * and not the method, which the tests against enumeration do. */
TEST(large_tables_match_the_reference) {
    static const struct {
        const char *recipe;
        double law[8];
    } cases[] = {
        {"model=partite buckets=1000 keys=450",
         {9.67724525e-01, 2.83376828e-02, 3.36648683e-03, 4.82884119e-04}},
        {"model=directed buckets=1000 keys=450",
         {9.64251023e-01, 3.13694064e-02, 3.73965952e-03, 5.40186935e-04}},
        {"model=distinct buckets=1000 keys=450",
         {9.70835563e-01, 2.56127705e-02, 3.03912806e-03, 4.33645645e-04}},
        {"model=partite buckets=600+400 keys=400",
         {9.90128030e-01, 9.31627286e-03, 5.14211675e-04}},
        {"model=partite buckets=10000 keys=5000", {8.37745082e-01, 1.07466216e-01}},
        {"model=partite buckets=78643+78643 keys=65536",
         {9.99835228e-01, 1.64520516e-04, 2.50558279e-07, 7.11321232e-10, 2.94760721e-12,
          1.59864857e-14, 1.06711245e-16}},
        {"model=directed buckets=2000000 keys=800000",
         {9.99992337e-01, 7.66273667e-06, 4.96888856e-10, 6.12497342e-14, 1.11754893e-17}},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_model model = test_model("%s", cases[i].recipe);
        uint32_t most = 0;
        while (cases[i].law[most + 1] > 0)
            most++;
        const ckl_stash_law law = law_of(&model, most);
        for (uint32_t s = 0; s <= most; s++)
            assert_relative(law.exactly[s].value, cases[i].law[s], 5e-9);
    }
}

TEST(fractions_match_the_reference) {
    static const char *const cases[][6] = {
        {"model=partite buckets=3+3 keys=5", "1700/2187", "460/2187", "80/6561", "1/6561", "0"},
        {"model=partite buckets=2+4 keys=6", "1305/4096", "9075/16384", "4035/32768", "71/16384",
         "1/32768"},
        {"model=directed buckets=4 keys=4", "4659/8192", "1665/4096", "405/16384", "1/16384", "0"},
        {"model=distinct buckets=4 keys=5", "0", "565/648", "55/432", "1/1296", "0"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const ckl_model model = test_model("%s", cases[i][0]);
        ckl_text exactly[5] = {{0}}, above[5] = {{0}};
        assert_ok(ckl_stash_fractions(&model, 4, exactly, above, &error));
        assert_string_equal(ckl_text_string(&above[4]), "0");
        for (int s = 0; s < 5; s++) {
            assert_string_equal(ckl_text_string(&exactly[s]), cases[i][s + 1]);
            ckl_text_free(&exactly[s]);
            ckl_text_free(&above[s]);
        }
    }
}

/* A table of any size and balance, around a load that ranges from nothing to overfull. */
static ckl_model random_model(ckl_rng *rng) {
    static const char *const layouts[] = {"directed", "distinct"};
    const uint32_t keys = 55 + ckl_rng_below(rng, 40), kind = ckl_rng_below(rng, 5);
    const uint32_t buckets = keys + ckl_rng_below(rng, 2u << ckl_rng_below(rng, 30) % 13 * 2);
    const uint32_t small =
        kind == 2 ? buckets / 2 : 1 + ckl_rng_below(rng, kind == 3 ? 30 : buckets / 2);
    if (kind < 2)
        return test_model("model=%s buckets=%u keys=%u", layouts[kind], buckets, keys);
    return test_model("model=partite buckets=%u+%u keys=%u", small, buckets - small, keys);
}

static void assert_law_is_that_of_fractions(const ckl_model *model, const ckl_stash_law *law) {
    ckl_text texts[2][CKL_STASH_LAW_MOST + 1] = {{{0}}};
    assert_ok(ckl_stash_fractions(model, law->most, texts[0], texts[1], &error));
    for (uint32_t k = 0; k < 2 * (law->most + 1); k++) {
        fmpq_t exact;
        fmpq_init(exact);
        assert_int_equal(fmpq_set_str(exact, ckl_text_string(&texts[k % 2][k / 2]), 10), 0);
        assert_relative((k % 2 ? law->above : law->exactly)[k / 2].value, fmpq_get_d(exact),
                        CKL_STASH_LAW_ERROR);
        fmpq_clear(exact);
        ckl_text_free(&texts[k % 2][k / 2]);
    }
}

TEST(the_integral_matches_fractions) {
    ckl_rng rng = test_rng(5);
    for (unsigned i = 0; i < test_cases(12); i++) {
        const ckl_model model = random_model(&rng);
        const ckl_stash_law law = law_of(&model, ckl_rng_below(&rng, 4));
        assert_law_is_that_of_fractions(&model, &law);
    }
}

/* The tails are 1 minus the head on one contour, the same on several, and a sum of further terms.
 */
TEST(a_long_law_matches_fractions_and_has_the_same_bits_on_every_kernel) {
    enum { MOST = 14 };
    static const char *const recipes[] = {
        "model=partite buckets=70+120 keys=125", "model=partite buckets=220 keys=122",
        "model=partite buckets=300 keys=140", "model=distinct buckets=300 keys=170"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s", recipes[i]);
        const ckl_stash_law law = law_of(&model, MOST);
        assert_law_is_that_of_fractions(&model, &law);
        for (ckl_kernel kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++) {
            if (!ckl_kernel_supported(kernel))
                continue;
            setenv("CUCKOOLAB_KERNEL", ckl_kernel_name(kernel), true);
            const ckl_stash_law same = law_of(&model, MOST);
            unsetenv("CUCKOOLAB_KERNEL");
            assert_memory_equal(same.above, law.above, (MOST + 1) * sizeof *law.above);
        }
    }
}

/* At the threshold P(stash = r) tends to sqrt(2/3) e_r (4/3)^r r! / (2r)!, and e_1 is 5/24. */
TEST(load_one_half_tends_to_the_known_limit) {
    static const double limit[] = {1, 5.0 / 36};
    for (int i = 0; i < 2; i++) {
        const ckl_model model =
            test_model("model=%s buckets=2^48 load=0.5", i ? "partite" : "directed");
        const ckl_stash_law law = law_of(&model, 1);
        for (int s = 0; s < 2; s++)
            assert_relative(law.exactly[s].value, sqrt(2.0 / 3) * limit[s], 1e-4);
    }
}

TEST(tails_far_below_a_double_keep_their_logarithm) {
    const ckl_model model = test_model("model=distinct buckets=2^48 load=0.4");
    const ckl_stash_law law = law_of(&model, 30);
    assert_near(law.above[12].log2, log2(7.692881955388e+30) - 13 * 47, 1e-6);
    assert_true(law.above[30].value == 0 && isfinite(law.above[30].log2));
    assert_true(law.above[30].log2 < -1100);
}

TEST(an_overloaded_table_fails) {
    const ckl_model model = test_model("model=partite buckets=1e9 load=0.6");
    const ckl_stash_law law = law_of(&model, 1);
    assert_true(law.above[1].value == 1);
    assert_true(isfinite(law.exactly[0].log2) && law.exactly[0].log2 < -1e5);
}

TEST(the_rehash_chance_is_the_step_of_the_failure) {
    ckl_model model = test_model("model=partite buckets=700+500 keys=550");
    ckl_probability chance, before, after;
    assert_ok(ckl_rehash_chance(&model, 1, &chance, &error));
    assert_ok(ckl_stash_tail(&model, 1, &before, &error));
    model.keys++;
    assert_ok(ckl_stash_tail(&model, 1, &after, &error));
    assert_relative(chance.value, (after.value - before.value) / (1 - before.value), 1e-8);
}

TEST(what_is_out_of_reach_is_refused) {
    ckl_probability tail;
    ckl_model model = test_model("model=directed buckets=1000 keys=450");
    assert_refused(ckl_stash_tail(&model, 65, &tail, &error), CKL_LIMIT, "up to a stash of 64");
    assert_ok(ckl_stash_tail(&model, 449, &tail, &error));
    assert_true(tail.value == 0 && isinf(tail.log2));
    model.keys = 5000;
    assert_ok(ckl_stash_tail(&model, 3999, &tail, &error));
    assert_true(tail.value == 1);
    model.slots = 2;
    assert_false(ckl_stash_law_applies(&model));
    assert_refused(ckl_stash_tail(&model, 0, &tail, &error), CKL_INVALID, "--slots 1");
}

static void assert_series(const char *layout, uint32_t excess, const char *numerator,
                          const char *denominator, uint64_t terms) {
    const ckl_model model = test_model("model=%s buckets=2 keys=0", layout);
    ckl_text top = {0}, bottom = {0};
    uint64_t count;
    assert_ok(ckl_series_formula(&model, excess, &top, &bottom, &count, &error));
    assert_contains(ckl_text_string(&top), numerator);
    assert_contains(ckl_text_string(&bottom), denominator);
    assert_int_equal(count, terms);
    ckl_text_free(&top);
    ckl_text_free(&bottom);
}

/* Kutzelnigg 2010, sections 6.1 and 6.2. */
TEST(series_match_the_paper) {
    assert_series("partite", 1,
                  "2*t1^3*t2^2 + 2*t1^2*t2^3 + 6*t1^2*t2^2 + 3*t1^2*t2 + 3*t1*t2^2 + 4*t1*t2",
                  "24*(1 - t1*t2)^3", 6);
    assert_series("partite", 2, "1218*t1^3*t2^3", "1152*(1 - t1*t2)^6", 21);
    assert_series("partite", 12, "t1", "*(1 - t1*t2)^36", 666);
    assert_series("directed", 1, "2*t^2 + 3*t", "24*(1 - t)^3", 2);
    assert_series("distinct", 0, "1", "1", 1);
}

static ckl_status compute_everything(void *context) {
    ckl_stash_law law;
    ckl_probability chance;
    ckl_text texts[4] = {{0}};
    uint64_t terms;
    ckl_status status;
    CKL_CHECK(ckl_stash_law_compute(context, 1, &law, NULL));
    CKL_CHECK(ckl_rehash_chance(context, 1, &chance, NULL));
    CKL_CHECK(ckl_stash_fractions(context, 0, &texts[0], &texts[1], NULL));
    CKL_CHECK(ckl_series_formula(context, 2, &texts[2], &texts[3], &terms, NULL));
done:
    for (int i = 0; i < 4; i++)
        ckl_text_free(&texts[i]);
    return status;
}

TEST(failed_allocations_are_reported) {
    ckl_model model = test_model("model=directed buckets=200 keys=80");
    fail_each_allocation(compute_everything, &model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_tables_match_enumeration),
        cmocka_unit_test(large_tables_match_the_reference),
        cmocka_unit_test(fractions_match_the_reference),
        cmocka_unit_test(the_integral_matches_fractions),
        cmocka_unit_test(a_long_law_matches_fractions_and_has_the_same_bits_on_every_kernel),
        cmocka_unit_test(load_one_half_tends_to_the_known_limit),
        cmocka_unit_test(tails_far_below_a_double_keep_their_logarithm),
        cmocka_unit_test(an_overloaded_table_fails),
        cmocka_unit_test(the_rehash_chance_is_the_step_of_the_failure),
        cmocka_unit_test(what_is_out_of_reach_is_refused),
        cmocka_unit_test(series_match_the_paper),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
