#include "report/frame.h"

#include <math.h>

/* How far below the measurements theory may pull a logarithmic axis. */
#define THEORY_DEPTH 1e-2
#define DEEPEST 1e-30

double ckl_scale_shift(ckl_scale scale, double value, double share) {
    return scale.is_log ? value * pow(scale.high / scale.low, share)
                        : value + (scale.high - scale.low) * share;
}

static void include(ckl_scale *scale, double value) {
    if (isfinite(value) && (value > 0 || !scale->is_log)) {
        scale->low = fmin(scale->low, value);
        scale->high = fmax(scale->high, value);
    }
}

static void pad(ckl_scale *scale, double below, double above) {
    if (scale->low > scale->high)
        scale->low = scale->high = 1;
    if (scale->low == scale->high) {
        const double margin = scale->low != 0 ? fabs(scale->low) / 20 : 0.5;
        scale->low -= margin;
        scale->high += margin;
    }
    *scale = (ckl_scale){ckl_scale_shift(*scale, scale->low, -below),
                         ckl_scale_shift(*scale, scale->high, above), scale->is_log};
}

static void include_theory(const ckl_figure *figure, double deepest, ckl_frame *frame) {
    const double reach = (frame->x.high - frame->x.low) / 3;
    const ckl_scale near = {frame->x.low - reach, frame->x.high + reach, false};
    for (size_t i = 0; i < figure->series_count; i++) {
        const ckl_plot_series *series = &figure->series[i];
        for (size_t j = 0; j < series->sample_count; j++)
            for (int kind = 0; kind < CKL_LINE_KINDS; kind++) {
                const double y = series->samples[j].lines[kind];
                const double floor =
                    kind == CKL_LINE_ESTIMATE ? fmin(deepest, CKL_DEEPEST_ESTIMATE) : deepest;
                include(&frame->y, y > 0 && y < floor ? floor : y);
            }
        if (series->threshold >= near.low && series->threshold <= near.high)
            include(&frame->x, series->threshold);
    }
}

/* So that a logarithmic axis has two of them to label. */
static void reach_powers_of_ten(ckl_scale *scale) {
    const double exponent = ceil(log10(scale->high));
    if (scale->high < 100 * scale->low)
        scale->high = pow(10, exponent);
    scale->low = fmin(scale->low, pow(10, exponent - 1));
}

ckl_frame ckl_figure_frame(const ckl_figure *figure) {
    const ckl_plot *plot = figure->plot;
    ckl_frame frame = {{INFINITY, -INFINITY, plot->log_x}, {INFINITY, -INFINITY, plot->log_y}};
    bool any_seen = false, any_unseen = false;
    for (size_t i = 0; i < figure->series_count; i++)
        for (size_t j = 0; j < figure->series[i].point_count; j++) {
            const ckl_point *point = &figure->series[i].points[j];
            any_unseen |= ckl_point_is_unseen(figure, point);
            any_seen |= !ckl_point_is_unseen(figure, point);
            include(&frame.x, point->x);
            include(&frame.y, point->y);
            include(&frame.y, point->lower);
            include(&frame.y, point->upper);
        }
    const double deepest = any_seen ? frame.y.low * THEORY_DEPTH : DEEPEST;
    include_theory(figure, plot->log_y ? deepest : 0, &frame);
    if (plot->is_share && !plot->log_y && !plot->stored)
        frame.y = (ckl_scale){0, 1, false};
    if (plot->stored) {
        include(&frame.x, frame.x.low + 2);
        include(&frame.y, 0);
    }
    if (plot->stored && frame.x.low < frame.x.high / 2)
        include(&frame.x, 0);
    frame.x.is_log &= plot->keeps_log_x || frame.x.high >= 5 * frame.x.low;
    if (plot->log_y && frame.y.low <= frame.y.high)
        reach_powers_of_ten(&frame.y);
    pad(&frame.x, 0.04, 0.04);
    pad(&frame.y, any_unseen ? 0.09 : 0.04, 0.04);
    if (plot->is_share && plot->log_y)
        frame.y.high = fmin(frame.y.high, 3);
    return frame;
}
