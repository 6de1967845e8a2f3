/* What the stages of the XOR solver hand on. Each calls only the next: xor.c peels, xor_lazy.c
 * eliminates in the core, and xor_dense.c solves what is left of each part. */
#ifndef CKL_STRUCTURE_XOR_XOR_PARTS_H
#define CKL_STRUCTURE_XOR_XOR_PARTS_H

#include "structure/xor/xor.h"

/* An equation that gives one variable's value, once its others are known. */
typedef struct {
    uint32_t equation, variable;
} ckl_xor_pivot;

/* A system on its way to being solved. */
typedef struct {
    ckl_graph rows; /* no equation names a variable twice */
    const uint8_t *parities;
    uint32_t *degree;  /* of each variable, in the 2-core once peeling is over */
    bool *peeled;      /* for each equation */
    uint8_t *values;   /* zeros at first; NULL if no certificate is wanted */
    bool *refuting;    /* for each equation; NULL likewise */
    double held_bytes; /* the most that the solver takes beside the dense part */
    ckl_xor_result *result;
} ckl_xor_system;

/* One connected part of the core, after lazy elimination. Every variable is active or a pivot's.
 * A pivot's other variables are active or belong to earlier pivots, so that the equations left
 * over, the dense ones, are really about the active variables alone. */
typedef struct {
    uint32_t *active, *dense;
    ckl_xor_pivot *pivots;
    uint32_t active_count, dense_count, pivot_count;
    uint32_t *place; /* by variable: its number within the part */
} ckl_xor_part;

/* Each adds its rank to the result, and its share of the certificate to the system. */
ckl_status ckl_xor_solve_core(ckl_xor_system *system, ckl_error *error);
ckl_status ckl_xor_solve_part(ckl_xor_system *system, const ckl_xor_part *part, ckl_error *error);

/* Gives the pivot's variable, which is 0 so far, the value that satisfies its equation. */
static inline void ckl_xor_substitute(ckl_xor_system *system, ckl_xor_pivot pivot) {
    const uint32_t *variables = ckl_key_buckets(&system->rows, pivot.equation);
    assert(system->values[pivot.variable] == 0);
    uint8_t sum = system->parities[pivot.equation];
    for (uint32_t i = ckl_key_size(&system->rows, pivot.equation); i-- > 0;)
        sum ^= system->values[variables[i]];
    system->values[pivot.variable] = sum;
}

#endif
