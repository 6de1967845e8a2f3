/* --help, the man page and bash completion, all from the table of commands. */
#include "commands/commands.h"

#include "cli/render.h"

#include <string.h>

enum { HELP_COLUMN = 26 };

static const char purpose[] = "the graph structure behind cuckoo hashing";
static const char conventions[] =
    "MODEL stands for --model, --buckets, --keys or --load, --choices, --slots and --seed. Numbers "
    "may be typed 1e7, 2^20, 10k or 1_000, and probabilities 2^-40. A file named - is standard "
    "input. Results go to standard output, and progress and notices to standard error. Exit status "
    "1 is an error, and 2 a wrong call. CUCKOOLAB_KERNEL=portable, avx2 or avx512 forces a kernel.";

/* The command's own flags, and then the common ones. NULL past the last. */
static const cli_flag *flag_at(const cli_command *command, size_t index) {
    for (const cli_flag *const *list = command->flags;; list++) {
        const bool own = list && *list;
        for (const cli_flag *flag = own ? *list : cli_common_flags; flag->name; flag++)
            if (index-- == 0)
                return flag;
        if (!own)
            return NULL;
    }
}

static void name_flag(const cli_flag *flag, char *name, size_t size) {
    name[0] = '\0';
    if (flag->letter)
        ckl_append(name, size, "-%c, ", flag->letter);
    ckl_append(name, size, "--%s%s%s", flag->name, flag->value ? " " : "",
               flag->value ? flag->value : "");
}

static const char *word_at(const cli_flag *flag, size_t index, const char **summary) {
    *summary = NULL;
    return flag->word ? flag->word(index, summary) : NULL;
}

/* The flag's help, with those of its words that have no summary. */
static void describe_flag(const cli_flag *flag, char *text, size_t size) {
    const char *word, *summary, *separator = ": ";
    text[0] = '\0';
    ckl_append(text, size, "%s", flag->help);
    for (size_t i = 0; (word = word_at(flag, i, &summary)); i++)
        if (!summary) {
            ckl_append(text, size, "%s%s", separator, word);
            separator = ", ";
        }
}

static void put_entry(ckl_text *out, int indent, const char *name, const char *text) {
    const size_t width = CKL_MAX(strlen(name) + 2, HELP_COLUMN - (size_t)indent);
    ckl_text_printf(out, "%*s%-*s", indent, "", (int)width, name);
    cli_wrap(out, text, (size_t)indent + width, HELP_COLUMN);
}

void cli_write_overview(ckl_text *out) {
    ckl_text_printf(out, "cuckoolab: %s\n\nUsage: cuckoolab COMMAND [FLAGS]\n\n", purpose);
    for (size_t i = 0; cli_commands[i]; i++)
        ckl_text_printf(out, "  %-11s%s\n", cli_commands[i]->name, cli_commands[i]->summary);
    ckl_text_printf(out, "\n");
    cli_wrap(out, conventions, 0, 0);
    ckl_text_printf(out, "\nEach command has --help. Alone, --version, --man-page and "
                         "--bash-completion print what they name.\n\nExamples:\n"
                         "  cuckoolab run --buckets 1000 --load 0.45 --trials 1e5\n"
                         "  cuckoolab query stash-distribution\n");
}

void cli_write_help(ckl_text *out, const cli_command *command) {
    ckl_text_printf(out, "Usage: cuckoolab %s %s\n\n", command->name, command->usage);
    cli_wrap(out, command->description, 0, 0);
    ckl_text_printf(out, "\nFlags:\n");
    const cli_flag *flag;
    for (size_t i = 0; (flag = flag_at(command, i)); i++) {
        char name[64], text[1024];
        const char *word, *summary;
        name_flag(flag, name, sizeof name);
        describe_flag(flag, text, sizeof text);
        put_entry(out, 2, name, text);
        for (size_t j = 0; (word = word_at(flag, j, &summary)); j++)
            if (summary)
                put_entry(out, 6, word, summary);
    }
    ckl_text_printf(out, "\nExamples:\n");
    for (const char *line = command->examples; *line; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        ckl_text_printf(out, "  %.*s\n", (int)length, line);
        line += length;
    }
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

static void put_man_command(ckl_text *out, const cli_command *command) {
    char name[256] = "", text[1024];
    ckl_append(name, sizeof name, "%s %s", command->name, command->usage);
    put_roff(out, ".SS\n", name);
    put_roff(out, "", command->description);
    const cli_flag *flag;
    for (size_t i = 0; (flag = flag_at(command, i)); i++) {
        const char *word, *summary;
        name_flag(flag, name, sizeof name);
        describe_flag(flag, text, sizeof text);
        put_roff(out, ".TP\n.B\n", name);
        put_roff(out, "", text);
        for (size_t j = 0; (word = word_at(flag, j, &summary)); j++)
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
    for (size_t i = 0; cli_commands[i]; i++)
        put_man_command(out, cli_commands[i]);
}

static void put_completion_cases(ckl_text *out, const cli_command *command) {
    const cli_flag *flag;
    const char *word, *summary;
    for (size_t i = 0; (flag = flag_at(command, i)); i++) {
        if (!flag->word)
            continue;
        ckl_text_printf(out, "    \"%s --%s \"*) words=\"", command->name, flag->name);
        for (size_t j = 0; (word = word_at(flag, j, &summary)); j++)
            ckl_text_printf(out, "%s ", word);
        ckl_text_printf(out, "\" ;;\n");
    }
    ckl_text_printf(out, "    \"%s \"*\" -\"*) words=\"", command->name);
    for (size_t i = 0; (flag = flag_at(command, i)); i++)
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
    for (size_t i = 0; cli_commands[i]; i++)
        put_completion_cases(out, cli_commands[i]);
    ckl_text_printf(out, "    esac\n    ((COMP_CWORD > 1)) || words=\"");
    for (size_t i = 0; cli_commands[i]; i++)
        ckl_text_printf(out, "%s ", cli_commands[i]->name);
    ckl_text_printf(out, "--help --version\"\n"
                         "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
                         "complete -o default -F _cuckoolab cuckoolab cuckoolab-mpi\n");
}
