#include "report/figure.h"

#include "base/memory.h"
#include "report/run_groups.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ID_TEXT = 24 };

/* The order of the legend. */
static const char runs_sql[] =
    "SELECT *, (SELECT value FROM predictions p WHERE (p.run_id, quantity, x, method) ="
    "           (runs.id, 'peel_failure_lower', 0, 'exact')) AS exact_not_peeling "
    "FROM runs WHERE trials > 0 ORDER BY choices, slots, model, "
    "details, buckets, keys, allowed_stash, id";

static const char *id_text(const json_t *id, char text[ID_TEXT]) {
    snprintf(text, ID_TEXT, "%" JSON_INTEGER_FORMAT, json_integer_value(id));
    return text;
}

static bool read_point(const ckl_plot *plot, const json_t *row, const json_t *run,
                       ckl_point *point) {
    *point = (ckl_point){.run = run};
    return plot->read(plot, row, point) && isfinite(point->x) && isfinite(point->y);
}

bool ckl_run_list_holds(const json_t *ids, const json_t *id) {
    for (size_t i = 0; i < json_array_size(ids); i++)
        if (json_equal(id, json_array_get(ids, i)))
            return true;
    return false;
}

/* The runs that `among` names, in their own order. NULL if memory runs out. */
static json_t *pick_runs(const json_t *runs, const json_t *among) {
    json_t *named = json_object(), *picked = json_array(), *item;
    char id[ID_TEXT];
    size_t index;
    json_array_foreach(among, index, item) {
        ckl_json_put(&named, id_text(item, id), json_true());
    }
    json_array_foreach(runs, index, item) {
        if (!among || json_object_get(named, id_text(json_object_get(item, "id"), id)))
            ckl_json_push(&picked, json_incref(item));
    }
    if (!named) {
        json_decref(picked);
        return NULL;
    }
    json_decref(named);
    return picked;
}

/* Gives each run its `rows` of the query, and lists in `used` those that have any. */
static ckl_status deal_rows(const ckl_plot *plot, const json_t *runs, const json_t *rows,
                            json_t *used, ckl_error *error) {
    json_t *by_id = json_object(), *run, *row;
    char id[ID_TEXT];
    size_t index;
    ckl_point point;
    int failed = !by_id || !runs || !used;
    json_array_foreach(runs, index, run) {
        failed |= json_object_set_new(run, "rows", json_array()) ||
                  json_object_set(by_id, id_text(json_object_get(run, "id"), id), run);
    }
    json_array_foreach(rows, index, row) {
        run = json_object_get(by_id, id_text(json_object_get(row, "run_id"), id));
        if (run && read_point(plot, row, run, &point))
            failed |= json_array_append(json_object_get(run, "rows"), row);
    }
    json_array_foreach(runs, index, run) {
        if (json_array_size(json_object_get(run, "rows")))
            failed |= json_array_append(used, run);
    }
    json_decref(by_id);
    if (failed)
        return ckl_no_memory(error);
    return CKL_OK;
}

ckl_status ckl_plot_read_runs(ckl_store *store, const ckl_plot *plot, const json_t *among,
                              json_t **runs, ckl_error *error) {
    json_t *all = NULL, *named = NULL, *rows = NULL;
    ckl_status status;
    *runs = json_array();
    CKL_CHECK(ckl_store_query(store, plot->query, NULL, &rows, error));
    if (json_array_size(rows))
        CKL_CHECK(ckl_store_query(store, runs_sql, NULL, &all, error));
    named = pick_runs(all, among);
    status = deal_rows(plot, named, rows, *runs, error);
done:
    json_decref(all);
    json_decref(named);
    json_decref(rows);
    return status;
}

static const char *variant_of(const ckl_plot *plot, const json_t *row) {
    return plot->variant ? ckl_row_text(row, plot->variant) : "";
}

/* All of a group's runs have the same measures and options, and so the same variants, except that
 * a strategy has no row where it never succeeded. */
static size_t list_variants(const ckl_plot *plot, const json_t *group,
                            const char *variants[CKL_MOST_SERIES]) {
    size_t count = 0, i, j;
    json_t *run, *row;
    json_array_foreach(json_object_get(group, "runs"), i, run) {
        json_array_foreach(json_object_get(run, "rows"), j, row) {
            size_t at = 0;
            while (at < count && strcmp(variants[at], variant_of(plot, row)) != 0)
                at++;
            if (at == count && count < CKL_MOST_SERIES)
                variants[count++] = variant_of(plot, row);
        }
    }
    return count;
}

static const json_t *first_run(const json_t *group) {
    return json_array_get(json_object_get(group, "runs"), 0);
}

/* How much a group has to show: its runs, a distribution's trials, or how far its table filled. */
static double weight(const ckl_plot *plot, const json_t *group) {
    return plot->axis == CKL_WITHIN_RUN
               ? ckl_row_number(first_run(group), plot->stored ? "trials" : "load")
               : (double)json_array_size(json_object_get(group, "runs"));
}

static bool are_kindred(const ckl_plot *plot, const json_t *one, const json_t *other) {
    const json_t *a = first_run(one), *b = first_run(other);
    return ckl_row_number(a, "slots") == ckl_row_number(b, "slots") &&
           (plot->axis == CKL_ALONG_CHOICES ||
            ckl_row_number(a, "choices") == ckl_row_number(b, "choices"));
}

/* A fill passes through all that the same fill to a lower load does. */
static bool is_shorter_fill(const ckl_plot *plot, const json_t *groups, const json_t *group) {
    const bool is_fill = plot->axis == CKL_WITHIN_RUN && !plot->stored;
    for (size_t i = 0; is_fill && i < json_array_size(groups); i++) {
        const json_t *other = json_array_get(groups, i);
        if (json_object_get(other, "chosen") && ckl_run_groups_differ_only_in(group, other, "load"))
            return true;
    }
    return false;
}

/* Sets each group's `chosen`, the weightiest first. `are_named` says that the user picked them. */
static bool choose(const ckl_plot *plot, json_t *groups, bool kindred, bool are_named) {
    const json_t *first = NULL;
    const char *variants[CKL_MOST_SERIES];
    for (size_t room = CKL_MOST_SERIES; room;) {
        json_t *best = NULL, *group;
        size_t index;
        json_array_foreach(groups, index, group) {
            const bool is_stray = (plot->axis != CKL_WITHIN_RUN && weight(plot, group) < 2) ||
                                  (first && !are_kindred(plot, first, group));
            if (!json_object_get(group, "chosen") && !(kindred && is_stray) &&
                (!best || weight(plot, group) > weight(plot, best)) &&
                list_variants(plot, group, variants) <= room &&
                (are_named || !is_shorter_fill(plot, groups, group)))
                best = group;
        }
        if (!best)
            break;
        if (json_object_set_new(best, "chosen", json_true()))
            return false;
        room -= list_variants(plot, best, variants);
        first = first ? first : best;
    }
    return true;
}

/* Where all cannot be drawn, one kind of table makes a clearer figure than a bit of each. */
static bool is_crowded(const ckl_plot *plot, const json_t *groups) {
    const char *variants[CKL_MOST_SERIES];
    size_t series = 0;
    bool has_sweep = plot->axis == CKL_WITHIN_RUN;
    for (size_t i = 0; i < json_array_size(groups); i++) {
        series += list_variants(plot, json_array_get(groups, i), variants);
        has_sweep |= weight(plot, json_array_get(groups, i)) >= 2;
    }
    return series > CKL_MOST_SERIES && has_sweep;
}

static bool insert_id(json_t *ids, json_t *id) {
    size_t at = json_array_size(ids);
    while (at && json_integer_value(json_array_get(ids, at - 1)) > json_integer_value(id))
        at--;
    return json_array_insert(ids, at, id) == 0;
}

static bool keep_chosen(const json_t *groups, ckl_figure *figure) {
    json_t *group, *run;
    size_t i, j;
    bool fits = true;
    json_array_foreach(groups, i, group) {
        const bool chosen = json_object_get(group, "chosen");
        fits &= !chosen || json_array_append(figure->groups, group) == 0;
        json_array_foreach(json_object_get(group, "runs"), j, run) {
            fits &= insert_id(chosen ? figure->drawn : figure->omitted, json_object_get(run, "id"));
        }
    }
    return fits;
}

ckl_status ckl_plot_series_add_point(ckl_plot_series *series, ckl_point point, ckl_error *error) {
    CKL_TRY(ckl_reserve(&series->points, &series->point_capacity, series->point_count + 1,
                        sizeof point, error));
    series->points[series->point_count++] = point;
    return CKL_OK;
}

static int compare_points(const void *left, const void *right) {
    const double a = ((const ckl_point *)left)->x, b = ((const ckl_point *)right)->x;
    return (a > b) - (a < b);
}

ckl_theory_sample ckl_blank_sample(double x) {
    ckl_theory_sample sample = {.x = x};
    for (int kind = 0; kind < CKL_LINE_KINDS; kind++)
        sample.lines[kind] = NAN;
    return sample;
}

ckl_status ckl_plot_series_add_sample(ckl_plot_series *series, ckl_theory_sample sample,
                                      ckl_error *error) {
    CKL_TRY(ckl_reserve(&series->samples, &series->sample_capacity, series->sample_count + 1,
                        sizeof sample, error));
    series->samples[series->sample_count++] = sample;
    return CKL_OK;
}

void ckl_plot_series_sort(ckl_plot_series *series) {
    if (series->point_count)
        qsort(series->points, series->point_count, sizeof *series->points, compare_points);
}

static ckl_status fill_series(ckl_figure *figure, ckl_plot_series *series, ckl_error *error) {
    const ckl_plot *plot = figure->plot;
    json_t *run, *row;
    size_t i, j;
    ckl_point point;
    json_array_foreach(json_object_get(series->group, "runs"), i, run) {
        figure->is_hashed |= *ckl_row_text(run, "hash") != '\0';
        json_array_foreach(json_object_get(run, "rows"), j, row) {
            if (strcmp(variant_of(plot, row), series->variant) != 0 ||
                !read_point(plot, row, run, &point))
                continue;
            if (plot->most_x && point.x > plot->most_x)
                figure->cropped_at = plot->most_x;
            else
                CKL_TRY(ckl_plot_series_add_point(series, point, error));
        }
    }
    ckl_plot_series_sort(series);
    for (const char *at = series->variant; *at; at++)
        ckl_text_append(&series->label, *at == '_' ? " " : at, 1);
    ckl_run_group_describe(series->group, figure->groups, false, &series->label);
    if (!series->label.length)
        ckl_text_printf(&series->label, "measured");
    return ckl_text_status(&series->label, error);
}

static ckl_status write_subtitle(ckl_figure *figure, ckl_error *error) {
    uint64_t least = UINT64_MAX, most = 0;
    json_t *group, *run;
    size_t i, j;
    json_array_foreach(figure->groups, i, group) {
        json_array_foreach(json_object_get(group, "runs"), j, run) {
            least = CKL_MIN(least, (uint64_t)ckl_row_number(run, "trials"));
            most = CKL_MAX(most, (uint64_t)ckl_row_number(run, "trials"));
        }
    }
    char digits[CKL_GROUPED_TEXT];
    ckl_text *out = &figure->subtitle;
    ckl_run_group_describe(json_array_get(figure->groups, 0), figure->groups, true, out);
    ckl_text_printf(out, "%s%s", out->length ? "; " : "", ckl_group_digits(least, digits));
    if (most > least)
        ckl_text_printf(out, " to %s", ckl_group_digits(most, digits));
    ckl_text_printf(out, " trial%s per run", most == 1 ? "" : "s");
    return ckl_text_status(out, error);
}

ckl_status ckl_figure_arrange(const ckl_plot *plot, const json_t *runs, const json_t *among,
                              bool kindred, ckl_figure *figure, ckl_error *error) {
    *figure = (ckl_figure){.plot = plot,
                           .x_label = plot->x_label,
                           .y_label = plot->y_label,
                           .drawn = json_array(),
                           .omitted = json_array(),
                           .groups = json_array()};
    json_t *used = pick_runs(runs, among), *groups = NULL, *group;
    size_t index;
    ckl_status status;
    CKL_CHECK(used ? CKL_OK : ckl_no_memory(error));
    CKL_CHECK(ckl_run_groups_find(plot, used, &groups, error));
    if (!choose(plot, groups, kindred || is_crowded(plot, groups), among && !kindred) ||
        !keep_chosen(groups, figure))
        CKL_CHECK(ckl_no_memory(error));
    json_array_foreach(figure->groups, index, group) {
        const char *variants[CKL_MOST_SERIES];
        for (size_t i = 0, count = list_variants(plot, group, variants); i < count; i++) {
            ckl_plot_series *series = &figure->series[figure->series_count++];
            *series = (ckl_plot_series){.group = group, .variant = variants[i], .threshold = NAN};
            CKL_CHECK(fill_series(figure, series, error));
        }
    }
    if (figure->series_count)
        status = write_subtitle(figure, error);
done:
    json_decref(groups);
    json_decref(used);
    return status;
}

ckl_status ckl_figure_read(ckl_store *store, const ckl_plot *plot, const json_t *among,
                           bool kindred, ckl_figure *figure, ckl_error *error) {
    json_t *runs;
    *figure = (ckl_figure){0};
    ckl_status status = ckl_plot_read_runs(store, plot, among, &runs, error);
    if (status == CKL_OK)
        status = ckl_figure_arrange(plot, runs, among, kindred, figure, error);
    json_decref(runs);
    return status;
}

void ckl_figure_release(ckl_figure *figure) {
    for (size_t i = 0; i < figure->series_count; i++) {
        ckl_text_free(&figure->series[i].label);
        free(figure->series[i].points);
        free(figure->series[i].samples);
    }
    ckl_text_free(&figure->subtitle);
    json_decref(figure->drawn);
    json_decref(figure->omitted);
    json_decref(figure->groups);
    *figure = (ckl_figure){0};
}

void ckl_write_run_list(const json_t *ids, ckl_text *out) {
    for (size_t start = 0, end; start < json_array_size(ids); start = end) {
        const json_int_t first = json_integer_value(json_array_get(ids, start));
        json_int_t last = first;
        for (end = start + 1; json_integer_value(json_array_get(ids, end)) == last + 1; end++)
            last++;
        ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT, start ? "," : "", first);
        if (last > first)
            ckl_text_printf(out, "%s%" JSON_INTEGER_FORMAT "%s", last > first + 1 ? ":" : ",", last,
                            last > first + 1 ? ":1" : "");
    }
}
