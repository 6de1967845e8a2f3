#include "support/testing.h"
#include "theory/failure.h"
#include "theory/predict.h"

#include <math.h>
#include <string.h>

enum { MOST_ROWS = 512 };

typedef struct {
    struct {
        char quantity[40];
        int64_t x;
        double value;
        const char *method;
    } row[MOST_ROWS];
    size_t count, room;
} table;

static size_t find(const table *rows, const char *quantity, int64_t x) {
    size_t i = 0;
    while (i < rows->count && (strcmp(rows->row[i].quantity, quantity) != 0 || rows->row[i].x != x))
        i++;
    return i;
}

static bool has(const table *rows, const char *quantity, int64_t x) {
    return find(rows, quantity, x) < rows->count;
}

static double value_of(const table *rows, const char *quantity, int64_t x, const char *method) {
    require(has(rows, quantity, x), "no %s", quantity);
    assert_string_equal(rows->row[find(rows, quantity, x)].method, method);
    return rows->row[find(rows, quantity, x)].value;
}

static ckl_status keep(void *context, const char *quantity, int64_t x, double value,
                       const char *method, ckl_error *error) {
    table *rows = context;
    if (rows->count == rows->room)
        return ckl_fail(error, CKL_IO, "the table is full");
    require(!has(rows, quantity, x) && value >= 0 && isfinite(value), "a bad row of %s", quantity);
    strncpy(rows->row[rows->count].quantity, quantity, sizeof rows->row->quantity - 1);
    rows->row[rows->count].x = x;
    rows->row[rows->count].value = value;
    rows->row[rows->count++].method = method;
    return CKL_OK;
}

static table predict(const char *recipe, uint32_t stash, const char *measures) {
    table rows = {.room = MOST_ROWS};
    const ckl_model model = test_model("%s", recipe);
    assert_ok(ckl_predict(&model, CKL_GOAL_PLACE, stash, measures, keep, &rows, &error));
    return rows;
}

TEST(two_choices_get_exact_values) {
    const table rows =
        predict("model=directed buckets=1000 keys=450", 1, "components,stash,insert");
    const double failure = 1 - 9.64251023e-01 - 3.13694064e-02;
    assert_near(value_of(&rows, "stash", 3, "exact"), 5.40186935e-04, 1e-12);
    assert_near(value_of(&rows, "failure_lower", 0, "exact"), failure, 1e-9);
    assert_near(value_of(&rows, "failure_upper", 0, "exact"), failure, 1e-9);
    assert_near(value_of(&rows, "trees_of_size", 1, "exact"), 1000 * pow(0.999, 900), 1e-9);
    assert_true(has(&rows, "trees_of_size_moment4", 32) && has(&rows, "cycles_of_length", 64));
    assert_near(value_of(&rows, "insert_cost_bound", 0, "asymptotic"), 2.5584, 5e-5);
    assert_near(value_of(&rows, "placeable", 0, "asymptotic"), 0.5, 1e-12);
    assert_false(has(&rows, "core_vertices", 2));
}

TEST(the_law_and_its_tail_make_one) {
    static const char *const recipes[] = {"model=distinct buckets=1e6 load=0.3",
                                          "model=directed buckets=1000 load=0.7",
                                          "model=partite buckets=3+3 keys=5", "buckets=10 keys=0"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const table rows = predict(recipes[i], 20, "stash");
        double head = 0;
        for (int s = 0; s == 0 || has(&rows, "stash", s); s++) {
            head += value_of(&rows, "stash", s, "exact");
            assert_near(head + value_of(&rows, "stash_above", s, "exact"), 1, 1e-10);
        }
        assert_true(value_of(&rows, "failure_upper", 0, "exact") <= 1);
    }
}

TEST(other_models_get_what_is_known) {
    table rows = predict("model=directed choices=3 buckets=83230 keys=65536", 0,
                         "components,stash,cores,insert");
    assert_near(log2(value_of(&rows, "failure_upper", 0, "proved")), -50.7, 0.5);
    assert_true(value_of(&rows, "core_vertices", 2, "asymptotic") == 0);
    assert_false(has(&rows, "stash", 0) || has(&rows, "insert_cost_bound", 0));
    assert_near(value_of(&rows, "trees_of_size", 1, "exact"),
                83230 * pow(1 - 1.0 / 83230, 3 * 65536), 1e-6);
    rows = predict("choices=3 buckets=1e5 load=0.9", 0, "stash");
    assert_false(has(&rows, "failure_upper", 0));
    rows = predict("model=tagged tag-bits=8 buckets=1024 load=0.4", 0, "components,stash,cores");
    assert_int_equal(rows.count, 0);
}

TEST(a_failing_sink_ends_the_work) {
    table rows = {.room = 5};
    const ckl_model model = test_model("model=directed buckets=20 keys=8");
    assert_refused(ckl_predict(&model, CKL_GOAL_PLACE, 0, "components,stash", keep, &rows, &error),
                   CKL_IO, "full");
}

static ckl_status predict_small(void *context) {
    table rows = {.room = MOST_ROWS};
    const ckl_status status = ckl_predict(context, CKL_GOAL_PLACE, 0, "stash", keep, &rows, NULL);
    ckl_theory_drop_caches();
    return status;
}

TEST(failed_allocations_are_reported) {
    ckl_model model = test_model("model=directed buckets=20 keys=8");
    ckl_theory_drop_caches();
    fail_each_allocation(predict_small, &model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_choices_get_exact_values),
        cmocka_unit_test(the_law_and_its_tail_make_one),
        cmocka_unit_test(other_models_get_what_is_known),
        cmocka_unit_test(a_failing_sink_ends_the_work),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
