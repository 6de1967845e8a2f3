/* A file as clean text. load.h reads one.
 *
 * The text is held whole, so that readers may look ahead. It is UTF-8 without NUL or a byte-order
 * mark, and every line, the last too, ends with one line feed. */
#ifndef CKL_FORMATS_TEXT_SOURCE_H
#define CKL_FORMATS_TEXT_SOURCE_H

#include "base/text.h"

enum { CKL_LONGEST_LINE = 64 << 20, CKL_ENCODING_TEXT = 40 };

typedef struct {
    const char *name; /* for messages */
    ckl_text text;
    char encoding[CKL_ENCODING_TEXT]; /* what it was converted from; empty for UTF-8 */
    uint32_t guessed_line;            /* the first line taken for Windows-1252, or 0 */
    bool gzipped;
    bool ends_abruptly; /* the last line had no line end */
    bool lists_items;   /* the text is CSV made from a JSON list, with a line per item */
    bool has_header;    /* above those items */
} ckl_source;

void ckl_source_release(ckl_source *source);

/* Whether the name, less any .gz, ends in one of these extensions: "hgr hmetis". */
bool ckl_name_has_extension(const char *name, const char *extensions);

/* Describes a fault as "file, line 3: ...". Line 0 stands for the whole file. */
void ckl_source_describe(const ckl_source *source, uint32_t line, ckl_error *error,
                         const char *format, ...) CKL_PRINTF(4, 5);
#define ckl_bad_line(source, line, error, ...)                                                     \
    (ckl_source_describe(source, line, error, __VA_ARGS__), CKL_BAD_DATA)

#endif
