/* The generating functions E_r of graphs of excess r whose components are all complex
 * (Kutzelnigg 2010, Lemmas 8, 9 and 12), as rational functions of the tree functions.
 *
 * With two tables, u = t1 t2 and T = t1 + t2 - u counts unrooted trees. E_r is symmetric in t1 and
 * t2, so it is a polynomial in T and u over a power of 1 - u. With one table u = t, and T does not
 * occur. In these variables the paper's differential recurrence is triangular. */
#ifndef CKL_THEORY_EXACT_SERIES_H
#define CKL_THEORY_EXACT_SERIES_H

#include "theory/exact/pair_model.h"

#include <flint/fmpq_poly.h>

enum { CKL_SERIES_MOST = 80 };

/* The sum of T^b part[b](u), over (1 - u)^pole. */
typedef struct {
    uint64_t excess;
    bool is_forest; /* the graphs have no unicyclic components either */
    slong pole, parts;
    fmpq_poly_struct part[CKL_SERIES_MOST + 1];
    ckl_two_doubles *rounded; /* the coefficients, part after part */
} ckl_series;

/* E_0 to E_(count - 1). Starts as {0}, and serves one layout. */
typedef struct {
    ckl_series *items;
    size_t count, capacity;
} ckl_series_list;

/* Extends the list up to E_excess. CKL_LIMIT past CKL_SERIES_MOST. */
ckl_status ckl_series_reach(ckl_series_list *list, ckl_pair_layout layout, uint64_t excess,
                            ckl_error *error);

/* Appends to a list that ends with E_r the series of the same graphs with a pair of buckets marked
 * outside the trees: the places where a new key raises the excess. The list cannot grow further. */
ckl_status ckl_series_mark_growth(ckl_series_list *list, ckl_pair_layout layout, ckl_error *error);

void ckl_series_release(ckl_series_list *list);

/* The series at T = `trees` and this u, as a ball. */
void ckl_series_evaluate(arb_t value, const ckl_series *series, const arb_t trees, const arb_t u,
                         slong precision);

#endif
