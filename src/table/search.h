/* Breadth-first search for the shortest chain of evictions that ends in a bucket with room.
 *
 * A search that runs out of buckets has found a closed set: full buckets whose keys have nowhere
 * else to go. The set stays closed until one of its keys is erased, and later searches skip it.
 * So all failed searches together cost one pass over the table. A walk that is cut short inside
 * the set could leave a stranger there, so walks with a limit on moves never search. */
#ifndef CKL_TABLE_SEARCH_H
#define CKL_TABLE_SEARCH_H

#include "table/moves.h"

/* Places the item by a shortest chain, if there is one of at most `max_moves` evictions. Otherwise
 * nothing moves. Each bucket read is one access. */
ckl_status ckl_search_place(ckl_engine *engine, ckl_item item, uint64_t max_moves,
                            ckl_outcome *outcome, ckl_error *error);

/* Whether the buckets could hold their keys and this one. Nothing is moved, counted or observed. */
ckl_status ckl_search_can_place(ckl_engine *engine, uint64_t key, bool *possible, ckl_error *error);

/* Whether the bucket is known to lie in a closed set. */
static inline bool ckl_search_is_closed(const ckl_search *search, uint32_t bucket) {
    return search->any_closed && search->closed[bucket / 64] >> bucket % 64 & 1;
}

/* Forgets the closed sets. */
void ckl_search_forget(ckl_engine *engine);
uint64_t ckl_search_bytes(const ckl_engine *engine);
void ckl_search_release(ckl_search *search);

#endif
