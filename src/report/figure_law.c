/* The lines of a distribution: the run's stored exact law, carried on as far as its points. */
#include "report/figure.h"

#include "base/memory.h"
#include "report/run_groups.h"
#include "theory/asymptotic/giant.h"
#include "theory/asymptotic/scaling.h"
#include "theory/exact/hypertrees.h"
#include "theory/exact/stash_law.h"

#include <gsl/gsl_randist.h>

enum { NORMAL_SAMPLES = 200, TERMS_PER_BIN = 128 };

/* The normal law is no guide until its mean lies this many deviations above 0. */
#define LEAST_NORMAL_SCORE 2.0

/* The limits of sizes fail from about buckets^(2/3) on. No bin starts past this share of that. */
#define LIMIT_REACH 0.6

static ckl_status add_value(ckl_plot_series *series, ckl_line_kind kind, double x, double value,
                            ckl_error *error) {
    ckl_theory_sample sample = ckl_blank_sample(x);
    sample.lines[kind] = value;
    return ckl_plot_series_add_sample(series, sample, error);
}

static ckl_status add_if_unseen(const ckl_plot *plot, ckl_plot_series *series, double x,
                                ckl_error *error) {
    ckl_point unseen = {.x = x, .run = series->points->run};
    for (size_t i = 0; i < series->point_count; i++)
        if (series->points[i].x == x)
            return CKL_OK;
    ckl_plot_count(plot, 0, &unseen);
    return ckl_plot_series_add_point(series, unseen, error);
}

static double end_of_line(const ckl_plot_series *series) {
    return series->sample_count ? series->samples[series->sample_count - 1].x : -1;
}

/* What cannot happen, such as an odd cycle between two tables, is passed over. */
static ckl_status add_stored(ckl_store *store, const ckl_plot *plot, double last,
                             ckl_plot_series *series, ckl_error *error) {
    static const char sql[] = "SELECT x, value FROM predictions WHERE run_id = :run AND "
                              "quantity = :quantity AND method = 'exact' AND value > 0 ORDER BY x";
    json_t *rows, *id = json_object_get(series->points->run, "id");
    CKL_TRY(ckl_store_query_with(
        store, sql, json_pack("{sO ss}", "run", id, "quantity", plot->stored), &rows, error));
    ckl_status status = CKL_OK;
    for (size_t i = 0; status == CKL_OK && i < json_array_size(rows) && end_of_line(series) < last;
         i++) {
        const json_t *row = json_array_get(rows, i);
        status = add_value(series, CKL_LINE_EXACT, ckl_row_number(row, "x"),
                           ckl_row_number(row, "value"), error);
    }
    json_decref(rows);
    return status;
}

/* This may take a second, which is worth it only if it reaches half of the points. */
static ckl_status add_exact_stash(const ckl_model *model, double first, double last,
                                  ckl_plot_series *series, ckl_error *error) {
    const double most = fmin(last, ckl_quick_law_stash(model));
    ckl_stash_law law;
    if (!ckl_stash_law_applies(model) || most < (first + last) / 2 || most <= end_of_line(series))
        return CKL_OK;
    const ckl_status status = ckl_stash_law_compute(model, (uint32_t)most, &law, error);
    if (status != CKL_OK)
        return status == CKL_NO_MEMORY ? status : CKL_OK;
    for (uint32_t stash = (uint32_t)(end_of_line(series) + 1); stash <= law.most; stash++)
        if (law.exactly[stash].value > 0)
            CKL_TRY(add_value(series, CKL_LINE_EXACT, stash, law.exactly[stash].value, error));
    return CKL_OK;
}

/* `is_stash` says whether the quantity is the model's stash, and `is_excess` its excess. */
static ckl_status add_limit_law(const ckl_model *model, bool is_stash, bool is_excess, double first,
                                double last, ckl_plot_series *series, ckl_error *error) {
    const double place = is_excess ? ckl_critical_place(model) : NAN;
    ckl_spread spread;
    if (is_stash && ckl_predict_stash_spread(model, &spread, NULL) == CKL_OK &&
        spread.mean >= LEAST_NORMAL_SCORE * sqrt(spread.variance) && spread.variance > 0) {
        const double step = fmax((last - first) / NORMAL_SAMPLES, 1);
        for (int i = 0; first + i * step < last + step; i++)
            CKL_TRY(add_value(
                series, CKL_LINE_LIMIT_LAW, first + i * step,
                gsl_ran_gaussian_pdf(first + i * step - spread.mean, sqrt(spread.variance)),
                error));
    } else if (!isnan(place)) {
        double law[CKL_CRITICAL_EXCESSES];
        CKL_TRY(ckl_critical_excess_law(place, law, error));
        for (int excess = (int)first; excess <= last && excess < CKL_CRITICAL_EXCESSES; excess++)
            CKL_TRY(add_value(series, CKL_LINE_LIMIT_LAW, excess, law[excess], error));
    } else if (is_excess && ckl_predict_giant(model).excess > 0) {
        series->threshold = ckl_predict_giant(model).excess;
    }
    return CKL_OK;
}

/* With two choices the excess is the stash of one slot. */
static ckl_status carry_on(const ckl_plot *plot, ckl_model model, double first, double last,
                           ckl_plot_series *series, ckl_error *error) {
    if (plot->law == CKL_EXCESS_LAW)
        model.slots = 1;
    const bool is_both = ckl_stash_law_applies(&model);
    CKL_TRY(add_exact_stash(&model, first, last, series, error));
    if (end_of_line(series) >= last - 1 && series->sample_count)
        return CKL_OK;
    return add_limit_law(&model, is_both || plot->law == CKL_STASH_LAW,
                         is_both || plot->law == CKL_EXCESS_LAW,
                         fmax(fmax(first - 1, 0), end_of_line(series)), last, series, error);
}

/* The components of one kind, whose mean number is `exact[keys]` or else `limit`. */
typedef struct {
    const ckl_model *model;
    const double *exact;
    double (*limit)(const ckl_model *model, uint64_t keys);
    uint64_t excess_buckets; /* over (choices - 1) times the keys: 1 in a tree */
} size_law;

/* A point for each doubling from `least` buckets on, at its components' mean size. A wide bin of a
 * limit is sampled. */
static ckl_status add_size_line(const size_law *law, uint64_t least, uint64_t past,
                                ckl_plot_series *series, ckl_error *error) {
    const uint64_t links = law->model->choices.most - 1, extra = law->excess_buckets;
    const double scale = pow((double)law->model->buckets, 2.0 / 3);
    for (; 2 * least <= past && (law->exact || (double)least <= LIMIT_REACH * scale); least *= 2) {
        const uint64_t first = (least - extra + links - 1) / links;
        const uint64_t count = (2 * least - extra + links - 1) / links - first;
        const uint64_t terms = law->exact ? count : CKL_MIN(count, TERMS_PER_BIN);
        double components = 0, buckets = 0;
        for (uint64_t i = 0; i < terms; i++) {
            const uint64_t keys = first + (2 * i + 1) * count / (2 * terms);
            const double mean = law->exact ? law->exact[keys] : law->limit(law->model, keys);
            components += mean;
            buckets += mean * (double)(keys * links + extra);
        }
        if (components > 0)
            CKL_TRY(add_value(series, law->exact ? CKL_LINE_EXACT : CKL_LINE_LIMIT_LAW,
                              buckets / components, components * (double)count / (double)terms,
                              error));
    }
    return ckl_plot_series_add_sample(series, ckl_blank_sample(0), error);
}

/* The end of the last bin in which components of this kind were seen. */
static uint64_t past_sizes(const ckl_plot_series *series, unsigned kind) {
    uint64_t past = 1;
    for (size_t i = 0; i < series->point_count; i++)
        while (series->points[i].kind == kind && (double)past <= series->points[i].x)
            past *= 2;
    return past;
}

static ckl_status add_size_lines(const ckl_model *model, ckl_plot_series *series,
                                 ckl_error *error) {
    const double giant = ckl_predict_giant(model).largest;
    series->threshold = giant > 0 ? giant : NAN;
    if (!ckl_hypertrees_apply(model) || !model->keys)
        return CKL_OK;
    const uint64_t past = past_sizes(series, 0), links = model->choices.most - 1;
    const uint32_t most = (uint32_t)CKL_MIN(past / links, ckl_quick_tree_keys(model));
    uint64_t past_exact = 2;
    while (2 * past_exact <= CKL_MIN(ckl_tree_buckets(model, most + 1), past))
        past_exact *= 2;
    double *means = ckl_alloc(most + 1, sizeof *means);
    ckl_status status =
        means ? ckl_predict_hypertrees(model, most, means, error) : ckl_no_memory(error);
    if (status == CKL_OK)
        status = add_size_line(&(size_law){model, means, NULL, 1}, 1, past_exact, series, error);
    free(means);
    if (status != CKL_OK || ckl_model_is_lopsided(model))
        return status;
    if (past_exact < past)
        CKL_TRY(add_size_line(&(size_law){model, NULL, ckl_limit_trees, 1}, past_exact / 2, past,
                              series, error));
    return add_size_line(&(size_law){model, NULL, ckl_limit_unicyclic, 0}, 1, past_sizes(series, 1),
                         series, error);
}

/* The law is shown one value past the last that was seen. */
ckl_status ckl_figure_follow_law(ckl_store *store, const ckl_plot *plot, ckl_plot_series *series,
                                 ckl_error *error) {
    const double first = series->points->x, last = series->points[series->point_count - 1].x + 1;
    ckl_model model;
    CKL_TRY(ckl_run_model(series->points->run, &model, error));
    const bool goes_on = plot->law != CKL_STORED_LAW && ckl_model_has_uniform_layout(&model);
    if (plot->law == CKL_SIZE_LAW)
        return goes_on ? add_size_lines(&model, series, error) : CKL_OK;
    CKL_TRY(add_stored(store, plot, last, series, error));
    if (goes_on)
        CKL_TRY(carry_on(plot, model, first, last, series, error));
    if (plot->law == CKL_EXCESS_LAW) /* its points may be bins */
        return CKL_OK;
    for (size_t i = 0; i < series->sample_count; i++)
        if (series->samples[i].lines[CKL_LINE_EXACT] > 0 && series->samples[i].x >= first - 2)
            CKL_TRY(add_if_unseen(plot, series, series->samples[i].x, error));
    if (plot->is_share && !(series->sample_count && series->samples->lines[CKL_LINE_EXACT] > 0))
        CKL_TRY(add_if_unseen(plot, series, last, error));
    ckl_plot_series_sort(series);
    return CKL_OK;
}
