/* A list of texts, kept end to end. */
#ifndef CKL_BASE_NAMES_H
#define CKL_BASE_NAMES_H

#include "base/memory.h"
#include "base/text.h"

/* Starts as {0}. */
typedef struct {
    ckl_text text;
    uint64_t *starts;
    size_t count, capacity;
} ckl_names;

/* What is appended to `text` between these two is one more name. */
static inline ckl_status ckl_names_start(ckl_names *names, ckl_error *error) {
    CKL_TRY(ckl_reserve(&names->starts, &names->capacity, names->count + 1, sizeof *names->starts,
                        error));
    names->starts[names->count++] = names->text.length;
    return CKL_OK;
}

static inline ckl_status ckl_names_end(ckl_names *names, ckl_error *error) {
    ckl_text_append(&names->text, "", 1);
    return ckl_text_status(&names->text, error);
}

static inline ckl_status ckl_names_add(ckl_names *names, const char *bytes, size_t length,
                                       ckl_error *error) {
    CKL_TRY(ckl_names_start(names, error));
    ckl_text_append(&names->text, bytes, length);
    return ckl_names_end(names, error);
}

/* NULL for an empty name, and past the last. */
static inline const char *ckl_name_at(const ckl_names *names, size_t index) {
    const char *name = index < names->count ? names->text.bytes + names->starts[index] : "";
    return *name ? name : NULL;
}

static inline void ckl_names_release(ckl_names *names) {
    ckl_text_free(&names->text);
    free(names->starts);
    names->starts = NULL;
    names->count = names->capacity = 0;
}

#endif
