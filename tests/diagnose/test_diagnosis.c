/* False alarms on random input, and planted faults. */
#include "support/testing.h"

#include "base/text.h"
#include "diagnose/findings.h"
#include "diagnose/recognize.h"
#include "graph/layout.h"

#include <stdio.h>
#include <string.h>

/* A model's graph, seen as that model or as a bare file of positions. Starts as {0}. */
typedef struct {
    ckl_model model;
    ckl_document document;
    ckl_dissection anatomy;
    ckl_subject subject;
} specimen;

static void grow(specimen *it, ckl_model model) {
    it->model = model;
    assert_ok(ckl_document_generate(&model, 0, &it->document, &error));
}

static void dissect(specimen *it, bool as_file) {
    if (as_file)
        it->document.tables = 0;
    it->subject = (ckl_subject){&it->document, as_file ? NULL : &it->model, it->model.slots,
                                &it->anatomy, CKL_GOAL_PLACE};
    assert_ok(ckl_dissection_take(&it->document.graph, it->model.slots, CKL_GOAL_PLACE,
                                  &it->anatomy, &error));
}

static void release(specimen *it) {
    ckl_dissection_release(&it->anatomy);
    ckl_document_release(&it->document);
}

static bool raises_alarm(ckl_model model, bool as_file) {
    specimen it = {0};
    ckl_diagnosis found = {0};
    grow(&it, model);
    dissect(&it, as_file);
    assert_ok(ckl_diagnose(&it.subject, &found, &error));
    const bool alarm =
        ckl_is_alarm(&found.identical) || ckl_doubts_hash(&found) || found.has_unknown_layout;
    ckl_diagnosis_release(&found);
    release(&it);
    return alarm;
}

/* Every scheme suits a power of two from 8 up. */
static const char *const schemes[] = {"load=0.4",
                                      "model=directed load=0.48",
                                      "model=distinct load=0.4",
                                      "model=partite choices=3 load=0.6",
                                      "choices=3 load=0.88",
                                      "model=directed choices=3.5 load=0.7",
                                      "slots=4 load=0.7",
                                      "choices=1 slots=8 load=0.15",
                                      "model=fuse choices=3 segment=2 load=0.13",
                                      "model=tagged tag-bits=4 slots=4 load=0.5",
                                      "model=tagged tag-bits=8 slots=2 load=0.5",
                                      "model=window window=2 load=0.7"};

/* CUCKOOLAB_TEST_SCALE multiplies the seeds. From 50 up, each setting has enough of them to be held
 * to the limit by itself. */
TEST(random_input_raises_an_alarm_in_under_one_seed_of_a_hundred) {
    static const unsigned sizes[] = {8, 32, 256, 2048};
    const unsigned seeds = test_cases(40);
    unsigned alarms = 0, worst = 0, graphs = 0;
    for (size_t i = 0; i < CKL_COUNT(schemes) * CKL_COUNT(sizes) * 2; i++) {
        const char *scheme = schemes[i / 2 % CKL_COUNT(schemes)];
        const unsigned buckets = sizes[i / 2 / CKL_COUNT(schemes)];
        unsigned here = 0;
        for (unsigned seed = 0; seed < seeds; seed++)
            here +=
                raises_alarm(test_model("%s buckets=%u seed=%u", scheme, buckets, graphs++), i % 2);
        require(seeds < 2000 || 100 * here < seeds, "%s, %u buckets: %u alarms", scheme, buckets,
                here);
        alarms += here;
        worst = CKL_MAX(worst, here);
    }
    print_message("# %u alarms in %u graphs; at most %u in one setting's %u\n", alarms, graphs,
                  worst, seeds);
    assert_true(100 * alarms < graphs);
}

TEST(a_file_shows_its_layout) {
    static const char *const recipes[] = {"buckets=500+500",
                                          "buckets=334+333+333",
                                          "model=directed buckets=100",
                                          "choices=3 buckets=999",
                                          "model=fuse choices=3 segment=100 buckets=1400",
                                          "model=fuse segment=7 buckets=700",
                                          "model=tagged tag-bits=12 buckets=2^19",
                                          "model=tagged tag-bits=3 buckets=64",
                                          "model=window window=3 buckets=1000",
                                          "model=window choices=2.5 window=2 buckets=1000"};
    for (size_t i = 0; i < CKL_COUNT(recipes); i++) {
        specimen it = {0};
        ckl_model seen;
        grow(&it, test_model("keys=3000 %s", recipes[i]));
        it.document.tables = 0;
        assert_ok(ckl_recognize_model(&it.document, 1, 3000, &seen, &error));
        assert_string_equal(seen.layout->name, it.model.layout->name);
        assert_int_equal(seen.parameter, it.model.parameter);
        assert_memory_equal(seen.subtable, it.model.subtable, sizeof seen.subtable);
        assert_near(ckl_choices_mean(&seen.choices), ckl_choices_mean(&it.model.choices), 0.05);
        release(&it);
    }
}

/* Releases the specimen. */
static void expect_kinds(specimen *it, const char *expected) {
    ckl_findings findings;
    char kinds[256] = "";
    dissect(it, true);
    assert_ok(ckl_findings_make(&it->subject, &findings, &error));
    for (size_t i = 0; i < findings.count; i++)
        ckl_append(kinds, sizeof kinds, "%s ", findings.list[i].kind);
    assert_contains(kinds, expected);
    if (strstr(expected, "-choices") || strstr(expected, "unknown-layout"))
        require(!strstr(kinds, "weak-hash") && !strstr(kinds, "duplicate-keys"), "%s", kinds);
    release(it);
}

TEST(a_hash_that_never_reaches_some_buckets_shows_in_the_degrees) {
    specimen it = {0};
    grow(&it, test_model("model=directed choices=3 buckets=9000 keys=7000"));
    it.document.graph.buckets = 10000;
    expect_kinds(&it, "bucket-degrees weak-hash");
}

TEST(one_busy_bucket_shows_in_the_degrees) {
    specimen it = {0};
    grow(&it, test_model("model=directed choices=3 buckets=10000 keys=7000"));
    for (size_t key = 0; key < 20; key++)
        it.document.graph.ends[3 * key] = 0;
    expect_kinds(&it, "bucket-degrees weak-hash");
}

/* Each change keeps the degrees nearly as they were, and makes no two keys alike. */
static void plant_cliques(ckl_graph *graph, uint32_t count, uint32_t side) {
    uint32_t *end = graph->ends;
    for (uint32_t clique = 0; clique < count; clique++)
        for (uint32_t key = 0; key < 2 * side; key++) {
            *end++ = 2 * clique + key % 2;
            *end++ = graph->buckets / 2 + side * clique + key / 2;
        }
}

TEST(short_cycles_show_in_the_components) {
    specimen it = {0};
    grow(&it, test_model("buckets=1e5 keys=2e4"));
    plant_cliques(&it.document.graph, 10, 2);
    expect_kinds(&it, "layout component-counts weak-hash");
}

TEST(one_dense_spot_shows_in_the_stash) {
    specimen it = {0};
    grow(&it, test_model("buckets=1e5 keys=2e4"));
    plant_cliques(&it.document.graph, 1, 3);
    expect_kinds(&it, "layout stash-size weak-hash load does-not-peel witness");
}

TEST(equal_choices_are_named_in_one_table_and_in_subtables) {
    static const struct {
        const char *recipe;
        uint32_t copied, shift; /* choice `copied` becomes the first, `shift` buckets on */
    } cases[] = {{"model=directed buckets=256 slots=4 keys=300", 1, 0},
                 {"model=directed choices=3 buckets=900 keys=200", 2, 0},
                 {"buckets=500+500 keys=100", 1, 500}};
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        specimen it = {0};
        grow(&it, test_model("%s", cases[i].recipe));
        ckl_graph *graph = &it.document.graph;
        for (size_t first = 0; first < ckl_graph_ends(graph); first += graph->arity)
            graph->ends[first + cases[i].copied] = graph->ends[first] + cases[i].shift;
        expect_kinds(&it, "equal-choices");
    }
}

/* Key k gets h(k xor 0) and h(k xor 1), so keys 2j and 2j + 1 mirror each other. */
TEST(mirrored_choices_are_no_duplicates) {
    for (uint32_t shift = 0; shift <= 400; shift += 400) {
        specimen it = {0};
        grow(&it, test_model(shift ? "buckets=400+400 keys=300"
                                   : "model=directed buckets=700 keys=300"));
        uint32_t *ends = it.document.graph.ends;
        for (size_t first = 0; first < 600; first += 4) {
            ends[first + 2] = ends[first + 1] - shift;
            ends[first + 3] = ends[first] + shift;
        }
        expect_kinds(&it, "mirrored-choices");
    }
    specimen it = {0};
    grow(&it, test_model("choices=3 buckets=700 keys=300"));
    for (uint32_t *row = it.document.graph.ends; row < it.document.graph.ends + 900; row += 6)
        memcpy(row + 3, (uint32_t[]){row[1], row[0], row[2]}, 3 * sizeof *row);
    expect_kinds(&it, "mirrored-choices");
}

TEST(a_hash_of_too_few_bits_is_neither_of_those) {
    specimen it = {0};
    grow(&it, test_model("model=directed buckets=32 keys=400"));
    it.document.graph.buckets = 4000;
    expect_kinds(&it, "weak-hash");
}

TEST(a_fixed_step_between_choices_is_no_band) {
    specimen it = {0};
    grow(&it, test_model("model=directed buckets=1024 keys=450"));
    for (size_t first = 0; first < 900; first += 2)
        it.document.graph.ends[first + 1] = it.document.graph.ends[first] ^ 5;
    expect_kinds(&it, "weak-hash");
}

/* Each of 600 variables is in exactly three checks. */
TEST(a_regular_code_is_no_weak_hash) {
    specimen it = {0};
    ckl_rng rng = test_rng(72);
    grow(&it, test_model("model=directed choices=6 buckets=600 keys=300"));
    uint32_t *ends = it.document.graph.ends;
    for (uint32_t end = 0; end < 1800; end++) {
        const uint32_t other = ckl_rng_below(&rng, end + 1);
        ends[end] = ends[other];
        ends[other] = end / 3;
    }
    expect_kinds(&it, "unknown-layout");
}

typedef enum { RIBBON, COUPLED, RATELESS } code;

/* A ribbon's row is random within 32 buckets, and a coupled key has 3 within 100. A rateless key is
 * in cell i with a chance of 1 / (1 + i / 2). */
static size_t draw_code_row(code kind, ckl_rng *rng, uint32_t buckets, uint32_t *row) {
    const uint32_t width = kind == RIBBON ? 32 : 100, start = ckl_rng_below(rng, buckets - width);
    size_t size = 0;
    for (uint32_t i = 0; kind == RIBBON && i < width; i++)
        if (i == 0 || ckl_rng_below(rng, 2))
            row[size++] = start + i;
    while (kind == COUPLED && size < 3)
        row[size++] = start + ckl_rng_below(rng, width);
    for (uint32_t i = 0; kind == RATELESS && i < buckets; i++)
        if (ckl_rng_below(rng, 2 + i) < 2)
            row[size++] = i;
    return size;
}

TEST(a_sound_code_has_an_unknown_layout_and_no_weak_hash) {
    enum { BUCKETS = 1000 };
    ckl_rng rng = test_rng(71);
    for (unsigned round = 0; round < test_cases(12); round++) {
        specimen it = {.model.slots = 1, .document.size_is_known = true};
        uint32_t row[BUCKETS];
        ckl_graph_reset(&it.document.graph, BUCKETS);
        for (uint32_t key = 0; key < 200 + round % 4 * 200; key++) {
            const size_t size = draw_code_row((code)(round % 3), &rng, BUCKETS, row);
            assert_ok(ckl_graph_add_key(&it.document.graph, row, size, &error));
        }
        expect_kinds(&it, "unknown-layout");
    }
}

TEST(a_repeated_row_is_a_duplicate_in_every_layout) {
    for (size_t i = 0; i < CKL_COUNT(schemes); i++) {
        specimen it = {0};
        grow(&it, test_model("%s buckets=4096", schemes[i]));
        ckl_graph *graph = &it.document.graph;
        uint32_t row[CKL_MAX_EDGE_SIZE];
        memcpy(row, graph->ends, ckl_key_size(graph, 0) * sizeof *row);
        for (size_t copy = 0; copy < 20; copy++)
            assert_ok(ckl_graph_add_key(graph, row, ckl_key_size(graph, 0), &error));
        expect_kinds(&it, "identical-buckets duplicate-keys load");
    }
}

TEST(keys_without_buckets_or_with_very_many_get_an_answer) {
    specimen it = {0};
    uint32_t row[100];
    for (uint32_t i = 0; i < 100; i++)
        row[i] = 7 * i;
    grow(&it, test_model("choices=3 buckets=1000 keys=500"));
    for (size_t size = 0; size < 300; size += 100)
        assert_ok(ckl_graph_add_key(&it.document.graph, row, size % 200, &error));
    expect_kinds(&it, "load does-not-peel witness");
}

TEST(duplicates_are_not_all_that_stops_peeling_beside_a_key_without_buckets) {
    static const uint32_t repeated[] = {1, 400, 700};
    static const ckl_goal goals[] = {CKL_GOAL_PLACE, CKL_GOAL_PEEL};
    for (size_t i = 0; i < CKL_COUNT(goals); i++) {
        specimen it = {0};
        ckl_findings findings;
        grow(&it, test_model("model=distinct choices=3 buckets=1000 keys=300"));
        for (int copy = 0; copy < 4; copy++)
            assert_ok(ckl_graph_add_key(&it.document.graph, repeated, 3, &error));
        assert_ok(ckl_graph_add_key(&it.document.graph, repeated, 0, &error));
        dissect(&it, true);
        it.subject.goal = goals[i];
        assert_ok(ckl_findings_make(&it.subject, &findings, &error));
        assert_string_equal(findings.list[1].kind, "duplicate-keys");
        assert_contains(findings.list[1].text, "They are not the only cause");
        release(&it);
    }
}

TEST(tiny_tables_get_a_verdict_and_no_alarm) {
    static const char *const tables[] = {"buckets=3",
                                         "buckets=3 choices=3",
                                         "buckets=1 model=directed",
                                         "buckets=2 choices=1",
                                         "buckets=3 model=fuse segment=1 choices=3",
                                         "buckets=1 model=tagged tag-bits=1",
                                         "buckets=2 model=window window=2"};
    for (size_t i = 0; i < CKL_COUNT(tables) * 12; i++) {
        const ckl_model model = test_model("%s keys=%zu", tables[i / 12], i % 6);
        const bool as_file = i / 6 % 2;
        specimen it = {0};
        ckl_findings findings;
        grow(&it, model);
        dissect(&it, as_file);
        assert_ok(ckl_findings_make(&it.subject, &findings, &error));
        assert_string_equal(findings.list[findings.count - 1].kind,
                            it.anatomy.placement.stash ? "witness" : "placeable");
        for (size_t j = 0; j < findings.count; j++)
            assert_null(strstr(findings.list[j].text, "nan"));
        assert_false(raises_alarm(model, as_file));
        release(&it);
    }
}

static ckl_status make_findings(void *subject) {
    ckl_findings findings;
    return ckl_findings_make(subject, &findings, NULL);
}

TEST(each_allocation_may_fail) {
    ckl_key_list list = {0};
    for (uint32_t i = 0; i < 60; i++)
        assert_ok(ckl_key_list_add(&list, i < 50 ? i : 0, i + 1, &error));
    const ckl_settings settings = {.value = {[CKL_SET_BUCKETS] = "200"}, .key_list = &list};
    ckl_model models[] = {test_model("model=fuse choices=3 segment=4 buckets=16 keys=13"), {0}};
    assert_ok(ckl_model_build(&settings, &models[1], &error));
    for (size_t i = 0; i < 4; i++) {
        specimen it = {0};
        grow(&it, models[i / 2]);
        dissect(&it, i % 2);
        fail_each_allocation(make_findings, &it.subject);
        release(&it);
    }
    ckl_key_list_release(&list);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_input_raises_an_alarm_in_under_one_seed_of_a_hundred),
        cmocka_unit_test(a_file_shows_its_layout),
        cmocka_unit_test(a_hash_that_never_reaches_some_buckets_shows_in_the_degrees),
        cmocka_unit_test(one_busy_bucket_shows_in_the_degrees),
        cmocka_unit_test(short_cycles_show_in_the_components),
        cmocka_unit_test(one_dense_spot_shows_in_the_stash),
        cmocka_unit_test(equal_choices_are_named_in_one_table_and_in_subtables),
        cmocka_unit_test(mirrored_choices_are_no_duplicates),
        cmocka_unit_test(a_hash_of_too_few_bits_is_neither_of_those),
        cmocka_unit_test(a_fixed_step_between_choices_is_no_band),
        cmocka_unit_test(a_regular_code_is_no_weak_hash),
        cmocka_unit_test(a_sound_code_has_an_unknown_layout_and_no_weak_hash),
        cmocka_unit_test(a_repeated_row_is_a_duplicate_in_every_layout),
        cmocka_unit_test(keys_without_buckets_or_with_very_many_get_an_answer),
        cmocka_unit_test(duplicates_are_not_all_that_stops_peeling_beside_a_key_without_buckets),
        cmocka_unit_test(tiny_tables_get_a_verdict_and_no_alarm),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
