/* Every command, with one allocation failing at a time, Jansson's included. It must give its whole
 * result or CKL_NO_MEMORY, and never a result with something left out. */
#include "commands/calls.h"

#include "base/memory.h"

/* Allocations that fail in turn, spread over a call. CUCKOOLAB_TEST_SCALE=1000 tries every one. */
enum { TRIED = 16 };

static const request calls[] = {
    {"generate", "buckets=6 keys=3", NULL},
    {"generate", "to=xor", "names.txt"},
    {"generate", "output=g.graphml", "names.txt"},
    {"analyze", "buckets=12 keys=14 verify placer=selfless", NULL},
    {"analyze", "buckets=64 key-file=keys.txt key-type=decimal hash=identity", NULL},
    {"analyze", "model=partite", "names.txt"},
    {"analyze", "buckets=4", ""},
    {"analyze", "run=1", NULL},
    {"insert", "trace", "names.txt"},
    {"solve", "seed=2", "names.txt"},
    {"solve", "buckets=9 keys=4", NULL},
    {"draw", "output=g.dot limit=10 buckets=30 keys=20", NULL},
    {"theory", "model=directed buckets=3 keys=1 sizes=1 rational series=1", NULL},
    {"theory", "choices=3 buckets=20 keys=19 threads=1 trials=16", NULL},
    {"theory", "buckets=8,9 keys=3 goal=peel method=estimated threads=1 trials=16", NULL},
    {"theory", "choices=3 buckets=8 keys=3 goal=peel", NULL},
    {"analyze", "choices=3 buckets=6 keys=5 goal=peel", NULL},
    {"analyze", "choices=3 buckets=6 keys=6 goal=solve", NULL},
    {"draw", "output=g.dot goal=solve buckets=6 keys=6", NULL},
    {"plan", "keys=3 choices=3 failure=0.5 goal=peel equal-subtables", NULL},
    {"threshold", "choices=3 core=3 buckets=100", NULL},
    {"threshold", "choices=3", NULL},
    {"threshold", "choices=2,3 load=0.9", NULL},
    {"threshold", "choices=2,3 measure buckets=100:103 trials=20 db=sizes.db threads=1", NULL},
    {"plan", "keys=4 failure=0.5,0.1 method=exact", NULL},
    {"plan", "keys=4 failure=0.5 goal=peel trials=30 db=sizes.db threads=1", NULL},
    {"plan", "find=keys buckets=6 failure=0.1 method=estimated trials=64 threads=1", NULL},
    {"plan", "keys=4 failure=0.5 max-moves=2 trials=30 db=sizes.db threads=1", NULL},
    {"run", "buckets=12 keys=5,6 trials=300 threads=1", NULL},
    {"query", "", NULL},
    {"query", "sql", "runs"},
    {"query", "parameters={\"n\":2}", "SELECT :n"},
    {"query", "", "failure-rates"},
    {"query", "", "SELECT trial FROM runs JOIN failures ON run_id = id LIMIT 1"},
    {"run", "buckets=12 keys=5 trials=300 threads=1 label=x", NULL},
    {"analyze", "placement=out.csv key-file=keys.txt buckets=9", NULL},
    {"draw", "output=g.dot", "names.txt"},
    {"plot", "output=- to=gp size=600x500", "component-sizes"},
    {"plot", "output=- to=gp", "excess-law"},
    {"plot", "", NULL},
    {"plot", "output=- to=gp run=1,2", "failure-by-load"},
    {"plot", "output=- to=gp", "tree-sizes"},
    {"report", "output=- no-figures", NULL},
    {"merge", "db=merged.db", "cuckoolab.db"},
};

/* An operand of "" stands for rows. A query gets a parameter. */
static ckl_status run(request asked, ckl_call **call, const char **json) {
    static const uint64_t rows[] = {0, 1, 1, 2, 0, 1, 2};
    CKL_TRY(ckl_call_new(asked.command, asked.options, call, NULL));
    if (asked.operand && *asked.operand) {
        CKL_TRY(ckl_call_add_operand(*call, asked.operand, NULL));
    } else if (asked.operand) {
        CKL_TRY(ckl_call_add_rows(*call, rows, 2, 2, NULL));
        CKL_TRY(ckl_call_add_rows(*call, rows + 4, 1, 3, NULL));
    }
    if (asked.operand && strcmp(asked.operand, "failure-rates") == 0)
        CKL_TRY(ckl_call_add_operand(*call, "run=1,2", NULL));
    CKL_TRY(ckl_call_help(*call, json, NULL));
    return ckl_call_run(*call, NULL, json, NULL);
}

static void sweep(request asked) {
    ckl_call *whole, *call;
    const char *expected = "", *json = "";
    /* The first call may add to a database. */
    require(run(asked, &whole, &expected) == CKL_OK, "%s %s fails", asked.command, asked.options);
    ckl_call_free(whole);
    const long before = allocations_so_far();
    assert_int_equal(run(asked, &whole, &expected), CKL_OK);
    const long count = allocations_so_far() - before, live = live_allocations();
    const long stride = count / test_cases(TRIED) + 1;
    for (long nth = (stride + 1) / 2; nth <= count; nth += stride) {
        fail_allocation(nth);
        const ckl_status status = run(asked, &call, &json);
        const bool has_failed = allocation_has_failed();
        fail_allocation(0);
        const bool is_whole = status == CKL_OK && strcmp(json, expected) == 0;
        ckl_call_free(call);
        require(has_failed && (status == CKL_NO_MEMORY || is_whole) && live_allocations() == live,
                "%s %s: allocation %ld of %ld gave status %d and left %ld blocks", asked.command,
                asked.options, nth, count, status, live_allocations() - live);
    }
    ckl_call_free(whole);
}

static void *allocate(size_t size) {
    return ckl_alloc(size, 1);
}

TEST(a_result_is_whole_or_there_is_none) {
    json_set_alloc_funcs(allocate, free);
    write_file("names.txt", "a b\nb c\nc a\na b\nc b\nd e\n");
    write_file("keys.txt", "0\n64\n128\n64\n192\n");
    assert_ok(ask((request){"run", "buckets=12 keys=5,6 trials=300", NULL}, NULL, NULL, &error));
    for (size_t i = 0; i < CKL_COUNT(calls); i++)
        sweep(calls[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_result_is_whole_or_there_is_none)};
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
