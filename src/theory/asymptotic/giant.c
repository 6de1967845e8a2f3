#include "theory/asymptotic/giant.h"

#include "graph/layout.h"
#include "theory/exact/logs.h"
#include "theory/exact/pair_model.h"

enum { BISECTIONS = 100, PRECISION = 384, CRITICAL_TERMS = 400, FEWEST_BUCKETS_OF_WINDOW = 256 };

/* The window's law is good while mu^4 is small against buckets^(1/3), and is cut off here. */
#define FURTHEST_PLACE 4.0

/* The mean of d (d - 1)^power y^(d-1) over the law of choices d. */
static double moment(const ckl_choices *choices, int power, double y) {
    double sum = 0;
    for (uint32_t d = CKL_MAX(choices->least, 2); d <= choices->most; d++)
        sum += choices->share[d] * (double)d * pow(d - 1, power) * pow(y, d - 1);
    return sum / CKL_SHARE_ONE;
}

double ckl_giant_appears(const ckl_choices *choices) {
    return choices->most > 1 ? 1 / moment(choices, 1, 1) : INFINITY;
}

typedef double falling_function(const ckl_model *model, double x);

/* Where a function that falls passes 0, between 0 and `high`. */
static double root(falling_function *f, const ckl_model *model, double high) {
    double low = 0;
    for (int i = 0; i < BISECTIONS && high - low > 1e-15 * high; i++) {
        const double middle = (low + high) / 2;
        if (f(model, middle) > 0)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* A bucket has Poisson(x) keys that lead on to the giant. */
static double one_table_balance(const ckl_model *model, double x) {
    const ckl_choices *choices = &model->choices;
    const double density = (double)model->keys / (double)model->buckets;
    double sum = 0;
    for (uint32_t d = choices->least; d <= choices->most; d++)
        sum -= choices->share[d] * (double)d * expm1(-x * (d - 1));
    return density * sum / CKL_SHARE_ONE - x;
}

static ckl_giant in_one_table(const ckl_model *model) {
    const ckl_choices *choices = &model->choices;
    const double keys = (double)model->keys, buckets = (double)model->buckets;
    const double density = keys / buckets, appears = ckl_giant_appears(choices);
    const double x =
        density > appears ? root(one_table_balance, model, density * choices->most) : 0;
    ckl_giant giant = {appears, .largest = -buckets * expm1(-x)};
    double links_inside = 0, links_outside = 0;
    for (uint32_t d = choices->least; d <= choices->most; d++) {
        const double links = keys * (d - 1) * choices->share[d] / CKL_SHARE_ONE;
        links_inside -= links * expm1(-x * d);
        links_outside += links * exp(-x * d);
    }
    giant.excess = fmax(links_inside - giant.largest, 0);
    giant.trees = buckets * exp(-x) - links_outside;
    const double branching = density * moment(choices, 1, exp(-x));
    giant.unicyclic =
        -(log1p(-branching) + (model->layout == &ckl_layout_distinct ? branching : 0)) / 2;
    return giant;
}

/* A key is outside the giant with chance e^-total, and a bucket of the subtable with e^-x. */
static double subtable_x(double degree, double total) {
    double low = 0, high = total;
    for (int i = 0; i < BISECTIONS && high - low > 1e-15 * high; i++) {
        const double x = (low + high) / 2;
        if (-degree * expm1(x - total) > x)
            low = x;
        else
            high = x;
    }
    return low;
}

static double subtables_balance(const ckl_model *model, double total) {
    double sum = 0;
    for (uint32_t i = 0; i < model->choices.most; i++)
        sum += subtable_x((double)model->keys / (double)model->subtable[i], total);
    return sum - total;
}

static double room_below_threshold(const ckl_model *model, double keys) {
    double room = 1;
    for (uint32_t i = 0; i < model->choices.most; i++)
        room -= keys / (keys + (double)model->subtable[i]);
    return room;
}

/* The cycles outside the giant sum to -log det(1 - M) / 2, for the matrix M of their branching. */
static ckl_giant in_subtables(const ckl_model *model) {
    const double keys = (double)model->keys, buckets = (double)model->buckets;
    const double links = keys * (model->choices.most - 1);
    ckl_giant giant = {.appears = root(room_below_threshold, model, buckets) / buckets};
    const double total = room_below_threshold(model, keys) < 0
                             ? root(subtables_balance, model, keys * model->choices.most)
                             : 0;
    double room = 1, log_determinant = 0;
    for (uint32_t i = 0; i < model->choices.most; i++) {
        const double size = (double)model->subtable[i], x = subtable_x(keys / size, total);
        const double degree = keys / size * exp(x - total);
        giant.largest -= size * expm1(-x);
        giant.trees += size * exp(-x);
        room -= degree / (1 + degree);
        log_determinant += log1p(degree);
    }
    giant.excess = fmax(-links * expm1(-total) - giant.largest, 0);
    giant.trees -= links * exp(-total);
    giant.unicyclic = fmax(-(log_determinant + log(fmax(room, 0))) / 2, 0);
    return giant;
}

ckl_giant ckl_predict_giant(const ckl_model *model) {
    return model->layout == &ckl_layout_partite && model->choices.most > 1 ? in_subtables(model)
                                                                           : in_one_table(model);
}

double ckl_limit_trees(const ckl_model *model, uint64_t keys) {
    const double d = model->choices.most, t = (double)keys, v = t * (d - 1) + 1;
    const double degree = d * (double)model->keys / (double)model->buckets;
    return (double)model->buckets * exp((keys ? t * log(degree) : 0) + (t - 2) * log(v) -
                                        degree * v - (double)ckl_long_log_factorial(keys));
}

/* A cycle of j keys has the weight w_j / 2j, and carries j trees. Between subtables a cycle cannot
 * leave a key by the table it came from, and in `distinct` it is no loop. */
double ckl_limit_unicyclic(const ckl_model *model, uint64_t keys) {
    const double d = model->choices.most, t = (double)keys;
    const double branching = d * (d - 1) * (double)model->keys / (double)model->buckets;
    double sum = 0, forests = 1, turn = d - 1;
    for (uint64_t j = 1; j <= keys && forests > 1e-18; j++) {
        turn /= 1 - d;
        if (model->layout == &ckl_layout_partite)
            sum += forests * (1 + turn);
        else if (j > 1 || model->layout != &ckl_layout_distinct)
            sum += forests;
        forests *= 1 - (double)j / t;
    }
    return sum / 2 *
           exp(t * (log(branching) - branching) + (t - 1) * log(t) -
               (double)ckl_long_log_factorial(keys));
}

/* Exploring a component is a random walk whose steps have this variance, which is 1 in a graph. */
double ckl_critical_place(const ckl_model *model) {
    const double buckets = (double)model->buckets, appears = ckl_giant_appears(&model->choices);
    if (ckl_model_is_lopsided(model) || !isfinite(appears) ||
        model->buckets < FEWEST_BUCKETS_OF_WINDOW)
        return NAN;
    const double variance = appears * moment(&model->choices, 2, 1);
    const double place =
        ((double)model->keys / (appears * buckets) - 1) * cbrt(buckets / (variance * variance));
    return fabs(place) <= fmin(FURTHEST_PLACE, pow(buckets, 1.0 / 6) / 2) ? place : NAN;
}

/* e_(r+1) / e_r is this over 24 (r + 1), where e_r weighs the cubic multigraphs of excess r. */
static ulong kernel_growth(ulong r) {
    return (6 * r + 1) * (6 * r + 5);
}

/* Their Theorem 13: sqrt(2 pi) e_r A(3r + 1/2, mu), where A(y, mu) is e^(-mu^3/6) / 3^((y+1)/3)
 * times the sum over k of (3^(2/3) mu / 2)^k / (k! Gamma((y + 1 - 2k) / 3)). Its terms cancel. */
ckl_status ckl_critical_excess_law(double place, double law[CKL_CRITICAL_EXCESSES],
                                   ckl_error *error) {
    arb_ptr terms = _arb_vec_init(CRITICAL_TERMS);
    arb_t base, power, scale, sum;
    arb_init(base), arb_init(power), arb_init(scale), arb_init(sum);
    arb_set_ui(base, 9);
    arb_root_ui(base, base, 3, PRECISION);
    arb_set_d(sum, place / 2);
    arb_mul(base, base, sum, PRECISION);
    arb_one(power);
    /* Gamma((3 - 4k) / 6) steps down by 2 for every third k. */
    for (slong k = 0; k < CRITICAL_TERMS; k++) {
        if (k < 3) {
            arb_set_si(sum, 3 - 4 * k);
            arb_div_ui(sum, sum, 6, PRECISION);
            arb_rgamma(&terms[k], sum, PRECISION);
        } else {
            arb_mul_si(&terms[k], &terms[k - 3], (3 - 4 * k) * (9 - 4 * k), PRECISION);
            arb_div_ui(&terms[k], &terms[k], 36, PRECISION);
        }
    }
    for (slong k = 0; k < CRITICAL_TERMS; k++) {
        arb_mul(&terms[k], &terms[k], power, PRECISION);
        arb_mul(power, power, base, PRECISION);
        arb_div_si(power, power, k + 1, PRECISION);
    }
    arb_set_d(scale, sqrt(2 * M_PI / 3) * exp(-place * place * place / 6));
    double total = 0;
    for (slong r = 0; r < CKL_CRITICAL_EXCESSES; r++) {
        law[r] = 0;
        if (total > 1 - 1e-13)
            continue;
        arb_zero(sum);
        for (slong k = 0; k < CRITICAL_TERMS; k++) {
            arb_add(sum, sum, &terms[k], PRECISION);
            arb_div_si(&terms[k], &terms[k], 6 * r + 3 - 4 * k, PRECISION);
        }
        arb_mul(sum, sum, scale, PRECISION);
        law[r] = fmax(ckl_ball_middle(sum), 0);
        total += law[r];
        /* The 6 that each term still lacks, e_r's growth, and a third. */
        arb_mul_ui(scale, scale, kernel_growth((ulong)r), PRECISION);
        arb_div_ui(scale, scale, 12 * (ulong)(r + 1), PRECISION);
    }
    arb_clear(base), arb_clear(power), arb_clear(scale), arb_clear(sum);
    _arb_vec_clear(terms, CRITICAL_TERMS);
    if (!(fabs(total - 1) < 1e-6))
        return ckl_fail(error, CKL_INTERNAL, "the law of the excess does not add up to 1");
    return CKL_OK;
}

/* The complex part is a random cubic multigraph with paths for its edges. The connected ones have
 * the weights c_r of log(sum of e_r z^r), and a marked component leaves any such graph. */
void ckl_complex_by_excess(double means[CKL_CRITICAL_EXCESSES]) {
    double log_all[CKL_CRITICAL_EXCESSES] = {0}, connected[CKL_CRITICAL_EXCESSES]; /* c_r / e_r */
    means[0] = 0;
    for (ulong r = 1; r < CKL_CRITICAL_EXCESSES; r++) {
        log_all[r] = log_all[r - 1] + log((double)kernel_growth(r - 1) / (24 * (double)r));
        double marked = 0, by_excess = 0;
        for (ulong k = 1; k < r; k++) {
            const double share = connected[k] * exp(log_all[k] + log_all[r - k] - log_all[r]);
            marked += share;
            by_excess += share * (double)k / (double)r;
        }
        connected[r] = 1 - by_excess;
        means[r] = connected[r] + marked;
    }
}
