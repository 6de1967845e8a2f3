/* The result of `solve` in the layout of SAT solvers: `c` comments, one `s` line, and `v` lines. */
#ifndef CKL_CLI_VIEW_SOLVER_H
#define CKL_CLI_VIEW_SOLVER_H

#include "cli/output.h"

/* Variables and equations are spelt as in the call's input. */
ckl_status cli_print_as_solver(const ckl_call *call, ckl_error *error);

#endif
