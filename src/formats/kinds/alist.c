/* MacKay's alist, for parity-check matrices: "variables checks", the two largest degrees, the
 * degree of each variable, that of each check, each variable's checks, and each check's variables.
 * Lists count from 1 and may be padded with zeros. A check is a key and a variable a bucket. */
#include "formats/format.h"

#include "base/memory.h"

#include <inttypes.h>

static const char comments[] = "%#";

/* The variables, or the checks. */
typedef struct {
    uint64_t count, largest_degree;
    uint32_t *degrees;
    size_t capacity;
    uint64_t checksum; /* of the pairs in its lists */
} side;

/* Line ends mean nothing here. */
static bool find_word(ckl_reader *reader) {
    return ckl_reader_has_word(reader) || ckl_lines_next_content(&reader->lines, comments);
}

static ckl_status read_size(ckl_reader *reader, const char *what, uint64_t *value) {
    if (!find_word(reader))
        return ckl_refuse(reader, "the file is cut short before %s", what);
    return ckl_reader_count(reader, what, 0, CKL_MAX_KEYS, value);
}

static ckl_status read_degrees(ckl_reader *reader, side *nodes) {
    for (uint64_t node = 0, degree; node < nodes->count; node++) {
        if (!find_word(reader))
            return ckl_reader_cut_short(reader, node, nodes->count, "degrees");
        CKL_TRY(ckl_reader_count(reader, "a degree", 0, nodes->largest_degree, &degree));
        CKL_TRY(ckl_reserve(&nodes->degrees, &nodes->capacity, node + 1, sizeof *nodes->degrees,
                            reader->error));
        nodes->degrees[node] = (uint32_t)degree;
    }
    return CKL_OK;
}

static ckl_status read_lists(ckl_reader *reader, side *nodes, const side *others, bool are_checks) {
    for (uint64_t node = 1; node <= nodes->count; node++) {
        uint32_t line = reader->lines.number;
        for (uint32_t got = 0; got < nodes->degrees[node - 1];) {
            uint64_t other;
            if (!find_word(reader))
                return ckl_reader_cut_short(reader, node - 1, nodes->count,
                                            are_checks ? "checks" : "variables");
            CKL_TRY(ckl_reader_count(reader, are_checks ? "a variable" : "a check", 0,
                                     others->count, &other));
            if (!other)
                continue;
            if (!got)
                line = reader->lines.number;
            got++;
            nodes->checksum +=
                are_checks ? ckl_pair_checksum(node, other) : ckl_pair_checksum(other, node);
            if (are_checks)
                CKL_TRY(ckl_reader_add_bucket(reader, (uint32_t)other - 1));
        }
        if (are_checks)
            CKL_TRY(ckl_reader_end_key(reader, line));
    }
    return CKL_OK;
}

static ckl_status read_sides(ckl_reader *reader, side *variables, side *checks) {
    CKL_TRY(read_size(reader, "the number of variables", &variables->count));
    CKL_TRY(read_size(reader, "the number of checks", &checks->count));
    CKL_TRY(ckl_reader_end_line(reader));
    CKL_TRY(read_size(reader, "the largest degree of a variable", &variables->largest_degree));
    CKL_TRY(read_size(reader, "the largest degree of a check", &checks->largest_degree));
    ckl_reader_declare(reader, variables->count);
    CKL_TRY(read_degrees(reader, variables));
    CKL_TRY(read_degrees(reader, checks));
    const uint32_t lists_line = reader->lines.number + 1;
    CKL_TRY(read_lists(reader, variables, checks, false));
    CKL_TRY(read_lists(reader, checks, variables, true));
    while (find_word(reader))
        if (!ckl_span_is_among(ckl_span_word(&reader->lines.line), "0"))
            return ckl_refuse(reader, "the file goes on past the %" PRIu64 " checks of its header",
                              checks->count);
    if (variables->checksum != checks->checksum)
        return ckl_bad_line(reader->source, lists_line, reader->error,
                            "from here on, the variables' lists and the checks' lists disagree");
    ckl_reader_say(reader, "a key per check and a bucket per variable");
    return CKL_OK;
}

static ckl_status read_alist(ckl_reader *reader) {
    side variables = {0}, checks = {0};
    const ckl_status status = read_sides(reader, &variables, &checks);
    free(variables.degrees);
    free(checks.degrees);
    return status;
}

/* Whether the next line holds exactly `count` numbers, of which the largest is `largest`. */
static bool lists_degrees(ckl_lines *lines, uint64_t count, uint64_t largest) {
    uint64_t most = 0, degree;
    if (!ckl_lines_next_content(lines, comments))
        return false;
    for (; count && ckl_span_count(ckl_span_word(&lines->line), &degree); count--)
        most = CKL_MAX(most, degree);
    return !count && most == largest && lines->line.at == lines->line.end;
}

/* Whether the next line holds exactly two numbers. */
static bool lists_pair(ckl_reader *reader, uint64_t *first, uint64_t *second) {
    ckl_span *line = &reader->lines.line;
    return ckl_lines_next_content(&reader->lines, comments) &&
           ckl_span_count(ckl_span_word(line), first) &&
           ckl_span_count(ckl_span_word(line), second) && !ckl_reader_has_word(reader);
}

/* With two variables and two checks, the first four lines could as well be rows. */
static ckl_status check_counts(ckl_reader *reader, bool *fits) {
    const uint32_t buckets = reader->options->buckets;
    side variables, checks;
    *fits = lists_pair(reader, &variables.count, &checks.count) &&
            lists_pair(reader, &variables.largest_degree, &checks.largest_degree) &&
            CKL_MAX(variables.count, checks.count) > 2 &&
            (!buckets || buckets == variables.count) &&
            lists_degrees(&reader->lines, variables.count, variables.largest_degree) &&
            lists_degrees(&reader->lines, checks.count, checks.largest_degree);
    return CKL_OK;
}

const ckl_format ckl_format_alist = {
    .name = "alist",
    .title = "alist",
    .summary = "a parity-check matrix, with a key per check",
    .extensions = "alist",
    .check_counts = check_counts,
    .read = read_alist,
    .holds_structures = true,
};
