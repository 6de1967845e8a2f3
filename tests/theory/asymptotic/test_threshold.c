#include "support/testing.h"

#include "theory/asymptotic/threshold.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* From a prototype solver of the equations of Dietzfelbinger et al. (2010), which was written
 * before cuckoolab, shares no code with it and is not distributed. For whole numbers of choices,
 * the placeable column agrees with the table in their Section 2. */
static const struct {
    const char *choices;
    uint32_t slots;
    double core_appears, placeable;
} reference[] = {
    {"2", 1, 0.5, 0.5},
    {"3", 1, 0.818469160761, 0.917935276658},
    {"4", 1, 0.772279839803, 0.976770164878},
    {"5", 1, 0.701780266485, 0.992438391262},
    {"6", 1, 0.637081127274, 0.997379552779},
    {"2", 2, 1.67545943576, 1.79402373648},
    {"3", 2, 1.55282993958, 1.97640282795},
    {"4", 2, 1.33363652413, 1.99648296787},
    {"5", 2, 1.15776911159, 1.99944872007},
    {"6", 2, 1.0216304657, 1.99991374727},
    {"2", 3, 2.57470137349, 2.87746280577},
    {"3", 3, 2.17449202594, 2.99185721776},
    {"4", 3, 1.81086621622, 2.99938543019},
    {"5", 3, 1.54569824831, 2.99995543599},
    {"6", 3, 1.34878926287, 2.99999693838},
    {"2", 4, 3.39963774431, 3.92147909714},
    {"3", 4, 2.74672587636, 3.99701262565},
    {"4", 4, 2.24976757113, 3.9998882644},
    {"5", 4, 1.90216109891, 3.99999629495},
    {"6", 4, 1.64919702693, 3.99999988841},
    {"2", 5, 4.18267038502, 4.9477568093},
    {"3", 5, 3.28935343826, 4.99887329412},
    {"4", 5, 2.66544330949, 4.99997934065},
    {"5", 5, 2.23945601373, 4.99999968714},
    {"6", 5, 1.93325734296, 4.99999999586},
    {"2", 6, 4.93764536242, 5.96443623951},
    {"3", 6, 3.81165945549, 5.9995688805},
    {"4", 6, 3.06508768885, 5.99999614167},
    {"5", 6, 2.56348470335, 5.99999997329},
    {"6", 6, 2.20598443725, 5.99999999984},
    {"2.1", 1, 0.555555555556, 0.555555555556},
    {"2.25", 1, 0.666666666667, 0.666666666667},
    {"2.5", 1, 0.792022134317, 0.810342363521},
    {"2.75", 1, 0.822849360919, 0.87884573716},
    {"3.5", 1, 0.811145441209, 0.957079637689},
    {"4.5", 1, 0.740692771151, 0.986863762884},
};

static const char *const awkward_laws[] = {"2",
                                           "2.2",
                                           "2.26",
                                           "3",
                                           "32",
                                           "3:0.9,21:0.1",
                                           "2:0.5,16:0.5",
                                           "2:0.6,32:0.4",
                                           "3:0.5,32:0.5",
                                           "1:0.1,3:0.9",
                                           "2:0.4,5:0.3,32:0.3",
                                           "1"};

static ckl_choices law_of(const char *text) {
    ckl_choices law;
    assert_ok(ckl_choices_parse(text, &law, &error));
    return law;
}

static ckl_thresholds thresholds_of(const char *text, uint32_t slots) {
    const ckl_choices law = law_of(text);
    ckl_thresholds found;
    assert_ok(ckl_predict_thresholds(&law, slots, &found, &error));
    return found;
}

static double tail(double mean, uint32_t least) {
    return least == 0 ? 1 : mean < 1e-30 ? 0 : gsl_cdf_poisson_Q(least - 1, mean);
}

static double generating(const ckl_choices *law, double x, bool derivative) {
    double sum = 0;
    for (uint32_t d = law->least; d <= law->most; d++)
        sum += (derivative ? d * pow(x, d - 1) : pow(x, d)) * law->share[d] / CKL_SHARE_ONE;
    return sum;
}

/* The peeling recurrence itself, which knows nothing of curves or roots. */
static ckl_core_limit core_by_rounds(const ckl_choices *law, uint32_t k, double density) {
    double x = 1, before = 2, beta = 0;
    for (int round = 0; round < 100000 && before - x > 1e-14; round++) {
        before = x;
        beta = density * generating(law, x, true);
        x = tail(beta, k - 1);
    }
    return (ckl_core_limit){tail(beta, k), density * generating(law, x, false)};
}

/* Lelarge's variational formula, on a grid. */
static double stash_by_search(const ckl_choices *law, uint32_t slots, double density) {
    double best = 0;
    for (int i = 1; i <= 1000; i++) {
        const double x = i / 1000.0, beta = density * generating(law, x, true);
        best = fmax(best, density * generating(law, x, false) - x * beta +
                              beta * tail(beta, slots) - slots * tail(beta, slots + 1));
    }
    return best;
}

TEST(thresholds_match_the_reference) {
    for (size_t i = 0; i < CKL_COUNT(reference); i++) {
        const ckl_thresholds found = thresholds_of(reference[i].choices, reference[i].slots);
        assert_near(found.core_appears, reference[i].core_appears, 1e-11);
        assert_near(found.placeable, reference[i].placeable, 1e-11);
    }
}

TEST(two_choice_keys_cap_the_threshold) {
    assert_near(thresholds_of("2.2", 1).placeable, 0.625, 1e-14);
    assert_near(thresholds_of("2.250000001", 1).placeable, 0.5 / 0.749999999, 1e-11);
    /* Here the 2-core is still sparse, but its two-choice keys alone are too many. */
    assert_near(thresholds_of("2:0.6,32:0.4", 1).placeable, 0.5 / 0.6, 1e-14);
    assert_true(thresholds_of("2:0.6,32:0.4", 1).core_appears < 0.5);
}

TEST(one_choice_keys_collide_at_any_load) {
    for (uint32_t slots = 1; slots <= CKL_MAX_SLOTS; slots += 127) {
        assert_true(thresholds_of("1", slots).placeable == 0);
        assert_true(thresholds_of("1:0.001,4:0.999", slots).placeable == 0);
        assert_true(thresholds_of("1:0.001,4:0.999", slots).core_appears == 0);
    }
}

TEST(cores_match_the_recurrence) {
    for (size_t i = 0; i < CKL_COUNT(awkward_laws); i++) {
        const ckl_choices law = law_of(awkward_laws[i]);
        for (uint32_t k = 1; k <= 81; k += k < 3 ? 1 : 2 * k)
            for (int step = 0; step < 7; step++) {
                const double density = k * (0.013 + 0.11 * step);
                const ckl_core_limit expected = core_by_rounds(&law, k, density);
                ckl_core_limit core;
                assert_ok(ckl_predict_core(&law, k, density, &core, &error));
                assert_near(core.vertices, expected.vertices, 1e-9);
                assert_near(core.edges, expected.edges, 1e-9 * k);
            }
    }
}

TEST(thresholds_part_the_phases) {
    for (size_t i = 0; i < CKL_COUNT(awkward_laws); i++) {
        const ckl_choices law = law_of(awkward_laws[i]);
        for (uint32_t slots = 1; slots <= 16 && law.least > 1; slots *= 4) {
            const ckl_thresholds at = thresholds_of(awkward_laws[i], slots);
            assert_true(core_by_rounds(&law, slots + 1, at.core_appears * 0.998).edges < 1e-12);
            assert_true(core_by_rounds(&law, slots + 1, at.core_appears * 1.002).edges > 1e-6);
            assert_true(stash_by_search(&law, slots, at.placeable * 0.998) < 1e-12);
            assert_true(stash_by_search(&law, slots, at.placeable * 1.002) > 1e-10);
            double stash;
            assert_ok(ckl_predict_stash(&law, slots, at.placeable * 1.05, &stash, &error));
            assert_near(stash, stash_by_search(&law, slots, at.placeable * 1.05), 1e-4 * slots);
        }
    }
}

/* The wasted share of the slots falls at least like (2/e)^slots. */
TEST(large_buckets_fill_up) {
    double before = 0;
    for (uint32_t slots = 15; slots <= CKL_MAX_SLOTS; slots += 60) {
        const ckl_thresholds at = thresholds_of("2", slots);
        const double waste = pow(2 / M_E, slots - 1) + 1e-14;
        assert_true(at.placeable <= slots && at.placeable > slots * (1 - waste));
        assert_true(at.core_appears > before && at.core_appears > slots / 2.0);
        before = at.core_appears;
    }
}

TEST(unequal_subtables_move_the_thresholds) {
    ckl_thresholds at;
    ckl_model model = test_model("buckets=600+400 keys=1");
    assert_ok(ckl_model_thresholds(&model, &at, &error));
    assert_near(at.placeable, sqrt(0.24), 1e-14);

    model = test_model("model=partite choices=3 slots=2 buckets=1000002+1000000+999998 keys=1");
    assert_ok(ckl_model_thresholds(&model, &at, &error));
    assert_near(at.core_appears, thresholds_of("3", 2).core_appears, 1e-10);
    assert_near(at.placeable, thresholds_of("3", 2).placeable, 1e-10);

    const double size[] = {5000, 3000, 2000};
    model = test_model("model=partite choices=3 buckets=5000+3000+2000 keys=8500");
    for (uint32_t k = 1; k <= 3; k++) {
        double x[] = {1, 1, 1}, vertices = 0;
        for (int round = 0; round < 500; round++) {
            vertices = 0;
            for (int i = 0; i < 3; i++) {
                const double beta = 8500 / size[i] * x[(i + 1) % 3] * x[(i + 2) % 3];
                x[i] = tail(beta, k - 1);
                vertices += size[i] * tail(beta, k);
            }
        }
        ckl_core_limit core;
        assert_ok(ckl_model_core(&model, k, &core, &error));
        assert_near(core.vertices, vertices, 1e-6);
        assert_near(core.edges, 8500 * x[0] * x[1] * x[2], 1e-6);
    }
}

TEST(nonsense_is_refused) {
    const ckl_choices law = law_of("3");
    const ckl_model fuse = test_model("model=fuse choices=3 segment=10 buckets=100 keys=10");
    ckl_thresholds at;
    ckl_core_limit core;
    assert_refused(ckl_predict_thresholds(&law, 0, &at, &error), CKL_INVALID, "--slots");
    assert_refused(ckl_predict_core(&law, 2, NAN, &core, &error), CKL_INVALID, "keys per bucket");
    assert_refused(ckl_model_thresholds(&fuse, &at, &error), CKL_INVALID, "not fuse");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thresholds_match_the_reference),
        cmocka_unit_test(two_choice_keys_cap_the_threshold),
        cmocka_unit_test(one_choice_keys_collide_at_any_load),
        cmocka_unit_test(cores_match_the_recurrence),
        cmocka_unit_test(thresholds_part_the_phases),
        cmocka_unit_test(large_buckets_fill_up),
        cmocka_unit_test(unequal_subtables_move_the_thresholds),
        cmocka_unit_test(nonsense_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
