#include "commands/commands.h"

#include "cli/output.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_ERROR = 1, EXIT_WRONG_CALL = 2 };

extern const cli_command cli_generate_command, cli_analyze_command, cli_run_command,
    cli_query_command, cli_threshold_command, cli_theory_command, cli_plan_command,
    cli_insert_command, cli_solve_command, cli_draw_command, cli_plot_command, cli_report_command,
    cli_merge_command;

const cli_command *const cli_commands[] = {&cli_generate_command,  &cli_analyze_command,
                                           &cli_run_command,       &cli_query_command,
                                           &cli_threshold_command, &cli_theory_command,
                                           &cli_plan_command,      &cli_insert_command,
                                           &cli_solve_command,     &cli_draw_command,
                                           &cli_plot_command,      &cli_report_command,
                                           &cli_merge_command,     NULL};

static ckl_status find_command(const char *name, const cli_command **command, ckl_error *error) {
    char known[256] = "";
    for (size_t i = 0; cli_commands[i]; i++) {
        *command = cli_commands[i];
        if (strcmp(name, (*command)->name) == 0)
            return CKL_OK;
        ckl_append(known, sizeof known, "%s%s", *known ? ", " : "", (*command)->name);
    }
    return ckl_fail(error, CKL_INVALID, "'%.60s' is no command: begin with one of %s", name, known);
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Calls that only describe the program leave their answer in `text`. */
static ckl_status dispatch(int count, char **words, ckl_text *text, int *exit_status,
                           ckl_error *error) {
    const cli_command *command;
    bool wants_help = count == 0 || is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (wants_help && count < 2) {
        cli_write_overview(text);
    } else if (strcmp(words[0], "--version") == 0) {
        ckl_text_printf(text, "cuckoolab %s\n", ckl_version());
    } else if (strcmp(words[0], "--man-page") == 0) {
        cli_write_man_page(text);
    } else if (strcmp(words[0], "--bash-completion") == 0) {
        cli_write_completion(text);
    } else {
        CKL_TRY(find_command(words[wants_help], &command, error));
        for (int i = 1; i < count && strcmp(words[i], "--") != 0; i++)
            wants_help |= is_help(words[i]);
        if (wants_help) {
            cli_write_help(text, command);
            return CKL_OK;
        }
        cli_call call;
        CKL_TRY(cli_parse(command, count - 1, words + 1, &call, error));
        CKL_TRY(command->run(&call, error));
        *exit_status = call.exit_status;
    }
    return CKL_OK;
}

/* Jansson reports a failed allocation by leaving a field out, which would be a wrong answer. */
static void *allocate_or_exit(size_t size) {
    void *block = malloc(size);
    if (!block) {
        cli_notice("out of memory");
        _Exit(EXIT_ERROR);
    }
    return block;
}

int cli_main(int count, char **arguments) {
    /* A closed pipe or a file size limit is then an error from write, which we can report. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    json_set_alloc_funcs(allocate_or_exit, free);
    ckl_error error = {""};
    ckl_text text = {0};
    int exit_status = 0;
    ckl_status status = dispatch(count - 1, arguments + 1, &text, &exit_status, &error);
    if (status == CKL_OK)
        status = cli_write(&text, &error);
    if (status == CKL_OK && ferror(stdout))
        status = ckl_fail(&error, CKL_IO, "cannot write to standard output");
    ckl_text_free(&text);
    if (status == CKL_OK)
        return exit_status;
    cli_notice("%s", error.message);
    return status == CKL_INVALID ? EXIT_WRONG_CALL : EXIT_ERROR;
}
