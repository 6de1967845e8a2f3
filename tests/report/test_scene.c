#include "support/testing.h"

#include "report/scene.h"
#include "structure/cores/cores.h"

static uint32_t count_marked(const uint8_t *marks, uint32_t count, unsigned mark) {
    uint32_t marked = 0;
    for (uint32_t i = 0; i < count; i++)
        marked += (marks[i] & mark) != 0;
    return marked;
}

static void check_drawn(const ckl_scene *scene, uint32_t limit) {
    const ckl_graph *graph = &scene->document->graph;
    assert_int_equal(count_marked(scene->key_marks, graph->keys, CKL_IS_DRAWN), scene->drawn_keys);
    assert_int_equal(count_marked(scene->bucket_marks, graph->buckets, CKL_IS_DRAWN),
                     scene->drawn_buckets);
    assert_true(scene->drawn_keys + scene->drawn_buckets <= limit);
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t i = 0; scene->key_marks[key] & CKL_IS_DRAWN && i < ckl_key_size(graph, key);
             i++)
            assert_true(scene->bucket_marks[ckl_key_buckets(graph, key)[i]] & CKL_IS_DRAWN);
    const bool is_whole =
        scene->drawn_keys == graph->keys && scene->drawn_buckets == graph->buckets;
    assert_int_equal(is_whole, !scene->left_out[0]);
    if (scene->part == CKL_SHOW_ALL && graph->keys + graph->buckets <= limit)
        assert_true(is_whole);
}

static void check_marks(const ckl_scene *scene) {
    const ckl_graph *graph = &scene->document->graph;
    bool *inside = calloc((size_t)graph->keys + graph->buckets + 1, sizeof *inside);
    ckl_core core;
    require(inside, "out of memory");
    assert_ok(ckl_core_plain(graph, scene->slots + 1, &core, inside, inside + graph->keys, &error));
    for (uint32_t key = 0; key < graph->keys; key++)
        assert_int_equal(inside[key], (scene->key_marks[key] & CKL_IN_CORE) != 0);
    free(inside);
    assert_int_equal(count_marked(scene->key_marks, graph->keys, CKL_IS_STASHED), scene->stash);
    assert_int_equal(count_marked(scene->key_marks, graph->keys, CKL_IN_WITNESS),
                     scene->stash + scene->slots * count_marked(scene->bucket_marks, graph->buckets,
                                                                CKL_IN_WITNESS));
}

TEST(any_part_stays_within_its_limit_and_is_marked_rightly) {
    ckl_rng rng = test_rng(1);
    ckl_document document = {0};
    for (unsigned i = 0; i < test_cases(600); i++) {
        const uint32_t limit = 10 + i % 7 * 25;
        ckl_scene scene;
        test_random_graph(&rng, i % 3 ? "2" : "3", 60, &document.graph);
        assert_ok(ckl_scene_compose(&document, 1 + i % 2, CKL_GOAL_PLACE, (ckl_part)(i % 5), limit,
                                    &scene, &error));
        check_drawn(&scene, limit);
        check_marks(&scene);
        ckl_scene_release(&scene);
    }
    ckl_document_release(&document);
}

static ckl_status compose_and_write(void *document) {
    ckl_scene scene;
    ckl_text dot = {0};
    ckl_status status =
        ckl_scene_compose(document, 2, CKL_GOAL_PLACE, CKL_SHOW_BEST, 30, &scene, NULL);
    if (status == CKL_OK) {
        ckl_scene_write_dot(&scene, &(ckl_names){0}, "title", &dot);
        status = ckl_text_status(&dot, NULL);
    }
    ckl_text_free(&dot);
    ckl_scene_release(&scene);
    return status;
}

TEST(every_allocation_may_fail) {
    const ckl_model model = test_model("buckets=20 keys=42 slots=2");
    ckl_document document = {0};
    assert_ok(ckl_document_generate(&model, 0, &document, &error));
    fail_each_allocation(compose_and_write, &document);
    ckl_document_release(&document);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_part_stays_within_its_limit_and_is_marked_rightly),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
