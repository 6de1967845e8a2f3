#include "base/options.h"

#include "base/number.h"
#include "base/text.h"

#include <string.h>

ckl_option ckl_option_split(char *word) {
    char *value = word;
    const char *name = strsep(&value, "=");
    return (ckl_option){.name = name, .value = value};
}

ckl_status ckl_options_parse(char *words, ckl_options *options, ckl_error *error) {
    for (char *word; (word = strsep(&words, " \t\r\n"));) {
        if (!*word)
            continue;
        const ckl_option option = ckl_option_split(word);
        for (char *at = word; (at = strchr(at, '_'));)
            *at = '-';
        CKL_TRY(ckl_options_add(options, option.name, option.value, error));
    }
    return CKL_OK;
}

ckl_status ckl_options_add(ckl_options *options, const char *name, const char *value,
                           ckl_error *error) {
    if (ckl_option_place(options, name) < options->count)
        return ckl_fail(error, CKL_INVALID, "--%.60s is given twice: give it once", name);
    if (options->count == CKL_MOST_OPTIONS)
        return ckl_fail(error, CKL_INVALID, "give at most %d options", CKL_MOST_OPTIONS);
    options->list[options->count++] = (ckl_option){.name = name, .value = value};
    return CKL_OK;
}

size_t ckl_option_place(const ckl_options *options, const char *name) {
    size_t place = 0;
    while (place < options->count && strcmp(options->list[place].name, name) != 0)
        place++;
    return place;
}

const char *ckl_option_peek(const ckl_options *options, const char *name) {
    const size_t place = ckl_option_place(options, name);
    return place < options->count ? options->list[place].value : NULL;
}

const char *ckl_option_text(ckl_options *options, const char *name) {
    const char *value = ckl_option_peek(options, name);
    if (value)
        options->list[ckl_option_place(options, name)].is_read = true;
    return value;
}

ckl_status ckl_option_count(ckl_options *options, const char *name, uint64_t least, uint64_t most,
                            uint64_t *value, ckl_error *error) {
    const char *text = ckl_option_text(options, name);
    return text ? ckl_parse_count(name, text, least, most, value, error) : CKL_OK;
}

ckl_status ckl_options_refuse_unread(const ckl_options *options, const char *names,
                                     ckl_error *error) {
    for (const ckl_option *word = options->list; word < options->list + options->count; word++)
        if (!word->is_read)
            return ckl_fail(error, CKL_INVALID,
                            "'%.60s%s%.60s' is not name=value with a name among %s", word->name,
                            word->value ? "=" : "", word->value ? word->value : "", names);
    return CKL_OK;
}

ckl_status ckl_find_word(const char *name, ckl_word_list *words, const char *text, size_t *index,
                         ckl_error *error) {
    char known[128] = "";
    const char *word, *summary;
    for (size_t i = 0; (word = words(i, &summary)); i++) {
        if (strcmp(text, word) == 0) {
            *index = i;
            return CKL_OK;
        }
        const char *between = words(i + 1, &summary) ? ", " : " or ";
        ckl_append(known, sizeof known, "%s%s", i ? between : "", word);
    }
    return ckl_fail(error, CKL_INVALID, "--%s %.60s: use %s", name, text, known);
}

/* Whether the text after a flag starts with its value, and not with the rest of a sentence. */
static bool starts_with_value(const char *flag, const char *text) {
    if (*text++ != ' ' || !*text)
        return false;
    const size_t length = strcspn(text, " ");
    if (strchr("0123456789'", *text) || (*text >= 'A' && *text <= 'Z') ||
        (length && text[length - 1] == ':'))
        return true;
    char word[16] = "";
    ckl_append(word, sizeof word, "%.*s", (int)strcspn(text, " ,.;"), text);
    if (strcmp(flag, "output") == 0)
        return strcspn(text, ".") + 1 < length;
    return ckl_list_holds("model,method,goal,find,hash,measure,strategy,to,from,square,comments",
                          flag) &&
           !ckl_list_holds("and,or,is,are,do,does,needs,applies,has,with,for,if,to,takes,names",
                           word);
}

void ckl_spell_keywords(ckl_error *message, char joiner) {
    ckl_error spelt = {""};
    bool is_quoted = false;
    for (const char *start = message->message, *at = start; *at;) {
        is_quoted ^= *at == '`';
        const bool starts_word = !is_quoted && (at == start || at[-1] == ' ');
        const size_t length = starts_word ? strspn(at, "-abcdefghijklmnopqrstuvwxyz") : 0;
        const bool is_output = length == 2 && strncmp(at, "-o", 2) == 0;
        if (!is_output && (length < 3 || strspn(at, "-") != 2)) {
            ckl_append(spelt.message, sizeof spelt.message, "%c", *at++);
            continue;
        }
        char name[64] = "";
        ckl_append(name, sizeof name, "%.*s%s", (int)length - 2, at + 2, is_output ? "output" : "");
        for (char *part = name; (part = strchr(part, '-')); part++)
            *part = joiner;
        const bool has_value = starts_with_value(name, at + length);
        ckl_append(spelt.message, sizeof spelt.message, has_value ? "%s=" : "`%s`", name);
        at += length + has_value;
    }
    *message = spelt;
}
