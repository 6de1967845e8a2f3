#include "report/legend.h"

#include "report/gnuplot.h"

#include <string.h>

enum { SAMPLE = 28, GAP = 6, SPACE = 14, MARGIN = 10 };

static int entry_width(const ckl_legend_entry *entry) {
    return SAMPLE + GAP + CKL_LETTER * (int)strlen(entry->text) + SPACE;
}

static int widest(const ckl_legend *legend, size_t count) {
    int width = 1;
    for (size_t i = 0; i < count; i++)
        width = CKL_MAX(width, entry_width(&legend->entries[i]));
    return width;
}

int ckl_legend_width(const ckl_legend *legend) {
    return widest(legend, legend->count) + 2 * MARGIN;
}

static void put_entry(const ckl_legend_entry *entry, int x, int y, ckl_text *out) {
    if (!out)
        return;
    if (entry->line)
        ckl_text_printf(
            out,
            "set arrow from screen %d / width, 1 - %d / height rto screen %d / width, 0 "
            "nohead %s",
            x, y, SAMPLE, entry->line);
    else
        ckl_text_printf(out,
                        "set label \"\" at screen %d / width, 1 - %d / height point pointtype %d "
                        "pointsize 0.8",
                        x + SAMPLE - GAP, y, entry->marker);
    ckl_text_printf(out, " linecolor \"%s\"\nset label ", entry->colour);
    ckl_gnuplot_quote(out, entry->text);
    ckl_text_printf(out, " at screen %d / width, 1 - %d / height noenhanced font \",13\"\n",
                    x + SAMPLE + GAP, y);
}

int ckl_legend_write(const ckl_legend *legend, int width, int top, ckl_text *out) {
    const int column = widest(legend, legend->series), room = width - 2 * MARGIN;
    const int series = (int)legend->series, columns = CKL_MAX(CKL_MIN(room / column, series), 1);
    int y = top + CKL_TEXT_LINE / 2;
    for (int i = 0; i < series; i++) {
        put_entry(&legend->entries[i], (width - columns * column) / 2 + i % columns * column, y,
                  out);
        y += i % columns == columns - 1 || i == series - 1 ? CKL_TEXT_LINE : 0;
    }
    for (size_t next = legend->series; next < legend->count; y += CKL_TEXT_LINE) {
        size_t end = next + 1;
        int used = entry_width(&legend->entries[next]);
        while (end < legend->count && used + entry_width(&legend->entries[end]) <= room)
            used += entry_width(&legend->entries[end++]);
        for (int x = (width - used) / 2; next < end; x += entry_width(&legend->entries[next++]))
            put_entry(&legend->entries[next], x, y, out);
    }
    return y - top;
}
