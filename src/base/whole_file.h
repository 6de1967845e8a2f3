/* An output file that appears whole or not at all. It is written under a temporary name beside its
 * place, synced and then renamed, so neither a failure nor a power cut damages an existing file. A
 * device or a pipe cannot be replaced, and is written directly. */
#ifndef CKL_BASE_WHOLE_FILE_H
#define CKL_BASE_WHOLE_FILE_H

#include "base/status.h"

#include <stdio.h>

/* Starts as {0}. */
typedef struct {
    FILE *stream;    /* write here, or give its descriptor to a child; commit checks for errors */
    char *path;      /* where the file goes, with a symbolic link followed */
    char *temporary; /* NULL when written directly */
} ckl_whole_file;

/* Starts the file. Nothing is at `path` until the commit. */
ckl_status ckl_whole_file_open(const char *path, ckl_whole_file *file, ckl_error *error);

/* Puts the file in place. Whether or not that works, `file` is {0} afterwards. */
ckl_status ckl_whole_file_commit(ckl_whole_file *file, ckl_error *error);

/* Drops what was written. It does nothing after a commit, so it suits a clean-up label. */
void ckl_whole_file_discard(ckl_whole_file *file);

/* Open, write and commit in one. */
ckl_status ckl_whole_file_write(const char *path, const char *bytes, size_t length,
                                ckl_error *error);

#endif
