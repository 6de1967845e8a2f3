/* Options by name, and the one parser of name=value words.
 *
 * Reading an option marks it. A reader takes all that apply and then refuses the rest, so that no
 * option is ever ignored. Messages name an option as its flag, --max-moves, and the library's
 * entry points spell that for their callers. */
#ifndef CKL_BASE_OPTIONS_H
#define CKL_BASE_OPTIONS_H

#include "base/status.h"

enum { CKL_MOST_OPTIONS = 64 };

/* The texts are borrowed. */
typedef struct {
    const char *name, *value; /* the value is NULL for a word without = */
    bool is_read;
} ckl_option;

/* Starts as {0}. */
typedef struct {
    ckl_option list[CKL_MOST_OPTIONS];
    size_t count;
} ckl_options;

/* Cuts a word in two at its first =. */
ckl_option ckl_option_split(char *word);

/* Cuts up words that blanks set apart, and adds each. In a name, _ stands for -. */
ckl_status ckl_options_parse(char *words, ckl_options *options, ckl_error *error);

/* Refuses a name that is there already. */
ckl_status ckl_options_add(ckl_options *options, const char *name, const char *value,
                           ckl_error *error);

/* The option's place in the list, or the count if it is not there. */
size_t ckl_option_place(const ckl_options *options, const char *name);

/* The value, or NULL if there is none. Only the second marks the option. */
const char *ckl_option_peek(const ckl_options *options, const char *name);
const char *ckl_option_text(ckl_options *options, const char *name);

/* A whole number. `value` is left alone if the option is not there. */
ckl_status ckl_option_count(ckl_options *options, const char *name, uint64_t least, uint64_t most,
                            uint64_t *value, ckl_error *error);

/* Refuses the first word that was not read. `names` completes "with a name among". */
ckl_status ckl_options_refuse_unread(const ckl_options *options, const char *names,
                                     ckl_error *error);

/* The index-th word that an option takes, with its summary if it has one, or NULL past the last. */
typedef const char *ckl_word_list(size_t index, const char **summary);

/* The index of `text` among the words of the option `name`. A refusal lists them. */
ckl_status ckl_find_word(const char *name, ckl_word_list *words, const char *text, size_t *index,
                         ckl_error *error);

/* Spells a message's flags as keywords, with `joiner` between their parts: "--max-moves 0" becomes
 * "max_moves=0", and "--max-moves" alone "`max_moves`". Shell commands in backquotes stay. */
void ckl_spell_keywords(ckl_error *message, char joiner);

#endif
