#include "formats/sheet/headings.h"

enum { LONGEST_HEADING = 40 };

static const char bucket_words[] =
    "bucket buckets choice choices hash h position positions pos slot table cell bin source target "
    "from to src dst first second third left right node vertex column col";
static const char other_words[] =
    "key keys id ids index idx row no nr weight weights value values count name names label item "
    "items word words time timestamp type cost user username email url address identifier text "
    "string capacity distance length rating score date probability frequency ts dist wt amount";

static bool is_lower(char letter) {
    return letter >= 'a' && letter <= 'z';
}

/* With `humps`, a capital after a small letter starts a new word. */
static ckl_span take_letters(ckl_span *text, bool humps) {
    while (text->at < text->end && !ckl_is_letter(*text->at))
        text->at++;
    const char *start = text->at;
    while (text->at < text->end && ckl_is_letter(*text->at) &&
           !(humps && text->at > start && is_lower(text->at[-1]) && !is_lower(*text->at)))
        text->at++;
    return (ckl_span){start, text->at};
}

/* Whether the cell is a plain phrase with one of these words. */
static bool has_word(ckl_span text, const char *words, bool humps) {
    for (const char *at = text.at; at < text.end; at++)
        if (!ckl_is_letter(*at) && !ckl_is_digit(*at) && !strchr(" _-()[]*:", *at))
            return false;
    for (ckl_span word; (word = take_letters(&text, humps)).at < text.at;)
        if (ckl_span_is_among(word, words) && (!humps || ckl_span_length(word) > 1))
            return true;
    return false;
}

bool ckl_heads_buckets(ckl_span text) {
    return has_word(text, bucket_words, false) || has_word(text, bucket_words, true);
}

bool ckl_heads_other(ckl_span text) {
    return has_word(text, other_words, false) && !ckl_heads_buckets(text) && !ckl_has_digit(text);
}

bool ckl_is_heading(ckl_span text) {
    return ckl_span_length(text) <= LONGEST_HEADING &&
           (ckl_heads_buckets(text) || has_word(text, other_words, false));
}

bool ckl_has_odd_word(ckl_span text) {
    for (ckl_span word; (word = take_letters(&text, false)).at < text.at;)
        if (!ckl_is_heading(word))
            return true;
    return false;
}

bool ckl_has_digit(ckl_span text) {
    while (text.at < text.end && !ckl_is_digit(*text.at))
        text.at++;
    return text.at < text.end;
}

bool ckl_is_missing(ckl_span text) {
    return ckl_span_is_among(text,
                             "na n/a #n/a <na> nan null none nil inf - ? #ref! #value! #div/0!");
}

bool ckl_head_an_edge(ckl_span one, ckl_span other) {
    return ckl_span_is_among(one, "source src from tail row") &&
           ckl_span_is_among(other, "target dst dest destination to head col column");
}
