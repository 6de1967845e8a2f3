/* The parts of the `theory` command's result. Each adds its fields to `result`. */
#ifndef CKL_COMMANDS_THEORY_REPORT_H
#define CKL_COMMANDS_THEORY_REPORT_H

#include "cli/output.h"
#include "graph/model.h"
#include "theory/exact/stash_law.h"

typedef struct {
    ckl_model model;
    uint64_t stash;
    uint64_t sizes; /* the largest tree and the longest cycle to list */
    bool rational;
    bool for_people; /* leaves out what only repeats a table, and rows of zeros */
} cli_theory_request;

/* Takes over `value`. */
static inline ckl_status cli_theory_put(json_t *object, const char *name, json_t *value,
                                        ckl_error *error) {
    if (json_object_set_new(object, name, value) != 0)
        return ckl_no_memory(error);
    return CKL_OK;
}

/* `failure`, from the proved bounds, and `run_command` where they say nothing. */
ckl_status cli_theory_bounds(const cli_theory_request *request, json_t *result, ckl_error *error);

/* For two choices and one slot: `failure`, the stash law and the chance of a rehash. */
ckl_status cli_theory_stash(const cli_theory_request *request, json_t *result, ckl_error *error);

/* For two choices and one slot: trees, cycles and the other limits. */
ckl_status cli_theory_components(const cli_theory_request *request, json_t *result,
                                 ckl_error *error);

#endif
