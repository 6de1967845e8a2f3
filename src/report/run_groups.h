/* Which runs belong to one series, and what to call it.
 *
 * A run's traits are all that describes it but the x axis, as a JSON object of phrases such as
 * {"bucket": "1,000 buckets"}. Runs with equal traits are a group. */
#ifndef CKL_REPORT_RUN_GROUPS_H
#define CKL_REPORT_RUN_GROUPS_H

#include "base/text.h"
#include "report/plot.h"

/* The model of a row of `runs`, with truly random choices in place of any hash family. */
ckl_status ckl_run_model(const json_t *run, ckl_model *model, ckl_error *error);

/* Sorts a list of rows of `runs` into a list of {traits, runs}, in the order of their first runs.
 * Load and size can each be swept at a fixed number of keys too: the reading that gives fewer
 * groups is taken. */
ckl_status ckl_run_groups_find(const ckl_plot *plot, const json_t *runs, json_t **groups,
                               ckl_error *error);

/* Whether these are two groups whose traits are the same, but perhaps for that one. */
bool ckl_run_groups_differ_only_in(const json_t *one, const json_t *other, const char *exception);

/* Appends the phrases of `one` that all the groups share, or else those that they do not. */
void ckl_run_group_describe(const json_t *one, const json_t *groups, bool shared, ckl_text *out);

/* 1,234,567. */
enum { CKL_GROUPED_TEXT = 32 };
const char *ckl_group_digits(uint64_t count, char text[CKL_GROUPED_TEXT]);

#endif
