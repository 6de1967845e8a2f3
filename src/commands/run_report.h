/* What `run` prints at its end, all of it read back from the database. */
#ifndef CKL_COMMANDS_RUN_REPORT_H
#define CKL_COMMANDS_RUN_REPORT_H

#include "cli/output.h"
#include "store/store.h"

/* `measures` is the runs' list with commas. */
ckl_status cli_print_runs(const cli_call *call, ckl_store *store, const int64_t *runs, size_t count,
                          const char *measures, ckl_error *error);

#endif
