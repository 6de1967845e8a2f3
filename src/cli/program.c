#include "cli/program.h"

#include "cli/insert_interactive.h"
#include "cli/manual.h"
#include "cli/progress.h"
#include "cli/render/terminal.h"
#include "cli/views.h"
#include "commands/commands.h"
#include "commands/help.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The last two are what a shell reports of a program that these signals end. */
enum {
    EXIT_ERROR = 1,
    EXIT_WRONG_CALL = 2,
    EXIT_INTERRUPTED = 128 + SIGINT,
    EXIT_READER_LEFT = 128 + SIGPIPE
};

static const ckl_flag *find_flag(const ckl_command *command, const char *word) {
    if (word[1] == '-')
        return ckl_command_find_flag(command, word + 2);
    const ckl_flag *flag;
    for (size_t i = 0;
         (flag = ckl_command_flag(command, i)) && (flag->letter != word[1] || word[2]);)
        i++;
    return flag;
}

static ckl_status refuse_flag(const ckl_command *command, const char *word, ckl_error *error) {
    const char *meant = ckl_command_nearest_flag(command, word + strspn(word, "-"));
    if (meant)
        return ckl_fail(error, CKL_INVALID, "%.60s is no flag of %s: did you mean --%s?", word,
                        command->name, meant);
    return ckl_fail(error, CKL_INVALID, "%.60s is no flag of %s: see cuckoolab %s --help", word,
                    command->name, command->name);
}

/* Reads the flag at `*at`, and moves past its value. `given` has the flags so far. */
static ckl_status parse_flag(cli_job *job, char ***at, ckl_options *given, ckl_error *error) {
    ckl_option word = ckl_option_split(**at);
    const ckl_flag *flag = word.name[1] ? find_flag(job->call->command, word.name) : NULL;
    if (!flag)
        return refuse_flag(job->call->command, word.name, error);
    if (flag->value && !word.value && (*at)[1] && strncmp((*at)[1], "--", 2) != 0)
        word.value = *++*at;
    CKL_TRY(ckl_options_add(given, flag->name, word.value ? word.value : "", error));
    CKL_TRY(ckl_flag_check_value(flag, word.value, error));
    if (ckl_list_holds(CKL_COMMAND_LINE_FLAGS, flag->name))
        return CKL_OK;
    return ckl_call_set(job->call, flag->name, word.value, error);
}

/* `words` follow the command's name, and end with NULL. */
static ckl_status parse(cli_job *job, char **words, ckl_error *error) {
    ckl_options given = {0};
    bool flags_ended = false;
    for (; *words; words++) {
        const char *word = *words;
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!flags_ended && word[0] == '-' && word[1] && !strchr(word, '\n'))
            CKL_TRY(parse_flag(job, &words, &given, error));
        else
            CKL_TRY(ckl_call_add_operand(job->call, word, error));
    }
    const char *format = ckl_option_peek(&given, "format");
    size_t index = CLI_TABLE;
    if (format)
        CKL_TRY(ckl_find_word("format", ckl_command_find_flag(job->call->command, "format")->word,
                              format, &index, error));
    job->format = (cli_format)index;
    job->has_format = format != NULL;
    job->table = ckl_option_peek(&given, "table");
    job->is_interactive = ckl_option_peek(&given, "interactive") != NULL;
    return CKL_OK;
}

/* A call that was interrupted still shows what it has. */
static ckl_status run(char **words, ckl_runner *runner, int *exit_status, ckl_error *error) {
    cli_progress progress = {0};
    cli_job job = {0};
    ckl_status status;
    CKL_TRY(ckl_call_new(words[0], NULL, &job.call, error));
    ckl_call_set_hook(job.call, cli_hear, &progress);
    job.call->hooks.speaks_of_flags = true;
    job.call->runner = runner;
    job.call->stream = isatty(STDOUT_FILENO) ? NULL : stdout; /* see cli_write */
    CKL_CHECK(parse(&job, words + 1, error));
    if (job.is_interactive && job.table)
        CKL_CHECK(ckl_fail(error, CKL_INVALID, "--table does not apply with --interactive"));
    if (job.is_interactive) {
        status = cli_insert_interactively(&job, error);
        goto done;
    }
    CKL_CHECK(cli_prepare(&job, error));
    status = ckl_call_run(job.call, NULL, NULL, error);
    cli_clear_progress(&progress);
    if (status == CKL_CANCELLED) {
        cli_notice("%s", error->message);
        job.exit_status = EXIT_INTERRUPTED;
        status = CKL_OK;
    }
    if (job.call->result)
        status = cli_show(&job, error);
done:
    *exit_status = job.exit_status;
    json_decref(job.sink.columns);
    ckl_text_free(&job.unwritten);
    ckl_call_free(job.call);
    return status;
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Calls that only describe the program leave their answer in `text`. */
static ckl_status dispatch(int count, char **words, ckl_runner *runner, ckl_text *text,
                           int *exit_status, ckl_error *error) {
    const ckl_command *command;
    bool wants_help = count == 0 || is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (wants_help && count < 2) {
        cli_write_overview(text, cli_terminal_width(STDOUT_FILENO));
    } else if (strcmp(words[0], "--version") == 0) {
        ckl_text_printf(text, "cuckoolab %s\n", ckl_version());
    } else if (strcmp(words[0], "--man-page") == 0) {
        cli_write_man_page(text);
    } else if (strcmp(words[0], "--bash-completion") == 0) {
        cli_write_completion(text);
    } else {
        CKL_TRY(ckl_command_find(words[wants_help], &command, error));
        for (int i = 1; i < count && strcmp(words[i], "--") != 0; i++)
            wants_help |= is_help(words[i]);
        if (wants_help) {
            ckl_write_help(text, command, cli_terminal_width(STDOUT_FILENO));
            return CKL_OK;
        }
        return run(words, runner, exit_status, error);
    }
    return CKL_OK;
}

/* Jansson reports a failed allocation by leaving a field out. The library checks for that, and with
 * this the code that only shows results need not. */
static void *allocate_or_exit(size_t size) {
    void *block = malloc(size);
    if (!block) {
        cli_notice("out of memory");
        _Exit(EXIT_ERROR);
    }
    return block;
}

int cli_main(int count, char **arguments, ckl_runner *runner) {
    /* A closed pipe or a file size limit is then an error from write, and files are closed in
     * order. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    json_set_alloc_funcs(allocate_or_exit, free);
    ckl_error error = {""};
    ckl_text text = {0};
    int exit_status = 0;
    ckl_status status = dispatch(count - 1, arguments + 1, runner, &text, &exit_status, &error);
    if (status == CKL_OK)
        status = cli_write(&text, &error);
    ckl_text_free(&text);
    if (status == CKL_OK)
        return exit_status;
    /* The reader has all that it wants, as `head` does. */
    if (status == CKL_IO && strstr(error.message, strerror(EPIPE)))
        return EXIT_READER_LEFT;
    cli_notice("%s", error.message);
    return status == CKL_INVALID ? EXIT_WRONG_CALL : EXIT_ERROR;
}
