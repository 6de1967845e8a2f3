/* The components of a large graph of a uniform layout, with any law of choices. All of it is
 * asymptotic, and slots play no part. docs/theory.md has the formulas. */
#ifndef CKL_THEORY_ASYMPTOTIC_GIANT_H
#define CKL_THEORY_ASYMPTOTIC_GIANT_H

#include "graph/model.h"

/* The keys per bucket at which a giant component appears, in one table or equal subtables.
 * Infinite if no key has two choices. */
double ckl_giant_appears(const ckl_choices *choices);

typedef struct {
    double appears;   /* as above, for the model's own subtables */
    double largest;   /* its buckets, or 0 below that threshold */
    double excess;    /* likewise */
    double trees;     /* the mean number of all trees */
    double unicyclic; /* the Poisson mean of those components. Infinite at the threshold */
} ckl_giant;

ckl_giant ckl_predict_giant(const ckl_model *model);

/* The mean number of trees of so many keys, for a whole number of choices and a table that is not
 * lopsided. */
double ckl_limit_trees(const ckl_model *model, uint64_t keys);

/* Likewise of unicyclic components. Cost: the square root of the keys. */
double ckl_limit_unicyclic(const ckl_model *model, uint64_t keys);

/* The critical window spans about buckets^(2/3) keys. This is the model's place in it, the mu of
 * Janson, Knuth, Luczak and Pittel (1993), or NAN if the model is lopsided, tiny or too far
 * outside. */
double ckl_critical_place(const ckl_model *model);

/* The law of the excess there, from 0 up to where the rest is negligible. */
enum { CKL_CRITICAL_EXCESSES = 160 };
ckl_status ckl_critical_excess_law(double place, double law[CKL_CRITICAL_EXCESSES],
                                   ckl_error *error);

/* The mean number of complex components of a graph with each of those excesses. */
void ckl_complex_by_excess(double means[CKL_CRITICAL_EXCESSES]);

#endif
