/* Large cores in subtables, by a change of measure.
 *
 * The chance of a core of k keys that covers j_i buckets of subtable i is C(n, k), times the
 * product of M_k(0, j_i) of cover.h, times the chance that the other keys peel without those
 * buckets. That last factor is unknown. But it is the same in a rival table, which has e keys fewer
 * and a_i buckets blocked, and whose cores of k - e keys have a total chance of at most 1. So the
 * chance of any set of cores is at most the greatest ratio of the known factors over that set.
 *
 * Each k is charged to its mean number of stopping sets, or to some rival. The choice of rivals and
 * of windows for j affects only how tight the bound is. Nothing is subtracted. */
#include "theory/bounds/bounds_peel.h"

#include "base/memory.h"
#include "theory/cover.h"

#include <string.h>

/* The rivals block these shares of each subtable, and lack these multiples of that in keys. */
#define FIRST_SHARE 0.5
#define SHARE_STEP 0.88
#define FIRST_RATIO 1.25
#define RATIO_STEP 0.02
enum { SHARES = 30, RATIOS = 40, FIRST_SIZE = 3 };

/* Past this, the windows would take gigabytes. */
enum { MOST_KEYS = 40000 };

/* M_k(0, j) for the j that are not paid for apart. */
typedef struct {
    size_t first, length;
    ckl_wide *cells;
} window;

typedef struct {
    size_t keys;
    double bound; /* the least that is known */
    bool has_rival, is_paid;
    size_t rival;
} core_size;

typedef struct {
    size_t keys;
    double ratio;
} offer;

/* The sizes for which it gives a bound worth keeping. */
typedef struct {
    size_t fewer_keys, count, capacity;
    offer *offers;
} rival;

typedef struct {
    size_t keys;
    double negligible, paid;
    ckl_table_sizes tables;
    ckl_cover covers[CKL_MAX_CHOICES];
    ckl_wide *factorial;
    window *windows;  /* by k, and then by table */
    core_size *sizes; /* by k */
    rival *rivals;
} ledger;

static window *window_of(const ledger *book, size_t keys, uint32_t table) {
    return &book->windows[keys * book->tables.count + table];
}

/* What would underflow is raised, so that it stays an upper bound. */
static double bound_of(ckl_wide value) {
    return fmax(ckl_wide_value(value), 0x1p-1000);
}

static ckl_status start_covers(ledger *book, double blocked_share, size_t most_balls,
                               ckl_error *error) {
    for (uint32_t table = 0; table < book->tables.count; table++) {
        const uint64_t buckets = book->tables.buckets[table];
        CKL_TRY(ckl_cover_start(&book->covers[table], buckets, 1,
                                (uint64_t)ceil(blocked_share * (double)buckets), most_balls,
                                error));
    }
    return CKL_OK;
}

static void add_key(ledger *book) {
    for (uint32_t table = 0; table < book->tables.count; table++)
        ckl_cover_add_ball(&book->covers[table]);
}

/* Cuts the tails off a table's row, for as long as the stopping sets in them are negligible. */
static ckl_status open_window(ledger *book, size_t keys, uint32_t table, ckl_wide sets,
                              ckl_error *error) {
    const ckl_cover *cover = &book->covers[table];
    const ckl_wide per_cell =
        ckl_wide_times(ckl_wide_div(sets, ckl_cover_total(cover)), book->tables.copies[table]);
    const ckl_wide allowed = ckl_wide_div(ckl_wide_make(book->negligible, 0), per_cell);
    ckl_wide cut = CKL_WIDE_ZERO;
    size_t first = 0, last = cover->count - 1;
    while (first < last) {
        const bool from_below = ckl_wide_is_less(cover->row[first], cover->row[last]);
        const ckl_wide more = ckl_wide_add(cut, cover->row[from_below ? first : last]);
        if (ckl_wide_is_less(allowed, more))
            break;
        cut = more;
        first += from_below;
        last -= !from_below;
    }
    book->paid += bound_of(ckl_wide_mul(cut, per_cell));
    window *kept = window_of(book, keys, table);
    *kept = (window){first, last - first + 1, ckl_alloc(last - first + 1, sizeof(ckl_wide))};
    if (!kept->cells)
        return ckl_no_memory(error);
    memcpy(kept->cells, &cover->row[first], kept->length * sizeof(ckl_wide));
    return CKL_OK;
}

static bool is_open(const ledger *book, size_t keys) {
    return book->sizes[keys].bound > book->negligible;
}

static ckl_status count_stopping_sets(ledger *book, ckl_error *error) {
    CKL_TRY(start_covers(book, 0, book->keys, error));
    for (size_t keys = 1; keys <= book->keys; keys++) {
        add_key(book);
        if (keys < FIRST_SIZE)
            continue;
        ckl_wide sets = ckl_wide_choose(book->factorial, book->keys, keys);
        for (uint32_t table = 0; table < book->tables.count; table++) {
            const ckl_wide total = ckl_cover_total(&book->covers[table]);
            for (uint32_t copy = 0; copy < book->tables.copies[table]; copy++)
                sets = ckl_wide_mul(sets, total);
        }
        book->sizes[keys] = (core_size){keys, .bound = fmin(bound_of(sets), 1)};
        for (uint32_t table = 0; table < book->tables.count && is_open(book, keys); table++)
            CKL_TRY(open_window(book, keys, table, sets, error));
    }
    return CKL_OK;
}

/* The greatest ratio for cores of so many keys, against the rival that the covers stand at. It is
 * infinite if the rival cannot have such a core. A `glance` looks at three points of each window,
 * and so may fall short. */
static double greatest_ratio(const ledger *book, size_t keys, size_t fewer_keys, bool glance) {
    ckl_wide product =
        ckl_wide_div(ckl_wide_choose(book->factorial, book->keys, keys),
                     ckl_wide_choose(book->factorial, book->keys - fewer_keys, keys - fewer_keys));
    for (uint32_t table = 0; table < book->tables.count; table++) {
        const window *own = window_of(book, keys, table);
        const ckl_cover *cover = &book->covers[table];
        if (own->first < cover->blocked || own->first + own->length > cover->blocked + cover->count)
            return INFINITY;
        const ckl_wide *other = &cover->row[own->first - cover->blocked];
        const size_t step = glance ? CKL_MAX((own->length - 1) / 2, 1) : 1;
        ckl_wide greatest = CKL_WIDE_ZERO;
        for (size_t i = 0; i < own->length; i += step) {
            if (other[i].digits == 0)
                return INFINITY;
            const ckl_wide ratio = ckl_wide_div(own->cells[i], other[i]);
            greatest = ckl_wide_is_less(greatest, ratio) ? ratio : greatest;
        }
        for (uint32_t copy = 0; copy < book->tables.copies[table]; copy++)
            product = ckl_wide_mul(product, greatest);
    }
    return bound_of(product);
}

/* A ratio that is not the best for its size may still come free, beside that of another size. */
static ckl_status consider(ledger *book, size_t index, size_t keys, ckl_error *error) {
    rival *one = &book->rivals[index];
    core_size *size = &book->sizes[keys];
    const double worth_keeping = fmin(size->bound * (double)book->keys, 1);
    if (greatest_ratio(book, keys, one->fewer_keys, true) >= worth_keeping)
        return CKL_OK;
    const double ratio = greatest_ratio(book, keys, one->fewer_keys, false);
    if (ratio >= worth_keeping)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&one->offers, &one->capacity, one->count + 1, sizeof(offer), error));
    one->offers[one->count++] = (offer){keys, ratio};
    if (ratio < size->bound)
        *size = (core_size){keys, ratio, .has_rival = true, .rival = index};
    return CKL_OK;
}

static ckl_status try_rivals(ledger *book, size_t share, ckl_error *error) {
    size_t last = book->keys;
    while (last > 0 && !is_open(book, last))
        last--;
    CKL_TRY(start_covers(book, FIRST_SHARE * pow(SHARE_STEP, (double)share), last, error));
    double blocked = 0, choices = 0;
    for (uint32_t table = 0; table < book->tables.count; table++) {
        blocked += (double)book->covers[table].blocked * book->tables.copies[table];
        choices += book->tables.copies[table];
    }
    rival *rivals = &book->rivals[share * RATIOS];
    for (int i = 0; i < RATIOS; i++)
        rivals[i].fewer_keys = (size_t)round(blocked / choices * (FIRST_RATIO + RATIO_STEP * i));
    for (size_t balls = 0; balls + rivals->fewer_keys <= last; balls++) {
        if (balls > 0)
            add_key(book);
        for (size_t i = 0; i < RATIOS && balls + rivals[i].fewer_keys <= last; i++)
            if (is_open(book, balls + rivals[i].fewer_keys) &&
                (i == 0 || rivals[i].fewer_keys > rivals[i - 1].fewer_keys))
                CKL_TRY(consider(book, share * RATIOS + i, balls + rivals[i].fewer_keys, error));
    }
    return CKL_OK;
}

/* The bounds that a price for this rival would make needless. With `strikes`, they are paid. */
static double saving(ledger *book, const rival *one, double price, bool strikes) {
    double saved = 0;
    for (const offer *o = one->offers; o < one->offers + one->count; o++) {
        core_size *size = &book->sizes[o->keys];
        if (o->ratio <= price && !size->is_paid) {
            saved += size->bound;
            size->is_paid = strikes;
        }
    }
    return saved;
}

static int compare_bounds(const void *left, const void *right) {
    const double a = ((const core_size *)left)->bound, b = ((const core_size *)right)->bound;
    return (a < b) - (a > b);
}

/* Pays for the dearest size first, and overpays its rival where that saves more. */
static ckl_status settle(ledger *book, ckl_error *error) {
    static const double multiples[] = {1.5, 2, 3, 5, 10, 20};
    const size_t count = book->keys + 1;
    core_size *order = ckl_alloc(count, sizeof *order);
    if (!order)
        return ckl_no_memory(error);
    memcpy(order, book->sizes, count * sizeof *order);
    qsort(order, count, sizeof *order, compare_bounds);
    for (const core_size *size = order; size < order + count; size++) {
        double price = size->bound;
        if (book->sizes[size->keys].is_paid)
            continue;
        if (size->has_rival) {
            const rival *one = &book->rivals[size->rival];
            double gain = saving(book, one, price, false) - price;
            for (size_t i = 0; i < CKL_COUNT(multiples); i++) {
                const double higher = size->bound * multiples[i];
                const double higher_gain = saving(book, one, higher, false) - higher;
                price = higher_gain > gain ? higher : price;
                gain = fmax(gain, higher_gain);
            }
            saving(book, one, price, true);
        }
        book->sizes[size->keys].is_paid = true;
        book->paid += price;
    }
    free(order);
    return CKL_OK;
}

static void release(ledger *book) {
    for (uint32_t table = 0; table < book->tables.count; table++)
        ckl_cover_release(&book->covers[table]);
    for (size_t i = 0; book->windows && i < (book->keys + 1) * book->tables.count; i++)
        free(book->windows[i].cells);
    for (size_t i = 0; book->rivals && i < (size_t)SHARES * RATIOS; i++)
        free(book->rivals[i].offers);
    free(book->factorial);
    free(book->windows);
    free(book->sizes);
    free(book->rivals);
}

ckl_status ckl_bound_large_cores(const ckl_model *model, double negligible, const ckl_hooks *hooks,
                                 double *upper, ckl_error *error) {
    const size_t count = (size_t)model->keys + 1;
    ledger book = {count - 1, negligible, .tables = ckl_table_sizes_of(model)};
    ckl_status status;
    book.factorial = ckl_alloc(count, sizeof *book.factorial);
    book.windows = ckl_alloc_zeroed(count * book.tables.count, sizeof *book.windows);
    book.sizes = ckl_alloc_zeroed(count, sizeof *book.sizes);
    book.rivals = ckl_alloc_zeroed((size_t)SHARES * RATIOS, sizeof *book.rivals);
    if (!book.factorial || !book.windows || !book.sizes || !book.rivals)
        CKL_CHECK(ckl_no_memory(error));
    ckl_wide_factorials(book.factorial, book.keys);
    CKL_CHECK(count_stopping_sets(&book, error));
    for (size_t share = 0; share < SHARES; share++) {
        CKL_CHECK(ckl_check_cancelled(hooks, error));
        CKL_CHECK(try_rivals(&book, share, error));
    }
    CKL_CHECK(settle(&book, error));
    /* A term has up to three chances of each subtable, two binomials, and a place in the sum. */
    const double roundings =
        (3 * (CKL_COVER_ROUNDINGS + 2) * model->choices.most + 8) * (double)count;
    *upper = book.paid * (1 + roundings * CKL_ROUNDING);
done:
    release(&book);
    return status;
}

/* Each share of each table has a row of about half the keys for each key. An even split counts as
 * two sizes, so that tables one bucket apart are judged alike. */
double ckl_bound_large_cores_seconds(const ckl_model *model) {
    const double seconds_per_cell = 2.5e-9, keys = (double)model->keys;
    if (model->keys > MOST_KEYS)
        return INFINITY;
    const double sizes = CKL_MAX(ckl_table_sizes_of(model).count, 2);
    return seconds_per_cell * SHARES * sizes * keys * (keys / 4 + 400);
}
