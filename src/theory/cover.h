/* The chance that balls thrown into one table leave nothing to peel. A ball is one choice of one
 * key, and a bucket can be peeled if it has from 1 to `slots` balls and is not blocked.
 *
 * M_t(a, j) is the chance that t balls leave no such bucket, and j buckets blocked or occupied,
 * where a are blocked. The last ball joins a bucket that could do without it, or else it is one of
 * exactly b + 1 in a new bucket. With m buckets of b slots that gives
 *
 *   M_t(a, j) = (j / m) M_(t-1)(a, j) + C(t-1, b) (m - j + 1) / m^(b+1) M_(t-b-1)(a, j-1). */
#ifndef CKL_THEORY_COVER_H
#define CKL_THEORY_COVER_H

#include "theory/wide.h"

/* M_t has at most this many roundings for each of its balls. */
enum { CKL_COVER_ROUNDINGS = 4 };

/* Starts as {0}, and ends in ckl_cover_release even after a failure. */
typedef struct {
    uint64_t buckets, blocked, balls;
    uint32_t slots;
    size_t width;
    ckl_wide *rows; /* a ring of the last slots + 2 */
    /* M_balls(blocked, blocked + i) for i below `count`. For any other i it is 0. */
    const ckl_wide *row;
    size_t count;
} ckl_cover;

/* Starts, or starts again, with no balls. Up to `most_balls` may follow. */
ckl_status ckl_cover_start(ckl_cover *cover, uint64_t buckets, uint32_t slots, uint64_t blocked,
                           uint64_t most_balls, ckl_error *error);

/* Cost: the row's length. */
void ckl_cover_add_ball(ckl_cover *cover);

/* The sum of the row, with at most one more rounding per ball. */
ckl_wide ckl_cover_total(const ckl_cover *cover);

void ckl_cover_release(ckl_cover *cover);

#endif
