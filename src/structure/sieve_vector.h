/* The sieves, written once for every vector width. The including file defines `vector`, LANES,
 * TARGET, SIEVE and the V_ operations. Comparisons give one bit for each lane. */

/* The lanes that hold one of the `left` remaining items. */
TARGET CKL_INLINE unsigned live_lanes(size_t left) {
    return _bzhi_u32((1u << LANES) - 1, (unsigned)CKL_MIN(left, LANES));
}

TARGET static void edges(const uint32_t *one, const uint32_t *other, size_t count,
                         ckl_edge_lists *lists) {
    uint32_t *high = lists->high, *low = lists->low;
    size_t kept = lists->count;
    for (size_t i = 0; i < count; i += LANES) {
        const vector a = V_LOAD(one + i), b = V_LOAD(other + i);
        const unsigned live = live_lanes(count - i), loops = V_EQUAL(a, b) & live;
        const unsigned keep = V_ABOVE(a, V_SPLAT(-1)) & live & ~loops;
        if (__builtin_expect(loops != 0, 0)) {
            V_STORE(lists->loops + lists->loop_count, V_KEEP(a, loops));
            lists->loop_count += (size_t)__builtin_popcount(loops);
        }
        V_STORE(high + kept, V_KEEP(V_MAX(a, b), keep));
        V_STORE(low + kept, V_KEEP(V_MIN(a, b), keep));
        kept += (size_t)__builtin_popcount(keep);
    }
    lists->count = kept;
}

TARGET static size_t above(const uint32_t *values, uint32_t first, uint32_t past, int32_t bound,
                           uint32_t *indexes) {
    vector index = V_ADD(V_SPLAT((int)first), V_LANE_NUMBERS);
    size_t kept = 0;
    for (size_t i = first; i < past; i += LANES) {
        const unsigned keep = V_ABOVE(V_LOAD(values + i), V_SPLAT(bound)) & live_lanes(past - i);
        V_STORE(indexes + kept, V_KEEP(index, keep));
        kept += (size_t)__builtin_popcount(keep);
        index = V_ADD(index, V_SPLAT(LANES));
    }
    return kept;
}

TARGET static size_t with_bits(const uint32_t *values, size_t count, uint32_t mask, uint32_t bits,
                               uint32_t *kept) {
    size_t length = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const vector value = V_LOAD(values + i), masked = V_AND(value, V_SPLAT((int)mask));
        const unsigned keep = V_EQUAL(masked, V_SPLAT((int)bits)) & live_lanes(count - i);
        V_STORE(kept + length, V_KEEP(value, keep));
        length += (size_t)__builtin_popcount(keep);
    }
    return length;
}

TARGET static ckl_lane_counts count_lanes(const uint32_t *values, size_t count, uint32_t mask) {
    return ckl_count_lanes(values, count, mask);
}

const ckl_sieve SIEVE = {LANES, edges, above, with_bits, count_lanes};
