/* Every comparison of a database's runs with the theory stored beside them.
 *
 * Exact values and proved bounds are tested. The tests share one level by Bonferroni's inequality,
 * so that with a right theory the chance of any `differs` is about CKL_FIT_LEVEL at most, however
 * many runs there are and however they depend on each other. An asymptotic value need not hold at
 * a finite size, so it is only called near or away. */
#ifndef CKL_REPORT_AGREEMENT_H
#define CKL_REPORT_AGREEMENT_H

#include "store/store.h"

typedef enum {
    CKL_DIFFERS,
    CKL_HASH_DIFFERS, /* from truly random choices, as a weak family may */
    CKL_AGREES,
    CKL_TOO_FEW_TRIALS,
    CKL_AWAY_FROM_LIMIT,
    CKL_NEAR_LIMIT,
    CKL_VERDICTS
} ckl_verdict;

extern const char *const ckl_verdict_words[CKL_VERDICTS];

/* Starts as {0}. Release `checks` even after a failure. */
typedef struct {
    json_t *checks; /* rows of {run_id, verdict, quantity, method, evidence, recipe} */
    size_t count[CKL_VERDICTS];
    size_t runs, unchecked_runs;
    size_t tests;
    double level; /* of one test */
} ckl_agreement;

/* Makes every check that the database allows. */
ckl_status ckl_agreement_find(ckl_store *store, ckl_agreement *agreement, ckl_error *error);

/* The verdict on one row of the query `failure-rates`. A true prediction is said to differ with a
 * chance of at most `level`. */
ckl_verdict ckl_judge_failure_rate(const json_t *row, double level);

#endif
