/* Boxes that hold the sizes of every failure once, each under a ceiling, and draws from them.
 *
 * The weight lies in peaks that may be far apart and very narrow, such as those of the smallest
 * witnesses and of the giant one. Probing a box can miss a peak and show nothing of it. So a box is
 * judged only by its ceiling, and is halved until that is close or too low to matter. */
#ifndef CKL_RARE_TILING_H
#define CKL_RARE_TILING_H

#include "rare/ceiling.h"
#include "rare/shape.h"

typedef struct {
    ckl_size_box box;
    ckl_plane ceiling;
    double lowered;  /* by so much, to about the weights, if the ceiling is close */
    double log_mass; /* the sum under the lowered ceiling */
    double share;    /* of all the mass, in this tile and those before it */
} ckl_tile;

/* Starts as {0}. It has no tile if no failure is possible. */
typedef struct {
    ckl_tile *tiles;
    size_t count, capacity;
    double log_mass;
} ckl_tiling;

/* Cost: some thousands of ceilings, whatever the size of the table. */
ckl_status ckl_tiling_build(ckl_scales *scales, ckl_tiling *tiling, ckl_error *error);
void ckl_tiling_release(ckl_tiling *tiling);

/* Draws a shape. The tiling's mass times the mean of `weight` is the expected number of all shapes,
 * and few weights are much above 1. CKL_INTERNAL if the shape rises above its ceiling. */
ckl_status ckl_tiling_draw(const ckl_tiling *tiling, ckl_scales *scales, ckl_rng *rng,
                           ckl_shape *shape, double *weight, ckl_error *error);

#endif
