/* Trees, the giant and the critical window, against enumeration, exact laws and seeded graphs. */
#include "theory/summary.h"

#include "structure/components/census.h"
#include "theory/enumeration.h"
#include "theory/exact/hypertrees.h"

enum { MOST_ENDS = 12 };

/* Counts the trees of one graph by their keys. Its ends are the digits of `code`. False if the
 * model has no such graph. */
static bool count_trees(const ckl_model *model, uint64_t code, double *trees) {
    const int d = (int)model->choices.most, keys = (int)model->keys, buckets = (int)model->buckets;
    int ends[MOST_ENDS] = {0}, label[TINY], size[TINY] = {0}, held[TINY] = {0};
    for (int v = 0; v < TINY; v++)
        label[v] = v;
    for (int i = 0, first = 0; i < d * keys; i++) {
        const uint64_t range = model->subtable[0] ? model->subtable[i % d] : model->buckets;
        first = i % d && model->subtable[0] ? first + (int)model->subtable[i % d - 1] : 0;
        ends[i] = first + (int)(code % range);
        code /= range;
        for (int j = i - i % d; j < i; j++)
            if (ends[j] == ends[i] && model->layout == &ckl_layout_distinct)
                return false;
        for (int v = 0, from = label[ends[i]], to = label[ends[i - i % d]]; v < buckets; v++)
            label[v] = label[v] == from ? to : label[v];
    }
    for (int v = 0; v < buckets; v++)
        size[label[v]]++;
    for (int i = 0; i < d * keys; i += d)
        held[label[ends[i]]]++;
    for (int v = 0; v < buckets; v++)
        trees[held[v]] += size[v] == held[v] * (d - 1) + 1;
    return true;
}

TEST(hypertrees_are_those_of_enumeration) {
    static const char *const recipes[] = {"model=directed choices=3 buckets=5 keys=2",
                                          "model=directed choices=3 buckets=4 keys=3",
                                          "model=distinct choices=3 buckets=7 keys=2",
                                          "model=distinct choices=4 buckets=5 keys=2",
                                          "model=partite choices=3 buckets=3+3+2 keys=4",
                                          "model=partite choices=4 buckets=8 keys=3",
                                          "model=partite buckets=3+4 keys=5",
                                          "model=distinct buckets=5 keys=4"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s", recipes[i]);
        uint64_t codes = 1;
        for (uint64_t end = 0; end < model.keys * model.choices.most; end++)
            codes *= model.subtable[0] ? model.subtable[end % model.choices.most] : model.buckets;
        double trees[TINY] = {0}, means[TINY], graphs = 0, all = 0, predicted;
        for (uint64_t code = 0; code < codes; code++)
            graphs += count_trees(&model, code, trees);
        assert_ok(ckl_predict_hypertrees(&model, (uint32_t)model.keys, means, &error));
        for (uint64_t keys = 0; keys <= model.keys; keys++) {
            assert_relative(means[keys], trees[keys] / graphs, 1e-12);
            all += trees[keys] / graphs;
        }
        assert_ok(ckl_predict_all_trees(&model, &predicted, &error));
        assert_relative(predicted, all, 1e-12);
    }
}

/* With few buckets in one subtable, small trees are all but absent and stars hold the keys. Each
 * key joins at most two trees, so no graph has fewer than its buckets minus its keys. */
TEST(the_mean_of_trees_counts_the_stars_of_a_lopsided_table) {
    static const char *const recipes[] = {"buckets=100+1e9 keys=400000",
                                          "buckets=1000+1e10 keys=3500000",
                                          "buckets=1e4+1e10 keys=1e6", "buckets=3+1e6 keys=300"};
    unsigned answered = 0;
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s", recipes[i]);
        double mean;
        const ckl_status status = ckl_predict_all_trees(&model, &mean, NULL);
        assert_true(status == CKL_LIMIT ||
                    (status == CKL_OK && mean > (double)(model.buckets - model.keys) - 0.001));
        answered += status == CKL_OK;
    }
    assert_true(answered >= 2);
}

TEST(the_giant_appears_at_one_over_d_times_d_less_one) {
    for (int d = 2; d <= 6; d++) {
        const ckl_model one = test_model("model=distinct choices=%d buckets=6000 keys=1", d);
        const ckl_model parts = test_model("model=partite choices=%d buckets=6000 keys=1", d);
        assert_relative(ckl_predict_giant(&one).appears, 1.0 / (d * (d - 1)), 1e-12);
        assert_relative(ckl_predict_giant(&parts).appears, 1.0 / (d * (d - 1)), 1e-12);
    }
    const ckl_model lopsided = test_model("buckets=900+100 keys=1");
    assert_relative(ckl_predict_giant(&lopsided).appears, sqrt(900 * 100) / 1000, 1e-12);
}

typedef struct {
    double sum, squares;
} sums;

static void add(sums *to, double value) {
    to->sum += value;
    to->squares += value * value;
}

/* Within four standard errors, and the few buckets by which a finite table misses its limit. */
static void assert_mean(sums seen, double trials, double limit, double shift) {
    const double mean = seen.sum / trials;
    assert_near(mean, limit, 4 * sqrt((seen.squares / trials - mean * mean) / trials) + shift);
}

TEST(seeded_graphs_have_the_limits_on_both_sides) {
    static const char *const recipes[] = {
        "model=directed load=0.8",           "model=distinct choices=3 load=0.3",
        "model=partite choices=3 load=0.3",  "model=partite choices=4 load=0.05",
        "model=directed choices=3 load=0.1", "model=distinct choices=2:0.5,5:0.5 load=0.2"};
    enum { TRIALS = 1000, SHIFT = 3 };
    ckl_graph graph = {0};
    ckl_census census = {0};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        const ckl_model model = test_model("%s buckets=6000", recipes[i]);
        const ckl_giant giant = ckl_predict_giant(&model);
        sums largest = {0}, excess = {0}, trees = {0}, unicyclic = {0};
        for (uint64_t trial = 0; trial < TRIALS; trial++) {
            assert_ok(ckl_model_graph(&model, trial, &graph, &error));
            assert_ok(ckl_census_take(&graph, &census, NULL, &error));
            add(&largest, census.largest);
            add(&excess, (double)census.excess);
            add(&trees, census.trees);
            add(&unicyclic, census.unicyclic);
        }
        if (giant.largest > 0) {
            assert_mean(largest, TRIALS, giant.largest, SHIFT);
            assert_mean(excess, TRIALS, giant.excess, SHIFT);
        }
        assert_mean(trees, TRIALS, giant.trees, SHIFT);
        assert_mean(unicyclic, TRIALS, giant.unicyclic, 0);
    }
    ckl_census_release(&census);
    ckl_graph_release(&graph);
}

TEST(the_limits_of_each_size_add_up_to_those_of_all) {
    static const char *const layouts[] = {"partite", "directed", "distinct"};
    for (size_t i = 0; i < 4 * CKL_COUNT(layouts); i++) {
        const int d = 2 + (int)(i % 2);
        const ckl_model model = test_model("model=%s choices=%d buckets=6000 keys=%d",
                                           layouts[i / 4], d, (i & 2 ? 12000 : 3000) / d / (d - 1));
        double trees = ckl_limit_trees(&model, 0), unicyclic = 0;
        for (uint64_t keys = 1; keys < 500; keys++) {
            trees += ckl_limit_trees(&model, keys);
            unicyclic += ckl_limit_unicyclic(&model, keys);
        }
        assert_relative(trees, ckl_predict_giant(&model).trees, 1e-9);
        assert_relative(unicyclic, ckl_predict_giant(&model).unicyclic, 1e-9);
    }
}

/* Janson, Knuth, Luczak and Pittel (1993) give the law in the middle of the window. Elsewhere it is
 * held against the exact one, from which it differs by about buckets^(-1/3). */
TEST(the_critical_law_is_the_limit_of_the_exact_one) {
    double law[CKL_CRITICAL_EXCESSES], means[CKL_CRITICAL_EXCESSES];
    assert_ok(ckl_critical_excess_law(0, law, &error));
    assert_relative(law[0], sqrt(2.0 / 3), 1e-12);
    assert_relative(law[1], sqrt(2.0 / 3) * 5 / 36, 1e-12);
    for (int side = -1; side <= 1; side += 2) {
        const ckl_model model =
            test_model("model=directed buckets=1e12 keys=%.0f", 5e11 * (1 + side * 1.5e-4));
        ckl_stash_law exact;
        assert_near(ckl_critical_place(&model), side * 1.5, 1e-6);
        assert_ok(ckl_critical_excess_law(side * 1.5, law, &error));
        assert_ok(ckl_stash_law_compute(&model, 4, &exact, &error));
        for (int excess = 0; excess <= 4; excess++)
            assert_relative(law[excess], exact.exactly[excess].value, 1e-2);
    }
    /* Of the weight 385/1152 of excess 2, two components of excess 1 have (5/24)^2 / 2. */
    ckl_complex_by_excess(means);
    assert_relative(means[2], 1 + 25.0 / 385, 1e-12);
}

TEST(the_summary_is_exact_where_it_says_so) {
    for (size_t i = 0; i < CKL_COUNT(tiny_recipes); i++) {
        const ckl_model model = test_model("%s", tiny_recipes[i]);
        const enumeration all = enumerate(&model);
        double stash = 0, trees = 0;
        for (int size = 1; size <= TINY; size++) {
            stash += size * all.stash[size];
            trees += all.trees[size][1];
        }
        ckl_stash_law law;
        ckl_summary summary;
        assert_ok(ckl_stash_law_compute(&model, TINY, &law, &error));
        assert_ok(ckl_predict_summary(&model, &law, &summary, &error));
        assert_true(summary.trees.is_exact && summary.stash.is_exact);
        assert_near(summary.trees.value, trees, 1e-9);
        assert_near(summary.stash.value, stash, 1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hypertrees_are_those_of_enumeration),
        cmocka_unit_test(the_mean_of_trees_counts_the_stars_of_a_lopsided_table),
        cmocka_unit_test(the_giant_appears_at_one_over_d_times_d_less_one),
        cmocka_unit_test(seeded_graphs_have_the_limits_on_both_sides),
        cmocka_unit_test(the_limits_of_each_size_add_up_to_those_of_all),
        cmocka_unit_test(the_critical_law_is_the_limit_of_the_exact_one),
        cmocka_unit_test(the_summary_is_exact_where_it_says_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
