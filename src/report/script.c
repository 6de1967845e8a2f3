/* A figure as a gnuplot script: its data in blocks, its page, and one `plot` command. */
#include "report/figure.h"

#include "report/frame.h"
#include "report/gnuplot.h"
#include "report/legend.h"

#include <math.h>
#include <string.h>

/* In SVG pixels. */
enum {
    WIDTH = 620,
    PLOT_HEIGHT = 290,
    LEFT = 88,
    RIGHT = 22,
    X_LABELS = 56,
    LEAST_PLOT_HEIGHT = 120
};
enum { MOST_HEADING_LINES = 12, TITLE_LETTERS = 62, REMARK_LETTERS = 86, BITS_PER_TIC = 8 };
#define DEEPEST_TIC 0x1p-128

/* The palette of Okabe and Ito, with grey for its yellow. Each colour has a marker too. */
static const char *const colours[CKL_MOST_SERIES] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#888888"};
static const int solid_markers[CKL_MOST_SERIES] = {7, 5, 9, 13, 11, 7, 5, 9}; /* hollow: one less */
static const int kind_markers[CKL_POINT_KINDS] = {7, 4, 9};

/* Each dash pattern has its own width, since gnuplot's SVG misses a change of pattern alone. */
#define GUIDE "dashtype (3,4) linewidth 1.1"
#define NEUTRAL "#444444"

static const struct {
    const char *column, *meaning, *style;
} lines[CKL_LINE_KINDS] = {
    [CKL_LINE_EXACT] = {"exact", "exact theory", "linewidth 1.5"},
    [CKL_LINE_UPPER] = {"proved_upper", "proved upper bound", "dashtype (8,4) linewidth 1.6"},
    [CKL_LINE_LOWER] = {"proved_lower", "proved lower bound", "dashtype (2,4) linewidth 2"},
    [CKL_LINE_ESTIMATE] = {"estimated", "estimate", "linewidth 2.8"},
    [CKL_LINE_ESTIMATE_UPPER] = {"estimated_upper", "its 95% interval", "linewidth 0.4"},
    [CKL_LINE_ESTIMATE_LOWER] = {"estimated_lower", NULL, "linewidth 0.4"},
    [CKL_LINE_LIMIT] = {"asymptotic", "asymptotic theory", "linewidth 1.5"},
    [CKL_LINE_LIMIT_LAW] = {"asymptotic_law", "asymptotic theory", "dashtype (10,5) linewidth 1.4"},
    [CKL_LINE_SCALING] = {"scaling", "scaling law (asymptotic)", "dashtype (24,4) linewidth 1.3"},
    [CKL_LINE_LIMIT_BOUND] = {"asymptotic_bound", "asymptotic upper bound",
                              "dashtype (8,4) linewidth 1.6"},
    [CKL_LINE_THRESHOLD] = {"threshold", "asymptotic threshold", "dashtype (8,3,2,3) linewidth 1"},
};

/* The `plot` command is gathered first, since the page must leave room for its legend. */
typedef struct {
    const ckl_figure *figure;
    ckl_frame frame;
    ckl_text data, command;
    bool has_line[CKL_LINE_KINDS], has_kind[CKL_POINT_KINDS], has_guide, has_unseen;
    ckl_legend legend;
} sheet;

static ckl_text *next_clause(sheet *page) {
    ckl_text_printf(&page->command, "%s", page->command.length ? ", \\\n     " : "plot ");
    return &page->command;
}

static void add_entry(sheet *page, ckl_legend_entry entry) {
    assert(page->legend.count < CKL_MOST_ENTRIES);
    page->legend.entries[page->legend.count++] = entry;
}

static bool fits_scale(const sheet *page, double y) {
    return isfinite(y) && (y > 0 || !page->frame.y.is_log);
}

/* Series that differ only in size share their limits, which then take the colour of none. */
static const char *limit_colour(const ckl_figure *figure, size_t index) {
    for (size_t i = 0; i < figure->series_count; i++)
        if (i != index &&
            fabs(figure->series[i].threshold - figure->series[index].threshold) < 1e-6)
            return NEUTRAL;
    return colours[index];
}

/* A value with no neighbour on its line becomes a short level stroke. */
static bool add_line(sheet *page, size_t index, ckl_line_kind kind) {
    const ckl_plot_series *series = &page->figure->series[index];
    bool any = false;
    for (size_t i = 0; i < series->sample_count; i++) {
        const ckl_theory_sample *sample = &series->samples[i];
        if (!fits_scale(page, sample->lines[kind]))
            continue;
        const bool starts = !i || !fits_scale(page, sample[-1].lines[kind]);
        const bool ends = i + 1 == series->sample_count || !fits_scale(page, sample[1].lines[kind]);
        if (!any)
            ckl_text_printf(&page->data, "$%s%zu << END\n# %s, value\n", lines[kind].column,
                            index + 1, page->figure->plot->is_scaled ? "x" : page->figure->plot->x);
        any = true;
        page->has_line[kind] |= sample->lines[kind] >= page->frame.y.low;
        const int reach = starts && ends ? 1 : 0;
        for (int side = -reach; side <= reach; side++)
            ckl_text_printf(&page->data, "%.10g %.10g\n",
                            ckl_scale_shift(page->frame.x, sample->x, 0.025 * side),
                            sample->lines[kind]);
        if (ends)
            ckl_text_printf(&page->data, "\n");
    }
    if (!any)
        return false;
    ckl_text_printf(&page->data, "END\n");
    ckl_text_printf(next_clause(page), "$%s%zu with lines %s linecolor \"%s\" ", lines[kind].column,
                    index + 1, lines[kind].style,
                    kind == CKL_LINE_LIMIT ? limit_colour(page->figure, index) : colours[index]);
    return true;
}

static void add_threshold(sheet *page, size_t index) {
    const ckl_plot_series *all = page->figure->series;
    const double load = all[index].threshold;
    if (!(load > page->frame.x.low && load < page->frame.x.high))
        return;
    ckl_text_printf(&page->data,
                    "set arrow from first %.10g, graph 0 to first %.10g, graph 1 nohead back %s "
                    "linecolor \"%s\"\n",
                    load, load, lines[CKL_LINE_THRESHOLD].style, limit_colour(page->figure, index));
    page->has_line[CKL_LINE_THRESHOLD] = true;
}

static bool has_kinds(const sheet *page) {
    return page->figure->plot->law == CKL_SIZE_LAW;
}

static size_t put_points(sheet *page, size_t index, bool unseen) {
    const ckl_plot_series *series = &page->figure->series[index];
    size_t count = 0;
    for (size_t i = 0; i < series->point_count; i++) {
        const ckl_point *point = &series->points[i];
        if (ckl_point_is_unseen(page->figure, point) != unseen)
            continue;
        if (!count++)
            ckl_text_printf(&page->data, "$%s%zu << END\n# x, measured, lower, upper, run%s\n",
                            unseen ? "unseen" : "measured", index + 1,
                            has_kinds(page) ? ", kind (0 tree, 1 unicyclic, 2 complex)" : "");
        ckl_text_printf(&page->data, "%.10g %.10g %.10g %.10g %.0f", point->x, point->y,
                        point->lower, point->upper, ckl_row_number(point->run, "id"));
        ckl_text_printf(&page->data, has_kinds(page) ? " %u\n" : "\n", point->kind);
        page->has_kind[point->kind] = has_kinds(page);
    }
    if (count)
        ckl_text_printf(&page->data, "END\n");
    return count;
}

static void add_points(sheet *page, size_t index, bool needs_guide) {
    const char *colour = colours[index];
    const size_t number = index + 1, seen = put_points(page, index, false);
    const double size = seen > 24 ? 0.45 : 0.7;
    if (seen > 1 && needs_guide) {
        ckl_text_printf(next_clause(page), "$measured%zu with lines " GUIDE " linecolor \"%s\"",
                        number, colour);
        page->has_guide = true;
    }
    if (seen) {
        ckl_text_printf(
            next_clause(page),
            "$measured%zu using 1:(foot($3)):(0):($4 - foot($3)) with vectors heads size "
            "screen 0.004, 90 fixed linecolor \"%s\"",
            number, colour);
    }
    if (seen && !has_kinds(page))
        ckl_text_printf(next_clause(page),
                        "$measured%zu with points pointtype %d pointsize %g linecolor \"%s\"",
                        number, solid_markers[index], size, colour);
    for (int kind = 0; seen && has_kinds(page) && kind < CKL_POINT_KINDS; kind++)
        ckl_text_printf(next_clause(page),
                        "$measured%zu using 1:($6 == %d ? $2 : NaN) with points pointtype %d "
                        "pointsize 0.7 linecolor \"%s\"",
                        number, kind, kind_markers[kind], colour);
    if (!put_points(page, index, true))
        return;
    ckl_text_printf(next_clause(page),
                    "$unseen%zu using 1:4:(0):($4 * %.6g) with vectors head filled size screen "
                    "0.009, 22 fixed linecolor \"%s\"",
                    number, ckl_scale_shift(page->frame.y, 1, -0.065) - 1, colour);
    ckl_text_printf(next_clause(page),
                    "$unseen%zu using 1:4 with points pointtype %d pointsize %g linecolor \"%s\"",
                    number, solid_markers[index] - 1, size + 0.15, colour);
    page->has_unseen = true;
}

static void add_series(sheet *page, size_t index) {
    const ckl_plot_series *series = &page->figure->series[index];
    ckl_text_printf(&page->data, "\n# Series %zu: ", index + 1);
    ckl_gnuplot_quote(&page->data, ckl_text_string(&series->label));
    ckl_text_printf(&page->data, "\n");
    const ckl_plot *plot = page->figure->plot;
    bool has_curve = plot->stored || (plot->log_y && plot->axis != CKL_WITHIN_RUN);
    for (ckl_line_kind kind = 0; kind < CKL_LINE_THRESHOLD; kind++)
        has_curve |= add_line(page, index, kind) && kind != CKL_LINE_LIMIT_BOUND;
    add_threshold(page, index);
    add_points(page, index, !has_curve);
    add_entry(page,
              (ckl_legend_entry){ckl_text_string(&series->label), colours[index],
                                 has_kinds(page) ? "linewidth 5" : NULL, solid_markers[index]});
    page->legend.series++;
}

static void explain_marks(sheet *page) {
    const char *upright = page->figure->plot->upright;
    for (int kind = 0; kind < CKL_POINT_KINDS; kind++)
        if (page->has_kind[kind])
            add_entry(page,
                      (ckl_legend_entry){ckl_point_kinds[kind], NEUTRAL, NULL, kind_markers[kind]});
    for (int kind = 0; kind < CKL_LINE_KINDS; kind++) {
        const char *meaning = kind == CKL_LINE_THRESHOLD && upright ? upright : lines[kind].meaning;
        if (page->has_line[kind] && meaning)
            add_entry(page, (ckl_legend_entry){meaning, NEUTRAL, lines[kind].style, 0});
    }
    if (page->has_guide)
        add_entry(page, (ckl_legend_entry){"guide to the eye", NEUTRAL, GUIDE, 0});
    if (page->has_unseen)
        add_entry(page, (ckl_legend_entry){"none seen: upper limit", NEUTRAL, NULL,
                                           solid_markers[0] - 1});
}

/* The bytes of the text's first line, which ends after a semicolon or else at a space if it can. */
static size_t first_line_length(const char *text, size_t letters) {
    if (strlen(text) <= letters)
        return strlen(text);
    const char *semicolon = ckl_find_last(text, ';', letters);
    const char *end = semicolon ? semicolon + 1 : ckl_find_last(text, ' ', letters);
    size_t length = end && end > text ? (size_t)(end - text) : letters;
    while ((text[length] & 0xc0) == 0x80) /* within a character of UTF-8 */
        length++;
    return length;
}

/* Breaks a text into labels from the top of the page down, and moves `*line` on. */
static void put_heading(ckl_text *out, const char *text, const char *look, size_t letters,
                        int *line) {
    for (; *text && *line < MOST_HEADING_LINES; text += strspn(text, " ")) {
        const size_t length = first_line_length(text, letters);
        ckl_text piece = {0};
        ckl_text_append(&piece, text, length);
        ckl_text_printf(out, "set label ");
        ckl_gnuplot_quote(out, ckl_text_string(&piece));
        ckl_text_printf(out, " at screen 0.5, 1 - %d / height center noenhanced %s\n",
                        CKL_TEXT_LINE * ++*line, look);
        out->failed |= piece.failed;
        ckl_text_free(&piece);
        text += length;
    }
}

static int put_headings(const sheet *page, const char *title, int width, ckl_text *out) {
    const ckl_figure *figure = page->figure;
    ckl_text remarks = {0};
    ckl_text_printf(&remarks, "%s; 95%% intervals", ckl_text_string(&figure->subtitle));
    if (figure->is_hashed)
        ckl_text_printf(&remarks, "; theory is for truly random choices");
    if (figure->plot->remark)
        ckl_text_printf(&remarks, "; %s", figure->plot->remark);
    if (figure->cropped_at > 0)
        ckl_text_printf(&remarks, "; shown up to %s%.0f", figure->plot->is_scaled ? "±" : "",
                        figure->cropped_at);
    if (json_array_size(figure->omitted))
        ckl_text_printf(&remarks, "; other runs left out: %zu", json_array_size(figure->omitted));
    int count = 0;
    put_heading(out, title, "font \",17\"", (size_t)(TITLE_LETTERS * width / WIDTH), &count);
    put_heading(out, ckl_text_string(&remarks), "font \",13\" textcolor \"" NEUTRAL "\"",
                (size_t)(REMARK_LETTERS * width / WIDTH), &count);
    out->failed |= remarks.failed;
    ckl_text_free(&remarks);
    return count;
}

static void put_axis(ckl_text *out, char name, ckl_scale scale, const char *label) {
    ckl_text_printf(out, "set %clabel ", name);
    ckl_gnuplot_quote(out, label);
    ckl_text_printf(out, " noenhanced offset %s\nset %crange [%.10g:%.10g]\n",
                    name == 'x' ? "0, 0.7" : "1.2, 0", name, scale.low, scale.high);
    if (scale.is_log)
        ckl_text_printf(out, "set logscale %c\nset format %c \"10^{%%T}\"\n", name, name);
}

/* Powers of ten alone would be too few. */
static void put_size_tics(ckl_scale scale, ckl_text *out) {
    const int first = (int)floor(log10(scale.low));
    const bool is_narrow = scale.high < 5 * scale.low;
    ckl_text_printf(out, "set format x \"%s\"\nset xtics (",
                    scale.high < 2e6 ? "%.7g"
                    : is_narrow      ? "%.2t×10^{%T}"
                                     : "%.0t×10^{%T}");
    double step = pow(10, floor(log10((scale.high - scale.low) / 2)));
    step *= scale.high - scale.low > 8 * step ? 2 : 1;
    for (int i = 0; is_narrow && i <= 10; i++)
        ckl_text_printf(out, "%s%.10g", i ? ", " : "", (ceil(scale.low / step) + i) * step);
    for (int power = first; !is_narrow && power <= log10(scale.high); power++)
        ckl_text_printf(out, "%s1e%d, 2e%d, 5e%d", power > first ? ", " : "", power, power, power);
    ckl_text_printf(out, ")\n");
}

/* Security targets are written as powers of two. */
static void put_bit_tics(ckl_text *out) {
    ckl_text_printf(out, "set ytics (\"1\" 1");
    for (int bits = BITS_PER_TIC; ldexp(1, -bits) >= DEEPEST_TIC; bits += BITS_PER_TIC)
        ckl_text_printf(out, ", \"2^{-%d}\" %.10g", bits, ldexp(1, -bits));
    ckl_text_printf(out, ")\n");
}

static void put_axes(const sheet *page, ckl_text *out) {
    const ckl_plot *plot = page->figure->plot;
    const ckl_scale x = page->frame.x;
    put_axis(out, 'x', x, page->figure->x_label);
    put_axis(out, 'y', page->frame.y, page->figure->y_label);
    if (plot->stored && !x.is_log && x.high - x.low < 12)
        ckl_text_printf(out, "set xtics 1\n");
    if (x.is_log && x.high < 500 * x.low)
        put_size_tics(x, out);
    if (page->has_line[CKL_LINE_ESTIMATE] && plot->log_y &&
        page->frame.y.high > page->frame.y.low * 0x1p32)
        put_bit_tics(out);
    ckl_text_printf(out,
                    "bottom = %.10g; foot(y) = y < bottom ? bottom : y\n"
                    "set border 3 linecolor \"" NEUTRAL "\"\n"
                    "set tics out nomirror scale 0.6, 0.3 textcolor \"black\"\n"
                    "set xtics offset 0, 0.3; set ytics offset 0.4, 0\n"
                    "set grid linetype 1 linewidth 0.5 linecolor \"#dddddd\"\n"
                    "unset key\n",
                    page->frame.y.low);
}

static ckl_page_size put_page(const sheet *page, ckl_script_options options, ckl_text *out) {
    const ckl_plot *plot = page->figure->plot;
    const int width = CKL_MAX(plot->width ? plot->width : WIDTH, ckl_legend_width(&page->legend));
    const char *title = options.title ? options.title : plot->title;
    ckl_text labels = {0};
    const int top = 16 + CKL_TEXT_LINE * put_headings(page, title, width, &labels);
    const int room =
        plot->height - top - X_LABELS - ckl_legend_write(&page->legend, width, 0, NULL);
    const int least =
        CKL_MAX(LEAST_PLOT_HEIGHT, CKL_LETTER * (int)strlen(page->figure->y_label) - 2 * X_LABELS);
    const int bottom = top + (plot->height ? CKL_MAX(room, least) : PLOT_HEIGHT);
    const int below = bottom + X_LABELS;
    const int height = below + ckl_legend_write(&page->legend, width, below, &labels);
    ckl_gnuplot_terminal(out, options.type, width, height);
    if (options.output) {
        ckl_text_printf(out, "set output ");
        ckl_gnuplot_quote_file(out, options.output);
        ckl_text_printf(out, "\n");
    }
    ckl_text_printf(
        out,
        "width = %d.0; height = %d.0\n"
        "set lmargin at screen %d / width; set rmargin at screen 1 - %d / width\n"
        "set tmargin at screen 1 - %d / height; set bmargin at screen 1 - %d / height\n%s",
        width, height, LEFT, RIGHT, top, bottom, ckl_text_string(&labels));
    out->failed |= labels.failed;
    ckl_text_free(&labels);
    return (ckl_page_size){width, height};
}

ckl_page_size ckl_figure_write_script(const ckl_figure *figure, ckl_script_options options,
                                      ckl_text *out) {
    sheet page = {.figure = figure, .frame = ckl_figure_frame(figure)};
    for (size_t i = 0; i < figure->series_count; i++)
        add_series(&page, i);
    if (!page.command.length) /* all is cropped, and the axes stand empty */
        ckl_text_printf(next_clause(&page), "bottom / 2");
    explain_marks(&page);
    ckl_text_printf(out, "# The plot %s of cuckoolab %s, from the query %s.\n", figure->plot->name,
                    ckl_version(), figure->plot->query);
    const ckl_page_size size = put_page(&page, options, out);
    put_axes(&page, out);
    ckl_text_printf(out, "%s\n%s\n", ckl_text_string(&page.data), ckl_text_string(&page.command));
    out->failed |= page.data.failed || page.command.failed;
    ckl_text_free(&page.data);
    ckl_text_free(&page.command);
    return size;
}

ckl_status ckl_figure_render(const ckl_figure *figure, ckl_picture_type type, const char *title,
                             ckl_text *picture, ckl_error *error) {
    ckl_text script = {0};
    ckl_figure_write_script(figure, (ckl_script_options){type, title, NULL}, &script);
    const ckl_status status = ckl_run_gnuplot(&script, picture, error);
    ckl_text_free(&script);
    return status;
}
