/* Lists and ranges in flags: "1e3,1e4", "0.40:0.48:0.02", "2^8:2^20:x4". A range that adds is
 * stepped in exact decimals. */
#ifndef CKL_COMMANDS_SWEEP_H
#define CKL_COMMANDS_SWEEP_H

#include "commands/call.h"

/* Starts as {0}. */
typedef struct {
    char **items;
    size_t count, capacity;
} ckl_list;

/* The flag's values, or those of `otherwise` if it was not given; none if that is NULL too.
 * In --choices, terms with one colon join into a law until their shares sum to 1. */
ckl_status ckl_list_read(ckl_call *call, const char *name, const char *otherwise, ckl_list *list,
                         ckl_error *error);
void ckl_list_release(ckl_list *list);

#define CKL_RUN_IDS_ADVICE                                                                         \
    "give a run's id, a list such as 1,2 or a range such as 1:20, of at most 100000 runs"

/* Each number of a list of runs, once. They may be from `least` up. Release `ids` in any case. */
ckl_status ckl_read_run_ids(const char *text, uint64_t least, json_t **ids, ckl_error *error);

/* The product of the model flags' lists, and of a command's own after them. The last list varies
 * fastest. Starts as {0}, and ends in ckl_sweep_release even after a failure. */
typedef struct {
    ckl_list lists[CKL_SETTING_COUNT + 4];
    size_t list_count, size, most;
    const char *items; /* what a message calls the combinations */
    const ckl_key_list *key_list;
    /* A flag may suit only some models, as --segment does in "--model fuse,distinct". These suited
     * none so far, and are for ckl_refuse_unused_settings. */
    unsigned never_used;
    json_t *seen;
} ckl_sweep;

/* The first reads the model flags, and the second one more list. */
ckl_status ckl_sweep_open(ckl_sweep *sweep, ckl_call *call, size_t most, const char *items,
                          ckl_error *error);
ckl_status ckl_sweep_add(ckl_sweep *sweep, ckl_call *call, const char *name, const char *otherwise,
                         ckl_error *error);
void ckl_sweep_release(ckl_sweep *sweep);

/* One list's value in the index-th combination, or NULL if the list is empty. */
const char *ckl_sweep_value(const ckl_sweep *sweep, size_t index, size_t list);

/* That combination's model. Any values of `stand_ins`, which may be NULL, replace its own. */
ckl_status ckl_sweep_model(ckl_sweep *sweep, size_t index, const ckl_settings *stand_ins,
                           ckl_model *model, ckl_error *error);

/* Whether the model, with the `rest` of its combination, is met for the first time. A flag that a
 * model has no use for repeats that model. */
ckl_status ckl_sweep_is_new(ckl_sweep *sweep, const ckl_model *model, const char *rest,
                            bool *is_new, ckl_error *error);

#endif
