/* From a query's row to a point with its 95% interval. */
#include "report/plot_parts.h"

#include "base/text.h"
#include "experiment/interval.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* From this many events on, a count's mean is taken to be normal. */
enum { MANY_EVENTS = 100 };

double ckl_row_number(const json_t *row, const char *column) {
    const json_t *value = json_object_get(row, column);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *ckl_row_text(const json_t *row, const char *column) {
    const char *text = json_string_value(json_object_get(row, column));
    return text ? text : "";
}

static void set_student_interval(ckl_point *point, double standard_error) {
    const double trials = ckl_row_number(point->run, "trials");
    const double margin =
        trials >= 2 ? standard_error * gsl_cdf_tdist_Pinv((1 + CKL_CONFIDENCE) / 2, trials - 1)
                    : NAN;
    point->lower = point->y - margin < 0 ? 0 : point->y - margin;
    point->upper = point->y + margin;
}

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

/* A share is one chance a trial. Components get a chance a bucket, which makes their interval
 * Poisson's in all but the smallest tables. */
void ckl_plot_count(const ckl_plot *plot, double count, ckl_point *point) {
    const double trials = ckl_row_number(point->run, "trials");
    const double chances =
        plot->is_share ? trials : fmin(trials * ckl_row_number(point->run, "buckets"), 0x1p62);
    const ckl_interval rate = ckl_rate_interval((uint64_t)count, (uint64_t)chances, CKL_CONFIDENCE);
    point->y = count / trials;
    point->lower = rate.lower * chances / trials;
    point->upper = rate.upper * chances / trials;
}

/* Common trees are far from Poisson, so they take the spread that was measured. */
bool ckl_read_count(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    const double count = ckl_row_number(row, plot->y);
    const double standard_error = ckl_row_number(row, "standard_error");
    if (!(count >= 0))
        return false;
    point->x = ckl_row_number(row, plot->x);
    ckl_plot_count(plot, count, point);
    if (!plot->is_share && count >= MANY_EVENTS && !isnan(standard_error))
        set_student_interval(point, standard_error);
    return true;
}

/* A run lists its cores up to the first that was always empty, which stands for those above. */
bool ckl_read_core(const ckl_plot *plot, const json_t *row, ckl_point *point) {
    const double k = ckl_row_number(row, "k"), wanted = ckl_row_number(row, "slots") + 1;
    const double buckets = ckl_row_number(row, "buckets");
    point->x = ckl_row_number(row, plot->x);
    point->y = ckl_row_number(row, plot->y) / buckets;
    set_student_interval(point, ckl_row_number(row, "se_vertices") / buckets);
    return k == wanted || (k < wanted && ckl_row_number(row, "nonempty") == 0);
}
