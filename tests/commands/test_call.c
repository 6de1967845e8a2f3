/* ckl_call and the typed calls on files and theory, as a program sees them. tests/python holds
 * every command's result to the command line's. */
#include "commands/calls.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <igraph.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>

TEST(a_graph_stands_in_for_a_file_that_declares_its_buckets) {
    ckl_graph *graph;
    assert_ok(ckl_graph_generate("model=directed choices=3 buckets=40 keys=39", 0, &graph, &error));
    const request written = {"generate", "model=directed choices=3 buckets=40 keys=39 output=g.txt",
                             NULL};
    assert_ok(ask(written, NULL, NULL, &error));
    const request cases[] = {{"analyze", "buckets=40 verify", NULL},
                             {"insert", "buckets=40 max_moves=5", NULL},
                             {"solve", "buckets=40 seed=3 summary", NULL}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        json_t *results[2];
        assert_ok(ask(cases[i], graph, &results[0], &error));
        assert_ok(
            ask((request){cases[i].command, cases[i].options, "g.txt"}, NULL, &results[1], &error));
        for (size_t which = 0; which < 2; which++) { /* these name a file's lines */
            json_object_del(results[which], "input");
            json_object_del(results[which], "findings");
            json_object_del(results[which], "left_out");
        }
        require(json_object_size(results[0]) > 5 && json_equal(results[0], results[1]),
                "%s differs", cases[i].command);
        json_decref(results[0]);
        json_decref(results[1]);
    }
    assert_refused(ask((request){"analyze", "buckets=41", NULL}, graph, NULL, &error), CKL_BAD_DATA,
                   "declares 40");
    assert_refused(ask((request){"analyze", "columns=1", NULL}, graph, NULL, &error), CKL_INVALID,
                   "`columns` does not apply to a given graph");
    assert_refused(ask((request){"analyze", "", "g.txt"}, graph, NULL, &error), CKL_INVALID,
                   "only one of");
    assert_refused(ask((request){"theory", "", NULL}, graph, NULL, &error), CKL_INVALID,
                   "takes no graph");
    ckl_graph_free(graph);
}

TEST(a_call_can_be_changed_and_run_again) {
    ckl_call *call;
    const char *json;
    assert_ok(
        ckl_call_new("run", "buckets=10 trials=3 measure=capacity db=again.db", &call, &error));
    assert_ok(ckl_call_run(call, NULL, &json, &error));
    assert_contains(json, "\"keys\": 0");
    assert_ok(ckl_call_set(call, "load", "0.4", &error)); /* the first run assumed no keys */
    assert_ok(ckl_call_set(call, "buckets", "20", &error));
    assert_ok(ckl_call_run(call, NULL, &json, &error));
    assert_contains(json, "\"keys\": 8");
    assert_ok(ckl_call_set(call, "max_failures", "1", &error));
    assert_int_equal(ckl_call_run(call, NULL, &json, NULL), CKL_INVALID);
    assert_null(json);
    ckl_call_free(call);
    assert_refused(ckl_call_new("analyse", NULL, &call, &error), CKL_INVALID, "is no command");
    assert_refused(ckl_call_new("run", "keys=1 keys=2", &call, &error), CKL_INVALID, "twice");
    assert_refused(ckl_call_new("run", "format=csv", &call, &error), CKL_INVALID,
                   "only on the command line");
    assert_null(call);
}

static bool cancel_once_under_way(const ckl_news *news, void *trials) {
    if (news->kind == CKL_NEWS_RUN_ENDS)
        *(uint64_t *)trials += news->trials;
    return news->kind == CKL_NEWS_PROGRESS && news->trials > 0;
}

static bool cancel_at_once(const ckl_news *news, void *context) {
    (void)context;
    return news->kind == CKL_NEWS_BUSY;
}

TEST(cancelling_keeps_the_trials_and_starts_nothing_more) {
    ckl_call *call;
    const char *json;
    uint64_t trials = 0;
    json_t *rows;
    assert_ok(ckl_call_new("run", "buckets=100 keys=40,41 trials=1e14 db=stop.db", &call, &error));
    ckl_call_set_hook(call, cancel_once_under_way, &trials);
    assert_refused(ckl_call_run(call, NULL, &json, &error), CKL_CANCELLED, "kept");
    assert_contains(json, "\"stopped\": \"interrupted\"");
    ckl_call_free(call);
    assert_ok(
        ask((request){"query", "db=stop.db", "SELECT trials FROM runs"}, NULL, &rows, &error));
    assert_true(trials > 0 && json_array_size(rows) == 1);
    assert_true(ckl_row_number(json_array_get(rows, 0), "trials") == (double)trials);
    json_decref(rows);

    assert_ok(ckl_call_new("plan", "keys=100 failure=1e-3", &call, &error));
    ckl_call_set_hook(call, cancel_at_once, NULL);
    assert_refused(ckl_call_run(call, NULL, &json, &error), CKL_CANCELLED, "interrupted");
    assert_null(json);
    ckl_call_free(call);
}

static ckl_status read_a_file(void *options) {
    ckl_file *file;
    const ckl_status status = ckl_file_read("names.csv", options, &file, NULL);
    assert_true(status == CKL_OK || !file);
    ckl_file_free(file);
    return status;
}

TEST(a_file_keeps_its_labels_and_parities) {
    ckl_file *file;
    char label[5];
    write_file("names.csv", "id,h1,h2\n0,oslo,bergen\n1,bergen,oslo\n");
    assert_ok(ckl_file_read("names.csv", "columns=h1,h2 skip_lines=1", &file, &error));
    assert_int_equal(ckl_graph_buckets(ckl_file_graph(file)), 2);
    assert_int_equal(ckl_file_label(file, 1, label, sizeof label), strlen("bergen"));
    assert_string_equal(label, "berg");
    assert_int_equal(ckl_file_label(file, 2, label, sizeof label), 0);
    assert_null(ckl_file_parities(file));
    assert_string_equal(ckl_file_caution(file), "");
    ckl_file_free(file);

    write_file("system.cnf", "p cnf 3 2\nx 1 2 0\nx -2 3 0\n");
    assert_ok(ckl_file_read("system.cnf", NULL, &file, &error));
    assert_memory_equal(ckl_file_parities(file), ((uint8_t[]){1, 0}), 2);
    ckl_file_label(file, 2, label, sizeof label);
    assert_string_equal(label, "3");
    ckl_file_free(file);

    assert_ok(ckl_file_read("system.cnf", "transpose=yes", &file, &error));
    assert_int_equal(ckl_graph_buckets(ckl_file_graph(file)), 2);
    ckl_file_free(file);
    assert_refused(ckl_file_read("system.cnf", "transpose=1", &file, &error), CKL_INVALID,
                   "yes or no");

    write_file("keys.txt", "70\n80\n");
    assert_ok(ckl_file_read("keys.txt", NULL, &file, &error));
    assert_contains(ckl_file_caution(file), "Every key has one bucket");
    ckl_file_free(file);
    assert_refused(ckl_file_read("names.csv", "colums=2", &file, &error), CKL_INVALID,
                   "'colums=2'");
    assert_refused(ckl_file_read("absent.csv", NULL, &file, &error), CKL_IO, "absent.csv");
    fail_each_allocation(read_a_file, (char[]){"columns=2,3 model=partite buckets=3+3"});
}

static ckl_status ask_theory(void *unused) {
    (void)unused;
    CKL_TRY(ckl_failure_probability("buckets=300 keys=140 stash=1", NULL, NULL, NULL, NULL));
    CKL_TRY(ckl_failure_probability("choices=3 buckets=30 keys=9", NULL, NULL, NULL, NULL));
    return ckl_threshold(NULL, NULL, NULL, NULL);
}

TEST(theory_gives_known_values) {
    double lower, upper;
    const char *method;
    /* Three keys in 2 + 2 buckets fail only if all take the same pair. */
    assert_ok(ckl_failure_probability("buckets=2+2 keys=3", &lower, &upper, &method, &error));
    assert_string_equal(method, "exact");
    assert_true(lower == 1.0 / 16 && upper == lower);
    assert_ok(ckl_failure_probability("model=directed buckets=1e14 load=0.001 stash=30", &lower,
                                      &upper, NULL, &error));
    assert_true(lower == 0 && upper == DBL_MIN);

    /* Four keys of 3 distinct choices in 5 buckets fail likewise, with a chance of 1 in 10^3. */
    assert_ok(
        ckl_failure_probability("choices=3 buckets=5 keys=4", &lower, &upper, &method, &error));
    assert_string_equal(method, "proved");
    assert_true(lower > 1e-4 && lower <= 1e-3 && upper >= 1e-3 && upper < 1e-2);
    assert_refused(
        ckl_failure_probability("model=window window=2 buckets=9 keys=3", NULL, NULL, NULL, &error),
        CKL_INVALID, "model=window: there is theory for");
    assert_refused(
        ckl_failure_probability("buckets=9 keys=3 hash=identity", NULL, NULL, NULL, &error),
        CKL_INVALID, "truly random");

    /* Dietzfelbinger et al. 2010, and Molloy 2005 for the core. */
    assert_ok(ckl_threshold("choices=3", &lower, &upper, &error));
    assert_near(lower, 0.818469, 1e-6);
    assert_near(upper, 0.9179352767, 1e-10);
    assert_ok(ckl_threshold("slots=4", NULL, &upper, &error));
    assert_near(upper, 3.9214790971, 1e-10);
    assert_refused(ckl_threshold("load=1", NULL, NULL, &error), CKL_INVALID, "'load=1'");
    fail_each_allocation(ask_theory, NULL);
}

/* Between them these use igraph, M4RI, FLINT, GSL and SQLite. */
static const request shared_work[] = {
    {"analyze", "verify", NULL},
    {"solve", "seed=1", NULL},
    {"insert", "", NULL},
    {"analyze", "", "ring.gml"},
    {"theory", "buckets=300 load=0.45 sizes=3", NULL},
    {"theory", "choices=3 buckets=40 keys=30 trials=64 threads=2", NULL},
    {"plan", "keys=40 failure=1e-3 choices=3 method=proved", NULL},
    {"threshold", "choices=3.5 load=0.95", NULL},
    {"query", "db=shared.db", "failure-rates"},
    {"plot", "db=shared.db output=- to=gp", "failure-by-load"},
};

typedef struct {
    const ckl_graph *graph;
    pthread_t thread;
    size_t number;
    char *results[CKL_COUNT(shared_work)];
    double failure;
    ckl_status status;
} worker;

/* Jansson's parser is no part of the promise, so results are compared as text. */
static ckl_status do_shared_work(worker *own) {
    char options[80];
    snprintf(options, sizeof options,
             "choices=3 buckets=90 keys=80 trials=20 measure=xorsat db=%zu.db", own->number);
    CKL_TRY(ask((request){"run", options, NULL}, NULL, NULL, NULL));
    CKL_TRY(ckl_failure_probability("buckets=500 load=0.4", NULL, &own->failure, NULL, NULL));
    CKL_TRY(ckl_graph_peel(own->graph, 1, NULL, NULL, NULL, NULL));
    CKL_TRY(ckl_graph_solve(own->graph, NULL, NULL, NULL, NULL, NULL, NULL));
    for (size_t i = 0; i < CKL_COUNT(shared_work); i++) {
        ckl_call *call;
        const char *json = "";
        CKL_TRY(ckl_call_new(shared_work[i].command, shared_work[i].options, &call, NULL));
        if (shared_work[i].operand)
            CKL_TRY(ckl_call_add_operand(call, shared_work[i].operand, NULL));
        CKL_TRY(ckl_call_run(call, i < 3 ? own->graph : NULL, &json, NULL));
        own->results[i] = strdup(json);
        ckl_call_free(call);
    }
    return CKL_OK;
}

static void *work(void *own) {
    ((worker *)own)->status = do_shared_work(own);
    return NULL;
}

static void refuse_gsl(const char *reason, const char *file, int line, int code) {
    fail_msg("%s:%d: %s (%d)", file, line, reason, code);
}

TEST(threads_share_a_graph_and_no_handler_changes) {
    ckl_graph *graph;
    worker workers[4] = {0};
    struct sigaction before, after;
    assert_ok(ckl_graph_generate("choices=3 buckets=900 load=0.93", 0, &graph, &error));
    write_file("ring.gml", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]");
    assert_ok(ask((request){"run", "buckets=50 keys=20 trials=50 db=shared.db", NULL}, NULL, NULL,
                  &error));
    gsl_error_handler_t *usual = gsl_set_error_handler(refuse_gsl);
    igraph_set_error_handler(igraph_error_handler_printignore);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = SIG_IGN}, &before);
    for (size_t i = 0; i < CKL_COUNT(workers); i++) {
        workers[i] = (worker){.graph = graph, .number = i};
        if (i == 0)
            work(&workers[i]);
        else
            assert_int_equal(pthread_create(&workers[i].thread, NULL, work, &workers[i]), 0);
    }
    for (size_t i = 1; i < CKL_COUNT(workers); i++)
        pthread_join(workers[i].thread, NULL);
    for (size_t i = CKL_COUNT(workers); i-- > 0;) {
        assert_int_equal(workers[i].status, CKL_OK);
        assert_true(workers[i].failure == workers[0].failure);
        for (size_t j = 0; j < CKL_COUNT(shared_work); j++) {
            assert_string_equal(workers[i].results[j], workers[0].results[j]);
            free(workers[i].results[j]);
        }
    }
    sigaction(SIGINT, &before, &after);
    assert_true(after.sa_handler == SIG_IGN);
    assert_true(gsl_set_error_handler(usual) == refuse_gsl);
    assert_true(igraph_set_error_handler(igraph_error_handler_abort) ==
                igraph_error_handler_printignore);
    ckl_graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_graph_stands_in_for_a_file_that_declares_its_buckets),
        cmocka_unit_test(a_call_can_be_changed_and_run_again),
        cmocka_unit_test(cancelling_keeps_the_trials_and_starts_nothing_more),
        cmocka_unit_test(a_file_keeps_its_labels_and_parities),
        cmocka_unit_test(theory_gives_known_values),
        cmocka_unit_test(threads_share_a_graph_and_no_handler_changes),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
