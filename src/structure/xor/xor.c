/* The solver's first and last stages. An equation that alone holds some variable is independent of
 * the others and can be satisfied last, so it is peeled off. The rest is the 2-core. */
#include "structure/xor/xor_parts.h"

#include "base/memory.h"
#include "graph/parities.h"

void ckl_xor_release(ckl_xor_result *result) {
    free(result->values);
    free(result->refutation);
    *result = (ckl_xor_result){0};
}

/* A variable's largest items are its 64 bytes of coefficients and its node in the lazy queue. */
double ckl_xor_bytes(double variables, double equations, double ends) {
    return 128 * variables + 24 * equations + 8 * ends;
}

/* Copies the equations, keeping the variables that each names an odd number of times. */
static ckl_status cancel_repeats(const ckl_graph *graph, ckl_graph *rows, ckl_error *error) {
    bool *odd = ckl_alloc_zeroed(graph->buckets, sizeof *odd);
    *rows = (ckl_graph){.buckets = graph->buckets,
                        .keys = graph->keys,
                        .ends = ckl_alloc(ckl_graph_ends(graph), sizeof *rows->ends),
                        .offsets = ckl_alloc((size_t)graph->keys + 1, sizeof *rows->offsets)};
    if (!odd || !rows->ends || !rows->offsets) {
        free(odd);
        return ckl_no_memory(error);
    }
    uint32_t kept = rows->offsets[0] = 0;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *variables = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        for (uint32_t i = 0; i < size; i++)
            odd[variables[i]] = !odd[variables[i]];
        for (uint32_t i = 0; i < size; i++) {
            rows->ends[kept] = variables[i];
            kept += odd[variables[i]];
            odd[variables[i]] = false;
        }
        rows->offsets[key + 1] = kept;
    }
    free(odd);
    return CKL_OK;
}

/* An equation with no variable reads 0 = 0, which says nothing, or 0 = 1, which settles it. */
static void set_aside_empty_equations(ckl_xor_system *system) {
    for (uint32_t equation = 0; equation < system->rows.keys; equation++) {
        if (ckl_key_size(&system->rows, equation) > 0)
            continue;
        system->peeled[equation] = true;
        system->result->core_equations--;
        if (system->parities[equation] && system->result->satisfiable) {
            system->result->satisfiable = false;
            if (system->refuting)
                system->refuting[equation] = true;
        }
    }
}

/* `order` is the queue of variables of degree 1 and, behind its head, the list of pivots. The XOR
 * of a variable's equations names the last one left. */
static ckl_status peel(ckl_xor_system *system, ckl_xor_pivot *order, uint32_t *count,
                       ckl_error *error) {
    const ckl_graph *rows = &system->rows;
    uint32_t *degree = system->degree, *sum = ckl_alloc_zeroed(rows->buckets, sizeof *sum);
    if (!sum)
        return ckl_no_memory(error);
    for (uint32_t equation = 0; equation < rows->keys; equation++)
        for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++) {
            degree[rows->ends[at]]++;
            sum[rows->ends[at]] ^= equation;
        }
    uint32_t tail = 0, pivots = 0;
    for (uint32_t variable = 0; variable < rows->buckets; variable++) {
        order[tail].variable = variable;
        tail += degree[variable] == 1;
    }
    for (uint32_t head = 0; head < tail; head++) {
        const uint32_t variable = order[head].variable, equation = sum[variable];
        if (degree[variable] == 0)
            continue;
        assert(degree[variable] == 1 && !system->peeled[equation]);
        order[pivots++] = (ckl_xor_pivot){equation, variable};
        system->peeled[equation] = true;
        for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++) {
            const uint32_t other = rows->ends[at];
            sum[other] ^= equation;
            order[tail].variable = other;
            tail += --degree[other] == 1;
        }
    }
    *count = pivots;
    free(sum);
    return CKL_OK;
}

static ckl_status list_refutation(const ckl_xor_system *system, ckl_error *error) {
    ckl_xor_result *result = system->result;
    size_t size = 0;
    for (uint32_t equation = 0; equation < system->rows.keys; equation++)
        size += system->refuting[equation];
    result->refutation = ckl_alloc(size, sizeof *result->refutation);
    if (!result->refutation)
        return ckl_no_memory(error);
    for (uint32_t equation = 0; equation < system->rows.keys; equation++)
        if (system->refuting[equation])
            result->refutation[result->refutation_size++] = equation;
    return CKL_OK;
}

ckl_status ckl_xor_solve(const ckl_graph *graph, const uint8_t *parities, bool with_certificate,
                         ckl_xor_result *result, ckl_error *error) {
    ckl_xor_release(result);
    const double bytes = ckl_xor_bytes(graph->buckets, graph->keys, (double)ckl_graph_ends(graph));
    CKL_TRY(ckl_memory_check(bytes, "this XOR system", error));

    ckl_status status = CKL_OK;
    uint32_t pivots = 0;
    ckl_xor_pivot *order = ckl_alloc((size_t)graph->buckets + 1, sizeof *order);
    ckl_xor_system system = {.parities = parities,
                             .degree = ckl_alloc_zeroed(graph->buckets, sizeof *system.degree),
                             .peeled = ckl_alloc_zeroed(graph->keys, sizeof *system.peeled),
                             .held_bytes = bytes,
                             .result = result};
    if (with_certificate) {
        system.values = ckl_alloc_zeroed(graph->buckets, sizeof *system.values);
        system.refuting = ckl_alloc_zeroed(graph->keys, sizeof *system.refuting);
    }
    if (!order || !system.degree || !system.peeled ||
        (with_certificate && (!system.values || !system.refuting)))
        CKL_CHECK(ckl_no_memory(error));

    CKL_CHECK(cancel_repeats(graph, &system.rows, error));
    CKL_CHECK(peel(&system, order, &pivots, error));
    *result = (ckl_xor_result){
        .rank = pivots, .satisfiable = true, .core_equations = graph->keys - pivots};
    set_aside_empty_equations(&system);
    if (result->core_equations > 0)
        CKL_CHECK(ckl_xor_solve_core(&system, error));

    if (with_certificate && result->satisfiable) {
        while (pivots > 0)
            ckl_xor_substitute(&system, order[--pivots]);
        result->values = system.values;
        system.values = NULL;
    } else if (with_certificate) {
        status = list_refutation(&system, error);
    }
done:
    free(order);
    ckl_graph_release(&system.rows);
    free(system.degree);
    free(system.peeled);
    free(system.values);
    free(system.refuting);
    return status;
}

/* Dependent equations contradict each other for at least half of all right-hand sides. */
ckl_status ckl_xor_find_dependent(const ckl_graph *graph, ckl_xor_result *result,
                                  ckl_error *error) {
    uint8_t *parities = ckl_alloc(graph->keys, sizeof *parities);
    if (!parities)
        return ckl_no_memory(error);
    ckl_status status;
    uint64_t attempt = 0;
    do {
        ckl_model_parities(0, attempt++, graph->keys, parities);
        status = ckl_xor_solve(graph, parities, true, result, error);
    } while (status == CKL_OK && result->rank < graph->keys && result->satisfiable);
    free(parities);
    return status;
}
