/* Which of some known words was meant by one that is mistyped. */
#ifndef CKL_BASE_NEAR_MISS_H
#define CKL_BASE_NEAR_MISS_H

#include <stddef.h>

/* Starts with `typed` alone. The texts are borrowed. */
typedef struct {
    const char *typed;
    const char *meant; /* the nearest word so far, or NULL while none is near */
    size_t slips;
} ckl_near_miss;

/* A word is near if a slip or two lead to it, or if the typed one is its beginning. A slip adds,
 * drops or changes a letter, or swaps two neighbours. Case is ignored, and _ is taken for -. Of
 * words that are equally near, the first is kept. */
void ckl_near_miss_offer(ckl_near_miss *search, const char *word);

#endif
