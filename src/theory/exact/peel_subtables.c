/* Peeling equal or unequal subtables, by the size of the core.
 *
 * Let B_r(a) be the chance that r keys peel when a_i buckets of subtable i are blocked, and M_t the
 * product over the subtables of the chances in cover.h. A core of t keys that covers j buckets
 * blocks those, and the other keys must then peel. Some core there is, so for every r and a
 *
 *   sum over t >= 0 and j of C(r, t) M_t(a, j) B_(r-t)(j) = 1.
 *
 * The chance of failure P is that sum for r = n and a = 0, without t = 0. Rather than solve for B,
 * this finds the multiples y_T(j) of the equations with r = n - T and a = j that add up to P's
 * terms. Then P is the sum of the y. The recurrence for y subtracts. But if it is off by a share g
 * of each term, the equations themselves bound the effect: the result is off by at most
 * g (P + sum |y|), and by |y| for each y that is dropped. */
#include "theory/exact/peel_law.h"

#include "base/memory.h"
#include "theory/cover.h"
#include "theory/exact/row_sum.h"

#include <string.h>

/* What may be dropped in all, as a share of the least chance. */
#define TRUNCATION 1e-11
/* Smaller values of M are taken as 0. With this many keys, that and all underflow change the result
 * by less than UNDERFLOW times 1 + sum |y|. */
#define LEAST_COVER 0x1p-1000
#define UNDERFLOW 0x1p-700
enum { MOST_KEYS = CKL_PEEL_SUBTABLES_MOST_KEYS, MOST_SIDE = MOST_KEYS / 2 + 1 };

/* Values over a range of j in each subtable. The last subtable varies fastest. */
typedef struct {
    size_t first[CKL_MAX_CHOICES], length[CKL_MAX_CHOICES];
    double *cells;
} box;

typedef struct {
    const ckl_peel_request *request;
    size_t keys, axes;
    ckl_kernel kernel;
    size_t side[CKL_MAX_CHOICES];    /* the values that j can take */
    double *covers[CKL_MAX_CHOICES]; /* M_t(a, j), by t, a and j */
    ckl_wide factorial[MOST_KEYS + 1];
    box *found;            /* y_T, by T */
    double *sum, *work[2]; /* each as large as a box can be */
    double total, absolute, dropped;
} recurrence;

static size_t volume(const recurrence *r, const box *b) {
    size_t cells = 1;
    for (size_t axis = 0; axis < r->axes; axis++)
        cells *= b->length[axis];
    return cells;
}

static double *cover_row(const recurrence *r, size_t axis, size_t balls, size_t blocked) {
    return &r->covers[axis][(balls * r->side[axis] + blocked) * r->side[axis]];
}

static ckl_status tabulate_cover(recurrence *r, size_t axis, ckl_error *error) {
    const size_t side = r->side[axis];
    ckl_cover cover = {0};
    ckl_status status = CKL_OK;
    if (!(r->covers[axis] = ckl_alloc_zeroed((r->keys + 1) * side * side, sizeof(double))))
        return ckl_no_memory(error);
    for (size_t blocked = 0; blocked < side; blocked++) {
        const size_t most = r->keys - 2 * blocked;
        CKL_CHECK(
            ckl_cover_start(&cover, r->request->model->subtable[axis], 1, blocked, most, error));
        for (size_t balls = 1; balls <= most; balls++) {
            ckl_cover_add_ball(&cover);
            for (size_t i = 0; i < cover.count; i++) {
                const double value = ckl_wide_value(cover.row[i]);
                cover_row(r, axis, balls, blocked)[blocked + i] = value < LEAST_COVER ? 0 : value;
            }
        }
    }
done:
    ckl_cover_release(&cover);
    return status;
}

/* Applies M to one axis at a time. Each pass moves the first axis to the end. */
static box throw_balls(const recurrence *r, const box *from, size_t balls) {
    box to = *from;
    ckl_row_term terms[MOST_SIDE];
    for (size_t axis = 0; axis < r->axes; axis++) {
        const size_t first = to.first[axis], count = to.length[axis], rest = volume(r, &to) / count;
        const size_t length = CKL_MIN(count + balls / 2, r->side[axis] - first);
        double *next = r->work[axis % 2];
        for (size_t i = 0; i < count; i++)
            terms[i] = (ckl_row_term){.row = cover_row(r, axis, balls, first + i) + first};
        for (size_t at = 0; at < rest; at++) {
            for (size_t i = 0; i < count; i++)
                terms[i].factor = to.cells[i * rest + at];
            ckl_row_sum(r->kernel, terms, count, length, &next[at * length]);
        }
        to.cells = next;
        to.length[axis] = length;
    }
    return to;
}

/* Where a line of the inner box, along the last axis, starts among the cells of the outer one. */
static double *line_within(const recurrence *r, const box *outer, const box *inner, size_t line) {
    const size_t last = r->axes - 1;
    size_t offset = inner->first[last] - outer->first[last], stride = outer->length[last];
    for (size_t axis = last; axis-- > 0; line /= inner->length[axis]) {
        assert(inner->length[axis] > 0); /* an empty box has no lines */
        offset += (inner->first[axis] - outer->first[axis] + line % inner->length[axis]) * stride;
        stride *= outer->length[axis];
    }
    return &outer->cells[offset];
}

static void add_box(const recurrence *r, const box *part, double factor, box *sum) {
    const size_t length = part->length[r->axes - 1], all = volume(r, part);
    for (size_t line = 0; line * length < all; line++) {
        double *cells = line_within(r, sum, part, line);
        const ckl_row_term terms[] = {{1, cells, NULL},
                                      {factor, &part->cells[line * length], NULL}};
        ckl_row_sum(r->kernel, terms, CKL_COUNT(terms), length, cells);
    }
}

/* Narrows `kept` on one axis by the slices at its ends that weigh less than `allowed`. */
static void trim_axis(recurrence *r, const box *sum, size_t axis, double allowed, box *kept) {
    double slices[MOST_SIDE] = {0};
    size_t inner = 1;
    for (size_t later = axis + 1; later < r->axes; later++)
        inner *= sum->length[later];
    const size_t cells = volume(r, sum);
    for (size_t at = 0; at < cells;)
        for (size_t j = 0; j < sum->length[axis]; j++)
            for (size_t i = 0; i < inner; i++)
                slices[j] += fabs(sum->cells[at++]);
    size_t first = 0, past = sum->length[axis];
    for (; first < past && slices[first] <= allowed; first++)
        r->dropped += slices[first];
    for (; first < past && slices[past - 1] <= allowed; past--)
        r->dropped += slices[past - 1];
    kept->first[axis] = first;
    kept->length[axis] = past - first;
}

/* Long sums are compensated (Neumaier 1974), so that their rounding does not grow with them. */
static double accurate_sum(const double *cells, size_t count) {
    double sum = 0, correction = 0;
    for (size_t i = 0; i < count; i++) {
        const double next = sum + cells[i];
        correction += fabs(sum) >= fabs(cells[i]) ? sum - next + cells[i] : cells[i] - next + sum;
        sum = next;
    }
    return sum + correction;
}

static ckl_status keep(recurrence *r, const box *sum, box *kept, ckl_error *error) {
    const double slices = (double)(r->keys * r->axes * MOST_SIDE);
    for (size_t axis = 0; axis < r->axes; axis++)
        trim_axis(r, sum, axis, TRUNCATION * r->request->least / slices, kept);
    const size_t cells = volume(r, kept), length = kept->length[r->axes - 1];
    if (!(kept->cells = ckl_alloc(cells, sizeof(double))))
        return ckl_no_memory(error);
    for (size_t line = 0; line * length < cells; line++)
        memcpy(&kept->cells[line * length], line_within(r, sum, kept, line),
               length * sizeof(double));
    r->total += accurate_sum(kept->cells, cells);
    for (size_t i = 0; i < cells; i++)
        r->absolute += fabs(kept->cells[i]);
    return CKL_OK;
}

/* y_T = C(n, T) M_T(0, .) - the sum over 0 < s < T of C(n - s, T - s) y_s M_(T-s). With the first
 * term times T, the y add up to the mean core. */
static ckl_status solve(recurrence *r, bool weighs_keys, ckl_error *error) {
    double one = 1;
    box nothing = {.cells = &one}, sum = {.cells = r->sum};
    for (size_t axis = 0; axis < r->axes; axis++)
        nothing.length[axis] = 1;
    r->total = r->absolute = r->dropped = 0;
    for (size_t keys = 1; keys <= r->keys; keys++) {
        CKL_TRY(ckl_check_cancelled(r->request->hooks, error));
        for (size_t axis = 0; axis < r->axes; axis++)
            sum.length[axis] = CKL_MIN(keys / 2 + 1, r->side[axis]);
        memset(sum.cells, 0, volume(r, &sum) * sizeof(double));
        for (size_t fewer = 0; fewer < keys; fewer++) {
            const box *from = fewer ? &r->found[fewer] : &nothing;
            if (!volume(r, from))
                continue;
            const box part = throw_balls(r, from, keys - fewer);
            const double ways =
                ckl_wide_value(ckl_wide_choose(r->factorial, r->keys - fewer, keys - fewer));
            add_box(r, &part, fewer ? -ways : ways * (double)(weighs_keys ? keys : 1), &sum);
        }
        free(r->found[keys].cells);
        r->found[keys].cells = NULL;
        CKL_TRY(keep(r, &sum, &r->found[keys], error));
    }
    return CKL_OK;
}

/* A term is rounded in M and in a sum on each axis, in its binomial, in the sum over s, and in the
 * sum of the y. The last factor covers P itself, and the rounding of this bound. */
static double error_bound(const recurrence *r) {
    const double keys = (double)r->keys, on_axis = CKL_COVER_ROUNDINGS * keys + keys / 2 + 2;
    const double share = ((double)r->axes * on_axis + 4 * keys + 8) * CKL_ROUNDING;
    return (share * (fabs(r->total) + r->absolute) + r->dropped + UNDERFLOW * (1 + r->absolute)) *
           1.001;
}

static ckl_status open_recurrence(recurrence *r, ckl_error *error) {
    size_t cells = 1;
    CKL_TRY(ckl_kernel_select(&r->kernel, error));
    ckl_wide_factorials(r->factorial, r->keys);
    for (size_t axis = 0; axis < r->axes; axis++) {
        r->side[axis] = (size_t)CKL_MIN(r->keys / 2, r->request->model->subtable[axis]) + 1;
        cells *= r->side[axis];
        CKL_TRY(tabulate_cover(r, axis, error));
    }
    r->found = ckl_alloc_zeroed(r->keys + 1, sizeof *r->found);
    r->sum = ckl_alloc(cells, 3 * sizeof(double));
    if (!r->found || !r->sum)
        return ckl_no_memory(error);
    r->work[0] = r->sum + cells;
    r->work[1] = r->sum + 2 * cells;
    return CKL_OK;
}

ckl_status ckl_peel_subtables(const ckl_peel_request *request, ckl_peel_law *law,
                              ckl_error *error) {
    const ckl_model *model = request->model;
    recurrence r = {request, (size_t)model->keys, .axes = model->choices.most};
    ckl_status status;
    assert(isfinite(ckl_peel_subtables_seconds(request)));
    CKL_CHECK(open_recurrence(&r, error));
    CKL_CHECK(solve(&r, false, error));
    *law = (ckl_peel_law){r.total, error_bound(&r), NAN};
    if (request->wants_core && law->error <= CKL_PEELING_ERROR * law->chance) {
        CKL_CHECK(solve(&r, true, error));
        law->mean_core = error_bound(&r) <= CKL_PEELING_ERROR * r.total ? r.total : NAN;
    }
done:
    for (size_t keys = 0; r.found && keys <= r.keys; keys++)
        free(r.found[keys].cells);
    for (size_t axis = 0; axis < r.axes; axis++)
        free(r.covers[axis]);
    free(r.found);
    free(r.sum);
    return status;
}

/* Its logarithm grows about in step with the keys. */
ckl_status ckl_peel_subtables_foresee_error(const ckl_peel_request *request, double *guess,
                                            ckl_error *error) {
    ckl_peel_law laws[2];
    for (unsigned halvings = 1; halvings <= CKL_COUNT(laws); halvings++) {
        ckl_model smaller = *request->model;
        for (uint32_t axis = 0; axis < smaller.choices.most; axis++)
            smaller.subtable[axis] = CKL_MAX(smaller.subtable[axis] >> halvings, 1);
        smaller.keys = CKL_MAX(smaller.keys * smaller.subtable[0] / request->model->subtable[0], 2);
        smaller.keys = CKL_MIN(smaller.keys, request->model->keys / 2 + 1);
        const ckl_peel_request probe = {&smaller, request->least, .hooks = request->hooks};
        CKL_TRY(ckl_peel_subtables(&probe, &laws[halvings - 1], error));
    }
    *guess = laws[0].error * pow(laws[0].error / laws[1].error, 2);
    return CKL_OK;
}

/* Counts the products of throw_balls, where trimming leaves some deviations of each side. */
double ckl_peel_subtables_seconds(const ckl_peel_request *request) {
    const ckl_model *model = request->model;
    const double seconds_per_product = 1.8e-10, products_per_line = 12, most_cells = 2e7;
    const double keys = (double)model->keys;
    double products = 0, cells = 1;
    for (uint32_t axis = 0; axis < model->choices.most; axis++)
        cells *= fmin(floor(keys / 2), (double)model->subtable[axis]) + 1;
    if (model->keys > MOST_KEYS || cells > most_cells)
        return INFINITY;
    for (int from = 0; from < keys; from++)
        for (int balls = 1; from + balls <= keys; balls++) {
            double before = 1, pass = 0;
            for (uint32_t axis = 0; axis < model->choices.most; axis++) {
                const double side = (double)model->subtable[axis] + 1;
                const double count = fmin(fmin(floor(from / 2.0), 2.5 * sqrt(from)) + 1, side);
                const double length = fmin(count + floor(balls / 2.0), side);
                pass = (pass + before * (length + products_per_line)) * count;
                before *= length;
            }
            products += pass;
        }
    return products * seconds_per_product * (request->wants_core ? 2 : 1);
}
