#include "cli/manual.h"

#include "commands/commands.h"
#include "commands/help.h"

#include <string.h>

enum { SUMMARY_COLUMN = 13 };

static const char purpose[] = "the graph structure behind cuckoo hashing";
static const char conventions[] =
    "MODEL stands for --model, --buckets, --keys or --load, --choices, --slots and --seed. Numbers "
    "may be typed 1e7, 2^20, 10k or 1_000, and probabilities 2^-40. A file named - is standard "
    "input. Results go to standard output, and progress and notices to standard error. Exit status "
    "1 is an error, and 2 a wrong call. CUCKOOLAB_KERNEL=portable, avx2 or avx512 forces a kernel.";

void cli_write_overview(ckl_text *out, size_t terminal_width) {
    const size_t width = ckl_prose_width(terminal_width);
    ckl_text_printf(out, "cuckoolab: ");
    ckl_text_wrap(out, purpose, strlen("cuckoolab: "), 0, width);
    ckl_text_printf(out, "\nUsage: cuckoolab COMMAND [FLAGS]\n\n");
    for (size_t i = 0; ckl_commands[i]; i++) {
        ckl_text_printf(out, "  %-*s", SUMMARY_COLUMN - 2, ckl_commands[i]->name);
        ckl_text_wrap(out, ckl_commands[i]->summary, SUMMARY_COLUMN, SUMMARY_COLUMN, width);
    }
    ckl_text_printf(out, "\n");
    ckl_text_wrap(out, conventions, 0, 0, width);
    ckl_text_printf(out, "\n");
    ckl_text_wrap(out,
                  "Each command has --help. With no command, --version, --man-page and "
                  "--bash-completion print what they name.",
                  0, 0, width);
    ckl_write_examples(out,
                       "cuckoolab run --buckets 1000 --load 0.45 --trials 1e5\n"
                       "cuckoolab query stash-distribution\n",
                       terminal_width);
}

/* One request, and text in which nothing can start another. */
static void put_roff(ckl_text *out, const char *request, const char *text) {
    ckl_text_printf(out, "%s\\&", request);
    for (; *text; text++)
        if (*text == '\n')
            ckl_text_printf(out, "%s", text[1] ? "\n\\&" : "");
        else if (strchr("\\-'^", *text))
            ckl_text_printf(out, "%s",
                            *text == '\\'  ? "\\e"
                            : *text == '-' ? "\\-"
                            : *text == '^' ? "\\(ha"
                                           : "\\(aq");
        else
            ckl_text_append(out, text, 1);
    ckl_text_append(out, "\n", 1);
}

static void put_man_command(ckl_text *out, const ckl_command *command) {
    char name[256] = "", text[1024];
    ckl_append(name, sizeof name, "%s %s", command->name, command->usage);
    put_roff(out, ".SS\n", name);
    put_roff(out, "", command->description);
    const ckl_flag *flag;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++) {
        const char *word, *summary;
        ckl_flag_name(flag, name, sizeof name);
        ckl_flag_describe(flag, text, sizeof text);
        put_roff(out, ".TP\n.B\n", name);
        put_roff(out, "", text);
        for (size_t j = 0; (word = ckl_flag_word(flag, j, &summary)); j++)
            if (summary) {
                text[0] = '\0';
                ckl_append(text, sizeof text, "%s: %s", word, summary);
                put_roff(out, ".br\n", text);
            }
    }
    put_roff(out, ".PP\n.EX\n", command->examples);
    ckl_text_printf(out, ".EE\n");
}

void cli_write_man_page(ckl_text *out) {
    ckl_text_printf(out, ".TH CUCKOOLAB 1 \"\" \"cuckoolab %s\"\n.SH NAME\ncuckoolab \\- %s\n",
                    ckl_version(), purpose);
    put_roff(out, ".SH SYNOPSIS\n", "cuckoolab COMMAND [FLAGS]");
    put_roff(out, ".SH DESCRIPTION\n", conventions);
    ckl_text_printf(out, ".SH COMMANDS\n");
    for (size_t i = 0; ckl_commands[i]; i++)
        put_man_command(out, ckl_commands[i]);
}

static void put_completion_cases(ckl_text *out, const ckl_command *command) {
    const ckl_flag *flag;
    const char *word, *summary;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++) {
        if (!flag->word)
            continue;
        ckl_text_printf(out, "    \"%s --%s \"*) words=\"", command->name, flag->name);
        for (size_t j = 0; (word = ckl_flag_word(flag, j, &summary)); j++)
            ckl_text_printf(out, "%s ", word);
        ckl_text_printf(out, "\" ;;\n");
    }
    ckl_text_printf(out, "    \"%s \"*\" -\"*) words=\"", command->name);
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++)
        ckl_text_printf(out, "--%s ", flag->name);
    ckl_text_printf(out, "\" ;;\n");
    if (!command->operand_word)
        return;
    ckl_text_printf(out, "    \"%s %s \"*) words=\"", command->name, command->name);
    for (size_t i = 0; (word = command->operand_word(i, &summary)); i++)
        ckl_text_printf(out, "%s ", word);
    ckl_text_printf(out, "\" ;;\n");
}

void cli_write_completion(ckl_text *out) {
    ckl_text_printf(out, "# shellcheck shell=bash\n_cuckoolab() {\n    local words=\n"
                         "    case \"${COMP_WORDS[1]} $3 $2\" in\n");
    for (size_t i = 0; ckl_commands[i]; i++)
        put_completion_cases(out, ckl_commands[i]);
    ckl_text_printf(out, "    esac\n    ((COMP_CWORD > 1)) || words=\"");
    for (size_t i = 0; ckl_commands[i]; i++)
        ckl_text_printf(out, "%s ", ckl_commands[i]->name);
    ckl_text_printf(out, "--help --version\"\n"
                         "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
                         "complete -o default -F _cuckoolab cuckoolab cuckoolab-mpi\n");
}
