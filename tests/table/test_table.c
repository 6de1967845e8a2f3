/* The live table through its public interface, against a plain array. */
#include "support/testing.h"

#include "table/table.h"

#include <stdio.h>
#include <string.h>

enum { UNIVERSE = 400 };

/* Key i of the universe is keys[i]. */
typedef struct {
    ckl_table *table;
    uint64_t keys[UNIVERSE], values[UNIVERSE];
    bool present[UNIVERSE];
} mirror;

static ckl_table *new_table(const char *options) {
    ckl_table *table;
    assert_ok(ckl_table_new(options, &table, &error));
    return table;
}

static uint64_t statistic(const ckl_table *table, ckl_statistic which) {
    return ckl_table_statistic(table, which);
}

static void put_range(ckl_table *table, uint64_t first, uint64_t past, uint64_t stride) {
    for (uint64_t i = first; i < past; i++)
        assert_ok(ckl_table_put(table, i * stride, i, &error));
}

static void assert_range(const ckl_table *table, uint64_t past) {
    assert_int_equal(statistic(table, CKL_STAT_KEYS), past);
    for (uint64_t key = 0, value; key < past; key++)
        assert_true(ckl_table_get(table, key, &value) && value == key);
}

static void open_mirror(mirror *map, ckl_table *table) {
    *map = (mirror){.table = table, .keys = {0, UINT64_MAX, table->engine.vacant}};
    for (size_t i = 3; i < UNIVERSE; i++)
        map->keys[i] = i % 2 ? i : (uint64_t)i << 48;
}

static uint8_t tag_of(const ckl_table *table, uint64_t key) {
    return (uint8_t)CKL_MAX(ckl_scramble(key ^ table->engine.hashing.seed) % 256, 1);
}

/* A stale tag on a free slot would lose no key, so look-ups alone would not show it. */
static void assert_tags_fit(const ckl_table *table) {
    const ckl_engine *engine = &table->engine;
    for (size_t slot = 0; engine->tags && slot < (size_t)engine->buckets * 4; slot++) {
        const uint64_t key = engine->words[slot / 4 * 8 + slot % 4];
        assert_int_equal(engine->tags[slot], key == engine->vacant ? 0 : tag_of(table, key));
    }
}

static void assert_same(const mirror *map) {
    uint64_t values[UNIVERSE], count = 0, sum = 0, key, value;
    bool found[UNIVERSE];
    const size_t present = ckl_table_get_many(map->table, map->keys, UNIVERSE, values, found);
    for (size_t i = 0; i < UNIVERSE; i++) {
        require(found[i] == map->present[i] && (!found[i] || values[i] == map->values[i]),
                "key %zu differs", i);
        assert_int_equal(ckl_table_get(map->table, map->keys[i], &value), found[i]);
        assert_true(!found[i] || value == values[i]);
        count += found[i];
        sum += found[i] ? ckl_scramble(map->keys[i]) ^ values[i] : 0;
    }
    assert_int_equal(present, count);
    assert_int_equal(statistic(map->table, CKL_STAT_KEYS), count);
    for (uint64_t cursor = 0; ckl_table_next(map->table, &cursor, &key, &value); count--)
        sum -= ckl_scramble(key) ^ value;
    assert_true(count == 0 && sum == 0);
    assert_tags_fit(map->table);
}

/* One random operation. The reference changes only if the table reports success. */
static ckl_status operate(mirror *map, ckl_rng *rng) {
    const uint32_t i = ckl_rng_below(rng, UNIVERSE), action = ckl_rng_below(rng, 1000);
    uint64_t value = ckl_rng_bits(rng);
    if (action < 600) {
        CKL_TRY(ckl_table_put(map->table, map->keys[i], value, NULL));
        map->present[i] = true;
        map->values[i] = value;
    } else if (action < 800) {
        assert_int_equal(ckl_table_erase(map->table, map->keys[i]), map->present[i]);
        map->present[i] = false;
    } else if (action < 996) {
        assert_int_equal(ckl_table_get(map->table, map->keys[i], &value), map->present[i]);
        assert_true(!map->present[i] || value == map->values[i]);
    } else if (action < 998) {
        /* New functions need not suit a table that is nearly full. */
        const ckl_status status = ckl_table_rehash(map->table, 0, NULL);
        if (status != CKL_FULL)
            return status;
    } else if (map->table->settings.grows) {
        return ckl_table_reserve(map->table, i, NULL);
    }
    return CKL_OK;
}

static const char *const shapes[] = {
    "",
    "model=directed max-load=1 stash=2",
    "slots=1",
    "slots=1 model=directed max-load=0.9 max-moves=6 stash=0",
    "choices=3 slots=1 max-load=1 stash=9",
    "choices=5 slots=3 model=directed max-moves=1",
    "choices=1 slots=16",
    "buckets=40 grow=no rehashes=0 max-moves=20 stash=30",
    "buckets=150 slots=1 grow=no rehashes=1 stash=3",
};

static ckl_table *shaped_table(size_t shape, const ckl_strategy *strategy) {
    char options[128];
    snprintf(options, sizeof options, "%s strategy=%s", shapes[shape], strategy->name);
    return new_table(options);
}

TEST(long_sequences_agree_with_an_array) {
    ckl_rng rng = test_rng(1);
    for (size_t shape = 0; shape < CKL_COUNT(shapes); shape++)
        for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
            mirror map;
            open_mirror(&map, shaped_table(shape, *strategy));
            unsigned refusals = 0;
            for (unsigned step = 1; step <= test_cases(6000); step++) {
                const ckl_status status = operate(&map, &rng);
                assert_true(status == CKL_OK || status == CKL_FULL);
                refusals += status == CKL_FULL;
                if (step % 100 == 0)
                    assert_same(&map);
            }
            require((refusals == 0) == map.table->settings.grows, "%u refusals with %s %s",
                    refusals, shapes[shape], (*strategy)->name);
            ckl_table_free(map.table);
        }
}

/* Every operation is tried with its first allocation failing, then its second, and so on. */
TEST(a_failed_allocation_loses_nothing) {
    ckl_rng rng = test_rng(2);
    const long blocks = live_allocations();
    for (size_t shape = 0; shape < CKL_COUNT(shapes); shape++)
        for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
            mirror map;
            open_mirror(&map, shaped_table(shape, *strategy));
            unsigned failures = 0;
            for (unsigned step = 0; step < test_cases(420); step++) {
                const ckl_rng start = rng;
                for (long nth = 1;; nth++, failures++) {
                    rng = start;
                    fail_allocation(nth);
                    const ckl_status status = operate(&map, &rng);
                    const bool failed = allocation_has_failed();
                    fail_allocation(0);
                    assert_true(failed || status != CKL_NO_MEMORY);
                    if (!failed)
                        break;
                    assert_same(&map);
                }
            }
            assert_true(failures > 0);
            ckl_table_free(map.table);
        }
    assert_int_equal(live_allocations(), blocks);
}

static ckl_status make_and_grow(void *context) {
    ckl_table *table;
    ckl_status status = ckl_table_new(context, &table, NULL);
    for (uint64_t key = 0; key < 100 && status == CKL_OK; key++)
        status = ckl_table_put(table, key, key, NULL);
    ckl_table_free(table);
    return status;
}

TEST(a_failed_allocation_is_reported) {
    char options[] = "slots=2";
    fail_each_allocation(make_and_grow, options);
}

TEST(the_vector_path_equals_the_plain_one) {
    ckl_rng rng = test_rng(3);
    for (size_t shape = 0; shape < 2; shape++)
        for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
            mirror fast, plain;
            open_mirror(&fast, shaped_table(shape, *strategy));
            open_mirror(&plain, shaped_table(shape, *strategy));
            plain.table->kernel = CKL_PORTABLE;
            ckl_table_choose_paths(plain.table);
            assert_int_equal(fast.table->get != plain.table->get,
                             fast.table->kernel != CKL_PORTABLE);
            for (unsigned step = 0; step < test_cases(1500); step++) {
                ckl_rng same = rng;
                assert_int_equal(operate(&fast, &rng), operate(&plain, &same));
            }
            const ckl_engine *a = &fast.table->engine, *b = &plain.table->engine;
            assert_true(a->buckets == b->buckets && a->accesses == b->accesses);
            assert_memory_equal(a->words, b->words, (size_t)a->buckets * 64);
            ckl_table_free(fast.table);
            ckl_table_free(plain.table);
        }
}

static void assert_paths_fill_alike(const char *options, uint64_t keys) {
    ckl_table *fast = new_table(options), *plain = new_table(options);
    plain->kernel = CKL_PORTABLE;
    ckl_table_choose_paths(plain);
    for (uint64_t key = 0; key < keys; key++) {
        assert_ok(ckl_table_put(fast, key, ~key, &error));
        assert_ok(ckl_table_put(plain, key, ~key, &error));
    }
    const ckl_engine *a = &fast->engine, *b = &plain->engine;
    assert_true(a->buckets == b->buckets && a->accesses == b->accesses &&
                a->evictions == b->evictions && a->placed == b->placed);
    assert_memory_equal(a->words, b->words, (size_t)a->buckets * 64);
    assert_tags_fit(fast);
    ckl_table_free(fast);
    ckl_table_free(plain);
}

/* In a large table most searches meet no bucket twice, and so take the short cut. In small ones
 * every way of meeting one twice turns up. */
TEST(the_vector_path_fills_a_table_as_the_plain_one_does) {
    assert_paths_fill_alike("model=partite", 10000);
    assert_paths_fill_alike("model=directed", 10000);
    assert_paths_fill_alike("max-moves=1", 10000);
    for (unsigned seed = 0; seed < 400; seed++) {
        char options[64];
        snprintf(options, sizeof options, "buckets=24 seed=%u", seed);
        assert_paths_fill_alike(options, 80);
    }
}

/* A search that fails closes its buckets, and later ones do not read or count those. */
TEST(the_vector_path_counts_no_access_to_a_closed_bucket) {
    for (unsigned seed = 0; seed < 100; seed++) {
        char options[96];
        snprintf(options, sizeof options, "buckets=60 grow=no max-moves=unlimited stash=40 seed=%u",
                 seed);
        assert_paths_fill_alike(options, 250);
    }
}

/* All keys have the tag 1, half of them because their hash value's byte is that of a free slot. The
 * table is too small for them and keeps its hash function, so it also stashes and refuses. */
TEST(keys_with_one_tag_are_told_apart) {
    ckl_rng rng = test_rng(4);
    for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
        mirror map = {.table = shaped_table(7, *strategy)};
        const uint64_t seed = map.table->engine.hashing.seed;
        for (uint64_t key = 0, i = 0; i < UNIVERSE; key++)
            if (ckl_scramble(key ^ seed) % 256 == i % 2)
                map.keys[i++] = key;
        unsigned refusals = 0;
        for (uint64_t step = 0; step < 2000; step++) {
            const uint32_t i = ckl_rng_below(&rng, UNIVERSE);
            if (step % 4 == 0) {
                assert_int_equal(ckl_table_erase(map.table, map.keys[i]), map.present[i]);
                map.present[i] = false;
            } else if (ckl_table_put(map.table, map.keys[i], step, NULL) == CKL_OK) {
                map.present[i] = true;
                map.values[i] = step;
            } else {
                refusals++;
            }
            if (step % 20 == 0)
                assert_same(&map);
        }
        assert_true(refusals > 0 && map.table->engine.hashing.seed == seed);
        ckl_table_free(map.table);
    }
}

TEST(tags_are_counted_and_kept_only_where_they_are_read) {
    ckl_table *tagged = new_table("buckets=1000"), *other = new_table("buckets=1000 choices=3");
    assert_int_equal(statistic(tagged, CKL_STAT_BYTES) - statistic(other, CKL_STAT_BYTES),
                     tagged->kernel == CKL_PORTABLE ? 0 : 4000);
    ckl_table_free(tagged);
    ckl_table_free(other);
}

TEST(the_word_that_marks_free_slots_can_be_a_key) {
    ckl_table *table = new_table(NULL);
    uint64_t keys[20], values[20];
    for (uint64_t i = 0; i < CKL_COUNT(keys); i++) {
        keys[i] = table->engine.vacant;
        assert_false(ckl_table_get(table, keys[i], NULL) || ckl_table_erase(table, keys[i]));
        assert_ok(ckl_table_put(table, keys[i], i, &error));
    }
    assert_int_equal(ckl_table_get_many(table, keys, 20, values, NULL), 20);
    for (uint64_t i = 0; i < CKL_COUNT(keys); i++)
        assert_int_equal(values[i], i);
    ckl_table_free(table);
}

TEST(a_reserved_table_takes_patterned_keys_without_rebuilding) {
    const uint64_t strides[] = {1, 1000, UINT64_C(1) << 32, UINT64_C(1) << 48}, count = 20000;
    const char *const options[] = {"", "slots=1", "choices=3 slots=1"};
    for (size_t i = 0; i < CKL_COUNT(strides) * CKL_COUNT(options); i++) {
        ckl_table *table = new_table(options[i % CKL_COUNT(options)]);
        assert_ok(ckl_table_reserve(table, count, &error));
        put_range(table, 0, count, strides[i / CKL_COUNT(options)]);
        assert_int_equal(statistic(table, CKL_STAT_REHASHES), 1);
        const uint64_t tags = table->engine.tags ? 4 * statistic(table, CKL_STAT_BUCKETS) : 0;
        if (statistic(table, CKL_STAT_SLOTS) == 4)
            assert_in_range(statistic(table, CKL_STAT_BYTES) - tags, 16 * count, 18 * count);
        ckl_table_free(table);
    }
}

TEST(a_batch_writes_only_what_it_finds) {
    ckl_table *table = new_table(NULL);
    put_range(table, 0, 50, 2);
    uint64_t keys[100], values[100];
    for (uint64_t key = 0; key < 100; key++)
        keys[key] = key, values[key] = 777;
    assert_int_equal(ckl_table_get_many(table, keys, 100, values, NULL), 50);
    for (uint64_t key = 0; key < 100; key++)
        assert_int_equal(values[key], key % 2 ? 777 : key / 2);
    assert_int_equal(ckl_table_get_many(table, keys, 3, NULL, NULL), 2);
    assert_int_equal(ckl_table_get_many(table, NULL, 0, NULL, NULL), 0);
    ckl_table_free(table);
}

static uint64_t one_bucket(uint64_t key, uint32_t choice, uint64_t seed, void *context) {
    (void)key, (void)choice, (void)seed;
    return *(const uint64_t *)context;
}

TEST(a_hopeless_hash_function_gets_an_error) {
    uint64_t bucket = 5;
    for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
        ckl_table *table = shaped_table(0, *strategy);
        assert_ok(ckl_table_set_hash(table, one_bucket, &bucket, &error));
        put_range(table, 0, 12, 1); /* two buckets and the stash */
        for (uint64_t key = 12; key < 15; key++)
            assert_refused(ckl_table_put(table, key, key, &error), CKL_FULL, "hash function");
        assert_int_equal(statistic(table, CKL_STAT_BUCKETS), 8);
        assert_range(table, 12);

        assert_true(ckl_table_erase(table, 0) && ckl_table_erase(table, 1));
        assert_int_equal(statistic(table, CKL_STAT_STASHED), 2);
        assert_ok(ckl_table_set_hash(table, NULL, NULL, &error));
        put_range(table, 0, 100, 1);
        assert_refused(ckl_table_set_hash(table, one_bucket, &bucket, &error), CKL_FULL, "100");
        assert_range(table, 100);
        ckl_table_free(table);
    }
}

TEST(rehashing_sets_the_size_or_changes_nothing) {
    ckl_table *table = new_table("buckets=1000");
    put_range(table, 0, 100, 1);
    assert_refused(ckl_table_rehash(table, 20, &error), CKL_FULL, "100 keys in 20 buckets");
    assert_refused(ckl_table_rehash(table, 1, &error), CKL_INVALID, "2 subtables");
    assert_refused(ckl_table_reserve(table, UINT64_MAX, &error), CKL_LIMIT, "at most");
    assert_int_equal(statistic(table, CKL_STAT_BUCKETS), 1000);
    assert_ok(ckl_table_rehash(table, 31, &error));
    assert_int_equal(statistic(table, CKL_STAT_BUCKETS), 31);
    assert_int_equal(statistic(table, (ckl_statistic)15), UINT64_MAX);
    assert_range(table, 100);
    ckl_table_free(table);
}

/* Follows the keys below UNIVERSE from the events alone. */
typedef struct {
    uint64_t counts[CKL_EVENT_REHASH + 1], bucket_of[UNIVERSE], buckets;
} witness;

static void watch(const ckl_event *event, void *context) {
    witness *seen = context;
    seen->counts[event->kind]++;
    seen->buckets = event->buckets;
    if (event->kind == CKL_EVENT_EVICT || event->kind == CKL_EVENT_UNSTASH)
        assert_int_equal(seen->bucket_of[event->key], event->bucket);
    if (event->kind == CKL_EVENT_PLACE || event->kind == CKL_EVENT_STASH)
        seen->bucket_of[event->key] = event->bucket;
}

TEST(the_observer_sees_every_step) {
    for (const ckl_strategy *const *strategy = ckl_strategies; *strategy; strategy++) {
        ckl_table *table = shaped_table(7, *strategy);
        witness seen = {0};
        ckl_table_set_observer(table, watch, &seen);
        put_range(table, 0, 170, 1);
        assert_int_equal(seen.counts[CKL_EVENT_LOOKUP], 2 * 170);
        assert_int_equal(seen.counts[CKL_EVENT_STASH], statistic(table, CKL_STAT_STASHED));
        for (uint64_t key = 0; key < 100; key++)
            assert_true(ckl_table_erase(table, key));
        assert_true(seen.counts[CKL_EVENT_UNSTASH] > 0);
        assert_int_equal(statistic(table, CKL_STAT_STASHED), 0);
        assert_int_equal(seen.counts[CKL_EVENT_PROBE], statistic(table, CKL_STAT_ACCESSES));
        assert_int_equal(seen.counts[CKL_EVENT_EVICT], statistic(table, CKL_STAT_EVICTIONS));
        for (uint64_t key = 100; key < 170; key++)
            assert_int_equal((ckl_engine_find(&table->engine, key) - table->engine.words) / 8,
                             seen.bucket_of[key]);
        uint64_t key = 170;
        while (ckl_table_put(table, key, key, NULL) == CKL_OK)
            key++;
        assert_int_equal(seen.counts[CKL_EVENT_UNDO], 1);
        assert_ok(ckl_table_rehash(table, 99, &error));
        assert_true(seen.counts[CKL_EVENT_REHASH] == 1 && seen.buckets == 99);
        const witness before = seen;
        ckl_table_set_observer(table, NULL, NULL);
        put_range(table, 0, 100, 1);
        assert_memory_equal(&seen, &before, sizeof seen);
        ckl_table_free(table);
    }
}

TEST(bad_options_are_named) {
    const char *const cases[][2] = {
        {"slots=0", "slots=0: give a whole number from 1 to 255"},
        {"choices=33", "choices=33"},
        {"strategy=dfs", "strategy=dfs: use one of classic, look-first, random-walk, bfs"},
        {"max-moves=-1", "or unlimited"},
        {"max-load=1.5", "max-load=1.5"},
        {"model=fuse", "partite or directed"},
        {"grow=", "yes or no"},
        {"slot=4", "'slot=4' is not name=value"},
        {"stash", "'stash' is not name=value"},
        {"seed=1 seed=2", "twice"},
        {"buckets=2 choices=3", "3 subtables"},
    };
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        ckl_table *table;
        assert_refused(ckl_table_new(cases[i][0], &table, &error), CKL_INVALID, cases[i][1]);
        assert_null(table);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_sequences_agree_with_an_array),
        cmocka_unit_test(a_failed_allocation_loses_nothing),
        cmocka_unit_test(a_failed_allocation_is_reported),
        cmocka_unit_test(the_vector_path_equals_the_plain_one),
        cmocka_unit_test(the_vector_path_fills_a_table_as_the_plain_one_does),
        cmocka_unit_test(the_vector_path_counts_no_access_to_a_closed_bucket),
        cmocka_unit_test(keys_with_one_tag_are_told_apart),
        cmocka_unit_test(tags_are_counted_and_kept_only_where_they_are_read),
        cmocka_unit_test(the_word_that_marks_free_slots_can_be_a_key),
        cmocka_unit_test(a_reserved_table_takes_patterned_keys_without_rebuilding),
        cmocka_unit_test(a_batch_writes_only_what_it_finds),
        cmocka_unit_test(a_hopeless_hash_function_gets_an_error),
        cmocka_unit_test(rehashing_sets_the_size_or_changes_nothing),
        cmocka_unit_test(the_observer_sees_every_step),
        cmocka_unit_test(bad_options_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
