/* `analyze --placement`: where each key goes, as CSV. */
#ifndef CKL_COMMANDS_PLACEMENT_FILE_H
#define CKL_COMMANDS_PLACEMENT_FILE_H

#include "commands/call.h"

/* Refuses, before any work, a path that must not be written. */
ckl_status ckl_check_placement_path(const ckl_call *call, const char *path, ckl_error *error);

/* A key has its own name, or else its number from 0. One whose bucket is CKL_NONE is stashed. */
ckl_status ckl_write_placement(const ckl_call *call, const char *path, const uint32_t *bucket_of,
                               ckl_error *error);

#endif
