/* The threaded runner. Workers take and return batches under one lock. The calling thread only
 * reports, so a slow database holds up no trial. */
#include "runner/schedule.h"

#include "base/memory.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

#define BATCH_SECONDS 0.05

typedef struct {
    const ckl_job *job;
    pthread_mutex_t lock;
    pthread_cond_t dealing, leaving;
    ckl_schedule schedule;
    unsigned working;
    ckl_status status; /* the first failure, after which all leave */
    ckl_error error;
} crew;

static void give_up(crew *team, ckl_status status, const ckl_error *error) {
    if (team->status == CKL_OK) {
        team->status = status;
        team->error = *error;
    }
    pthread_cond_broadcast(&team->dealing);
}

static void *work(void *argument) {
    crew *team = argument;
    ckl_worker *worker;
    ckl_error error;
    ckl_status status = ckl_worker_new(team->job->experiment, &worker, &error);
    pthread_mutex_lock(&team->lock);
    while (status == CKL_OK && team->status == CKL_OK && !ckl_schedule_is_over(&team->schedule)) {
        ckl_slot *slot = ckl_schedule_deal(&team->schedule);
        if (!slot) {
            pthread_cond_wait(&team->dealing, &team->lock);
            continue;
        }
        /* Neighbouring slots share cache lines, so the batch runs on copies. */
        ckl_slot own = *slot;
        pthread_mutex_unlock(&team->lock);
        status = ckl_worker_run(worker, &own.batch, &own.tally, &error);
        pthread_mutex_lock(&team->lock);
        *slot = own;
        if (status == CKL_OK)
            ckl_schedule_accept(&team->schedule, slot);
        pthread_cond_broadcast(&team->dealing);
    }
    if (status != CKL_OK)
        give_up(team, status, &error);
    team->working--;
    pthread_cond_signal(&team->leaving);
    pthread_mutex_unlock(&team->lock);
    ckl_worker_free(worker);
    return NULL;
}

static void wait_a_moment(crew *team) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += (long)(CKL_LISTEN_SECONDS * 1e9);
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    if (team->working)
        pthread_cond_timedwait(&team->leaving, &team->lock, &until);
}

/* Called with the lock held. Trials that were done before a worker failed are still reported. */
static void report_until_done(crew *team) {
    ckl_tally tally = {0};
    ckl_status status = CKL_OK;
    for (bool is_last = false; !is_last && status == CKL_OK;) {
        wait_a_moment(team);
        is_last = team->working == 0;
        const ckl_range trials = ckl_schedule_harvest(&team->schedule, &tally);
        pthread_mutex_unlock(&team->lock);
        ckl_error error;
        bool stop = false;
        status = ckl_tally_status(&tally, &error);
        if (status == CKL_OK)
            status = team->job->listen(team->job->context, &tally, trials, &stop, &error);
        pthread_mutex_lock(&team->lock);
        team->schedule.is_stopped |= stop;
        if (status != CKL_OK)
            give_up(team, status, &error);
    }
    ckl_tally_release(&tally);
}

ckl_status ckl_run_threads(const ckl_job *job, ckl_error *error) {
    const uint64_t trials = job->trials.past - job->trials.first;
    const unsigned wanted = (unsigned)CKL_MAX(CKL_MIN(job->threads, trials), 1);
    crew team = {.job = job,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .dealing = PTHREAD_COND_INITIALIZER,
                 .leaving = PTHREAD_COND_INITIALIZER};
    pthread_t *threads = ckl_alloc(wanted, sizeof *threads);
    if (!threads)
        return ckl_no_memory(error);
    team.status = ckl_schedule_open(&team.schedule, job, wanted, BATCH_SECONDS, &team.error);
    pthread_mutex_lock(&team.lock);
    while (team.status == CKL_OK && team.working < wanted) {
        const int cause = pthread_create(&threads[team.working], NULL, work, &team);
        if (cause)
            team.status = ckl_fail(&team.error, CKL_NO_MEMORY, "cannot start %u --threads: %s",
                                   wanted, strerror(cause));
        else
            team.working++;
    }
    const unsigned started = team.working;
    if (started)
        report_until_done(&team);
    pthread_mutex_unlock(&team.lock);
    for (unsigned i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    ckl_schedule_release(&team.schedule);
    if (team.status != CKL_OK && error)
        *error = team.error;
    return team.status;
}
