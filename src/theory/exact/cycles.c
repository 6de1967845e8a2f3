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
#include "theory/exact/logs.h"
#include "theory/exact/pair_model.h"

#include <math.h>

/* Logarithms as large as the components cancel, and rare cycles pass the range of a double. */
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

enum { EVERY_SIZE_UP_TO = 256, LARGEST_SIZE = 1 << 26 };

#define NEGLIGIBLE 1e-14L

typedef struct {
    real of[SUMS];
} sums;

/* In one table, j is 0. */
static real log_weight(const ckl_pair_model *pair_model, uint64_t i, uint64_t j) {
    const uint64_t others = pair_model->keys - i - j;
    const real n = (real)pair_model->keys, x = (real)i, y = (real)j;
    const real keys = ckl_log_falling(pair_model->keys, i + j) - ckl_log_factorial(i);
    if (pair_model->layout != CKL_TWO_TABLES) {
        const uint64_t second = pair_model->buckets - (pair_model->layout == CKL_LOOPLESS);
        return keys + ckl_log_falling(pair_model->buckets, i) + x * logl(2 * n * x / (real)second) +
               ckl_log_avoided(pair_model->buckets, i, others) + ckl_log_avoided(second, i, others);
    }
    return keys - ckl_log_factorial(j) + ckl_log_falling(pair_model->small, i) +
           ckl_log_falling(pair_model->large, j) + x * logl(n * y / (real)pair_model->large) +
           y * logl(n * x / (real)pair_model->small) +
           ckl_log_avoided(pair_model->small, i, others) +
           ckl_log_avoided(pair_model->large, j, others);
}

static uint32_t fewest_turns(const ckl_pair_model *pair_model) {
    return pair_model->layout == CKL_LOOPLESS ? 2 : 1;
}

/* Marking a vertex in each of two components of two tables gives u^2 (2 + t1 + t2)^2 over
 * 4 (1 - u)^4. This is the coefficient for u^l (2 + t1 + t2)^2, over (i)_l (j)_l / (ij)^(l+1). */
static double two_marks(double i, double j, double l) {
    const double base = l * (i + j - l), a = i - l, b = j - l;
    const double more1 = a / j, more2 = b / i;
    return 4 * base + more1 * (4 * (base + b) + (a - 1) / j * (base + 2 * b)) +
           more2 * (4 * (base + a) + (b - 1) / i * (base + 2 * a)) +
           2 * more1 * more2 * (base + a + b - 1);
}

/* Every sum's coefficient at one size, going through the turns of the cycle. */
static void coefficients(const ckl_pair_model *pair_model, double i, double j, double of[SUMS]) {
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    const double fewest = fewest_turns(pair_model), keys_a_turn = two ? 2 : 1, size = i + j;
    const double inverse = 1 / (two ? i * j : i);
    const uint64_t most = (uint64_t)(two ? fmin(i, j) : i);
    double falling = 1, harmonic = 0;
    for (uint64_t turns = 1; turns <= most && (turns <= MOST_TURNS || falling > 1e-19); turns++) {
        const double l = (double)turns, splits = l + 1 - 2 * fewest; /* into two cycles */
        falling *= (i - l + 1) * (two ? j - l + 1 : 1) * inverse;
        if (l < fewest)
            continue;
        const double count = falling * inverse * (two ? size - l : 1) / 2;
        if (turns <= MOST_TURNS)
            of[turns] = count;
        of[COUNT] += count;
        of[ON_CYCLES] += count * l * keys_a_turn;
        of[ON_CYCLES_SQUARED] +=
            count * l * keys_a_turn * keys_a_turn * (l + (splits > 0 ? splits / 2 : 0));
        if (splits <= 0)
            continue;
        harmonic += 1 / (l - fewest);
        of[COUNT_PAIRS] += count * harmonic;
        of[VERTICES_SQUARED] += splits * (splits + 1) * (splits + 2) * (1.0 / 24) * falling *
                                inverse * (two ? two_marks(i, j, l) : l);
    }
    of[VERTICES] = size * of[COUNT];
    of[VERTICES_SQUARED] += size * of[VERTICES];
}

/* total += factor term. Tells whether that mattered to any sum. */
static bool add(sums *total, const sums *term, real factor) {
    bool mattered = false;
    for (int s = 0; s < SUMS; s++) {
        total->of[s] += factor * term->of[s];
        mattered |= factor * term->of[s] > NEGLIGIBLE * total->of[s];
    }
    return mattered;
}

static bool add_size(sums *total, const ckl_pair_model *pair_model, uint64_t i, uint64_t j,
                     uint64_t stride) {
    double of[SUMS] = {0};
    sums term;
    coefficients(pair_model, (double)i, (double)j, of);
    for (int s = 0; s < SUMS; s++)
        term.of[s] = of[s];
    return add(total, &term, (real)stride * expl(log_weight(pair_model, i, j)));
}

/* The weight is log-concave in j. */
static uint64_t heaviest(const ckl_pair_model *pair_model, uint64_t i, uint64_t most) {
    uint64_t low = 1, high = 1;
    while (high < most && log_weight(pair_model, i, high + 1) > log_weight(pair_model, i, high)) {
        low = high + 1;
        high = CKL_MIN(2 * high, most);
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (log_weight(pair_model, i, middle + 1) > log_weight(pair_model, i, middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Sums over j, outwards from the peak. A bell of deviation d sampled at a stride of (d - 2) / 1.5
 * is off by less than exp(-44). Its curvature is bounded from the factorials in the weight. */
static void sum_row(sums *row, const ckl_pair_model *pair_model, uint64_t i) {
    const uint64_t most = CKL_MIN(pair_model->large, pair_model->keys - i);
    if (i == pair_model->small) { /* no key can avoid the whole subtable */
        if (most == pair_model->keys - i)
            add_size(row, pair_model, i, most, 1);
        return;
    }
    const uint64_t peak = heaviest(pair_model, i, most);
    const double y = (double)peak, buckets = (double)(pair_model->large - peak) + 0.5;
    const double keys = (double)(pair_model->keys - i - peak) + 0.5;
    const double curvature = 1 / y + (double)i / (y * y) + 1 / keys + keys / (buckets * buckets);
    const uint64_t stride = (uint64_t)fmax(1, (1 / sqrt(curvature) - 2) / 1.5);
    for (uint64_t j = peak; j <= most; j += stride)
        if (!add_size(row, pair_model, i, j, stride) && j > CKL_MIN(i, MOST_TURNS))
            break;
    for (uint64_t j = peak; j > stride;) {
        j -= stride;
        if (!add_size(row, pair_model, i, j, stride))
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
static bool sum_sizes(sums *total, const ckl_pair_model *pair_model) {
    const bool two = pair_model->layout == CKL_TWO_TABLES;
    const uint64_t most =
        CKL_MIN(two ? pair_model->small : pair_model->buckets, pair_model->keys - two);
    uint64_t stride = 1;
    for (uint64_t i = 1; pair_model->keys > 0 && i <= most; i += stride - i % stride) {
        if (i > LARGEST_SIZE)
            return false;
        sums row = {0}, trial = *total;
        if (two)
            sum_row(&row, pair_model, i);
        else
            add_size(&row, pair_model, i, 0, 1);
        add(total, &row, size_weight(i));
        if (!add(&trial, &row, (real)i) && i > MOST_TURNS)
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
    if (!sum_sizes(&total, &pair_model))
        return ckl_fail(error, CKL_LIMIT,
                        "the cycles of so large a table, so close to its threshold, cannot be "
                        "summed to 9 digits");
    const real *of = total.of;
    *cycles = (ckl_cycle_moments){
        .unicyclic = spread_of(of[COUNT], of[COUNT] + of[COUNT_PAIRS]),
        .cycle_vertices = spread_of(of[ON_CYCLES], of[ON_CYCLES_SQUARED]),
        .unicyclic_vertices = spread_of(of[VERTICES], of[VERTICES_SQUARED]),
    };
    const size_t keys_a_turn = pair_model.layout == CKL_TWO_TABLES ? 2 : 1;
    for (size_t l = fewest_turns(&pair_model); l * keys_a_turn <= CKL_MOST_CYCLE_LENGTH; l++)
        cycles->of_length[l * keys_a_turn] = spread_of(of[l], of[l] + of[2 * l] / (real)l);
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
