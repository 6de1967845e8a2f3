/* Rules on how a line is cut into cells. The later lines of a sample decide, since a title may hold
 * anything. */
#include "formats/sheet/rules.h"

#include "formats/sheet/columns.h"

typedef struct {
    ckl_span lines[CKL_SAMPLE_ROWS];
    size_t first, count;
} later_lines;

static void take_later_lines(const ckl_sheet *sheet, later_lines *later) {
    later->count = 0;
    ckl_lines lines = sheet->lines;
    while (later->count < CKL_SAMPLE_ROWS && ckl_sheet_pass_asides(sheet, &lines))
        later->lines[later->count++] = lines.line;
    later->first = later->count / 2;
}

ckl_status ckl_rule_attributes(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    later_lines later;
    take_later_lines(sheet, &later);
    for (size_t i = later.first; i < later.count; i++) {
        const ckl_span line = ckl_drop_brackets(later.lines[i]);
        sheet->has_attributes |= ckl_drop_attributes(line).end != line.end;
    }
    return CKL_OK;
}

/* A tie goes to the separator that is less likely to be part of a cell. */
static char vote(const ckl_sheet *sheet) {
    static const char candidates[] = CKL_SEPARATORS;
    size_t votes[sizeof candidates] = {0}, most = 0;
    later_lines later;
    take_later_lines(sheet, &later);
    for (size_t row = later.first; row < later.count; row++) {
        const ckl_span line = later.lines[row];
        const unsigned found =
            ckl_separators_in(sheet->has_attributes ? ckl_drop_attributes(line) : line);
        for (size_t i = 0; candidates[i]; i++)
            votes[i] += found >> i & 1;
    }
    char winner = CKL_BLANKS;
    for (size_t i = 0; candidates[i]; i++)
        if (votes[i] > most && 2 * votes[i] >= later.count - later.first) {
            most = votes[i];
            winner = candidates[i];
        }
    return winner;
}

ckl_status ckl_rule_separator(ckl_sheet *sheet, ckl_error *error) {
    if (sheet->separator) /* whole lines, or a list's items */
        return CKL_OK;
    ckl_lines first = ckl_lines_start(&sheet->source->text); /* Excel's "sep=;" */
    const bool declared =
        ckl_lines_next(&first) && ckl_span_starts(first.line, "sep=") &&
        ckl_parse_separator((ckl_span){first.line.at + 4, first.line.end}, &sheet->separator);
    if (declared && sheet->lines.number == 0)
        sheet->lines = first;
    const char *given = sheet->options->separator;
    if (given && !ckl_parse_separator(ckl_span_of(given), &sheet->separator))
        return ckl_fail(error, CKL_INVALID,
                        "--separator %.40s: give space, tab, comma, semicolon, bar or a sign such "
                        "as :",
                        given);
    if (!given && !declared)
        sheet->separator = vote(sheet);
    return CKL_OK;
}

/* networkx names the nodes of a grid by tuples: (0, 0) (0, 1). */
ckl_status ckl_rule_tuples(ckl_sheet *sheet, ckl_error *error) {
    (void)error;
    later_lines later;
    take_later_lines(sheet, &later);
    char between = 0;
    for (size_t i = later.first; i < later.count; i++) {
        const ckl_span line = ckl_span_trim(later.lines[i]);
        const char *close = memchr(line.at, ')', ckl_span_length(line));
        if (*line.at != '(' || !close || close + 2 >= line.end || close[2] != '(' ||
            !strchr(" " CKL_SEPARATORS, close[1]))
            return CKL_OK;
        between = close[1];
    }
    sheet->has_tuples =
        between && later.count > 1 && !sheet->options->separator && !sheet->options->columns;
    if (sheet->has_tuples)
        sheet->separator = between;
    return CKL_OK;
}
