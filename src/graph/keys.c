#include "graph/keys.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

static const struct {
    const char *name, *summary;
} patterns[] = {[CKL_KEYS_RANDOM] = {"random", "64 random bits each"},
                [CKL_KEYS_CONSECUTIVE] = {"consecutive", "0, 1, 2, ..."},
                [CKL_KEYS_STRIDED] = {"strided", "multiples of --stride"},
                {NULL, NULL}};

const char *ckl_key_pattern_word(size_t index, const char **summary) {
    *summary = patterns[index].summary;
    return patterns[index].name;
}

const char *ckl_key_pattern_name(ckl_key_pattern pattern) {
    return patterns[pattern].name;
}

ckl_status ckl_keys_check(const ckl_keys *keys, uint64_t count, ckl_error *error) {
    if (keys->list && count > keys->list->count)
        return ckl_fail(error, CKL_INVALID,
                        "--keys or --load asks for %" PRIu64 " keys and --key-file holds %zu",
                        count, keys->list->count);
    if (keys->stride && count > 0 && count - 1 > UINT64_MAX / keys->stride)
        return ckl_fail(error, CKL_INVALID,
                        "--stride %" PRIu64 ": %" PRIu64 " keys would pass 2^64; use a smaller one",
                        keys->stride, count);
    return CKL_OK;
}

uint64_t ckl_keys_get(const ckl_keys *keys, uint64_t seed, uint32_t index) {
    if (keys->list)
        return keys->list->values[index];
    if (keys->pattern == CKL_KEYS_RANDOM)
        return ckl_random_bits(&(ckl_stream){seed, 0, CKL_FOR_KEYS}, 0, index);
    return keys->pattern == CKL_KEYS_STRIDED ? index * keys->stride : index;
}

uint64_t ckl_text_key(const char *bytes, size_t length) {
    return XXH3_64bits(bytes, length);
}

ckl_status ckl_key_list_add(ckl_key_list *list, uint64_t value, uint32_t line, ckl_error *error) {
    CKL_TRY(
        ckl_reserve(&list->values, &list->value_capacity, list->count + 1, sizeof value, error));
    CKL_TRY(ckl_reserve(&list->lines, &list->line_capacity, list->count + 1, sizeof line, error));
    list->values[list->count] = value;
    list->lines[list->count++] = line;
    return CKL_OK;
}

/* Its own inverse, and nothing at all on most machines. */
static void swap_little_endian(ckl_key_list *list) {
    for (size_t i = 0; i < list->count; i++)
        list->values[i] = ckl_little_endian(list->values[i]);
}

void ckl_key_list_seal(ckl_key_list *list) {
    swap_little_endian(list);
    const XXH128_hash_t hash = XXH3_128bits(list->values, list->count * sizeof *list->values);
    swap_little_endian(list);
    snprintf(list->digest, sizeof list->digest, "%016" PRIx64 "%016" PRIx64, hash.high64,
             hash.low64);
}

void ckl_key_list_release(ckl_key_list *list) {
    free(list->values);
    free(list->lines);
    ckl_names_release(&list->names);
    *list = (ckl_key_list){0};
}
