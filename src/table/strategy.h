/* Insertion strategies. `--strategy` names one. */
#ifndef CKL_TABLE_STRATEGY_H
#define CKL_TABLE_STRATEGY_H

#include "base/options.h"

#define CKL_UNLIMITED UINT64_MAX
enum { CKL_MOST_MOVES = 10000000 };   /* the highest limit: a walk records its moves */
enum { CKL_CHECK_AFTER_MOVES = 256 }; /* by then an unlimited walk asks whether it can succeed */

typedef struct ckl_engine ckl_engine;

typedef struct {
    uint64_t key, value;
} ckl_item;

typedef enum {
    CKL_PLACED,
    CKL_OUT_OF_MOVES, /* which says nothing about whether a placement exists */
    CKL_NO_PLACEMENT  /* proved: the buckets cannot hold their keys and this one */
} ckl_outcome;

typedef struct {
    const char *name, *summary;
    /* A new key takes the first of its buckets that has room, before anything else is tried. */
    bool takes_first_room;
    /* Moves keys until all are placed, or leaves in `item` the one that is homeless. Without a
     * limit on moves it must end, and never with CKL_OUT_OF_MOVES. */
    ckl_status (*place)(ckl_engine *engine, ckl_item *item, ckl_outcome *outcome, ckl_error *error);
} ckl_strategy;

extern const ckl_strategy ckl_strategy_classic, ckl_strategy_look_first, ckl_strategy_random_walk,
    ckl_strategy_bfs;

/* Ends with NULL. */
extern const ckl_strategy *const ckl_strategies[];

typedef struct {
    const ckl_strategy *strategy;
    uint64_t max_moves; /* evictions in one insertion, or CKL_UNLIMITED */
} ckl_policy;

/* The words of --strategy, and its default as the help gives it. */
ckl_word_list ckl_strategy_word;
#define CKL_USUAL_STRATEGY "(default: classic for two choices and one slot, else random-walk)"

/* The strategy that --strategy names. A refusal lists them. */
ckl_status ckl_strategy_find(const char *name, const ckl_strategy **strategy, ckl_error *error);

/* What the literature means by cuckoo hashing: `classic` for two buckets per key and one slot, and
 * otherwise `random-walk`. */
const ckl_strategy *ckl_strategy_usual(bool is_two_choice_one_slot);

/* A count, or "unlimited". */
ckl_status ckl_parse_max_moves(const char *text, uint64_t *max_moves, ckl_error *error);

#endif
