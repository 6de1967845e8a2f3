#include "store/outlook.h"

#include <math.h>

double ckl_work_of(const ckl_experiment *experiment, uint64_t trials) {
    return (double)trials * (double)(experiment->model.buckets + experiment->model.keys);
}

void ckl_outlook_add(ckl_outlook *outlook, const ckl_experiment *experiment, uint64_t missing) {
    outlook->runs++;
    outlook->runs_ahead += missing > 0;
    outlook->work_ahead += ckl_work_of(experiment, missing);
}

/* NAN until some trial has been done. */
static double seconds_of_later_runs(const ckl_outlook *outlook, const ckl_experiment *experiment,
                                    double now, const ckl_news *news) {
    const double passed = now - outlook->start;
    const double work = outlook->work_done + ckl_work_of(experiment, news->trials_done);
    const double runs = outlook->runs_done + 1;
    /* Runs that work side by side have more seconds between them than have passed. */
    const double working = fmin(outlook->seconds_in_runs + news->seconds, passed);
    if (work == 0)
        return NAN;
    double ahead = outlook->work_ahead * working / work;
    if (outlook->most_seconds > 0)
        ahead = fmin(ahead, outlook->runs_ahead * outlook->most_seconds);
    if (outlook->max_failures)
        ahead = fmin(ahead, outlook->runs_ahead * (working + fmax(news->seconds_left, 0)) / runs);
    return ahead + outlook->runs_ahead * (passed - working) / runs;
}

void ckl_outlook_follow(ckl_outlook *outlook, const ckl_experiment *experiment, double now,
                        ckl_news *news) {
    const bool has_its_failures = outlook->max_failures && news->failures >= outlook->max_failures;
    if (news->kind == CKL_NEWS_RUN_STARTS)
        outlook->runs_begun++;
    if (news->kind == CKL_NEWS_RUN_STARTS && news->trials_left && !has_its_failures) {
        /* Another process may have changed the run since it was added. */
        outlook->runs_ahead = fmax(outlook->runs_ahead - 1, 0);
        outlook->work_ahead =
            fmax(outlook->work_ahead - ckl_work_of(experiment, news->trials_left), 0);
    }
    news->runs = outlook->runs;
    news->runs_left = outlook->runs - outlook->runs_begun;
    news->sweep_seconds_left = news->seconds_left;
    if (outlook->runs_ahead > 0)
        news->sweep_seconds_left += seconds_of_later_runs(outlook, experiment, now, news);
    if (news->kind == CKL_NEWS_RUN_ENDS && news->trials_done) {
        outlook->runs_done++;
        outlook->work_done += ckl_work_of(experiment, news->trials_done);
        outlook->seconds_in_runs += news->seconds;
    }
}
