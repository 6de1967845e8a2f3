#include "support/testing.h"

#include "report/frame.h"
#include "report/html.h"

#include "store/runs.h"
#include "theory/exact/stash_law.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { TRIALS = 1000 };

typedef struct {
    char path[32];
    ckl_store *store;
} database;

static void add_run(ckl_store *store, const char *recipe, uint64_t failures) {
    const ckl_model model = test_model("%s", recipe);
    ckl_experiment experiment;
    ckl_tally tally = {0};
    int64_t run;
    bool taken;
    assert_ok(ckl_experiment_build(&model, "stash", "", 0, &experiment, &error));
    assert_ok(ckl_store_find_run(store, &experiment, &run, &error));
    ckl_tally_add(&tally, "stash", "", 0, 0, TRIALS - failures);
    ckl_tally_add(&tally, "stash", "", 1, 0, failures);
    ckl_tally_event(&tally, "failure", 0, false, TRIALS - failures);
    ckl_tally_event(&tally, "failure", 0, true, failures);
    assert_ok(ckl_store_commit(store, run, (ckl_range){0, TRIALS}, &tally, 0, &taken, &error));
    ckl_tally_release(&tally);
}

static int open_database(void **state) {
    static database made = {"/tmp/cuckoolab-figure-XXXXXX", NULL};
    assert_int_equal(close(mkstemp(made.path)), 0);
    assert_ok(ckl_store_open(made.path, CKL_STORE_WRITE, NULL, &made.store, &error));
    add_run(made.store, "model=directed buckets=10 keys=5", 60);
    add_run(made.store, "model=directed buckets=10 keys=2", 0);
    *state = &made;
    return 0;
}

static int close_database(void **state) {
    const database *made = *state;
    ckl_store_close(made->store);
    return unlink(made->path);
}

static ckl_status make_figure(ckl_store *store, const char *name, ckl_figure *figure) {
    const ckl_plot *plot = ckl_plots;
    while (strcmp(plot->name, name) != 0)
        plot++;
    CKL_TRY(ckl_figure_read(store, plot, NULL, false, figure, NULL));
    return ckl_figure_add_theory(store, 1, figure, NULL);
}

TEST(theory_fills_the_gaps_between_runs_and_the_frame_holds_the_points) {
    ckl_figure figure;
    assert_ok(make_figure(((database *)*state)->store, "failure-by-load", &figure));
    const ckl_plot_series *series = figure.series;
    assert_int_equal(figure.series_count, 1);
    assert_int_equal(series->point_count, 2);
    assert_int_equal(series->sample_count, 4);
    for (int keys = 2; keys <= 5; keys++) {
        const ckl_model model = test_model("model=directed buckets=10 keys=%d", keys);
        ckl_probability tail;
        assert_ok(ckl_stash_tail(&model, 0, &tail, &error));
        assert_near(series->samples[keys - 2].x, keys / 10.0, 1e-15);
        assert_near(series->samples[keys - 2].lines[CKL_LINE_EXACT], tail.value, 1e-15);
    }
    assert_true(ckl_point_is_unseen(&figure, &series->points[0]));
    assert_near(series->points[0].upper, 1 - pow(0.025, 1.0 / TRIALS), 1e-9);
    const ckl_frame frame = ckl_figure_frame(&figure);
    assert_true(frame.y.low < series->points[0].upper && frame.y.high > series->points[1].upper);
    assert_true(frame.x.low < 0.2 && frame.x.high > 0.5);
    ckl_figure_release(&figure);
}

TEST(tables_round_bounds_outwards) {
    json_t *rows = json_pack("[{sf sf sf sn}]", "lower", 0.1234599, "rate", 0.1234599, "x_upper",
                             0.9999901, "empty");
    ckl_text out = {0};
    ckl_html_table(&out, rows, 1);
    assert_contains(ckl_text_string(&out), "<td>0.12345</td><td>0.12346</td><td>1</td></tr>");
    ckl_text_free(&out);
    json_decref(rows);
}

static ckl_status write_script(void *store) {
    ckl_figure figure = {0};
    ckl_text script = {0};
    ckl_status status;
    CKL_CHECK(make_figure(store, "stash-law", &figure));
    ckl_figure_write_script(&figure, (ckl_script_options){0}, &script);
    status = ckl_text_status(&script, NULL);
done:
    ckl_text_free(&script);
    ckl_figure_release(&figure);
    return status;
}

TEST(a_dense_sweep_keeps_every_point_and_a_line_from_end_to_end) {
    enum { BUCKETS = 1000, FIRST = 701, LAST = 1000 };
    ckl_store *store;
    ckl_figure figure;
    assert_ok(ckl_store_open_empty(&store, &error));
    for (int keys = FIRST; keys <= LAST; keys++) {
        char recipe[64];
        snprintf(recipe, sizeof recipe, "choices=3 buckets=%d keys=%d hash=xxh3", BUCKETS, keys);
        add_run(store, recipe, 0);
    }
    assert_ok(make_figure(store, "placement-transition", &figure));
    const ckl_plot_series *series = figure.series;
    assert_int_equal(series->point_count, LAST - FIRST + 1);
    assert_in_range(series->sample_count, 40, 100);
    assert_near(series->samples[0].x, (double)FIRST / BUCKETS, 0);
    assert_near(series->samples[1].x, (double)(FIRST + 1) / BUCKETS, 0);
    assert_near(series->samples[series->sample_count - 1].x, (double)LAST / BUCKETS, 0);
    for (size_t i = 1; i < series->sample_count; i++)
        assert_near(series->samples[i].lines[CKL_LINE_SCALING],
                    series->samples[i - 1].lines[CKL_LINE_SCALING], 0.08);
    ckl_figure_release(&figure);
    ckl_store_close(store);
}

TEST(every_allocation_may_fail) {
    fail_each_allocation(write_script, ((database *)*state)->store);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(theory_fills_the_gaps_between_runs_and_the_frame_holds_the_points),
        cmocka_unit_test(tables_round_bounds_outwards),
        cmocka_unit_test(a_dense_sweep_keeps_every_point_and_a_line_from_end_to_end),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, open_database, close_database);
}
