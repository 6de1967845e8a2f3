/* A run's progress on standard error: one line that rewrites itself on a terminal, and in a log a
 * new line at ever longer intervals. */
#ifndef CKL_CLI_PROGRESS_H
#define CKL_CLI_PROGRESS_H

#include "base/status.h"

typedef struct {
    int64_t run;
    uint64_t trials, failures; /* in the whole run, earlier calls included */
    uint64_t done, left;       /* of this call's trials */
    uint64_t max_failures;
    double start, deadline, next_line; /* on the clock of ckl_seconds; no deadline is 0 */
    bool counts_failures, is_showing;
} cli_progress;

void cli_progress_show(cli_progress *progress);
void cli_progress_hide(cli_progress *progress);

#endif
