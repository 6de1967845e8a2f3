#include "graph/parities.h"

#include "base/random.h"

enum { BLOCK = 1024 };

void ckl_model_parities(uint64_t seed, uint64_t trial, uint32_t keys, uint8_t *parities) {
    const ckl_stream stream = {seed, trial, CKL_FOR_PARITIES};
    ckl_kernel kernel;
    if (ckl_kernel_select(&kernel, NULL) != CKL_OK)
        kernel = CKL_PORTABLE; /* all kernels agree, and making the graph reports a bad name */
    uint32_t bits[BLOCK + CKL_COLUMN_SLACK];
    for (uint32_t first = 0, count; first < keys; first += count) {
        count = CKL_MIN(keys - first, BLOCK);
        ckl_uniform_column(kernel, &stream, 0, first, count, (ckl_stretch){0, 2}, bits);
        for (uint32_t i = 0; i < count; i++)
            parities[first + i] = (uint8_t)bits[i];
    }
}
