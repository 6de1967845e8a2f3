/* A plan as the user sees it: its fields, and sentences on what they rest on. */
#ifndef CKL_COMMANDS_PLAN_REPORT_H
#define CKL_COMMANDS_PLAN_REPORT_H

#include "base/json.h"
#include "commands/call.h"
#include "plan/sizing.h"

/* What a plan looks for where --find does not say. */
static inline ckl_unknown ckl_plan_usual_unknown(const ckl_call *call) {
    return ckl_call_has(call, "buckets") ? CKL_FIND_STASH : CKL_FIND_BUCKETS;
}

/* `plan` is NULL for an option that cannot be met, and `why_not` then says why. */
json_t *ckl_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not);

#endif
