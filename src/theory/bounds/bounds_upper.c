/* The upper bound as a sum over boxes: section 5 of docs/bounds.md.
 *
 * The boxes always cover every (j, r) that a failure can have, so their sum is a bound at every
 * step, and the least sum so far is kept. The box with the largest share is split next. */
#include "theory/bounds/bounds_sets.h"

#include "base/memory.h"

#include <math.h>

/* Boxes that can still be split are left alone once they are 2^-SETTLED_BITS of the rest. */
enum { SETTLED_BITS = 12, SPLITS_PER_ROUND = 16 };

typedef struct {
    ckl_set_box box;
    mag_t bound;
} open_box;

typedef struct {
    ckl_sets *sets;
    ckl_covers *covers;
    open_box *open;
    size_t count, capacity;
    mag_t settled; /* the sum over boxes of one (j, r) */
} partition;

static bool is_single(const ckl_set_box *box) {
    return box->size[0] == box->size[1] && box->surplus[0] == box->surplus[1];
}

static void bound_box(const partition *parts, const ckl_set_box *box, mag_t bound) {
    ckl_formula *f = &parts->sets->formula;
    const size_t used = f->used;
    double log_bound = ckl_term_ceiling(ckl_sets_log_box(parts->sets, box));
    f->used = used;
    if (is_single(box))
        log_bound = fmin(log_bound, ckl_sets_log_small(parts->sets, parts->covers, box->size[0],
                                                       box->surplus[0]));
    if (log_bound == -INFINITY)
        mag_zero(bound);
    else if (log_bound == INFINITY)
        mag_inf(bound);
    else
        arb_get_mag(bound, ckl_f_exp(f, ckl_f_real(f, log_bound)));
    f->used = used;
}

/* Sets with more keys than there are cannot occur, and are cut off as far as a box allows. */
static void add_box(partition *parts, ckl_set_box box) {
    const ckl_model *model = parts->sets->model;
    if (model->slots * box.size[0] + box.surplus[0] > model->keys)
        return;
    box.size[1] = CKL_MIN(box.size[1], (model->keys - box.surplus[0]) / model->slots);
    box.surplus[1] = CKL_MIN(box.surplus[1], model->keys - model->slots * box.size[0]);
    open_box *added = &parts->open[parts->count];
    added->box = box;
    bound_box(parts, &box, added->bound);
    if (is_single(&box))
        mag_add(parts->settled, parts->settled, added->bound);
    else
        parts->count++;
}

static open_box *largest(const partition *parts) {
    open_box *best = parts->open;
    for (size_t i = 1; i < parts->count; i++)
        if (mag_cmp(parts->open[i].bound, best->bound) > 0)
            best = &parts->open[i];
    return best;
}

/* Halves the side along which the number of keys varies more. */
static void split_largest(partition *parts) {
    open_box *chosen = largest(parts), *last = &parts->open[--parts->count];
    ckl_set_box low = chosen->box, high = low;
    chosen->box = last->box;
    mag_swap(chosen->bound, last->bound);
    const bool by_size =
        (low.size[1] - low.size[0]) * parts->sets->model->slots >= low.surplus[1] - low.surplus[0];
    uint64_t *low_side = by_size ? low.size : low.surplus;
    uint64_t *high_side = by_size ? high.size : high.surplus;
    low_side[1] = (low_side[0] + low_side[1]) / 2;
    high_side[0] = low_side[1] + 1;
    add_box(parts, low);
    add_box(parts, high);
}

static bool is_at_most(const mag_t bound, double limit) {
    arf_t exact;
    arf_init(exact);
    arf_set_d(exact, limit);
    const bool holds = arf_cmpabs_mag(exact, bound) >= 0;
    arf_clear(exact);
    return holds;
}

/* No refinement can bring the sum below one of its terms. */
static bool is_hopeless(const partition *parts, double limit) {
    const ckl_set_box *box = &largest(parts)->box;
    const uint64_t size = (box->size[0] + box->size[1]) / 2;
    mag_t term;
    mag_init(term);
    bound_box(parts, &(ckl_set_box){{size, size}, {box->surplus[0], box->surplus[0]}}, term);
    mag_add(term, term, parts->settled);
    const bool hopeless = !is_at_most(term, limit);
    mag_clear(term);
    return hopeless;
}

/* Lowers `best` to the present sum, and says whether that is as good as it will get. */
static bool take_sum(const partition *parts, mag_t best) {
    mag_t open, sum;
    mag_init(open);
    mag_init(sum);
    for (size_t i = 0; i < parts->count; i++)
        mag_add(open, open, parts->open[i].bound);
    mag_add(sum, open, parts->settled);
    mag_min(best, best, sum);
    mag_mul_2exp_si(open, open, SETTLED_BITS);
    const bool settled = mag_cmp(open, parts->settled) <= 0;
    mag_clear(open);
    mag_clear(sum);
    return settled;
}

static void refine(partition *parts, const ckl_refinement *refinement, mag_t best) {
    const ckl_sets *sets = parts->sets;
    add_box(parts, (ckl_set_box){{ckl_least_set(sets->model), sets->model->buckets},
                                 {sets->stash + 1, sets->model->keys}});
    for (size_t splits = 0; !take_sum(parts, best); splits += SPLITS_PER_ROUND) {
        if (splits >= refinement->splits || is_at_most(best, refinement->enough) ||
            is_hopeless(parts, refinement->hopeless))
            return;
        for (size_t i = 0; i < SPLITS_PER_ROUND && parts->count; i++)
            split_largest(parts);
    }
}

ckl_status ckl_sets_upper(ckl_sets *sets, const ckl_refinement *refinement, arb_t upper,
                          ckl_error *error) {
    partition parts = {.sets = sets, .capacity = refinement->splits + SPLITS_PER_ROUND + 1};
    CKL_TRY(ckl_covers_new(sets, &parts.covers, error));
    parts.open = ckl_alloc(parts.capacity, sizeof *parts.open);
    if (!parts.open) {
        ckl_covers_free(parts.covers);
        return ckl_no_memory(error);
    }
    mag_t best;
    mag_init(best);
    mag_one(best);
    mag_init(parts.settled);
    for (size_t i = 0; i < parts.capacity; i++)
        mag_init(parts.open[i].bound);

    refine(&parts, refinement, best);
    arb_zero(upper);
    arf_set_mag(arb_midref(upper), best);

    for (size_t i = 0; i < parts.capacity; i++)
        mag_clear(parts.open[i].bound);
    mag_clear(parts.settled);
    mag_clear(best);
    free(parts.open);
    ckl_covers_free(parts.covers);
    return CKL_OK;
}
