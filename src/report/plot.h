/* The plots on offer. Each is a row of one table: a named query, how its rows become points, and
 * what theory says of the same quantity. */
#ifndef CKL_REPORT_PLOT_H
#define CKL_REPORT_PLOT_H

#include "base/json.h"
#include "graph/goal.h"
#include "graph/model.h"
#include "theory/asymptotic/shift.h"

/* What changes along the x axis. Runs that differ in anything else are different series. */
typedef enum {
    CKL_ALONG_LOAD,
    CKL_ALONG_SIZE,
    CKL_ALONG_CHOICES,
    CKL_WITHIN_RUN /* each run is a series of its own */
} ckl_axis;

typedef enum {
    CKL_LINE_EXACT,
    CKL_LINE_UPPER, /* proved bounds */
    CKL_LINE_LOWER,
    CKL_LINE_ESTIMATE, /* and the ends of its 95% interval */
    CKL_LINE_ESTIMATE_UPPER,
    CKL_LINE_ESTIMATE_LOWER,
    CKL_LINE_LIMIT,     /* asymptotic, as are the next four */
    CKL_LINE_LIMIT_LAW, /* of a distribution, where it may stand beside an exact line */
    CKL_LINE_SCALING,
    CKL_LINE_LIMIT_BOUND,
    CKL_LINE_THRESHOLD, /* upright, at a load or a predicted size */
    CKL_LINE_KINDS
} ckl_line_kind;

typedef struct {
    double x, y, lower, upper; /* a 95% interval, or NAN for none */
    const json_t *run;         /* its row of the view `runs` */
    unsigned kind;             /* of component, from 0 for a tree, where a plot tells them apart */
} ckl_point;

typedef struct {
    ckl_model model;   /* with truly random choices */
    const json_t *run; /* the one that has this model, or NULL */
    uint64_t allowed_stash;
    ckl_goal goal;
    uint32_t core; /* the k of the core that is plotted */
    const char *variant;
    unsigned threads;
} ckl_plot_case;

/* How far down an estimate draws a figure's axis. */
#define CKL_DEEPEST_ESTIMATE 0x1p-64

/* The distributions whose line goes on past what is stored. */
typedef enum { CKL_STORED_LAW, CKL_STASH_LAW, CKL_EXCESS_LAW, CKL_SIZE_LAW } ckl_law;

typedef struct ckl_plot ckl_plot;
struct ckl_plot {
    const char *name, *title, *x_label, *y_label;
    const char *query;
    const char *remark;  /* what a reader must know, or NULL */
    const char *example; /* flags of a `run` that gives it data */
    const char *x, *y;   /* columns of the query, for `read` */
    const char *variant; /* a column that splits a run into series, or NULL */
    const char *stored;  /* the quantity of `predictions` that is the line, within a run */
    const char *upright; /* what the upright line is, if not a threshold */
    /* Fills the point, whose run is set. False if the row is not for this plot. */
    bool (*read)(const ckl_plot *plot, const json_t *row, ckl_point *point);
    /* Sets those of `lines` that theory gives for the case. Either may be NULL. */
    ckl_status (*predict)(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]);
    ckl_status (*threshold)(const ckl_plot_case *at, double *load);
    ckl_axis axis;
    ckl_law law;
    unsigned samples; /* of `predict` along a series, fewer where it is dear */
    unsigned most_x;  /* of a distribution, or 0 for no limit */
    ckl_transition transition;
    /* Flags set these four, in a copy. */
    uint32_t core;     /* for another core than that of the slots */
    int width, height; /* of the page in pixels, or 0 for what the figure needs */
    bool is_scaled;
    bool has_transition; /* which --scaled can collapse */
    bool takes_core;
    bool is_of_giant; /* --scaled then gives its critical window, on both axes */
    bool log_x, log_y;
    bool keeps_log_x;  /* even where the range is narrow, because --log asked for it */
    bool is_limit;     /* its line does not depend on the size */
    bool is_share;     /* the y axis runs from 0 to 1 */
    bool uses_goal;    /* the run's goal changes the quantity */
    bool uses_options; /* the options of the run's measures change the quantity */
};

/* Ends with a NULL name. */
extern const ckl_plot ckl_plots[];

/* The kinds of component, as a point numbers them. */
enum { CKL_POINT_KINDS = 3 };
extern const char *const ckl_point_kinds[CKL_POINT_KINDS];

/* The point of a distribution for `count` events in all of the run's trials. */
void ckl_plot_count(const ckl_plot *plot, double count, ckl_point *point);

#endif
