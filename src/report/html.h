/* The pieces of the report's page. All text from the database or the user goes through these. */
#ifndef CKL_REPORT_HTML_H
#define CKL_REPORT_HTML_H

#include "base/text.h"

#include <jansson.h>

/* Everything up to and including the page's heading. */
void ckl_html_open(ckl_text *out, const char *title);
void ckl_html_close(ckl_text *out);

/* <tag>text</tag>. */
void ckl_html_element(ckl_text *out, const char *tag, const char *text);

/* The first `most` of a list of row objects, without the columns that are NULL in all of those.
 * A column whose name ends in `lower` is rounded down, and one that ends in `upper` up. */
void ckl_html_table(ckl_text *out, const json_t *rows, size_t most);

/* An SVG file of gnuplot's as an element, with `number` before its ids to keep them apart. */
void ckl_html_svg(ckl_text *out, const char *svg, unsigned number, const char *description);

/* Appends a space and the word, quoted if a shell needs that. It is not yet escaped for HTML. */
void ckl_shell_word(ckl_text *out, const char *word);

#endif
