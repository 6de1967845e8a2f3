/* Commands, their flags, and one call of one.
 *
 * A command turns options into a result. It never prints, exits or catches a signal, and its result
 * is the same whoever will read it. Its descriptor drives the parser, --help, the man page and
 * completion. It reads all the flags that apply and then calls ckl_call_check_flags, before any
 * work, so that no flag is ever ignored. */
#ifndef CKL_COMMANDS_CALL_H
#define CKL_COMMANDS_CALL_H

#include "base/hooks.h"
#include "base/json.h"
#include "formats/in_memory.h"
#include "graph/goal.h"
#include "runner/schedule.h"

#include <stdio.h>

typedef struct {
    const char *name;  /* without dashes */
    const char *value; /* its placeholder in the help, or NULL for a switch */
    const char *help;
    ckl_word_list *word; /* may be NULL */
    char letter;         /* a short form, as in -o */
} ckl_flag;

typedef struct {
    const char *name;
    const char *usage;            /* what follows the name: "FILE|MODEL [--verify]" */
    const char *summary;          /* one line, in lower case */
    const char *description;      /* a paragraph; it is wrapped when printed */
    const char *examples;         /* whole command lines, each ending with a newline */
    const ckl_flag *const *flags; /* lists that each end with {0}; then NULL */
    size_t most_operands;
    bool takes_graph; /* its operand is a FILE, and a graph or rows may stand in for that */
    /* Leaves a tree in the call's `result`, or NULL there if memory ran out. */
    ckl_status (*run)(ckl_call *call, ckl_error *error);
    /* The words that its first operand may be. May be NULL. */
    ckl_word_list *operand_word;
} ckl_command;

/* The one graph that a command works on. input.h fills it. */
typedef struct {
    ckl_document document;
    uint32_t slots;
    ckl_goal goal;    /* --goal, or else that of a stored run */
    const char *name; /* of the file, or of the caller's graph or rows. NULL for a model */
    const char *path; /* the FILE operand, or NULL */
    ckl_model model;  /* this and the trial are set for a model only */
    uint64_t trial;
    bool keeps_key_names;
} ckl_input;

struct ckl_call {
    const ckl_command *command;
    ckl_options options; /* the call owns their values; a switch has "" */
    char **operands;
    size_t operand_count, operand_capacity;
    ckl_rows rows;
    ckl_hooks hooks;

    /* Only the command line changes these. */
    ckl_runner *runner;
    FILE *stream; /* where -o - leads. If NULL, it leads to the result's `text` */
    /* Is given each row of a query or of `insert --trace`, which the result then lacks. May be
     * NULL. */
    ckl_row_sink *sink;
    bool lists_briefly; /* a list with a row for each key stops early, and a note says so */

    /* Of the last run. They last until the next, so that a result can be shown with its labels. */
    const ckl_graph *graph;
    ckl_key_list *key_list; /* of --key-file, or NULL */
    ckl_input input;
    json_t *result;
    ckl_text text;
};

/* The index-th flag of a command: its own, and then --db, --threads, --format, --table and --help,
 * which every command has. NULL past the last. */
const ckl_flag *ckl_command_flag(const ckl_command *command, size_t index);

/* The flag of this name, or NULL. */
const ckl_flag *ckl_command_find_flag(const ckl_command *command, const char *name);

/* The name of the flag that a mistyped name is near, or NULL. */
const char *ckl_command_nearest_flag(const ckl_command *command, const char *name);

/* These are in the help, but the command line keeps them to itself. */
#define CKL_COMMAND_LINE_FLAGS "format,table,help,interactive"

/* Refuses a value for a switch, and its lack for any other flag. Only TEXT may be empty. */
ckl_status ckl_flag_check_value(const ckl_flag *flag, const char *value, ckl_error *error);

/* Whether the flag was given. This alone does not mark it as read. */
static inline bool ckl_call_has(const ckl_call *call, const char *name) {
    return ckl_option_peek(&call->options, name) != NULL;
}

/* NULL if not given. */
static inline const char *ckl_call_text(ckl_call *call, const char *name) {
    return ckl_option_text(&call->options, name);
}

static inline bool ckl_call_switch(ckl_call *call, const char *name) {
    return ckl_call_text(call, name) != NULL;
}

/* These two leave their answer alone if the flag was not given. The second gives the place of the
 * value among the flag's words. */
static inline ckl_status ckl_call_count(ckl_call *call, const char *name, uint64_t least,
                                        uint64_t most, uint64_t *value, ckl_error *error) {
    return ckl_option_count(&call->options, name, least, most, value, error);
}
ckl_status ckl_call_word(ckl_call *call, const char *name, size_t *index, ckl_error *error);

/* For the rest of this run, acts as if the flag had been given, unless it was. */
void ckl_call_assume(ckl_call *call, const char *name, const char *value);

/* --db and --threads, or their defaults. */
#define CKL_USUAL_DATABASE "cuckoolab.db"
const char *ckl_call_database(ckl_call *call);
ckl_status ckl_call_threads(ckl_call *call, unsigned *threads, ckl_error *error);

/* Refuses any flag that was given and not read, as "--flag does not apply <where>", for a `where`
 * such as "to a file". An unread --db or --threads gets a notice instead. */
ckl_status ckl_call_check_flags(ckl_call *call, const char *where, ckl_error *error);

/* Refuses the first of these flags that was given, as "--flag needs <what>". */
ckl_status ckl_call_refuse_flags(const ckl_call *call, const char *flags, const char *what,
                                 ckl_error *error);

/* The message for a first operand that is none of the command's words: "'word' is <is_not>", and
 * then the near miss, or else the advice. */
void ckl_call_describe_operand(const ckl_call *call, const char *is_not, const char *advice,
                               ckl_error *error);

/* Whether the call has a FILE, or something in its place. */
static inline bool ckl_call_has_graph(const ckl_call *call) {
    return call->command->takes_graph && (call->operand_count || call->graph || call->rows.sizes);
}

#define CKL_RESUMES "interrupted: the trials so far are kept, and the same command resumes"

/* Each is listed in commands.c. */
extern const ckl_command ckl_generate_command, ckl_analyze_command, ckl_run_command,
    ckl_query_command, ckl_threshold_command, ckl_theory_command, ckl_plan_command,
    ckl_insert_command, ckl_solve_command, ckl_draw_command, ckl_plot_command, ckl_report_command,
    ckl_merge_command, ckl_label_command, ckl_delete_command;

#endif
