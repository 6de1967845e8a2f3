#include "formats/sheet/sample.h"

#include "formats/sheet/headings.h"

enum { SHORTEST_TIME = 8, NARROWEST_SPARSE = 4 };

/* Punctuation, or one of Unicode's arrows from U+2180 to U+21FF. */
static bool is_sign(ckl_span text) {
    if (ckl_span_length(text) == 3 &&
        (ckl_span_starts(text, "\xe2\x86") || ckl_span_starts(text, "\xe2\x87")))
        return true;
    while (text.at < text.end && strchr("-<>=+:~|&*/?{}", *text.at))
        text.at++;
    return text.at == text.end;
}

static bool is_time(ckl_span text) {
    size_t marks = 0;
    for (const char *at = text.at; at < text.end; at++) {
        if (!ckl_is_digit(*at) && !strchr("-/:.+TZ ", *at))
            return false;
        marks += *at == '-' || *at == '/' || *at == ':';
    }
    return ckl_span_length(text) >= SHORTEST_TIME && ckl_is_digit(*text.at) && marks >= 2;
}

static uint16_t spelling_of(ckl_span text) {
    uint64_t value;
    const ckl_number_kind kind = ckl_cell_decimal(text, &value);
    if (ckl_is_whole(kind))
        return ckl_span_has(text, '.') || ckl_span_has(text, ',') ? CKL_SPELT_POINT
                                                                  : CKL_SPELT_DIGITS;
    if (kind == CKL_FRACTION || kind == CKL_NEGATIVE)
        return CKL_SPELT_MEASURE;
    if (kind != CKL_NOT_A_NUMBER)
        return kind == CKL_GROUPED ? CKL_SPELT_MEASURE : CKL_SPELT_DIGITS;
    if (is_sign(text))
        return CKL_SPELT_SIGN;
    return is_time(text)         ? CKL_SPELT_TIME
           : text.end[-1] == ':' ? CKL_SPELT_CAPTION
                                 : CKL_SPELT_WORD;
}

static void count_number(ckl_span text, size_t column, ckl_sample_row *row) {
    uint64_t value;
    const bool is_bit = ckl_cell_decimal(text, &value) == CKL_WHOLE && value <= 1;
    row->starts_with_number |= !row->filled;
    row->numbers++;
    row->bits += is_bit;
    row->zeros += is_bit && !value;
    row->number_columns |= (uint64_t)1 << column;
}

static void count_word(ckl_span text, ckl_sample_row *row) {
    row->headings += ckl_is_heading(text);
    row->has_odd_word = row->has_odd_word || ckl_has_odd_word(text);
    row->has_arrow |= ckl_span_is_among(text, "-> --> <- <-> -- => \u2192");
    row->damaged += ckl_is_missing(text) || (ckl_is_digit(*text.at) && !ckl_span_has(text, ' '));
}

static void count_cells(const ckl_sheet *sheet, ckl_sample_row *row) {
    for (size_t i = 0; i < CKL_JUDGED_COLUMNS; i++)
        row->spelling[i] = CKL_SPELT_EMPTY;
    for (size_t i = 0; i < CKL_MIN(sheet->count, CKL_MOST_PICKED); i++) {
        const ckl_span text = sheet->cells[i].text;
        if (text.at >= text.end)
            continue;
        if (ckl_sheet_is_number(sheet, text))
            count_number(text, i, row);
        else
            count_word(text, row);
        if (i < CKL_JUDGED_COLUMNS)
            row->spelling[i] = spelling_of(text);
        if (i < CKL_JUDGED_COLUMNS && row->spelling[i] == CKL_SPELT_DIGITS && *text.end == '"')
            row->spelling[i] = CKL_SPELT_QUOTED;
        row->filled++;
        row->with_digits += ckl_has_digit(text);
        row->has_space |= ckl_span_has(text, ' ');
        for (const char *at = text.at; at < text.end; at++)
            row->has_letter |= ckl_is_letter(*at) || (unsigned char)*at >= 0xc3;
    }
}

ckl_status ckl_sample_take(ckl_sheet *sheet, ckl_error *error) {
    ckl_sample *made = sheet->sample;
    made->count = made->above = 0;
    for (ckl_lines lines = sheet->lines, before = lines;
         made->count < CKL_SAMPLE_ROWS && ckl_lines_next(&lines); before = lines) {
        ckl_span text = lines.line;
        if (ckl_sheet_is_aside(sheet, &text))
            continue;
        CKL_TRY(ckl_sheet_split_row(sheet, text, error));
        ckl_sample_row *next = &made->rows[made->count];
        *next = (ckl_sample_row){.before = before, .place = lines, .width = sheet->width};
        next->starts_with_word = !ckl_sheet_is_number(sheet, sheet->cells[0].text);
        ckl_sheet_pick(sheet);
        next->kept = sheet->count;
        count_cells(sheet, next);
        made->count += sheet->width > 0;
    }
    made->number_columns = made->count ? UINT64_MAX : 0;
    for (size_t i = made->count / 2; i < made->count; i++)
        made->number_columns &= made->rows[i].number_columns;
    return CKL_OK;
}

/* That is the later half, and the rows above it that have their numbers in the same columns. */
size_t ckl_sample_later(const ckl_sample *sample) {
    const ckl_sample_row *rows = sample->rows;
    size_t first = CKL_MAX(sample->above, sample->count / 2);
    while (first > sample->above && rows[first].number_columns &&
           rows[first - 1].kept == rows[first].kept &&
           rows[first - 1].number_columns == rows[first].number_columns)
        first--;
    return first;
}

unsigned ckl_sample_spellings(const ckl_sample *sample, size_t first, size_t column) {
    unsigned found = 0;
    for (size_t i = first; i < sample->count; i++)
        found |= sample->rows[i].spelling[column];
    return found;
}

uint64_t ckl_sample_columns(const ckl_sample *sample, size_t first, unsigned spellings) {
    uint64_t columns = 0;
    for (size_t column = 0; column < CKL_JUDGED_COLUMNS; column++) {
        const unsigned found = ckl_sample_spellings(sample, first, column);
        if (found > CKL_SPELT_EMPTY && !(found & ~spellings))
            columns |= (uint64_t)1 << column;
    }
    return columns;
}

size_t ckl_sample_widest(const ckl_sample *sample, size_t first) {
    size_t widest = 0;
    for (size_t i = first; i < sample->count; i++)
        widest = CKL_MAX(widest, sample->rows[i].kept);
    return widest;
}

bool ckl_sample_is_bits(const ckl_sample *sample, size_t first) {
    for (size_t i = first; i < sample->count; i++)
        if (sample->rows[i].bits != sample->rows[i].filled)
            return false;
    return true;
}

bool ckl_sample_is_sparse(const ckl_sample *sample, size_t first) {
    size_t zeros = 0, cells = 0, rows_with_zero = 0;
    for (size_t i = first; i < sample->count; i++) {
        zeros += sample->rows[i].zeros;
        cells += sample->rows[i].filled;
        rows_with_zero += sample->rows[i].zeros > 0;
    }
    /* A matrix of weights or distances may have no zeros but its diagonal. */
    const size_t rows = sample->count - first, widest = ckl_sample_widest(sample, first);
    const bool has_diagonal = rows_with_zero == rows &&
                              rows == CKL_MIN(widest, CKL_SAMPLE_ROWS - first) &&
                              cells == rows * CKL_MIN(widest, CKL_MOST_PICKED);
    return widest >= NARROWEST_SPARSE && (2 * zeros > cells || has_diagonal);
}
