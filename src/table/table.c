/* The live table's public operations, but for those that rebuild it. */
#include "table/table.h"

#include "base/memory.h"

static size_t get_many_plain(const ckl_table *table, const uint64_t *keys, size_t count,
                             uint64_t *values, bool *found) {
    const ckl_engine *engine = &table->engine;
    size_t present = 0;
    for (size_t i = 0, fetched = 0; i < count; i++) {
        for (; fetched < count && fetched <= i + CKL_LOOK_AHEAD; fetched++) {
            ckl_key_choices options;
            ckl_engine_locate(engine, keys[fetched], &options);
            for (uint32_t choice = 0; choice < options.count; choice++)
                __builtin_prefetch(ckl_engine_bucket(engine, options.buckets[choice]));
        }
        const bool is_there = ckl_table_get_plain(table, keys[i], values ? values + i : NULL);
        if (found)
            found[i] = is_there;
        present += is_there;
    }
    return present;
}

bool ckl_table_suits_vectors(const ckl_table *table) {
    const ckl_engine *engine = &table->engine;
    return table->kernel != CKL_PORTABLE && engine->hashing.choices == 2 && engine->slots == 4 &&
           !engine->hashing.function;
}

void ckl_table_choose_paths(ckl_table *table) {
    table->get = ckl_table_get_plain;
    table->get_many = get_many_plain;
    table->put = ckl_table_put_plain;
#if CKL_X86
    const ckl_engine *engine = &table->engine;
    if (!ckl_table_suits_vectors(table) || engine->observer)
        return;
    assert(engine->wants_tags);
    table->get = ckl_table_get_avx2;
    table->get_many = ckl_table_get_many_avx2;
    if (engine->policy.strategy->takes_first_room)
        table->put = ckl_table_put_avx2;
#endif
}

ckl_status ckl_table_new(const char *options, ckl_table **table, ckl_error *error) {
    *table = NULL;
    ckl_table *made = ckl_alloc_zeroed(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    ckl_status status;
    CKL_CHECK(ckl_table_settings_read(options, &made->settings, error));
    CKL_CHECK(ckl_kernel_select(&made->kernel, error));
    CKL_CHECK(ckl_table_start(made, error));
    *table = made;
    made = NULL;
done:
    ckl_table_free(made);
    return status;
}

void ckl_table_free(ckl_table *table) {
    if (table)
        ckl_engine_release(&table->engine);
    free(table);
}

static uint64_t *find_value(const ckl_engine *engine, uint64_t key) {
    uint64_t *slot = ckl_engine_find(engine, key);
    if (slot)
        return slot + engine->slots;
    ckl_item *stashed = ckl_engine_find_stashed(engine, key);
    return stashed ? &stashed->value : NULL;
}

bool ckl_table_get_plain(const ckl_table *table, uint64_t key, uint64_t *value) {
    const uint64_t *stored = find_value(&table->engine, key);
    if (stored && value)
        *value = *stored;
    return stored;
}

ckl_status ckl_table_add(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error) {
    const ckl_item item = {key, value};
    if (key == table->engine.vacant)
        ckl_engine_change_vacant(&table->engine);
    if (ckl_table_keys(table) < table->capacity) {
        ckl_outcome outcome;
        const ckl_status status = ckl_engine_insert(&table->engine, item, &outcome, error);
        if (status != CKL_FULL)
            return status;
    }
    return ckl_table_rebuild_with(table, item, error);
}

ckl_status ckl_table_put_plain(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error) {
    uint64_t *stored = find_value(&table->engine, key);
    if (!stored)
        return ckl_table_add(table, key, value, error);
    *stored = value;
    return CKL_OK;
}

ckl_status ckl_table_put(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error) {
    return table->put(table, key, value, error);
}

bool ckl_table_get(const ckl_table *table, uint64_t key, uint64_t *value) {
    return table->get(table, key, value);
}

size_t ckl_table_get_many(const ckl_table *table, const uint64_t *keys, size_t count,
                          uint64_t *values, bool *found) {
    return table->get_many(table, keys, count, values, found);
}

bool ckl_table_erase(ckl_table *table, uint64_t key) {
    /* A key that could not be retried is still in the stash, and so still in the table. */
    return ckl_engine_erase(&table->engine, key, NULL);
}

bool ckl_table_next(const ckl_table *table, uint64_t *cursor, uint64_t *key, uint64_t *value) {
    ckl_item item;
    if (!ckl_engine_next(&table->engine, cursor, &item))
        return false;
    if (key)
        *key = item.key;
    if (value)
        *value = item.value;
    return true;
}

uint64_t ckl_table_statistic(const ckl_table *table, ckl_statistic statistic) {
    const ckl_engine *engine = &table->engine;
    switch (statistic) {
    case CKL_STAT_KEYS:
        return ckl_table_keys(table);
    case CKL_STAT_STASHED:
        return engine->stashed;
    case CKL_STAT_BUCKETS:
        return engine->buckets;
    case CKL_STAT_SLOTS:
        return engine->slots;
    case CKL_STAT_CHOICES:
        return engine->hashing.choices;
    case CKL_STAT_BYTES:
        return sizeof *table + ckl_engine_bytes(engine);
    case CKL_STAT_ACCESSES:
        return engine->accesses;
    case CKL_STAT_EVICTIONS:
        return engine->evictions;
    case CKL_STAT_REHASHES:
        return table->rehashes;
    }
    return UINT64_MAX;
}

void ckl_table_set_observer(ckl_table *table, ckl_table_observer *observer, void *context) {
    table->engine.observer = observer;
    table->engine.observer_context = context;
    ckl_table_choose_paths(table);
}
