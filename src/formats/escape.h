/* Users' text, made safe to place in other languages. Each function appends to `out`. Bytes that
 * are not UTF-8, and control characters other than tab and line ends, become U+FFFD. */
#ifndef CKL_FORMATS_ESCAPE_H
#define CKL_FORMATS_ESCAPE_H

#include "base/text.h"

/* One whole field, quoted if it needs to be. Text that a spreadsheet would run as a formula gets a
 * leading apostrophe; numbers such as -1 or +2.5e-3 do not. */
void ckl_escape_csv(ckl_text *out, const char *field);

/* The inside of an element or of a quoted attribute, in XML, SVG or HTML. */
void ckl_escape_xml(ckl_text *out, const char *text);

/* The inside of a double-quoted DOT string, which Graphviz then shows as it stands. */
void ckl_escape_dot(ckl_text *out, const char *text);

#endif
