#include "support/testing.h"

#include "graph/parities.h"
#include "structure/placement/placement.h"
#include "structure/xor/xor.h"

#include <pthread.h>

enum { MOST_KEYS = 1 << 18 };
static uint8_t parities[MOST_KEYS];

static const char *const laws[] = {"1", "2", "3", "3", "4", "2.5", "7", "1:0.1,2:0.5,9:0.4"};

static void random_system(ckl_rng *rng, uint32_t most_buckets, ckl_graph *graph) {
    test_random_graph(rng, laws[ckl_rng_below(rng, CKL_COUNT(laws))], most_buckets, graph);
    ckl_model_parities(ckl_rng_bits(rng), 0, graph->keys, parities);
}

static void model_system(const char *recipe, ckl_graph *graph) {
    const ckl_model model = test_model("%s", recipe);
    assert_ok(ckl_model_graph(&model, 0, graph, &error));
    ckl_model_parities(model.seed, 0, graph->keys, parities);
}

/* Overwrites the right-hand sides so that a random assignment satisfies them. */
static void plant_solution(ckl_rng *rng, const ckl_graph *graph) {
    const ckl_stream values = {ckl_rng_bits(rng), 0, CKL_FOR_PARITIES};
    for (uint32_t key = 0; key < graph->keys; key++) {
        parities[key] = 0;
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            parities[key] ^= (uint8_t)ckl_uniform(&values, 0, ckl_key_buckets(graph, key)[i], 2);
    }
}

/* Equations that sum to 0 = 1 are all needed if that sum is their only dependency. */
static void assert_minimal(const ckl_graph *graph, const ckl_xor_result *result) {
    ckl_graph chosen = {.buckets = graph->buckets};
    for (uint32_t i = 0; i < result->refutation_size; i++) {
        const uint32_t key = result->refutation[i];
        assert_true(i == 0 || key > result->refutation[i - 1]);
        assert_ok(ckl_graph_add_key(&chosen, ckl_key_buckets(graph, key), ckl_key_size(graph, key),
                                    &error));
    }
    uint32_t rank;
    bool satisfiable;
    assert_ok(ckl_xor_plain(&chosen, parities, &rank, &satisfiable, &error));
    assert_int_equal(rank + 1, chosen.keys);
    ckl_graph_release(&chosen);
}

static void assert_solved(const ckl_graph *graph, ckl_xor_result *result) {
    uint32_t rank;
    bool satisfiable;
    assert_ok(ckl_xor_plain(graph, parities, &rank, &satisfiable, &error));
    for (int with_certificate = 0; with_certificate < 2; with_certificate++) {
        assert_ok(ckl_xor_solve(graph, parities, with_certificate, result, &error));
        assert_int_equal(result->rank, rank);
        assert_int_equal(result->satisfiable, satisfiable);
    }
    assert_ok(ckl_xor_check(graph, parities, result, &error));
    if (!satisfiable)
        assert_minimal(graph, result);
}

TEST(plain_elimination_counts_the_solutions) {
    ckl_rng rng = test_rng(1);
    ckl_graph graph = {0};
    for (unsigned n = 0; n < test_cases(200); n++) {
        test_random_graph(&rng, "2.5", 7, &graph);
        ckl_model_parities(n, 0, graph.keys, parities);
        uint32_t rank, solutions = 0;
        uint8_t values[16];
        const ckl_xor_result claim = {.satisfiable = true, .values = values};
        for (uint32_t bits = 0; bits < 1u << graph.buckets; bits++) {
            for (uint32_t i = 0; i < graph.buckets; i++)
                values[i] = bits >> i & 1;
            solutions += ckl_xor_check(&graph, parities, &claim, NULL) == CKL_OK;
        }
        bool satisfiable;
        assert_ok(ckl_xor_plain(&graph, parities, &rank, &satisfiable, &error));
        assert_int_equal(solutions, (uint32_t)satisfiable << (graph.buckets - rank));
    }
    ckl_graph_release(&graph);
}

TEST(random_systems_match_plain_elimination) {
    ckl_rng rng = test_rng(2);
    ckl_graph graph = {0};
    ckl_xor_result result = {0};
    for (unsigned n = 0; n < test_cases(1500); n++) {
        random_system(&rng, n % 25 ? 40 : 400, &graph);
        assert_solved(&graph, &result);
        plant_solution(&rng, &graph);
        assert_solved(&graph, &result);
        assert_true(result.satisfiable);
    }
    ckl_xor_release(&result);
    ckl_graph_release(&graph);
}

/* Equations that each name nearly every variable leave nearly all of them active. The sizes then
 * put the right-hand sides on either side of the edge of a word and of a band. */
TEST(dense_parts_of_every_width) {
    ckl_rng rng = test_rng(3);
    ckl_graph graph = {0};
    ckl_xor_result result = {0};
    static const uint32_t widths[] = {63, 64, 65, 511, 512, 513, 1024};
    for (size_t n = 0; n < CKL_COUNT(widths); n++) {
        uint32_t all[1025];
        for (uint32_t i = 0; i <= widths[n]; i++)
            all[i] = i;
        ckl_graph_reset(&graph, widths[n] + 1);
        for (uint32_t key = 0; key < 3; key++)
            assert_ok(ckl_graph_add_key(&graph, all, graph.buckets, &error));
        for (uint8_t bits = 0; bits < 8; bits++) {
            for (uint32_t key = 0; key < 3; key++)
                parities[key] = bits >> key & 1;
            assert_solved(&graph, &result);
            assert_int_equal(result.dense_variables, widths[n]);
        }
    }
    model_system("choices=16 buckets=1300 keys=1310", &graph);
    assert_solved(&graph, &result);
    assert_true(result.dense_variables > 512 && !result.satisfiable);
    plant_solution(&rng, &graph);
    assert_solved(&graph, &result);
    ckl_xor_release(&result);
    ckl_graph_release(&graph);
}

TEST(repeats_cancel) {
    static const uint32_t twice[] = {1, 1}, thrice[] = {2, 0, 2, 0, 2};
    ckl_graph graph = {.buckets = 3, .arity = 5};
    ckl_xor_result result = {0};
    assert_solved(&graph, &result);
    assert_ok(ckl_graph_add_key(&graph, thrice, 5, &error));
    assert_ok(ckl_graph_add_key(&graph, twice, 2, &error));
    assert_ok(ckl_graph_add_key(&graph, twice, 0, &error));
    parities[0] = 1, parities[1] = parities[2] = 0;
    assert_solved(&graph, &result);
    assert_true(result.rank == 1 && result.values && result.values[2] == 1);
    parities[1] = parities[2] = 1;
    assert_solved(&graph, &result);
    assert_true(result.refutation_size == 1 && result.refutation[0] == 1);

    result.refutation[0] = 0;
    assert_refused(ckl_xor_check(&graph, parities, &result, &error), CKL_INTERNAL, "0 = 1");
    result.refutation_size = 0;
    assert_refused(ckl_xor_check(&graph, parities, &result, &error), CKL_INTERNAL, "0 = 1");
    ckl_xor_release(&result);
    ckl_graph_release(&graph);
}

TEST(the_rank_is_at_most_the_keys_placed) {
    ckl_rng rng = test_rng(4);
    ckl_graph graph = {0};
    ckl_xor_result result = {0};
    ckl_placer *placer;
    assert_ok(ckl_placer_new(&placer, &error));
    unsigned full_ranks = 0;
    for (unsigned n = 0; n < test_cases(500); n++) {
        random_system(&rng, 100, &graph);
        uint32_t stash;
        assert_ok(ckl_stash_find(placer, &graph, 1, &stash, &error));
        assert_ok(ckl_xor_solve(&graph, parities, false, &result, &error));
        assert_true(stash <= graph.keys - result.rank);
        full_ranks += result.rank == graph.keys;
    }
    assert_true(full_ranks > 50);
    ckl_placer_free(placer);
    ckl_graph_release(&graph);
}

/* As one matrix, these would take 300 MB. */
TEST(separate_cycles_stay_separate) {
    enum { CYCLES = 50000 };
    ckl_graph graph = {.buckets = 2 * CYCLES};
    ckl_xor_result result = {0};
    for (uint32_t key = 0; key < 2 * CYCLES; key++) {
        assert_ok(ckl_graph_add_key(&graph, (uint32_t[]){key, key ^ 1}, 2, &error));
        parities[key] = key > 1000;
    }
    assert_ok(ckl_xor_solve(&graph, parities, true, &result, &error));
    assert_int_equal(result.rank, CYCLES);
    assert_true(result.refutation_size == 2 && result.refutation[0] == 1000);
    ckl_xor_release(&result);
    ckl_graph_release(&graph);
}

static void *solve_repeatedly(void *graph) {
    ckl_xor_result result = {0};
    bool right = true;
    for (int i = 0; i < 100; i++)
        right &= ckl_xor_solve(graph, parities, true, &result, NULL) == CKL_OK &&
                 ckl_xor_check(graph, parities, &result, NULL) == CKL_OK;
    ckl_xor_release(&result);
    return right ? graph : NULL;
}

TEST(threads_share_m4ri) {
    ckl_graph graph = {0};
    model_system("choices=5 buckets=400 keys=410", &graph);
    pthread_t threads[4];
    for (size_t i = 0; i < CKL_COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, solve_repeatedly, &graph), 0);
    for (size_t i = 0; i < CKL_COUNT(threads); i++) {
        void *right;
        pthread_join(threads[i], &right);
        assert_non_null(right);
    }
    ckl_graph_release(&graph);
}

static ckl_status solve_and_check(void *graph) {
    ckl_xor_result result = {0};
    ckl_status status = ckl_xor_solve(graph, parities, true, &result, NULL);
    if (status == CKL_OK)
        status = ckl_xor_check(graph, parities, &result, NULL);
    if (status == CKL_OK)
        status = ckl_xor_plain(graph, parities, &result.rank, &result.satisfiable, NULL);
    ckl_xor_release(&result);
    return status;
}

TEST(allocations_may_fail) {
    ckl_graph graph = {0};
    model_system("choices=3 buckets=100 keys=88", &graph);
    fail_each_allocation(solve_and_check, &graph);
    model_system("choices=6 buckets=600 keys=640", &graph);
    fail_each_allocation(solve_and_check, &graph);
    ckl_graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_elimination_counts_the_solutions),
        cmocka_unit_test(random_systems_match_plain_elimination),
        cmocka_unit_test(dense_parts_of_every_width),
        cmocka_unit_test(repeats_cancel),
        cmocka_unit_test(the_rank_is_at_most_the_keys_placed),
        cmocka_unit_test(separate_cycles_stay_separate),
        cmocka_unit_test(threads_share_m4ri),
        cmocka_unit_test(allocations_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
