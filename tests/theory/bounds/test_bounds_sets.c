/* A bound has slack that can hide a slip in one step. So each box is held against the terms
 * T(j, r) that it stands for, summed plainly from their definition by generating functions. */
#include "support/testing.h"

#include "theory/bounds/bounds_sets.h"

#include <math.h>
#include <string.h>

enum { BINS = 91, BALLS = 271 };
typedef long double real;

/* [x^m] of the j-th power of the series of e^x above degree b, and of the rest of that series. */
typedef struct {
    real factorial[BALLS], full[BINS][BALLS], light[BINS][BALLS];
} series;

static void expand(series *s, uint32_t slots) {
    memset(s, 0, sizeof *s);
    s->factorial[0] = s->full[0][0] = s->light[0][0] = 1;
    for (unsigned m = 1; m < BALLS; m++)
        s->factorial[m] = s->factorial[m - 1] * m;
    for (unsigned j = 1; j < BINS; j++)
        for (unsigned m = 0; m < BALLS; m++) {
            for (unsigned last = 0; last <= CKL_MIN(m, slots); last++)
                s->light[j][m] += s->light[j - 1][m - last] / s->factorial[last];
            for (unsigned last = slots + 1; last + (j - 1) * (slots + 1) <= m; last++)
                s->full[j][m] += s->full[j - 1][m - last] / s->factorial[last];
        }
}

static real choose(const series *s, uint64_t from, uint64_t chosen) {
    return chosen > from ? 0
                         : s->factorial[from] / s->factorial[chosen] / s->factorial[from - chosen];
}

static real cover(const series *s, uint64_t balls, uint64_t bins) {
    return s->factorial[balls] * s->full[bins][balls] / powl(bins, balls);
}

static real partite_term(const series *s, const ckl_model *model, uint32_t table, uint64_t size,
                         uint64_t keys, real p) {
    if (table == model->choices.most)
        return size ? 0 : powl(p, keys) * powl(1 - p, model->keys - keys);
    const uint64_t from = model->subtable[table];
    real sum = 0;
    for (uint64_t part = table + 1 == model->choices.most ? size : 1; part <= size; part++)
        if (part >= 1 && part <= from && s->full[part][keys] > 0)
            sum += choose(s, from, part) * cover(s, keys, part) *
                   partite_term(s, model, table + 1, size - part, keys, p * part / from);
    return sum;
}

/* p(j), or v(j) if repeated choices are counted too. */
static real inside(const ckl_sets *sets, uint64_t size, bool with_repeats) {
    real sum = 0, all = 1;
    for (uint32_t d = 1; d <= sets->model->choices.most; d++) {
        const real taken = sets->distinct ? d - 1 : 0;
        all *= ((real)size - (with_repeats ? 0 : taken)) / ((real)sets->model->buckets - taken);
        sum += all * sets->model->choices.share[d] / CKL_SHARE_ONE;
    }
    return sum;
}

static real one_table_term(const series *s, const ckl_sets *sets, uint64_t size, uint64_t keys) {
    const ckl_model *model = sets->model;
    const uint64_t others = model->keys - keys, outside = model->buckets - size;
    const real p = inside(sets, size, false), q = inside(sets, size + 1, false) - p;
    const real rest = fmaxl(0, 1 - p - outside * q);
    real fringe = 0;
    for (uint64_t hanging = 0; hanging <= others; hanging++)
        fringe += choose(s, others, hanging) * s->factorial[hanging] * s->light[outside][hanging] *
                  powl(q, hanging) * powl(rest, others - hanging);
    const real covered =
        powl(inside(sets, size, true), keys) * cover(s, model->choices.most * keys, size);
    return choose(s, model->buckets, size) * fminl(powl(p, keys), covered) * fringe;
}

static real term(const series *s, const ckl_sets *sets, uint64_t size, uint64_t surplus) {
    const ckl_model *model = sets->model;
    const uint64_t keys = model->slots * size + surplus;
    if (keys > model->keys)
        return 0;
    return choose(s, model->keys, keys) * (sets->partite ? partite_term(s, model, 0, size, keys, 1)
                                                         : one_table_term(s, sets, size, keys));
}

static void pick_range(ckl_rng *rng, uint64_t least, uint64_t most, uint64_t range[2]) {
    range[0] = least + ckl_rng_below(rng, (uint32_t)(most - least + 1));
    const uint64_t width = ckl_rng_below(rng, 1u << ckl_rng_below(rng, 4));
    range[1] = CKL_MIN(most, range[0] + width);
}

static void check_box(const series *s, ckl_sets *sets, const ckl_covers *covers, ckl_rng *rng) {
    const ckl_model *model = sets->model;
    ckl_set_box box;
    pick_range(rng, ckl_least_set(model), (model->keys - 1) / model->slots, box.size);
    const uint64_t room = model->keys - model->slots * box.size[1];
    pick_range(rng, 1, ckl_rng_below(rng, 2) ? room : CKL_MIN(room, 3), box.surplus);
    box.surplus[1] += (uint64_t)ckl_rng_below(rng, 2) * model->slots * (box.size[1] - box.size[0]);
    real sum = 0;
    for (uint64_t size = box.size[0]; size <= box.size[1]; size++)
        for (uint64_t surplus = box.surplus[0]; surplus <= box.surplus[1]; surplus++)
            sum += term(s, sets, size, surplus);
    const size_t used = sets->formula.used;
    const double bound = ckl_term_ceiling(ckl_sets_log_box(sets, &box));
    const double small = ckl_sets_log_small(sets, covers, box.size[0], box.surplus[0]);
    sets->formula.used = used;
    require(isfinite(bound) && bound >= logl(sum) - 1e-9 &&
                small >= logl(term(s, sets, box.size[0], box.surplus[0])) - 1e-9,
            "%d keys, j from %d to %d, r from %d to %d: %g or %g against %Lg", (int)model->keys,
            (int)box.size[0], (int)box.size[1], (int)box.surplus[0], (int)box.surplus[1], bound,
            small, logl(sum));
}

TEST(boxes_are_above_the_terms_that_they_cover) {
    static const char *const tables[2][7] = {
        {"directed choices=3 buckets=90 keys=80", "distinct choices=3 buckets=88 keys=88",
         "distinct choices=1:0.2,3:0.8 buckets=90 keys=70", "directed choices=1 buckets=90 keys=60",
         "partite choices=3 buckets=40 keys=34", "partite buckets=60+20 keys=72",
         "directed choices=2 buckets=90 keys=89"},
        {"directed choices=2 buckets=45 keys=130", "distinct choices=2 buckets=44 keys=120",
         "directed choices=2.5 buckets=30 keys=85", "directed choices=1 buckets=90 keys=250",
         "partite buckets=45 keys=125", "partite buckets=9+4+14 keys=75",
         "distinct choices=4 buckets=22 keys=64"},
    };
    series *s = malloc(sizeof *s);
    require(s, "out of memory");
    ckl_rng rng = test_rng(1);
    for (uint32_t row = 0; row < 2; row++) {
        expand(s, 2 * row + 1);
        for (size_t table = 0; table < CKL_COUNT(tables[row]); table++) {
            const ckl_model model =
                test_model("model=%s slots=%u", tables[row][table], 2 * row + 1);
            ckl_sets *sets;
            ckl_covers *covers;
            assert_ok(ckl_sets_new(&model, 0, &sets, &error));
            assert_ok(ckl_covers_new(sets, &covers, &error));
            for (unsigned box = test_cases(60); box > 0; box--)
                check_box(s, sets, covers, &rng);
            ckl_covers_free(covers);
            ckl_sets_free(sets);
        }
    }
    free(s);
}

TEST(an_empty_pool_gives_no_bound) {
    const ckl_model model = test_model("choices=3 buckets=1000 keys=700");
    ckl_sets *sets;
    assert_ok(ckl_sets_new(&model, 0, &sets, &error));
    const ckl_set_box box = {{400, 410}, {1, 9}};
    const size_t used = sets->formula.used;
    const double bound = ckl_term_ceiling(ckl_sets_log_box(sets, &box));
    const size_t needed = sets->formula.used - used;
    assert_true(isfinite(bound));
    for (size_t left = 0; left < needed; left++) {
        sets->formula.used = CKL_FORMULA_BALLS - left;
        assert_true(ckl_term_ceiling(ckl_sets_log_box(sets, &box)) >= bound);
    }
    ckl_sets_free(sets);
}

TEST(poisson_tails_are_sharp_for_any_slots) {
    static const uint32_t slots[] = {0, 1, 4, 128, 255};
    static const double shares[] = {0.01, 0.3, 0.6, 0.9, 1, 1.2};
    static ckl_formula formula;
    ckl_formula_init(&formula);
    for (size_t i = 0; i < CKL_COUNT(slots); i++)
        for (size_t j = 0; j < CKL_COUNT(shares); j++) {
            const double mean = shares[j] * (slots[i] + 0.37);
            const ckl_term tail =
                ckl_f_poisson_tail(&formula, ckl_f_real(&formula, mean), slots[i]);
            const double expected = ckl_poisson_tail(mean, slots[i] + 1);
            assert_true(arb_rel_accuracy_bits(tail) > 80);
            assert_near(ckl_term_estimate(tail), expected, 1e-10 * expected + 1e-300);
        }
    ckl_formula_clear(&formula);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_are_above_the_terms_that_they_cover),
        cmocka_unit_test(an_empty_pool_gives_no_bound),
        cmocka_unit_test(poisson_tails_are_sharp_for_any_slots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
