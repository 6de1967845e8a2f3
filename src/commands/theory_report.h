/* The parts of the `theory` command's result. Each adds its fields to `result`. */
#ifndef CKL_COMMANDS_THEORY_REPORT_H
#define CKL_COMMANDS_THEORY_REPORT_H

#include "base/json.h"
#include "plan/evidence.h"
#include "theory/failure.h"

typedef struct {
    ckl_model model;
    uint64_t stash;
    ckl_goal goal;
    ckl_method method;
    uint64_t trials; /* of an estimate, or 0 if they were not given */
    unsigned threads;
    const ckl_hooks *hooks;
    bool adds_estimate, is_in_list;
    uint64_t sizes; /* the largest tree and the longest cycle to list */
    bool rational;
} ckl_theory_request;

/* A part that does not apply, or is out of reach, gets a note. Other failures are passed on. */
static inline ckl_status ckl_note_if_left_out(ckl_status status, const char *part_is,
                                              json_t **result, const ckl_error *error) {
    if (status != CKL_INVALID && status != CKL_LIMIT)
        return status;
    ckl_json_note(result, "%s left out: %s.", part_is, error->message);
    return CKL_OK;
}

/* `failure`, from the proved bounds, and `estimate` and `run_command` where they say little. */
ckl_status ckl_theory_bounds(const ckl_theory_request *request, json_t **result, ckl_error *error);

/* Over such a lower bound, an upper bound of 1 needs no excuse. */
#define CKL_ALL_BUT_CERTAIN 0.99

/* `run_command`, which would measure the failure in some seconds. */
ckl_status ckl_theory_suggest_run(const ckl_theory_request *request, json_t **result,
                                  ckl_error *error);

/* For a method that has no answer, as the error says. That is CKL_LIMIT, except in a list. */
ckl_status ckl_theory_give_none(const ckl_theory_request *request, const char *answer,
                                json_t **result, const ckl_error *error);

/* `failure` by the scaling law, with the bounds beside it as `proved`. */
ckl_status ckl_theory_scaling_law(const ckl_theory_request *request, json_t **result,
                                  ckl_error *error);

/* For that goal: `failure`, the mean core, and what else is known where bounds leave a gap. */
ckl_status ckl_theory_peeling(const ckl_theory_request *request, json_t **result, ckl_error *error);

/* `failure` as an estimate, with the bounds beside it as `proved`. */
ckl_status ckl_theory_estimate(const ckl_theory_request *request, json_t **result,
                               ckl_error *error);

/* `estimate`, or a note on why there is none, if the request and the bounds call for it. */
ckl_status ckl_theory_add_estimate(const ckl_theory_request *request, const ckl_bounds *bounds,
                                   json_t **result, ckl_error *error);

/* For two choices and one slot: `failure`, the stash law, a rehash's chance and the summary. */
ckl_status ckl_theory_stash(const ckl_theory_request *request, json_t **result, ckl_error *error);

/* For any choices: `means`, `giant` and the law of the excess. With more than two
 * choices or one slot, also `trees`. `law` may be NULL. */
ckl_status ckl_theory_summary(const ckl_theory_request *request, const ckl_stash_law *law,
                              json_t **result, ckl_error *error);

/* For two choices and one slot: trees, cycles and the other limits. */
ckl_status ckl_theory_components(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error);

#endif
