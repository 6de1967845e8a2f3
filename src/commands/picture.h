/* Where a picture goes, and of what type: -o FILE and --to TYPE. */
#ifndef CKL_COMMANDS_PICTURE_H
#define CKL_COMMANDS_PICTURE_H

#include "commands/call.h"
#include "report/tool.h"

typedef struct {
    const char *path; /* NULL for -o - */
    ckl_picture_type type;
} ckl_picture;

/* `source` is the command's word for CKL_SOURCE: "dot" or "gp". */
const char *ckl_picture_word(size_t index, const char *source, const char **summary);

/* Reads -o and --to. */
ckl_status ckl_read_picture(ckl_call *call, const char *source, ckl_picture *picture,
                            ckl_error *error);

/* Reads -o. It refuses a file that holds the user's data. */
ckl_status ckl_read_output(ckl_call *call, const char *example, const char **path,
                           ckl_error *error);

/* Writes the file whole or not at all, and puts its name first in the call's result, as `output`.
 * Without a path the bytes go where -o - leads. */
ckl_status ckl_deliver(ckl_call *call, const char *path, const ckl_text *bytes, ckl_error *error);

#endif
