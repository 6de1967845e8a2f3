/* Hash families and made keys, each against its definition in docs/models.md. The references use
 * big integers and bytes, where the product uses machine words. */
#include "support/testing.h"

#include "graph/hash.h"

#include <flint/fmpz.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

enum { MOST_WORDS = 8 * 256 };

static uint32_t scaled(uint64_t hash, uint32_t range) {
    return (uint32_t)(((hash >> 32) * range + ((hash & UINT32_MAX) * range >> 32)) >> 32);
}

static void little_endian(uint64_t value, unsigned char *bytes) {
    for (size_t i = 0; i < 8; i++, value /= 256)
        bytes[i] = (unsigned char)(value % 256);
}

static uint32_t plain_polynomial(const ckl_hash_function *function, uint64_t key) {
    fmpz_t prime, sum, term, power;
    fmpz_init_set_ui(prime, 1);
    fmpz_mul_2exp(prime, prime, 89);
    fmpz_sub_ui(prime, prime, 1);
    fmpz_init(sum);
    fmpz_init(term);
    fmpz_init_set_ui(power, 1);
    for (size_t i = function->degree + 1; i-- > 0;) {
        fmpz_set_uiui(term, function->words[2 * i + 1] % (1u << 25), function->words[2 * i]);
        fmpz_addmul(sum, term, power);
        fmpz_mul_ui(power, power, key);
    }
    fmpz_mod(sum, sum, prime);
    const uint32_t value = (uint32_t)fmpz_fdiv_ui(sum, function->range);
    fmpz_clear(prime);
    fmpz_clear(sum);
    fmpz_clear(term);
    fmpz_clear(power);
    return value;
}

static uint32_t plain(const ckl_hash_family *family, const ckl_hash_function *function,
                      uint64_t key) {
    const uint64_t *words = function->words;
    unsigned char bytes[8];
    little_endian(key, bytes);
    uint64_t hash = 0;
    if (family == &ckl_hash_polynomial)
        return plain_polynomial(function, key);
    if (family == &ckl_hash_xxh3)
        hash = XXH3_64bits_withSeed(bytes, 8, words[0]);
    for (size_t i = 0; family == &ckl_hash_tabulation && i < 8; i++)
        hash ^= words[256 * i + bytes[i]];
    for (size_t bit = 0; family == &ckl_hash_multiply_shift && bit < 64; bit++)
        hash += bit == 0 || words[0] >> bit & 1 ? key << bit : 0;
    return scaled(hash, function->range);
}

static const struct {
    const ckl_hash_family *family;
    size_t words; /* at the default degree */
} random_families[] = {{&ckl_hash_xxh3, 1},
                       {&ckl_hash_tabulation, MOST_WORDS},
                       {&ckl_hash_polynomial, 6},
                       {&ckl_hash_multiply_shift, 1}};

/* Carries go wrong at the extremes, which uniform words never reach. */
static uint64_t awkward(ckl_rng *rng) {
    const uint64_t bits = ckl_rng_bits(rng);
    const uint64_t kinds[] = {bits, bits, bits % 3, UINT64_MAX - bits % 3, 1ull << bits % 64};
    return kinds[ckl_rng_below(rng, CKL_COUNT(kinds))];
}

TEST(families_follow_their_definitions) {
    ckl_rng rng = test_rng(1);
    uint64_t words[MOST_WORDS] = {0};
    for (unsigned round = 0; round < test_cases(60); round++) {
        for (size_t i = 0; i < MOST_WORDS; i++)
            words[i] = round ? awkward(&rng) : UINT64_MAX;
        for (size_t i = 0; i < 50 * CKL_COUNT(random_families); i++) {
            const ckl_hash_family *family = random_families[i % CKL_COUNT(random_families)].family;
            const uint32_t degree = i < 8 ? CKL_MAX_DEGREE : 1 + ckl_rng_below(&rng, 6);
            const uint32_t range = 1 + (uint32_t)(awkward(&rng) % (1u << 31));
            const ckl_hash_function function = {words, degree, range, 1};
            const uint64_t key = awkward(&rng);
            uint32_t value;
            family->apply(&function, &key, 1, &value);
            assert_int_equal(value, plain(family, &function, key));
        }
    }
}

TEST(each_draw_of_each_trial_takes_the_next_words_of_its_stream) {
    ckl_graph graph = {0};
    uint64_t words[MOST_WORDS] = {0};
    for (size_t i = 0; i < CKL_COUNT(random_families); i++) {
        const ckl_hash_family *family = random_families[i].family;
        const ckl_model model = test_model("model=directed choices=3 buckets=1000003 keys=1000 "
                                           "seed=9 key-pattern=strided stride=77 hash=%s",
                                           family->name);
        ckl_generator *generator;
        assert_ok(ckl_generator_new(&model, &generator, &error));
        for (uint64_t step = 0; step < 3; step++) {
            const uint64_t trial = step % 2;
            assert_ok(ckl_generator_graph(generator, trial, model.keys, &graph, &error));
            ckl_rng stream = ckl_rng_start(9, trial, CKL_FOR_HASH_FUNCTIONS);
            for (size_t draw = 0; draw < 3; draw++) {
                for (size_t word = 0; word < random_families[i].words; word++)
                    words[word] = ckl_rng_bits(&stream);
                const ckl_hash_function function = {words, 2, 1000003, 1};
                for (uint32_t key = 0; key < graph.keys; key++)
                    assert_int_equal(ckl_key_buckets(&graph, key)[draw],
                                     plain(family, &function, 77ull * key));
            }
        }
        ckl_generator_free(generator);
    }
    ckl_graph_release(&graph);
}

static void hash_list(const char *flags, const uint64_t *values, size_t count, ckl_graph *graph) {
    ckl_key_list list = {0};
    for (size_t i = 0; i < count; i++)
        assert_ok(ckl_key_list_add(&list, values[i], (uint32_t)i + 1, &error));
    ckl_key_list_seal(&list);
    char recipe[CKL_RECIPE_TEXT];
    snprintf(recipe, sizeof recipe, "%s key-digest=%s", flags, list.digest);
    ckl_model model;
    assert_ok(ckl_model_from_recipe(recipe, &list, &model, &error));
    assert_ok(ckl_model_graph(&model, 5, graph, &error));
    ckl_key_list_release(&list);
}

TEST(identity_reads_the_digits_of_the_key) {
    static const uint64_t keys[] = {987654321, UINT64_MAX};
    static const uint32_t thousands[] = {321, 654, 987, 0,  0,   0,   0,  0,
                                         615, 551, 709, 73, 744, 446, 18, 0};
    static const uint32_t unequal[] = {21, 100 + 3, 110 + 654, 15, 100 + 6, 110 + 551};
    ckl_graph graph = {0};
    hash_list("model=directed choices=8 buckets=1000 hash=identity", keys, 2, &graph);
    assert_memory_equal(graph.ends, thousands, sizeof thousands);
    hash_list("buckets=100+10+1000 hash=identity", keys, 2, &graph);
    assert_memory_equal(graph.ends, unequal, sizeof unequal);
    hash_list("model=directed choices=32 buckets=2^30 hash=identity", keys + 1, 1, &graph);
    assert_int_equal(graph.ends[2], 15);
    for (size_t draw = 3; draw < 32; draw++)
        assert_int_equal(graph.ends[draw], 0);
    ckl_graph_release(&graph);
}

TEST(copies_of_a_key_get_the_same_buckets_even_with_mixed_choices) {
    enum { HALF = 1001 };
    uint64_t keys[2 * HALF];
    for (size_t i = 0; i < CKL_COUNT(keys); i++)
        keys[i] = i % HALF;
    ckl_graph graph = {0};
    hash_list("choices=3.5 buckets=5000", keys, CKL_COUNT(keys), &graph);
    for (uint32_t key = 0; key < HALF; key++)
        assert_int_equal(ckl_key_size(&graph, key), ckl_key_size(&graph, key + HALF));
    const size_t half = ckl_key_start(&graph, HALF);
    assert_memory_equal(graph.ends, graph.ends + half, half * sizeof *graph.ends);
    assert_near((double)half / HALF, 3.5, 0.08); /* five standard errors */
    ckl_graph_release(&graph);
}

TEST(made_keys_follow_their_patterns) {
    const ckl_keys random = {0}, consecutive = {.pattern = CKL_KEYS_CONSECUTIVE};
    const ckl_keys strided = test_model("buckets=9 keys=1 key-pattern=strided").key_source;
    assert_int_equal(ckl_keys_get(&consecutive, 3, 41), 41);
    assert_int_equal(ckl_keys_get(&strided, 3, 41), 41ull << 32);
    assert_int_equal(ckl_keys_get(&random, 3, 41),
                     ckl_random_bits(&(ckl_stream){3, 0, CKL_FOR_KEYS}, 0, 41));
    assert_ok(ckl_keys_check(&strided, 1ull << 32, &error));
    assert_refused(ckl_keys_check(&strided, (1ull << 32) + 1, &error), CKL_INVALID, "--stride");
}

/* Databases hold graphs by their recipes and key files by their digests. */
TEST(known_answers_never_change) {
    static const struct {
        const char *flags;
        uint32_t ends[4];
    } known[] = {
        {"hash=xxh3", {938403, 1370843, 121584, 1836217}},
        {"hash=tabulation", {561965, 1461903, 492677, 1439240}},
        {"hash=polynomial", {712279, 1396566, 567444, 1097215}},
        {"hash=polynomial degree=5", {258038, 1053066, 172346, 1249682}},
        {"hash=multiply-shift", {451162, 1029189, 215070, 1055130}},
        {"hash=identity", {231669, 1813036, 693851, 1511610}},
        {"key-pattern=consecutive", {876697, 1494917, 6164, 1340891}},
        {"key-pattern=strided", {209754, 1908551, 280970, 1767030}},
    };
    ckl_graph graph = {0};
    for (size_t i = 0; i < CKL_COUNT(known); i++) {
        const ckl_model model = test_model("buckets=2e6 keys=1000 seed=7 %s", known[i].flags);
        assert_ok(ckl_model_graph(&model, 3, &graph, &error));
        assert_memory_equal(ckl_key_buckets(&graph, 998), known[i].ends, sizeof known[i].ends);
    }
    ckl_graph_release(&graph);
    assert_int_equal(ckl_text_key("", 0), 0x2d06800538d394c2); /* xxHash's own test vector */
    assert_int_equal(ckl_text_key("cuckoo", 6), 0x6b9c4af711372734);
}

TEST(the_digest_is_of_the_values_in_order) {
    ckl_key_list list = {0};
    unsigned char bytes[24];
    for (uint32_t i = 0; i < 3; i++) {
        assert_ok(ckl_key_list_add(&list, 1000 + i, 7 * i, &error));
        little_endian(1000 + i, bytes + 8 * (size_t)i);
    }
    ckl_key_list_seal(&list);
    XXH128_canonical_t digest;
    XXH128_canonicalFromHash(&digest, XXH3_128bits(bytes, sizeof bytes));
    char text[33];
    for (size_t i = 0; i < 16; i++)
        snprintf(text + 2 * i, 3, "%02x", digest.digest[i]);
    assert_string_equal(list.digest, text);
    assert_string_equal(list.digest, "19c345ef7594aff8262c341b8453d58c");
    assert_int_equal(list.values[2], 1002);
    ckl_key_list_release(&list);
}

static ckl_status fill_list(void *context) {
    (void)context;
    ckl_key_list list = {0};
    ckl_status status = CKL_OK;
    for (uint32_t i = 0; status == CKL_OK && i < 100; i++)
        status = ckl_key_list_add(&list, i, i, NULL);
    ckl_key_list_release(&list);
    return status;
}

TEST(each_allocation_may_fail) {
    fail_each_allocation(fill_list, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(families_follow_their_definitions),
        cmocka_unit_test(each_draw_of_each_trial_takes_the_next_words_of_its_stream),
        cmocka_unit_test(identity_reads_the_digits_of_the_key),
        cmocka_unit_test(copies_of_a_key_get_the_same_buckets_even_with_mixed_choices),
        cmocka_unit_test(made_keys_follow_their_patterns),
        cmocka_unit_test(known_answers_never_change),
        cmocka_unit_test(the_digest_is_of_the_values_in_order),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
