/* The live table: an engine that hashes, the rules for rebuilding it, and its fastest paths. */
#ifndef CKL_TABLE_TABLE_H
#define CKL_TABLE_TABLE_H

#include "table/engine.h"
#include "table/settings.h"

/* A batch asks for buckets this many keys ahead: far enough for them to arrive in time. */
enum { CKL_LOOK_AHEAD = 16 };

typedef bool ckl_getter(const ckl_table *table, uint64_t key, uint64_t *value);
typedef size_t ckl_batch_getter(const ckl_table *table, const uint64_t *keys, size_t count,
                                uint64_t *values, bool *found);
typedef ckl_status ckl_putter(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error);

struct ckl_table {
    /* Chosen whenever the hash function or the observer changes, so that no call need ask. */
    ckl_getter *get;
    ckl_batch_getter *get_many;
    ckl_putter *put;
    uint64_t capacity; /* one more key than this makes the table grow */
    ckl_engine engine;
    ckl_table_settings settings;
    ckl_kernel kernel;
    ckl_rng seeds;
    uint64_t rehashes;
};

/* For any table. */
ckl_getter ckl_table_get_plain;
ckl_putter ckl_table_put_plain;

/* The part of a put that follows when the key is known to be absent. */
ckl_putter ckl_table_add;

/* Whether it has a vector kernel, 2 choices, 4 slots and the built-in hash function. */
bool ckl_table_suits_vectors(const ckl_table *table);

/* For a table that suits vectors and has tags and no observer. The putter also needs a
 * strategy that takes the first room. They leave the same keys in the same slots as the plain
 * versions. */
ckl_getter ckl_table_get_avx2;
ckl_batch_getter ckl_table_get_many_avx2;
ckl_putter ckl_table_put_avx2;

/* Sets `get`, `get_many` and `put` to the fastest versions that suit the table. */
void ckl_table_choose_paths(ckl_table *table);

/* Gives a table with no engine its first. */
ckl_status ckl_table_start(ckl_table *table, ckl_error *error);

/* Rebuilds with one more key, growing if that is allowed and needed. */
ckl_status ckl_table_rebuild_with(ckl_table *table, ckl_item item, ckl_error *error);

static inline uint64_t ckl_table_keys(const ckl_table *table) {
    return table->engine.placed + table->engine.stashed;
}

#endif
