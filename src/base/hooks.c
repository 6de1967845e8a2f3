#include "base/hooks.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

bool ckl_tell(const ckl_hooks *hooks, ckl_news news) {
    if (!hooks || !hooks->hook)
        return false;
    ckl_error line;
    if (news.text && !hooks->speaks_of_flags) {
        ckl_describe(&line, "%s", news.text);
        ckl_spell_keywords(&line, '_');
        news.text = line.message;
    }
    const locale_t own = uselocale(hooks->locale);
    const bool cancels = hooks->hook(&news, hooks->context);
    uselocale(own);
    return cancels;
}

void ckl_notice(const ckl_hooks *hooks, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    ckl_tell(hooks, (ckl_news){.kind = CKL_NEWS_NOTICE, .text = line});
}

ckl_status ckl_check_cancelled(const ckl_hooks *hooks, ckl_error *error) {
    return ckl_tell(hooks, (ckl_news){.kind = CKL_NEWS_BUSY}) ? ckl_cancelled(error) : CKL_OK;
}

/* Made once and never changed. The C locale is built into the C library, so this cannot fail. */
static locale_t plain_locale;

static void make_plain_locale(void) {
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t ckl_use_plain_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain_locale);
    return uselocale(plain_locale);
}

ckl_status ckl_run_on_words(const char *words, ckl_word_task *task, void *context,
                            ckl_error *error) {
    char *copy = ckl_copy_text(words ? words : "");
    if (!copy)
        return ckl_no_memory(error);
    const locale_t callers = ckl_use_plain_locale();
    ckl_options options = {0};
    ckl_status status = ckl_options_parse(copy, &options, error);
    if (status == CKL_OK)
        status = task(&options, context, error);
    if (status != CKL_OK && error)
        ckl_spell_keywords(error, '-');
    uselocale(callers);
    free(copy);
    return status;
}
