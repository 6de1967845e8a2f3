#include "commands/help.h"

#include <string.h>

enum { HELP_COLUMN = 26 };

void ckl_flag_name(const ckl_flag *flag, char *name, size_t size) {
    name[0] = '\0';
    if (flag->letter)
        ckl_append(name, size, "-%c, ", flag->letter);
    ckl_append(name, size, "--%s%s%s", flag->name, flag->value ? " " : "",
               flag->value ? flag->value : "");
}

const char *ckl_flag_word(const ckl_flag *flag, size_t index, const char **summary) {
    *summary = NULL;
    return flag->word ? flag->word(index, summary) : NULL;
}

void ckl_flag_describe(const ckl_flag *flag, char *text, size_t size) {
    const char *word, *summary, *separator = ": ";
    text[0] = '\0';
    ckl_append(text, size, "%s", flag->help);
    for (size_t i = 0; (word = ckl_flag_word(flag, i, &summary)); i++)
        if (!summary) {
            ckl_append(text, size, "%s%s", separator, word);
            separator = ", ";
        }
}

static void put_entry(ckl_text *out, int indent, const char *name, const char *text) {
    const size_t width = CKL_MAX(strlen(name) + 2, HELP_COLUMN - (size_t)indent);
    ckl_text_printf(out, "%*s%-*s", indent, "", (int)width, name);
    ckl_text_wrap(out, text, (size_t)indent + width, HELP_COLUMN);
}

void ckl_write_help(ckl_text *out, const ckl_command *command) {
    ckl_text_printf(out, "Usage: cuckoolab %s %s\n\n", command->name, command->usage);
    ckl_text_wrap(out, command->description, 0, 0);
    ckl_text_printf(out, "\nFlags:\n");
    const ckl_flag *flag;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++) {
        char name[64], text[1024];
        const char *word, *summary;
        ckl_flag_name(flag, name, sizeof name);
        ckl_flag_describe(flag, text, sizeof text);
        put_entry(out, 2, name, text);
        for (size_t j = 0; (word = ckl_flag_word(flag, j, &summary)); j++)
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
