/* Text and page for a gnuplot script. */
#ifndef CKL_REPORT_GNUPLOT_H
#define CKL_REPORT_GNUPLOT_H

#include "report/tool.h"

/* Appends a whole quoted string, which gnuplot shows as it stands if told `noenhanced`. */
void ckl_gnuplot_quote(ckl_text *out, const char *text);

/* The same for `set output`: a file in the current folder, whatever its name starts with. */
void ckl_gnuplot_quote_file(ckl_text *out, const char *name);

/* Appends `set terminal` for a page of this many SVG pixels, which looks alike in every type. */
void ckl_gnuplot_terminal(ckl_text *out, ckl_picture_type type, int width, int height);

#endif
