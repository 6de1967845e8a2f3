/* Moments of the unicyclic components, as sums of positive terms.
 *
 * A first or second moment counts one or two marked components. Their i buckets of the small
 * subtable and j of the large hold exactly i + j keys and touch no other, which has a weight
 * W(i, j). What they look like is a coefficient of a function of the tree functions, and
 *
 *   [x^i y^j] t1^a t2^b = j^i i^j / (i! j!) * (i)_a (j)_b / (j^a i^b) * (aj + bi - ab) / (ij)
 *   [x^i] t^a           = i^i / i!          * (i)_a / i^a             * a / i
 *
 * by Lagrange inversion. The first factor is kept with W. With u = t1 t2, or u = t, a component
 * whose cycle has l turns is u^l / (2l); a turn is two keys in two tables, and one in one table.
 *
 * Near load 1/2 the sums reach sizes of N^(2/3). The terms are smooth there, and the sum of a
 * smooth function that dies out at both ends is, to any accuracy, h times its sum at stride h. */
#include "theory/exact/components.h"

#include "base/memory.h"
#include "theory/exact/logs.h"
#include "theory/exact/pair_model.h"

#include <math.h>

/* Logarithms as large as the components cancel. */
typedef long double real;

enum {
    MOST_TURNS = 2 * CKL_MOST_CYCLE_LENGTH, /* two cycles of a length weigh as one of twice that */
    COUNT = MOST_TURNS + 1,                 /* before it, the components by their turns */
    COUNT_PAIRS,
    ON_CYCLES,
    ON_CYCLES_SQUARED,
    VERTICES,
    VERTICES_SQUARED,
    SUMS
};

enum { EVERY_SIZE_UP_TO = 256, LARGEST_SIZE = 1 << 26, KEPT_SIZES = 2048, GROUP = 6 };

#define NEGLIGIBLE 1e-14

/* The sums are kept so many bits too large, so that those of rare cycles stay within range. */
enum { SCALE_BITS = 512 };

typedef struct {
    double of[SUMS];
} sums;

/* The parts of log W that depend on the buckets of one subtable alone. */
typedef struct {
    uint64_t size;
    real log_ways, log_reached, log_missed;
} side;

/* Neighbouring rows meet the same sizes, which are kept here at their remainders. */
typedef struct {
    ckl_pair_model pair_model;
    side small; /* of the present row */
    side large[KEPT_SIZES];
    struct {
        uint64_t size;
        real log_ways;
    } keys[KEPT_SIZES];
} weigher;

static side side_of(uint64_t size, uint64_t buckets, uint64_t keys) {
    return (side){size, ckl_log_apart(buckets, size) - ckl_long_log_factorial(size),
                  logl((real)keys * (real)size / (real)buckets), ckl_log_avoided(buckets, size, 1)};
}

static real log_weight_in_one_table(const ckl_pair_model *pair_model, uint64_t i) {
    const uint64_t others = pair_model->keys - i;
    const uint64_t second = pair_model->buckets - (pair_model->layout == CKL_LOOPLESS);
    const real n = (real)pair_model->keys, x = (real)i;
    return ckl_log_apart(pair_model->keys, i) - ckl_long_log_factorial(i) +
           ckl_log_apart(pair_model->buckets, i) + x * logl(2 * n * x / (real)second) +
           ckl_log_avoided(pair_model->buckets, i, others) + ckl_log_avoided(second, i, others);
}

/* In one table, j is 0. */
static real log_weight(weigher *scales, uint64_t i, uint64_t j) {
    const ckl_pair_model *pair_model = &scales->pair_model;
    if (pair_model->layout != CKL_TWO_TABLES)
        return log_weight_in_one_table(pair_model, i);
    side *small = &scales->small, *large = &scales->large[j % KEPT_SIZES];
    const uint64_t size = i + j, others = pair_model->keys - size, place = size % KEPT_SIZES;
    if (small->size != i)
        *small = side_of(i, pair_model->small, pair_model->keys);
    if (large->size != j)
        *large = side_of(j, pair_model->large, pair_model->keys);
    if (scales->keys[place].size != size) {
        scales->keys[place].size = size;
        scales->keys[place].log_ways = ckl_log_apart(pair_model->keys, size);
    }
    return scales->keys[place].log_ways + small->log_ways + large->log_ways +
           (real)i * large->log_reached + (real)j * small->log_reached +
           (others ? (real)others * (small->log_missed + large->log_missed) : 0);
}

static uint32_t fewest_turns(const ckl_pair_model *pair_model) {
    return pair_model->layout == CKL_LOOPLESS ? 2 : 1;
}

typedef double pair __attribute__((vector_size(2 * sizeof(double))));

/* A few sizes j of one row go through the turns together, and share the work for each turn. Places
 * that are not filled have no weight. */
typedef struct {
    pair j[GROUP / 2], inverse_j[GROUP / 2];
    pair term[GROUP / 2];  /* W (i)_l (j)_l / (ij)^l, after l turns */
    pair count[GROUP / 2]; /* the components so far */
} group;

/* Of the components whose cycles have so many turns, in all. */
typedef struct {
    double terms, count, two_marks;
} turn_sums;

static turn_sums turn_in_one_table(group *sizes, double i, double l, double fewest) {
    const double term = sizes->term[0][0] *= (i - l + 1) / i;
    const double count = l < fewest ? 0 : term / (2 * i);
    sizes->count[0][0] += count;
    return (turn_sums){term, count, term};
}

/* Marking a vertex in each of two components gives u^2 (2 + t1 + t2)^2 / (4 (1 - u)^4). Lagrange
 * inversion takes one factor 1 - u away, and `two_marks` is then what u^l (2 + t1 + t2)^2 gives. */
static turn_sums turn_in_two_tables(group *sizes, double i, double l) {
    const double inverse_i = 1 / i, step = (i - l + 1) * inverse_i;
    pair terms = {0}, counts = {0}, two_marks = {0};
#pragma GCC unroll 4
    for (size_t at = 0; at < GROUP / 2; at++) {
        const pair j = sizes->j[at], inverse_j = sizes->inverse_j[at];
        const pair term = sizes->term[at] *= step * (j - (l - 1)) * inverse_j;
        const pair count = term * (inverse_j * (inverse_i / 2)) * (j + (i - l));
        const pair t1 = (i - l) * inverse_j, t2 = (j - l) * inverse_i, marks = 2 + t1 + t2;
        sizes->count[at] += count;
        terms += term;
        counts += count;
        two_marks += term * (marks * marks - t1 * inverse_j - t2 * inverse_i);
    }
    return (turn_sums){terms[0] + terms[1], counts[0] + counts[1], two_marks[0] + two_marks[1]};
}

/* Every sum's terms at these sizes, going through the turns of the cycle. */
static void sum_turns(const ckl_pair_model *pair_model, uint64_t i, group *sizes, double of[SUMS]) {
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    const double fewest = fewest_turns(pair_model), keys_per_turn = two ? 2 : 1;
    double harmonic = 0, greatest = 0;
    for (uint64_t turns = 1; turns <= i; turns++) {
        const double l = (double)turns, splits = l + 1 - 2 * fewest; /* into two cycles */
        const turn_sums turn = two ? turn_in_two_tables(sizes, (double)i, l)
                                   : turn_in_one_table(sizes, (double)i, l, fewest);
        greatest = CKL_MAX(greatest, turn.terms);
        if (turn.terms <= (turns > MOST_TURNS ? 1e-19 * greatest : 0))
            break;
        if (l < fewest)
            continue;
        if (turns <= MOST_TURNS)
            of[turns] = turn.count;
        of[COUNT] += turn.count;
        of[ON_CYCLES] += turn.count * l * keys_per_turn;
        of[ON_CYCLES_SQUARED] +=
            turn.count * l * keys_per_turn * keys_per_turn * (l + (splits > 0 ? splits / 2 : 0));
        if (splits <= 0)
            continue;
        harmonic += 1 / (l - fewest);
        of[COUNT_PAIRS] += turn.count * harmonic;
        of[VERTICES_SQUARED] += splits * (splits + 1) / 8 * turn.two_marks;
    }
    for (size_t at = 0; at < GROUP; at++) {
        const double size = (double)i + sizes->j[at / 2][at % 2],
                     count = sizes->count[at / 2][at % 2];
        of[VERTICES] += count * size;
        of[VERTICES_SQUARED] += count * size * size;
    }
}

/* total += factor term. Tells whether that mattered to any sum. */
static bool add(sums *total, const sums *term, double factor) {
    bool mattered = false;
    for (int s = 0; s < SUMS; s++) {
        total->of[s] += factor * term->of[s];
        mattered |= factor * term->of[s] > NEGLIGIBLE * total->of[s];
    }
    return mattered;
}

/* The part of the logarithm that a double drops is small enough to be its own first order. */
static double scaled_exp(real logarithm) {
    const real scaled = logarithm + SCALE_BITS * logl(2);
    const double rounded = (double)scaled;
    return isfinite(rounded) ? exp(rounded) * (1 + (double)(scaled - rounded)) : 0;
}

/* Adds up to GROUP sizes j, `stride` apart, from `first` to no further than `last`. */
static bool add_sizes(sums *row, weigher *scales, uint64_t i, uint64_t first, uint64_t last,
                      uint64_t stride) {
    group sizes = {0};
    sums terms = {0};
    for (uint64_t j = first, at = 0; at < GROUP && j <= last; at++, j += stride) {
        sizes.j[at / 2][at % 2] = (double)j;
        sizes.inverse_j[at / 2][at % 2] = j ? 1 / (double)j : 0;
        sizes.term[at / 2][at % 2] = scaled_exp(log_weight(scales, i, j));
    }
    sum_turns(&scales->pair_model, i, &sizes, terms.of);
    return add(row, &terms, (double)stride);
}

/* The weight is log-concave in j. */
static uint64_t heaviest(weigher *scales, uint64_t i, uint64_t most) {
    uint64_t low = 1, high = 1;
    while (high < most && log_weight(scales, i, high + 1) > log_weight(scales, i, high)) {
        low = high + 1;
        high = CKL_MIN(2 * high, most);
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (log_weight(scales, i, middle + 1) > log_weight(scales, i, middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Sums over j, outwards from the peak. A bell of deviation d sampled at a stride of (d - 2) / 1.5
 * is off by less than exp(-44). Its curvature is bounded from the factorials in the weight. */
static void sum_row(sums *row, weigher *scales, uint64_t i) {
    const ckl_pair_model *pair_model = &scales->pair_model;
    const uint64_t most = CKL_MIN(pair_model->large, pair_model->keys - i);
    if (i == pair_model->small) { /* no key can avoid the whole subtable */
        if (most == pair_model->keys - i)
            add_sizes(row, scales, i, most, most, 1);
        return;
    }
    const uint64_t peak = heaviest(scales, i, most);
    const double y = (double)peak, buckets = (double)(pair_model->large - peak) + 0.5;
    const double keys = (double)(pair_model->keys - i - peak) + 0.5;
    const double curvature = 1 / y + (double)i / (y * y) + 1 / keys + keys / (buckets * buckets);
    const uint64_t stride = (uint64_t)fmax(1, (1 / sqrt(curvature) - 2) / 1.5);
    for (uint64_t j = peak; j <= most; j += GROUP * stride)
        if (!add_sizes(row, scales, i, j, most, stride) && j > CKL_MIN(i, MOST_TURNS))
            break;
    for (uint64_t j = peak; j > stride;) {
        const uint64_t last = j - stride;
        for (int taken = 0; taken < GROUP && j > stride; taken++)
            j -= stride;
        if (!add_sizes(row, scales, i, j, last, stride))
            break;
    }
}

/* The sizes are shared out among the strides 1, 2, 4, ... by smooth steps. This is the share of
 * size i that goes to `stride` and above. Each step is wide enough for its stride. */
static real share_from(uint64_t stride, uint64_t i) {
    const real width = 2 * (real)stride;
    return stride == 1 ? 1 : erfcl(12 - ((real)i - EVERY_SIZE_UP_TO) / width) / 2;
}

static real size_weight(uint64_t i) {
    real weight = 0;
    for (uint64_t stride = 1; i % stride == 0; stride *= 2)
        weight += (real)stride * (share_from(stride, i) - share_from(2 * stride, i));
    return weight;
}

/* False if components that matter are too large to sum. */
static bool sum_sizes(sums *total, weigher *scales) {
    const ckl_pair_model *pair_model = &scales->pair_model;
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    const uint64_t most =
        CKL_MIN(two ? pair_model->small : pair_model->buckets, pair_model->keys - two);
    uint64_t stride = 1;
    for (uint64_t i = 1; pair_model->keys > 0 && i <= most; i += stride - i % stride) {
        if (i > LARGEST_SIZE)
            return false;
        sums row = {0}, trial = *total;
        if (two)
            sum_row(&row, scales, i);
        else
            add_sizes(&row, scales, i, 0, 0, 1);
        add(total, &row, (double)size_weight(i));
        if (!add(&trial, &row, (double)i) && i > MOST_TURNS)
            break;
        if (1 - share_from(2 * stride, i) < 1e-17L)
            stride *= 2;
    }
    return true;
}

static ckl_spread spread_of(real mean, real square) {
    const real variance = square - mean * mean;
    return (ckl_spread){(double)mean, variance > 1e-13L * square ? (double)variance : 0};
}

ckl_status ckl_predict_cycles(const ckl_model *model, ckl_cycle_moments *cycles, ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    sums total = {0};
    weigher *scales = ckl_alloc_zeroed(1, sizeof *scales);
    if (!scales)
        return ckl_no_memory(error);
    scales->pair_model = pair_model;
    const bool has_ended = sum_sizes(&total, scales);
    free(scales);
    if (!has_ended)
        return ckl_fail(error, CKL_LIMIT,
                        "the cycles of so large a table, so close to its threshold, cannot be "
                        "summed to 9 digits");
    real of[SUMS];
    for (int s = 0; s < SUMS; s++)
        of[s] = ldexpl(total.of[s], -SCALE_BITS);
    *cycles = (ckl_cycle_moments){
        .unicyclic = spread_of(of[COUNT], of[COUNT] + of[COUNT_PAIRS]),
        .cycle_vertices = spread_of(of[ON_CYCLES], of[ON_CYCLES_SQUARED]),
        .unicyclic_vertices = spread_of(of[VERTICES], of[VERTICES_SQUARED]),
    };
    const size_t keys_per_turn = pair_model.layout == CKL_TWO_TABLES ? 2 : 1;
    for (size_t l = fewest_turns(&pair_model); l * keys_per_turn <= CKL_MOST_CYCLE_LENGTH; l++)
        cycles->of_length[l * keys_per_turn] = spread_of(of[l], of[l] + of[2 * l] / (real)l);
    return CKL_OK;
}

/* A cycle of l turns is a sequence of buckets and one of keys, read from any of 2l starts. In one
 * table a key may join its two buckets in either order. */
ckl_status ckl_predict_all_cycles(const ckl_model *model, uint32_t length, double *mean,
                                  ckl_error *error) {
    ckl_pair_model pair_model;
    CKL_TRY(ckl_pair_model_of(model, &pair_model, error));
    const bool two = pair_model.layout == CKL_TWO_TABLES;
    const uint32_t turns = two ? length / 2 : length;
    *mean = 0;
    if ((two && length % 2) || turns < fewest_turns(&pair_model) || length > pair_model.keys ||
        turns > (two ? pair_model.small : pair_model.buckets))
        return CKL_OK;
    const real small = (real)pair_model.small, large = (real)pair_model.large,
               keys = (real)pair_model.keys;
    const real pairs =
        two ? small * large : large * (large - (pair_model.layout == CKL_LOOPLESS)) / 2;
    real product = 1 / (2 * (real)turns);
    for (uint32_t i = 0; i < length; i++) {
        const uint32_t taken = two ? i / 2 : i;
        product *= ((two && i % 2 ? small : large) - taken) * (keys - i) / pairs;
    }
    *mean = (double)product;
    return CKL_OK;
}
