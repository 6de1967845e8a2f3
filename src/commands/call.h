/* Commands, their flags, and one call's arguments.
 *
 * A command's descriptor drives the parser, --help, the man page and completion. Reading a flag
 * marks it as used. A command reads all that apply and then calls cli_check_flags, before any work,
 * so that no flag is ever ignored. CKL_INVALID ends with exit status 2, any other failure with 1.
 */
#ifndef CKL_COMMANDS_CALL_H
#define CKL_COMMANDS_CALL_H

#include "base/status.h"
#include "base/text.h"

typedef struct {
    const char *name;  /* without dashes */
    const char *value; /* its placeholder in the help, or NULL for a switch */
    const char *help;
    /* The index-th word that the flag takes, with its summary if any, or NULL past the last.
     * For help and completion. May be NULL. */
    const char *(*word)(size_t index, const char **summary);
    char letter; /* a short form, as in -o */
} cli_flag;

typedef struct cli_call cli_call;

typedef struct {
    const char *name;
    const char *usage;            /* what follows the name: "FILE|MODEL [--verify]" */
    const char *summary;          /* one line, in lower case */
    const char *description;      /* a paragraph; it is wrapped when printed */
    const char *examples;         /* whole command lines, each ending with a newline */
    const cli_flag *const *flags; /* lists that each end with {0}; then NULL */
    size_t most_operands;
    ckl_status (*run)(cli_call *call, ckl_error *error);
    /* The words that its first operand may be, as for a flag. May be NULL. */
    const char *(*operand_word)(size_t index, const char **summary);
} cli_command;

typedef enum { CLI_TABLE, CLI_CSV, CLI_JSON, CLI_MARKDOWN } cli_format;

enum { CLI_MOST_FLAGS = 64, CLI_COMPUTED_DIGITS = 12, CLI_MEASURED_DIGITS = 6 };

struct cli_call {
    const cli_command *command;
    char **operands;
    size_t operand_count;
    cli_format format;
    int digits;      /* significant, in tables; CSV and JSON lose none */
    int exit_status; /* on success; `solve` sets it */
    struct {
        const cli_flag *flag;
        const char *value;
        bool used;
    } given[CLI_MOST_FLAGS];
    size_t given_count;
};

/* --db, --threads, --format and --help, which every command takes. */
extern const cli_flag cli_common_flags[];

/* `arguments` follow the command's name. Operands are gathered at their front. */
ckl_status cli_parse(const cli_command *command, int count, char **arguments, cli_call *call,
                     ckl_error *error);

/* Whether the flag was given. This alone does not mark it. */
bool cli_has(const cli_call *call, const char *name);

/* Acts as if the flag, which must be one of the command's, had been given, unless it was. */
void cli_assume(cli_call *call, const char *flag_with_dashes, const char *value);

/* NULL if not given. */
const char *cli_text(cli_call *call, const char *name);
bool cli_switch(cli_call *call, const char *name);

/* Leaves `value` alone if the flag was not given. */
ckl_status cli_count(cli_call *call, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value, ckl_error *error);

const char *cli_database_path(cli_call *call);
ckl_status cli_threads(cli_call *call, unsigned *threads, ckl_error *error);

/* Refuses any flag that was given and not read, as "--flag does not apply <where>", for a `where`
 * such as "to a file". An unread --db or --threads gets a notice instead. */
ckl_status cli_check_flags(cli_call *call, const char *where, ckl_error *error);

/* One line on standard error. */
void cli_notice(const char *format, ...) CKL_PRINTF(1, 2);

/* A notice that the database is locked, in place of any progress line. */
void cli_tell_of_wait(const char *line);

#endif
