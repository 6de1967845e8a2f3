/* Estimates against answers that are found in other ways. Intervals are taken at a confidence of
 * 99.99%, so that a correct estimator passes all these cases together on nearly any seed. */
#include "support/testing.h"

#include "graph/layout.h"
#include "rare/estimate.h"
#include "structure/cores/cores.h"
#include "structure/placement/placement.h"
#include "theory/exact/stash_law.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define SURE 0.9999

typedef struct {
    const char *recipe;
    uint64_t stash;
    ckl_goal goal;
} table;

static ckl_estimate_request request_for(table asked, uint64_t trials) {
    return (ckl_estimate_request){
        test_model("%s", asked.recipe), asked.stash, asked.goal, trials, SURE, .threads = 1};
}

static ckl_estimate estimate_of(table asked, uint64_t trials) {
    const ckl_estimate_request request = request_for(asked, trials);
    ckl_estimate estimate;
    assert_ok(ckl_estimate_failure(&request, &estimate, &error));
    return estimate;
}

/* The interval must meet that of the truth, and be narrow enough for that to mean something. */
static ckl_estimate assert_meets(table asked, uint64_t trials, double log2_lower,
                                 double log2_upper) {
    const ckl_estimate found = estimate_of(asked, trials);
    require(found.log2_lower <= log2_upper && found.log2_upper >= log2_lower &&
                found.log2_upper - found.log2_lower < 1.5,
            "%s: 2^%.3f to 2^%.3f, against 2^%.3f to 2^%.3f", asked.recipe, found.log2_lower,
            found.log2_upper, log2_lower, log2_upper);
    return found;
}

enum { MOST_LISTS = 64, MOST_SETS = 64, TINY_CHOICES = 3 };

/* A tiny table, by its lists of buckets. */
typedef struct {
    ckl_model model;
    table asked;
    int lists, buckets[MOST_LISTS][TINY_CHOICES];
    unsigned set_of[MOST_LISTS];
    int keys_with[MOST_LISTS];
} tiny_table;

static bool is_allowed(const ckl_model *model, const int *buckets) {
    for (int i = 0, start = 0; i < (int)model->choices.most; start += (int)model->subtable[i++]) {
        if (model->subtable[i] &&
            (buckets[i] < start || buckets[i] >= start + (int)model->subtable[i]))
            return false;
        for (int j = 0; j < i; j++)
            if (model->layout == &ckl_layout_distinct && buckets[i] <= buckets[j])
                return false;
    }
    return true;
}

/* By Hall's theorem, or as a set whose keys choose each of its buckets too often. */
static bool tiny_graph_fails(const tiny_table *tiny) {
    const int slots = (int)tiny->model.slots;
    for (unsigned set = 1; set < 1u << tiny->model.buckets; set++) {
        int inside = 0, degree[MOST_SETS] = {0};
        for (int list = 0; list < tiny->lists; list++) {
            const int keys = tiny->set_of[list] & ~set ? 0 : tiny->keys_with[list];
            inside += keys;
            for (unsigned i = 0; keys && i < tiny->model.choices.most; i++)
                degree[tiny->buckets[list][i]] += keys;
        }
        bool is_core = true;
        for (unsigned bucket = 0; bucket < tiny->model.buckets; bucket++)
            is_core &= !(set >> bucket & 1) || degree[bucket] > slots;
        if (tiny->asked.goal == CKL_GOAL_PEEL
                ? is_core
                : inside - slots * __builtin_popcount(set) > (int)tiny->asked.stash)
            return true;
    }
    return false;
}

/* Shares the keys that are left among the lists from this one on, in every way. */
static double chance_from(tiny_table *tiny, int list, int left) {
    if (left == 0)
        return tiny_graph_fails(tiny);
    double sum = 0, ways = 1;
    for (int keys = 0; list < tiny->lists && keys <= left; keys++) {
        tiny->keys_with[list] = keys;
        sum += ways * chance_from(tiny, list + 1, left - keys);
        tiny->keys_with[list] = 0;
        ways *= (double)(left - keys) / (keys + 1) / tiny->lists;
    }
    return sum;
}

static double log2_by_enumeration(table asked) {
    tiny_table tiny = {test_model("%s", asked.recipe), .asked = asked};
    const int buckets = (int)tiny.model.buckets, choices = (int)tiny.model.choices.most;
    for (int code = 0; code < (int)pow(buckets, choices); code++) {
        int *list = tiny.buckets[tiny.lists];
        unsigned set = 0;
        for (int i = 0, digits = code; i < choices; i++, digits /= buckets)
            set |= 1u << (list[i] = digits % buckets);
        if (is_allowed(&tiny.model, list))
            tiny.set_of[tiny.lists++] = set;
    }
    return log2(chance_from(&tiny, 0, (int)tiny.model.keys));
}

TEST(tiny_tables_fail_as_often_as_their_graphs_do) {
    static const table tables[] = {
        {"model=partite choices=3 buckets=6 keys=6", 0, CKL_GOAL_PLACE},
        {"model=partite choices=3 buckets=5 keys=9 slots=2", 0, CKL_GOAL_PLACE},
        {"model=partite choices=2 buckets=5 keys=8 slots=2", 1, CKL_GOAL_PLACE},
        {"model=directed choices=3 buckets=3 keys=3", 0, CKL_GOAL_PLACE},
        {"model=directed choices=2 buckets=3 keys=8 slots=3", 1, CKL_GOAL_PLACE},
        {"model=distinct choices=3 buckets=5 keys=5", 0, CKL_GOAL_PLACE},
        {"model=distinct choices=2 buckets=5 keys=7 slots=2", 0, CKL_GOAL_PLACE},
        {"model=distinct choices=1 buckets=5 keys=9 slots=2", 2, CKL_GOAL_PLACE},
        {"model=partite choices=3 buckets=6 keys=3", 0, CKL_GOAL_PEEL},
        {"model=directed choices=2 buckets=4 keys=4 slots=2", 0, CKL_GOAL_PEEL},
        {"model=distinct choices=3 buckets=6 keys=3", 0, CKL_GOAL_PEEL}};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        const double truth = log2_by_enumeration(tables[i]);
        assert_meets(tables[i], test_cases(4000), truth, truth);
    }
}

static double log2_by_law(table asked) {
    const ckl_model model = test_model("%s", asked.recipe);
    ckl_probability tail;
    assert_ok(ckl_stash_tail(&model, asked.stash, &tail, &error));
    return tail.log2;
}

TEST(two_choices_keep_to_their_exact_law) {
    static const table small[] = {{"model=partite buckets=614 keys=256", 11, CKL_GOAL_PLACE},
                                  {"model=directed buckets=2^48 keys=300", 2, CKL_GOAL_PLACE}};
    for (size_t i = 0; i < CKL_COUNT(small); i++)
        assert_true(
            assert_meets(small[i], 600, log2_by_law(small[i]), log2_by_law(small[i])).giant_share <
            0.25);
    const table giant = {"model=distinct buckets=500 keys=300", 32, CKL_GOAL_PLACE};
    assert_true(assert_meets(giant, 600, log2_by_law(giant), log2_by_law(giant)).giant_share >
                0.99);
}

TEST(bounds_that_meet_are_met) {
    static const table tables[] = {
        {"model=distinct choices=2 slots=4 buckets=600 keys=2000", 0, CKL_GOAL_PLACE},
        {"model=partite choices=4 buckets=3000 keys=2000", 3, CKL_GOAL_PLACE},
        {"model=partite choices=16 buckets=1e6 keys=100", 0, CKL_GOAL_PLACE},
        {"model=directed choices=3 slots=8 buckets=2^40 keys=50", 0, CKL_GOAL_PLACE},
        {"choices=1 slots=2282 buckets=1638 keys=3145728", 20, CKL_GOAL_PLACE}};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        const ckl_model model = test_model("%s", tables[i].recipe);
        ckl_bounds bounds;
        assert_ok(ckl_failure_bounds(&model, tables[i].stash, CKL_BOUNDS_QUICK, &bounds, &error));
        assert_true(bounds.log2_upper < fmin(bounds.log2_lower + 0.5, -40));
        assert_meets(tables[i], 100, bounds.log2_lower, bounds.log2_upper);
    }
}

/* One subtable has a bucket more than the others. Nearly all failures have a bucket there that so
 * few keys choose that the rest do not fit, and a witness that is spread evenly. */
TEST(a_few_large_buckets_fail_through_one_that_is_seldom_chosen) {
    static const table tables[] = {
        {"model=partite choices=3 buckets=7 slots=20 keys=125", 0, CKL_GOAL_PLACE},
        {"model=partite choices=3 buckets=7 slots=8 keys=53", 4, CKL_GOAL_PLACE},
        {"model=partite choices=3 buckets=10 slots=20 keys=182", 0, CKL_GOAL_PLACE},
        {"model=partite choices=8 buckets=25 slots=16 keys=390", 0, CKL_GOAL_PLACE}};
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        const ckl_model model = test_model("%s", tables[i].recipe);
        const uint64_t few = model.keys - (model.buckets - 1) * model.slots - tables[i].stash - 1;
        const double larger = (double)model.subtable[0];
        const double truth =
            log2(larger * gsl_cdf_binomial_P((unsigned)few, 1 / larger, (unsigned)model.keys));
        assert_meets(tables[i], 200, truth - 0.01, truth + 0.01);
    }
}

/* The failures of plain runs, and those of them whose witness is giant. */
static void run_plainly(table asked, uint64_t trials, uint64_t *failures, uint64_t *giants) {
    const ckl_model model = test_model("%s", asked.recipe);
    ckl_generator *generator;
    ckl_placer *placer;
    ckl_peeler *peeler;
    ckl_graph graph = {0};
    assert_ok(ckl_generator_new(&model, &generator, &error));
    assert_ok(ckl_placer_new(&placer, &error));
    assert_ok(ckl_peeler_new(&peeler, &error));
    *failures = *giants = 0;
    for (uint64_t trial = 0; trial < trials; trial++) {
        ckl_placement best = {0};
        ckl_core core = {0};
        assert_ok(ckl_generator_graph(generator, trial, model.keys, &graph, &error));
        if (asked.goal == CKL_GOAL_PEEL)
            assert_ok(ckl_core_find(peeler, &graph, model.slots + 1, &core, &error));
        else
            assert_ok(ckl_placement_find(placer, &graph, model.slots, &best, &error));
        const bool fails = core.edges || best.stash > asked.stash;
        *failures += fails;
        *giants +=
            fails && 10 * (uint64_t)(core.vertices + best.witness.bucket_count) >= model.buckets;
    }
    ckl_graph_release(&graph);
    ckl_peeler_free(peeler);
    ckl_placer_free(placer);
    ckl_generator_free(generator);
}

TEST(plain_runs_agree_on_the_rate_and_on_the_witnesses) {
    static const struct {
        table asked;
        double least_giant, most_giant;
    } cases[] = {
        {{"model=directed choices=2 buckets=200 keys=76", 0, CKL_GOAL_PLACE}, 0, 0.1},
        {{"model=partite choices=2 buckets=100 keys=50", 1, CKL_GOAL_PLACE}, 0.5, 0.95},
        {{"model=distinct choices=2 buckets=80 keys=36", 0, CKL_GOAL_PLACE}, 0.2, 0.8},
        {{"model=partite choices=3 buckets=70 keys=62", 1, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=partite choices=2 slots=4 buckets=21 keys=80", 0, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=partite choices=6 buckets=60 keys=60", 0, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=directed choices=2 slots=3 buckets=30 keys=85", 2, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=distinct choices=4 buckets=62 keys=60", 0, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=distinct choices=3 slots=2 buckets=40 keys=80", 1, CKL_GOAL_PLACE}, 0.9, 1},
        {{"model=partite choices=3 buckets=120 keys=50", 0, CKL_GOAL_PEEL}, 0, 0.1},
        {{"model=distinct choices=3 buckets=90 keys=56", 0, CKL_GOAL_PEEL}, 0.2, 0.9},
        {{"model=directed choices=3 slots=2 buckets=50 keys=62", 0, CKL_GOAL_PEEL}, 0.2, 1}};
    const uint64_t trials = test_cases(12000);
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        uint64_t failures, giants;
        run_plainly(cases[i].asked, trials, &failures, &giants);
        const ckl_interval rate = ckl_rate_interval(failures, trials, SURE);
        const ckl_interval share = ckl_rate_interval(giants, failures, SURE);
        const ckl_estimate found =
            assert_meets(cases[i].asked, test_cases(2000), log2(rate.lower), log2(rate.upper));
        require(failures >= 100 && share.lower <= found.giant_interval.upper &&
                    share.upper >= found.giant_interval.lower &&
                    found.giant_share >= cases[i].least_giant &&
                    found.giant_share <= cases[i].most_giant,
                "%s: %d of %d failures are giant, and %.3f of the estimate", cases[i].asked.recipe,
                (int)giants, (int)failures, found.giant_share);
    }
}

/* From another implementation of the method, with its standard errors. In the first, a search that
 * probed its boxes missed the giant peak and gave 2^-35.6. */
TEST(deep_values_are_those_of_another_implementation) {
    static const struct {
        table asked;
        double log2_chance, error;
    } cases[] = {
        {{"model=directed choices=3 keys=4096 buckets=4620", 0, CKL_GOAL_PLACE}, -31.708, 0.011},
        {{"model=partite choices=3 keys=1024 buckets=1216", 0, CKL_GOAL_PLACE}, -40.138, 0.008},
        {{"model=partite choices=3 keys=256 buckets=335", 0, CKL_GOAL_PLACE}, -33.450, 0.005},
        {{"model=partite choices=4 keys=4096 buckets=4322", 0, CKL_GOAL_PLACE}, -80.298, 0.011},
        {{"choices=3 slots=2 keys=200 buckets=155", 0, CKL_GOAL_PEEL}, -15.940, 0.010}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++)
        assert_meets(cases[i].asked, 400, cases[i].log2_chance - 4 * cases[i].error,
                     cases[i].log2_chance + 4 * cases[i].error);
}

/* In one nearly every trial passes, in one about half do, and in one their values differ. */
TEST(intervals_cover_the_truth) {
    static const table tables[] = {{"model=directed buckets=1e5 keys=20", 0, CKL_GOAL_PLACE},
                                   {"model=partite buckets=24 keys=16", 3, CKL_GOAL_PLACE},
                                   {"model=distinct buckets=19 keys=8", 0, CKL_GOAL_PLACE}};
    const unsigned seeds = test_cases(60);
    unsigned missed = 0;
    double squares = 0;
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        ckl_estimate_request request = request_for(tables[i], 32);
        const double truth = log2_by_law(tables[i]);
        request.confidence = CKL_CONFIDENCE;
        for (request.model.seed = 1; request.model.seed <= seeds; request.model.seed++) {
            ckl_estimate found;
            assert_ok(ckl_estimate_failure(&request, &found, &error));
            missed += truth < found.log2_lower || truth > found.log2_upper;
            squares +=
                pow((found.log2_estimate - truth) / (found.log2_upper - found.log2_lower), 2);
        }
    }
    const unsigned count = seeds * CKL_COUNT(tables);
    assert_true(missed == 0 || gsl_cdf_binomial_Q(missed - 1, 1 - CKL_CONFIDENCE, count) > 1e-3);
    /* A normal interval is 3.9 standard errors wide. These must not cover by being far wider. */
    assert_true(sqrt(squares / count) > 1.0 / 8);
}

TEST(threads_change_nothing_and_seeds_and_trials_do) {
    const table asked = {"model=partite choices=3 slots=2 keys=100 buckets=54", 0, CKL_GOAL_PLACE};
    ckl_estimate_request request = request_for(asked, 100);
    ckl_estimate one = estimate_of(asked, 100), other;
    request.threads = 3;
    assert_ok(ckl_estimate_failure(&request, &other, &error));
    assert_true(one.log2_estimate == other.log2_estimate && one.log2_upper == other.log2_upper);
    request.model.seed++;
    assert_ok(ckl_estimate_failure(&request, &other, &error));
    assert_true(one.log2_estimate != other.log2_estimate);
    other = estimate_of(asked, 1600);
    assert_true(other.log2_upper - other.log2_lower < (one.log2_upper - one.log2_lower) / 3);
}

static bool cancel_estimates(const ckl_news *news, void *heard) {
    *(unsigned *)heard |= 1u << news->kind;
    return true;
}

TEST(what_cannot_be_estimated_gets_no_number) {
    static const char *const refusals[][2] = {
        {"model=window window=2 buckets=9", "partite, directed"},
        {"hash=xxh3 buckets=9", "truly random"},
        {"choices=2.5 buckets=9", "whole number"},
        {"buckets=3+6", "subtables"}};
    ckl_estimate found;
    for (size_t i = 0; i < CKL_COUNT(refusals); i++) {
        const ckl_estimate_request request = {test_model("keys=4 %s", refusals[i][0]),
                                              .trials = 32};
        assert_refused(ckl_estimate_failure(&request, &found, &error), CKL_INVALID, refusals[i][1]);
    }
    ckl_estimate_request request =
        request_for((table){"choices=6 slots=8 keys=400 buckets=80", 0, CKL_GOAL_PEEL}, 32);
    assert_refused(ckl_estimate_failure(&request, &found, &error), CKL_LIMIT, "trials passed");

    request = request_for((table){"choices=3 keys=20 buckets=40", 0, CKL_GOAL_PLACE}, 32);
    request.bounds = &(ckl_bounds){.log2_lower = -8, .log2_upper = -7};
    assert_refused(ckl_estimate_failure(&request, &found, &error), CKL_INTERNAL, "far outside");

    unsigned heard = 0;
    request.trials = CKL_MOST_PLANTINGS;
    request.hooks = &(ckl_hooks){.hook = cancel_estimates, .context = &heard};
    assert_refused(ckl_estimate_failure(&request, &found, &error), CKL_CANCELLED, "interrupted");
    assert_int_equal(heard, 1u << CKL_NEWS_ESTIMATING | 1u << CKL_NEWS_ESTIMATE_ENDS);
}

TEST(counting_decides_the_impossible_and_the_certain) {
    const ckl_estimate never =
        estimate_of((table){"choices=3 keys=5 buckets=9", 2, CKL_GOAL_PLACE}, 32);
    const ckl_estimate always =
        estimate_of((table){"choices=3 keys=12 buckets=9", 2, CKL_GOAL_PLACE}, 32);
    assert_true(never.is_exact && never.log2_upper == -INFINITY);
    assert_true(always.is_exact && always.log2_lower == 0);
    assert_false(
        estimate_of((table){"choices=3 keys=6 buckets=9", 2, CKL_GOAL_PLACE}, 32).is_exact);
}

static ckl_status make_an_estimate(void *request) {
    ckl_estimate found;
    return ckl_estimate_failure(request, &found, NULL);
}

TEST(any_allocation_may_fail) {
    ckl_estimate_request request = request_for((table){"buckets=12 keys=6", 0, CKL_GOAL_PLACE}, 16);
    fail_each_allocation(make_an_estimate, &request);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_tables_fail_as_often_as_their_graphs_do),
        cmocka_unit_test(two_choices_keep_to_their_exact_law),
        cmocka_unit_test(bounds_that_meet_are_met),
        cmocka_unit_test(a_few_large_buckets_fail_through_one_that_is_seldom_chosen),
        cmocka_unit_test(plain_runs_agree_on_the_rate_and_on_the_witnesses),
        cmocka_unit_test(deep_values_are_those_of_another_implementation),
        cmocka_unit_test(intervals_cover_the_truth),
        cmocka_unit_test(threads_change_nothing_and_seeds_and_trials_do),
        cmocka_unit_test(what_cannot_be_estimated_gets_no_number),
        cmocka_unit_test(counting_decides_the_impossible_and_the_certain),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
