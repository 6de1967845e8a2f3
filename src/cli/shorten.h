/* Cuts results down for people. Each function takes that command's result. */
#ifndef CKL_CLI_SHORTEN_H
#define CKL_CLI_SHORTEN_H

#include "base/json.h"

typedef void cli_shortener(json_t **result);
cli_shortener cli_shorten_analyze, cli_shorten_insert, cli_shorten_run, cli_shorten_theory,
    cli_shorten_report;

#endif
