/* Where a sheet's data starts, judged from its first rows.
 *
 * Above numbers, rows of words are a title or a header. Above text there is no such contrast, so a
 * row is dropped only if it is made of the usual headings or differs in shape from all that follow.
 * A row that could be either is reported, and --skip-lines overrules all this. */
#include "formats/sheet_header.h"

enum { SAMPLE = 64, MOST_ABOVE_TEXT = 6, ENOUGH_ROWS = 4 };

static const char bucket_words[] =
    "bucket buckets choice choices hash h position positions pos slot table cell bin source target "
    "from to src dst first second third left right node vertex column col";
static const char key_words[] = "key keys";
static const char other_words[] = "id ids index idx row no nr weight weights value values count "
                                  "name names label item items word words time timestamp type cost "
                                  "user username email url address identifier text string";
static const char missing_words[] = "na n/a #n/a nan null none nil inf - ? #ref! #value! #div/0!";

/* How many of a row's cells are of each kind. */
typedef struct {
    ckl_lines before, place;
    size_t filled, numbers, headings, with_digits, damaged;
    uint64_t number_columns; /* a bit each */
    bool starts_with_number, has_space, has_letter, has_odd_word;
} row;

typedef struct {
    row rows[SAMPLE];
    size_t count;
    uint64_t number_columns; /* a bit for each column that the later rows fill with numbers */
} sample;

static ckl_span take_letters(ckl_span *text) {
    while (text->at < text->end && !ckl_is_letter(*text->at))
        text->at++;
    const char *start = text->at;
    while (text->at < text->end && ckl_is_letter(*text->at))
        text->at++;
    return (ckl_span){start, text->at};
}

/* Whether the cell is a plain phrase with one of these words: "Bucket 1", "source_id". */
static bool has_word(ckl_span text, const char *words) {
    for (const char *at = text.at; at < text.end; at++)
        if (!ckl_is_letter(*at) && !ckl_is_digit(*at) && !strchr(" _-()[]*:", *at))
            return false;
    for (ckl_span word = take_letters(&text); word.at < word.end; word = take_letters(&text))
        if (ckl_span_is_among(word, words))
            return true;
    return false;
}

static bool is_heading(ckl_span text) {
    return ckl_span_length(text) <= 40 &&
           (has_word(text, bucket_words) || has_word(text, key_words) ||
            has_word(text, other_words));
}

/* Whether the cell has a word that headings do not use. */
static bool has_odd_word(ckl_span text) {
    for (ckl_span word = take_letters(&text); word.at < word.end; word = take_letters(&text))
        if (!is_heading(word))
            return true;
    return false;
}

static bool is_number(const ckl_sheet *sheet, ckl_span text) {
    uint64_t value;
    return (sheet->type == CKL_CELLS_HEX ? ckl_cell_hex : ckl_cell_decimal)(text, &value) !=
           CKL_NOT_A_NUMBER;
}

static bool has_digit(ckl_span text) {
    while (text.at < text.end && !ckl_is_digit(*text.at))
        text.at++;
    return text.at < text.end;
}

static void count_cells(const ckl_sheet *sheet, row *counts) {
    for (size_t i = 0; i < CKL_MIN(sheet->count, SAMPLE); i++) {
        const ckl_span text = sheet->cells[i].text;
        if (text.at >= text.end)
            continue;
        const bool number = is_number(sheet, text);
        counts->starts_with_number |= number && !counts->filled;
        counts->filled++;
        counts->numbers += number;
        counts->headings += !number && is_heading(text);
        counts->with_digits += has_digit(text);
        counts->has_odd_word |= !number && has_odd_word(text);
        for (const char *at = text.at; at < text.end; at++)
            counts->has_letter |= ckl_is_letter(*at) || (unsigned char)*at >= 0xc3;
        const bool has_space = memchr(text.at, ' ', ckl_span_length(text));
        counts->has_space |= has_space;
        counts->damaged += !number && (ckl_span_is_among(text, missing_words) ||
                                       (ckl_is_digit(*text.at) && !has_space));
        counts->number_columns |= (uint64_t)number << i;
    }
}

static ckl_status take_sample(ckl_sheet *sheet, sample *made, ckl_error *error) {
    made->count = 0;
    for (ckl_lines lines = sheet->lines, before = lines;
         made->count < SAMPLE && ckl_lines_next(&lines); before = lines) {
        ckl_span text = lines.line;
        if (ckl_sheet_is_aside(sheet, &text))
            continue;
        CKL_TRY(ckl_sheet_split_row(sheet, text, error));
        ckl_sheet_pick(sheet);
        row *next = &made->rows[made->count];
        *next = (row){.before = before, .place = lines};
        count_cells(sheet, next);
        made->count += sheet->width > 0;
    }
    made->number_columns = made->count ? UINT64_MAX : 0;
    for (size_t i = made->count / 2; i < made->count; i++)
        made->number_columns &= made->rows[i].number_columns;
    return CKL_OK;
}

static size_t first_row_of_numbers(const sample *seen) {
    size_t first = 0;
    while (first < seen->count &&
           (!seen->rows[first].filled || seen->rows[first].numbers < seen->rows[first].filled))
        first++;
    return first;
}

/* Whether a row above the first row of numbers is data with a fault rather than a title. */
static bool is_spoilt(const row *above, size_t width) {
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
static size_t rows_above_numbers(ckl_sheet *sheet, const sample *seen, size_t first) {
    if (first > 1 && first > seen->count - first && !seen->rows[first - 1].headings)
        return 0;
    for (size_t i = 0; i < first; i++) {
        const row *above = &seen->rows[i];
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
static size_t rows_above_mixture(const sample *seen) {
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

static body body_from(const sample *seen, size_t first) {
    body made = {seen->count - first, 0, 0, 0, true, true};
    for (size_t i = first; i < seen->count; i++) {
        const row *next = &seen->rows[i];
        made.headed += 2 * next->headings > next->filled;
        made.spaced += next->has_space;
        made.width = i == first || made.width == next->filled ? next->filled : 0;
        made.all_have_digits &= next->with_digits == next->filled;
        made.all_are_wide &= next->filled > 1;
    }
    return made;
}

static bool is_header_of_text(const ckl_sheet *sheet, const row *first, body below) {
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

static bool is_title_of_text(const ckl_sheet *sheet, const row *first, body below) {
    if (sheet->separator == CKL_WHOLE_LINE)
        return first->has_space && 2 * below.spaced < below.count;
    if (sheet->separator == CKL_BLANKS)
        return below.width && below.width != first->filled;
    return (first->filled <= 1 && below.all_are_wide) ||
           (sheet->picked_count == 1 && first->has_space && !below.spaced);
}

static bool is_set_apart(const row *first) {
    return first[1].place.number > first->place.number + 1;
}

/* The last row that passes for a header counts, since a title may pass for one too. */
static size_t rows_above_text(ckl_sheet *sheet, const sample *seen) {
    for (size_t header = CKL_MIN(seen->count, MOST_ABOVE_TEXT); header-- > 0;) {
        const body below = body_from(seen, header + 1);
        bool is_titled =
            is_header_of_text(sheet, &seen->rows[header], below) && (below.count || !header);
        for (const row *above = seen->rows; is_titled && above < seen->rows + header; above++)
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

/* Beside columns that are plainly choices, any other word heads something else. */
static bool is_no_choice(ckl_span heading, bool others_are_plain) {
    if (others_are_plain && ckl_span_length(heading) > 2 && !has_digit(heading))
        return !has_word(heading, bucket_words);
    return heading.at == heading.end || ckl_span_is_among(heading, "# n") ||
           ((has_word(heading, key_words) || has_word(heading, other_words)) &&
            !has_word(heading, bucket_words) && !has_digit(heading));
}

/* Refuses a header, or a comment made of headings, that names a key or weight column. */
static ckl_status check_headings(ckl_sheet *sheet, ckl_lines place, size_t width,
                                 ckl_error *error) {
    ckl_span text = place.line;
    const bool is_comment = ckl_sheet_is_aside(sheet, &text);
    CKL_TRY(ckl_sheet_split(sheet, text, error));
    size_t plain = 0, odd = 0, first_odd = 0, unknown = 0;
    for (size_t i = 0; i < sheet->count; i++)
        plain += has_word(sheet->cells[i].text, bucket_words);
    char others[80] = "";
    for (size_t i = 0; sheet->count == width && i < width; i++) {
        const ckl_span heading = sheet->cells[i].text;
        unknown += ckl_span_length(heading) > 2 && !is_heading(heading);
        if (!is_no_choice(heading, plain > 1 && sheet->separator != CKL_BLANKS))
            ckl_append(others, sizeof others, "%s%zu", others[0] ? "," : "", i + 1);
        else if (!odd++)
            first_odd = i;
    }
    const bool is_phrase = is_comment || (sheet->separator == CKL_BLANKS && width == 2);
    const bool is_padded_title = odd && odd + 1 == width && width > 2 && !is_heading(text);
    if (!odd || odd == width || (unknown && (is_phrase || is_padded_title)))
        return CKL_OK;
    return ckl_bad_line(sheet->source, place.number, error,
                        "column %zu, headed '%s', does not look like a choice of bucket: give "
                        "--columns %s to leave it out, or --columns 1-%zu to keep all",
                        first_odd + 1, ckl_span_show(sheet->cells[first_odd].text).text, others,
                        width);
}

static ckl_status check_headers(ckl_sheet *sheet, const sample *seen, size_t above,
                                ckl_error *error) {
    if (sheet->holds_keys || sheet->picked_count || above == seen->count)
        return CKL_OK;
    CKL_TRY(ckl_sheet_split(sheet, seen->rows[above].place.line, error));
    const size_t width = sheet->width;
    if (!above && seen->rows[0].before.number)
        return check_headings(sheet, seen->rows[0].before, width, error);
    for (size_t i = 0; i < above; i++)
        if (i + 1 == above || 2 * seen->rows[i].headings > width)
            CKL_TRY(check_headings(sheet, seen->rows[i].place, width, error));
    return CKL_OK;
}

/* pandas heads its columns 0, 1, ..., after an empty cell for its index. */
static bool is_numbered_header(const sample *seen) {
    const ckl_span line = seen->rows[0].place.line;
    return seen->count > 1 && seen->rows[0].filled <= seen->rows[1].filled &&
           (ckl_span_starts(line, ",0,1") || ckl_span_starts(line, ";0;1") ||
            (ckl_span_starts(line, "\t0\t1") && *seen->rows[1].place.line.at != '\t') ||
            (ckl_span_starts(line, ",0") && ckl_span_length(line) == 2));
}

ckl_status ckl_sheet_find_data(ckl_sheet *sheet, ckl_error *error) {
    sample seen;
    CKL_TRY(take_sample(sheet, &seen, error));
    const size_t first = first_row_of_numbers(&seen);
    if (sheet->type == CKL_CELLS_UNKNOWN)
        sheet->type = first < seen.count || seen.number_columns || !seen.count ? CKL_CELLS_DECIMAL
                                                                               : CKL_CELLS_TEXT;
    if (!seen.count || sheet->options->skips_lines || sheet->header.number)
        return CKL_OK;
    size_t above;
    if (is_numbered_header(&seen))
        above = 1;
    else if (sheet->type != CKL_CELLS_TEXT && first < seen.count)
        above = rows_above_numbers(sheet, &seen, first);
    else if (sheet->type != CKL_CELLS_TEXT)
        above = rows_above_mixture(&seen);
    else
        above = rows_above_text(sheet, &seen);
    if (above)
        sheet->lines = sheet->header = seen.rows[above - 1].place;
    return check_headers(sheet, &seen, above, error);
}
