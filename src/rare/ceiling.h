/* A plane that lies above the log of the expected number of shapes, all over a box of sizes.
 *
 * A concave term of that logarithm is replaced by its tangent, and a convex one by its chord. Two
 * steps have only been tested and not proved: that no uneven spread over subtables rises above the
 * plane, and the allowance for the outer keys between the closures that are sampled. */
#ifndef CKL_RARE_CEILING_H
#define CKL_RARE_CEILING_H

#include "rare/anatomy.h"

typedef struct {
    ckl_sizes centre;
    double height; /* at the centre */
    double slope[CKL_AXES];
} ckl_plane;

/* The box must be trimmed. The plane is closest when the box is small. */
ckl_plane ckl_ceiling_of(const ckl_anatomy *table, const ckl_size_box *box,
                         ckl_cut_poisson *scratch);

double ckl_plane_at(const ckl_plane *plane, ckl_sizes sizes);

/* The log of the sum of e^plane over the box. */
double ckl_plane_log_sum(const ckl_plane *plane, const ckl_size_box *box);

#endif
