#include "support/testing.h"

#include "structure/placement/capacity.h"
#include "theory/peeling.h"

#include <gsl/gsl_statistics_double.h>

static ckl_window window_of(const ckl_model *model, ckl_transition transition, uint64_t stash) {
    ckl_window window;
    assert_ok(ckl_model_window(model, transition, stash, &window, &error));
    return window;
}

/* The constants alpha and beta of the scaling law, from a separate program that has them in closed
 * form for a whole number of choices. */
TEST(widths_and_shifts_have_the_known_constants) {
    static const double rows[][4] = {{3, 1, 0.497867, 0.964528}, {4, 1, 0.409321, 0.827849},
                                     {5, 1, 0.375892, 0.760593}, {2, 2, 0.873402, 1.860241},
                                     {2, 4, 1.068485, 2.482902}, {3, 2, 0.644085, 1.402812}};
    for (size_t i = 0; i < CKL_COUNT(rows); i++) {
        const ckl_model model =
            test_model("choices=%.0f slots=%.0f buckets=1e6 keys=1", rows[i][0], rows[i][1]);
        const ckl_window window = window_of(&model, CKL_CORE_APPEARS, 0);
        assert_near(window.width / 1e3, rows[i][2], 1e-6);
        assert_near(window.shift / 1e2, -0.996193 * rows[i][3], 1e-6);
    }
    const ckl_model model = test_model("choices=3 buckets=1e6 keys=1");
    assert_near(window_of(&model, CKL_PLACEMENT_FAILS, 0).width / 1e3, 0.321006, 1e-6);
}

/* Medians and quartiles, since a rare trial ends far too early. With 300 trials a median has a
 * standard error of 0.07 widths and the quartiles' distance one of 7%. Both get 3.5 of those. */
TEST(seeded_capacities_have_the_predicted_middle_and_width) {
    static const char *const laws[] = {"choices=3:0.8,8:0.2", "choices=2.5 slots=2", "choices=3"};
    enum { TRIALS = 300, STASH = 20 };
    ckl_peeler *peeler;
    ckl_placer *placer;
    ckl_graph graph = {0};
    assert_ok(ckl_peeler_new(&peeler, &error));
    assert_ok(ckl_placer_new(&placer, &error));
    for (size_t i = 0; i < CKL_COUNT(laws); i++) {
        const ckl_model model = test_model("%s buckets=3000 load=1.01", laws[i]);
        ckl_generator *generator;
        double keys[2][TRIALS];
        assert_ok(ckl_generator_new(&model, &generator, &error));
        for (uint64_t trial = 0; trial < TRIALS; trial++) {
            ckl_capacity capacity;
            assert_ok(ckl_generator_graph(generator, trial, model.keys, &graph, &error));
            assert_ok(
                ckl_capacity_find(peeler, placer, &graph, model.slots, STASH, &capacity, &error));
            keys[CKL_CORE_APPEARS][trial] = capacity.core_appears;
            keys[CKL_PLACEMENT_FAILS][trial] = capacity.placement_fails;
        }
        ckl_generator_free(generator);
        for (ckl_transition which = 0; which <= CKL_PLACEMENT_FAILS; which++) {
            const ckl_window window = window_of(&model, which, STASH);
            const double lower = gsl_stats_select(keys[which], 1, TRIALS, TRIALS / 4);
            const double upper = gsl_stats_select(keys[which], 1, TRIALS, 3 * TRIALS / 4);
            assert_near(ckl_window_score(&window, gsl_stats_median(keys[which], 1, TRIALS)), 0,
                        0.25);
            assert_near((upper - lower) / 1.349 / window.width, 1, 0.25);
        }
    }
    ckl_graph_release(&graph);
    ckl_placer_free(placer);
    ckl_peeler_free(peeler);
}

TEST(the_law_of_peeling_is_near_the_exact_value_and_on_its_floor) {
    static const char *const recipes[] = {"distinct keys=1000", "distinct keys=1030",
                                          "distinct keys=800", "directed keys=800"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("choices=3 buckets=1260 model=%s", recipes[i]);
        ckl_peeling quick, exact;
        ckl_probability law;
        assert_ok(ckl_peeling_failure(&model, (ckl_peeling_effort){0}, &quick, &error));
        assert_ok(ckl_peeling_failure(&model, (ckl_peeling_effort){.seconds = 1}, &exact, &error));
        assert_ok(ckl_peeling_scaling_law(&model, &quick, &law, &error));
        assert_true(exact.is_exact && !quick.is_exact);
        assert_near(law.value, exact.chance.value, fmin(0.025, 0.12 * exact.chance.value));
    }
}

TEST(a_transition_of_another_shape_is_refused) {
    static const struct {
        const char *recipe, *reason;
        ckl_transition transition;
    } rows[] = {{"choices=2 buckets=100", "cycles at any load", CKL_CORE_APPEARS},
                {"choices=2 buckets=100", "giant component", CKL_PLACEMENT_FAILS},
                {"choices=1.5 buckets=100", "one choice", CKL_PLACEMENT_FAILS},
                {"buckets=10+20+30", "equal subtables", CKL_CORE_APPEARS},
                {"choices=32 slots=200 buckets=100", "too sharp", CKL_PLACEMENT_FAILS}};
    for (size_t i = 0; i < CKL_COUNT(rows); i++) {
        const ckl_model model = test_model("%s keys=1", rows[i].recipe);
        ckl_window window;
        assert_refused(ckl_model_window(&model, rows[i].transition, 0, &window, &error),
                       CKL_INVALID, rows[i].reason);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(widths_and_shifts_have_the_known_constants),
        cmocka_unit_test(seeded_capacities_have_the_predicted_middle_and_width),
        cmocka_unit_test(the_law_of_peeling_is_near_the_exact_value_and_on_its_floor),
        cmocka_unit_test(a_transition_of_another_shape_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
