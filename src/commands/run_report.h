/* The result of `run`, all of it read back from the database. */
#ifndef CKL_COMMANDS_RUN_REPORT_H
#define CKL_COMMANDS_RUN_REPORT_H

#include "graph/goal.h"
#include "store/store.h"

/* Makes `result`: a table for each of the `measures`, which are the runs' list with commas. */
ckl_status ckl_describe_runs(ckl_store *store, const int64_t *runs, size_t count,
                             const char *measures, ckl_goal goal, json_t **result,
                             ckl_error *error);

#endif
