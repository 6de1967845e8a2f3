#include "cli/progress.h"

#include "base/cpu.h"
#include "base/text.h"
#include "stats/interval.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { LINE = 160, FIRST_LOG_SECONDS = 2, LONGEST_LOG_SECONDS = 600 };
#define TERMINAL_SECONDS 0.25

static double seconds_left(const cli_progress *progress, double now, double rate) {
    double trials = (double)progress->left;
    if (progress->max_failures > progress->failures && progress->failures)
        trials = fmin(trials, (double)(progress->max_failures - progress->failures) *
                                  (double)progress->trials / (double)progress->failures);
    return fmin(trials / rate,
                progress->deadline > 0 ? fmax(progress->deadline - now, 0) : INFINITY);
}

static void describe(const cli_progress *progress, double now, char line[LINE]) {
    ckl_append(line, LINE, "run %" PRId64 ": %.0f%%", progress->run,
               floor(100 * (double)progress->done / (double)(progress->done + progress->left)));
    if (progress->done) {
        const double rate = (double)progress->done / (now - progress->start);
        const double left = seconds_left(progress, now, rate);
        ckl_append(line, LINE, ", %.3g trials/s, %.0f %s left", rate,
                   ceil(left / (left < 120    ? 1
                                : left < 7200 ? 60
                                              : 3600)),
                   left < 120    ? "s"
                   : left < 7200 ? "min"
                                 : "h");
    }
    if (!progress->counts_failures || !progress->trials)
        return;
    const ckl_interval interval =
        ckl_rate_interval(progress->failures, progress->trials, CKL_CONFIDENCE);
    ckl_append(line, LINE, ", failure %.3g [%.3g, %.3g]",
               (double)progress->failures / (double)progress->trials, interval.lower,
               interval.upper);
}

void cli_progress_show(cli_progress *progress) {
    const double now = ckl_seconds(), elapsed = now - progress->start;
    const bool is_terminal = isatty(STDERR_FILENO);
    if (now < progress->next_line || elapsed < (is_terminal ? TERMINAL_SECONDS : FIRST_LOG_SECONDS))
        return;
    progress->next_line =
        now + (is_terminal ? TERMINAL_SECONDS : fmin(elapsed, LONGEST_LOG_SECONDS));
    char line[LINE] = "";
    describe(progress, now, line);
    fprintf(stderr, is_terminal ? "\r%.79s\033[K" : "%s\n", line);
    progress->is_showing = is_terminal;
}

void cli_progress_hide(cli_progress *progress) {
    if (progress->is_showing)
        fputs("\r\033[K", stderr);
    progress->is_showing = false;
}
