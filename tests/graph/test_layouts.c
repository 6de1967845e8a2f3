/* The fuse, tagged and window layouts against their definitions in docs/models.md, a key at a
 * time from the scalar generator. */
#include "support/testing.h"

#include "graph/layout.h"
#include "stats/goodness.h"

#include <stdio.h>

enum { TRIAL = 4 };

static uint64_t draw(const ckl_model *model, uint32_t key, uint32_t index, uint64_t range) {
    const ckl_stream stream = {model->seed, TRIAL, CKL_FOR_BUCKETS};
    return ckl_uniform(&stream, index, key, (uint32_t)range);
}

static uint64_t plain_bucket(const ckl_model *model, uint32_t key, uint32_t place) {
    const uint64_t buckets = model->buckets, parameter = model->parameter;
    if (model->layout == &ckl_layout_window)
        return (draw(model, key, place / model->parameter, buckets) + place % parameter) % buckets;
    if (model->layout == &ckl_layout_fuse) {
        const uint64_t first = draw(model, key, 0, buckets / parameter - (model->choices.most - 1));
        return (first + place) * parameter + draw(model, key, place + 1, parameter);
    }
    const uint64_t tag = 1 + draw(model, key, 1, 1ull << (parameter == 32 ? 31 : parameter));
    return draw(model, key, 0, buckets) ^ (place ? tag * 1540483477 % buckets : 0);
}

static void check_definition(ckl_model model) {
    ckl_graph graph = {0};
    assert_ok(ckl_model_graph(&model, TRIAL, &graph, &error));
    const uint32_t width = model.layout == &ckl_layout_window ? model.parameter : 1;
    assert_int_equal(graph.keys, model.keys);
    for (uint32_t key = 0; key < graph.keys; key++) {
        const uint32_t size = ckl_key_size(&graph, key);
        assert_int_equal(size % width, 0);
        assert_in_range(size / width, model.choices.least, model.choices.most);
        for (uint32_t place = 0; place < size; place++) {
            assert_int_equal(ckl_key_buckets(&graph, key)[place], plain_bucket(&model, key, place));
            assert_true(ckl_key_buckets(&graph, key)[place] < model.buckets);
        }
    }
    ckl_graph_release(&graph);
}

TEST(layouts_follow_their_definitions) {
    ckl_rng rng = test_rng(1);
    for (unsigned seed = 0; seed < test_cases(32); seed++) {
        const uint32_t keys = ckl_rng_below(&rng, 1200), choices = 1 + ckl_rng_below(&rng, 5);
        const uint32_t segment = 1 + ckl_rng_below(&rng, 300), window = 1 + ckl_rng_below(&rng, 8);
        check_definition(test_model("model=fuse seed=%u keys=%u choices=%u segment=%u buckets=%u",
                                    seed, keys, choices, segment,
                                    segment * (choices + ckl_rng_below(&rng, 9))));
        check_definition(test_model("model=tagged seed=%u keys=%u tag-bits=%u buckets=2^%u", seed,
                                    keys, 1 + seed % 32, ckl_rng_below(&rng, 31)));
        check_definition(
            test_model("model=window seed=%u keys=%u choices=%u%s window=%u buckets=%u", seed, keys,
                       choices, seed % 2 ? ".5" : "", window, window + ckl_rng_below(&rng, 30)));
    }
}

TEST(layouts_hold_at_their_limits) {
    check_definition(test_model("model=fuse keys=99 choices=32 segment=2^25 buckets=2113929216"));
    check_definition(test_model("model=tagged keys=999 tag-bits=32 buckets=2^30"));
    check_definition(test_model("model=window keys=99 window=32 buckets=2147483647"));
}

static bool is_fuse_pair(uint32_t a, uint32_t b) {
    return b / 2 == a / 2 + 1;
}

/* The multiplier is 5 modulo 8, and the tags are 1 to 4. */
static bool is_tagged_pair(uint32_t a, uint32_t b) {
    return (a ^ b) == 5 || (a ^ b) == 2 || (a ^ b) == 7 || (a ^ b) == 4;
}

static bool is_window_pair(uint32_t a, uint32_t b) {
    return b == (a + 1) % 8;
}

static void check_uniform(const char *flags, bool (*is_allowed)(uint32_t, uint32_t)) {
    const ckl_model model = test_model("buckets=8 keys=20000 %s", flags);
    ckl_graph graph = {0};
    ckl_fit_cell cells[64] = {{0}};
    assert_ok(ckl_model_graph(&model, 0, &graph, &error));
    for (uint32_t key = 0; key < graph.keys; key++)
        cells[8 * ckl_key_buckets(&graph, key)[0] + ckl_key_buckets(&graph, key)[1]].count++;
    double allowed = 0;
    for (uint32_t pair = 0; pair < 64; pair++) {
        assert_int_equal(cells[pair].count > 0, is_allowed(pair / 8, pair % 8));
        allowed += cells[pair].count > 0;
    }
    for (uint32_t pair = 0; pair < 64; pair++)
        cells[pair].probability = (cells[pair].count > 0) / allowed;
    ckl_fit fit;
    assert_true(ckl_goodness_of_fit(cells, 64, &fit));
    assert_string_equal(ckl_fit_verdict(&fit), "agrees");
    ckl_graph_release(&graph);
}

TEST(keys_are_uniform_over_what_the_layout_allows) {
    static const char *const hashing[] = {"", "hash=xxh3 key-pattern=consecutive"};
    for (size_t i = 0; i < CKL_COUNT(hashing); i++) {
        char flags[128];
        snprintf(flags, sizeof flags, "model=fuse segment=2 %s", hashing[i]);
        check_uniform(flags, is_fuse_pair);
        snprintf(flags, sizeof flags, "model=tagged tag-bits=2 %s", hashing[i]);
        check_uniform(flags, is_tagged_pair);
        snprintf(flags, sizeof flags, "model=window window=2 choices=1 %s", hashing[i]);
        check_uniform(flags, is_window_pair);
    }
}

TEST(known_answers_never_change) {
    static const struct {
        const char *flags;
        uint32_t ends[4];
    } known[] = {
        {"model=fuse choices=4 segment=1024", {331945, 333565, 333956, 335789}},
        {"model=tagged tag-bits=12", {210606, 519770, 332783, 373617}},
        {"model=window window=2", {332783, 332784, 173525, 173526}},
        {"model=fuse choices=4 segment=1024 hash=xxh3", {127832, 128691, 129969, 130781}},
        {"model=tagged tag-bits=12 hash=xxh3", {983987, 522408, 127490, 396808}},
        {"model=window window=2 hash=xxh3", {127490, 127491, 876837, 876838}},
    };
    ckl_graph graph = {0};
    for (size_t i = 0; i < CKL_COUNT(known); i++) {
        const ckl_model model = test_model("buckets=2^20 keys=1000 seed=7 %s", known[i].flags);
        assert_ok(ckl_model_graph(&model, 3, &graph, &error));
        assert_memory_equal(graph.ends + ckl_graph_ends(&graph) - 4, known[i].ends,
                            sizeof known[i].ends);
    }
    ckl_graph_release(&graph);
}

TEST(sizes_that_do_not_suit_are_refused) {
    static const char *const cases[][2] = {
        {"model=fuse choices=3 segment=100 buckets=1001", "the next such size is 1100"},
        {"model=fuse choices=3 segment=100 buckets=200", "the next such size is 300"},
        {"model=fuse choices=3.5 segment=100 buckets=1000", "a whole number of --choices"},
        {"model=fuse buckets=1000", "needs --segment"},
        {"model=tagged tag-bits=8 buckets=1000", "such as 2^10"},
        {"model=tagged tag-bits=8 buckets=1024 choices=3", "--choices 2"},
        {"model=tagged tag-bits=33 buckets=1024", "--tag-bits"},
        {"model=window window=9 buckets=8", "wider than the 8 buckets"},
        {"model=window window=33 buckets=1000", "at most 64"}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        char recipe[128];
        ckl_model model;
        snprintf(recipe, sizeof recipe, "keys=1 %s", cases[i][0]);
        assert_refused(ckl_model_from_recipe(recipe, NULL, &model, &error), CKL_INVALID,
                       cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layouts_follow_their_definitions),
        cmocka_unit_test(layouts_hold_at_their_limits),
        cmocka_unit_test(keys_are_uniform_over_what_the_layout_allows),
        cmocka_unit_test(known_answers_never_change),
        cmocka_unit_test(sizes_that_do_not_suit_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
