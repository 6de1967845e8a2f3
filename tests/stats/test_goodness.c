#include "stats/goodness.h"
#include "support/testing.h"

#include <math.h>

TEST(two_degrees_of_freedom_have_an_exponential_tail) {
    const ckl_fit_cell cells[] = {{0.5, 56}, {0.25, 20}, {0.25, 24}};
    ckl_fit fit;
    assert_true(ckl_goodness_of_fit(cells, 3, &fit));
    assert_int_equal(fit.degrees_of_freedom, 2);
    assert_near(fit.chi_square, 36.0 / 50 + 25.0 / 25 + 1.0 / 25, 1e-12);
    assert_near(fit.p_value, exp(-fit.chi_square / 2), 1e-12);
    assert_string_equal(ckl_fit_verdict(&fit), "agrees");
}

TEST(thin_cells_are_pooled_at_both_ends) {
    const ckl_fit_cell cells[] = {{0, 0},     {0.02, 5}, {0.04, 1}, {0.84, 80},
                                  {0.07, 10}, {0.02, 1}, {0.01, 3}};
    ckl_fit fit;
    assert_true(ckl_goodness_of_fit(cells, CKL_COUNT(cells), &fit));
    assert_int_equal(fit.degrees_of_freedom, 2);
    assert_near(fit.chi_square, 0 + 16.0 / 84 + 16.0 / 10, 1e-12);
}

TEST(one_pool_is_no_test) {
    const ckl_fit_cell cells[] = {{0.999, 1000}, {0.001, 0}};
    ckl_fit fit;
    assert_false(ckl_goodness_of_fit(cells, 2, &fit));
    assert_false(ckl_goodness_of_fit(cells, 0, &fit));
}

/* GSL aborts on some underflows. */
TEST(a_wrong_law_differs_however_wrong_it_is) {
    for (uint64_t count = 100; count < (uint64_t)1 << 60; count *= 3)
        for (size_t cell_count = 2; cell_count <= 20; cell_count++) {
            ckl_fit_cell cells[20] = {{0, count + 1}};
            for (size_t i = 0; i < cell_count; i++)
                cells[i].probability = 1.0 / (double)cell_count;
            ckl_fit fit;
            assert_true(ckl_goodness_of_fit(cells, cell_count, &fit));
            assert_true(fit.p_value >= 0);
            assert_string_equal(ckl_fit_verdict(&fit), "differs");
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_degrees_of_freedom_have_an_exponential_tail),
        cmocka_unit_test(thin_cells_are_pooled_at_both_ends),
        cmocka_unit_test(one_pool_is_no_test),
        cmocka_unit_test(a_wrong_law_differs_however_wrong_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
