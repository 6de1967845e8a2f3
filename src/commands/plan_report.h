/* A plan as the user sees it: its fields, and sentences on what they rest on. */
#ifndef CKL_COMMANDS_PLAN_REPORT_H
#define CKL_COMMANDS_PLAN_REPORT_H

#include "cli/output.h"
#include "plan/sizing.h"

/* `plan` is NULL for an option that cannot be met, and `why_not` then says why. */
json_t *cli_plan_json(const ckl_sizing *request, const ckl_plan *plan, const char *why_not);

/* Cuts each option down to what fits side by side on a screen. */
void cli_plan_abridge(json_t *options, bool keep_recipes);

/* An object whose `notes` are those of all the options, each once and with the rows that it is for.
 */
json_t *cli_plan_notes(const json_t *options);

#endif
