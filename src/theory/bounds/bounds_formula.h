/* Arb's ball arithmetic as expressions, so that the code of a bound reads like its formula.
 *
 * Each operation returns a new ball from a pool. Work in a loop notes `used` and sets it back.
 * A result that is undefined, or that finds the pool empty, is the ball of all numbers, which every
 * later operation passes on: it can make a bound useless, and never wrong. */
#ifndef CKL_THEORY_BOUNDS_BOUNDS_FORMULA_H
#define CKL_THEORY_BOUNDS_BOUNDS_FORMULA_H

#include "base/status.h"

#ifdef HAVE_CONFIG_H
#include "config.h"
#endif
#ifdef HAVE_FLINT_ARB_H
#include <flint/arb.h>
#include <flint/arb_hypgeom.h>
#else
#include <arb.h>
#include <arb_hypgeom.h>
#endif

/* The logarithms of the largest models are near 2^60, and cancel down to a few units. */
enum { CKL_FORMULA_BITS = 128, CKL_FORMULA_BALLS = 1024 };

typedef arb_srcptr ckl_term;

typedef struct {
    arb_struct ball[CKL_FORMULA_BALLS], undefined;
    size_t used;
} ckl_formula;

/* A formula's balls must be set up before use, and cleared after. */
void ckl_formula_init(ckl_formula *f);
void ckl_formula_clear(ckl_formula *f);

/* Balls that hold these numbers. */
ckl_term ckl_f_copy(ckl_formula *f, arb_srcptr value);
ckl_term ckl_f_count(ckl_formula *f, uint64_t value);
ckl_term ckl_f_real(ckl_formula *f, double value);
ckl_term ckl_f_ratio(ckl_formula *f, uint64_t above, uint64_t below);

/* Each result holds the exact value for every number in its arguments. */
ckl_term ckl_f_add(ckl_formula *f, ckl_term a, ckl_term b);
ckl_term ckl_f_sub(ckl_formula *f, ckl_term a, ckl_term b);
ckl_term ckl_f_mul(ckl_formula *f, ckl_term a, ckl_term b);
ckl_term ckl_f_div(ckl_formula *f, ckl_term a, ckl_term b);
ckl_term ckl_f_max(ckl_formula *f, ckl_term a, ckl_term b);
ckl_term ckl_f_negate(ckl_formula *f, ckl_term a);
ckl_term ckl_f_times(ckl_formula *f, uint64_t count, ckl_term a);
ckl_term ckl_f_power(ckl_formula *f, ckl_term a, uint64_t exponent);

/* Of two upper bounds on one quantity, the better. Either may be undefined. */
ckl_term ckl_term_better(ckl_term a, ckl_term b);

/* Logarithms are natural. */
ckl_term ckl_f_exp(ckl_formula *f, ckl_term a);
ckl_term ckl_f_log(ckl_formula *f, ckl_term a);
ckl_term ckl_f_log_count(ckl_formula *f, uint64_t value);

/* A natural logarithm as a binary one. */
ckl_term ckl_f_in_bits(ckl_formula *f, ckl_term logarithm);

/* log(1 - a) and 1 - exp(a), accurate however small `a` is. */
ckl_term ckl_f_log_complement(ckl_formula *f, ckl_term a);
ckl_term ckl_f_complement_exp(ckl_formula *f, ckl_term a);

/* 1 - (1 - chance)^tries, as accurately. */
ckl_term ckl_f_at_least_once(ckl_formula *f, ckl_term chance, ckl_term tries);

/* The logarithms of a factorial and of a binomial coefficient. */
ckl_term ckl_f_log_factorial(ckl_formula *f, uint64_t value);
ckl_term ckl_f_log_choose(ckl_formula *f, uint64_t from, uint64_t chosen);

/* P(X <= most) and P(X > most), for X Poisson with this mean. */
ckl_term ckl_f_poisson_head(ckl_formula *f, ckl_term mean, uint32_t most);
ckl_term ckl_f_poisson_tail(ckl_formula *f, ckl_term mean, uint32_t most);

/* A ball's ends, rounded outwards. They are infinite if it is undefined. */
double ckl_term_floor(ckl_term a);
double ckl_term_ceiling(ckl_term a);

/* For choices that affect only how tight a bound is. */
double ckl_term_estimate(ckl_term a);

#endif
