/* Shared by the libFuzzer harnesses. An input is a file's content. If it starts with byte 1, that
 * and the next four bytes pick the options instead, so plain files serve as seeds. Besides what
 * the sanitizers find, a harness aborts on a malformed result or message. */
#ifndef CKL_TESTS_FUZZ_HARNESS_H
#define CKL_TESTS_FUZZ_HARNESS_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* With `format` NULL, the content decides. */
int fuzz_document(const char *format, const uint8_t *data, size_t size);
int fuzz_key_file(const uint8_t *data, size_t size);

#endif
