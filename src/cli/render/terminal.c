#include "cli/render/terminal.h"

#include "base/number.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

enum { LEAST_WIDTH = 20, USUAL_WIDTH = 80, MOST_WIDTH = 100000, FOLD_INDENT = 4 };

size_t cli_terminal_width(int descriptor) {
    if (!isatty(descriptor))
        return 0;
    const char *given = getenv("COLUMNS");
    uint64_t width;
    struct winsize window;
    if (!given || ckl_parse_count("", given, 1, MOST_WIDTH, &width, NULL) != CKL_OK)
        width = ioctl(descriptor, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col
                                                                             : USUAL_WIDTH;
    return CKL_MAX(width, LEAST_WIDTH);
}

size_t cli_terminal_height(int descriptor) {
    struct winsize window;
    return ioctl(descriptor, TIOCGWINSZ, &window) == 0 && window.ws_row ? window.ws_row : SIZE_MAX;
}

/* wcwidth knows only the characters of its locale. Without that locale, each takes one column. */
static size_t columns_of_character(uint32_t code) {
    static locale_t unicode;
    if (code >= 0x80 && !unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (code < 0x80 || !unicode)
        return 1;
    const locale_t own = uselocale(unicode);
    const int columns = wcwidth((wchar_t)code);
    uselocale(own);
    return columns < 0 ? 1 : (size_t)columns;
}

size_t cli_columns_of(const char *text) {
    size_t columns = 0;
    for (size_t at = 0, length = strlen(text), size; at < length; at += CKL_MAX(size, 1)) {
        size = ckl_utf8_length(text + at, length - at);
        columns += size ? columns_of_character(ckl_utf8_code(text + at, size)) : 1;
    }
    return columns;
}

void cli_put_last_cell(ckl_text *out, const char *text, size_t column, size_t width) {
    if (column + cli_columns_of(text) <= width)
        ckl_text_printf(out, "%s\n", text);
    else
        ckl_text_wrap(out, text, column, column, width);
}

void cli_fold_lines(ckl_text *out, const char *lines, size_t width) {
    ckl_text line = {0};
    while (*lines) {
        const size_t length = strcspn(lines, "\n"), margin = strspn(lines, " ");
        const size_t whole = length + (lines[length] == '\n');
        if (length <= width) {
            ckl_text_append(out, lines, whole);
        } else {
            line.length = 0;
            ckl_text_append(&line, lines + margin, length - margin);
            ckl_text_append(out, lines, margin);
            ckl_text_wrap(out, ckl_text_string(&line), margin, margin + FOLD_INDENT, width);
        }
        lines += whole;
    }
    out->failed |= line.failed;
    ckl_text_free(&line);
}
