/* What a command works on: the flags of a MODEL, a key file, or one graph from FILE or MODEL. */
#ifndef CKL_COMMANDS_INPUT_H
#define CKL_COMMANDS_INPUT_H

#include "commands/call.h"
#include "formats/document.h"

#include <jansson.h>

/* Every ckl_setting; --key-file and --key-type; and how to read a key file or rows (--columns,
 * --skip-lines, --separator, --encoding). */
extern const cli_flag cli_model_flags[];

/* What a command that takes FILE|MODEL needs besides: --trial, --from and --labels. */
extern const cli_flag cli_input_flags[];

/* Reads --key-file into a list to end with cli_free_key_file. It is NULL without that flag. */
ckl_status cli_read_key_file(cli_call *call, ckl_key_list **key_list, ckl_error *error);
void cli_free_key_file(ckl_key_list *key_list);

/* The one model that the flags name. `key_list` may be NULL, and must outlive the model. */
ckl_status cli_read_model(cli_call *call, const ckl_key_list *key_list, ckl_model *model,
                          ckl_error *error);

typedef struct {
    double bytes_per_bucket, bytes_per_key; /* the command's own memory, beside the graph */
    bool parities; /* a model gets its random right-hand sides. A file has its own, or none */
} cli_input_needs;

/* Starts as {0}, and ends in cli_input_release even after a failure. */
typedef struct {
    ckl_document document;
    uint32_t slots;
    const char *path; /* the FILE operand, or NULL for a model */
    ckl_model model;  /* these three are set for a model only */
    uint64_t trial;
    ckl_key_list *key_list; /* NULL without --key-file */
} cli_input;

/* The graph of the first operand (`-` is standard input), or of the model flags if there is none.
 * This calls cli_check_flags before it starts work: READ THE COMMAND'S OWN FLAGS FIRST. With a
 * file, --seed and --trial are refused unless the command has read them. */
ckl_status cli_read_input(cli_call *call, cli_input_needs needs, cli_input *input,
                          ckl_error *error);

/* The same for a stored run's recipe. It reads --trial, and --key-file if the run had one. */
ckl_status cli_read_stored_input(cli_call *call, const char *recipe, cli_input_needs needs,
                                 cli_input *input, ckl_error *error);

void cli_input_release(cli_input *input);

/* {file, format, reading} or {recipe, trial}: a result's `input` field. NULL without memory. */
json_t *cli_input_json(const cli_input *input);

/* A number, or a string for a name or for "2:17" (see ckl_document_label_text). */
json_t *cli_bucket_json(const cli_input *input, uint32_t bucket);

#endif
