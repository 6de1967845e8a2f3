/* For each power K of T, the coefficients that multiply u^c form a column. A series then costs one
 * dot product for each of its parts. */
#include "theory/exact/chances.h"

#include <flint/fmpz_poly.h>
#include <flint/fmpz_vec.h>

/* terms[p] = rate^p degree! / p!, for p up to `degree`. */
static fmpz *scaled_exponential(ulong rate, slong degree) {
    fmpz *terms = _fmpz_vec_init(degree + 1);
    fmpz_fac_ui(terms, (ulong)degree);
    for (slong p = 1; p <= degree; p++) {
        fmpz_mul_ui(&terms[p], &terms[p - 1], rate);
        fmpz_divexact_si(&terms[p], &terms[p], p);
    }
    return terms;
}

/* Multiplies a series by (1 - t)^power. */
static void multiply_by_binomial(fmpz *terms, slong degree, ulong power) {
    fmpz *binomial = _fmpz_vec_init(degree + 1), *product = _fmpz_vec_init(degree + 1);
    fmpz_one(binomial);
    for (slong q = 1; q <= degree; q++) {
        fmpz_mul_si(&binomial[q], &binomial[q - 1], q - 1 - (slong)power);
        fmpz_divexact_si(&binomial[q], &binomial[q], q);
    }
    _fmpz_poly_mullow(product, terms, degree + 1, binomial, degree + 1, degree + 1);
    _fmpz_vec_swap(terms, product, degree + 1);
    _fmpz_vec_clear(binomial, degree + 1);
    _fmpz_vec_clear(product, degree + 1);
}

/* Coefficient c is m1! m2! / K! [t1^(m1-c) t2^(m2-c)] T^K exp(m2 t1 + m1 t2), for K = N - degree.
 * T = t1 (1 - t2) + t2 is expanded: its first term is taken m1 - i times, its second m2 - j times,
 * and i + j = degree. */
static void two_table_column(fmpq_poly_t column, const ckl_pair_model *pair_model, slong degree) {
    const slong m1 = (slong)pair_model->small, m2 = (slong)pair_model->large,
                most = CKL_MIN(degree, m1);
    fmpz *first = scaled_exponential(pair_model->large, degree);
    fmpz *second = scaled_exponential(pair_model->small, degree); /* times (1 - t2)^(m1 - i) */
    fmpz_t ways, product;
    fmpz_init(ways);
    fmpz_init(product);
    multiply_by_binomial(second, degree, (ulong)(m1 - most));
    fmpq_poly_fit_length(column, degree + 1);
    for (slong i = most, j = degree - i; i >= 0 && j <= m2; i--, j++) {
        fmpz_rfac_uiui(ways, (ulong)(m1 - i + 1), (ulong)i);
        fmpz_rfac_uiui(product, (ulong)(m2 - j + 1), (ulong)j);
        fmpz_mul(ways, ways, product);
        for (slong c = 0; c <= CKL_MIN(i, j); c++) {
            fmpz_mul(product, &first[i - c], &second[j - c]);
            fmpz_addmul(&column->coeffs[c], product, ways);
        }
        for (slong q = degree; q > 0; q--)
            fmpz_sub(&second[q], &second[q], &second[q - 1]);
    }
    fmpz_mul(column->den, first, first);
    _fmpq_poly_set_length(column, degree + 1);
    fmpq_poly_canonicalise(column);
    _fmpz_vec_clear(first, degree + 1);
    _fmpz_vec_clear(second, degree + 1);
    fmpz_clear(ways);
    fmpz_clear(product);
}

/* Coefficient c is N! / K! [t^(N-c)] T^K exp(N t), for K = N - degree. It is expanded in t/2. */
static void one_table_column(fmpq_poly_t column, const ckl_pair_model *pair_model, ulong twice_rate,
                             slong degree) {
    const ulong power = pair_model->buckets - (ulong)degree;
    fmpz *terms = scaled_exponential(twice_rate, degree);
    fmpz_t labels;
    fmpz_init(labels);
    fmpz_rfac_uiui(labels, power + 1, (ulong)degree);
    fmpz_mul_2exp(column->den, terms, (ulong)degree);
    multiply_by_binomial(terms, degree, power);
    fmpq_poly_fit_length(column, degree + 1);
    for (slong c = 0; c <= degree; c++) {
        fmpz_mul(&column->coeffs[c], &terms[degree - c], labels);
        fmpz_mul_2exp(&column->coeffs[c], &column->coeffs[c], (ulong)c);
    }
    _fmpq_poly_set_length(column, degree + 1);
    fmpq_poly_canonicalise(column);
    _fmpz_vec_clear(terms, degree + 1);
    fmpz_clear(labels);
}

/* (1 - u)^(1/2 - pole), or 1 - u for forests, to `length` terms. */
static void pole_factor(fmpq_poly_t factor, const ckl_series *series, slong length) {
    fmpq_t term, ratio;
    fmpq_init(term);
    fmpq_init(ratio);
    fmpq_one(term);
    for (slong c = 0; c < length; c++) {
        fmpq_poly_set_coeff_fmpq(factor, c, term);
        fmpq_set_si(ratio, 2 * (series->pole + c) - 1 - series->is_forest, 2 * (ulong)(c + 1));
        fmpq_mul(term, term, ratio);
    }
    fmpq_clear(term);
    fmpq_clear(ratio);
}

/* The coefficient over k!, for k trees. columns[b] is that of the power k + b. */
static void extract(fmpq_t sum, const ckl_series *series, uint64_t trees,
                    const fmpq_poly_struct *columns) {
    fmpq_poly_t factor, expanded;
    fmpq_t dot;
    fmpq_poly_init(factor);
    fmpq_poly_init(expanded);
    fmpq_init(dot);
    slong length = 0;
    for (slong b = 0; b < series->parts; b++)
        length = CKL_MAX(length, columns[b].length);
    pole_factor(factor, series, length);
    fmpq_zero(sum);
    for (slong b = series->parts - 1; b >= 0; b--) {
        fmpq_mul_ui(sum, sum, trees + (ulong)b + 1);
        fmpq_poly_mullow(expanded, factor, &series->part[b], columns[b].length);
        _fmpz_vec_dot(fmpq_numref(dot), expanded->coeffs, columns[b].coeffs, expanded->length);
        fmpz_mul(fmpq_denref(dot), expanded->den, columns[b].den);
        fmpq_canonicalise(dot);
        fmpq_add(sum, sum, dot);
    }
    fmpq_poly_clear(factor);
    fmpq_poly_clear(expanded);
    fmpq_clear(dot);
}

void ckl_chances_rational(fmpq *chances, const ckl_pair_model *pair_model, const ckl_series *series,
                          size_t count) {
    const ckl_series *last = &series[count - 1];
    const uint64_t fewest_trees = pair_model->buckets + series->excess - pair_model->keys;
    const slong powers = (slong)(last->excess - series->excess) + last->parts;
    fmpq_poly_struct columns[2 * CKL_SERIES_MOST + 1] = {{0}};
    for (slong i = 0; i < powers; i++) {
        fmpq_poly_init(&columns[i]);
        const slong degree = (slong)(pair_model->keys - series->excess) - i;
        if (degree >= 0 && pair_model->layout == CKL_TWO_TABLES)
            two_table_column(&columns[i], pair_model, degree);
        else if (degree >= 0)
            one_table_column(&columns[i], pair_model, ckl_twice_rate(pair_model, series), degree);
    }
    fmpq_t scale;
    fmpz_t orders;
    fmpq_init(scale);
    fmpz_init(orders);
    ckl_pair_model_pairs(scale, pair_model, 0, 0);
    fmpq_pow_si(scale, scale, -(slong)pair_model->keys);
    fmpz_fac_ui(orders, pair_model->keys);
    fmpq_mul_fmpz(scale, scale, orders);
    for (size_t i = 0; i < count; i++) {
        const uint64_t more_trees = series[i].excess - series->excess;
        extract(&chances[i], &series[i], fewest_trees + more_trees, &columns[more_trees]);
        fmpq_mul(&chances[i], &chances[i], scale);
    }
    for (slong i = 0; i < powers; i++)
        fmpq_poly_clear(&columns[i]);
    fmpq_clear(scale);
    fmpz_clear(orders);
}
