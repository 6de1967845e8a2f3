#include "cli/progress.h"

#include "base/cpu.h"
#include "base/number.h"
#include "cli/output.h"
#include "cli/render/terminal.h"
#include "stats/interval.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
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

static void describe_failure(const ckl_news *news, char part[LINE]) {
    const ckl_interval interval = ckl_rate_interval(news->failures, news->trials, CKL_CONFIDENCE);
    ckl_append(part, LINE, ", failure %.3g [%.3g, %.3g]",
               (double)news->failures / (double)news->trials, interval.lower, interval.upper);
}

/* Where the line has no room for all, the speed goes first, and then the failure. */
static void describe(const ckl_news *news, size_t room, char line[LINE]) {
    const double done = (double)news->trials_done;
    const bool is_sweep = news->runs > 1;
    const double seconds_left = is_sweep ? news->sweep_seconds_left : news->seconds_left;
    char speed[LINE] = "", time[LINE] = "", failure[LINE] = "";
    if (news->kind == CKL_NEWS_ESTIMATING)
        ckl_append(line, LINE, "estimate");
    else if (is_sweep)
        ckl_append(line, LINE, "run %" PRIu64 " of %" PRIu64, news->runs - news->runs_left,
                   news->runs);
    else
        ckl_append(line, LINE, "run %" PRId64, news->run_id);
    /* A run goes by time, because --time or --max-failures may end it long before its trials do. */
    const bool goes_by_time = news->kind != CKL_NEWS_ESTIMATING && news->trials_done;
    const double share = goes_by_time ? news->seconds / (news->seconds + news->seconds_left)
                                      : done / (done + (double)news->trials_left);
    ckl_append(line, LINE, ": %.0f%%", floor(100 * share));
    if (news->trials_done) {
        ckl_append(speed, LINE, ", %.3g trials/s", done / news->seconds);
        const ckl_duration left = ckl_duration_of(seconds_left);
        ckl_append(time, LINE, ", %.0f %s left%s", ceil(left.count), left.unit,
                   is_sweep ? " in all" : "");
    }
    if (news->failures != UINT64_MAX && news->trials)
        describe_failure(news, failure);
    const size_t needed = strlen(line) + strlen(time) + strlen(failure);
    ckl_append(line, LINE, "%s%s%s", needed + strlen(speed) <= room ? speed : "", time,
               needed <= room ? failure : "");
}

static void show(cli_progress *progress, const ckl_news *news) {
    const size_t width = cli_terminal_width(STDERR_FILENO);
    const double seconds = news->runs > 1 ? ckl_seconds() - progress->sweep_start : news->seconds;
    if (seconds < fmax(progress->next_line, width ? TERMINAL_SECONDS : FIRST_LOG_SECONDS))
        return;
    progress->next_line = seconds + (width ? TERMINAL_SECONDS : fmin(seconds, LONGEST_LOG_SECONDS));
    /* Some terminals start a new line once the last column is written. */
    const size_t room = width ? width - 1 : LINE;
    char line[LINE] = "";
    describe(news, room, line);
    fprintf(stderr, width ? "\r%.*s\033[K" : "%.*s\n", (int)room, line);
    progress->is_showing = width > 0;
}

void cli_clear_progress(cli_progress *progress) {
    if (progress->is_showing)
        fputs(CLEAR_LINE, stderr);
    progress->is_showing = false;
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
    if (news->text) {
        cli_clear_progress(progress);
        cli_notice("%s%s", news->text,
                   news->kind == CKL_NEWS_WAITING ? ". To give up, press Ctrl-C twice" : "");
        return false;
    }
    /* The line of a sweep stays from one run to the next. */
    if (news->kind == CKL_NEWS_RUN_STARTS && news->runs_left + 1 == news->runs) {
        progress->sweep_start = ckl_seconds();
    } else if (news->kind != CKL_NEWS_RUN_STARTS && !news->runs_left) {
        cli_clear_progress(progress);
        progress->next_line = 0;
    }
    catch_interrupts((news->kind == CKL_NEWS_RUN_STARTS || news->runs_left) && !interrupted);
    return interrupted;
}
