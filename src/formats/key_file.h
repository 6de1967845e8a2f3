/* The user's own keys, one per line, to be hashed. */
#ifndef CKL_FORMATS_KEY_FILE_H
#define CKL_FORMATS_KEY_FILE_H

#include "formats/document.h"
#include "formats/options.h"

/* The index-th word for --key-type, or NULL past the last. The first is the default. */
const char *ckl_key_type_word(size_t index, const char **summary);

/* Fills and seals an empty list, which is to be released even after a failure. `type` may be NULL.
 * Guesses that the user should hear of go to `caution`. */
ckl_status ckl_key_file_read(const char *path, const char *type, const ckl_read_options *options,
                             ckl_key_list *list, char caution[CKL_READING_TEXT], ckl_error *error);

#endif
