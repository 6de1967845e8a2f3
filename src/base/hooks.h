/* The library's side of its boundary: the caller's hook, and the caller's locale. */
#ifndef CKL_BASE_HOOKS_H
#define CKL_BASE_HOOKS_H

#include "base/options.h"

#include <locale.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

/* Starts as {0}, which is a caller who listens to nothing. So is a NULL pointer. */
typedef struct {
    ckl_hook *hook;
    void *context;
    bool speaks_of_flags; /* the command line does. Other callers are told of keywords */
    locale_t locale;      /* the caller's, in which the hook runs */
} ckl_hooks;

/* Gives the hook the news, and returns whether it asks to cancel. */
bool ckl_tell(const ckl_hooks *hooks, ckl_news news);

/* Tells one line that is not part of the result. */
void ckl_notice(const ckl_hooks *hooks, const char *format, ...) CKL_PRINTF(2, 3);

/* For a long loop: CKL_CANCELLED if the hook asks for that. */
ckl_status ckl_check_cancelled(const ckl_hooks *hooks, ckl_error *error);

/* Puts this thread in the C locale, so that a decimal point is a point, and returns the locale that
 * it had. Every entry point that reads or writes a real number does this, and ends in uselocale. */
locale_t ckl_use_plain_locale(void);

/* Work on name=value words, for ckl_run_on_words. */
typedef ckl_status ckl_word_task(ckl_options *options, void *context, ckl_error *error);

/* The frame of an entry point that takes such words, which may be NULL: it parses them, runs the
 * task in the C locale, and spells the options in an error as the caller's words do. */
ckl_status ckl_run_on_words(const char *words, ckl_word_task *task, void *context,
                            ckl_error *error);

#endif
