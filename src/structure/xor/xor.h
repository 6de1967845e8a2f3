/* A graph as linear equations over GF(2): a bucket is a variable, and a key says that its buckets
 * sum to its parity. A variable named twice in an equation cancels. */
#ifndef CKL_STRUCTURE_XOR_XOR_H
#define CKL_STRUCTURE_XOR_XOR_H

#include "graph/graph.h"

/* Starts as {0}. */
typedef struct {
    uint32_t rank;
    bool satisfiable;
    uint32_t core_variables, core_equations; /* what peeling left, after cancelling */
    uint32_t dense_variables;                /* what lazy elimination left of that */
    /* The certificate, if it was asked for. One of the two is NULL. */
    uint8_t *values;      /* a solution: 0 or 1 for each variable */
    uint32_t *refutation; /* equations that sum to 0 = 1, ascending; none of them can be spared */
    uint32_t refutation_size;
} ckl_xor_result;

/* Peels, eliminates lazily, and gives the dense remainder to M4RI, one thread at a time. A dense
 * part that would not fit in memory is CKL_NO_MEMORY before it is allocated. `parities` holds 0 or
 * 1 for each key. What `result` held before is released.
 * Cost: linear without a core; otherwise cubic in the dense variables. */
ckl_status ckl_xor_solve(const ckl_graph *graph, const uint8_t *parities, bool with_certificate,
                         ckl_xor_result *result, ckl_error *error);

/* The rank and, if it falls short, as `refutation` some equations whose left-hand sides sum to 0.
 * Cost: a few solutions. */
ckl_status ckl_xor_find_dependent(const ckl_graph *graph, ckl_xor_result *result, ckl_error *error);

void ckl_xor_release(ckl_xor_result *result);

/* The most that a solver takes beyond the graph and the dense part, whose size is not known
 * beforehand. `ends` is the sum of the equations' sizes. */
double ckl_xor_bytes(double variables, double equations, double ends);

/* Holds the certificate to its definition. A wrong one is CKL_INTERNAL. Cost: linear. */
ckl_status ckl_xor_check(const ckl_graph *graph, const uint8_t *parities,
                         const ckl_xor_result *result, ckl_error *error);

/* Gaussian elimination on the whole matrix, which the tests hold the solver to. Cost: cubic. */
ckl_status ckl_xor_plain(const ckl_graph *graph, const uint8_t *parities, uint32_t *rank,
                         bool *satisfiable, ckl_error *error);

#endif
