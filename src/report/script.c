/* A figure as a gnuplot script: its data in blocks, its page, and one `plot` command. */
#include "report/figure.h"

#include "report/frame.h"
#include "report/gnuplot.h"

#include <math.h>
#include <string.h>

/* In SVG pixels. LETTER is a generous mean width. */
enum {
    WIDTH = 620,
    PLOT_HEIGHT = 290,
    LINE = 19,
    LETTER = 7,
    LEFT = 78,
    RIGHT = 22,
    X_LABELS = 54
};
enum { MOST_HEADING_LINES = 12, HEADING_LETTERS = 72, KEY_SAMPLE_LETTERS = 9 };

/* The palette of Okabe and Ito, with grey for its yellow. Each colour has a shape too. */
static const char *const colours[CKL_MOST_SERIES] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#888888"};
static const int solid_shapes[CKL_MOST_SERIES] = {7, 5, 9, 13, 11, 7, 5, 9}; /* hollow: one less */

#define GUIDE "dashtype (1,3) linewidth 1"
#define NEUTRAL "linecolor \"#444444\""

static const struct {
    const char *column, *meaning, *style;
} lines[CKL_LINE_KINDS] = {
    [CKL_LINE_EXACT] = {"exact", "exact theory", "linewidth 1.5"},
    [CKL_LINE_UPPER] = {"proved_upper", "proved upper bound", "dashtype (8,4) linewidth 1.5"},
    [CKL_LINE_LOWER] = {"proved_lower", "proved lower bound", "dashtype (2,3) linewidth 1.5"},
    [CKL_LINE_LIMIT] = {"asymptotic", "asymptotic theory", "linewidth 1.5"},
    [CKL_LINE_LIMIT_BOUND] = {"asymptotic_bound", "asymptotic upper bound",
                              "dashtype (8,4) linewidth 1.5"},
    [CKL_LINE_THRESHOLD] = {"threshold", "asymptotic threshold", "dashtype (8,3,2,3) linewidth 1"},
};

/* The `plot` command is gathered first, since the page must leave room for its legend. */
typedef struct {
    const ckl_figure *figure;
    ckl_frame frame;
    ckl_text data, command;
    bool has_line[CKL_LINE_KINDS], has_guide, has_unseen;
    size_t entries, longest_entry;
} sheet;

static ckl_text *next_clause(sheet *page) {
    ckl_text_printf(&page->command, "%s", page->command.length ? ", \\\n     " : "plot ");
    return &page->command;
}

static void add_entry(sheet *page, const char *title) {
    ckl_text_printf(&page->command, " title ");
    ckl_gnuplot_quote(&page->command, title);
    page->entries++;
    page->longest_entry = CKL_MAX(page->longest_entry, strlen(title));
}

static bool fits_scale(const sheet *page, double y) {
    return isfinite(y) && (y > 0 || !page->frame.y.is_log);
}

/* A value with no neighbour on its line becomes a short level stroke. */
static bool add_line(sheet *page, size_t index, ckl_line_kind kind) {
    const ckl_series *series = &page->figure->series[index];
    bool any = false;
    for (size_t i = 0; i < series->sample_count; i++) {
        const ckl_sample *sample = &series->samples[i];
        if (!fits_scale(page, sample->lines[kind]))
            continue;
        const bool starts = !i || !fits_scale(page, sample[-1].lines[kind]);
        const bool ends = i + 1 == series->sample_count || !fits_scale(page, sample[1].lines[kind]);
        if (!any)
            ckl_text_printf(&page->data, "$%s%zu << END\n# %s, value\n", lines[kind].column,
                            index + 1, page->figure->plot->x);
        any = true;
        for (int side = starts && ends ? -1 : 0; side <= (starts && ends); side++)
            ckl_text_printf(&page->data, "%.10g %.10g\n",
                            ckl_scale_shift(page->frame.x, sample->x, 0.025 * side),
                            sample->lines[kind]);
        ckl_text_append(&page->data, "\n", ends);
    }
    if (!any)
        return false;
    ckl_text_printf(&page->data, "END\n");
    ckl_text_printf(next_clause(page), "$%s%zu with lines %s linecolor \"%s\" notitle",
                    lines[kind].column, index + 1, lines[kind].style, colours[index]);
    return page->has_line[kind] = true;
}

/* Series of one model share a threshold. It takes a colour only where they do not. */
static void add_threshold(sheet *page, size_t index) {
    const ckl_series *all = page->figure->series;
    const double load = all[index].threshold;
    bool is_common = true;
    if (!(load > page->frame.x.low && load < page->frame.x.high))
        return;
    for (size_t i = 0; i < page->figure->series_count; i++) {
        const bool same = fabs(all[i].threshold - load) < 1e-6;
        if (same && i < index)
            return;
        is_common &= same;
    }
    ckl_text_printf(&page->data,
                    "set arrow from first %.10g, graph 0 to first %.10g, graph 1 nohead back %s "
                    "linecolor \"%s\"\n",
                    load, load, lines[CKL_LINE_THRESHOLD].style,
                    is_common ? "#444444" : colours[index]);
    page->has_line[CKL_LINE_THRESHOLD] = true;
}

static size_t put_points(sheet *page, size_t index, bool unseen) {
    const ckl_series *series = &page->figure->series[index];
    size_t count = 0;
    for (size_t i = 0; i < series->point_count; i++) {
        const ckl_point *point = &series->points[i];
        if (ckl_point_is_unseen(page->figure, point) != unseen)
            continue;
        if (!count++)
            ckl_text_printf(&page->data, "$%s%zu << END\n# x, measured, lower, upper, run\n",
                            unseen ? "unseen" : "measured", index + 1);
        ckl_text_printf(&page->data, "%.10g %.10g %.10g %.10g %.0f\n", point->x, point->y,
                        point->lower, point->upper, ckl_row_number(point->run, "id"));
    }
    ckl_text_printf(&page->data, "%s", count ? "END\n" : "");
    return count;
}

static void add_points(sheet *page, size_t index, bool needs_guide) {
    const char *colour = colours[index];
    const size_t number = index + 1, seen = put_points(page, index, false);
    const double size = seen > 24 ? 0.45 : 0.7;
    if (seen > 1 && needs_guide) {
        ckl_text_printf(next_clause(page),
                        "$measured%zu with lines " GUIDE " linecolor \"%s\" notitle", number,
                        colour);
        page->has_guide = true;
    }
    if (seen) {
        ckl_text_printf(next_clause(page),
                        "$measured%zu using 1:2:($3 > bottom ? $3 : bottom):($4 == $4 ? $4 : NaN) "
                        "with yerrorbars pointtype -1 linecolor \"%s\" notitle",
                        number, colour);
        ckl_text_printf(
            next_clause(page),
            "$measured%zu with points pointtype %d pointsize %g linecolor \"%s\" notitle", number,
            solid_shapes[index], size, colour);
    }
    if (!put_points(page, index, true))
        return;
    ckl_text_printf(next_clause(page),
                    "$unseen%zu using 1:4:(0):($4 * %.6g) with vectors arrowstyle 1 "
                    "notitle",
                    number, ckl_scale_shift(page->frame.y, 1, -0.065) - 1);
    ckl_text_printf(next_clause(page),
                    "$unseen%zu using 1:4 with points pointtype %d pointsize %g linecolor \"%s\" "
                    "notitle",
                    number, solid_shapes[index] - 1, size + 0.15, colour);
    page->has_unseen = true;
}

static void add_series(sheet *page, size_t index) {
    const ckl_series *series = &page->figure->series[index];
    ckl_text_printf(&page->data, "\n# Series %zu: ", index + 1);
    ckl_gnuplot_quote(&page->data, ckl_text_string(&series->label));
    ckl_text_printf(&page->data, "\n");
    bool has_curve = page->figure->plot->log_y;
    for (ckl_line_kind kind = 0; kind < CKL_LINE_THRESHOLD; kind++)
        has_curve |= add_line(page, index, kind) && kind != CKL_LINE_LIMIT_BOUND;
    add_threshold(page, index);
    add_points(page, index, !has_curve);
    ckl_text_printf(next_clause(page),
                    "keyentry with points pointtype %d pointsize 0.8 linecolor \"%s\"",
                    solid_shapes[index], colours[index]);
    add_entry(page, ckl_text_string(&series->label));
}

static void explain_marks(sheet *page) {
    for (int kind = 0; kind < CKL_LINE_KINDS; kind++)
        if (page->has_line[kind]) {
            ckl_text_printf(next_clause(page), "keyentry with lines %s " NEUTRAL,
                            lines[kind].style);
            add_entry(page, lines[kind].meaning);
        }
    if (page->has_guide) {
        ckl_text_printf(next_clause(page), "keyentry with lines " GUIDE " " NEUTRAL);
        add_entry(page, "guide to the eye");
    }
    if (page->has_unseen) {
        ckl_text_printf(next_clause(page),
                        "keyentry with points pointtype 6 pointsize 0.85 " NEUTRAL);
        add_entry(page, "none seen: upper limit");
    }
}

/* Breaks a text at spaces into labels from the top of the page down, and moves `*line` on. */
static void put_heading(ckl_text *out, const char *text, const char *look, size_t letters,
                        int *line) {
    for (; *text && *line < MOST_HEADING_LINES; text += strspn(text, " ")) {
        size_t length = strlen(text);
        const char *space = length > letters ? memrchr(text, ' ', letters) : NULL;
        length = space && space > text ? (size_t)(space - text) : CKL_MIN(length, letters);
        while ((text[length] & 0xc0) == 0x80)
            length++;
        ckl_text piece = {0};
        ckl_text_append(&piece, text, length);
        ckl_text_printf(out, "set label ");
        ckl_gnuplot_quote(out, ckl_text_string(&piece));
        ckl_text_printf(out, " at screen 0.5, 1 - %d / height center noenhanced %s\n",
                        LINE * ++*line, look);
        out->failed |= piece.failed;
        ckl_text_free(&piece);
        text += length;
    }
}

static int put_headings(const sheet *page, const char *title, ckl_text *out) {
    const ckl_figure *figure = page->figure;
    ckl_text remarks = {0};
    ckl_text_printf(&remarks, "%s; 95%% intervals", ckl_text_string(&figure->subtitle));
    if (figure->is_hashed)
        ckl_text_printf(&remarks, "; theory is for truly random choices");
    if (figure->is_cropped)
        ckl_text_printf(&remarks, "; shown up to %u", figure->plot->most_x);
    if (json_array_size(figure->omitted))
        ckl_text_printf(&remarks, "; other runs left out: %zu", json_array_size(figure->omitted));
    int count = 0;
    put_heading(out, title, "font \",17\"", HEADING_LETTERS - 10, &count);
    put_heading(out, ckl_text_string(&remarks), "font \",13\" textcolor \"#444444\"",
                HEADING_LETTERS + 14, &count);
    out->failed |= remarks.failed;
    ckl_text_free(&remarks);
    return count;
}

static void put_axis(ckl_text *out, char name, ckl_scale scale, const char *label) {
    ckl_text_printf(out, "set %clabel ", name);
    ckl_gnuplot_quote(out, label);
    ckl_text_printf(out, " noenhanced\nset %crange [%.10g:%.10g]\n", name, scale.low, scale.high);
    if (scale.is_log)
        ckl_text_printf(out, "set logscale %c\nset format %c \"10^{%%T}\"\n", name, name);
}

static void put_axes(const sheet *page, ckl_text *out) {
    const ckl_plot *plot = page->figure->plot;
    put_axis(out, 'x', page->frame.x, plot->x_label);
    put_axis(out, 'y', page->frame.y, plot->y_label);
    if (plot->stored && page->frame.x.high - page->frame.x.low < 12)
        ckl_text_printf(out, "set xtics 1\n");
    ckl_text_printf(
        out,
        "bottom = %.10g\n"
        "set border 3 " NEUTRAL "\n"
        "set tics out nomirror scale 0.6, 0.3 textcolor \"black\"\n"
        "set grid linetype 1 linewidth 0.5 linecolor \"#dddddd\"\n"
        "set errorbars 0.6\n"
        "set style arrow 1 head filled size screen 0.009, 22 fixed linecolor \"#777777\"\n",
        page->frame.y.low);
}

static void put_page(const sheet *page, ckl_script_options options, ckl_text *out) {
    const int entry_width = LETTER * (int)(page->longest_entry + KEY_SAMPLE_LETTERS);
    const int width = CKL_MAX(WIDTH, entry_width + RIGHT);
    const int columns = CKL_MIN((width - RIGHT) / entry_width, 3);
    const int rows = ((int)page->entries + columns - 1) / columns, legend = LINE * rows + 10;
    ckl_text headings = {0};
    const int top =
        16 + LINE * put_headings(page, options.title ? options.title : page->figure->plot->title,
                                 &headings);
    const int height = top + PLOT_HEIGHT + X_LABELS + legend;
    ckl_gnuplot_terminal(out, options.type, width, height);
    if (options.output) {
        ckl_text_printf(out, "set output ");
        ckl_gnuplot_quote_file(out, options.output);
        ckl_text_printf(out, "\n");
    }
    ckl_text_printf(out,
                    "width = %d.0; height = %d.0\n"
                    "set lmargin at screen %d / width; set rmargin at screen 1 - %d / width\n"
                    "set bmargin at screen %d / height; set tmargin at screen 1 - %d / height\n"
                    "set key at screen 0.5, %d / height center top vertical maxrows %d Left "
                    "reverse samplen 2.5 noenhanced font \",13\"\n%s",
                    width, height, LEFT, RIGHT, legend + X_LABELS, top, legend, rows,
                    ckl_text_string(&headings));
    out->failed |= headings.failed;
    ckl_text_free(&headings);
}

void ckl_figure_write_script(const ckl_figure *figure, ckl_script_options options, ckl_text *out) {
    sheet page = {.figure = figure, .frame = ckl_figure_frame(figure)};
    for (size_t i = 0; i < figure->series_count; i++)
        add_series(&page, i);
    explain_marks(&page);
    ckl_text_printf(out, "# The plot %s of cuckoolab %s, from the query %s.\n", figure->plot->name,
                    ckl_version(), figure->plot->query);
    put_page(&page, options, out);
    put_axes(&page, out);
    ckl_text_printf(out, "%s\n%s\n", ckl_text_string(&page.data), ckl_text_string(&page.command));
    out->failed |= page.data.failed || page.command.failed;
    ckl_text_free(&page.data);
    ckl_text_free(&page.command);
}

ckl_status ckl_figure_render(const ckl_figure *figure, ckl_picture_type type, const char *title,
                             ckl_text *picture, ckl_error *error) {
    ckl_text script = {0};
    ckl_figure_write_script(figure, (ckl_script_options){type, title, NULL}, &script);
    const ckl_status status = ckl_run_gnuplot(&script, picture, error);
    ckl_text_free(&script);
    return status;
}
