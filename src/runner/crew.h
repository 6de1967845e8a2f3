/* Threads that work through a queue of orders. An order is a job of trials, or a chore for one
 * thread. A thread serves the first order that has work for it, so later orders get only the
 * threads and the memory that earlier ones leave idle. One thread calls all these functions. */
#ifndef CKL_RUNNER_CREW_H
#define CKL_RUNNER_CREW_H

#include "runner/schedule.h"

typedef struct ckl_crew ckl_crew;
typedef struct ckl_order ckl_order;
typedef ckl_status ckl_chore(void *context, ckl_error *error);

/* Threads start as orders need them. Each ends by calling `on_leaving`, which may be NULL. */
ckl_status ckl_crew_new(unsigned threads, void (*on_leaving)(void), ckl_crew **crew,
                        ckl_error *error);

/* Every order must have been withdrawn. */
void ckl_crew_free(ckl_crew *crew);

/* Each adds an order at the end of the queue, or at its front if it is urgent. The order must be
 * withdrawn even after a failure. The job's listener is not used. */
ckl_status ckl_crew_add_job(ckl_crew *crew, const ckl_job *job, bool is_urgent, ckl_order **order,
                            ckl_error *error);
ckl_status ckl_crew_add_chore(ckl_crew *crew, ckl_chore *chore, void *context, double bytes,
                              ckl_order **order, ckl_error *error);

/* Waits for the order's end, at most until ckl_seconds reaches `until`. True if it ended well. */
bool ckl_order_wait(ckl_order *order, double until);

/* The time for which it has been worked on. */
double ckl_order_seconds(ckl_order *order);

/* Waits until the order is over, and gives its status. The listener, which is NULL for a chore,
 * hears of all the job's trials, those that were done before this call too. */
ckl_status ckl_order_follow(ckl_order *order, ckl_listener *listen, void *context,
                            ckl_error *error);

/* Waits for the work that is under way, and frees the order, which may be NULL. */
void ckl_order_withdraw(ckl_order *order);

/* No more work begins, on any order. */
void ckl_crew_halt(ckl_crew *crew);

/* Runs the job ahead of all the crew's orders. */
ckl_status ckl_crew_run(ckl_crew *crew, const ckl_job *job, ckl_error *error);

#endif
