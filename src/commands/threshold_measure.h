/* `threshold --measure`: runs several sizes, and extrapolates them to the threshold. */
#ifndef CKL_COMMANDS_THRESHOLD_MEASURE_H
#define CKL_COMMANDS_THRESHOLD_MEASURE_H

#include "commands/call.h"
#include "store/execute.h"
#include "theory/asymptotic/shift.h"
#include "theory/asymptotic/threshold.h"

#define CKL_THRESHOLD_SIZES "2^10,2^12,2^14,2^16,2^18"

/* What has thresholds. */
typedef struct {
    ckl_choices choices;
    uint32_t slots;
    uint32_t core;   /* the k of the core that is asked about, or 0 for slots + 1 */
    uint32_t window; /* of the layout `window`, or 0 */
} ckl_scheme;

/* The slots with which a table peels until that core appears. */
static inline uint32_t ckl_scheme_core_slots(const ckl_scheme *scheme) {
    return scheme->core ? scheme->core - 1 : scheme->slots;
}

/* By ckl_transition: its threshold's field. */
extern const char *const ckl_threshold_names[2];

/* Starts as {0}. */
typedef struct {
    const ckl_call *call;
    const char *layout, *database;
    uint64_t sizes[CKL_MOST_SIZES]; /* ascending */
    size_t size_count;
    uint64_t trials, seed; /* the trials are the largest size's, or 0 for the default */
    unsigned threads;
    ckl_store *store; /* opened by the first measurement; the caller closes it */
} ckl_threshold_plan;

/* Reads the flags of --measure. */
ckl_status ckl_threshold_plan_read(ckl_call *call, ckl_threshold_plan *plan, ckl_error *error);

/* Refuses what cannot be measured, so that a sweep can do so before it starts. */
ckl_status ckl_threshold_plan_check(const ckl_threshold_plan *plan, const ckl_scheme *scheme,
                                    ckl_error *error);

/* Gives `result` the lists `measured`, a row per threshold, and `sizes`, a row per run. If it is
 * cancelled they hold what there is, and `measured` may be empty. The theory is NAN where none is
 * known. */
ckl_status ckl_threshold_measure(ckl_threshold_plan *plan, const ckl_scheme *scheme,
                                 const ckl_thresholds *theory, json_t **result, ckl_error *error);

#endif
