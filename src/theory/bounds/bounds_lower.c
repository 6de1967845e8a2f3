/* Lower bounds: section 6 of docs/bounds.md. Each shows that some set of one size is overfull with
 * at least a certain probability, and the best of them is kept. */
#include "theory/bounds/bounds_sets.h"

#include <math.h>

/* Any number of a tail's terms gives a bound. A second moment costs j k operations. */
enum { TAIL_TERMS = 512, MOST_OVERLAPS = 16384, PREC = CKL_FORMULA_BITS };

/* A set takes `chosen` of the `from` buckets of each subtable, or of the whole table. */
typedef struct {
    uint32_t parts;
    uint64_t from[CKL_MAX_CHOICES], chosen[CKL_MAX_CHOICES];
    ckl_term log_count, p; /* of such sets, and the chance that a key lies inside one */
} split;

/* Spreads the set evenly. False if a subtable is too small for that. */
static bool take_split(ckl_sets *sets, uint64_t size, split *set) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    set->parts = sets->partite ? model->choices.most : 1;
    set->log_count = ckl_f_count(f, 0);
    set->p = sets->partite ? ckl_f_count(f, 1) : ckl_sets_inside(sets, size);
    for (uint32_t part = 0; part < set->parts; part++) {
        const uint64_t from = sets->partite ? model->subtable[part] : model->buckets;
        const uint64_t chosen = size / set->parts + (part < size % set->parts);
        if (chosen > from)
            return false;
        set->from[part] = from;
        set->chosen[part] = chosen;
        set->log_count = ckl_f_add(f, set->log_count, ckl_f_log_choose(f, from, chosen));
        if (sets->partite)
            set->p = ckl_f_mul(f, set->p, ckl_f_ratio(f, chosen, from));
    }
    return true;
}

/* Below P(X >= least) for X binomial: its largest terms. */
static ckl_term binomial_tail(ckl_formula *f, uint64_t trials, ckl_term p, uint64_t least) {
    const double centred = (double)trials * ckl_term_estimate(p) - TAIL_TERMS / 2.0;
    const uint64_t first = centred > (double)least ? (uint64_t)centred : least;
    const ckl_term odds = ckl_f_div(f, p, ckl_f_sub(f, ckl_f_count(f, 1), p));
    const ckl_term log_first = ckl_f_add(
        f,
        ckl_f_add(f, ckl_f_log_choose(f, trials, first), ckl_f_times(f, first, ckl_f_log(f, odds))),
        ckl_f_times(f, trials, ckl_f_log_complement(f, p)));
    arb_t sum;
    arb_init(sum);
    arb_one(sum);
    for (uint64_t count = CKL_MIN(trials, first + TAIL_TERMS); count > first; count--) {
        arb_mul(sum, sum, odds, PREC);
        arb_mul_ui(sum, sum, trials - count + 1, PREC);
        arb_div_ui(sum, sum, count, PREC);
        arb_add_ui(sum, sum, 1, PREC);
    }
    const ckl_term tail = ckl_f_mul(f, sum, ckl_f_exp(f, log_first));
    arb_clear(sum);
    return tail;
}

/* No key lies inside two of the least sets, so their loads are multinomial. */
static double log_some_least_set(ckl_sets *sets, const split *set, uint64_t keys) {
    ckl_formula *f = &sets->formula;
    const ckl_term one = binomial_tail(f, sets->model->keys, set->p, keys);
    const ckl_term some = ckl_f_at_least_once(f, one, ckl_f_exp(f, set->log_count));
    return fmax(ckl_term_floor(ckl_f_log(f, one)), ckl_term_floor(ckl_f_log(f, some)));
}

/* Multiplies weight[l] by the sum, over a second set's part, of the chance that l keys inside the
 * first set have their choices of this part inside the second too. */
static void weigh_overlaps(ckl_sets *sets, const split *set, uint32_t part, uint64_t keys,
                           arb_ptr weight, arb_ptr sum) {
    ckl_formula *f = &sets->formula;
    const uint64_t chosen = set->chosen[part], others = set->from[part] - chosen;
    const size_t used = f->used;
    arb_t term;
    arb_init(term);
    _arb_vec_zero(sum, (slong)keys + 1);
    for (uint64_t shared = chosen > others ? chosen - others : 0; shared <= chosen; shared++) {
        const ckl_term stays = sets->partite ? ckl_f_ratio(f, shared, chosen)
                                             : ckl_f_div(f, ckl_sets_inside(sets, shared), set->p);
        arb_bin_uiui(term, chosen, shared, PREC);
        const ckl_term kept = ckl_f_copy(f, term);
        arb_bin_uiui(term, others, chosen - shared, PREC);
        arb_mul(term, term, kept, PREC);
        for (uint64_t common = 0; common <= keys; common++) {
            arb_add(&sum[common], &sum[common], term, PREC);
            arb_mul(term, term, stays, PREC);
        }
        f->used = used;
    }
    for (uint64_t common = 0; common <= keys; common++)
        arb_mul(&weight[common], &weight[common], &sum[common], PREC);
    arb_clear(term);
}

/* X counts the pairs of a set and k keys inside it: P(X > 0) >= E[X] / E[X | a given pair]. */
static double log_second_moment(ckl_sets *sets, const split *set, uint64_t keys) {
    ckl_formula *f = &sets->formula;
    const uint64_t others = sets->model->keys - keys;
    const slong length = (slong)keys + 1;
    arb_ptr weight = _arb_vec_init(2 * length);
    /* At l = k - fresh common keys: C(k, fresh) C(n - k, fresh) p^fresh. */
    arb_one(&weight[keys]);
    for (uint64_t fresh = 1; fresh <= CKL_MIN(keys, others); fresh++) {
        arb_ptr next = &weight[keys - fresh];
        arb_mul(next, next + 1, set->p, PREC);
        arb_mul_ui(next, next, keys - fresh + 1, PREC);
        arb_mul_ui(next, next, others - fresh + 1, PREC);
        arb_div_ui(next, next, fresh * fresh, PREC);
    }
    for (uint32_t part = 0; part < set->parts; part++)
        weigh_overlaps(sets, set, part, keys, weight, weight + length);
    for (uint64_t common = 1; common <= keys; common++)
        arb_add(weight, weight, &weight[common], PREC);
    const ckl_term log_mean =
        ckl_f_add(f, ckl_f_add(f, set->log_count, ckl_f_log_choose(f, sets->model->keys, keys)),
                  ckl_f_times(f, keys, ckl_f_log(f, set->p)));
    const double bound = ckl_term_floor(ckl_f_sub(f, log_mean, ckl_f_log(f, weight)));
    _arb_vec_clear(weight, 2 * length);
    return bound;
}

double ckl_sets_log_lower(ckl_sets *sets) {
    const ckl_model *model = sets->model;
    const uint64_t least = ckl_least_set(model);
    const size_t used = sets->formula.used;
    double best = -INFINITY;
    /* Sizes are tried until as many in a row as a key has choices, and one more, bring no gain. */
    for (uint64_t size = least, last = least + model->choices.most; size <= last; size++) {
        const uint64_t keys = model->slots * size + sets->stash + 1;
        double bound = -INFINITY;
        split set;
        if (keys <= model->keys && take_split(sets, size, &set)) {
            if (size == least)
                bound = log_some_least_set(sets, &set, keys);
            else if (keys <= MOST_OVERLAPS / size)
                bound = log_second_moment(sets, &set, keys);
        }
        sets->formula.used = used;
        if (bound > best) {
            best = bound;
            last = CKL_MIN(size + model->choices.most + 1, CKL_SMALL_SET);
        }
    }
    return best;
}
