/* No output replaces an input or a run database, whatever name or link leads to it. */
#ifndef CKL_COMMANDS_PROTECT_H
#define CKL_COMMANDS_PROTECT_H

#include "commands/call.h"

/* Whether both names lead to one plain file. */
bool ckl_is_same_file(const char *one, const char *other);

/* Refuses `path` as the file that `flag` would write, if the call reads it or it belongs to any
 * cuckoolab database. */
ckl_status ckl_protect_data(const ckl_call *call, const char *flag, const char *path,
                            ckl_error *error);

#endif
