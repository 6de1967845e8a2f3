/* The q-th factorial moment of the number of trees of one size counts ordered lists of q such
 * trees. Choose their buckets and their keys, and let every other key avoid those buckets. The sum
 * is finite, and runs over how the buckets divide between the subtables. The central moments are
 * small differences of those, hence the ball arithmetic. */
#include "theory/exact/components.h"
#include "theory/exact/pair_model.h"

#include <flint/fmpq_poly.h>

enum { ORDERS = 4, MOST_VERTICES = ORDERS * CKL_MOST_TREE_SIZE };

typedef struct {
    ckl_pair_model pair_model;
    slong precision;
    arb_ptr small, large, keys; /* the falling factorials of each */
    arb_t pairs;
} counting;

static arb_ptr falling_factorials(uint64_t n, slong precision) {
    arb_ptr values = _arb_vec_init(MOST_VERTICES + 1);
    arb_one(values);
    for (uint64_t i = 1; i <= CKL_MIN(n, MOST_VERTICES); i++)
        arb_mul_ui(&values[i], &values[i - 1], n - i + 1, precision);
    return values;
}

/* Coefficient i: the trees on i labelled buckets of the small subtable and j of the large, over
 * i! j!. There are i^(j-1) j^(i-1) (Scoins), or j^(j-2) in one table (Cayley). */
static void tree_polynomial(fmpq_poly_t poly, ckl_pair_layout layout, slong size) {
    fmpq_t count, factor;
    fmpq_init(count);
    fmpq_init(factor);
    for (slong i = 0; i <= (layout == CKL_TWO_TABLES ? size : 0); i++) {
        const slong j = size - i;
        fmpq_set_si(count, j, 1);
        fmpq_set_si(factor, i, 1);
        if (size == 1) {
            fmpq_one(count);
        } else if (layout != CKL_TWO_TABLES) {
            fmpq_pow_si(count, count, j - 2);
        } else if (i > 0 && j > 0) {
            fmpq_pow_si(count, count, i - 1);
            fmpq_pow_si(factor, factor, j - 1);
            fmpq_mul(count, count, factor);
        } else {
            continue;
        }
        fmpz_bin_uiui(fmpq_numref(factor), (ulong)size, (ulong)i);
        fmpz_fac_ui(fmpq_denref(factor), (ulong)size);
        fmpq_canonicalise(factor);
        fmpq_mul(count, count, factor);
        fmpq_poly_set_coeff_fmpq(poly, i, count);
    }
    fmpq_clear(count);
    fmpq_clear(factor);
}

/* The expected number of the forests that `forests` counts. `moment` starts as zero. */
static void expect(arb_t moment, const counting *count, const fmpq_poly_t forests,
                   uint64_t vertices, uint64_t edges) {
    const ckl_pair_model *pair_model = &count->pair_model;
    const slong precision = count->precision;
    if (edges > pair_model->keys)
        return;
    arb_t term;
    fmpq_t left;
    arb_init(term);
    fmpq_init(left);
    for (uint64_t i = 0; i < (uint64_t)forests->length && i <= pair_model->small; i++) {
        if (vertices - i > pair_model->large)
            continue;
        ckl_pair_model_pairs(left, pair_model, i, vertices - i);
        arb_set_fmpq(term, left, precision);
        arb_div(term, term, count->pairs, precision);
        arb_pow_ui(term, term, pair_model->keys - edges, precision);
        arb_mul(term, term, &count->small[i], precision);
        arb_mul(term, term, &count->large[vertices - i], precision);
        arb_addmul_fmpz(moment, term, &forests->coeffs[i], precision);
    }
    arb_pow_ui(term, count->pairs, edges, precision);
    arb_mul_fmpz(term, term, forests->den, precision);
    arb_div(moment, moment, term, precision);
    arb_mul(moment, moment, &count->keys[edges], precision);
    arb_clear(term);
    fmpq_clear(left);
}

/* E (X - mean)^order, from the factorial moments 0 to ORDERS: multiplying the falling factorial
 * (X)_q by X - mean gives (X)_(q+1) + (q - mean) (X)_q. */
static double central_moment(arb_srcptr factorial, slong order, slong precision) {
    arb_ptr moments = _arb_vec_init(ORDERS + 1);
    _arb_vec_set(moments, factorial, ORDERS + 1);
    arb_t factor;
    arb_init(factor);
    for (slong left = order; left > 0; left--)
        for (slong q = 0; q < left; q++) {
            arb_sub_si(factor, &factorial[1], q, precision);
            arb_mul(factor, factor, &moments[q], precision);
            arb_sub(&moments[q], &moments[q + 1], factor, precision);
        }
    const double value = arb_is_positive(moments) ? ckl_ball_middle(moments) : 0;
    arb_clear(factor);
    _arb_vec_clear(moments, ORDERS + 1);
    return value;
}

static ckl_tree_moments moments_of_size(const counting *count, uint64_t size) {
    arb_ptr factorial = _arb_vec_init(ORDERS + 1);
    fmpq_poly_t tree, forests;
    fmpq_poly_init(tree);
    fmpq_poly_init(forests);
    tree_polynomial(tree, count->pair_model.layout, (slong)size);
    fmpq_poly_one(forests);
    arb_one(factorial);
    for (uint64_t q = 1; q <= ORDERS; q++) {
        fmpq_poly_mul(forests, forests, tree);
        expect(&factorial[q], count, forests, q * size, q * (size - 1));
    }
    const ckl_tree_moments moments = {
        {ckl_ball_middle(&factorial[1]), central_moment(factorial, 2, count->precision)},
        central_moment(factorial, 4, count->precision)};
    fmpq_poly_clear(tree);
    fmpq_poly_clear(forests);
    _arb_vec_clear(factorial, ORDERS + 1);
    return moments;
}

ckl_status ckl_predict_trees(const ckl_model *model, uint32_t most, ckl_tree_moments *trees,
                             ckl_error *error) {
    counting count;
    CKL_TRY(ckl_pair_model_of(model, &count.pair_model, error));
    if (most > CKL_MOST_TREE_SIZE)
        return ckl_fail(error, CKL_LIMIT, "trees are counted up to %d vertices, not %u",
                        CKL_MOST_TREE_SIZE, most);
    /* A fourth moment as small as 1/N is left from terms of size N^4, each a power as high as n. */
    count.precision = 80 + 6 * (slong)FLINT_BIT_COUNT(CKL_MAX(model->buckets, model->keys));
    count.small = falling_factorials(count.pair_model.small, count.precision);
    count.large = falling_factorials(count.pair_model.large, count.precision);
    count.keys = falling_factorials(count.pair_model.keys, count.precision);
    fmpq_t pairs;
    fmpq_init(pairs);
    arb_init(count.pairs);
    ckl_pair_model_pairs(pairs, &count.pair_model, 0, 0);
    arb_set_fmpq(count.pairs, pairs, count.precision);
    for (uint32_t size = 1; size <= most; size++)
        trees[size] = moments_of_size(&count, size);
    fmpq_clear(pairs);
    arb_clear(count.pairs);
    _arb_vec_clear(count.small, MOST_VERTICES + 1);
    _arb_vec_clear(count.large, MOST_VERTICES + 1);
    _arb_vec_clear(count.keys, MOST_VERTICES + 1);
    return CKL_OK;
}
