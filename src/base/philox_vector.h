/* ckl_uniform_column, written once for every vector width. The including file defines `vector`,
 * LANES (its 64-bit lanes), SETS, TARGET, COLUMN and the V_ operations.
 *
 * A counter word sits in the low half of a 64-bit lane. The multiplier ignores high halves, so
 * they are never cleaned. SETS independent groups of counters hide the multiplier's latency. */

#include <Random123/philox.h>

enum { ROUNDS = 10, SET_ITEMS = 4 * LANES, STEP_ITEMS = SETS * SET_ITEMS };

TARGET CKL_INLINE void run_steps(uint32_t sets, const ckl_stream *stream, uint32_t draw,
                                 uint32_t first, uint32_t count, ckl_stretch stretch,
                                 uint32_t *out) {
    vector keys[ROUNDS][2];
#pragma GCC unroll 10
    for (uint32_t round = 0; round < ROUNDS; round++) {
        keys[round][0] = V_SPLAT((uint32_t)stream->seed + round * PHILOX_W32_0);
        keys[round][1] = V_SPLAT((uint32_t)(stream->seed >> 32) + round * PHILOX_W32_1);
    }
    const vector multiplier0 = V_SPLAT(PHILOX_M4x32_0), multiplier1 = V_SPLAT(PHILOX_M4x32_1);
    const vector tag = V_SPLAT(ckl_counter_tag(stream, draw));
    const vector trial_low = V_SPLAT((uint32_t)stream->trial);
    const vector trial_high = V_SPLAT((uint32_t)(stream->trial >> 32));
    const uint32_t range = stretch.range, least = ckl_rejected_below(range);

    for (uint32_t at = 0; at < count; at += sets * SET_ITEMS) {
        vector word[SETS][4];
#pragma GCC unroll 8
        for (uint32_t set = 0; set < sets; set++) {
            word[set][0] = V_ADD(V_SPLAT((first + at) / 4 + set * LANES), V_LANE_ORDER);
            word[set][1] = tag;
            word[set][2] = trial_low;
            word[set][3] = trial_high;
        }
#pragma GCC unroll 10
        for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 8
            for (uint32_t set = 0; set < sets; set++) {
                const vector product0 = V_MULTIPLY(word[set][0], multiplier0);
                const vector product1 = V_MULTIPLY(word[set][2], multiplier1);
                word[set][0] = V_XOR3(V_HIGH(product1), word[set][1], keys[round][0]);
                word[set][2] = V_XOR3(V_HIGH(product0), word[set][3], keys[round][1]);
                word[set][1] = product1;
                word[set][3] = product0;
            }
        }
#pragma GCC unroll 8
        for (uint32_t set = 0; set < sets; set++) {
            vector product[4];
#pragma GCC unroll 8
            for (int i = 0; i < 4; i++)
                product[i] = range == CKL_WHOLE_WORDS ? V_TO_HIGH(word[set][i])
                                                      : V_MULTIPLY(word[set][i], V_SPLAT(range));
            const uint32_t start = at + set * SET_ITEMS;
            const vector front =
                V_ADD(V_HIGH_PAIRS(product[0], product[1]), V_SPLAT(stretch.start));
            const vector back = V_ADD(V_HIGH_PAIRS(product[2], product[3]), V_SPLAT(stretch.start));
            V_STORE(out + start, V_INTERLEAVE_LOW(front, back));
            V_STORE(out + start + SET_ITEMS / 2, V_INTERLEAVE_HIGH(front, back));

            const vector lowest =
                V_MIN(V_MIN(product[0], product[1]), V_MIN(product[2], product[3]));
            for (unsigned lanes = V_LOW_BELOW(lowest, least); lanes; lanes &= lanes - 1) {
                const uint32_t lane = (uint32_t)__builtin_ctz(lanes) / 2;
                const uint32_t item = start + 4 * (lane / 2 + lane % 2 * (LANES / 2));
                for (uint32_t i = item; i < item + 4; i++)
                    out[i] = stretch.start + ckl_uniform(stream, draw, first + i, range);
            }
        }
    }
}

/* A small table, or a large one's end, does not fill a step, and gets a narrower one. */
TARGET void COLUMN(const ckl_stream *stream, uint32_t draw, uint32_t first, uint32_t count,
                   ckl_stretch stretch, uint32_t *out) {
    if (count > STEP_ITEMS - SET_ITEMS)
        run_steps(SETS, stream, draw, first, count, stretch, out);
    else if (count > SETS / 2 * SET_ITEMS)
        run_steps(SETS - 1, stream, draw, first, count, stretch, out);
    else
        run_steps(SETS / 2, stream, draw, first, count, stretch, out);
}
