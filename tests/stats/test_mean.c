/* The interval of a mean, by its coverage. Where the law of a whole run can be summed, the coverage
 * is exact. Real runs are held against the exact theory. */
#include "support/testing.h"

#include "runner/worker.h"
#include "theory/exact/components.h"
#include "theory/exact/stash_law.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

#define LEAST_COVERAGE 0.93

static const uint64_t trial_counts[] = {2, 3, 5, 10, 30, 100, 1000, 10000};

static void add_copies(ckl_moments *moments, uint32_t value, uint64_t copies) {
    ckl_moments one = {0};
    ckl_moments_add(&one, value);
    moments->samples += copies;
    moments->sum += copies * one.sum;
    moments->squares_low += copies * one.squares_low;
    moments->squares_high += copies * one.squares_high;
}

static bool covers(ckl_interval interval, double truth) {
    return interval.lower <= truth && truth <= interval.upper;
}

TEST(a_variance_keeps_its_digits_beside_a_large_mean) {
    ckl_moments moments = {0};
    add_copies(&moments, 16775214, 187);
    assert_near(ckl_mean_of(&moments).variance, 0, 0);
    moments = (ckl_moments){0};
    add_copies(&moments, INT32_MAX, 999999);
    add_copies(&moments, INT32_MAX - 1, 1);
    assert_near(ckl_mean_of(&moments).variance, 1e-6, 1e-21);

    ckl_rng rng = test_rng(1);
    for (unsigned round = 0; round < test_cases(200); round++) {
        const uint32_t base = ckl_rng_below(&rng, INT32_MAX), count = 2 + ckl_rng_below(&rng, 50);
        double sum = 0, squares = 0;
        moments = (ckl_moments){0};
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t offset = ckl_rng_below(&rng, 1 + round % 9);
            ckl_moments_add(&moments, base + offset);
            sum += offset;
            squares += offset * offset;
        }
        assert_near(ckl_mean_of(&moments).variance, (squares - sum * sum / count) / (count - 1),
                    1e-12);
    }
}

TEST(no_interval_is_given_for_one_sample_or_an_endless_jump) {
    assert_true(isnan(ckl_mean_interval((ckl_mean){1, 5, NAN}, (ckl_reach){0, 9, 1, 1}).lower));
    const ckl_reach endless = {0, INFINITY, 1, INFINITY};
    assert_true(isnan(ckl_mean_interval((ckl_mean){99, 5, 1}, endless).lower));
}

TEST(many_samples_get_the_usual_width) {
    const ckl_reach reach = {0, 1e9, 1, 1};
    const ckl_interval usual = ckl_mean_interval((ckl_mean){1e6, 500, 100}, reach);
    assert_near(usual.upper - 500, 0.0196, 1e-4);
    assert_near(500 - usual.lower, 0.0196, 1e-4);
    const ckl_interval unseen = ckl_mean_interval((ckl_mean){1e12, 0, 0}, reach);
    assert_near(unseen.lower, 0, 0);
    assert_near(unseen.upper, 3.84e-12, 1e-14);
}

/* A value that is `usual` but for a rare jump, up or down, of the length that the reach declares.
 */
TEST(rare_jumps_are_covered_at_every_chance) {
    static const struct {
        uint32_t usual, rare;
    } laws[] = {{0, 1}, {0, 300}, {1000, 1001}, {1000, 400}};
    for (size_t law = 0; law < CKL_COUNT(laws); law++) {
        const double usual = laws[law].usual, shift = laws[law].rare - usual;
        const ckl_reach reach = {0, 1e6, fabs(shift), fabs(shift)};
        for (size_t i = 0; i < CKL_COUNT(trial_counts); i++)
            for (int step = 0; step < 100; step++) {
                const unsigned trials = (unsigned)trial_counts[i];
                const double chance = 0.5 * pow(0.89, step), mean = chance * trials;
                const double wide = 5 * sqrt(mean) + 5;
                double coverage = 0;
                for (unsigned seen = (unsigned)fmax(mean - wide, 0);
                     seen <= fmin(mean + wide, trials); seen++) {
                    ckl_moments moments = {0};
                    add_copies(&moments, laws[law].usual, trials - seen);
                    add_copies(&moments, laws[law].rare, seen);
                    if (covers(ckl_mean_interval(ckl_mean_of(&moments), reach),
                               usual + chance * shift))
                        coverage += gsl_ran_binomial_pdf(seen, chance, trials);
                }
                require(coverage >= LEAST_COVERAGE, "law %zu, %u trials, chance %g: %g", law,
                        trials, chance, coverage);
            }
    }
}

/* Two samples often tie, and then show no variance at all. */
TEST(two_poisson_counts_are_covered_at_every_mean) {
    for (int step = 0; step < 45; step++) {
        const double mean = 0.01 * pow(1.25, step);
        const unsigned most = (unsigned)(mean + 6 * sqrt(mean) + 6);
        double coverage = 0;
        for (unsigned one = 0; one <= most; one++)
            for (unsigned other = 0; other <= one; other++) {
                ckl_moments moments = {0};
                ckl_moments_add(&moments, one);
                ckl_moments_add(&moments, other);
                if (covers(ckl_mean_interval(ckl_mean_of(&moments), (ckl_reach){0, 1e6, 1, 1}),
                           mean))
                    coverage += (one == other ? 1 : 2) * gsl_ran_poisson_pdf(one, mean) *
                                gsl_ran_poisson_pdf(other, mean);
            }
        require(coverage >= LEAST_COVERAGE, "mean %g: %g", mean, coverage);
    }
}

enum { MOST_TRUTHS = 128 };

typedef struct {
    const char *name;
    int64_t x;
    double mean;
} truth;

typedef struct {
    ckl_experiment experiment;
    truth truths[MOST_TRUTHS];
    size_t count;
} study;

/* No cell may miss so often that a coverage of 93% would do so once in 1e4 times. The cells of one
 * study together must cover 95%. */
static void assert_covered(const study *known, const char *recipe, uint64_t trials_to_spend) {
    ckl_worker *worker;
    ckl_tally tally = {0};
    uint64_t next = 0, all_missed = 0, all = 0;
    assert_ok(ckl_worker_new(&known->experiment, &worker, &error));
    for (size_t i = 0; i < CKL_COUNT(trial_counts); i++) {
        const uint64_t trials = trial_counts[i];
        const unsigned runs = test_cases((unsigned)CKL_MIN(trials_to_spend / trials, 400));
        unsigned missed[MOST_TRUTHS] = {0};
        for (unsigned run = 0; run < runs; run++, next += trials) {
            assert_ok(
                ckl_worker_run(worker, &(ckl_batch){{next, next + trials}, 0, 0}, &tally, &error));
            for (size_t j = 0; j < known->count; j++) {
                const truth *wanted = &known->truths[j];
                const ckl_moments moments = ckl_tally_get_moments(&tally, wanted->name, wanted->x);
                const ckl_quantity quantity = {&known->experiment, &tally, wanted->name, wanted->x,
                                               ckl_mean_of(&moments)};
                missed[j] += !covers(ckl_quantity_interval(&quantity), wanted->mean);
            }
        }
        for (size_t j = 0; j < known->count; j++) {
            require(!missed[j] ||
                        gsl_cdf_binomial_Q(missed[j] - 1, 1 - LEAST_COVERAGE, runs) > 1e-4,
                    "%s, %d trials: %s %d missed in %u of %u runs", recipe, (int)trials,
                    known->truths[j].name, (int)known->truths[j].x, missed[j], runs);
            all_missed += missed[j];
            all += runs;
        }
    }
    require(all > 0 && 20 * all_missed <= all, "%s: %d of %d missed", recipe, (int)all_missed,
            (int)all);
    ckl_tally_release(&tally);
    ckl_worker_free(worker);
}

static study study_of(const char *recipe, const char *measure, const char *options) {
    study made = {0};
    const ckl_model model = test_model("%s", recipe);
    assert_ok(ckl_experiment_build(&model, measure, options, 0, &made.experiment, &error));
    return made;
}

static void add_truth(study *known, const char *name, int64_t x, double mean) {
    require(known->count < MOST_TRUTHS, "too many quantities");
    known->truths[known->count++] = (truth){name, x, mean};
}

/* A graph has buckets - keys + stash trees. */
static void add_exact_truths(study *known) {
    const ckl_model *model = &known->experiment.model;
    ckl_cycle_moments cycles;
    ckl_tree_moments trees[17];
    ckl_stash_law law;
    assert_ok(ckl_predict_cycles(model, &cycles, &error));
    assert_ok(ckl_predict_trees(model, 16, trees, &error));
    assert_ok(ckl_stash_law_compute(model, 16, &law, &error));
    double mean_trees = (double)model->buckets - (double)model->keys;
    for (int stash = 0; stash <= 16; stash++)
        mean_trees += law.above[stash].value;
    assert_true(law.above[16].value < 1e-6);
    add_truth(known, "trees", 0, mean_trees);
    add_truth(known, "unicyclic", 0, cycles.unicyclic.mean);
    add_truth(known, "cycle_vertices", 0, cycles.cycle_vertices.mean);
    add_truth(known, "unicyclic_vertices", 0, cycles.unicyclic_vertices.mean);
    for (int size = 1; size <= 16; size *= 2)
        add_truth(known, "trees_of_size", size, trees[size].count.mean);
}

TEST(components_cover_their_exact_means) {
    static const struct {
        const char *recipe;
        uint64_t trials;
    } tables[] = {
        {"model=directed buckets=12 keys=3", 200000},
        {"model=distinct buckets=20 keys=18", 50000},
        {"model=partite buckets=100 load=0.05", 50000},
        {"model=partite buckets=200 load=0.5", 20000},
        {"model=directed buckets=1e4 load=0.45", 1000},
        {"model=distinct buckets=500 load=0.53", 4000},
    };
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        study known = study_of(tables[i].recipe, "components", "");
        add_exact_truths(&known);
        assert_covered(&known, tables[i].recipe, tables[i].trials);
    }
}

/* Theory has no exact mean for these, so it is taken from a far longer run of other trials. */
TEST(other_quantities_cover_the_mean_of_a_long_run) {
    static const struct {
        const char *recipe, *measure, *options, *quantities;
    } tables[] = {
        {"model=directed buckets=300 load=0.4", "components", "", "complex,largest"},
        {"choices=3 buckets=100 load=0.2", "components", "", "complex,largest,trees"},
        {"choices=3 buckets=200 load=0.72", "cores", "", "core_vertices,core_edges"},
        {"choices=3 buckets=200 load=0.87", "cores", "", "core_vertices,core_edges"},
        {"model=directed choices=3 buckets=40 keys=0", "capacity", "",
         "core_appears,placement_fails"},
        {"choices=2:0.15,3:0.85 buckets=600 keys=0", "capacity", "",
         "core_appears,placement_fails"},
        {"buckets=100 load=0.4", "insert", "max-moves=100",
         "classic:accesses,classic:evictions,classic:band"},
        {"choices=3 buckets=60 load=0.85", "insert", "strategy=bfs", "bfs:accesses,bfs:band"},
    };
    for (size_t i = 0; i < CKL_COUNT(tables); i++) {
        study known = study_of(tables[i].recipe, tables[i].measure, tables[i].options);
        const uint64_t trials = test_cases(20000);
        ckl_worker *worker;
        ckl_tally tally = {0};
        assert_ok(ckl_worker_new(&known.experiment, &worker, &error));
        assert_ok(ckl_worker_run(worker, &(ckl_batch){{UINT32_MAX, UINT32_MAX + trials}, 0, 0},
                                 &tally, &error));
        for (size_t j = 0; j < tally.count; j++) {
            const ckl_count *cell = &tally.entries[j];
            const ckl_moments moments = ckl_tally_get_moments(&tally, cell->variant, cell->x);
            if (ckl_list_holds(tables[i].quantities, cell->variant) && cell->y == 0 &&
                cell->count == trials && moments.samples == trials &&
                (cell->x <= 2 || cell->x % 5 == 0))
                add_truth(&known, cell->variant, cell->x, ckl_mean_of(&moments).mean);
        }
        assert_true(known.count >= 2);
        assert_covered(&known, tables[i].recipe, 2000);
        ckl_tally_release(&tally);
        ckl_worker_free(worker);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_variance_keeps_its_digits_beside_a_large_mean),
        cmocka_unit_test(no_interval_is_given_for_one_sample_or_an_endless_jump),
        cmocka_unit_test(many_samples_get_the_usual_width),
        cmocka_unit_test(rare_jumps_are_covered_at_every_chance),
        cmocka_unit_test(two_poisson_counts_are_covered_at_every_mean),
        cmocka_unit_test(components_cover_their_exact_means),
        cmocka_unit_test(other_quantities_cover_the_mean_of_a_long_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
