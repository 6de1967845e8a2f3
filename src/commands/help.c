#include "commands/help.h"

#include <string.h>

/* Where a flag's help starts. In a narrow terminal it starts below the flag. */
enum { HELP_COLUMN = 26, NARROW_HELP_COLUMN = 8, LEAST_WIDE = 60 };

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

static void put_entry(ckl_text *out, size_t indent, const char *name, const char *text,
                      size_t width) {
    const size_t margin = width < LEAST_WIDE ? NARROW_HELP_COLUMN : HELP_COLUMN;
    const size_t column = width < LEAST_WIDE ? margin : CKL_MAX(indent + strlen(name) + 2, margin);
    if (width < LEAST_WIDE)
        ckl_text_printf(out, "%*s%s\n%*s", (int)indent, "", name, (int)column, "");
    else
        ckl_text_printf(out, "%*s%-*s", (int)indent, "", (int)(column - indent), name);
    ckl_text_wrap(out, text, column, margin, width);
}

void ckl_write_examples(ckl_text *out, const char *examples, size_t terminal_width) {
    ckl_text_printf(out, "\nExamples:\n");
    for (const char *line = examples; *line; line += strcspn(line, "\n") + 1) {
        ckl_text_printf(out, "  ");
        ckl_text_wrap_command(out, line, 2, terminal_width ? terminal_width : SIZE_MAX);
    }
}

void ckl_write_help(ckl_text *out, const ckl_command *command, size_t terminal_width) {
    const size_t width = ckl_prose_width(terminal_width);
    char name[64], text[1024];
    snprintf(text, sizeof text, "Usage: cuckoolab %s %s", command->name, command->usage);
    ckl_text_wrap(out, text, 0, strlen("Usage: "), terminal_width ? terminal_width : SIZE_MAX);
    ckl_text_printf(out, "\n");
    ckl_text_wrap(out, command->description, 0, 0, width);
    ckl_text_printf(out, "\nFlags:\n");
    const ckl_flag *flag;
    for (size_t i = 0; (flag = ckl_command_flag(command, i)); i++) {
        const char *word, *summary;
        ckl_flag_name(flag, name, sizeof name);
        ckl_flag_describe(flag, text, sizeof text);
        put_entry(out, 2, name, text, width);
        for (size_t j = 0; (word = ckl_flag_word(flag, j, &summary)); j++)
            if (summary)
                put_entry(out, 6, word, summary, width);
    }
    ckl_write_examples(out, command->examples, terminal_width);
}
