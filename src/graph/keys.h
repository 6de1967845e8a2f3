/* The 64-bit keys that a hash family is given: made by a pattern, or the user's own list. */
#ifndef CKL_GRAPH_KEYS_H
#define CKL_GRAPH_KEYS_H

#include "base/names.h"
#include "base/status.h"

#define CKL_DEFAULT_STRIDE ((uint64_t)1 << 32)

typedef enum { CKL_KEYS_RANDOM, CKL_KEYS_CONSECUTIVE, CKL_KEYS_STRIDED } ckl_key_pattern;

/* Starts as {0}. */
typedef struct {
    uint64_t *values; /* in file order, repeats kept */
    uint32_t *lines;  /* where each stood in its file, from 1 */
    size_t count, value_capacity, line_capacity;
    bool is_text;      /* the values are ckl_text_key of each line */
    bool counts_items; /* `lines` are places in a JSON list */
    ckl_names names;   /* each key as its file spells it, if that was asked for */
    char digest[33];   /* set by ckl_key_list_seal */
} ckl_key_list;

typedef struct {
    const ckl_key_list *list; /* if set, the pattern is not used */
    ckl_key_pattern pattern;
    uint64_t stride;
} ckl_keys;

/* The words of --key-pattern, in the order of ckl_key_pattern. */
const char *ckl_key_pattern_word(size_t index, const char **summary);
const char *ckl_key_pattern_name(ckl_key_pattern pattern);

/* Whether the source has `count` keys to give. */
ckl_status ckl_keys_check(const ckl_keys *keys, uint64_t count, ckl_error *error);

/* Made keys depend on the seed and not on the trial: trials draw new functions for one key set. */
uint64_t ckl_keys_get(const ckl_keys *keys, uint64_t seed, uint32_t index);

/* The 64 bits that stand for a text key: XXH3 of its UTF-8 bytes. */
uint64_t ckl_text_key(const char *bytes, size_t length);

/* Appends a key, with its line in the file. */
ckl_status ckl_key_list_add(ckl_key_list *list, uint64_t value, uint32_t line, ckl_error *error);

/* Computes the digest, XXH3-128 of the values in order, little-endian. */
void ckl_key_list_seal(ckl_key_list *list);
void ckl_key_list_release(ckl_key_list *list);

#endif
