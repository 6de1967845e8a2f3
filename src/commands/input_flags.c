/* The flags that name a model or say how to read a file. */
#include "commands/input.h"

#include "formats/format.h"
#include "formats/key_file.h"
#include "graph/hash.h"
#include "graph/layout.h"

static const char *layout_word(size_t index, const char **summary) {
    *summary = ckl_layouts[index] ? ckl_layouts[index]->summary : NULL;
    return ckl_layouts[index] ? ckl_layouts[index]->name : NULL;
}

static const char *hash_word(size_t index, const char **summary) {
    *summary = ckl_hash_families[index] ? ckl_hash_families[index]->summary : NULL;
    return ckl_hash_families[index] ? ckl_hash_families[index]->name : NULL;
}

static const char *labels_word(size_t index, const char **summary) {
    *summary =
        index ? "any text, so that 7 and 07 differ" : "whole numbers, however they are spelt";
    return index == 0 ? "numbers" : index == 1 ? "names" : NULL;
}

const ckl_flag ckl_model_flags[] = {
    {"model", "NAME", "where a key's buckets lie (default: partite for 2 choices, else distinct)",
     layout_word, 0},
    {"buckets", "N", "buckets in the whole table, or in each subtable, as in 600+400", NULL, 0},
    {"keys", "N", "how many keys", NULL, 0},
    {"load", "X", "keys / (buckets x slots), in place of --keys", NULL, 0},
    {"choices", "D", "buckets per key: 3, 3.5 or a law such as 3:0.9,8:0.1 (default 2)", NULL, 0},
    {"slots", "B", "keys that fit in one bucket (default 1)", NULL, 0},
    {"seed", "N", "the seed of the random numbers (default 1)", NULL, 0},
    {"segment", "N", "buckets in a segment, for --model fuse", NULL, 0},
    {"tag-bits", "N", "bits in a key's tag, for --model tagged", NULL, 0},
    {"window", "N", "buckets in a window, for --model window", NULL, 0},
    {"hash", "FAMILY", "hash real keys, in place of truly random choices (default with keys: xxh3)",
     hash_word, 0},
    {"degree", "N", "the degree of --hash polynomial (default 2)", NULL, 0},
    {"key-pattern", "NAME", "generated keys to hash (default random)", ckl_key_pattern_word, 0},
    {"stride", "N", "the step of --key-pattern strided (default 2^32)", NULL, 0},
    {"key-file", "FILE", "your own keys to hash, one per line", NULL, 0},
    {"key-type", "TYPE", "what the key file holds (default text)", ckl_key_type_word, 0},
    {"columns", "LIST", "a file's columns to read, by number from 1 or by heading: 2,3 or h1,h2",
     NULL, 0},
    {"skip-lines", "N", "lines above a file's data (default: find the title and header)", NULL, 0},
    {"separator", "SIGN", "what stands between a file's columns: space, tab, comma, semicolon, bar",
     NULL, 0},
    {"comments", "WHICH", "which lines with a comment sign are comments (default: by their shape)",
     ckl_comments_word, 0},
    {"encoding", "NAME", "a file's encoding, such as cp1251 (default: by its content)", NULL, 0},
    {0}};

const ckl_flag ckl_input_flags[] = {
    {"trial", "N", "which graph of the model (default 0)", NULL, 0},
    {"from", "FORMAT", "the file's format (default: by its content and name)", ckl_readable_word,
     0},
    {"labels", "KIND", "how a file of rows names its buckets (default: by their content)",
     labels_word, 0},
    {"square", "READING", "what a square matrix is (default: by its content and the goal)",
     ckl_square_word, 0},
    {"transpose", NULL,
     "swap a file's keys and buckets; --keys then says how many labels there are", NULL, 0},
    {0}};

const ckl_flag ckl_goal_flags[] = {
    {"goal", "GOAL", "what must not fail (default place)", ckl_goal_word, 0},
    {0},
};

const ckl_flag ckl_replay_flags[] = {
    {"run", "ID", "take the model and goal of this stored run; --trial picks the graph", NULL, 0},
    {0},
};

static const char *placer_word(size_t index, const char **summary) {
    static const char *const names[] = {
        [CKL_PLACER_EXACT] = "exact", [CKL_PLACER_SELFLESS] = "selfless", NULL};
    *summary = NULL;
    return names[index];
}

const ckl_flag ckl_placer_flags[] = {
    {"placer", "NAME", "a heuristic is tried beside exact placement", placer_word, 0},
    {0},
};
