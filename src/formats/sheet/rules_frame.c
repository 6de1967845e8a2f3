/* Rules for what R and pandas write around a data frame: a first column of row names, which has no
 * heading, and the headings 0, 1, ... of columns that nobody named. */
#include "formats/sheet/rules.h"

#include "formats/matrix.h"
#include "formats/sheet/headings.h"

#include <stdlib.h>

enum { MOST_TITLES = 4, ROWS_SEEN = 16, ROWS_COUNTED = 1024, TELLING_REPEATS = 8 };

/* A line that may be a header. Each flag is about all its headings. */
typedef struct {
    ckl_lines place;
    size_t width;
    bool starts_empty, is_quoted, is_numbered, is_words, is_usual;
    bool first_heads_other;
    ckl_span first, second; /* headings */
} header;

/* The rows below it. Each flag is about all their first cells. */
typedef struct {
    size_t count, least_width, most_width;
    bool are_different, ascend, are_quoted;
    bool number_the_rows; /* set only under a short header */
    bool are_words, precede_numbers, precede_quotes;
    ckl_span names[ROWS_SEEN];
} first_cells;

static bool starts_with_quote(const ckl_sheet *sheet, size_t column, ckl_span line) {
    const char *start = sheet->cells[column].text.at;
    return column < sheet->count && start > line.at && start[-1] == '"';
}

/* R heads a vector x, and unnamed columns V1 or X1. */
static bool is_made_up(ckl_span heading) {
    uint64_t number;
    return ckl_span_is(heading, "x") ||
           ((ckl_span_starts(heading, "v") || ckl_span_starts(heading, "x")) &&
            ckl_span_count((ckl_span){heading.at + 1, heading.end}, &number));
}

static ckl_status see_header(ckl_sheet *sheet, ckl_lines place, header *top, ckl_error *error) {
    const ckl_span line = ckl_sheet_uncomment(sheet, place.line);
    CKL_TRY(ckl_sheet_split(sheet, line, error));
    const size_t start = sheet->count && ckl_cell_is_empty(sheet->cells[0]);
    *top = (header){.place = place,
                    .width = sheet->count,
                    .starts_empty = start,
                    .is_numbered = true,
                    .is_words = true,
                    .is_usual = true};
    if (!sheet->count)
        return CKL_OK;
    top->is_quoted = starts_with_quote(sheet, start, line);
    top->first = sheet->cells[start].text;
    top->second = sheet->cells[CKL_MIN(start + 1, sheet->count - 1)].text;
    top->first_heads_other = ckl_heads_other(top->first);
    for (size_t i = start; i < sheet->count; i++) {
        const ckl_span text = sheet->cells[i].text;
        uint64_t number;
        top->is_numbered &= ckl_span_count(text, &number) && number == i - start;
        top->is_words = top->is_words && text.at < text.end && !ckl_sheet_is_number(sheet, text);
        top->is_usual = top->is_usual && (ckl_is_heading(text) || is_made_up(text));
    }
    return CKL_OK;
}

static ckl_status see_first_cells(ckl_sheet *sheet, ckl_lines lines, first_cells *below,
                                  ckl_error *error) {
    *below = (first_cells){.least_width = SIZE_MAX,
                           .are_different = true,
                           .ascend = true,
                           .are_quoted = true,
                           .are_words = true,
                           .precede_numbers = true,
                           .precede_quotes = true};
    uint64_t least = 0, number = 0;
    while (below->count < ROWS_SEEN && ckl_sheet_pass_asides(sheet, &lines)) {
        const ckl_span line = lines.line;
        CKL_TRY(ckl_sheet_split(sheet, line, error));
        if (!sheet->count)
            continue;
        const ckl_span name = sheet->cells[0].text;
        below->are_different &= name.at < name.end;
        for (size_t i = 0; i < below->count; i++)
            below->are_different &= !ckl_span_equal(name, below->names[i]);
        below->names[below->count++] = name;
        below->ascend &= ckl_span_count(name, &number) && number >= least;
        least = number + 1;
        below->are_quoted &= starts_with_quote(sheet, 0, line);
        below->are_words &= !ckl_sheet_is_number(sheet, name);
        below->precede_numbers &=
            sheet->count > 1 && ckl_sheet_is_number(sheet, sheet->cells[1].text);
        below->precede_quotes &= sheet->count > 1 && starts_with_quote(sheet, 1, line);
        below->least_width = CKL_MIN(below->least_width, sheet->count);
        below->most_width = CKL_MAX(below->most_width, sheet->count);
    }
    return CKL_OK;
}

static int compare_numbers(const void *left, const void *right) {
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* It sorts the numbers. */
static size_t count_repeats(uint64_t *numbers, size_t count) {
    size_t repeats = 0;
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    for (size_t i = 1; i < count; i++)
        repeats += numbers[i] == numbers[i - 1];
    return repeats;
}

/* A sorted or sampled frame keeps its rows' numbers. They are 1 to n in some order, or at least
 * never repeat, where choices do. */
static ckl_status see_row_numbers(ckl_sheet *sheet, ckl_lines lines, first_cells *below,
                                  ckl_error *error) {
    uint64_t firsts[ROWS_COUNTED], seconds[ROWS_COUNTED];
    size_t count = 0;
    while (count < ROWS_COUNTED && ckl_lines_next_content(&lines, "#%")) {
        CKL_TRY(ckl_sheet_split(sheet, lines.line, error));
        if (sheet->count < 2 || !ckl_span_count(sheet->cells[0].text, &firsts[count]))
            return CKL_OK;
        if (!ckl_span_count(sheet->cells[1].text, &seconds[count]))
            seconds[count] = count;
        count++;
    }
    if (count < 3 || count_repeats(firsts, count))
        return CKL_OK;
    below->number_the_rows = (firsts[0] <= 1 && firsts[count - 1] == firsts[0] + count - 1) ||
                             count_repeats(seconds, count) >= TELLING_REPEATS;
    return CKL_OK;
}

/* An adjacency matrix names its rows as it does its columns. */
static bool names_match(const header *top, const first_cells *below) {
    return below->count > 2 && top->width > 2 && ckl_span_same(top->first, below->names[0]) &&
           ckl_span_same(top->second, below->names[1]);
}

/* pandas, and R's write.csv: the header starts with an empty cell. */
static bool has_index(const header *top, const first_cells *below) {
    if (!top->starts_empty || below->most_width > top->width)
        return false;
    if (top->is_numbered)
        return below->names[0].at < below->names[0].end;
    const bool is_header =
        top->is_words && (top->is_usual || below->ascend || below->precede_numbers);
    return below->are_different && (is_header || names_match(top, below));
}

static bool is_one_short(const header *top, const first_cells *below) {
    return !top->starts_empty && below->least_width == top->width + 1 &&
           below->most_width == top->width + 1 && below->are_different;
}

static bool is_quoted_as_by_r(const header *top, const first_cells *below) {
    return top->is_quoted && below->are_quoted && (below->ascend || !below->precede_quotes);
}

/* Between blanks, words such as "hash table" are more likely a title. */
static bool is_surely_header(const ckl_sheet *sheet, const header *top) {
    const bool is_no_title = sheet->separator != CKL_BLANKS || ckl_has_digit(top->first) ||
                             ckl_has_digit(top->second) || is_made_up(top->first) ||
                             ckl_head_an_edge(top->first, top->second);
    return sheet->picked_by_heading || (top->is_usual && is_no_title);
}

/* R's write.table leaves out the first heading. But the heading that is missing may be the last. */
static bool lacks_first_heading(const ckl_sheet *sheet, const header *top,
                                const first_cells *below) {
    if (is_quoted_as_by_r(top, below))
        return true;
    /* Between blanks "0 1" is a likely key, and three rows may start with rising buckets by
     * chance. */
    const bool is_as_pandas = top->is_numbered && below->count > 2 &&
                              (sheet->separator != CKL_BLANKS || below->number_the_rows);
    const bool is_header = is_surely_header(sheet, top) || names_match(top, below) || is_as_pandas;
    const bool is_index = below->ascend || (below->number_the_rows && !top->is_numbered);
    if (top->first_heads_other)
        return is_header && is_index && !below->precede_numbers;
    return is_header && below->count > 1 &&
           (is_index || (below->are_words && below->precede_numbers));
}

static void take_row_names(ckl_sheet *sheet, const header *top) {
    sheet->header_is_short = !top->starts_empty;
    sheet->header = top->place;
    if (top->place.number > sheet->lines.number)
        sheet->lines = top->place;
    sheet->left_out = !sheet->picked_count;
    sheet->name_column = !sheet->picked_count;
    for (uint32_t i = 0; i < sheet->picked_count; i++)
        sheet->picked[i] += sheet->header_is_short && sheet->picked_by_heading >> i & 1;
}

static void judge_short_header(ckl_sheet *sheet, const header *top, const first_cells *below) {
    const bool is_taken = lacks_first_heading(sheet, top, below);
    const bool is_told = sheet->picked_count && !sheet->picked_by_heading;
    if (is_taken)
        take_row_names(sheet, top);
    if (!is_told && (is_taken ? !is_quoted_as_by_r(top, below) : is_surely_header(sheet, top)))
        ckl_sheet_caution(sheet,
                          "The header on line %u is one cell short, and %s; to overrule that, give "
                          "--columns by number. ",
                          top->place.number,
                          is_taken ? "column 1 was taken for the rows' names"
                                   : "was taken to lack its last heading");
}

/* Tries one line for the header. `is_settled` tells whether the search ends with it. */
static ckl_status try_header(ckl_sheet *sheet, ckl_lines place, bool *is_settled,
                             ckl_error *error) {
    header top;
    first_cells below;
    *is_settled = false;
    CKL_TRY(see_header(sheet, place, &top, error));
    if (top.width < (sheet->holds_keys ? 1 : 2))
        return CKL_OK;
    CKL_TRY(see_first_cells(sheet, place, &below, error));
    if (below.count && has_index(&top, &below))
        take_row_names(sheet, &top);
    if (is_one_short(&top, &below)) {
        CKL_TRY(see_row_numbers(sheet, place, &below, error));
        judge_short_header(sheet, &top, &below);
    }
    *is_settled = sheet->header.number || !top.is_words;
    return CKL_OK;
}

ckl_status ckl_rule_row_names(ckl_sheet *sheet, ckl_error *error) {
    bool is_settled = false;
    if (sheet->source->lists_items)
        return CKL_OK;
    if (sheet->picked_by_heading)
        return try_header(sheet, sheet->header, &is_settled, error);
    if (!ckl_sheet_top_is_open(sheet))
        return CKL_OK;
    ckl_lines lines = sheet->lines;
    for (int i = 0; i < MOST_TITLES && !is_settled && ckl_sheet_pass_asides(sheet, &lines); i++)
        CKL_TRY(try_header(sheet, lines, &is_settled, error));
    return CKL_OK;
}

/* Whether the first row stands above a matrix of this width. If the rest were read as buckets after
 * all, a key would have been lost as their header. */
static bool heads_matrix(const ckl_sheet *sheet, size_t width) {
    const ckl_sample *seen = sheet->sample;
    const size_t kept = sheet->picked_count ? sheet->picked_count : width;
    if (!sheet->is_matrix &&
        (sheet->options->labels || !ckl_may_be_bit_matrix(seen->count - 1, kept, sheet->options)))
        return false;
    for (size_t i = 1; i < seen->count; i++)
        if (seen->rows[i].width != width)
            return false;
    return width > 2 && ckl_sample_is_bits(seen, 1);
}

/* A list of keys is headed 0 by pandas and "x" by R. A first 0 is surely a key only if 0 or 1
 * follows it. */
static bool judge_list_header(ckl_sheet *sheet, const header *top) {
    const ckl_sample *seen = sheet->sample;
    const bool is_over_numbers = ckl_sample_columns(seen, 1, CKL_SPELT_NUMBER);
    const bool is_header = is_made_up(top->first) &&
                           (is_over_numbers || (top->is_quoted && !ckl_has_digit(top->first)));
    const bool is_doubtful = top->is_numbered ? sheet->holds_keys && !seen->rows[1].bits
                                              : top->is_words && is_over_numbers;
    if (is_header || (is_doubtful && (top->is_numbered || sheet->type == CKL_CELLS_TEXT)))
        sheet->doubted_line = top->place.number;
    return is_header;
}

/* Edge lists often start with the key 0,1, so the line is a header only above other spellings. */
static bool judge_numbered_header(ckl_sheet *sheet, const header *top) {
    const ckl_sample *seen = sheet->sample;
    const ckl_sample_row *first = seen->rows;
    if (heads_matrix(sheet, top->width)) /* then any numbers will do, as labels of the columns */
        return top->is_numbered || (seen->count > 2 && first->numbers == top->width &&
                                    first->bits <= 2 && first->bits + 1 < top->width);
    if (!top->is_numbered)
        return false;
    const bool is_as_pandas = sheet->separator != CKL_BLANKS;
    const bool is_over_points =
        ckl_sample_columns(seen, 1, CKL_SPELT_POINT | CKL_SPELT_MEASURE | CKL_SPELT_EMPTY);
    const bool is_over_words =
        ckl_sample_columns(seen, 1, ~(unsigned)(CKL_SPELT_NUMBER | CKL_SPELT_EMPTY));
    if (is_over_points || is_as_pandas)
        sheet->doubted_line = top->place.number;
    return is_over_points || (is_as_pandas && is_over_words);
}

ckl_status ckl_rule_made_up_header(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    header top;
    CKL_TRY(ckl_sample_take(sheet, error));
    if (!ckl_sheet_top_is_open(sheet) || seen->count < 2)
        return CKL_OK;
    CKL_TRY(see_header(sheet, seen->rows[0].place, &top, error));
    if (top.starts_empty || !top.width || seen->rows[1].width > top.width)
        return CKL_OK;
    const bool is_header =
        top.width == 1 ? judge_list_header(sheet, &top) : judge_numbered_header(sheet, &top);
    if (!is_header)
        return CKL_OK;
    sheet->lines = sheet->header = top.place;
    return ckl_sample_take(sheet, error);
}
