#include "table/hashing.h"

void ckl_hash_buckets(const ckl_hashing *hashing, uint64_t key, uint32_t *buckets) {
    if (hashing->function) {
        for (uint32_t choice = 0; choice < hashing->choices; choice++) {
            const uint64_t hash = hashing->function(key, choice, hashing->seed, hashing->context);
            buckets[choice] = (uint32_t)(hashing->start[choice] + hash % hashing->size[choice]);
        }
        return;
    }
    const uint64_t hash = ckl_hash_value(hashing, key);
    uint64_t fraction = hash;
    for (uint32_t choice = 0; choice < hashing->choices; choice++) {
        if (choice > 0 && choice % 2 == 0)
            fraction = ckl_scramble(hash + choice);
        buckets[choice] = (uint32_t)(hashing->start[choice] +
                                     ckl_multiply_wide(&fraction, &hashing->size[choice]));
    }
}

void ckl_hashing_divide(ckl_hashing *hashing, uint32_t buckets, bool subtables) {
    const uint32_t parts = subtables ? hashing->choices : 1;
    uint64_t start = 0;
    for (uint32_t choice = 0; choice < hashing->choices; choice++) {
        hashing->start[choice] = start;
        hashing->size[choice] = buckets / parts + (choice < buckets % parts);
        start += subtables ? hashing->size[choice] : 0;
    }
}
