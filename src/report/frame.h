/* The ranges of a figure's axes. */
#ifndef CKL_REPORT_FRAME_H
#define CKL_REPORT_FRAME_H

#include "report/figure.h"

typedef struct {
    double low, high;
    bool is_log;
} ckl_scale;

typedef struct {
    ckl_scale x, y;
} ckl_frame;

/* It holds every point and its interval. Theory may leave it at the bottom, and a threshold that
 * is far from the points stays outside. */
ckl_frame ckl_figure_frame(const ckl_figure *figure);

/* The value that lies this share of the axis above `value`, as seen on the page. */
double ckl_scale_shift(ckl_scale scale, double value, double share);

/* A zero has no place on a logarithmic axis, and is drawn as its upper bound. */
static inline bool ckl_point_is_unseen(const ckl_figure *figure, const ckl_point *point) {
    return figure->plot->log_y && point->y <= 0;
}

#endif
