#include "commands/call.h"

#include "base/cpu.h"
#include "base/near_miss.h"

#include <string.h>

enum { MOST_THREADS = 4096 };

static const char *format_word(size_t index, const char **summary) {
    static const char *const names[] = {"table", "csv", "json", "markdown", "latex", NULL};
    *summary = NULL;
    return names[index];
}

static const ckl_flag common_flags[] = {
    {"db", "FILE", "the run database (default " CKL_USUAL_DATABASE ")", NULL, 0},
    {"threads", "N", "threads to use (default: all processors)", NULL, 0},
    {"format", "FORMAT", "how to print results (default table)", format_word, 0},
    {"table", "NAME", "print only this table of the result, as a data frame wants it", NULL, 0},
    {"help", NULL, "show this help", NULL, 'h'},
    {0},
};

const ckl_flag *ckl_command_flag(const ckl_command *command, size_t index) {
    for (const ckl_flag *const *list = command->flags;; list++) {
        const bool own = list && *list;
        for (const ckl_flag *flag = own ? *list : common_flags; flag->name; flag++)
            if (index-- == 0)
                return flag;
        if (!own)
            return NULL;
    }
}

ckl_status ckl_flag_check_value(const ckl_flag *flag, const char *value, ckl_error *error) {
    if (!flag->value && value)
        return ckl_fail(error, CKL_INVALID, "--%s takes no value", flag->name);
    if (flag->value && (!value || (!*value && strcmp(flag->value, "TEXT") != 0)))
        return ckl_fail(error, CKL_INVALID, "--%s needs a value: --%s %s", flag->name, flag->name,
                        flag->value);
    return CKL_OK;
}

ckl_status ckl_call_word(ckl_call *call, const char *name, size_t *index, ckl_error *error) {
    const char *text = ckl_call_text(call, name);
    return text ? ckl_find_word(name, ckl_command_find_flag(call->command, name)->word, text, index,
                                error)
                : CKL_OK;
}

const ckl_flag *ckl_command_find_flag(const ckl_command *command, const char *name) {
    const ckl_flag *flag;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)) && strcmp(flag->name, name) != 0;)
        i++;
    return flag;
}

const char *ckl_command_nearest_flag(const ckl_command *command, const char *name) {
    ckl_near_miss search = {.typed = name};
    const ckl_flag *flag;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++)
        ckl_near_miss_offer(&search, flag->name);
    return search.meant;
}

void ckl_call_assume(ckl_call *call, const char *name, const char *value) {
    ckl_options_add(&call->options, name, value, NULL);
}

const char *ckl_call_database(ckl_call *call) {
    const char *path = ckl_call_text(call, "db");
    return path ? path : CKL_USUAL_DATABASE;
}

ckl_status ckl_call_threads(ckl_call *call, unsigned *threads, ckl_error *error) {
    uint64_t count = ckl_cpu_count();
    CKL_TRY(ckl_call_count(call, "threads", 1, MOST_THREADS, &count, error));
    *threads = (unsigned)count;
    return CKL_OK;
}

static bool is_unread(const ckl_options *options, const char *name) {
    const size_t place = ckl_option_place(options, name);
    return place < options->count && !options->list[place].is_read;
}

ckl_status ckl_call_check_flags(ckl_call *call, const char *where, ckl_error *error) {
    for (size_t i = 0; i < call->options.count; i++) {
        const ckl_option *option = &call->options.list[i];
        if (!option->is_read && !ckl_list_holds("db,threads", option->name))
            return ckl_fail(error, CKL_INVALID, "--%s does not apply %s", option->name, where);
    }
    unsigned threads = 1;
    if (is_unread(&call->options, "threads"))
        CKL_TRY(ckl_call_threads(call, &threads, error));
    if (threads > 1)
        ckl_notice(&call->hooks, "--threads has no effect: this call works on one thread");
    if (is_unread(&call->options, "db"))
        ckl_notice(&call->hooks, "--db %s is not opened: this call needs no database",
                   ckl_call_database(call));
    return CKL_OK;
}

ckl_status ckl_call_refuse_flags(const ckl_call *call, const char *flags, const char *what,
                                 ckl_error *error) {
    for (size_t i = 0; i < call->options.count; i++)
        if (ckl_list_holds(flags, call->options.list[i].name))
            return ckl_fail(error, CKL_INVALID, "--%s needs %s", call->options.list[i].name, what);
    return CKL_OK;
}

void ckl_call_describe_operand(const ckl_call *call, const char *is_not, const char *advice,
                               ckl_error *error) {
    ckl_near_miss search = {.typed = call->operands[0]};
    const char *word, *summary;
    for (size_t i = 0; (word = call->command->operand_word(i, &summary)); i++)
        ckl_near_miss_offer(&search, word);
    if (search.meant)
        ckl_describe(error, "'%.60s' is %s: did you mean %s?", search.typed, is_not, search.meant);
    else
        ckl_describe(error, "'%.60s' is %s: %s", search.typed, is_not, advice);
}
