/* A plan as the user sees it: its fields, and sentences on what they rest on. */
#ifndef CKL_COMMANDS_PLAN_REPORT_H
#define CKL_COMMANDS_PLAN_REPORT_H

#include "base/json.h"
#include "plan/sizing.h"

/* `plan` is NULL for an option that cannot be met, and `why_not` then says why. */
json_t *ckl_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not);

#endif
