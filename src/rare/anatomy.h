/* The parts of a failing graph, and the chances of a key to be in each. docs/estimates.md derives
 * all of this folder.
 *
 * A graph that fails has one *witness*: a set of buckets, with the *inner* keys that lie inside it.
 * A key is *pinned* to a bucket if all its other choices are in a given set. Adding to the witness
 * the buckets that are full of pinned keys, one after another, gives its *closure*. Those buckets
 * and keys are the *chain*. Of the keys that are left, each is pinned to a bucket outside the
 * closure, or is *free*: it has two choices or more out there. */
#ifndef CKL_RARE_ANATOMY_H
#define CKL_RARE_ANATOMY_H

#include "graph/goal.h"
#include "graph/model.h"
#include "rare/cut_poisson.h"

/* A model and what its failure is. A *part* is a subtable, or the one table. */
typedef struct {
    int64_t buckets, keys, choices, slots, stash;
    ckl_goal goal;
    bool is_distinct;
    uint32_t parts, choices_per_part;
    int64_t part_size[CKL_MAX_CHOICES];
    double log_tuples; /* of the lists of buckets that a key may have */
} ckl_anatomy;

/* For a uniform layout with a whole number of choices. */
ckl_anatomy ckl_anatomy_of(const ckl_model *model, uint64_t stash, ckl_goal goal);

/* The three numbers that classify a failure: the buckets of the witness and of the chain, and the
 * inner keys beyond those that the witness's buckets account for. */
enum { CKL_WITNESS, CKL_CHAIN, CKL_SURPLUS, CKL_AXES };
typedef struct {
    int64_t at[CKL_AXES];
} ckl_sizes;

/* How many inner keys a bucket accounts for. A core may have fewer keys than slots. */
static inline int64_t ckl_keys_per_bucket(const ckl_anatomy *table) {
    return table->goal == CKL_GOAL_PLACE ? table->slots : 0;
}

static inline int64_t ckl_inner_keys(const ckl_anatomy *table, ckl_sizes sizes) {
    return ckl_keys_per_bucket(table) * sizes.at[CKL_WITNESS] + sizes.at[CKL_SURPLUS];
}

static inline int64_t ckl_closure_buckets(ckl_sizes sizes) {
    return sizes.at[CKL_WITNESS] + sizes.at[CKL_CHAIN];
}

static inline int64_t ckl_outer_keys(const ckl_anatomy *table, ckl_sizes sizes) {
    return table->keys - ckl_inner_keys(table, sizes) - table->slots * sizes.at[CKL_CHAIN];
}

/* All sizes from `low` to `high`, both included. */
typedef struct {
    ckl_sizes low, high;
} ckl_size_box;

static inline int64_t ckl_box_side(const ckl_size_box *box, int axis) {
    return box->high.at[axis] - box->low.at[axis] + 1;
}

/* A box that holds the sizes of every failure. */
ckl_size_box ckl_all_sizes(const ckl_anatomy *table);

/* Shrinks the box around those of its sizes for which there are keys and buckets enough. False if
 * there is none. Otherwise its low corner is one of them. */
bool ckl_box_trim(const ckl_anatomy *table, ckl_size_box *box);
bool ckl_sizes_are_possible(const ckl_anatomy *table, ckl_sizes sizes);

/* Such sizes near the centre of a trimmed box. */
ckl_sizes ckl_box_centre(const ckl_anatomy *table, const ckl_size_box *box);

/* The cuts of a bucket's load: in the witness, and of the keys pinned to one outside the closure.
 * With one choice there is no chain, and a bucket out there may be full. */
void ckl_cut_for_witness(const ckl_anatomy *table, ckl_cut_poisson *law);
void ckl_cut_for_outside(const ckl_anatomy *table, ckl_cut_poisson *law);

/* A closure, by the buckets that each part has in it and in all. They need not be whole. */
typedef struct {
    double inside[CKL_MAX_CHOICES], size[CKL_MAX_CHOICES];
} ckl_closure;

/* That of so many buckets, spread exactly evenly. */
void ckl_spread_closure(const ckl_anatomy *table, double buckets, ckl_closure *closure);

/* The log chance that a key is pinned to a given bucket of this part. With `repeats`, lists that
 * name a bucket twice count in `distinct` too. */
double ckl_log_pinned(const ckl_anatomy *table, const ckl_closure *closure, uint32_t part,
                      bool repeats);

/* The same for a bucket outside, as a number that does not underflow. */
double ckl_pinned_chance(const ckl_anatomy *table, const ckl_closure *closure, uint32_t part);

/* The chance that a key's choice lies outside the closure, when `outside` earlier ones do. */
double ckl_outside_chance(const ckl_anatomy *table, const ckl_closure *closure, int64_t choice,
                          int64_t outside);

/* The chance that a key is free. turns_free[i][h] gets that chance for a key that has h of its
 * first i choices outside, where 2 stands for more too. */
typedef double ckl_free_chances[CKL_MAX_CHOICES + 1][3];
double ckl_free_chance(const ckl_anatomy *table, const ckl_closure *closure,
                       ckl_free_chances turns_free);

/* The rate of a Poisson number of keys that leaves about `keys` of them free or pinned.
 * Any positive rate would be correct, and this one wastes the fewest draws. */
double ckl_outer_rate(const ckl_anatomy *table, const ckl_closure *closure, double keys,
                      ckl_cut_poisson *scratch);

/* About the log chance that a chain of random keys can be reached from its witness. It is concave
 * in the two sizes, and has these slopes along them. */
typedef struct {
    double log_discount, by_witness, by_chain;
    double knee; /* the share of the closure from which such a chain barely keeps going, or 1 */
} ckl_chain_odds;
ckl_chain_odds ckl_chain_odds_of(const ckl_anatomy *table, ckl_sizes sizes);

#endif
