/* The functions that the table of views is made of. */
#ifndef CKL_CLI_VIEW_PARTS_H
#define CKL_CLI_VIEW_PARTS_H

#include "cli/output.h"

/* Cuts results down for people. Each function takes that command's result. */
typedef void cli_shortener(json_t **result);
cli_shortener cli_shorten_analyze, cli_shorten_run, cli_shorten_theory, cli_shorten_report,
    cli_shorten_plan;

/* Print several plans, or results of `theory`, as one table, and then the notes of all its rows. */
ckl_status cli_print_plans(const cli_job *job, json_t *options, ckl_error *error);
ckl_status cli_print_theories(const cli_job *job, json_t *tables, ckl_error *error);

/* A query's rows are taken as they come. */
ckl_status cli_prepare_query(cli_job *job, ckl_error *error);
ckl_status cli_show_query(cli_job *job, ckl_error *error);

/* Prints the table that --table names. */
ckl_status cli_print_one_table(cli_job *job, ckl_error *error);

/* Prints the table of this name. If it has no rows, CSV still has its header. */
ckl_status cli_print_rows(const cli_job *job, const char *name, json_t *rows, ckl_error *error);

/* Prints the result of `solve` in the layout of SAT solvers: `c` comments, one `s` line, and `v`
 * lines. Variables and equations are spelt as in the call's input. */
ckl_status cli_print_as_solver(const ckl_call *call, ckl_error *error);

/* A key or a bucket as a result has it: a number, a name, or null for the stash. */
void cli_put_label(ckl_text *out, const json_t *label);
void cli_put_bucket(ckl_text *out, const ckl_input *input, uint32_t bucket);

/* A list of {key, bucket} as "7 -> 12, 3 -> 40, 5 -> stash": each key evicts the next. */
void cli_put_chain(ckl_text *out, const json_t *moves);

#endif
