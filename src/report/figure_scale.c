/* The x axis of --scaled: keys from the middle of a transition, in its widths. Tables of all sizes
 * then lie on one curve. */
#include "report/figure.h"

#include "report/plot_parts.h"
#include "report/run_groups.h"
#include "theory/asymptotic/scaling.h"
#include "theory/exact/stash_law.h"

/* Past so many widths a transition is over, and the points there would squeeze it into a step. */
#define MOST_WIDTHS 6.0
#define MOST_GIANT_WIDTHS 3.0

static const char normal_label[] = "keys past the middle of the transition, in its widths";
static const char critical_label[] = "(keys - threshold) / buckets^(2/3)";

/* Two choices end in the critical window of their giant component, which has no normal law. */
static bool is_critical(const ckl_plot *plot, const ckl_model *model) {
    return ckl_stash_law_applies(model) && !ckl_model_is_lopsided(model) &&
           plot->predict == ckl_line_of_placement;
}

static ckl_status scale_load(const ckl_plot *plot, const json_t *run, double buckets, double *x,
                             const char **label, ckl_error *error) {
    ckl_model model;
    ckl_window window = {.limit = buckets / 2, .width = pow(buckets, 2.0 / 3)};
    CKL_TRY(ckl_run_model(run, &model, error));
    CKL_TRY(ckl_model_resize(&model, (uint64_t)buckets, model.keys, error));
    const char *own = is_critical(plot, &model) ? critical_label : normal_label;
    const bool has_stash = plot->predict == ckl_line_of_placement;
    if (own == normal_label)
        CKL_TRY(ckl_model_window(&model, plot->transition,
                                 has_stash ? (uint64_t)ckl_row_number(run, "allowed_stash") : 0,
                                 &window, error));
    if (*label && *label != own)
        return ckl_fail(error, CKL_INVALID,
                        "tables of two choices and one slot need another x axis than the rest");
    *label = own;
    *x = ckl_window_score(&window, *x * buckets * model.slots);
    return CKL_OK;
}

/* Only what lies in the transition is kept, unless that would be nothing. */
static void crop(ckl_figure *figure, double most) {
    size_t inside = 0;
    for (const ckl_plot_series *s = figure->series; s < figure->series + figure->series_count; s++)
        for (size_t i = 0; i < s->point_count; i++)
            inside += fabs(s->points[i].x) <= most;
    if (!inside)
        return;
    for (ckl_plot_series *s = figure->series; s < figure->series + figure->series_count; s++) {
        size_t kept = 0;
        for (size_t i = 0; i < s->point_count; i++)
            if (fabs(s->points[i].x) <= most)
                s->points[kept++] = s->points[i];
        if (kept < s->point_count)
            figure->cropped_at = most;
        s->point_count = kept;
    }
}

static ckl_status scale_series(const ckl_plot *plot, ckl_plot_series *series, const char **label,
                               ckl_error *error) {
    for (ckl_point *point = series->points; point < series->points + series->point_count; point++)
        CKL_TRY(scale_load(plot, point->run, ckl_row_number(point->run, "buckets"), &point->x,
                           label, error));
    for (size_t i = 0; i < series->sample_count; i++)
        CKL_TRY(scale_load(plot, series->points->run, series->samples[i].buckets,
                           &series->samples[i].x, label, error));
    series->threshold = NAN;
    return CKL_OK;
}

/* In its critical window the largest component has about buckets^(2/3) buckets. */
static ckl_status scale_giant(ckl_figure *figure, ckl_error *error) {
    figure->x_label = "(load / threshold - 1) × buckets^(1/3)";
    figure->y_label = "largest component / buckets^(2/3)";
    for (ckl_plot_series *s = figure->series; s < figure->series + figure->series_count; s++) {
        const double threshold = s->threshold;
        if (!isfinite(threshold))
            return ckl_fail(
                error, CKL_INVALID,
                "--scaled cannot place run %.0f, which --run can leave out: no threshold "
                "of its giant is known",
                ckl_row_number(s->points->run, "id"));
        for (ckl_point *point = s->points; point < s->points + s->point_count; point++) {
            const double zoom = cbrt(ckl_row_number(point->run, "buckets"));
            *point = (ckl_point){(point->x / threshold - 1) * zoom, point->y * zoom,
                                 point->lower * zoom, point->upper * zoom, .run = point->run};
        }
        for (ckl_theory_sample *at = s->samples; at < s->samples + s->sample_count; at++) {
            at->x = (at->x / threshold - 1) * cbrt(at->buckets);
            at->lines[CKL_LINE_LIMIT] *= fabs(at->x) <= MOST_GIANT_WIDTHS ? cbrt(at->buckets) : NAN;
        }
        s->threshold = NAN;
    }
    crop(figure, MOST_GIANT_WIDTHS);
    return CKL_OK;
}

ckl_status ckl_figure_scale(ckl_figure *figure, ckl_error *error) {
    if (figure->plot->is_of_giant)
        return scale_giant(figure, error);
    figure->x_label = NULL;
    for (size_t i = 0; i < figure->series_count; i++) {
        ckl_plot_series *series = &figure->series[i];
        const ckl_status status = scale_series(figure->plot, series, &figure->x_label, error);
        if (status == CKL_INVALID)
            ckl_error_prefix(error, "--scaled cannot place run %.0f, which --run can leave out",
                             ckl_row_number(series->points->run, "id"));
        CKL_TRY(status);
    }
    crop(figure, MOST_WIDTHS);
    return CKL_OK;
}
