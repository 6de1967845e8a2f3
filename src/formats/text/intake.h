/* A file's bytes, unzipped if they are gzip data. zlib's own gzread would not do: it passes over
 * what follows the data, and misses a cut that falls at the end of a block. */
#ifndef CKL_FORMATS_TEXT_INTAKE_H
#define CKL_FORMATS_TEXT_INTAKE_H

#include "base/status.h"

#include <stdio.h>
#include <zlib.h>

enum { CKL_INTAKE_BYTES = 1 << 14 };

typedef struct {
    FILE *file;
    bool is_gzip, is_in_member;
    size_t zipped_bytes; /* read from the file so far */
    z_stream zip;        /* its input is what is left of `waiting`, also for plain data */
    unsigned char waiting[CKL_INTAKE_BYTES];
} ckl_intake;

/* Takes over the file. The intake is to be closed even after a failure, which is CKL_NO_MEMORY. */
ckl_status ckl_intake_open(FILE *file, ckl_intake *intake);
void ckl_intake_close(ckl_intake *intake);

/* Fills `bytes`, and gives fewer than `room` only at the end or a failure. That is CKL_IO with
 * errno set, CKL_NO_MEMORY, or CKL_BAD_DATA with a `fault` that completes "the gzip data is". */
ckl_status ckl_intake_read(ckl_intake *intake, char *bytes, unsigned room, size_t *length,
                           const char **fault);

#endif
