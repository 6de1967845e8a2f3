/* The terms P(stash = r) are computed to a relative accuracy, so a tail can be had in two ways.
 * Where the terms fall fast, a few more of them are summed. Where they fall slowly the tail is not
 * very small, and 1 minus the head gives it once the head has enough further bits. */
#include "theory/exact/stash_law.h"

#include "graph/layout.h"
#include "theory/exact/chances.h"

#include <inttypes.h>
#include <math.h>

enum {
    GOOD_BITS = 35, /* 2^-35 is under a third of CKL_STASH_LAW_ERROR */
    SCOUT_BITS = 12,
    MANY_BITS = 68,
    EXCESSES_PER_PIECE = 9,
    MOST_BITS = 600,
    MOST_ATTEMPTS = 6
};

/* The chances of the series from the least possible stash on. */
typedef struct {
    ckl_pair_model pair_model;
    ckl_series_list *series; /* `own`, or a list that is kept, and may be longer than `count` */
    ckl_series_list own;
    size_t count;
    uint64_t least;
    slong bits;
    slong precision; /* of sums, and of fractions when they are rounded */
    arb_ptr chance;  /* by position in `series`; zero below `least` */
} terms;

static const ckl_probability impossible = {0, -INFINITY}, certain = {1, 0};

/* The series depend on the layout alone, and take longer to find than to evaluate. */
static _Thread_local ckl_series_list kept_series[CKL_LOOPLESS + 1];

void ckl_stash_law_drop_caches(void) {
    for (size_t layout = 0; layout < CKL_COUNT(kept_series); layout++)
        ckl_series_release(&kept_series[layout]);
}

static void terms_start(terms *law, const ckl_pair_model *pair_model, uint64_t most) {
    *law = (terms){.pair_model = *pair_model, .least = ckl_least_stash(pair_model)};
    law->series = &law->own;
    /* One contour serves all excesses, and suits the outermost the less the more there are. */
    law->bits = GOOD_BITS + 7 + (slong)(most - law->least);
    /* A tail holds the graphs whose first keys all pick one pair, which bounds what can cancel. */
    law->precision = 2 * (MOST_BITS + (slong)((most + 3) * FLINT_BIT_COUNT(pair_model->buckets)));
    law->chance = _arb_vec_init(CKL_SERIES_MOST + 1);
}

static void terms_release(terms *law) {
    ckl_series_release(&law->own);
    _arb_vec_clear(law->chance, CKL_SERIES_MOST + 1);
}

static ckl_status reach(terms *law, uint64_t excess, ckl_error *error) {
    CKL_TRY(ckl_series_reach(law->series, law->pair_model.layout, excess, error));
    law->count = CKL_MAX(law->count, excess + 1);
    return CKL_OK;
}

static ckl_status out_of_reach(ckl_error *error) {
    return ckl_fail(error, CKL_LIMIT,
                    "the exact law cannot be computed to 9 digits for this table and stash");
}

static slong missing_bits(const arb_t ball) {
    if (!arb_is_positive(ball))
        return GOOD_BITS;
    return GOOD_BITS - CKL_MIN(arb_rel_accuracy_bits(ball), GOOD_BITS);
}

/* With few keys for each unit of excess, fractions are cheaper than the integral. They are also
 * safer: such graphs are far from the typical ones that the contour is drawn for. */
static bool suits_fractions(const terms *law) {
    return law->pair_model.keys <= 40 + 3 * law->count;
}

/* The excesses far from a contour's own cancel on it. Balls make up for that with more bits. Pairs
 * of doubles have none to spare when many are asked for, and take a contour for every few. */
static ckl_status integrate(terms *law, ckl_error *error) {
    const bool in_pieces =
        law->bits > MANY_BITS && ckl_integral_is_quick(&law->pair_model, (double)law->bits);
    const size_t piece = in_pieces ? EXCESSES_PER_PIECE : law->count;
    for (size_t first = law->least; first < law->count; first += piece)
        CKL_TRY(ckl_chances_integral(&law->chance[first], &law->pair_model,
                                     &law->series->items[first], CKL_MIN(piece, law->count - first),
                                     law->bits, error));
    return CKL_OK;
}

/* Computes the chance of every series, raising the bits until each is good. */
static ckl_status evaluate(terms *law, ckl_error *error) {
    const ckl_series *series = &law->series->items[law->least];
    const size_t count = law->count - law->least;
    arb_ptr chance = &law->chance[law->least];
    if (suits_fractions(law)) {
        fmpq *exact = _fmpq_vec_init((slong)count);
        ckl_chances_rational(exact, &law->pair_model, series, count);
        for (size_t i = 0; i < count; i++)
            arb_set_fmpq(&chance[i], &exact[i], law->precision);
        _fmpq_vec_clear(exact, (slong)count);
        return CKL_OK;
    }
    for (int attempt = 0; attempt < MOST_ATTEMPTS && law->bits <= MOST_BITS; attempt++) {
        CKL_TRY(integrate(law, error));
        slong missing = 0;
        for (size_t i = 0; i < count; i++)
            missing = CKL_MAX(missing, missing_bits(&chance[i]));
        if (missing == 0)
            return CKL_OK;
        law->bits += missing < GOOD_BITS ? missing + 6 : law->bits;
    }
    return out_of_reach(error);
}

static void sum_terms(arb_t sum, const terms *law, uint64_t from, uint64_t past) {
    arb_zero(sum);
    for (uint64_t r = from; r < past; r++)
        arb_add(sum, sum, &law->chance[r], law->precision);
}

static ckl_probability probability_of(const arb_t ball) {
    if (arb_is_zero(ball))
        return impossible;
    arb_t logarithm;
    arb_init(logarithm);
    arb_get_mid_arb(logarithm, ball);
    arb_log_base_ui(logarithm, logarithm, 2, 64);
    const ckl_probability rounded = {ckl_ball_middle(ball), ckl_ball_middle(logarithm)};
    arb_clear(logarithm);
    /* A subnormal double has lost digits. */
    return (ckl_probability){isnormal(rounded.value) ? fmin(rounded.value, 1) : 0,
                             fmin(rounded.log2, 0)};
}

static double log2_term(const terms *law, uint64_t r) {
    return probability_of(&law->chance[r]).log2;
}

/* Sets P(stash > most) if the terms at hand give it. The terms past the last are taken to weigh
 * no more than it does, once they fall by a factor of four; the total must then be 1. */
static bool find_tail(arb_t tail, const terms *law, uint64_t most) {
    const uint64_t last = law->count - 1;
    arb_t rest;
    arb_init(rest);
    sum_terms(rest, law, 0, most + 1);
    arb_neg(rest, rest);
    arb_add_ui(rest, rest, 1, law->precision);
    sum_terms(tail, law, most + 1, last + 1);
    bool summed = last == ckl_greatest_stash(&law->pair_model);
    if (!summed && last > most + 1 && log2_term(law, last) < log2_term(law, last - 1) - 2) {
        arb_add_error(tail, &law->chance[last]);
        summed = missing_bits(tail) == 0;
    }
    bool found;
    if (summed) {
        arb_add_error_2exp_si(rest, -GOOD_BITS);
        found = arb_overlaps(rest, tail);
    } else {
        arb_set(tail, rest);
        found = missing_bits(tail) == 0;
    }
    arb_clear(rest);
    return found;
}

/* Roughly the time of one evaluation up to the excess `last`. Only comparisons of it matter. */
static double work(const terms *law, double last, double bits) {
    const double rows_per_excess = 4, products_per_point = 12, bits_per_excess = 3;
    const double overhead_in_bits = 200; /* of one product of balls */
    const double gain_of_doubles = 10;
    const double rows = bits + rows_per_excess * last;
    /* With two tables a row has about `bits` points, and its series have parts. */
    const double products = law->pair_model.layout == CKL_TWO_TABLES
                                ? bits * (last + products_per_point) + last * last * last / 6
                                : last * last;
    const double in_balls = rows * products * (overhead_in_bits + bits + bits_per_excess * last);
    return ckl_integral_is_quick(&law->pair_model, bits) ? in_balls / gain_of_doubles : in_balls;
}

/* Picks the cheaper way to a good tail. Gives the last excess that it needs. */
static uint64_t widen(terms *law, uint64_t most) {
    const uint64_t last = law->count - 1;
    const double first_term = log2_term(law, most + 1);
    const double bits = (double)law->bits + fmax(-first_term - (double)(most - law->least) / 2, 6);
    /* The ratio of two terms grows at most about as fast as the excess. */
    const double slope = log2_term(law, last) - log2_term(law, last - 1);
    double level = log2_term(law, last);
    uint64_t further = last;
    while (further < CKL_MIN(CKL_SERIES_MOST, ckl_greatest_stash(&law->pair_model)) &&
           (further == last || level > first_term - GOOD_BITS - 3)) {
        further++;
        level += slope + log2((double)further / (double)last);
    }
    const bool enough =
        level <= first_term - GOOD_BITS - 3 || further == ckl_greatest_stash(&law->pair_model);
    const slong added = (slong)(further - last);
    if (enough && (bits > MOST_BITS || work(law, (double)further, (double)(law->bits + added)) <
                                           work(law, (double)last, bits))) {
        law->bits += added;
        return further;
    }
    law->bits = (slong)fmin(bits, MOST_BITS + 1);
    return last;
}

/* A rough look at the two terms past `most` costs a tenth of a full evaluation, and tells how
 * small the tail is. Gives the last excess that the full one should have. */
static uint64_t scout(terms *law, uint64_t most) {
    arb_ptr chance = &law->chance[most + 1];
    const bool seen = ckl_chances_integral(chance, &law->pair_model, &law->series->items[most + 1],
                                           2, SCOUT_BITS, NULL) == CKL_OK &&
                      arb_is_positive(chance) && arb_gt(chance, chance + 1) &&
                      arb_is_positive(chance + 1);
    return seen && log2_term(law, most + 1) < -4 ? widen(law, most) : most + 2;
}

static ckl_status compute(terms *law, uint64_t most, arb_t tail, ckl_error *error) {
    const uint64_t greatest = ckl_greatest_stash(&law->pair_model);
    uint64_t last = CKL_MIN(most + 2, greatest);
    CKL_TRY(reach(law, last, error));
    if (last < greatest && !suits_fractions(law))
        last = scout(law, most);
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        CKL_TRY(reach(law, last, error));
        CKL_TRY(evaluate(law, error));
        if (find_tail(tail, law, most))
            return CKL_OK;
        if (last == greatest)
            break;
        last = widen(law, most);
    }
    return out_of_reach(error);
}

static ckl_status check_stash(uint64_t stash, ckl_error *error) {
    if (stash > CKL_STASH_LAW_MOST)
        return ckl_fail(error, CKL_LIMIT, "the exact law goes up to a stash of %d, not %" PRIu64,
                        CKL_STASH_LAW_MOST, stash);
    return CKL_OK;
}

bool ckl_stash_law_applies(const ckl_model *model) {
    ckl_pair_model pair_model;
    return ckl_pair_model_of(model, &pair_model, NULL) == CKL_OK;
}

uint32_t ckl_quick_law_stash(const ckl_model *model) {
    return model->layout == &ckl_layout_partite ? CKL_STASH_LAW_MOST / 2 : CKL_STASH_LAW_MOST;
}

ckl_status ckl_stash_law_compute(const ckl_model *model, uint32_t most, ckl_stash_law *law,
                                 ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    CKL_TRY(check_stash(most, error));
    const uint64_t least = ckl_least_stash(&pair_model), greatest = ckl_greatest_stash(&pair_model);
    law->most = most;
    for (uint32_t s = 0; s <= most; s++) {
        law->exactly[s] = s == least ? certain : impossible;
        law->above[s] = s < least ? certain : impossible;
    }
    if (most < least || least == greatest)
        return CKL_OK;

    terms found;
    arb_t tail;
    const uint64_t top = CKL_MIN(most, greatest);
    terms_start(&found, &pair_model, top);
    found.series = &kept_series[pair_model.layout];
    arb_init(tail);
    const ckl_status status = compute(&found, top, tail, error);
    for (uint64_t s = top + 1; status == CKL_OK && s-- > least;) {
        law->exactly[s] = probability_of(&found.chance[s]);
        law->above[s] = probability_of(tail);
        arb_add(tail, tail, &found.chance[s], found.precision);
    }
    arb_clear(tail);
    terms_release(&found);
    return status;
}

ckl_status ckl_stash_tail(const ckl_model *model, uint64_t stash, ckl_probability *tail,
                          ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    if (stash < ckl_least_stash(&pair_model) || stash >= ckl_greatest_stash(&pair_model)) {
        *tail = stash < ckl_least_stash(&pair_model) ? certain : impossible;
        return CKL_OK;
    }
    CKL_TRY(check_stash(stash, error));
    ckl_stash_law law;
    CKL_TRY(ckl_stash_law_compute(model, (uint32_t)stash, &law, error));
    *tail = law.above[stash];
    return CKL_OK;
}

/* 1 minus the share of forests, which needs as many more bits as that cancels. */
static ckl_status find_cycle_chance(terms *law, arb_t chance, ckl_error *error) {
    const ckl_pair_model *pair_model = &law->pair_model;
    CKL_TRY(reach(law, 0, error));
    law->series->items[0].is_forest = true;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && law->bits <= MOST_BITS; attempt++) {
        CKL_TRY(suits_fractions(law)
                    ? evaluate(law, error)
                    : ckl_chances_integral(law->chance, pair_model, law->series->items, 1,
                                           law->bits, error));
        arb_sub_ui(chance, law->chance, 1, law->precision);
        arb_neg(chance, chance);
        const slong missing = missing_bits(chance);
        if (missing == 0)
            return CKL_OK;
        law->bits += missing + 6;
    }
    return out_of_reach(error);
}

ckl_status ckl_cycle_chance(const ckl_model *model, ckl_probability *chance, ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    const uint64_t shortest_cycle = pair_model.layout == CKL_WITH_LOOPS ? 1 : 2;
    if (model->keys < shortest_cycle || model->keys >= model->buckets) {
        *chance = model->keys < shortest_cycle ? impossible : certain;
        return CKL_OK;
    }
    terms found;
    arb_t ball;
    terms_start(&found, &pair_model, 0);
    arb_init(ball);
    const ckl_status status = find_cycle_chance(&found, ball, error);
    *chance = status == CKL_OK ? probability_of(ball) : certain;
    arb_clear(ball);
    terms_release(&found);
    return status;
}

/* The next key overflows a full stash when neither of its buckets lies in a tree. Counting those
 * pairs avoids the difference of two failure probabilities, which would cancel. */
static ckl_status find_rehash(terms *law, uint64_t stash, ckl_probability *chance,
                              ckl_error *error) {
    CKL_TRY(reach(law, stash, error));
    CKL_TRY(ckl_series_mark_growth(law->series, law->pair_model.layout, error));
    law->count++;
    CKL_TRY(evaluate(law, error));
    arb_t ratio;
    fmpq_t pairs;
    arb_init(ratio);
    fmpq_init(pairs);
    ckl_pair_model_pairs(pairs, &law->pair_model, 0, 0);
    sum_terms(ratio, law, 0, stash + 1);
    arb_div(ratio, &law->chance[stash + 1], ratio, law->precision);
    arb_mul_fmpz(ratio, ratio, fmpq_denref(pairs), law->precision);
    arb_div_fmpz(ratio, ratio, fmpq_numref(pairs), law->precision);
    *chance = probability_of(ratio);
    arb_clear(ratio);
    fmpq_clear(pairs);
    return CKL_OK;
}

ckl_status ckl_rehash_chance(const ckl_model *model, uint64_t stash, ckl_probability *chance,
                             ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    if (stash < ckl_least_stash(&pair_model))
        return ckl_fail(error, CKL_INVALID, "the keys always overflow a stash of %" PRIu64, stash);
    ckl_pair_model next = pair_model;
    next.keys++;
    if (stash >= ckl_greatest_stash(&next) || stash < ckl_least_stash(&next)) {
        *chance = stash < ckl_least_stash(&next) ? certain : impossible;
        return CKL_OK;
    }
    CKL_TRY(check_stash(stash, error));
    terms found;
    terms_start(&found, &pair_model, stash);
    const ckl_status status = find_rehash(&found, stash, chance, error);
    terms_release(&found);
    return status;
}
