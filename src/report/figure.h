/* A figure: one plot of some stored runs, as series of points and the lines of theory. */
#ifndef CKL_REPORT_FIGURE_H
#define CKL_REPORT_FIGURE_H

#include "report/plot.h"
#include "report/tool.h"
#include "store/store.h"

/* As many as there are colours that everyone can tell apart. */
enum { CKL_MOST_SERIES = 8 };

/* Theory at one x, with NAN for a line that is not there. */
typedef struct {
    double x, lines[CKL_LINE_KINDS];
    double buckets; /* of its model, along a sweep */
} ckl_theory_sample;

typedef struct {
    ckl_text label;
    const json_t *group;
    const char *variant;
    ckl_point *points; /* by x, as are the samples */
    ckl_theory_sample *samples;
    size_t point_count, point_capacity, sample_count, sample_capacity;
    double threshold; /* where the upright line stands, or NAN */
} ckl_plot_series;

/* Starts as {0}, and ends in ckl_figure_release even after a failure. */
typedef struct {
    const ckl_plot *plot;
    const char *x_label, *y_label;
    ckl_plot_series series[CKL_MOST_SERIES];
    size_t series_count;
    ckl_text subtitle;       /* what all series share */
    json_t *drawn, *omitted; /* lists of run ids, ascending: the omitted found no room */
    json_t *groups;          /* owns what the series point to */
    bool is_hashed;
    double cropped_at; /* the x past which points were left out, or 0 */
} ckl_figure;

/* Reads the points of the runs whose ids are in the list `among`, or of all if that is NULL. There
 * may be none. With `kindred`, or where there are too many series, it keeps the longest and those
 * of the same choices and slots, and no lone point. */
ckl_status ckl_figure_read(ckl_store *store, const ckl_plot *plot, const json_t *among,
                           bool kindred, ckl_figure *figure, ckl_error *error);

/* Its two steps, so that several figures of a plot can share the first. That gives the runs which
 * have points, each with its `rows` of the plot's query. */
ckl_status ckl_plot_read_runs(ckl_store *store, const ckl_plot *plot, const json_t *among,
                              json_t **runs, ckl_error *error);
ckl_status ckl_figure_arrange(const ckl_plot *plot, const json_t *runs, const json_t *among,
                              bool kindred, ckl_figure *figure, ckl_error *error);

/* Adds the lines. Between stored runs they are computed afresh, which may take some seconds. A
 * distribution also gains a point of 0 for each value that could have been seen and was not. If
 * the plot is scaled, each x becomes a distance from the transition, or the figure is refused.
 * The store is used only by a plot whose line is `stored`. */
ckl_status ckl_figure_add_theory(ckl_store *store, unsigned threads, ckl_figure *figure,
                                 ckl_error *error);

/* Its steps for a distribution, and for scaling. */
ckl_status ckl_figure_follow_law(ckl_store *store, const ckl_plot *plot, ckl_plot_series *series,
                                 ckl_error *error);
ckl_status ckl_figure_scale(ckl_figure *figure, ckl_error *error);

void ckl_figure_release(ckl_figure *figure);

/* A series takes points in any order, and is then sorted by x. */
ckl_status ckl_plot_series_add_point(ckl_plot_series *series, ckl_point point, ckl_error *error);
void ckl_plot_series_sort(ckl_plot_series *series);

/* Samples are joined in the order given. A blank one has no lines, and so makes a gap. */
ckl_theory_sample ckl_blank_sample(double x);
ckl_status ckl_plot_series_add_sample(ckl_plot_series *series, ckl_theory_sample sample,
                                      ckl_error *error);

/* Whether a list of run ids holds this one. Cost: its length. */
bool ckl_run_list_holds(const json_t *ids, const json_t *id);

/* Appends ids as --run takes them: "1:4:1,7". */
void ckl_write_run_list(const json_t *ids, ckl_text *out);

typedef struct {
    ckl_picture_type type; /* not CKL_SOURCE */
    const char *title;     /* NULL for the plot's own */
    const char *output;    /* a file in the current folder, or NULL for standard output */
} ckl_script_options;

typedef struct {
    int width, height;
} ckl_page_size;

/* Appends a gnuplot script that holds its own data. The page is larger than the plot asks if its
 * words would not fit. */
ckl_page_size ckl_figure_write_script(const ckl_figure *figure, ckl_script_options options,
                                      ckl_text *out);

/* Runs gnuplot on the figure's script, and appends the picture. `title` may be NULL. */
ckl_status ckl_figure_render(const ckl_figure *figure, ckl_picture_type type, const char *title,
                             ckl_text *picture, ckl_error *error);

#endif
