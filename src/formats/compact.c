#include "formats/compact.h"

#include "base/memory.h"
#include "graph/graph.h"

#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

/* A bitmap and its ranks take 2 bits for each number in the range, so at most 16 bytes a value. */
enum { WIDEST_SPREAD = 64, AHEAD = 16 };

void ckl_label_range(ckl_label_list list, uint64_t *least, uint64_t *most) {
    uint64_t low = UINT64_MAX, high = 0;
    for (size_t i = 0; i < list.count; i++) {
        low = CKL_MIN(low, list.values[i * list.stride]);
        high = CKL_MAX(high, list.values[i * list.stride]);
    }
    *least = low;
    *most = high;
}

static ckl_status add_label(ckl_label_set *set, uint64_t label, ckl_error *error) {
    if (set->count >= CKL_MAX_BUCKETS)
        return ckl_fail(error, CKL_LIMIT, "a graph holds at most %u buckets", CKL_MAX_BUCKETS);
    if (set->count == set->capacity)
        CKL_TRY(ckl_reserve(&set->labels, &set->capacity, set->count + 64, sizeof label, error));
    set->labels[set->count++] = label;
    return CKL_OK;
}

static ckl_status rank_by_bitmap(ckl_label_list list, uint64_t least, uint64_t spread,
                                 ckl_label_set *set, uint32_t *places, ckl_error *error) {
    ckl_status status = CKL_OK;
    const size_t count = spread / 64 + 1;
    struct {
        uint64_t bits, before;
    } *words = ckl_alloc_zeroed(count, sizeof *words);
    if (!words)
        return ckl_no_memory(error);
    for (size_t i = 0; i < list.count; i++) {
        const uint64_t offset = list.values[i * list.stride] - least;
        words[offset / 64].bits |= (uint64_t)1 << offset % 64;
    }
    for (size_t word = 0; word < count; word++) {
        words[word].before = set->count;
        for (uint64_t bits = words[word].bits; bits; bits &= bits - 1)
            CKL_CHECK(add_label(set, least + 64 * word + (unsigned)__builtin_ctzll(bits), error));
    }
    for (size_t i = 0; i < list.count; i++) {
        const uint64_t offset = list.values[i * list.stride] - least;
        const uint64_t below = words[offset / 64].bits & (((uint64_t)1 << offset % 64) - 1);
        places[i * list.stride] =
            (uint32_t)words[offset / 64].before + (uint32_t)__builtin_popcountll(below);
    }
done:
    free(words);
    return status;
}

static uint64_t hash_label(const char *names, uint64_t value) {
    return names ? XXH3_64bits(names + value, strlen(names + value))
                 : XXH3_64bits(&value, sizeof value);
}

static bool same_label(const char *names, uint64_t one, uint64_t other) {
    return names ? strcmp(names + one, names + other) == 0 : one == other;
}

/* Linear probing. A slot holds the hash's low half and one more than the label's place. Hashes are
 * taken some values ahead, so that their slots are in the cache in time. */
static ckl_status rank_by_hashing(ckl_label_list list, ckl_label_set *set, uint32_t *places,
                                  ckl_error *error) {
    ckl_status status = CKL_OK;
    const size_t size = list.count + list.count / 2 + 1;
    struct {
        uint32_t tag, place;
    } *slots = ckl_alloc_aligned(size, sizeof *slots);
    if (!slots)
        return ckl_no_memory(error);
    memset(slots, 0, size * sizeof *slots);
    uint64_t hashes[AHEAD] = {0};
    for (size_t next = 0; next < list.count + AHEAD; next++) {
        const uint64_t hash = hashes[next % AHEAD];
        if (next < list.count) {
            hashes[next % AHEAD] = hash_label(list.names, list.values[next * list.stride]);
            __builtin_prefetch(slots + (size_t)((ckl_u128)hashes[next % AHEAD] * size >> 64));
        }
        if (next < AHEAD)
            continue;
        const size_t at = (next - AHEAD) * list.stride;
        size_t slot = (size_t)((ckl_u128)hash * size >> 64);
        while (slots[slot].place &&
               (slots[slot].tag != (uint32_t)hash ||
                !same_label(list.names, set->labels[slots[slot].place - 1], list.values[at])))
            slot = slot + 1 < size ? slot + 1 : 0;
        if (!slots[slot].place) {
            CKL_CHECK(add_label(set, list.values[at], error));
            slots[slot].tag = (uint32_t)hash;
            slots[slot].place = (uint32_t)set->count;
        }
        places[at] = slots[slot].place - 1;
    }
done:
    free(slots);
    return status;
}

ckl_status ckl_compact(ckl_label_list list, ckl_label_set *set, uint32_t *places,
                       ckl_error *error) {
    if (!list.count)
        return CKL_OK;
    uint64_t least, most;
    ckl_label_range(list, &least, &most);
    if (!list.names && (most - least) / WIDEST_SPREAD <= list.count + 1024)
        return rank_by_bitmap(list, least, most - least, set, places, error);
    return rank_by_hashing(list, set, places, error);
}
