#include "formats/sheet.h"

#include "base/memory.h"
#include "formats/sheet_columns.h"
#include "formats/sheet_header.h"

enum { LONGEST_TAIL = 4096 }; /* of comments and empty rows after the data */

ckl_status ckl_sheet_open(ckl_sheet *sheet, ckl_error *error) {
    const ckl_read_options *options = sheet->options;
    sheet->lines = ckl_lines_start(&sheet->source->text);
    while (sheet->lines.number < options->skipped_lines)
        if (!ckl_lines_next(&sheet->lines))
            return ckl_bad_line(sheet->source, 0, error, "--skip-lines %u passes its last line, %u",
                                options->skipped_lines, sheet->lines.number);
    if (sheet->separator != CKL_WHOLE_LINE)
        CKL_TRY(ckl_sheet_choose_separator(sheet, error));
    CKL_TRY(ckl_sheet_choose_columns(sheet, error));
    return ckl_sheet_find_data(sheet, error);
}

void ckl_sheet_release(ckl_sheet *sheet) {
    free(sheet->cells);
    sheet->cells = NULL;
}

/* Files that were joined end to end repeat their header. */
static bool repeats_header(const ckl_sheet *sheet, ckl_span line) {
    return sheet->header.number && !(sheet->holds_keys && sheet->type == CKL_CELLS_TEXT) &&
           ckl_span_same(ckl_span_trim(line), ckl_span_trim(sheet->header.line));
}

static ckl_status check_picked(const ckl_sheet *sheet, ckl_error *error) {
    size_t filled = 0;
    for (uint32_t i = 0; i < sheet->picked_count; i++) {
        filled += sheet->cells[i].text.at < sheet->cells[i].text.end;
        /* An empty cell is a choice that this key lacks, but only if a separator shows it. */
        size_t cells = sheet->width;
        if (sheet->picked[i] >= cells && sheet->separator != CKL_BLANKS) {
            cells = 1;
            for (const char *at = sheet->lines.line.at; at < sheet->lines.line.end; at++)
                cells += *at == sheet->separator;
        }
        if (sheet->picked[i] >= cells)
            return ckl_bad_line(sheet->source, sheet->lines.number, error,
                                "--columns asks for column %u, and this row has %zu",
                                sheet->picked[i] + 1, cells);
    }
    if (sheet->picked_count && !filled)
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "this row has nothing in the --columns that were picked");
    return CKL_OK;
}

/* A spreadsheet's line of totals could pass for one more key. */
static ckl_status check_total(const ckl_sheet *sheet, ckl_error *error) {
    ckl_lines ahead = sheet->lines;
    if (!sheet->header.number || sheet->options->skips_lines || sheet->width < 2 ||
        ckl_span_length(ahead.rest) > LONGEST_TAIL ||
        !ckl_span_is_among(sheet->cells[0].text, "total total: totals sum") ||
        ckl_lines_next_content(&ahead, "#%`,;"))
        return CKL_OK;
    return ckl_bad_line(sheet->source, sheet->lines.number, error,
                        "this looks like a row of totals: delete it, or give --skip-lines %u to "
                        "take all that follows for keys",
                        sheet->header.number);
}

ckl_status ckl_sheet_next(ckl_sheet *sheet, ckl_error *error) {
    sheet->count = 0;
    while (!sheet->count && ckl_lines_next(&sheet->lines)) {
        ckl_span line = sheet->lines.line;
        if (ckl_sheet_is_aside(sheet, &line))
            sheet->comments += line.at < line.end && !ckl_is_blank(*line.at);
        else if (!repeats_header(sheet, line))
            CKL_TRY(ckl_sheet_split_row(sheet, line, error));
    }
    if (!sheet->count)
        return CKL_OK;
    if (sheet->has_open_quote)
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "a quote is not closed: a cell must end on the line where it starts");
    CKL_TRY(check_total(sheet, error));
    ckl_sheet_pick(sheet);
    return check_picked(sheet, error);
}

ckl_status ckl_sheet_number(ckl_sheet *sheet, ckl_cell cell, const char *advice, uint64_t *value,
                            ckl_error *error) {
    const uint32_t line = sheet->lines.number;
    ckl_number_kind kind =
        (sheet->type == CKL_CELLS_HEX ? ckl_cell_hex : ckl_cell_decimal)(cell.text, value);
    if (kind == CKL_NEGATIVE && sheet->holds_keys) {
        kind = *value <= (uint64_t)1 << 63 ? CKL_WHOLE : CKL_TOO_LARGE;
        *value = 0 - *value;
    }
    if (kind == CKL_WHOLE_OR_THOUSANDS)
        sheet->thousands_line = line;
    else if (kind == CKL_WHOLE && ckl_span_length(cell.text) <= 3) /* as a number below 1.000 is */
        sheet->plain_line = line;
    if (sheet->thousands_line && sheet->plain_line)
        return ckl_bad_line(sheet->source, sheet->thousands_line, error,
                            "a number that ends in 000 %s: save the numbers as plain digits",
                            ckl_number_fault(CKL_GROUPED));
    if (kind == CKL_WHOLE || kind == CKL_WHOLE_OR_THOUSANDS)
        return CKL_OK;
    const bool is_spelling = kind == CKL_GROUPED || kind == CKL_ROUNDED;
    return ckl_bad_line(sheet->source, line, error, "'%s' %s: %s%s", ckl_span_show(cell.text).text,
                        ckl_number_fault(kind), is_spelling ? "save plain digits, or " : "",
                        advice);
}

void ckl_sheet_explain(const ckl_sheet *sheet, char *reading, char *caution, size_t size) {
    if (sheet->picked_count)
        ckl_append(reading, size, "; --columns %.80s", sheet->options->columns);
    const uint32_t skipped = CKL_MAX(sheet->header.number, sheet->options->skipped_lines);
    if (skipped)
        ckl_append(reading, size, "; the data starts after line %u", skipped);
    const uint32_t doubted = sheet->doubted_line;
    if (doubted && doubted <= skipped)
        ckl_append(caution, size,
                   "Line %u was taken for a header or title; if it is data, give --skip-lines 0. ",
                   doubted);
    else if (doubted)
        ckl_append(caution, size,
                   "Line %u was taken for data; if it is a header or title, give --skip-lines %u. ",
                   doubted, doubted);
    if (sheet->type == CKL_CELLS_TEXT && sheet->source->guessed_line)
        ckl_append(caution, size,
                   "Line %u is not UTF-8 and was taken for Windows-1252; for another code page, "
                   "give --encoding. ",
                   sheet->source->guessed_line);
}
