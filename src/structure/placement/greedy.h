/* Cheap first placements for matching.c, which then pushes only the keys that these leave waiting.
 * Both start from a vacant table. */
#ifndef CKL_STRUCTURE_PLACEMENT_GREEDY_H
#define CKL_STRUCTURE_PLACEMENT_GREEDY_H

#include "structure/placement/matching.h"

/* For several slots: each key goes to its emptiest bucket, if that has room. */
ckl_status ckl_fill_evenly(ckl_matching *matching, ckl_error *error);

/* For one slot and keys of one size: all keys try their first bucket, those left over their second,
 * and so on. The labels are only a guide, so no stash can be proved from them. */
ckl_status ckl_fill_by_choice(ckl_matching *matching, ckl_error *error);

#endif
