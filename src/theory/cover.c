#include "theory/cover.h"

#include "base/memory.h"

static size_t row_length(const ckl_cover *cover, uint64_t balls) {
    return (size_t)CKL_MIN(balls / (cover->slots + 1), cover->buckets - cover->blocked) + 1;
}

static ckl_wide *row_of(const ckl_cover *cover, uint64_t balls) {
    return &cover->rows[balls % (cover->slots + 2) * cover->width];
}

ckl_status ckl_cover_start(ckl_cover *cover, uint64_t buckets, uint32_t slots, uint64_t blocked,
                           uint64_t most_balls, ckl_error *error) {
    ckl_cover_release(cover);
    *cover = (ckl_cover){.buckets = buckets, .blocked = blocked, .slots = slots, .count = 1};
    cover->width = row_length(cover, most_balls);
    const size_t cells = cover->width * (slots + 2);
    if (!(cover->rows = ckl_alloc(cells, sizeof *cover->rows)))
        return ckl_no_memory(error);
    cover->row = cover->rows;
    for (size_t i = 0; i < cells; i++)
        cover->rows[i] = i ? CKL_WIDE_ZERO : CKL_WIDE_ONE;
    return CKL_OK;
}

/* C(balls - 1, slots) / buckets^(slots + 1). */
static ckl_wide new_bucket_weight(const ckl_cover *cover) {
    const double buckets = (double)cover->buckets;
    ckl_wide weight = ckl_wide_make(1 / buckets, 0);
    for (uint32_t i = 1; i <= cover->slots; i++)
        weight = ckl_wide_times(weight, (double)(cover->balls - i) / (i * buckets));
    return weight;
}

void ckl_cover_add_ball(ckl_cover *cover) {
    const ckl_wide *last = cover->row;
    ckl_wide *next = row_of(cover, ++cover->balls);
    const size_t count = row_length(cover, cover->balls);
    const double blocked = (double)cover->blocked, share = 1 / (double)cover->buckets;
    const double unblocked = (double)(cover->buckets - cover->blocked);
    assert(count <= cover->width);
    cover->row = next;
    cover->count = count;
    next[0] = ckl_wide_times(last[0], blocked * share);
    if (count == 1)
        return;
    const ckl_wide *earlier = row_of(cover, cover->balls - cover->slots - 1);
    const ckl_wide weight = new_bucket_weight(cover);
    for (int64_t i = 1; i < (int64_t)count; i++) {
        const ckl_wide joins = ckl_wide_times(last[i], (blocked + (double)i) * share);
        const ckl_wide opens =
            ckl_wide_make(earlier[i - 1].digits * weight.digits * (unblocked - (double)(i - 1)),
                          earlier[i - 1].power + weight.power);
        next[i] = ckl_wide_add(joins, opens);
    }
}

ckl_wide ckl_cover_total(const ckl_cover *cover) {
    ckl_wide total = CKL_WIDE_ZERO;
    for (size_t i = 0; i < cover->count; i++)
        total = ckl_wide_add(total, cover->row[i]);
    return total;
}

void ckl_cover_release(ckl_cover *cover) {
    free(cover->rows);
    *cover = (ckl_cover){0};
}
