/* The threaded runner. Workers take and return batches under one lock. The calling thread only
 * reports, so a slow database holds up no trial. */
#include "runner/crew.h"

#include "base/cpu.h"
#include "base/memory.h"

#include <math.h>
#include <pthread.h>
#include <string.h>
#include <time.h>

#define BATCH_SECONDS 0.05

struct ckl_order {
    ckl_crew *crew;
    ckl_order *next;
    const ckl_experiment *experiment; /* NULL for a chore */
    ckl_schedule schedule;
    ckl_chore *chore; /* NULL once it is taken */
    void *context;
    double bytes; /* for each of its hands, which are the threads that serve it */
    unsigned hands, most_hands;
    double seconds; /* for which it had hands, before `served_since` */
    double served_since;
    ckl_status status; /* the first failure, after which its hands leave */
    ckl_error error;
};

struct ckl_crew {
    pthread_mutex_t lock;
    pthread_cond_t dealing; /* wakes the threads: there may be work, or a reason to leave it */
    pthread_cond_t leaving; /* wakes the caller: an order has lost its last hand */
    ckl_order *queue;
    pthread_t *threads;
    unsigned started, most_threads;
    double bytes, most_bytes; /* of all the hands at work */
    bool is_halted;
    void (*on_leaving)(void);
};

static void give_up(ckl_order *order, ckl_status status, const ckl_error *error) {
    if (status != CKL_OK && order->status == CKL_OK) {
        order->status = status;
        order->error = *error;
        pthread_cond_broadcast(&order->crew->dealing);
    }
}

static bool has_work(const ckl_order *order) {
    return order->status == CKL_OK && !order->crew->is_halted &&
           (order->chore || ckl_schedule_has_undealt(&order->schedule));
}

static bool is_over(const ckl_order *order) {
    return !order->hands && !has_work(order);
}

/* The first order that is short of hands, or else `own`, whichever comes first. */
static ckl_order *first_in_need(const ckl_crew *crew, const ckl_order *own) {
    ckl_order *order = crew->queue;
    while (order && order != own && !(has_work(order) && order->hands < order->most_hands))
        order = order->next;
    return order;
}

/* This and the next are called with the lock held, and let go of it while they work. */
static void do_chore(ckl_order *order) {
    ckl_chore *chore = order->chore;
    ckl_error error;
    order->chore = NULL;
    pthread_mutex_unlock(&order->crew->lock);
    const ckl_status status = chore(order->context, &error);
    pthread_mutex_lock(&order->crew->lock);
    give_up(order, status, &error);
}

static void do_trials(ckl_order *order) {
    ckl_crew *crew = order->crew;
    ckl_worker *worker = NULL;
    ckl_error error;
    while (has_work(order) && first_in_need(crew, order) == order) {
        ckl_slot *slot = ckl_schedule_deal(&order->schedule);
        if (!slot) {
            pthread_cond_wait(&crew->dealing, &crew->lock);
            continue;
        }
        /* Neighbouring slots share cache lines, so the batch runs on copies. */
        ckl_slot own = *slot;
        pthread_mutex_unlock(&crew->lock);
        ckl_status status = worker ? CKL_OK : ckl_worker_new(order->experiment, &worker, &error);
        if (status == CKL_OK)
            status = ckl_worker_run(worker, &own.batch, &own.tally, &error);
        pthread_mutex_lock(&crew->lock);
        *slot = own;
        if (status == CKL_OK)
            ckl_schedule_accept(&order->schedule, slot);
        give_up(order, status, &error);
        pthread_cond_broadcast(&crew->dealing);
    }
    pthread_mutex_unlock(&crew->lock);
    ckl_worker_free(worker);
    pthread_mutex_lock(&crew->lock);
}

static void serve(ckl_crew *crew, ckl_order *order) {
    if (!order->hands++)
        order->served_since = ckl_seconds();
    crew->bytes += order->bytes;
    if (order->chore)
        do_chore(order);
    else
        do_trials(order);
    crew->bytes -= order->bytes;
    if (!--order->hands) {
        order->seconds += ckl_seconds() - order->served_since;
        pthread_cond_signal(&crew->leaving);
    }
    pthread_cond_broadcast(&crew->dealing);
}

/* For one more hand. Whoever gave an order has seen to it that its hands fit when it is alone. */
static bool has_room(const ckl_crew *crew, const ckl_order *order) {
    const bool is_alone = crew->bytes == order->hands * order->bytes;
    const double thread_bytes = (double)crew->started * CKL_THREAD_BYTES;
    return is_alone || crew->bytes + order->bytes + thread_bytes <= crew->most_bytes;
}

static void *work(void *argument) {
    ckl_crew *crew = argument;
    pthread_mutex_lock(&crew->lock);
    while (!crew->is_halted) {
        ckl_order *order = first_in_need(crew, NULL);
        if (order && has_room(crew, order))
            serve(crew, order);
        else
            pthread_cond_wait(&crew->dealing, &crew->lock);
    }
    pthread_mutex_unlock(&crew->lock);
    if (crew->on_leaving)
        crew->on_leaving();
    return NULL;
}

ckl_status ckl_crew_new(unsigned threads, void (*on_leaving)(void), ckl_crew **crew,
                        ckl_error *error) {
    pthread_t *room = ckl_alloc(CKL_MAX(threads, 1), sizeof *room);
    *crew = room ? ckl_alloc(1, sizeof **crew) : NULL;
    if (!*crew) {
        free(room);
        return ckl_no_memory(error);
    }
    **crew = (ckl_crew){.lock = PTHREAD_MUTEX_INITIALIZER,
                        .dealing = PTHREAD_COND_INITIALIZER,
                        .leaving = PTHREAD_COND_INITIALIZER,
                        .threads = room,
                        .most_threads = CKL_MAX(threads, 1),
                        .most_bytes = (double)ckl_memory_limit() - CKL_PROGRAM_BYTES,
                        .on_leaving = on_leaving};
    return CKL_OK;
}

void ckl_crew_halt(ckl_crew *crew) {
    pthread_mutex_lock(&crew->lock);
    crew->is_halted = true;
    pthread_cond_broadcast(&crew->dealing);
    pthread_mutex_unlock(&crew->lock);
}

void ckl_crew_free(ckl_crew *crew) {
    if (!crew)
        return;
    assert(!crew->queue);
    ckl_crew_halt(crew);
    for (unsigned i = 0; i < crew->started; i++)
        pthread_join(crew->threads[i], NULL);
    free(crew->threads);
    free(crew);
}

/* Beyond the hands of this order, no more threads start than memory holds orders like it. */
static ckl_status start_threads(ckl_crew *crew, const ckl_order *order, ckl_error *error) {
    const double fitting =
        fmax(floor(crew->most_bytes / (order->bytes + CKL_THREAD_BYTES)), order->most_hands);
    const unsigned wanted =
        (unsigned)fmin(CKL_MIN(crew->started + order->most_hands, crew->most_threads), fitting);
    for (; crew->started < wanted; crew->started++) {
        const int cause = pthread_create(&crew->threads[crew->started], NULL, work, crew);
        if (cause)
            return ckl_fail(error, CKL_NO_MEMORY, "cannot start %u --threads: %s", wanted,
                            strerror(cause));
    }
    return CKL_OK;
}

static ckl_status enqueue(ckl_crew *crew, ckl_order *order, bool is_urgent, ckl_error *error) {
    order->bytes = ceil(order->bytes); /* whole numbers, so that their sum comes back to 0 */
    pthread_mutex_lock(&crew->lock);
    const ckl_status status = start_threads(crew, order, error);
    order->status = status;
    ckl_order **place = &crew->queue;
    while (*place && !is_urgent)
        place = &(*place)->next;
    order->next = *place;
    *place = order;
    pthread_cond_broadcast(&crew->dealing);
    pthread_mutex_unlock(&crew->lock);
    return status;
}

ckl_status ckl_crew_add_job(ckl_crew *crew, const ckl_job *job, bool is_urgent, ckl_order **order,
                            ckl_error *error) {
    const uint64_t trials = job->trials.past - job->trials.first;
    const unsigned hands = (unsigned)CKL_MAX(CKL_MIN(job->threads, trials), 1);
    if (!(*order = ckl_alloc(1, sizeof **order)))
        return ckl_no_memory(error);
    **order = (ckl_order){crew, .experiment = job->experiment,
                          .bytes = ckl_experiment_bytes(job->experiment), .most_hands = hands};
    CKL_TRY(ckl_schedule_open(&(*order)->schedule, job, hands, BATCH_SECONDS, error));
    return enqueue(crew, *order, is_urgent, error);
}

ckl_status ckl_crew_add_chore(ckl_crew *crew, ckl_chore *chore, void *context, double bytes,
                              ckl_order **order, ckl_error *error) {
    if (!(*order = ckl_alloc(1, sizeof **order)))
        return ckl_no_memory(error);
    **order =
        (ckl_order){crew, .chore = chore, .context = context, .bytes = bytes, .most_hands = 1};
    return enqueue(crew, *order, false, error);
}

/* Called with the lock held. Tells whether the order is over. */
static bool wait_until(ckl_order *order, double until) {
    for (double left; !is_over(order) && (left = until - ckl_seconds()) > 0;) {
        struct timespec end;
        clock_gettime(CLOCK_REALTIME, &end);
        end.tv_nsec += (long)(fmin(left, CKL_LISTEN_SECONDS) * 1e9);
        end.tv_sec += end.tv_nsec / 1000000000;
        end.tv_nsec %= 1000000000;
        pthread_cond_timedwait(&order->crew->leaving, &order->crew->lock, &end);
    }
    return is_over(order);
}

bool ckl_order_wait(ckl_order *order, double until) {
    pthread_mutex_lock(&order->crew->lock);
    const bool went_well = wait_until(order, until) && order->status == CKL_OK;
    pthread_mutex_unlock(&order->crew->lock);
    return went_well;
}

double ckl_order_seconds(ckl_order *order) {
    pthread_mutex_lock(&order->crew->lock);
    const double seconds =
        order->seconds + (order->hands ? ckl_seconds() - order->served_since : 0);
    pthread_mutex_unlock(&order->crew->lock);
    return seconds;
}

/* Trials that were done before a worker failed are still reported. */
ckl_status ckl_order_follow(ckl_order *order, ckl_listener *listen, void *context,
                            ckl_error *error) {
    ckl_crew *crew = order->crew;
    ckl_tally tally = {0};
    ckl_status status = CKL_OK;
    pthread_mutex_lock(&crew->lock);
    for (bool is_last = false; !is_last && status == CKL_OK;) {
        is_last = wait_until(order, ckl_seconds() + CKL_LISTEN_SECONDS);
        const ckl_range trials = ckl_schedule_harvest(&order->schedule, &tally);
        pthread_mutex_unlock(&crew->lock);
        ckl_error own;
        bool stop = false;
        status = ckl_tally_status(&tally, &own);
        if (status == CKL_OK && listen)
            status = listen(context, &tally, trials, &stop, &own);
        pthread_mutex_lock(&crew->lock);
        order->schedule.is_stopped |= stop;
        give_up(order, status, &own);
    }
    status = order->status;
    if (status != CKL_OK && error)
        *error = order->error;
    pthread_mutex_unlock(&crew->lock);
    ckl_tally_release(&tally);
    return status;
}

void ckl_order_withdraw(ckl_order *order) {
    if (!order)
        return;
    ckl_crew *crew = order->crew;
    pthread_mutex_lock(&crew->lock);
    order->status = CKL_CANCELLED;
    pthread_cond_broadcast(&crew->dealing);
    wait_until(order, INFINITY);
    ckl_order **place = &crew->queue;
    while (*place && *place != order)
        place = &(*place)->next;
    if (*place)
        *place = order->next;
    pthread_mutex_unlock(&crew->lock);
    ckl_schedule_release(&order->schedule);
    free(order);
}

ckl_status ckl_crew_run(ckl_crew *crew, const ckl_job *job, ckl_error *error) {
    ckl_order *order;
    ckl_status status = ckl_crew_add_job(crew, job, true, &order, error);
    if (status == CKL_OK)
        status = ckl_order_follow(order, job->listen, job->context, error);
    ckl_order_withdraw(order);
    return status;
}

ckl_status ckl_run_threads(const ckl_job *job, ckl_error *error) {
    ckl_crew *crew;
    CKL_TRY(ckl_crew_new(job->threads, NULL, &crew, error));
    const ckl_status status = ckl_crew_run(crew, job, error);
    ckl_crew_free(crew);
    return status;
}
