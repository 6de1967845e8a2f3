#include "cli/progress.h"

#include "cli/output.h"
#include "stats/interval.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { LINE = 160, FIRST_LOG_SECONDS = 2, LONGEST_LOG_SECONDS = 600 };
#define TERMINAL_SECONDS 0.25
#define CLEAR_LINE "\r\033[K"

/* A signal handler has nowhere else to write. */
static atomic_bool interrupted;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = true;
}

/* The handler serves once, so that a second Ctrl-C ends even a long trial. Outside a run or sweep
 * there is nothing to keep, and the first one ends the program. */
static void catch_interrupts(bool catching) {
    struct sigaction action = {.sa_handler = catching ? note_interrupt : SIG_DFL,
                               .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void describe(const ckl_news *news, char line[LINE]) {
    const double done = (double)news->trials_done, left = news->seconds_left;
    if (news->kind == CKL_NEWS_ESTIMATING)
        ckl_append(line, LINE, "estimate");
    else
        ckl_append(line, LINE, "run %" PRId64, news->run_id);
    ckl_append(line, LINE, ": %.0f%%", floor(100 * done / (done + (double)news->trials_left)));
    if (news->trials_done)
        ckl_append(line, LINE, ", %.3g trials/s, %.0f %s left", done / news->seconds,
                   ceil(left / (left < 120    ? 1
                                : left < 7200 ? 60
                                              : 3600)),
                   left < 120    ? "s"
                   : left < 7200 ? "min"
                                 : "h");
    if (news->failures == UINT64_MAX || !news->trials)
        return;
    const ckl_interval interval = ckl_rate_interval(news->failures, news->trials, CKL_CONFIDENCE);
    ckl_append(line, LINE, ", failure %.3g [%.3g, %.3g]",
               (double)news->failures / (double)news->trials, interval.lower, interval.upper);
}

static void show(cli_progress *progress, const ckl_news *news) {
    const bool is_terminal = isatty(STDERR_FILENO);
    if (news->seconds <
        fmax(progress->next_line, is_terminal ? TERMINAL_SECONDS : FIRST_LOG_SECONDS))
        return;
    progress->next_line =
        news->seconds + (is_terminal ? TERMINAL_SECONDS : fmin(news->seconds, LONGEST_LOG_SECONDS));
    char line[LINE] = "";
    describe(news, line);
    fprintf(stderr, is_terminal ? "\r%.79s\033[K" : "%s\n", line);
    progress->is_showing = is_terminal;
}

/* Ctrl-C does not cancel a wait for the database, since trials may be waiting to go into it. */
bool cli_hear(const ckl_news *news, void *context) {
    cli_progress *progress = context;
    if (news->kind == CKL_NEWS_BUSY)
        return false;
    if (news->kind == CKL_NEWS_PROGRESS || news->kind == CKL_NEWS_ESTIMATING) {
        show(progress, news);
        return interrupted;
    }
    if (progress->is_showing)
        fputs(CLEAR_LINE, stderr);
    progress->is_showing = false;
    if (news->text) {
        cli_notice("%s%s", news->text,
                   news->kind == CKL_NEWS_WAITING ? ". To give up, press Ctrl-C twice" : "");
        return false;
    }
    progress->next_line = 0;
    catch_interrupts((news->kind == CKL_NEWS_RUN_STARTS || news->runs_left) && !interrupted);
    return interrupted;
}
