/* Marking a vertex acts on a function of u alone as M = u / (1 - u) d/du. The factor (1 - u)^(-1/2)
 * of the unicyclic components is carried as half a unit of the pole's order. */
#include "theory/exact/series.h"

#include "base/memory.h"

#include <inttypes.h>

static void start(ckl_series *series, uint64_t excess, slong pole, slong parts) {
    series->excess = excess;
    series->is_forest = false;
    series->pole = pole;
    series->parts = parts;
    for (slong b = 0; b < parts; b++)
        fmpq_poly_init(&series->part[b]);
}

static void finish(ckl_series *series) {
    for (slong b = 0; b < series->parts; b++)
        fmpq_poly_clear(&series->part[b]);
    flint_free(series->rounded);
}

static void round_off(ckl_series *series) {
    const slong precision = 128;
    size_t count = 0;
    for (slong b = 0; b < series->parts; b++)
        count += (size_t)series->part[b].length;
    ckl_two_doubles *next = series->rounded = flint_calloc(count + 1, sizeof *next);
    arb_t value;
    arb_init(value);
    for (const fmpq_poly_struct *poly = series->part; poly < series->part + series->parts; poly++)
        for (slong c = 0; c < poly->length; c++) {
            arb_fmpz_div_fmpz(value, &poly->coeffs[c], poly->den, precision);
            *next++ = ckl_ball_two_doubles(value);
        }
    arb_clear(value);
}

/* sum += times u^u_power (1 - u)^w_power term. */
static void add(fmpq_poly_t sum, slong times, slong u_power, int w_power, const fmpq_poly_t term) {
    fmpq_poly_t product;
    fmpq_poly_init(product);
    fmpq_poly_scalar_mul_si(product, term, times);
    fmpq_poly_shift_left(product, product, u_power);
    for (int i = 0; i < w_power && !fmpq_poly_is_zero(product); i++) {
        const slong length = product->length + 1;
        fmpq_poly_fit_length(product, length);
        fmpz_zero(&product->coeffs[length - 1]);
        _fmpq_poly_set_length(product, length);
        for (slong c = length - 1; c > 0; c--)
            fmpz_sub(&product->coeffs[c], &product->coeffs[c], &product->coeffs[c - 1]);
    }
    fmpq_poly_add(sum, sum, product);
    fmpq_poly_clear(product);
}

/* The numerator of M(numerator / (1 - u)^(pole + 1/2)), whose pole is higher by two. Without loops
 * the unicyclic components have a further factor exp(-u/2). `marked` starts as zero. */
static void mark(fmpq_poly_t marked, const fmpq_poly_t numerator, slong pole,
                 ckl_pair_layout layout) {
    fmpq_poly_t derivative;
    fmpq_poly_init(derivative);
    fmpq_poly_derivative(derivative, numerator);
    add(marked, 2, 1, 1, derivative);
    add(marked, 2 * pole + 1, 1, 0, numerator);
    if (layout == CKL_LOOPLESS)
        add(marked, -1, 1, 1, numerator);
    fmpq_poly_scalar_div_si(marked, marked, 2);
    fmpq_poly_clear(derivative);
}

/* The right side of Lemma 12. For G = exp(C) E it is
 * u (G_T + MG) / (1 - u) + u G_TT + (T + 3u) MG_T + (1 + T + 2u) MMG. */
static void spread_over_two_tables(ckl_series *growth, slong b, const fmpq_poly_t plain,
                                   const fmpq_poly_t once, const fmpq_poly_t twice) {
    fmpq_poly_struct *sum = &growth->part[b];
    add(sum, 1, 1, 1, once);
    add(sum, b, 0, 2, once);
    add(sum, 1, 0, 0, twice);
    add(sum, 2, 1, 0, twice);
    add(sum + 1, 1, 0, 0, twice);
    if (b >= 1) {
        add(sum - 1, b, 1, 3, plain);
        add(sum - 1, 3 * b, 1, 2, once);
    }
    if (b >= 2)
        add(sum - 2, b * (b - 1), 1, 4, plain);
}

static void mark_pair(ckl_series *growth, const ckl_series *series, ckl_pair_layout layout) {
    start(growth, series->excess, series->pole + 4, series->parts + (layout == CKL_TWO_TABLES));
    for (slong b = 0; b < series->parts; b++) {
        fmpq_poly_t once, twice;
        fmpq_poly_init(once);
        fmpq_poly_init(twice);
        mark(once, &series->part[b], series->pole, layout);
        mark(twice, once, series->pole + 2, layout);
        if (layout == CKL_TWO_TABLES) {
            spread_over_two_tables(growth, b, &series->part[b], once, twice);
        } else {
            if (layout == CKL_LOOPLESS)
                add(twice, -1, 0, 2, once);
            fmpq_poly_scalar_div_si(growth->part, twice, 2);
        }
        fmpq_poly_clear(once);
        fmpq_poly_clear(twice);
    }
}

/* Replaces S by the polynomial P with (1 - u)(offset P + degree u P') + degree pole u P = S.
 * Scaling by all the divisors first keeps the work in integers. */
static void solve(fmpq_poly_t poly, slong offset, slong degree, slong pole) {
    fmpz_t scale;
    fmpz_init_set_ui(scale, 1);
    for (slong c = 0; c < poly->length; c++)
        fmpz_mul_si(scale, scale, offset + degree * c);
    fmpz_mul(poly->den, poly->den, scale);
    for (slong c = 0; c < poly->length; c++) {
        fmpz *coefficient = &poly->coeffs[c];
        fmpz_mul(coefficient, coefficient, scale);
        if (c > 0)
            fmpz_addmul_si(coefficient, coefficient - 1, offset + degree * (c - 1 - pole));
        fmpz_divexact_si(coefficient, coefficient, offset + degree * c);
    }
    fmpq_poly_canonicalise(poly);
    fmpz_clear(scale);
}

/* The left side of the recurrence is r + (T - u) d/dT + 2u d/du, or r + u d/du for one table. */
static void integrate(ckl_series *series, ckl_pair_layout layout) {
    series->excess++;
    series->pole--;
    for (slong b = series->parts - 1; b >= 0; b--) {
        if (b + 1 < series->parts)
            add(&series->part[b], b + 1, 1, 1, &series->part[b + 1]);
        solve(&series->part[b], (slong)series->excess + b, layout == CKL_TWO_TABLES ? 2 : 1,
              series->pole);
    }
}

static ckl_status check_excess(uint64_t excess, ckl_error *error) {
    if (excess > CKL_SERIES_MOST)
        return ckl_fail(error, CKL_LIMIT, "the series go up to excess %d, not %" PRIu64,
                        CKL_SERIES_MOST, excess);
    return CKL_OK;
}

/* FLINT aborts when it runs out of memory. With two tables, r series have r parts of r coefficients
 * of some r digits each. The factor is a third above what they and their evaluation were seen to
 * take. */
static ckl_status check_room(ckl_pair_layout layout, uint64_t excess, ckl_error *error) {
    const double bytes_of_small_work = 8 << 20, r = (double)excess;
    const double bytes = bytes_of_small_work + (layout == CKL_TWO_TABLES ? 10 * r * r * r * r : 0);
    CKL_TRY(ckl_memory_check(bytes, "the exact theory of this stash", error));
    return ckl_memory_try(bytes, "the exact theory of this stash", error);
}

ckl_status ckl_series_mark_growth(ckl_series_list *list, ckl_pair_layout layout, ckl_error *error) {
    CKL_TRY(check_excess(list->count, error));
    CKL_TRY(ckl_reserve(&list->items, &list->capacity, list->count + 1, sizeof(ckl_series), error));
    mark_pair(&list->items[list->count], &list->items[list->count - 1], layout);
    round_off(&list->items[list->count++]);
    return CKL_OK;
}

ckl_status ckl_series_reach(ckl_series_list *list, ckl_pair_layout layout, uint64_t excess,
                            ckl_error *error) {
    CKL_TRY(check_excess(excess, error));
    if (list->count <= excess)
        CKL_TRY(check_room(layout, excess, error));
    CKL_TRY(ckl_reserve(&list->items, &list->capacity, excess + 1, sizeof(ckl_series), error));
    if (list->count == 0) {
        start(list->items, 0, 0, 1);
        fmpq_poly_one(list->items->part);
        round_off(list->items);
        list->count = 1;
    }
    for (; list->count <= excess; list->count++) {
        ckl_series *next = &list->items[list->count];
        mark_pair(next, next - 1, layout);
        integrate(next, layout);
        round_off(next);
    }
    return CKL_OK;
}

void ckl_series_release(ckl_series_list *list) {
    for (size_t i = 0; i < list->count; i++)
        finish(&list->items[i]);
    free(list->items);
    *list = (ckl_series_list){0};
}

void ckl_series_evaluate(arb_t value, const ckl_series *series, const arb_t trees, const arb_t u,
                         slong precision) {
    arb_t part;
    arb_init(part);
    arb_zero(value);
    for (slong b = series->parts - 1; b >= 0; b--) {
        const fmpq_poly_struct *poly = &series->part[b];
        arb_zero(part);
        for (slong c = poly->length - 1; c >= 0; c--) {
            arb_mul(part, part, u, precision);
            arb_add_fmpz(part, part, &poly->coeffs[c], precision);
        }
        arb_div_fmpz(part, part, poly->den, precision);
        arb_mul(value, value, trees, precision);
        arb_add(value, value, part, precision);
    }
    arb_one(part);
    arb_sub(part, part, u, precision);
    arb_pow_ui(part, part, (ulong)series->pole, precision);
    arb_div(value, value, part, precision);
    arb_clear(part);
}
