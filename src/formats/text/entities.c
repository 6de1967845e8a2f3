#include "formats/text/entities.h"

#include "formats/text/cell_number.h"

enum { LONGEST_ENTITY = 10, FIRST_LATIN = 0xa0, LAST_CODE = 0x10ffff };

static const char plain_names[] = "amp lt gt quot apos";
static const unsigned char plain_codes[] = "&<>\"'";

/* HTML's names for Latin-1 from U+00A0 up, which GML takes over. */
static const char latin_names[] =
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn "
    "sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave "
    "Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml "
    "ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN "
    "szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave "
    "iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute "
    "ucirc uuml yacute thorn yuml";

/* The place of the name among the words, from 1, or 0. Case counts. */
static uint32_t place_among(ckl_span name, const char *words) {
    ckl_span rest = ckl_span_of(words);
    for (uint32_t place = 1; rest.at < rest.end; place++)
        if (ckl_span_equal(ckl_span_word(&rest), name))
            return place;
    return 0;
}

/* The character that stands between & and ;, or 0. */
static uint32_t code_of(ckl_span name) {
    if (*name.at != '#') {
        const uint32_t plain = place_among(name, plain_names);
        if (plain)
            return plain_codes[plain - 1];
        const uint32_t latin = place_among(name, latin_names);
        return latin ? FIRST_LATIN + latin - 1 : 0;
    }
    uint64_t code;
    const bool is_number = ckl_span_starts(name, "#x")
                               ? ckl_cell_hex((ckl_span){name.at + 2, name.end}, &code) == CKL_WHOLE
                               : ckl_span_count((ckl_span){name.at + 1, name.end}, &code);
    return is_number && code <= LAST_CODE && (code < 0xd800 || code > 0xdfff) ? (uint32_t)code : 0;
}

void ckl_append_decoded(ckl_text *out, ckl_span text) {
    for (const char *start; (start = memchr(text.at, '&', ckl_span_length(text)));) {
        const char *end = memchr(start, ';', CKL_MIN((size_t)(text.end - start), LONGEST_ENTITY));
        const uint32_t code = end ? code_of((ckl_span){start + 1, end}) : 0;
        ckl_text_append(out, text.at, (size_t)(start - text.at) + !code);
        if (code)
            ckl_text_append_code(out, code);
        text.at = (code ? end : start) + 1;
    }
    ckl_text_append(out, text.at, ckl_span_length(text));
}
