/* The insertion engine: buckets, a stash and a strategy. It inserts, finds and erases whole keys,
 * where moves.h has the single steps. */
#ifndef CKL_TABLE_ENGINE_H
#define CKL_TABLE_ENGINE_H

#include "table/moves.h"

/* Gives empty buckets to an engine that is zero but for its settings: `buckets`, `slots`, `vacant`,
 * `stash_limit`, `graph` or `hashing`, `wants_tags`, `policy` and `rng`. Release it even after a
 * failure. */
ckl_status ckl_engine_open(ckl_engine *engine, ckl_error *error);

/* Drops the keys and the counts, and keeps the memory. */
void ckl_engine_clear(ckl_engine *engine);
void ckl_engine_release(ckl_engine *engine);
uint64_t ckl_engine_bytes(const ckl_engine *engine);

/* Adds a key that is not there. Unless the outcome is CKL_PLACED, the key left homeless is now the
 * stash's last. After CKL_FULL (the stash is at its limit) or CKL_NO_MEMORY no key has moved. */
ckl_status ckl_engine_insert(ckl_engine *engine, ckl_item item, ckl_outcome *outcome,
                             ckl_error *error);

/* The slot that holds the key, or NULL if it is stashed or absent. */
uint64_t *ckl_engine_find(const ckl_engine *engine, uint64_t key);
ckl_item *ckl_engine_find_stashed(const ckl_engine *engine, uint64_t key);

/* Whether the key was there. If it leaves a slot free, stashed keys are inserted again until one
 * stays: with a limit on moves, at most CKL_RETRIES of them, in rotation. A retry that runs out of
 * memory is taken back, and reported in `retried` if that is not NULL. */
enum { CKL_RETRIES = 16 };
bool ckl_engine_erase(ckl_engine *engine, uint64_t key, ckl_status *retried);

/* The first key from `*cursor` on, in the buckets and then in the stash. */
bool ckl_engine_next(const ckl_engine *engine, uint64_t *cursor, ckl_item *item);

/* Marks free slots with another word, so that the present one can become a key. */
void ckl_engine_change_vacant(ckl_engine *engine);

#endif
