/* XOR systems by their definitions: the check of a certificate, and textbook elimination. Neither
 * shares anything with the solver. */
#include "structure/xor/xor.h"

#include "base/memory.h"

static ckl_status check_solution(const ckl_graph *graph, const uint8_t *parities,
                                 const uint8_t *values, ckl_error *error) {
    for (uint32_t key = 0; key < graph->keys; key++) {
        unsigned sum = 0;
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            sum += values[ckl_key_buckets(graph, key)[i]];
        if (sum % 2 != parities[key])
            return ckl_fail(error, CKL_INTERNAL, "the solution breaks equation %u", key);
    }
    return CKL_OK;
}

static ckl_status check_refutation(const ckl_graph *graph, const uint8_t *parities,
                                   const ckl_xor_result *result, ckl_error *error) {
    uint8_t *left = ckl_alloc_zeroed(graph->buckets, sizeof *left), right = 0;
    if (!left)
        return ckl_no_memory(error);
    for (uint32_t n = 0; n < result->refutation_size; n++) {
        const uint32_t key = result->refutation[n];
        right ^= parities[key];
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            left[ckl_key_buckets(graph, key)[i]] ^= 1;
    }
    bool refutes = right == 1;
    for (uint32_t variable = 0; variable < graph->buckets; variable++)
        refutes &= left[variable] == 0;
    free(left);
    if (!refutes)
        return ckl_fail(error, CKL_INTERNAL, "the refutation does not sum to 0 = 1");
    return CKL_OK;
}

ckl_status ckl_xor_check(const ckl_graph *graph, const uint8_t *parities,
                         const ckl_xor_result *result, ckl_error *error) {
    if (result->satisfiable)
        return check_solution(graph, parities, result->values, error);
    return check_refutation(graph, parities, result, error);
}

/* Row j of `basis` is zero, or a sum of equations whose first column is j. The right-hand side is
 * the last column, so the last row is 0 = 1. The row past that is the equation being reduced. */
ckl_status ckl_xor_plain(const ckl_graph *graph, const uint8_t *parities, uint32_t *rank,
                         bool *satisfiable, ckl_error *error) {
    const size_t columns = (size_t)graph->buckets + 1, words = columns / 64 + 1;
    CKL_TRY(ckl_memory_check(8.0 * (double)columns * (double)words, "plain elimination", error));
    uint64_t *basis = ckl_alloc_zeroed(columns + 1, words * sizeof *basis);
    if (!basis)
        return ckl_no_memory(error);
    uint64_t *row = basis + columns * words;
    *rank = 0;
    *satisfiable = true;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *variables = ckl_key_buckets(graph, key);
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            row[variables[i] / 64] ^= (uint64_t)1 << variables[i] % 64;
        row[graph->buckets / 64] ^= (uint64_t)parities[key] << graph->buckets % 64;

        for (size_t j = 0; j < columns; j++) {
            if (!(row[j / 64] >> j % 64 & 1))
                continue;
            uint64_t *pivot = basis + j * words;
            const bool is_new = !pivot[j / 64];
            for (size_t w = 0; w < words; w++) {
                if (is_new)
                    pivot[w] = row[w];
                row[w] ^= pivot[w];
            }
            *rank += is_new && j < graph->buckets;
            *satisfiable &= j < graph->buckets;
        }
    }
    free(basis);
    return CKL_OK;
}
