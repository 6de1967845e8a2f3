#include "formats/sheet/sheet.h"

#include "base/memory.h"
#include "formats/sheet/advice.h"
#include "formats/sheet/columns.h"
#include "formats/sheet/headings.h"
#include "formats/sheet/rules.h"

ckl_status ckl_sheet_open(ckl_sheet *sheet, ckl_error *error) {
    const ckl_read_options *options = sheet->options;
    sheet->lines = ckl_lines_start(&sheet->source->text);
    if (sheet->source->lists_items) {
        if (options->skips_lines || options->separator || options->comments)
            return ckl_fail(error, CKL_INVALID,
                            "--skip-lines, --separator and --comments do not apply to JSON");
        sheet->separator = ',';
        if (sheet->source->has_header && ckl_lines_next(&sheet->lines))
            sheet->header = sheet->lines;
    }
    while (sheet->lines.number < options->skipped_lines)
        if (!ckl_lines_next(&sheet->lines))
            return ckl_bad_line(sheet->source, 0, error, "--skip-lines %u passes its last line, %u",
                                options->skipped_lines, sheet->lines.number);
    ckl_lines_pass_blank(&sheet->lines);
    if (!(sheet->sample = ckl_alloc(1, sizeof *sheet->sample)))
        return ckl_no_memory(error);
    return ckl_apply_rules(sheet, CKL_BEFORE_DATA, error);
}

void ckl_sheet_release(ckl_sheet *sheet) {
    free(sheet->cells);
    free(sheet->sample);
    sheet->cells = NULL;
    sheet->sample = NULL;
}

/* The first rows had only signs in these columns. */
static ckl_status check_signs(const ckl_sheet *sheet, ckl_error *error) {
    for (size_t i = 0; sheet->sign_columns && i < CKL_MIN(sheet->width, CKL_MOST_PICKED); i++) {
        const ckl_span text = sheet->cells[i].text;
        if (sheet->sign_columns >> i & 1 && (ckl_has_digit(text) || ckl_has_odd_word(text)))
            return ckl_bad_line(
                sheet->source, sheet->lines.number, error,
                "'%s' stands in column %zu, where other rows have a sign: mend the row",
                ckl_span_show(text).text, i + 1);
    }
    return CKL_OK;
}

static ckl_status check_picked(const ckl_sheet *sheet, ckl_error *error) {
    size_t filled = 0;
    for (uint32_t i = 0; i < sheet->picked_count; i++) {
        filled += !ckl_cell_is_empty(sheet->cells[i]);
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
    for (size_t i = 0; sheet->left_out && !filled && i < sheet->count; i++)
        filled += !ckl_cell_is_empty(sheet->cells[i]);
    if (sheet->left_out && !filled)
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "this row has a name or a sign, and no bucket");
    if (sheet->picked_count && !filled)
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "this row has nothing in the --columns that were picked");
    return CKL_OK;
}

/* Cuts the present line into cells, and settles whether it is passed over. */
static ckl_status take_line(ckl_sheet *sheet, ckl_error *error) {
    ckl_span text = sheet->lines.line;
    sheet->is_passed = ckl_sheet_is_aside(sheet, &text);
    if (sheet->is_passed && text.at < text.end)
        CKL_TRY(ckl_apply_rules(sheet, CKL_ON_EACH_COMMENT, error));
    if (sheet->is_passed)
        return CKL_OK;
    CKL_TRY(ckl_sheet_split_row(sheet, sheet->lines.line, error));
    sheet->is_passed = !sheet->count;
    return sheet->count ? ckl_apply_rules(sheet, CKL_ON_EACH_ROW, error) : CKL_OK;
}

ckl_status ckl_sheet_next(ckl_sheet *sheet, ckl_error *error) {
    do {
        sheet->count = 0;
        if (!ckl_lines_next(&sheet->lines))
            return CKL_OK;
        CKL_TRY(take_line(sheet, error));
    } while (sheet->is_passed);
    if (sheet->has_open_quote)
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "a quote is not closed: a cell must end on the line where it starts");
    CKL_TRY(check_signs(sheet, error));
    ckl_sheet_pick(sheet);
    return check_picked(sheet, error);
}

ckl_status ckl_sheet_number(ckl_sheet *sheet, size_t column, const char *advice, uint64_t *value,
                            ckl_error *error) {
    const ckl_cell cell = sheet->cells[column];
    const uint32_t line = sheet->lines.number;
    ckl_number_kind kind = ckl_sheet_parse(sheet, cell.text, value);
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
    if (ckl_is_whole(kind))
        return CKL_OK;
    const bool is_spelling = kind == CKL_GROUPED || kind == CKL_ROUNDED;
    return ckl_bad_line(sheet->source, line, error, "'%s' %s: %s%s", ckl_span_show(cell.text).text,
                        ckl_number_fault(kind), is_spelling ? "save plain digits, or " : "",
                        advice ? advice : ckl_sheet_advise(sheet, column).text);
}

static void explain_signs(const ckl_sheet *sheet, char *caution, size_t size) {
    if (sheet->signed_key)
        ckl_append(
            caution, size,
            "Line %u starts with a comment sign, but fits the header and was taken for a key; "
            "if such lines are comments, give --comments all. ",
            sheet->signed_key);
    if (sheet->doubted_comment)
        ckl_append(caution, size,
                   "Line %u starts with a comment sign, and was taken for a comment; if such lines "
                   "are keys, give --comments none%s. ",
                   sheet->doubted_comment,
                   sheet->separator == CKL_WHOLE_LINE && !sheet->header.number
                       ? " or --key-type verbatim"
                       : "");
}

void ckl_sheet_explain(const ckl_sheet *sheet, char *reading, char *caution, size_t size) {
    static const ckl_sheet whole = {0};
    ckl_append(caution, size, "%s", sheet->caution);
    explain_signs(sheet, caution, size);
    if (sheet->picked_count)
        ckl_append(reading, size, "; --columns %.80s", sheet->options->columns);
    if (sheet->left_out)
        ckl_append(reading, size, "; column %s is left out",
                   ckl_sheet_list_columns(&whole, sheet->left_out).text);
    if (sheet->has_attributes)
        ckl_append(reading, size, "; attributes in braces are left out");
    if (sheet->source->lists_items)
        return;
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
