#include "graph/igraph_bridge.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* igraph's handlers take no context, so the present visit has to be a global, under the lock. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ckl_igraph_visit *present;

/* Called again at each level that the error passes, with less to say each time. */
static void keep_reason(const char *reason, const char *file, int line, igraph_error_t result) {
    (void)file, (void)line, (void)result;
    if (present && !present->reason[0])
        snprintf(present->reason, sizeof present->reason, "%.*s", (int)strcspn(reason, "\r\n"),
                 reason);
    IGRAPH_FINALLY_FREE();
}

void ckl_igraph_enter(ckl_igraph_visit *visit) {
    pthread_mutex_lock(&lock);
    present = visit;
    visit->reason[0] = '\0';
    visit->error_handler = igraph_set_error_handler(keep_reason);
    visit->warning_handler = igraph_set_warning_handler(igraph_warning_handler_ignore);
    visit->attribute_table = igraph_set_attribute_table(NULL);
}

void ckl_igraph_leave(ckl_igraph_visit *visit) {
    igraph_set_attribute_table(visit->attribute_table);
    igraph_set_warning_handler(visit->warning_handler);
    igraph_set_error_handler(visit->error_handler);
    present = NULL;
    pthread_mutex_unlock(&lock);
}

ckl_status ckl_igraph_status(igraph_error_t result, ckl_error *error) {
    if (result == IGRAPH_SUCCESS)
        return CKL_OK;
    ckl_describe(error, "igraph: %s",
                 present && present->reason[0] ? present->reason : igraph_strerror(result));
    if (present)
        present->reason[0] = '\0';
    switch (result) {
    case IGRAPH_ENOMEM:
        return CKL_NO_MEMORY;
    case IGRAPH_EOVERFLOW:
    case IGRAPH_UNIMPLEMENTED:
        return CKL_LIMIT;
    default:
        return CKL_INTERNAL;
    }
}
