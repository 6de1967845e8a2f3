/* Where a sheet's data starts, judged from its first rows.
 *
 * Above numbers, rows of words are a title or a header. Above text there is no such contrast, so a
 * row is dropped only if it is made of the usual headings or differs in shape from all that follow.
 * A row that could be either is reported, and --skip-lines overrules all this. */
#include "formats/sheet/rules.h"

#include "formats/sheet/columns.h"
#include "formats/sheet/headings.h"

enum { MOST_ABOVE_TEXT = 6, ENOUGH_ROWS = 4 };

static size_t first_row_of_numbers(const ckl_sample *seen) {
    size_t first = 0;
    while (first < seen->count &&
           (!seen->rows[first].filled || seen->rows[first].numbers < seen->rows[first].filled))
        first++;
    return first;
}

/* Whether a row above the first row of numbers is data with a fault rather than a title. */
static bool is_spoilt(const ckl_sample_row *above, size_t width) {
    if (above->with_digits && !above->has_letter)
        return true;
    if (!above->numbers)
        return above->filled == width && above->damaged == width &&
               (width == 1 || !above->with_digits);
    if (above->filled == width)
        return above->starts_with_number || above->damaged || !above->headings;
    return 2 * above->numbers >= above->filled && (above->starts_with_number || above->damaged);
}

/* How many rows stand above the numbers. Spoilt data is left to be refused. */
static size_t rows_above_numbers(ckl_sheet *sheet, const ckl_sample *seen, size_t first) {
    if (first > 1 && first > seen->count - first && !seen->rows[first - 1].headings)
        return 0;
    for (size_t i = 0; i < first; i++) {
        const ckl_sample_row *above = &seen->rows[i];
        if (!above->filled || (i + 1 < first && seen->rows[first - 1].headings))
            continue;
        if (is_spoilt(above, seen->rows[first].filled))
            return i;
        if (!above->headings)
            sheet->doubted_line = above->place.number;
    }
    return first;
}

/* Rows of both words and numbers will be refused, and the message should be about the data. */
static size_t rows_above_mixture(const ckl_sample *seen) {
    size_t above = 0;
    while ((seen->rows[above].number_columns & seen->number_columns) != seen->number_columns)
        above++;
    return above;
}

/* What the rows from one on have in common. */
typedef struct {
    size_t count, headed, spaced, width; /* width is 0 if they differ */
    bool all_have_digits, all_are_wide;
} body;

static body body_from(const ckl_sample *seen, size_t first) {
    body made = {seen->count - first, 0, 0, 0, true, true};
    for (size_t i = first; i < seen->count; i++) {
        const ckl_sample_row *next = &seen->rows[i];
        made.headed += 2 * next->headings > next->filled;
        made.spaced += next->has_space;
        made.width = i == first || made.width == next->filled ? next->filled : 0;
        made.all_have_digits &= next->with_digits == next->filled;
        made.all_are_wide &= next->filled > 1;
    }
    return made;
}

static bool is_header_of_text(const ckl_sheet *sheet, const ckl_sample_row *first, body below) {
    const bool stands_out = !first->with_digits && below.all_have_digits;
    /* Between blanks, a row of another width is more likely a title. */
    const bool has_columns = sheet->separator != CKL_BLANKS && first->filled > 1;
    if (!first->filled || (first->filled == 1 && first->with_digits) ||
        below.width > first->filled ||
        (!has_columns && (!below.count || (below.width && below.width != first->filled))))
        return false;
    if (first->filled == 1 && first->has_odd_word && (!first->has_space || below.spaced))
        return false;
    /* Beside a column of keys, the others may be headed by anything. */
    if (2 * first->headings + (sheet->holds_keys && !first->with_digits) > first->filled)
        return stands_out || !below.count || 2 * below.headed < below.count;
    return stands_out && first->filled > 1 && below.count >= ENOUGH_ROWS;
}

static bool is_title_of_text(const ckl_sheet *sheet, const ckl_sample_row *first, body below) {
    if (sheet->separator == CKL_WHOLE_LINE)
        return first->has_space && 2 * below.spaced < below.count;
    if (sheet->separator == CKL_BLANKS)
        return below.width && below.width != first->filled;
    return (first->filled <= 1 && below.all_are_wide) ||
           (sheet->picked_count == 1 && first->has_space && !below.spaced);
}

static bool is_set_apart(const ckl_sample_row *first) {
    return first[1].place.number > first->place.number + 1;
}

/* The last row that passes for a header counts, since a title may pass for one too. */
static size_t rows_above_text(ckl_sheet *sheet, const ckl_sample *seen) {
    for (size_t header = CKL_MIN(seen->count, MOST_ABOVE_TEXT); header-- > 0;) {
        const body below = body_from(seen, header + 1);
        bool is_titled =
            is_header_of_text(sheet, &seen->rows[header], below) && (below.count || !header);
        for (const ckl_sample_row *above = seen->rows; is_titled && above < seen->rows + header;
             above++)
            is_titled = !above->filled || is_title_of_text(sheet, above, below) ||
                        (is_set_apart(above) && !is_set_apart(&seen->rows[header]));
        if (is_titled) {
            sheet->doubted_line = seen->rows[header].place.number;
            return header + 1;
        }
    }
    if (seen->count <= ENOUGH_ROWS || !is_title_of_text(sheet, seen->rows, body_from(seen, 1)))
        return 0;
    sheet->doubted_line = seen->rows[0].place.number;
    return (is_set_apart(seen->rows) && !is_set_apart(seen->rows + 1)) ||
           (sheet->separator != CKL_BLANKS && sheet->separator != CKL_WHOLE_LINE);
}

ckl_status ckl_rule_numbers_or_names(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    const ckl_sample *seen = sheet->sample;
    const bool has_numbers = first_row_of_numbers(seen) < seen->count || seen->number_columns;
    const bool is_empty = !seen->count && !sheet->header.number;
    if (sheet->type == CKL_CELLS_UNKNOWN)
        sheet->type = has_numbers || is_empty ? CKL_CELLS_DECIMAL : CKL_CELLS_TEXT;
    return CKL_OK;
}

ckl_status ckl_rule_header(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    ckl_sample *seen = sheet->sample;
    const size_t first = first_row_of_numbers(seen);
    if (!seen->count || !ckl_sheet_top_is_open(sheet))
        return CKL_OK;
    if (sheet->type == CKL_CELLS_TEXT)
        seen->above = rows_above_text(sheet, seen);
    else if (first < seen->count)
        seen->above = rows_above_numbers(sheet, seen, first);
    else
        seen->above = rows_above_mixture(seen);
    if (seen->above)
        sheet->lines = sheet->header = seen->rows[seen->above - 1].place;
    return CKL_OK;
}

/* Beside columns that are plainly choices, any other word heads something else. */
static bool is_no_choice(ckl_span heading, bool others_are_plain) {
    if (others_are_plain && ckl_span_length(heading) > 2 && !ckl_has_digit(heading))
        return !ckl_heads_buckets(heading);
    return heading.at == heading.end || ckl_span_is_among(heading, "# n") ||
           ckl_heads_other(heading);
}

/* Leaves the kept columns' headings in the cells. A comment may have a separator of its own. */
static ckl_status split_headings(ckl_sheet *sheet, ckl_span line, size_t width, ckl_error *error) {
    const bool is_comment = ckl_sheet_is_aside(sheet, &line);
    const char usual = sheet->separator;
    ckl_status status = ckl_sheet_split(sheet, line, error);
    if (status == CKL_OK && is_comment && sheet->count == 1 && width > 1) {
        sheet->separator = ckl_span_has(line, ',') ? ',' : CKL_BLANKS;
        status = ckl_sheet_split(sheet, line, error);
        sheet->separator = usual;
    }
    if (!sheet->header_is_short && sheet->count != width)
        ckl_sheet_pick(sheet);
    return status;
}

typedef struct {
    uint64_t choices;
    size_t odd, first_odd; /* the columns that are none */
    size_t unknown;        /* words that headings do not use, so that the line may be a sentence */
} verdict;

/* For the headings in the present cells. */
static verdict judge_headings(const ckl_sheet *sheet) {
    const ckl_cell *cells = sheet->cells;
    size_t plain = 0, edge = sheet->count;
    bool are_numbered = true;
    for (size_t i = 0; i < sheet->count; i++) {
        const bool is_plain = ckl_heads_buckets(cells[i].text);
        plain += is_plain;
        are_numbered &= !is_plain || ckl_has_digit(cells[i].text);
        if (i > 0 && edge == sheet->count && ckl_head_an_edge(cells[i - 1].text, cells[i].text))
            edge = i - 1;
    }
    /* Between blanks a line may be a title, unless it has words like h1 and h2, or src and dst. */
    const bool has_edge =
        edge < sheet->count && plain <= 2 &&
        (sheet->separator != CKL_BLANKS || edge == 0 || ckl_is_heading(cells[0].text));
    const bool is_sure = has_edge || (plain > 1 && are_numbered);
    const bool others_are_plain = plain > 1 && (is_sure || sheet->separator != CKL_BLANKS);
    verdict found = {0};
    for (size_t i = 0; i < sheet->count; i++) {
        const ckl_span heading = cells[i].text;
        found.unknown += !is_sure && ckl_span_length(heading) > 2 && !ckl_is_heading(heading);
        const bool is_choice =
            has_edge ? i == edge || i == edge + 1 : !is_no_choice(heading, others_are_plain);
        if (is_choice)
            found.choices |= ckl_first_columns(i + 1) ^ ckl_first_columns(i);
        else if (!found.odd++)
            found.first_odd = i;
    }
    return found;
}

/* Refuses a header, or a comment made of headings, that names a key or weight column. */
static ckl_status check_headings(ckl_sheet *sheet, ckl_lines place, size_t width,
                                 ckl_error *error) {
    ckl_span text = place.line;
    const bool is_comment = ckl_sheet_is_aside(sheet, &text);
    CKL_TRY(split_headings(sheet, place.line, width, error));
    if (sheet->count != width)
        return CKL_OK;
    const verdict found = judge_headings(sheet);
    const bool is_phrase = is_comment || (sheet->separator == CKL_BLANKS && width == 2);
    const bool is_padded_title = found.odd + 1 == width && width > 2 && !ckl_is_heading(text);
    if (found.unknown && (is_phrase || is_padded_title))
        return CKL_OK;
    const bool may_be_weighted = width == 3 && ckl_span_is_among(sheet->cells[1].text, "v") &&
                                 ckl_span_is_among(sheet->cells[2].text, "w t");
    if (width > 2 && (found.odd == width || may_be_weighted))
        ckl_sheet_caution(
            sheet,
            "Every column was taken for a choice, which the headings on line %u do not bear "
            "out; pick the buckets' columns by their headings with --columns. ",
            place.number);
    if (!found.odd || found.odd == width)
        return CKL_OK;
    const ckl_shown shown = ckl_span_show(sheet->cells[found.first_odd].text);
    const uint32_t column = ckl_sheet_column(sheet, (uint32_t)found.first_odd);
    if (width > CKL_MOST_PICKED)
        return ckl_bad_line(sheet->source, place.number, error,
                            "column %u, headed '%s', does not look like a choice of bucket: delete "
                            "it, or its heading",
                            column, shown.text);
    return ckl_bad_line(sheet->source, place.number, error,
                        "column %u, headed '%s', does not look like a choice of bucket: give "
                        "--columns %s to leave it out",
                        column, shown.text, ckl_sheet_list_columns(sheet, found.choices).text);
}

ckl_status ckl_rule_headings(ckl_sheet *sheet, ckl_error *error) {
    const ckl_sample *seen = sheet->sample;
    if (sheet->picked_count || sheet->options->skips_lines || seen->above == seen->count)
        return CKL_OK;
    const ckl_sample_row *data = &seen->rows[seen->above];
    /* The columns of a matrix are buckets, whatever they are called. */
    if (data->kept > 2 && data->bits == data->filled && ckl_sample_is_sparse(seen, seen->above))
        return CKL_OK;
    for (size_t i = 0; i + 1 < seen->above; i++)
        if (2 * seen->rows[i].headings > data->kept)
            CKL_TRY(check_headings(sheet, seen->rows[i].place, data->kept, error));
    const ckl_lines last = sheet->header.number ? sheet->header : data->before;
    return last.number ? check_headings(sheet, last, data->kept, error) : CKL_OK;
}
