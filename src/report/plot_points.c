/* From a query's row to a point with its 95% interval. */
#include "report/plot_parts.h"

#include "base/text.h"
#include "measure/measure.h"

#include <math.h>
#include <string.h>

bool ckl_read_interval(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    point->x = ckl_row_number(row, plot->x);
    point->y = ckl_row_number(row, plot->y);
    point->lower = ckl_row_number(row, "lower");
    point->upper = ckl_row_number(row, "upper");
    return true;
}

bool ckl_read_transition(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    char lower[64] = "", upper[64] = "";
    ckl_append(lower, sizeof lower, "%s_lower", plot->y);
    ckl_append(upper, sizeof upper, "%s_upper", plot->y);
    ckl_read_interval(plot, row, point);
    point->lower = ckl_row_number(row, lower);
    point->upper = ckl_row_number(row, upper);
    return true;
}

bool ckl_read_load_band(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    ckl_read_interval(plot, row, point);
    point->x = (point->x + ckl_row_number(row, "load_to")) / 2;
    return true;
}

/* A share has one chance per trial. Components have one per bucket, which makes their interval
 * Poisson's in all but the smallest tables. That needs graphs that are random and independent. */
void ckl_plot_count(const ckl_plot *plot, double count, ckl_point *point) {
    const double trials = ckl_row_number(point->run, "trials");
    const double chances =
        plot->is_share ? trials : fmin(trials * ckl_row_number(point->run, "buckets"), 0x1p62);
    ckl_model model;
    ckl_interval rate = CKL_NO_INTERVAL;
    if (ckl_model_like_recipe(ckl_row_text(point->run, "recipe"), &model, NULL) == CKL_OK &&
        (plot->is_share || (ckl_model_mixes_well(&model) && !ckl_model_has_one_graph(&model))))
        rate = ckl_event_interval(&model, (uint64_t)count, (uint64_t)chances);
    point->y = count / trials;
    point->lower = rate.lower * chances / trials;
    point->upper = rate.upper * chances / trials;
}

bool ckl_read_count(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    point->x = ckl_row_number(row, plot->x);
    ckl_plot_count(plot, ckl_row_number(row, plot->y), point);
    return true;
}

/* A bin of several values shows their mean probability, so that it lies on the law's line. */
bool ckl_read_bin(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    const double least = ckl_row_number(row, "least");
    const double width = ckl_row_number(row, "most") - least + 1;
    ckl_read_count(plot, row, point);
    point->x = least + (width - 1) / 2;
    point->y /= width;
    point->lower /= width;
    point->upper /= width;
    return true;
}

const char *const ckl_point_kinds[CKL_POINT_KINDS] = {"tree", "unicyclic", "complex"};

bool ckl_read_sizes(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    for (unsigned kind = 0; kind < CKL_POINT_KINDS; kind++)
        if (strcmp(ckl_row_text(row, "kind"), ckl_point_kinds[kind]) == 0)
            point->kind = kind;
    return ckl_read_count(plot, row, point);
}

bool ckl_read_largest(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    const double buckets = ckl_row_number(row, "buckets");
    ckl_read_interval(plot, row, point);
    point->y /= buckets;
    point->lower /= buckets;
    point->upper /= buckets;
    return true;
}

bool ckl_read_core(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    const double buckets = ckl_row_number(row, "buckets");
    point->x = ckl_row_number(row, plot->x);
    point->y = ckl_row_number(row, plot->y) / buckets;
    point->lower = ckl_row_number(row, "vertices_lower") / buckets;
    point->upper = ckl_row_number(row, "vertices_upper") / buckets;
    const double k = ckl_row_number(row, "k"), placing = ckl_row_number(row, "slots") + 1;
    /* A run's rows end at the first core, from that of its slots on, that was always empty. */
    const bool is_last = k >= placing && ckl_row_number(row, "nonempty") == 0;
    return plot->core ? k == plot->core || (k < plot->core && is_last) : k == placing;
}
