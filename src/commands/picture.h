/* Where a picture goes, and of what type: -o FILE and --to TYPE. */
#ifndef CKL_COMMANDS_PICTURE_H
#define CKL_COMMANDS_PICTURE_H

#include "cli/output.h"
#include "report/tool.h"

typedef struct {
    const char *path; /* NULL for standard output */
    ckl_picture_type type;
} cli_picture;

/* `source` is the command's word for CKL_SOURCE: "dot" or "gp". */
const char *cli_picture_word(size_t index, const char *source, const char **summary);
ckl_status cli_read_picture(cli_call *call, const char *source, cli_picture *picture,
                            ckl_error *error);

/* Reads -o. It refuses a file that holds the user's data. */
ckl_status cli_read_output(cli_call *call, const char *example, const char **path,
                           ckl_error *error);

/* Writes the file whole or not at all, and then prints `result`, which stays the caller's, with
 * the file's name as `output`. If the bytes go to standard output, only its notes are told. */
ckl_status cli_deliver(const cli_call *call, const char *path, const ckl_text *bytes,
                       json_t *result, ckl_error *error);

#endif
