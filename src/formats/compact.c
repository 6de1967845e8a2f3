#include "formats/compact.h"

#include "base/memory.h"
#include "graph/graph.h"

#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

/* A bitmap and its ranks take 2 bits per number in the range, so at most 16 bytes per value. */
enum { WIDEST_SPREAD = 64, AHEAD = 32 };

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
    set->labels[set->count++] = label;
    return CKL_OK;
}

static ckl_status rank_by_bitmap(ckl_label_list list, uint64_t least, uint64_t spread,
                                 ckl_label_set *set, uint32_t *places, ckl_error *error) {
    ckl_status status = CKL_OK;
    const size_t count = spread / 64 + 1;
    struct {
        uint64_t bits, before;
    } *words = ckl_alloc_aligned(count, sizeof *words);
    if (!words)
        return ckl_no_memory(error);
    memset(words, 0, count * sizeof *words);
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

/* Linear probing. A slot holds the hash's low half and one more than the label's place. */
typedef struct {
    uint32_t tag, place;
} slot;

typedef struct {
    slot *slots;
    size_t size;
} table;

CKL_INLINE slot *home(table within, uint64_t hash) {
    return within.slots + (size_t)((ckl_u128)hash * within.size >> 64);
}

/* The first slot from `at` that is empty or has the hash's tag. */
CKL_INLINE slot *probe(table within, slot *at, uint64_t hash) {
    for (;; at++) {
        if (at == within.slots + within.size)
            at = within.slots;
        if (!at->place || at->tag == (uint32_t)hash)
            return at;
    }
}

/* Finding a label again takes three steps that each miss the cache: its slot, its value and its
 * name. Each is fetched a few values before it is needed. `hashes` is a ring. */
CKL_INLINE void look_ahead(ckl_label_list list, const ckl_label_set *set, table within,
                           uint64_t *hashes, size_t next) {
    if (next < list.count) {
        hashes[next % AHEAD] = hash_label(list.names, list.values[next * list.stride]);
        __builtin_prefetch(home(within, hashes[next % AHEAD]));
    }
    const uint64_t later = hashes[(next - AHEAD / 2) % AHEAD];
    const uint64_t sooner = hashes[(next - AHEAD * 3 / 4) % AHEAD];
    __builtin_prefetch(set->labels + probe(within, home(within, later), later)->place);
    const uint32_t place = list.names ? probe(within, home(within, sooner), sooner)->place : 0;
    if (place)
        __builtin_prefetch(list.names + set->labels[place - 1]);
}

static ckl_status rank_by_hashing(ckl_label_list list, ckl_label_set *set, uint32_t *places,
                                  ckl_error *error) {
    ckl_status status = CKL_OK;
    const size_t size = list.count + list.count / 2 + 1;
    const table within = {ckl_alloc_aligned(size, sizeof(slot)), size};
    if (!within.slots)
        return ckl_no_memory(error);
    memset(within.slots, 0, size * sizeof(slot));
    uint64_t hashes[AHEAD] = {0};
    for (size_t next = 0; next < list.count + AHEAD; next++) {
        const uint64_t hash = hashes[next % AHEAD];
        look_ahead(list, set, within, hashes, next);
        if (next < AHEAD)
            continue;
        const size_t at = (next - AHEAD) * list.stride;
        slot *found = probe(within, home(within, hash), hash);
        while (found->place &&
               !same_label(list.names, set->labels[found->place - 1], list.values[at]))
            found = probe(within, found + 1, hash);
        if (!found->place) {
            CKL_CHECK(add_label(set, list.values[at], error));
            *found = (slot){(uint32_t)hash, (uint32_t)set->count};
        }
        places[at] = found->place - 1;
    }
done:
    free(within.slots);
    return status;
}

ckl_status ckl_compact(ckl_label_list list, ckl_label_set *set, uint32_t *places,
                       ckl_error *error) {
    if (!list.count)
        return CKL_OK;
    /* Room for the worst case costs little: pages that stay untouched take no memory. */
    CKL_TRY(ckl_reserve_large(&set->labels, &set->capacity, set->count, set->count + list.count,
                              sizeof *set->labels, error));
    uint64_t least, most;
    ckl_label_range(list, &least, &most);
    if (!list.names && (most - least) / WIDEST_SPREAD <= list.count + 1024)
        return rank_by_bitmap(list, least, most - least, set, places, error);
    return rank_by_hashing(list, set, places, error);
}

ckl_status ckl_count_names(const ckl_names *names, size_t *different, ckl_error *error) {
    ckl_label_set set = {0};
    uint32_t *places = ckl_alloc(names->count, sizeof *places);
    const ckl_label_list list = {names->starts, names->count, 1, names->text.bytes};
    const ckl_status status =
        places ? ckl_compact(list, &set, places, error) : ckl_no_memory(error);
    *different = set.count;
    free(places);
    free(set.labels);
    return status;
}
