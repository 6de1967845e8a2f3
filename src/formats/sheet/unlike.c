/* Two columns that resemble each other are the anchor, and each other column is held
 * against them. A difference counts only if uniform choices would hardly ever show it. */
#include "formats/sheet/unlike.h"

#include "base/memory.h"
#include "formats/compact.h"
#include "graph/layout.h"

#include <math.h>

/* The chances below which a range, a constant and a vocabulary count as unlike. */
#define RANGE_CHANCE 1e-5
#define CONSTANT_CHANCE 4e-4
#define VOCABULARY_CHANCE 1e-6

/* The shares of a range below which a part of it is narrow. Subtables may differ more. */
#define NARROW_SHARE (1.0 / 3)
#define NARROW_SHARE_OF_SUBTABLE (1.0 / 16)

enum { FAR_APART = 10, NAMES_PRESUMED = 10, MOST_ROWS_COMPARED = 1 << 16, FEWEST_ROWS = 2 };

/* With so many rows, a column lies apart from the others in under 1 of 10,000 sound files. */
enum { ROWS_APART = 6, ROWS_APART_IN_ORDER = 20 };

typedef struct {
    uint32_t one, other;
} pair;

typedef struct {
    double least, most;
} range;

typedef struct {
    const ckl_sheet *sheet;
    uint32_t width, rows;
    range ranges[CKL_JUDGED_COLUMNS];
    unsigned spellings[CKL_JUDGED_COLUMNS];
    bool is_constant[CKL_JUDGED_COLUMNS];
    bool is_ordered, is_disjoint; /* along each row; each range from every other */
    /* For names: the share of each column's cells that occur in another column too. */
    double shared[CKL_JUDGED_COLUMNS], compared_rows;
} survey;

static double span_of(range values) {
    return values.most - values.least + 1;
}

static range hull(range one, range other) {
    return (range){fmin(one.least, other.least), fmax(one.most, other.most)};
}

static void survey_numbers(const ckl_grid *grid, survey *seen) {
    bool ascends = true, descends = true;
    for (size_t first = 0; first < grid->count && (ascends || descends); first += seen->width)
        for (const uint64_t *value = grid->values + first + 1;
             value < grid->values + first + seen->width; value++) {
            ascends &= value[-1] <= value[0];
            descends &= value[-1] >= value[0];
        }
    seen->is_ordered = ascends || descends;
    seen->is_disjoint = true;
    for (uint32_t i = 0; i < seen->width; i++) {
        uint64_t least, most;
        ckl_label_range((ckl_label_list){grid->values + i, seen->rows, seen->width, NULL}, &least,
                        &most);
        seen->ranges[i] = (range){(double)least, (double)most};
        seen->is_constant[i] = least == most;
        for (uint32_t j = 0; j < i; j++)
            seen->is_disjoint &=
                seen->ranges[j].most < (double)least || (double)most < seen->ranges[j].least;
    }
}

/* Rows from all over the file stand for it. */
static ckl_status survey_names(const ckl_grid *grid, survey *seen, ckl_error *error) {
    const size_t step = seen->rows / MOST_ROWS_COMPARED + 1, width = seen->width;
    const size_t rows = (seen->rows + step - 1) / step, cells = rows * width;
    uint64_t *starts = ckl_alloc(cells, sizeof *starts);
    uint32_t *names = ckl_alloc(cells, sizeof *names);
    uint32_t *columns_of = ckl_alloc_zeroed(cells, sizeof *columns_of);
    ckl_label_set set = {0};
    ckl_status status;
    CKL_CHECK(starts && names && columns_of ? CKL_OK : ckl_no_memory(error));
    for (size_t i = 0; i < cells; i++)
        starts[i] = grid->values[i / width * step * width + i % width];
    CKL_CHECK(
        ckl_compact((ckl_label_list){starts, cells, 1, grid->names.bytes}, &set, names, error));
    memset(seen->is_constant, true, sizeof seen->is_constant);
    for (size_t i = 0; i < cells; i++) {
        columns_of[names[i]] |= 1u << i % width;
        seen->is_constant[i % width] &= names[i] == names[i % width];
    }
    for (size_t i = 0; i < cells; i++)
        seen->shared[i % width] += (columns_of[names[i]] != 1u << i % width) / (double)rows;
    seen->compared_rows = (double)rows;
done:
    free(starts);
    free(names);
    free(columns_of);
    free(set.labels);
    return status;
}

/* n uniform draws keep within a share s of their range with a chance below n s^(n - 1). */
static bool is_narrow(const survey *seen, range part, range whole, double below) {
    const double share = span_of(part) / span_of(whole);
    return share <= below && seen->rows * pow(share, seen->rows - 1) < RANGE_CHANCE;
}

static bool overlap(range one, range other) {
    return one.least <= other.most && other.least <= one.most;
}

/* Where the anchor's columns overlap, so do all columns, or in ordered rows all neighbours. */
static bool lies_apart(const survey *seen, uint32_t column, pair ends) {
    if (!overlap(seen->ranges[ends.one], seen->ranges[ends.other]) ||
        seen->rows < (seen->is_ordered ? ROWS_APART_IN_ORDER : ROWS_APART))
        return false;
    for (uint32_t i = 0; i < seen->width; i++)
        if (i != column && overlap(seen->ranges[i], seen->ranges[column]))
            return false;
    return true;
}

static bool has_other_range(const survey *seen, uint32_t column, pair ends) {
    const range own = seen->ranges[column],
                anchor = hull(seen->ranges[ends.one], seen->ranges[ends.other]);
    const range whole = hull(own, anchor);
    const bool is_partite = seen->sheet->options->layout == &ckl_layout_partite;
    if (!is_partite && lies_apart(seen, column, ends))
        return true;
    if (seen->is_disjoint) {
        const double gap = span_of(whole) - span_of(own) - span_of(anchor);
        return seen->rows > 3 && gap > FAR_APART * span_of(anchor) * seen->width &&
               gap > span_of(own);
    }
    if (seen->is_ordered)
        return is_narrow(seen, anchor, whole, 1.0 / (4 * seen->width));
    const double below = is_partite ? NARROW_SHARE_OF_SUBTABLE : NARROW_SHARE;
    return is_narrow(seen, anchor, whole, below) || is_narrow(seen, own, whole, below);
}

/* pandas writes 12.0 throughout a column in which some keys lack a choice. */
static bool has_other_spelling(unsigned own, unsigned anchor) {
    return !(own & anchor) && !(own & CKL_SPELT_EMPTY);
}

/* Why the values of a column are unlike those of the anchor, or NULL. */
static const char *compare_values(const survey *seen, uint32_t column, pair ends) {
    const bool is_text = seen->sheet->type == CKL_CELLS_TEXT;
    const double choices =
        is_text ? NAMES_PRESUMED
                : fmin(span_of(seen->ranges[ends.one]), span_of(seen->ranges[ends.other]));
    if (seen->is_constant[column] && !seen->is_constant[ends.one] &&
        !seen->is_constant[ends.other] && pow(choices, 1.0 - seen->rows) < CONSTANT_CHANCE)
        return "it has one value in every row";
    if (!is_text)
        return has_other_range(seen, column, ends) ? "its range is unlike the others'" : NULL;
    const double shared = (seen->shared[ends.one] + seen->shared[ends.other]) / 2;
    if (seen->shared[column] == 0 &&
        pow(fmax(1 - shared, 0.1), 2 * seen->compared_rows) < VOCABULARY_CHANCE)
        return "it has none of the names that the others share";
    return NULL;
}

static bool can_anchor(const survey *seen, pair ends) {
    const range one = seen->ranges[ends.one], other = seen->ranges[ends.other];
    if (has_other_spelling(seen->spellings[ends.one], seen->spellings[ends.other]) ||
        seen->is_constant[ends.one] != seen->is_constant[ends.other])
        return false;
    if (seen->sheet->type == CKL_CELLS_TEXT)
        return (seen->shared[ends.one] > 0) == (seen->shared[ends.other] > 0);
    const double narrower = fmin(span_of(one), span_of(other)),
                 wider = fmax(span_of(one), span_of(other));
    return narrower > NARROW_SHARE * wider && span_of(hull(one, other)) < FAR_APART * wider;
}

/* Neighbours come first, from the left. */
static pair find_anchor(const survey *seen) {
    for (uint32_t step = 1; step < seen->width; step++)
        for (uint32_t one = 0; one + step < seen->width; one++)
            if (can_anchor(seen, (pair){one, one + step}))
                return (pair){one, one + step};
    return (pair){0, 1};
}

ckl_status ckl_find_unlike(const ckl_sheet *sheet, ckl_unlike *found, ckl_error *error) {
    const ckl_graph *graph = &sheet->grid->document->graph;
    survey seen = {.sheet = sheet, .width = graph->arity, .rows = graph->keys};
    *found = (ckl_unlike){0};
    if (seen.rows < FEWEST_ROWS)
        return CKL_OK;
    for (uint32_t i = 0; i < seen.width; i++)
        seen.spellings[i] = ckl_sample_spellings(sheet->sample, sheet->sample->above, i);
    if (sheet->type == CKL_CELLS_TEXT)
        CKL_TRY(survey_names(sheet->grid, &seen, error));
    else
        survey_numbers(sheet->grid, &seen);
    const pair ends = find_anchor(&seen);
    for (uint32_t i = 0; i < seen.width; i++) {
        const bool is_spelt_otherwise = has_other_spelling(
            seen.spellings[i], seen.spellings[ends.one] | seen.spellings[ends.other]);
        const char *reason =
            i == ends.one || i == ends.other ? NULL : compare_values(&seen, i, ends);
        if (!reason && !is_spelt_otherwise)
            continue;
        /* Words beside numbers differ in their values as a matter of course. */
        const bool is_doubly = reason && is_spelt_otherwise && sheet->type != CKL_CELLS_TEXT;
        found->is_doubly_unlike = is_doubly && (!found->columns || found->is_doubly_unlike);
        if (!found->columns)
            found->reason = reason ? reason : "it is spelt unlike the others";
        found->may_be_subtable |= !is_spelt_otherwise && !seen.is_constant[i] &&
                                  sheet->type != CKL_CELLS_TEXT &&
                                  seen.ranges[i].least < span_of(seen.ranges[i]) / 2 &&
                                  seen.ranges[i].most < seen.ranges[ends.one].most;
        found->columns |= (uint64_t)1 << i;
    }
    return CKL_OK;
}
