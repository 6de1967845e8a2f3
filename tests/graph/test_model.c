#include "support/testing.h"

#include "stats/goodness.h"

#include <string.h>

static uint64_t digest(const ckl_graph *graph, uint64_t keys) {
    uint64_t sum = 0;
    for (uint64_t key = 0; key < keys; key++) {
        size_t count;
        const uint32_t *buckets = ckl_graph_key(graph, key, &count);
        for (size_t i = 0; i <= count; i++)
            sum = sum * 1000003 + (i < count ? buckets[i] : count);
    }
    return sum;
}

/* These come from a separate program written from docs/models.md. They can never change. */
TEST(seeds_give_the_known_graphs_on_every_kernel) {
    static const struct {
        const char *recipe;
        uint64_t trial, first_bucket, digest;
    } known[] = {
        {"buckets=1000", 0, 445, 0x7685903069889612},
        {"buckets=600+400 seed=7", 3, 355, 0xc102043ac2919e41},
        {"model=partite choices=3 buckets=1001", 0, 297, 0xbae881f6eb6431f4},
        {"model=directed buckets=1000", 0, 890, 0x83a72ea02167d3ea},
        {"model=directed buckets=1431655766 seed=18446744073709551615", 1099511627781, 745878383,
         0xb446e3dad30d7ef1},
        {"choices=5 buckets=7", 1, 0, 0x12c4ca3a28519dfc},
        {"choices=3.5 buckets=1000", 0, 890, 0x8041a97b2d51d0ae},
        {"model=directed choices=3:0.9,8:0.1 buckets=99", 2, 89, 0x22618d509b661c93},
    };
    for (int kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++)
        for (size_t i = 0; i < CKL_COUNT(known) && ckl_kernel_supported((ckl_kernel)kernel); i++) {
            setenv("CUCKOOLAB_KERNEL", ckl_kernel_name((ckl_kernel)kernel), 1);
            const ckl_model model = test_model("%s keys=2500", known[i].recipe);
            ckl_graph graph = {0};
            assert_ok(ckl_model_graph(&model, known[i].trial, &graph, &error));
            assert_int_equal(graph.ends[0], known[i].first_bucket);
            assert_int_equal(digest(&graph, 2500), known[i].digest);
            ckl_graph_release(&graph);
        }
    unsetenv("CUCKOOLAB_KERNEL");
}

TEST(first_keys_do_not_depend_on_later_ones) {
    static const char *const recipes[] = {"model=partite", "model=directed choices=2.5",
                                          "choices=4", "choices=3:0.9,8:0.1"};
    ckl_graph few = {0}, many = {0};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++)
        for (uint32_t keys = 1; keys < 2000; keys += 137) {
            const ckl_model small = test_model("%s buckets=77 keys=%u", recipes[i], keys);
            const ckl_model large = test_model("%s buckets=77 keys=2001 slots=3", recipes[i]);
            assert_ok(ckl_model_graph(&small, 9, &few, &error));
            assert_ok(ckl_model_graph(&large, 9, &many, &error));
            assert_int_equal(digest(&few, keys), digest(&many, keys));
        }
    ckl_graph_release(&few);
    ckl_graph_release(&many);
}

TEST(distinct_keys_are_uniform_over_ordered_triples) {
    const ckl_model model = test_model("choices=3 buckets=5 keys=60000");
    ckl_graph graph = {0};
    assert_ok(ckl_model_graph(&model, 0, &graph, &error));
    uint64_t seen[125] = {0};
    for (const uint32_t *end = graph.ends; end < graph.ends + ckl_graph_ends(&graph); end += 3)
        seen[end[0] * 25 + end[1] * 5 + end[2]]++;
    ckl_fit_cell cells[60];
    size_t count = 0;
    for (int i = 0; i < 125; i++)
        if (i / 25 != i / 5 % 5 && i / 25 != i % 5 && i / 5 % 5 != i % 5)
            cells[count++] = (ckl_fit_cell){1.0 / 60, seen[i]};
        else
            assert_int_equal(seen[i], 0);
    ckl_fit fit;
    assert_true(ckl_goodness_of_fit(cells, count, &fit) && fit.p_value > CKL_FIT_LEVEL);
    ckl_graph_release(&graph);
}

TEST(equal_models_have_one_recipe) {
    static const char *const spellings[][2] = {
        {"model=bipartite buckets=1e3 load=0.47",
         "model=partite buckets=500+500 keys=470 choices=2 slots=1 seed=1"},
        {"buckets=1e+3+2E+1 keys=1",
         "model=partite buckets=1000+20 keys=1 choices=2 slots=1 seed=1"},
        {"buckets=5+6+7 keys=1", "model=partite buckets=5+6+7 keys=1 choices=3 slots=1 seed=1"},
        {"choices=4:0.5,3:0.5 buckets=2^4 slots=2 load=0.99",
         "model=distinct buckets=16 keys=31 choices=3.5 slots=2 seed=1"},
    };
    for (size_t i = 0; i < 2 * CKL_COUNT(spellings); i++) {
        const ckl_model model = test_model("%s", spellings[i / 2][i % 2]);
        char recipe[CKL_RECIPE_TEXT];
        ckl_model_recipe(&model, recipe);
        assert_string_equal(recipe, spellings[i / 2][1]);
    }
}

TEST(bad_recipes_name_their_option) {
    static const char *const cases[][2] = {
        {"buckets=10 load=0", "load=0: give"},
        {"buckets=10 load=0.5 keys=5", "`keys` or `load`, not both"},
        {"buckets=10 keys=5 model=ring", "model=ring: use one of partite"},
        {"buckets=00000000000000000000000000000000000000000000000000000000000001000 keys=5",
         "at most 63 characters"},
        {"buckets=2 keys=5 choices=3", "choices=3"},
        {"buckets=2^31 keys=5", "the limit for a graph is 2147483647"},
        {"buckets=10 keys=5 segment=2", "`segment` applies only to model=fuse"},
        {"buckets=10 keys=5 choices=3:0.5,4:0.4", "sum to 0.9"},
        {"buckets=10 keys=5 colour=red", "'colour=red' is not name=value"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        ckl_graph *graph;
        assert_refused(ckl_graph_generate(cases[i][0], 0, &graph, &error), CKL_INVALID,
                       cases[i][1]);
        assert_null(graph);
    }
}

static ckl_status generate_and_extend(void *recipe) {
    ckl_graph *graph;
    ckl_status status = ckl_graph_generate(recipe, 0, &graph, NULL);
    for (size_t size = 0; size < 40 && status == CKL_OK; size++)
        status = ckl_graph_add_key(graph, (const uint32_t[]){0, 1, 2}, size % 4, NULL);
    ckl_graph_free(graph);
    return status;
}

TEST(each_allocation_may_fail) {
    fail_each_allocation(generate_and_extend, (char[]){"buckets=9 keys=5"});
    fail_each_allocation(generate_and_extend, (char[]){"buckets=9 keys=5 choices=2.5 hash=xxh3"});
}

TEST(a_key_may_be_copied_from_its_own_graph) {
    ckl_graph *graph;
    assert_ok(ckl_graph_new(100, &graph, &error));
    assert_ok(ckl_graph_add_key(graph, (const uint32_t[]){97, 98, 99}, 3, &error));
    for (uint64_t key = 0; key < 5000; key++) {
        size_t count;
        const uint32_t *buckets = ckl_graph_key(graph, key % 2, &count);
        assert_ok(ckl_graph_add_key(graph, buckets + 1, count - 1, &error));
        const uint32_t *copy = ckl_graph_key(graph, key + 1, &count);
        assert_int_equal(count, 2 - key % 2);
        assert_true(copy[count - 1] == 99 && copy[0] == 98 + key % 2);
    }
    ckl_graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeds_give_the_known_graphs_on_every_kernel),
        cmocka_unit_test(first_keys_do_not_depend_on_later_ones),
        cmocka_unit_test(distinct_keys_are_uniform_over_ordered_triples),
        cmocka_unit_test(equal_models_have_one_recipe),
        cmocka_unit_test(bad_recipes_name_their_option),
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(a_key_may_be_copied_from_its_own_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
