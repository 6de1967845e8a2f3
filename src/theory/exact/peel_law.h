/* The chance that a graph does not peel, at the model's own size, for one slot and a whole number
 * of choices from 2 up. docs/peeling.md has the methods, and theory/peeling.h picks among them. */
#ifndef CKL_THEORY_EXACT_PEEL_LAW_H
#define CKL_THEORY_EXACT_PEEL_LAW_H

#include "base/hooks.h"
#include "graph/model.h"

/* The relative error that an exact value may have. */
#define CKL_PEELING_ERROR 5e-10

/* Below this, the sums would leave the range of a double. */
#define CKL_PEEL_LAW_LEAST 0x1p-730

typedef struct {
    const ckl_model *model;
    double least; /* a lower bound on the chance, which tells what is negligible */
    bool wants_core;
    bool only_proofs;       /* the error may then be larger, but rests on nothing unproved */
    const ckl_hooks *hooks; /* may cancel, or be NULL */
} ckl_peel_request;

typedef struct {
    double chance, error; /* the error is absolute, and covers all rounding and truncation */
    double mean_core;     /* in keys, to 9 digits. NAN if it was not wanted or is not so good */
} ckl_peel_law;

/* For `directed` and `distinct`, by a Markov chain. CKL_LIMIT if the chance is too small for it.
 * Cost: about the square of the keys. */
ckl_status ckl_peel_chain(const ckl_peel_request *request, ckl_peel_law *law, ckl_error *error);

enum { CKL_PEEL_SUBTABLES_MOST_KEYS = 240 };

/* For `partite`, by a recurrence that subtracts, so that the error grows with the load.
 * Cost: up to the keys to the power of the choices plus 3. */
ckl_status ckl_peel_subtables(const ckl_peel_request *request, ckl_peel_law *law, ckl_error *error);

/* A guess at that error, from the same load with a quarter and a half of the keys. */
ckl_status ckl_peel_subtables_foresee_error(const ckl_peel_request *request, double *guess,
                                            ckl_error *error);

/* About how long those take on one core. They depend on the request alone, not on the machine. */
double ckl_peel_chain_seconds(const ckl_peel_request *request);
double ckl_peel_subtables_seconds(const ckl_peel_request *request);

#endif
