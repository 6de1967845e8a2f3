#include "commands/call.h"

#include "base/cpu.h"
#include "base/number.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_THREADS = 4096 };

static const char *format_word(size_t index, const char **summary) {
    static const char *const names[] = {"table", "csv", "json", "markdown", NULL};
    *summary = NULL;
    return names[index];
}

const cli_flag cli_common_flags[] = {
    {"db", "FILE", "the run database (default cuckoolab.db)", NULL, 0},
    {"threads", "N", "threads to use (default: all processors)", NULL, 0},
    {"format", "FORMAT", "how to print results (default table)", format_word, 0},
    {"help", NULL, "show this help", NULL, 'h'},
    {0},
};

static const cli_flag *find_in(const cli_flag *flags, const char *word, size_t length) {
    for (const cli_flag *flag = flags; flag->name; flag++)
        if (word[1] == '-'
                ? strlen(flag->name) == length - 2 && memcmp(flag->name, word + 2, length - 2) == 0
                : length == 2 && word[1] == flag->letter)
            return flag;
    return NULL;
}

static const cli_flag *find_flag(const cli_command *command, const char *word, size_t length) {
    const cli_flag *flag = NULL;
    for (const cli_flag *const *list = command->flags; list && *list && !flag; list++)
        flag = find_in(*list, word, length);
    return flag ? flag : find_in(cli_common_flags, word, length);
}

static size_t position(const cli_call *call, const char *name) {
    size_t at = 0;
    while (at < call->given_count && strcmp(call->given[at].flag->name, name) != 0)
        at++;
    return at;
}

/* Reads the flag at `*at`, and moves past its value. */
static ckl_status parse_flag(cli_call *call, int count, char **arguments, int *at,
                             ckl_error *error) {
    const char *word = arguments[*at], *name = call->command->name;
    const size_t length = strcspn(word, "=");
    const char *value = word[length] ? word + length + 1 : NULL;
    const cli_flag *flag = find_flag(call->command, word, length);
    if (!flag)
        return ckl_fail(error, CKL_INVALID, "%.*s is no flag of %s: see cuckoolab %s --help",
                        (int)CKL_MIN(length, 60), word, name, name);
    if (cli_has(call, flag->name) || call->given_count == CLI_MOST_FLAGS)
        return ckl_fail(error, CKL_INVALID, "--%s is given twice: give it once", flag->name);
    if (!flag->value && value)
        return ckl_fail(error, CKL_INVALID, "--%s takes no value", flag->name);
    if (flag->value && !value && *at + 1 < count && strncmp(arguments[*at + 1], "--", 2) != 0)
        value = arguments[++*at];
    if (flag->value && (!value || !*value))
        return ckl_fail(error, CKL_INVALID, "--%s needs a value: --%s %s", flag->name, flag->name,
                        flag->value);
    call->given[call->given_count].flag = flag;
    call->given[call->given_count++].value = value ? value : "";
    return CKL_OK;
}

static ckl_status read_format(cli_call *call, ckl_error *error) {
    const char *text = cli_text(call, "format"), *name, *summary;
    if (!text)
        return CKL_OK;
    for (size_t i = 0; (name = format_word(i, &summary)); i++)
        if (strcmp(text, name) == 0) {
            call->format = (cli_format)i;
            return CKL_OK;
        }
    return ckl_fail(error, CKL_INVALID, "--format %.60s: use table, csv, json or markdown", text);
}

ckl_status cli_parse(const cli_command *command, int count, char **arguments, cli_call *call,
                     ckl_error *error) {
    *call = (cli_call){.command = command, .operands = arguments, .digits = CLI_COMPUTED_DIGITS};
    bool flags_ended = false;
    for (int at = 0; at < count; at++) {
        char *word = arguments[at];
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!flags_ended && word[0] == '-' && word[1] && !strchr(word, '\n'))
            CKL_TRY(parse_flag(call, count, arguments, &at, error));
        else if (call->operand_count == command->most_operands)
            return ckl_fail(error, CKL_INVALID, "'%.60s' is one word too many: cuckoolab %s %s",
                            word, command->name, command->usage);
        else
            arguments[call->operand_count++] = word;
    }
    return read_format(call, error);
}

bool cli_has(const cli_call *call, const char *name) {
    return position(call, name) < call->given_count;
}

void cli_assume(cli_call *call, const char *flag_with_dashes, const char *value) {
    const cli_flag *flag = find_flag(call->command, flag_with_dashes, strlen(flag_with_dashes));
    if (!flag || cli_has(call, flag->name) || call->given_count == CLI_MOST_FLAGS)
        return;
    call->given[call->given_count].flag = flag;
    call->given[call->given_count++].value = value;
}

const char *cli_text(cli_call *call, const char *name) {
    const size_t at = position(call, name);
    if (at == call->given_count)
        return NULL;
    call->given[at].used = true;
    return call->given[at].value;
}

bool cli_switch(cli_call *call, const char *name) {
    return cli_text(call, name) != NULL;
}

ckl_status cli_count(cli_call *call, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value, ckl_error *error) {
    const char *text = cli_text(call, name);
    return text ? ckl_parse_count(name, text, least, most, value, error) : CKL_OK;
}

const char *cli_database_path(cli_call *call) {
    const char *path = cli_text(call, "db");
    return path ? path : "cuckoolab.db";
}

ckl_status cli_threads(cli_call *call, unsigned *threads, ckl_error *error) {
    uint64_t count = ckl_cpu_count();
    CKL_TRY(cli_count(call, "threads", 1, MOST_THREADS, &count, error));
    *threads = (unsigned)count;
    return CKL_OK;
}

ckl_status cli_check_flags(cli_call *call, const char *where, ckl_error *error) {
    for (size_t at = 0; at < call->given_count; at++) {
        const char *name = call->given[at].flag->name;
        if (!call->given[at].used && strcmp(name, "db") != 0 && strcmp(name, "threads") != 0)
            return ckl_fail(error, CKL_INVALID, "--%s does not apply %s", name, where);
    }
    const size_t threads_at = position(call, "threads"), db_at = position(call, "db");
    if (threads_at < call->given_count && !call->given[threads_at].used) {
        unsigned threads;
        CKL_TRY(cli_threads(call, &threads, error));
        if (threads > 1)
            cli_notice("--threads has no effect: this call works on one thread");
    }
    if (db_at < call->given_count && !call->given[db_at].used)
        cli_notice("--db %s is not opened: this call needs no database", cli_database_path(call));
    return CKL_OK;
}

void cli_notice(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* Messages quote users' text, which must not break the line or steer the terminal. */
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = ' ';
    fprintf(stderr, "cuckoolab: %s\n", line);
}

void cli_tell_of_wait(const char *line) {
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    cli_notice("%s. To give up, press Ctrl-C twice", line);
}
