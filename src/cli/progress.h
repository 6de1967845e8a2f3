/* The command line's hook. It shows notices and a run's progress on standard error, and turns
 * Ctrl-C into cancelling. Progress is one line that rewrites itself on a terminal, and in a log a
 * new line at ever longer intervals. */
#ifndef CKL_CLI_PROGRESS_H
#define CKL_CLI_PROGRESS_H

#include "base/status.h"

/* The hook's context. Starts as {0}. */
typedef struct {
    double sweep_start; /* on the clock of ckl_seconds */
    double next_line;   /* in seconds of the sweep, or else of the run or estimate */
    bool is_showing;
} cli_progress;

ckl_hook cli_hear;

/* Takes the line off the terminal. A sweep that ends early leaves it there. */
void cli_clear_progress(cli_progress *progress);

#endif
