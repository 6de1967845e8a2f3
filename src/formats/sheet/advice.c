#include "formats/sheet/advice.h"

#include "formats/sheet/columns.h"
#include "formats/sheet/headings.h"
#include "formats/sheet/rules.h"

#define ADVISE(...) ckl_append(advice.text, sizeof advice.text, __VA_ARGS__)

/* Whether words are so common among the numbers that they are names, and no slips. */
static bool mixes_words_and_numbers(const ckl_sample *seen) {
    size_t words = 0, cells = 0;
    for (size_t i = seen->above; i < seen->count; i++) {
        words += seen->rows[i].filled - seen->rows[i].numbers;
        cells += seen->rows[i].filled;
    }
    return words > 1 && 8 * words >= cells;
}

/* Whether all but a few cells of the column are whole numbers, so that those are slips. */
static bool is_mostly_whole(const ckl_sample *seen, size_t first, size_t column) {
    size_t others = 0;
    for (size_t i = first; column < CKL_JUDGED_COLUMNS && i < seen->count; i++)
        others += !(seen->rows[i].spelling[column] & (CKL_SPELT_WHOLE | CKL_SPELT_EMPTY));
    return 8 * others <= seen->count - first;
}

/* The last line of numbers above nothing but words, or 0. */
static uint32_t last_line_of_numbers(const ckl_sample *seen) {
    size_t first = seen->count;
    while (first > 0 && seen->rows[first - 1].numbers < seen->rows[first - 1].filled)
        first--;
    return first && 2 * first <= seen->count && !seen->rows[first].numbers
               ? seen->rows[first - 1].place.number
               : 0;
}

ckl_advice ckl_sheet_advise(const ckl_sheet *sheet, size_t column) {
    const ckl_sample *seen = sheet->sample;
    const ckl_span text = sheet->cells[column].text;
    const size_t later = ckl_sample_later(seen);
    const uint64_t wholes = ckl_sample_columns(seen, later, CKL_SPELT_WHOLE | CKL_SPELT_EMPTY);
    const uint64_t words = ckl_sample_columns(seen, later, CKL_SPELT_WORD | CKL_SPELT_EMPTY);
    const int whole_count = __builtin_popcountll(wholes), word_count = __builtin_popcountll(words);
    const bool is_word = !ckl_sheet_is_number(sheet, text);
    const bool is_whole_column = is_mostly_whole(seen, later, column);
    const bool is_first =
        seen->above < seen->count && sheet->lines.number == seen->rows[seen->above].place.number;
    ckl_advice advice = {""};
    if (ckl_is_missing(text) || ckl_span_is_among(text, "-1")) {
        ADVISE("if it marks a missing choice, leave the cell empty");
    } else if (!is_word && ckl_sample_is_sparse(seen, seen->above)) {
        ADVISE("if these rows are a matrix, %s", ckl_matrix_cure(sheet));
    } else if (is_word && last_line_of_numbers(seen) && !sheet->source->lists_items) {
        ADVISE("if the numbers above are counts, give --skip-lines %u", last_line_of_numbers(seen));
    } else if (!is_whole_column && (whole_count > 1 || word_count > 1)) {
        ADVISE("pick the buckets' columns, as with --columns %s",
               ckl_sheet_list_columns(sheet, word_count > 1 ? words : wholes).text);
        if (whole_count > 1 && word_count > 1)
            ADVISE(" or --columns %s", ckl_sheet_list_columns(sheet, wholes).text);
    } else if (is_word && whole_count == 1 && word_count == 1 &&
               ckl_sample_widest(seen, later) == 2) {
        ADVISE("if the words are keys, give --columns %s; if they are buckets, give --labels names",
               ckl_sheet_list_columns(sheet, wholes).text);
    } else if (is_first && is_word && (is_whole_column || seen->count == 1) &&
               ckl_sheet_top_is_open(sheet)) {
        ADVISE("mend it, or if this line is a header or title, give --skip-lines %u",
               sheet->lines.number);
    } else if (is_word && mixes_words_and_numbers(seen) && !is_whole_column) {
        ADVISE("if every cell is a bucket's name, give --labels names");
    } else {
        ADVISE("mend the cell");
    }
    return advice;
}
