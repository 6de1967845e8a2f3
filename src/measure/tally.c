#include "measure/tally.h"

#include "base/memory.h"

#include <string.h>
#include <xxhash.h>

#define CELL_BYTES offsetof(ckl_count, count)

/* The cell's slot in the index, or the empty slot where it belongs. */
static uint32_t *find_slot(const ckl_tally *tally, const ckl_count *cell) {
    const size_t mask = tally->index_size - 1;
    size_t at = XXH3_64bits(cell, CELL_BYTES) & mask;
    while (tally->index[at] && memcmp(&tally->entries[tally->index[at] - 1], cell, CELL_BYTES) != 0)
        at = (at + 1) & mask;
    return &tally->index[at];
}

static bool make_room(ckl_tally *tally) {
    if (ckl_reserve(&tally->entries, &tally->capacity, tally->count + 1, sizeof *tally->entries,
                    NULL) != CKL_OK)
        return false;
    if (2 * tally->count < tally->index_size)
        return true;
    const size_t size = CKL_MAX(2 * tally->index_size, 64);
    uint32_t *index = size <= UINT32_MAX ? ckl_alloc_zeroed(size, sizeof *index) : NULL;
    if (!index)
        return false;
    free(tally->index);
    tally->index = index;
    tally->index_size = size;
    for (size_t i = 0; i < tally->count; i++)
        *find_slot(tally, &tally->entries[i]) = (uint32_t)i + 1;
    return true;
}

void ckl_tally_add_entry(ckl_tally *tally, const ckl_count *entry) {
    if (entry->count == 0)
        return;
    if (!make_room(tally)) {
        tally->out_of_memory = true;
        return;
    }
    uint32_t *slot = find_slot(tally, entry);
    if (*slot) {
        tally->entries[*slot - 1].count += entry->count;
    } else {
        tally->entries[tally->count++] = *entry;
        *slot = (uint32_t)tally->count;
    }
}

static ckl_count entry_of(const char *series, const char *variant, int64_t x, int64_t y,
                          uint64_t count) {
    ckl_count entry = {.x = x, .y = y, .count = count};
    memcpy(entry.series, series, strnlen(series, CKL_SERIES_TEXT - 1));
    memcpy(entry.variant, variant, strnlen(variant, CKL_VARIANT_TEXT - 1));
    return entry;
}

void ckl_tally_add(ckl_tally *tally, const char *series, const char *variant, int64_t x, int64_t y,
                   uint64_t count) {
    if (count == 0)
        return;
    const ckl_count entry = entry_of(series, variant, x, y, count);
    ckl_tally_add_entry(tally, &entry);
}

void ckl_tally_event(ckl_tally *tally, const char *event, int64_t x, bool happened,
                     uint64_t count) {
    ckl_tally_add(tally, "event", event, x, happened, count);
}

void ckl_tally_moments(ckl_tally *tally, const char *quantity, int64_t x, ckl_moments *moments) {
    const uint64_t parts[] = {moments->samples, moments->sum, moments->squares_low,
                              moments->squares_high};
    for (size_t part = 0; part < CKL_COUNT(parts); part++)
        ckl_tally_add(tally, "moment", quantity, x, (int64_t)part, parts[part]);
    *moments = (ckl_moments){0};
}

ckl_moments ckl_tally_get_moments(const ckl_tally *tally, const char *quantity, int64_t x) {
    return (ckl_moments){ckl_tally_get(tally, "moment", quantity, x, 0),
                         ckl_tally_get(tally, "moment", quantity, x, 1),
                         ckl_tally_get(tally, "moment", quantity, x, 2),
                         ckl_tally_get(tally, "moment", quantity, x, 3)};
}

void ckl_tally_keep_failure(ckl_tally *tally, ckl_failure failure) {
    if (tally->failures_kept == CKL_FAILURES_KEPT)
        return;
    if (ckl_reserve(&tally->failures, &tally->failure_capacity, tally->failures_kept + 1,
                    sizeof failure, NULL) == CKL_OK)
        tally->failures[tally->failures_kept++] = failure;
    else
        tally->out_of_memory = true;
}

void ckl_tally_failure(ckl_tally *tally, uint64_t trial, uint64_t size) {
    tally->failed_trials++;
    ckl_tally_keep_failure(tally, (ckl_failure){trial, size});
}

void ckl_tally_merge(ckl_tally *tally, const ckl_tally *later) {
    for (size_t i = 0; i < later->count; i++)
        ckl_tally_add_entry(tally, &later->entries[i]);
    for (size_t i = 0; i < later->failures_kept; i++)
        ckl_tally_keep_failure(tally, later->failures[i]);
    tally->failed_trials += later->failed_trials;
    tally->out_of_memory |= later->out_of_memory;
}

uint64_t ckl_tally_get(const ckl_tally *tally, const char *series, const char *variant, int64_t x,
                       int64_t y) {
    const ckl_count cell = entry_of(series, variant, x, y, 0);
    const uint32_t position = tally->count ? *find_slot(tally, &cell) : 0;
    return position ? tally->entries[position - 1].count : 0;
}

ckl_status ckl_tally_status(const ckl_tally *tally, ckl_error *error) {
    return tally->out_of_memory ? ckl_no_memory(error) : CKL_OK;
}

void ckl_tally_clear(ckl_tally *tally) {
    if (tally->index)
        memset(tally->index, 0, tally->index_size * sizeof *tally->index);
    tally->count = tally->failures_kept = 0;
    tally->failed_trials = 0;
    tally->out_of_memory = false;
}

void ckl_tally_release(ckl_tally *tally) {
    free(tally->entries);
    free(tally->index);
    free(tally->failures);
    *tally = (ckl_tally){0};
}
