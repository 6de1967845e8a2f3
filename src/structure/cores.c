#include "structure/cores.h"

#include "structure/scratch.h"

struct ckl_peeler {
    ckl_scratch keys, buckets;
    ckl_core *cores;
    size_t core_capacity;
};

ckl_status ckl_peeler_new(ckl_peeler **peeler, ckl_error *error) {
    *peeler = ckl_alloc_zeroed(1, sizeof **peeler);
    return *peeler ? CKL_OK : ckl_no_memory(error);
}

void ckl_peeler_free(ckl_peeler *peeler) {
    if (!peeler)
        return;
    ckl_scratch_release(&peeler->keys);
    ckl_scratch_release(&peeler->buckets);
    free(peeler->cores);
    free(peeler);
}

double ckl_peeler_bytes(double buckets, double keys, double ends) {
    return 20 * buckets + keys + 4 * ends;
}

ckl_status ckl_core_members(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                            bool *key_in_core, bool *bucket_in_core, ckl_error *error) {
    bool *keys = key_in_core ? key_in_core : ckl_scratch_get(&peeler->keys, graph->keys, 1);
    bool *buckets =
        bucket_in_core ? bucket_in_core : ckl_scratch_get(&peeler->buckets, graph->buckets, 1);
    if (!keys || !buckets)
        return ckl_no_memory(error);
    return ckl_core_plain(graph, k, core, keys, buckets, error);
}

ckl_status ckl_core_find(ckl_peeler *peeler, const ckl_graph *graph, uint32_t k, ckl_core *core,
                         ckl_error *error) {
    return ckl_core_members(peeler, graph, k, core, NULL, NULL, error);
}

ckl_status ckl_cores_find(ckl_peeler *peeler, const ckl_graph *graph, const ckl_core **cores,
                          size_t *count, ckl_error *error) {
    uint32_t k = 0;
    do {
        k++;
        CKL_TRY(ckl_reserve(&peeler->cores, &peeler->core_capacity, k, sizeof(ckl_core), error));
        CKL_TRY(ckl_core_find(peeler, graph, k, &peeler->cores[k - 1], error));
    } while (peeler->cores[k - 1].vertices);
    *cores = peeler->cores;
    *count = k;
    return CKL_OK;
}
