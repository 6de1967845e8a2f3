#include "base/parallel.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    ckl_parallel_task *task;
    void *context;
    size_t count;
    atomic_size_t next;
} shared_loop;

typedef struct {
    shared_loop *loop;
    unsigned number;
    pthread_t thread;
    ckl_status status;
    ckl_error error;
} loop_worker;

static void *take_items(void *argument) {
    loop_worker *self = argument;
    shared_loop *loop = self->loop;
    for (size_t item = loop->next++; item < loop->count; item = loop->next++) {
        self->status = loop->task(loop->context, self->number, item, &self->error);
        if (self->status != CKL_OK)
            loop->next = loop->count;
    }
    return NULL;
}

ckl_status ckl_parallel_for(size_t count, unsigned threads, ckl_parallel_task *task, void *context,
                            ckl_error *error) {
    shared_loop loop = {task, context, count, 0};
    const unsigned wanted = (unsigned)CKL_MAX(CKL_MIN(threads, count), 1);
    loop_worker *workers = ckl_alloc_zeroed(wanted, sizeof *workers);
    if (!workers)
        return ckl_no_memory(error);
    for (unsigned i = 0; i < wanted; i++)
        workers[i] = (loop_worker){.loop = &loop, .number = i};
    unsigned started = 1;
    while (started < wanted &&
           pthread_create(&workers[started].thread, NULL, take_items, &workers[started]) == 0)
        started++;
    take_items(&workers[0]);
    ckl_status status = CKL_OK;
    for (unsigned i = 0; i < started; i++) {
        if (i > 0)
            pthread_join(workers[i].thread, NULL);
        if (status != CKL_OK || workers[i].status == CKL_OK)
            continue;
        status = workers[i].status;
        if (error)
            *error = workers[i].error;
    }
    free(workers);
    return status;
}
