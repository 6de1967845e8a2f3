#include "theory/exact/formulas.h"

#include "theory/exact/chances.h"

#include <flint/fmpq_mpoly.h>
#include <inttypes.h>

/* Takes over a string that FLINT made. */
static void append_and_free(ckl_text *text, char *string) {
    ckl_text_printf(text, "%s", string);
    flint_free(string);
}

ckl_status ckl_stash_fractions(const ckl_model *model, uint32_t most, ckl_text *exactly,
                               ckl_text *above, ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    if (pair_model.keys > CKL_RATIONAL_MOST_KEYS)
        return ckl_fail(error, CKL_LIMIT, "fractions are given for up to %d keys, not %" PRIu64,
                        CKL_RATIONAL_MOST_KEYS, pair_model.keys);
    const uint64_t least = ckl_least_stash(&pair_model),
                   top = CKL_MIN(most, ckl_greatest_stash(&pair_model));
    ckl_status status = CKL_OK;
    ckl_series_list series = {0};
    fmpq *chances = _fmpq_vec_init((slong)most + 1);
    fmpq_t tail;
    fmpq_init(tail);
    if (least <= top) {
        CKL_CHECK(ckl_series_reach(&series, pair_model.layout, top, error));
        ckl_chances_rational(&chances[least], &pair_model, &series.items[least], top - least + 1);
    }
    fmpq_one(tail);
    for (uint32_t s = 0; s <= most; s++) {
        fmpq_sub(tail, tail, &chances[s]);
        append_and_free(&exactly[s], fmpq_get_str(NULL, 10, &chances[s]));
        append_and_free(&above[s], fmpq_get_str(NULL, 10, tail));
        CKL_CHECK(ckl_text_status(&exactly[s], error));
        CKL_CHECK(ckl_text_status(&above[s], error));
    }
done:
    fmpq_clear(tail);
    _fmpq_vec_clear(chances, (slong)most + 1);
    ckl_series_release(&series);
    return status;
}

/* Puts u = t1 t2 and T = t1 + t2 - u into the numerator, or u = t1 for one table. */
static void expand(fmpq_mpoly_t expanded, const ckl_series *series, bool two_tables,
                   const fmpq_mpoly_ctx_t ring) {
    const char *names[] = {"t1", "t2"};
    fmpq_mpoly_t trees, part;
    fmpq_t coefficient;
    fmpq_mpoly_init(trees, ring);
    fmpq_mpoly_init(part, ring);
    fmpq_init(coefficient);
    fmpq_mpoly_set_str_pretty(trees, "t1 + t2 - t1*t2", names, ring);
    for (slong b = series->parts - 1; b >= 0; b--) {
        fmpq_mpoly_zero(part, ring);
        for (slong c = series->part[b].length - 1; c >= 0; c--) {
            const ulong exponents[] = {(ulong)c, two_tables ? (ulong)c : 0};
            fmpq_poly_get_coeff_fmpq(coefficient, &series->part[b], c);
            fmpq_mpoly_set_coeff_fmpq_ui(part, coefficient, exponents, ring);
        }
        fmpq_mpoly_mul(expanded, expanded, trees, ring);
        fmpq_mpoly_add(expanded, expanded, part, ring);
    }
    fmpq_mpoly_clear(trees, ring);
    fmpq_mpoly_clear(part, ring);
    fmpq_clear(coefficient);
}

static uint64_t write_series(const ckl_series *series, bool two_tables, ckl_text *numerator,
                             ckl_text *denominator) {
    const char *names[] = {two_tables ? "t1" : "t", "t2"};
    fmpq_mpoly_ctx_t ring;
    fmpq_mpoly_t expanded;
    fmpz_t common;
    fmpq_mpoly_ctx_init(ring, 2, ORD_DEGLEX);
    fmpq_mpoly_init(expanded, ring);
    fmpz_init(common);
    expand(expanded, series, two_tables, ring);
    fmpq_mpoly_get_denominator(common, expanded, ring);
    fmpq_mpoly_scalar_mul_fmpz(expanded, expanded, common, ring);
    append_and_free(numerator, fmpq_mpoly_get_str_pretty(expanded, names, ring));
    append_and_free(denominator, fmpz_get_str(NULL, 10, common));
    if (series->pole > 0)
        ckl_text_printf(denominator, "*(1 - %s)^%ld", two_tables ? "t1*t2" : "t", series->pole);
    const uint64_t terms = (uint64_t)fmpq_mpoly_length(expanded, ring);
    fmpz_clear(common);
    fmpq_mpoly_clear(expanded, ring);
    fmpq_mpoly_ctx_clear(ring);
    return terms;
}

ckl_status ckl_series_formula(const ckl_model *model, uint32_t excess, ckl_text *numerator,
                              ckl_text *denominator, uint64_t *terms, ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    ckl_status status;
    ckl_series_list series = {0};
    CKL_CHECK(ckl_series_reach(&series, pair_model.layout, excess, error));
    *terms = write_series(&series.items[excess], pair_model.layout == CKL_TWO_TABLES, numerator,
                          denominator);
    CKL_CHECK(ckl_text_status(numerator, error));
    CKL_CHECK(ckl_text_status(denominator, error));
done:
    ckl_series_release(&series);
    return status;
}
