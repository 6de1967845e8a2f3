/* What every format's writer works with: a buffer before a stream. A writer that cannot hold the
 * document refuses before it writes anything. */
#ifndef CKL_FORMATS_WRITER_H
#define CKL_FORMATS_WRITER_H

#include "formats/document.h"

#include <stdio.h>

typedef struct {
    const ckl_document *document;
    FILE *stream; /* NULL keeps all in `out` */
    ckl_error *error;
    ckl_text out;
} ckl_writer;

typedef void ckl_escaper(ckl_text *out, const char *text);

/* Append to the buffer. */
void ckl_put(ckl_writer *writer, const char *text);
void ckl_put_number(ckl_writer *writer, uint64_t number);

/* A bucket's label. Labels that hold only within a subtable give way to numbers across the whole
 * table, so that the file reads back as the same graph. */
void ckl_put_label(ckl_writer *writer, uint32_t bucket, ckl_escaper *escape);

/* Ends a line, and passes a full buffer on to the stream. */
ckl_status ckl_end_line(ckl_writer *writer);
ckl_status ckl_writer_flush(ckl_writer *writer);

/* Refuses a document with a key that has no bucket, which `format` could not show. */
ckl_status ckl_writer_check_keys(const ckl_writer *writer, const char *format);

/* A line per key: its labels, with `separator` between them and after them up to `width` cells. */
ckl_status ckl_put_rows(ckl_writer *writer, const char *separator, uint32_t width,
                        ckl_escaper *escape);

#endif
