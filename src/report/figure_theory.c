/* The lines of a figure. Along a sweep they pass through each run's own model, and through enough
 * models between to be smooth. A dear line passes over runs that lie too close to be told apart. */
#include "report/figure.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "report/run_groups.h"
#include "theory/failure.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Where an estimate or its bound falls by more than this factor, samples go between. */
#define STEEP 64.0
/* And where a transition falls by more than this. */
#define STEEP_SHARE 0.08
enum { MOST_HALVINGS = 4 };

static double x_of(const ckl_plot *plot, const ckl_model *model) {
    return plot->axis == CKL_ALONG_LOAD   ? ckl_model_load(model)
           : plot->axis == CKL_ALONG_SIZE ? (double)model->buckets
                                          : ckl_choices_mean(&model->choices);
}

static uint64_t blend(uint64_t from, uint64_t to, double share, bool geometric) {
    const double a = (double)from, b = (double)to;
    return (uint64_t)llround(geometric && from && to ? a * pow(b / a, share) : a + (b - a) * share);
}

/* Rounding the keys would make a line against size wobble, so of some sizes close by this takes the
 * one that holds the load most nearly in whole keys. */
static void steady_load(double density, uint64_t *buckets, uint64_t *keys) {
    double least = INFINITY;
    for (uint64_t size = *buckets, last = size + CKL_MIN(size / 16, 64); size <= last; size++) {
        const double wanted = density * (double)size, miss = fabs(wanted - round(wanted));
        if (miss < least) {
            least = miss;
            *buckets = size;
            *keys = (uint64_t)llround(wanted);
        }
    }
}

/* The model that lies this share of the way to `to`. False if there is none. */
static bool move_towards(const ckl_plot *plot, const ckl_model *to, double share,
                         ckl_model *model) {
    if (ckl_model_is_lopsided(model) &&
        (model->buckets != to->buckets || plot->axis == CKL_ALONG_CHOICES))
        return false;
    if (plot->axis == CKL_ALONG_CHOICES) {
        char mean[32];
        snprintf(mean, sizeof mean, "%.4f",
                 x_of(plot, model) + (x_of(plot, to) - x_of(plot, model)) * share);
        memset(model->subtable, 0, sizeof model->subtable);
        if (ckl_choices_parse(mean, &model->choices, NULL) != CKL_OK)
            return false;
    }
    const bool by_size = plot->axis == CKL_ALONG_SIZE;
    /* A limit does not depend on the size, and a larger table has loads closer together. */
    const uint64_t zoom = plot->is_limit && !ckl_model_is_lopsided(model) ? 1000 : 1;
    uint64_t buckets = blend(zoom * model->buckets, zoom * to->buckets, share, by_size);
    uint64_t keys = blend(zoom * model->keys, zoom * to->keys, share, by_size);
    if (by_size && model->keys != to->keys)
        steady_load((ckl_model_load(model) * (1 - share) + ckl_model_load(to) * share) *
                        model->slots,
                    &buckets, &keys);
    return ckl_model_resize(model, buckets, keys, NULL) == CKL_OK &&
           x_of(plot, model) < x_of(plot, to);
}

/* A line in the making. */
typedef struct {
    const ckl_plot *plot;
    ckl_plot_series *series;
    ckl_plot_case at; /* that of the last sample */
} tracing;

static bool fall_steeply(double one, double other) {
    return fmax(one, other) > fmax(STEEP * fmin(one, other), CKL_DEEPEST_ESTIMATE);
}

static bool is_steep(const ckl_plot *plot, const ckl_theory_sample *one,
                     const ckl_theory_sample *other) {
    for (int kind = 0; plot->has_transition && kind < CKL_LINE_KINDS; kind++)
        if (fabs(one->lines[kind] - other->lines[kind]) > STEEP_SHARE)
            return true;
    const double a = one->lines[CKL_LINE_ESTIMATE], b = other->lines[CKL_LINE_ESTIMATE];
    /* With no estimate, the bounds have met. */
    const double first = isnan(a) ? one->lines[CKL_LINE_LOWER] : a;
    const double second = isnan(b) ? other->lines[CKL_LINE_LOWER] : b;
    /* An upper bound that says nothing is 1. */
    const double upper = fmin(one->lines[CKL_LINE_UPPER], 1);
    const double other_upper = fmin(other->lines[CKL_LINE_UPPER], 1);
    return !(isnan(a) && isnan(b)) &&
           (fall_steeply(first, second) || fall_steeply(upper, other_upper));
}

/* Carries the line on to this model, which is that of `run` unless that is NULL. */
static ckl_status trace_to(tracing *line, const ckl_model *model, const json_t *run, int halvings,
                           ckl_error *error) {
    ckl_plot_series *series = line->series;
    ckl_theory_sample sample = ckl_blank_sample(x_of(line->plot, model));
    ckl_plot_case there = line->at;
    there.model = *model;
    there.run = run;
    sample.buckets = (double)model->buckets;
    if (series->sample_count && sample.x <= series->samples[series->sample_count - 1].x)
        return CKL_OK;
    const ckl_status status = line->plot->predict(&there, sample.lines);
    if (status == CKL_NO_MEMORY)
        return ckl_no_memory(error);
    if (status == CKL_INTERNAL)
        return ckl_fail(error, status, "theory failed a check of its own at %s %g", line->plot->x,
                        sample.x);
    for (; halvings > 0 && series->sample_count &&
           is_steep(line->plot, &series->samples[series->sample_count - 1], &sample);
         halvings--) {
        ckl_model between = line->at.model;
        if (move_towards(line->plot, model, 0.5, &between))
            CKL_TRY(trace_to(line, &between, NULL, halvings - 1, error));
    }
    /* More keys in the same table fail more often, so a lower bound holds from there on. */
    if (series->sample_count && model->buckets == line->at.model.buckets &&
        line->plot->axis == CKL_ALONG_LOAD && !isnan(sample.lines[CKL_LINE_LOWER]))
        sample.lines[CKL_LINE_LOWER] =
            fmax(sample.lines[CKL_LINE_LOWER],
                 series->samples[series->sample_count - 1].lines[CKL_LINE_LOWER]);
    line->at = there;
    return ckl_plot_series_add_sample(series, sample, error);
}

static double distance(const ckl_plot *plot, const ckl_point *from, const ckl_point *to) {
    return plot->axis == CKL_ALONG_SIZE ? log(to->x / from->x) : to->x - from->x;
}

/* The most runs that a line goes through. Limits and the exact law of the stash are cheap. */
static size_t most_runs(const ckl_plot *plot, const ckl_model *model) {
    const bool is_of_peeling = plot->has_transition && plot->transition == CKL_CORE_APPEARS;
    const bool is_cheap = plot->is_limit || (!is_of_peeling && ckl_stash_law_applies(model));
    return is_cheap ? SIZE_MAX : 2 * (size_t)plot->samples;
}

static ckl_status follow_sweep(const ckl_plot *plot, unsigned threads, ckl_plot_series *series,
                               ckl_error *error) {
    const ckl_point *points = series->points;
    tracing line = {plot,
                    series,
                    {.allowed_stash = (uint64_t)ckl_row_number(points->run, "allowed_stash"),
                     .goal = ckl_goal_named(ckl_row_text(points->run, "goal")),
                     .variant = series->variant,
                     .threads = threads}};
    ckl_model last, next;
    CKL_TRY(ckl_run_model(points->run, &last, error));
    if (!ckl_model_has_uniform_layout(&last))
        return CKL_OK;
    line.at.model = last;
    line.at.core = plot->core ? plot->core : last.slots + 1;
    if (plot->threshold && plot->threshold(&line.at, &series->threshold) == CKL_NO_MEMORY)
        return ckl_no_memory(error);
    const double span = distance(plot, points, &points[series->point_count - 1]);
    const size_t most = most_runs(plot, &last);
    const double least_gap = series->point_count > most ? 1 / (double)most : 0;
    for (size_t i = 0, before = 0; plot->predict && i < series->point_count; i++) {
        const double gap = i && span > 0 ? distance(plot, &points[before], &points[i]) / span : 0;
        /* A line may rise steeply from 0 at its start, so the steps there only double. */
        if (gap < least_gap && i < 2 * before && i + 1 < series->point_count)
            continue;
        CKL_TRY(ckl_run_model(points[i].run, &next, error));
        const int steps = (int)ceil(plot->samples * gap - 1e-6);
        for (int step = 1; step < steps; step++) {
            ckl_model between = last;
            if (move_towards(plot, &next, (double)step / steps, &between))
                CKL_TRY(trace_to(&line, &between, NULL, MOST_HALVINGS, error));
        }
        CKL_TRY(trace_to(&line, &next, points[i].run, MOST_HALVINGS, error));
        last = next;
        before = i;
    }
    return CKL_OK;
}

typedef struct {
    ckl_figure *figure;
    unsigned threads; /* for each series */
} sweeps;

static ckl_status follow_one_sweep(void *context, unsigned worker, size_t item, ckl_error *error) {
    const sweeps *all = context;
    ckl_plot_series *series = &all->figure->series[item];
    const locale_t own = ckl_use_plain_locale();
    const ckl_status status =
        series->point_count ? follow_sweep(all->figure->plot, all->threads, series, error) : CKL_OK;
    uselocale(own);
    if (worker)
        ckl_theory_drop_caches();
    return status;
}

ckl_status ckl_figure_add_theory(ckl_store *store, unsigned threads, ckl_figure *figure,
                                 ckl_error *error) {
    const ckl_plot *plot = figure->plot;
    const size_t count = figure->series_count;
    for (size_t i = 0; plot->stored && i < count; i++)
        if (figure->series[i].point_count)
            CKL_TRY(ckl_figure_follow_law(store, plot, &figure->series[i], error));
    if (!plot->stored && plot->axis != CKL_WITHIN_RUN && count) {
        const unsigned at_once = ckl_threads_have_room(threads) ? threads : 1;
        sweeps all = {figure, at_once > 1 ? (unsigned)CKL_MAX(threads / count, 1) : threads};
        CKL_TRY(ckl_parallel_for(count, at_once, follow_one_sweep, &all, error));
    }
    return plot->is_scaled ? ckl_figure_scale(figure, error) : CKL_OK;
}
