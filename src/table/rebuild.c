/* Rehashing and growth. A rebuild fills a second table and takes its place only when every key is
 * in, so a failure of any kind leaves the first untouched. */
#include "table/table.h"

#include <inttypes.h>
#include <math.h>

/* Growth that is meant to find a placement ends at an eighth of `max-load`, or in a small table at
 * SMALL_TABLE slots. Keys that do not fit by then have a hash function that size will not mend. */
enum { SPARSEST = 8, SMALL_TABLE = 4096 };

/* Any word will do, but one that callers are unlikely to use saves changing it. */
#define FIRST_VACANT UINT64_C(0xd6e8feb86659fd93)

typedef struct {
    uint64_t buckets;
    ckl_table_hash *function;
    void *context;
    const ckl_item *extra; /* a key to add, or NULL */
} blueprint;

static uint64_t capacity_of(const ckl_table_settings *settings, uint64_t buckets) {
    return (uint64_t)(settings->max_load * (double)(buckets * settings->slots));
}

/* May be more than a table can have. */
static uint64_t buckets_for(const ckl_table_settings *settings, uint64_t keys) {
    const double least = ceil((double)keys / settings->max_load / (double)settings->slots);
    const uint64_t buckets = (uint64_t)fmin(least, CKL_MAX_BUCKETS + 1.0);
    return buckets + (capacity_of(settings, buckets) < keys);
}

/* An empty engine in `fresh`, which has the table's settings. It will not grow. */
static ckl_status open_engine(ckl_table *table, const blueprint *plan, ckl_table *fresh,
                              ckl_error *error) {
    const ckl_table_settings *settings = &table->settings;
    fresh->engine = (ckl_engine){
        .buckets = (uint32_t)plan->buckets,
        .slots = (uint32_t)settings->slots,
        .vacant = table->engine.vacant,
        .stash_limit = settings->stash,
        .hashing = {.seed = ckl_rng_bits(&table->seeds),
                    .choices = (uint32_t)settings->choices,
                    .function = plan->function,
                    .context = plan->context},
        .policy = settings->policy,
        .rng = table->engine.rng,
    };
    ckl_hashing_divide(&fresh->engine.hashing, fresh->engine.buckets, settings->subtables);
    fresh->engine.wants_tags = ckl_table_suits_vectors(fresh);
    fresh->capacity = UINT64_MAX;
    ckl_table_choose_paths(fresh);
    return ckl_engine_open(&fresh->engine, error);
}

static void set_capacity(ckl_table *table) {
    const bool can_grow = table->settings.grows && table->engine.buckets < CKL_MAX_BUCKETS;
    table->capacity = can_grow ? capacity_of(&table->settings, table->engine.buckets) : UINT64_MAX;
}

ckl_status ckl_table_start(ckl_table *table, ckl_error *error) {
    table->seeds = ckl_rng_start(table->settings.seed, 0, CKL_FOR_HASH_FUNCTIONS);
    table->engine.rng = ckl_rng_start(table->settings.seed, 0, CKL_FOR_WALKS);
    table->engine.vacant = FIRST_VACANT;
    CKL_TRY(open_engine(table, &(blueprint){.buckets = table->settings.buckets}, table, error));
    set_capacity(table);
    return CKL_OK;
}

/* The counts and the observer pass to the new engine, and the old one goes to `fresh`. */
static void adopt(ckl_table *table, ckl_table *fresh) {
    const ckl_engine old = table->engine;
    table->engine = fresh->engine;
    table->engine.accesses = old.accesses;
    table->engine.evictions = old.evictions;
    fresh->engine = old;
    set_capacity(table);
    ckl_table_set_observer(table, old.observer, old.observer_context);
}

static ckl_status try_once(ckl_table *table, const blueprint *plan, ckl_error *error) {
    table->rehashes++;
    if (table->engine.observer)
        table->engine.observer(&(ckl_event){CKL_EVENT_REHASH, 0, UINT64_MAX, plan->buckets},
                               table->engine.observer_context);
    /* The second table may not rebuild itself in turn: its puts fail with CKL_FULL instead. */
    ckl_table fresh = {.settings = table->settings, .kernel = table->kernel};
    fresh.settings.grows = false;
    fresh.settings.rehashes = 0;
    ckl_status status;
    CKL_CHECK(open_engine(table, plan, &fresh, error));
    ckl_item item;
    for (uint64_t cursor = 0; ckl_engine_next(&table->engine, &cursor, &item);)
        CKL_CHECK(fresh.put(&fresh, item.key, item.value, error));
    if (plan->extra)
        CKL_CHECK(fresh.put(&fresh, plan->extra->key, plan->extra->value, error));
    adopt(table, &fresh);
done:
    ckl_engine_release(&fresh.engine);
    return status;
}

static ckl_status try_size(ckl_table *table, const blueprint *plan, uint64_t tries,
                           ckl_error *error) {
    const ckl_table_settings *settings = &table->settings;
    const uint64_t keys = ckl_table_keys(table) + (plan->extra != NULL);
    CKL_TRY(ckl_table_check_buckets(settings, plan->buckets, error));
    const bool could_fit = keys <= plan->buckets * settings->slots + settings->stash;
    for (uint64_t i = 0; could_fit && i < tries; i++) {
        const ckl_status status = try_once(table, plan, error);
        if (status != CKL_FULL)
            return status;
    }
    return ckl_fail(error, CKL_FULL,
                    "found no way to put %" PRIu64 " keys in %" PRIu64
                    " buckets and a stash of %" PRIu64,
                    keys, plan->buckets, settings->stash);
}

/* A new size, or a rebuild that the caller asks for, gets one try even with rehashes=0. */
static ckl_status rebuild(ckl_table *table, const blueprint *plan, ckl_error *error) {
    return try_size(table, plan, CKL_MAX(table->settings.rehashes, 1), error);
}

static blueprint same_function(const ckl_table *table, uint64_t buckets) {
    return (blueprint){buckets, table->engine.hashing.function, table->engine.hashing.context,
                       NULL};
}

/* Goes on from a size that is too small, if the table may grow. */
static ckl_status grow(ckl_table *table, blueprint plan, ckl_error *error) {
    const ckl_table_settings *settings = &table->settings;
    const uint64_t needed = buckets_for(settings, ckl_table_keys(table) + (plan.extra != NULL));
    const uint64_t largest = CKL_MAX(SPARSEST * needed, SMALL_TABLE / settings->slots);
    if (!settings->grows)
        return CKL_FULL;
    while (2 * plan.buckets <= largest && plan.buckets < CKL_MAX_BUCKETS) {
        plan.buckets = CKL_MIN(CKL_MAX(2 * plan.buckets, needed), CKL_MAX_BUCKETS);
        const ckl_status status = rebuild(table, &plan, error);
        if (status != CKL_FULL)
            return status;
    }
    ckl_error_prefix(error, "the hash function spreads the keys too little for these options");
    return CKL_FULL;
}

ckl_status ckl_table_rebuild_with(ckl_table *table, ckl_item item, ckl_error *error) {
    blueprint plan = same_function(table, table->engine.buckets);
    plan.extra = &item;
    ckl_status status = CKL_FULL;
    if (ckl_table_keys(table) < table->capacity)
        status = try_size(table, &plan, table->settings.rehashes, error);
    return status == CKL_FULL ? grow(table, plan, error) : status;
}

ckl_status ckl_table_reserve(ckl_table *table, uint64_t keys, ckl_error *error) {
    const blueprint plan = same_function(table, buckets_for(&table->settings, keys));
    if (plan.buckets <= table->engine.buckets)
        return CKL_OK;
    const ckl_status status = rebuild(table, &plan, error);
    return status == CKL_FULL ? grow(table, plan, error) : status;
}

ckl_status ckl_table_rehash(ckl_table *table, uint64_t buckets, ckl_error *error) {
    const blueprint plan = same_function(table, buckets ? buckets : table->engine.buckets);
    return rebuild(table, &plan, error);
}

ckl_status ckl_table_set_hash(ckl_table *table, ckl_table_hash *hash, void *context,
                              ckl_error *error) {
    return rebuild(table, &(blueprint){table->engine.buckets, hash, context, NULL}, error);
}
