/* The q-th factorial moment of the number of trees of one size counts ordered lists of q such
 * trees. Choose their buckets and their keys, and let every other key avoid those buckets. The sum
 * is finite, and runs over how the buckets divide between the subtables. The central moments are
 * small differences of those, hence the ball arithmetic. */
#include "theory/exact/components.h"
#include "theory/exact/pair_model.h"

#include <flint/fmpq_poly.h>

enum { ORDERS = 4, MOST_VERTICES = ORDERS * (CKL_MOST_TREE_SIZE + 1) };

/* For i buckets of a subtable, `missed[i]` is the chance that a key avoids them, and `weight[i]` is
 * their falling factorial times the chance that all keys outside a forest do. */
typedef struct {
    arb_ptr missed, weight;
    uint64_t buckets;
} subtable;

typedef struct {
    ckl_pair_model pair_model;
    slong precision;
    subtable small, large;
    arb_ptr keys; /* their falling factorials */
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
    fmpz_t factor;
    fmpz_init(factor);
    const slong length = layout == CKL_TWO_TABLES ? size + 1 : 1;
    fmpq_poly_fit_length(poly, length);
    for (slong i = 0; i < length; i++) {
        const ulong small = (ulong)i, large = (ulong)(size - i);
        fmpz *count = &poly->coeffs[i];
        if (size == 1) {
            fmpz_one(count);
        } else if (layout != CKL_TWO_TABLES) {
            fmpz_ui_pow_ui(count, large, large - 2);
        } else if (small > 0 && large > 0) {
            fmpz_ui_pow_ui(count, large, small - 1);
            fmpz_ui_pow_ui(factor, small, large - 1);
            fmpz_mul(count, count, factor);
        }
        fmpz_bin_uiui(factor, (ulong)size, small);
        fmpz_mul(count, count, factor);
    }
    fmpz_fac_ui(poly->den, (ulong)size);
    _fmpq_poly_set_length(poly, length);
    fmpq_poly_canonicalise(poly);
    fmpz_clear(factor);
}

static subtable open_subtable(const counting *count, bool is_small, uint64_t edges) {
    const uint64_t buckets = is_small ? count->pair_model.small : count->pair_model.large;
    const subtable table = {_arb_vec_init(MOST_VERTICES + 1),
                            falling_factorials(buckets, count->precision), buckets};
    fmpq_t left;
    arb_t power;
    fmpq_init(left);
    arb_init(power);
    for (uint64_t i = 0; i <= CKL_MIN(buckets, edges + ORDERS); i++) {
        ckl_pair_model_pairs(left, &count->pair_model, is_small ? i : 0, is_small ? 0 : i);
        arb_set_fmpq(&table.missed[i], left, count->precision);
        arb_div(&table.missed[i], &table.missed[i], count->pairs, count->precision);
        arb_pow_ui(power, &table.missed[i], count->pair_model.keys - edges, count->precision);
        arb_mul(&table.weight[i], &table.weight[i], power, count->precision);
    }
    fmpq_clear(left);
    arb_clear(power);
    return table;
}

static void close_subtable(subtable *table) {
    _arb_vec_clear(table->missed, MOST_VERTICES + 1);
    _arb_vec_clear(table->weight, MOST_VERTICES + 1);
}

static void add_other_key(subtable *table, uint64_t most_vertices, slong precision) {
    for (uint64_t i = 1; i <= CKL_MIN(table->buckets, most_vertices); i++)
        arb_mul(&table->weight[i], &table->weight[i], &table->missed[i], precision);
}

/* The expected number of ordered lists of `order` trees of one size. The weights are for them. */
static void expect(arb_t moment, const counting *count, uint64_t size, uint64_t order) {
    const slong precision = count->precision;
    const uint64_t vertices = order * size, edges = vertices - order;
    arb_t term;
    fmpq_poly_t forests;
    arb_init(term);
    fmpq_poly_init(forests);
    tree_polynomial(forests, count->pair_model.layout, (slong)size);
    fmpq_poly_pow(forests, forests, order);
    for (uint64_t i = 0; i < (uint64_t)forests->length; i++) {
        arb_mul(term, &count->small.weight[i], &count->large.weight[vertices - i], precision);
        arb_addmul_fmpz(moment, term, &forests->coeffs[i], precision);
    }
    arb_pow_ui(term, count->pairs, edges, precision);
    arb_mul_fmpz(term, term, forests->den, precision);
    arb_div(moment, moment, term, precision);
    arb_mul(moment, moment, &count->keys[edges], precision);
    arb_clear(term);
    fmpq_poly_clear(forests);
}

/* The factorial moments, ORDERS + 1 for each size. Forests come in falling order of their keys, so
 * that each weight needs one more factor and not a new power. */
static void find_factorial_moments(arb_ptr factorial, counting *count, uint64_t most) {
    const uint64_t most_edges = CKL_MIN(ORDERS * most, count->pair_model.keys);
    count->small = open_subtable(count, true, most_edges);
    count->large = open_subtable(count, false, most_edges);
    for (uint64_t edges = most_edges + 1; edges-- > 0;) {
        for (uint64_t order = 1; order <= ORDERS; order++) {
            const uint64_t size = edges / order + 1;
            if (edges % order == 0 && size <= most)
                expect(&factorial[size * (ORDERS + 1) + order], count, size, order);
        }
        add_other_key(&count->small, edges + ORDERS, count->precision);
        add_other_key(&count->large, edges + ORDERS, count->precision);
    }
    close_subtable(&count->small);
    close_subtable(&count->large);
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

ckl_status ckl_predict_trees(const ckl_model *model, uint32_t most, ckl_tree_moments *trees,
                             ckl_error *error) {
    counting count;
    CKL_TRY(ckl_pair_model_of(model, &count.pair_model, error));
    if (most > CKL_MOST_TREE_SIZE)
        return ckl_fail(error, CKL_LIMIT, "trees are counted up to %d vertices, not %u",
                        CKL_MOST_TREE_SIZE, most);
    /* A fourth moment as small as 1/N is left from terms of size N^4, each a power as high as n. */
    count.precision = 80 + 6 * (slong)FLINT_BIT_COUNT(CKL_MAX(model->buckets, model->keys));
    count.keys = falling_factorials(count.pair_model.keys, count.precision);
    fmpq_t pairs;
    fmpq_init(pairs);
    arb_init(count.pairs);
    ckl_pair_model_pairs(pairs, &count.pair_model, 0, 0);
    arb_set_fmpq(count.pairs, pairs, count.precision);
    const slong length = (ORDERS + 1) * ((slong)most + 1);
    arb_ptr factorials = _arb_vec_init(length);
    find_factorial_moments(factorials, &count, most);
    for (size_t size = 1; size <= most; size++) {
        arb_ptr factorial = &factorials[size * (ORDERS + 1)];
        arb_one(factorial);
        trees[size] = (ckl_tree_moments){
            {ckl_ball_middle(&factorial[1]), central_moment(factorial, 2, count.precision)},
            central_moment(factorial, 4, count.precision)};
    }
    _arb_vec_clear(factorials, length);
    fmpq_clear(pairs);
    arb_clear(count.pairs);
    _arb_vec_clear(count.keys, MOST_VERTICES + 1);
    return CKL_OK;
}
