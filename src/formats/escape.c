#include "formats/escape.h"

#include <string.h>

/* Copies `text`, writing replacements[i] for special[i]. */
static void replace(ckl_text *out, const char *text, const char *special,
                    const char *const *replacements) {
    for (size_t left = strlen(text); left;) {
        const size_t length = ckl_utf8_length(text, left);
        const char *found = strchr(special, *text);
        const bool control = (unsigned char)*text < ' ' && !strchr("\t\n\r", *text);
        const bool no_character = !strncmp(text, "\uFFFE", 3) || !strncmp(text, "\uFFFF", 3);
        const char *instead = found                                ? replacements[found - special]
                              : !length || control || no_character ? "\uFFFD"
                                                                   : NULL;
        ckl_text_append(out, instead ? instead : text, instead ? strlen(instead) : length);
        text += CKL_MAX(length, 1);
        left -= CKL_MAX(length, 1);
    }
}

static bool is_signed_number(const char *text) {
    static const char digits[] = "0123456789";
    if (*text != '+' && *text != '-')
        return false;
    const size_t whole = strspn(++text, digits);
    text += whole;
    const size_t places = *text == '.' ? strspn(++text, digits) : 0;
    text += places;
    if (*text == 'e' || *text == 'E') {
        text += 1 + (text[1] == '+' || text[1] == '-');
        if (!*text)
            return false;
        text += strspn(text, digits);
    }
    return whole + places > 0 && !*text;
}

void ckl_escape_csv(ckl_text *out, const char *field) {
    const char *start = field + strspn(field, " \t\r\n");
    const size_t length = strlen(field);
    const bool formula = *start && strchr("=+-@", *start) && !is_signed_number(start);
    const bool quoted =
        strpbrk(field, ",;\"\t\r\n") || start != field || (length && field[length - 1] == ' ');
    ckl_text_append(out, "\"", quoted);
    ckl_text_append(out, "'", formula);
    replace(out, field, "\"", (const char *const[]){"\"\""});
    ckl_text_append(out, "\"", quoted);
}

void ckl_escape_xml(ckl_text *out, const char *text) {
    replace(out, text, "&<>\"'", (const char *const[]){"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
}

/* Graphviz expands entities in plain labels too. */
void ckl_escape_dot(ckl_text *out, const char *text) {
    replace(out, text, "\\\"&\n\r", (const char *const[]){"\\\\", "\\\"", "&amp;", "\\n", ""});
}
