/* A figure's legend, laid out here in labels and arrows. gnuplot's own key vanishes without a word
 * when its guess at the width of the entries exceeds the plot's. */
#ifndef CKL_REPORT_LEGEND_H
#define CKL_REPORT_LEGEND_H

#include "base/text.h"

/* In SVG pixels. A letter has its mean width in the widest font that stands in for Helvetica. */
enum { CKL_TEXT_LINE = 19, CKL_LETTER = 7, CKL_MOST_ENTRIES = 20 };

typedef struct {
    const char *text, *colour;
    const char *line; /* gnuplot's words for a line's style, or NULL for a point */
    int marker;
} ckl_legend_entry;

/* Starts as {0}. The first `series` entries stand in columns, and the others run on below. */
typedef struct {
    ckl_legend_entry entries[CKL_MOST_ENTRIES];
    size_t count, series;
} ckl_legend;

/* The page width that the longest entry needs. */
int ckl_legend_width(const ckl_legend *legend);

/* Appends the legend with its top `top` pixels below that of the page, and gives its height. The
 * script must define `width` and `height`. With a NULL `out` it only measures. */
int ckl_legend_write(const ckl_legend *legend, int width, int top, ckl_text *out);

#endif
