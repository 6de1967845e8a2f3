/* What a command works on: the flags of a MODEL, a key file, or one graph. What is read stays with
 * the call. */
#ifndef CKL_COMMANDS_INPUT_H
#define CKL_COMMANDS_INPUT_H

#include "commands/call.h"

/* Every ckl_setting; --key-file and --key-type; and how to read a key file or rows (--columns,
 * --skip-lines, --separator, --comments, --encoding). */
extern const ckl_flag ckl_model_flags[];

/* What a command that takes FILE|MODEL needs besides: --trial, --from, --labels, --square and
 * --transpose. */
extern const ckl_flag ckl_input_flags[];

/* --run, for a graph of a stored run. --placer, whose words are these two. */
extern const ckl_flag ckl_replay_flags[], ckl_placer_flags[];
enum { CKL_PLACER_EXACT, CKL_PLACER_SELFLESS };

/* --goal, and its value. `goal` is left alone if the flag was not given. */
extern const ckl_flag ckl_goal_flags[];
ckl_status ckl_read_goal(ckl_call *call, ckl_goal *goal, ckl_error *error);

/* Reads --key-file, if it was given, into the call's `key_list`. */
ckl_status ckl_read_key_file(ckl_call *call, ckl_error *error);

/* The same, and the one model that the flags name. */
ckl_status ckl_read_model(ckl_call *call, ckl_model *model, ckl_error *error);

typedef struct {
    double bytes_per_bucket, bytes_per_key; /* the command's own memory, beside the graph */
    bool parities; /* a model gets its random right-hand sides. A file has its own, or none */
    bool goal;     /* the command takes --goal */
    bool key_names;
    bool system; /* a square matrix has an equation in each row */
} ckl_input_needs;

/* Fills the call's `input` from its FILE (`-` is standard input), graph or rows, from --run, or
 * else from the model flags. This calls ckl_call_check_flags before it starts work: READ THE
 * COMMAND'S OWN FLAGS FIRST. With a file, --seed and --trial are refused unless the command has
 * read them. */
ckl_status ckl_read_input(ckl_call *call, ckl_input_needs needs, ckl_error *error);

/* {file, format, reading} or {recipe, trial}: a result's `input` field. */
json_t *ckl_input_json(const ckl_input *input);

/* A number, or a string for a name or for "2:17" (see ckl_document_label_text). */
json_t *ckl_bucket_json(const ckl_input *input, uint32_t bucket);

/* A list of those, for the buckets of one key. */
json_t *ckl_key_buckets_json(const ckl_input *input, uint32_t key);

/* A bucket as a variable of an XOR system. A model's count from 1, as in `generate --to xor`. */
static inline json_t *ckl_variable_json(const ckl_input *input, uint32_t bucket) {
    return input->name ? ckl_bucket_json(input, bucket) : ckl_json_count(bucket + 1);
}

/* What the input calls its keys, if `key_names` asked for that. The list may be empty. */
const ckl_names *ckl_key_names(const ckl_call *call);

#endif
