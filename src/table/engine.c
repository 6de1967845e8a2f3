#include "table/engine.h"

#include "base/memory.h"
#include "table/search.h"

#include <string.h>

static size_t word_count(const ckl_engine *engine) {
    return (size_t)engine->buckets * engine->words_per_bucket;
}

static size_t tag_count(const ckl_engine *engine) {
    return engine->wants_tags ? (size_t)engine->buckets * engine->slots : 0;
}

static size_t block_bytes(const ckl_engine *engine) {
    return word_count(engine) * sizeof *engine->words + tag_count(engine);
}

ckl_status ckl_engine_open(ckl_engine *engine, ckl_error *error) {
    engine->words_per_bucket = engine->graph ? engine->slots : 2 * engine->slots;
    CKL_TRY(ckl_memory_check((double)block_bytes(engine), "a table of this size", error));
    engine->words = ckl_alloc_aligned(block_bytes(engine), 1);
    if (!engine->words)
        return ckl_no_memory(error);
    if (engine->wants_tags)
        engine->tags = (uint8_t *)(engine->words + word_count(engine));
    ckl_engine_clear(engine);
    return CKL_OK;
}

void ckl_engine_clear(ckl_engine *engine) {
    uint64_t *const words = engine->words;
    const uint64_t vacant = engine->vacant;
    for (size_t i = 0, count = word_count(engine); i < count; i++)
        words[i] = vacant;
    if (engine->tags)
        memset(engine->tags, 0, tag_count(engine));
    engine->placed = engine->accesses = engine->evictions = 0;
    engine->stashed = engine->next_retry = 0;
    ckl_search_forget(engine);
}

void ckl_engine_release(ckl_engine *engine) {
    free(engine->words);
    free(engine->stash);
    free(engine->trail);
    ckl_search_release(&engine->search);
    *engine = (ckl_engine){0};
}

uint64_t ckl_engine_bytes(const ckl_engine *engine) {
    return block_bytes(engine) + engine->stash_capacity * sizeof *engine->stash +
           engine->trail_capacity * sizeof *engine->trail + ckl_search_bytes(engine);
}

static void stash(ckl_engine *engine, ckl_item item) {
    engine->stash[engine->stashed++] = item;
    ckl_engine_tell(engine, CKL_EVENT_STASH, item.key, CKL_NONE);
}

static ckl_status make_stash_room(ckl_engine *engine, ckl_error *error) {
    if (engine->stashed == engine->stash_limit)
        return ckl_fail(error, CKL_FULL, "the stash is full");
    return ckl_reserve(&engine->stash, &engine->stash_capacity, engine->stashed + 1,
                       sizeof *engine->stash, error);
}

ckl_status ckl_engine_insert(ckl_engine *engine, ckl_item item, ckl_outcome *outcome,
                             ckl_error *error) {
    engine->trail_length = 0;
    ckl_status status = engine->policy.strategy->place(engine, &item, outcome, error);
    if (status == CKL_OK && *outcome == CKL_PLACED)
        return CKL_OK;
    if (status == CKL_OK)
        status = make_stash_room(engine, error);
    if (status == CKL_OK) {
        stash(engine, item);
    } else {
        ckl_engine_rewind(engine, &item);
        ckl_engine_tell(engine, CKL_EVENT_UNDO, item.key, CKL_NONE);
    }
    return status;
}

uint64_t *ckl_engine_find(const ckl_engine *engine, uint64_t key) {
    ckl_key_choices options;
    ckl_engine_locate(engine, key, &options);
    for (uint32_t choice = 0; choice < options.count; choice++) {
        ckl_engine_tell(engine, CKL_EVENT_LOOKUP, key, options.buckets[choice]);
        uint64_t *keys = ckl_engine_bucket(engine, options.buckets[choice]);
        for (uint32_t slot = 0; slot < engine->slots; slot++)
            if (keys[slot] == key && key != engine->vacant)
                return keys + slot;
    }
    return NULL;
}

ckl_item *ckl_engine_find_stashed(const ckl_engine *engine, uint64_t key) {
    for (size_t i = 0; i < engine->stashed; i++)
        if (engine->stash[i].key == key)
            return engine->stash + i;
    return NULL;
}

/* Inserts one stashed key again. Whichever key is then homeless takes its place in the stash. */
static ckl_status retry(ckl_engine *engine, size_t index, bool *returned) {
    const ckl_item item = engine->stash[index];
    if (engine->policy.max_moves == CKL_UNLIMITED) {
        /* Searches share what they learn, so all hopeless keys together cost one search. */
        bool possible;
        CKL_TRY(ckl_search_can_place(engine, item.key, &possible, NULL));
        if (!possible)
            return CKL_OK;
    }
    const size_t last = --engine->stashed;
    engine->stash[index] = engine->stash[last];
    ckl_engine_tell(engine, CKL_EVENT_UNSTASH, item.key, CKL_NONE);
    ckl_outcome outcome;
    const ckl_status status = ckl_engine_insert(engine, item, &outcome, NULL);
    if (status != CKL_OK)
        stash(engine, item);
    *returned = engine->stashed == last;
    if (!*returned) {
        const ckl_item homeless = engine->stash[last];
        engine->stash[last] = engine->stash[index];
        engine->stash[index] = homeless;
    }
    return status;
}

static ckl_status retry_stash(ckl_engine *engine) {
    const bool is_limited = engine->policy.max_moves != CKL_UNLIMITED;
    const size_t tries = is_limited ? CKL_MIN(engine->stashed, CKL_RETRIES) : engine->stashed;
    bool returned = false;
    for (size_t i = 0; i < tries && !returned; i++) {
        const size_t index = engine->next_retry % engine->stashed;
        engine->next_retry = index + 1;
        CKL_TRY(retry(engine, index, &returned));
    }
    return CKL_OK;
}

/* The bucket's last key fills the gap. */
static void vacate(ckl_engine *engine, uint64_t *slot) {
    const uint32_t bucket = ckl_engine_bucket_of(engine, slot);
    uint64_t *last = ckl_engine_bucket(engine, bucket) + engine->slots - 1;
    while (*last == engine->vacant)
        last--;
    ckl_item item = {engine->vacant, 0};
    ckl_engine_swap(engine, last, &item);
    if (last != slot)
        ckl_engine_swap(engine, slot, &item);
    engine->placed--;
    if (ckl_search_is_closed(&engine->search, bucket))
        ckl_search_forget(engine);
}

bool ckl_engine_erase(ckl_engine *engine, uint64_t key, ckl_status *retried) {
    uint64_t *slot = ckl_engine_find(engine, key);
    ckl_item *stashed = slot ? NULL : ckl_engine_find_stashed(engine, key);
    ckl_status status = CKL_OK;
    if (slot) {
        vacate(engine, slot);
        status = retry_stash(engine);
    } else if (stashed) {
        *stashed = engine->stash[--engine->stashed];
    }
    if (retried)
        *retried = status;
    return slot || stashed;
}

/* A cursor is a bucket above a slot of 8 bits, and past the buckets a place in the stash. */
bool ckl_engine_next(const ckl_engine *engine, uint64_t *cursor, ckl_item *item) {
    const uint64_t end = (uint64_t)engine->buckets << 8;
    for (; *cursor < end; *cursor = (*cursor | 0xff) + 1) {
        const uint64_t *keys = ckl_engine_bucket(engine, (uint32_t)(*cursor >> 8));
        const uint32_t slot = *cursor & 0xff;
        if (slot < engine->slots && keys[slot] != engine->vacant) {
            *item = (ckl_item){keys[slot], engine->graph ? 0 : keys[engine->slots + slot]};
            ++*cursor;
            return true;
        }
    }
    if (*cursor - end >= engine->stashed)
        return false;
    *item = engine->stash[(*cursor)++ - end];
    return true;
}

static bool holds_anywhere(const ckl_engine *engine, uint64_t key) {
    ckl_item item;
    for (uint64_t cursor = 0; ckl_engine_next(engine, &cursor, &item);)
        if (item.key == key)
            return true;
    return false;
}

void ckl_engine_change_vacant(ckl_engine *engine) {
    uint64_t next = engine->vacant;
    /* Random words, since a caller's keys may well be a run of neighbours. */
    while (next == engine->vacant || holds_anywhere(engine, next))
        next = ckl_scramble(engine->vacant) ^ ckl_rng_bits(&engine->rng);
    for (uint32_t bucket = 0; bucket < engine->buckets; bucket++) {
        uint64_t *keys = ckl_engine_bucket(engine, bucket);
        for (uint32_t slot = 0; slot < engine->slots; slot++)
            if (keys[slot] == engine->vacant)
                keys[slot] = next;
    }
    engine->vacant = next;
}
