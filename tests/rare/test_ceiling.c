/* Counts of shapes and their ceilings, against the formula of docs/estimates.md. Here it is summed
 * term by term, over every spread and every count of pinned keys. */
#include "support/testing.h"

#include "graph/layout.h"
#include "rare/tiling.h"

#include <math.h>

enum { MOST_KEYS = 24, MOST_BUCKETS = 16, MOST_CHOICES = 4, MOST_BALLS = MOST_KEYS * MOST_CHOICES };

static double factorial(int n) {
    return tgamma(n + 1);
}

static double falling(int n, int count) {
    return n < count ? 0 : factorial(n) / factorial(n - count);
}

typedef struct {
    ckl_model model;
    int buckets, keys, choices, slots, parts;
    bool is_distinct;
    double lists;
    double covers[MOST_BUCKETS + 1][MOST_BALLS + 1]; /* W(balls, bins) / balls! */
} small_table;

static int part_size(const small_table *table, int part) {
    return (int)(table->parts > 1 ? table->model.subtable[part] : table->model.buckets);
}

static small_table small_table_of(ckl_model model) {
    const int choices = (int)model.choices.most;
    small_table table = {model,
                         (int)model.buckets,
                         (int)model.keys,
                         choices,
                         (int)model.slots,
                         model.layout == &ckl_layout_partite ? choices : 1,
                         model.layout == &ckl_layout_distinct,
                         1,
                         {{1}}};
    for (int i = 0; i < choices; i++)
        table.lists *= part_size(&table, i) - (table.is_distinct ? i : 0);
    for (int bins = 1; bins <= table.buckets; bins++)
        for (int balls = 0; balls <= table.keys * choices; balls++)
            for (int load = table.slots + 1; load <= balls; load++)
                table.covers[bins][balls] += table.covers[bins - 1][balls - load] / factorial(load);
    return table;
}

/* The lists whose choices outside the closure are those of the mask. */
static double lists_with(const small_table *table, const int *closure, unsigned outside) {
    double lists = 1;
    for (int i = 0, in = 0, out = 0; i < table->choices; i++) {
        const int part = i % table->parts, repeats = table->is_distinct;
        lists *= outside >> i & 1
                     ? fmax(part_size(table, part) - closure[part] - repeats * out++, 0)
                     : closure[part] - repeats * in++;
    }
    return lists;
}

/* O / M!: a coefficient of the product of every bucket's series and that of the free keys. */
static double outer_chance(const small_table *table, const int *closure, int keys) {
    double free = 0, pinned[MOST_CHOICES] = {0}, series[MOST_KEYS + 1];
    for (unsigned outside = 1; outside < 1u << table->choices; outside++)
        *(outside & (outside - 1) ? &free : &pinned[__builtin_ctz(outside) % table->parts]) +=
            lists_with(table, closure, outside) / table->lists;
    for (int count = 0; count <= keys; count++)
        series[count] = pow(free, count) / factorial(count);
    for (int part = 0; part < table->parts; part++)
        for (int beyond = part_size(table, part) - closure[part], left = beyond; left > 0; left--)
            for (int count = keys; count > 0; count--)
                for (int own = 1; own < table->slots + (table->choices == 1) && own <= count; own++)
                    series[count] +=
                        series[count - own] * pow(pinned[part] / beyond, own) / factorial(own);
    return series[keys];
}

typedef struct {
    const small_table *table;
    int inner, outer, witness[MOST_CHOICES], closure[MOST_CHOICES];
} spreading;

/* With repeats in `distinct`, and with neither discount. */
static double term_of(const spreading *sizes) {
    const small_table *table = sizes->table;
    const int balls = sizes->inner * table->choices / table->parts;
    double term =
        factorial(table->keys) / factorial(sizes->inner) / pow(table->lists, sizes->inner);
    for (int part = 0; part < table->parts; part++) {
        const int witness = sizes->witness[part], chain = sizes->closure[part] - witness;
        double pinned = (table->parts > 1 ? 1 : table->choices) / table->lists;
        for (int other = 1; other < table->choices; other++)
            pinned *= sizes->closure[(part + other) % table->parts];
        term *= falling(part_size(table, part), witness + chain) / factorial(witness) /
                factorial(chain) * factorial(balls) * table->covers[witness][balls] *
                pow(pow(pinned, table->slots) / factorial(table->slots), chain);
    }
    return term > 0 ? term * outer_chance(table, sizes->closure, sizes->outer) : 0;
}

static double sum_spreads(spreading *sizes, int part, int witness, int chain) {
    const bool is_last = part + 1 == sizes->table->parts;
    double sum = 0;
    for (int j = is_last ? witness : 1; j <= witness; j++)
        for (int c = is_last ? chain : 0; c <= chain && j + c <= part_size(sizes->table, part);
             c++) {
            sizes->witness[part] = j;
            sizes->closure[part] = j + c;
            sum += is_last ? term_of(sizes) : sum_spreads(sizes, part + 1, witness - j, chain - c);
        }
    return sum;
}

/* The chain's discount, in the longer form of its large deviation. */
static double discount(const small_table *table, int witness, int chain) {
    const double waits = table->slots * (table->choices - 1),
                 a = witness / (double)(witness + chain);
    const double y = waits * a / (waits - 1), below = (y - a) / (1 - a);
    if (waits <= 1 || y >= 1)
        return 1;
    return exp(-chain *
               (below * log(below / pow(y, waits)) +
                ((waits - 1) * (1 - y + y * log(y)) - (1 - y) * log(waits * (1 - a))) / (1 - a)));
}

static double count_of(const small_table *table, ckl_goal goal, ckl_sizes sizes) {
    const int witness = (int)sizes.at[CKL_WITNESS], chain = (int)sizes.at[CKL_CHAIN];
    spreading spread = {table, .inner = (int)sizes.at[CKL_SURPLUS] +
                                        (goal == CKL_GOAL_PLACE) * table->slots * witness};
    spread.outer = table->keys - spread.inner - table->slots * chain;
    if (spread.outer < 0 || witness + chain > table->buckets || (table->choices == 1 && chain) ||
        (table->is_distinct && (witness < table->choices || spread.inner <= table->slots)))
        return 0;
    const double count = sum_spreads(&spread, 0, witness, chain) * discount(table, witness, chain);
    if (!table->is_distinct || count == 0)
        return count;
    /* The inner keys are no more than all lists without repeats. */
    const int balls = spread.inner * table->choices;
    return count * fmin(1, pow(falling(witness, table->choices), spread.inner) / factorial(balls) /
                               table->covers[witness][balls]);
}

static ckl_model random_model(ckl_rng *rng) {
    static const char *const layouts[] = {"partite", "directed", "distinct"};
    const unsigned choices = 1 + ckl_rng_below(rng, MOST_CHOICES),
                   slots = 1 + ckl_rng_below(rng, 3);
    const unsigned buckets = choices + 1 + ckl_rng_below(rng, MOST_BUCKETS - choices);
    const char *layout = layouts[ckl_rng_below(rng, 3)];
    return test_model("model=%s choices=%u slots=%u buckets=%u keys=%u", layout, choices, slots,
                      buckets, 1 + ckl_rng_below(rng, CKL_MIN(MOST_KEYS, buckets * slots)));
}

static ckl_scales *new_scales(const ckl_anatomy *anatomy) {
    ckl_scales *scales = calloc(1, sizeof *scales);
    require(scales, "out of memory");
    scales->table = anatomy;
    return scales;
}

static bool box_holds(const ckl_size_box *box, ckl_sizes sizes) {
    for (int axis = 0; axis < CKL_AXES; axis++)
        if (sizes.at[axis] < box->low.at[axis] || sizes.at[axis] > box->high.at[axis])
            return false;
    return true;
}

static void assert_below(const small_table *table, const ckl_plane *plane, ckl_sizes sizes,
                         double count) {
    char recipe[CKL_RECIPE_TEXT];
    if (log(count) <= ckl_plane_at(plane, sizes) + 1e-9)
        return;
    ckl_model_recipe(&table->model, recipe);
    fail_msg("%s: the term (%d, %d, %d) is %g above its ceiling", recipe, (int)sizes.at[0],
             (int)sizes.at[1], (int)sizes.at[2], log(count) - ckl_plane_at(plane, sizes));
}

/* The term lies in one tile, and under the ceilings of that tile, of itself and of a random box. */
static void check_term(const small_table *table, const ckl_tiling *tiling, ckl_scales *scales,
                       ckl_sizes sizes, double count, ckl_rng *rng) {
    int tiles = 0;
    for (size_t i = 0; i < tiling->count; i++)
        if (box_holds(&tiling->tiles[i].box, sizes)) {
            assert_below(table, &tiling->tiles[i].ceiling, sizes, count);
            tiles++;
        }
    assert_int_equal(tiles, 1);
    const ckl_size_box all = ckl_all_sizes(scales->table);
    ckl_size_box boxes[2] = {{sizes, sizes}, {sizes, sizes}};
    for (int axis = 0; axis < CKL_AXES; axis++) {
        boxes[1].low.at[axis] -=
            ckl_rng_below(rng, (uint32_t)(sizes.at[axis] - all.low.at[axis]) + 1);
        boxes[1].high.at[axis] +=
            ckl_rng_below(rng, (uint32_t)(all.high.at[axis] - sizes.at[axis]) + 1);
    }
    for (size_t i = 0; i < CKL_COUNT(boxes); i++) {
        assert_true(ckl_box_trim(scales->table, &boxes[i]) && box_holds(&boxes[i], sizes));
        const ckl_plane plane = ckl_ceiling_of(scales->table, &boxes[i], &scales->law);
        assert_below(table, &plane, sizes, count);
    }
}

/* Returns the sum of all terms. */
static double check_terms(const small_table *table, const ckl_tiling *tiling, ckl_scales *scales,
                          ckl_rng *rng) {
    const ckl_anatomy *anatomy = scales->table;
    double total = 0;
    for (int witness = 1; witness <= table->buckets; witness++)
        for (int chain = 0; witness + chain <= table->buckets; chain++)
            for (int64_t surplus = anatomy->stash + 1; surplus <= table->keys; surplus++) {
                const ckl_sizes sizes = {{witness, chain, surplus}};
                const double count = count_of(table, anatomy->goal, sizes);
                if (count > 0)
                    check_term(table, tiling, scales, sizes, count, rng);
                total += count;
            }
    return total;
}

static double assert_mean_weight(const ckl_tiling *tiling, ckl_scales *scales, double total,
                                 ckl_rng *rng) {
    enum { DRAWS = 4000 };
    double sum = 0, squares = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
        ckl_shape shape;
        double weight;
        assert_ok(ckl_tiling_draw(tiling, scales, rng, &shape, &weight, &error));
        sum += weight / DRAWS;
        squares += weight * weight / DRAWS;
    }
    const double expected = total / exp(tiling->log_mass);
    /* A kind of draw that is rarer than these draws may not have come. */
    const double error = sqrt(fmax(squares - sum * sum, 0) / DRAWS) + 1.0 / DRAWS;
    assert_near(sum, expected, 5 * error);
    return error / expected;
}

TEST(every_term_is_in_one_tile_and_under_its_ceilings) {
    ckl_rng rng = test_rng(1);
    unsigned precise = 0, tables = test_cases(90);
    for (unsigned round = 0; round < tables; round++) {
        const small_table table = small_table_of(random_model(&rng));
        const ckl_goal goal = round % 4 ? CKL_GOAL_PLACE : CKL_GOAL_PEEL;
        const ckl_anatomy anatomy =
            ckl_anatomy_of(&table.model, goal == CKL_GOAL_PLACE ? round % 3 : 0, goal);
        ckl_scales *scales = new_scales(&anatomy);
        ckl_tiling tiling = {0};
        assert_ok(ckl_tiling_build(scales, &tiling, &error));
        const double total = check_terms(&table, &tiling, scales, &rng);
        /* In `distinct` the draws have a further discount, which the terms here lack. */
        if (total > 0 && !table.is_distinct)
            precise += assert_mean_weight(&tiling, scales, total, &rng) < 0.03;
        ckl_tiling_release(&tiling);
        free(scales);
    }
    assert_true(precise > tables / 4);
}

/* The log of the coefficient of z^balls in a power of the series with these cuts, times balls!. */
static double log_ways_by_products(int least, int most, int balls, int bins) {
    long double *series = calloc((size_t)balls + 1, sizeof *series),
                *term = calloc((size_t)balls + 1, sizeof *term);
    require(series && term, "out of memory");
    const double mean = (double)balls / bins;
    for (int load = least; load <= CKL_MIN(most, balls); load++)
        term[load] = expl(load * logl(mean) - mean - lgammal(load + 1));
    series[0] = 1;
    for (int bin = 0; bin < bins; bin++)
        for (int count = balls; count >= 0; count--) {
            series[count] *= term[0];
            for (int load = 1; load <= CKL_MIN(count, least + 4 * (int)mean + 40); load++)
                series[count] += term[load] * series[count - load];
        }
    const long double log_ways =
        logl(series[balls]) + lgammal(balls + 1) + balls * (1 - logl(mean));
    free(series);
    free(term);
    return (double)log_ways;
}

TEST(ways_to_throw_balls_are_good_to_five_digits) {
    static const int cases[][4] = {{2, -1, 7, 3},     {2, -1, 201, 100}, {2, -1, 200, 68},
                                   {2, -1, 240, 80},  {5, -1, 400, 50},  {2, -1, 900, 3},
                                   {256, -1, 520, 2}, {256, -1, 800, 3}, {0, 1, 30, 40},
                                   {0, 3, 11, 4},     {0, 3, 300, 150},  {0, 512, 1000, 2}};
    static ckl_cut_poisson law;
    for (size_t i = 0; i < CKL_COUNT(cases); i++) {
        const int *at = cases[i];
        law.least = (uint64_t)at[0];
        law.most = at[1] < 0 ? CKL_NO_CUT : (uint64_t)at[1];
        assert_near(ckl_log_ways(&law, (uint64_t)at[2], (uint64_t)at[3]),
                    log_ways_by_products(at[0], at[1] < 0 ? at[2] : at[1], at[2], at[3]), 2e-5);
    }
    /* No two of 50 balls share one of 2^48 bins. */
    law.least = 0;
    law.most = 1;
    assert_near(ckl_log_ways(&law, 50, (uint64_t)1 << 48), 50 * 48 * M_LN2, 2e-5);
}

TEST(a_draw_above_its_ceiling_is_an_internal_error) {
    const ckl_model model = test_model("choices=3 buckets=100 keys=50");
    const ckl_anatomy anatomy = ckl_anatomy_of(&model, 0, CKL_GOAL_PLACE);
    ckl_scales *scales = new_scales(&anatomy);
    ckl_tiling tiling = {0};
    ckl_rng rng = test_rng(1);
    ckl_shape shape;
    double weight;
    assert_ok(ckl_tiling_build(scales, &tiling, &error));
    for (size_t i = 0; i < tiling.count; i++)
        tiling.tiles[i].ceiling.height -= 20;
    assert_refused(ckl_tiling_draw(&tiling, scales, &rng, &shape, &weight, &error), CKL_INTERNAL,
                   "above its ceiling");
    ckl_tiling_release(&tiling);
    free(scales);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_term_is_in_one_tile_and_under_its_ceilings),
        cmocka_unit_test(ways_to_throw_balls_are_good_to_five_digits),
        cmocka_unit_test(a_draw_above_its_ceiling_is_an_internal_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
