/* Decoding and the recognition of formats, and through them every reader. */
#include "fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz_document(NULL, data, size);
}
