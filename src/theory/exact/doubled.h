/* Complex numbers of about 104 bits, eight at a time. Each part is the sum of two doubles, after
 * Dekker (1971). Nothing is fused, so every processor gives the same bits. */
#ifndef CKL_THEORY_EXACT_DOUBLED_H
#define CKL_THEORY_EXACT_DOUBLED_H

#include "base/status.h"

#ifdef __FAST_MATH__
#error "-ffast-math would drop the low doubles and give wrong probabilities: build without it"
#endif

/* An operation is off by at most this share of the sum, or the product, of its operands' moduli.
 * That holds between 2^-900 and 2^900. Far above, the result is not finite. */
#define CKL_DOUBLED_ROUNDING 0x1p-102

enum { CKL_DOUBLED_LANES = 8 };
typedef double ckl_doubles
    __attribute__((vector_size(CKL_DOUBLED_LANES * sizeof(double)), aligned(sizeof(double))));

typedef struct {
    ckl_doubles high, low;
} ckl_doubled;

typedef struct {
    ckl_doubled re, im;
} ckl_doubled_complex;

/* The same number in every lane. */
CKL_INLINE ckl_doubled ckl_doubled_of(double high, double low) {
    return (ckl_doubled){high - (ckl_doubles){0}, low - (ckl_doubles){0}};
}

CKL_INLINE ckl_doubled ckl_doubled_negate(ckl_doubled a) {
    return (ckl_doubled){-a.high, -a.low};
}

/* Moves into `high` what it can hold of `low`. */
CKL_INLINE ckl_doubled ckl_doubled_carry(ckl_doubled a) {
    const ckl_doubles high = a.high + a.low;
    return (ckl_doubled){high, a.low - (high - a.high)};
}

CKL_INLINE ckl_doubled ckl_doubled_add(ckl_doubled a, ckl_doubled b) {
    const ckl_doubles sum = a.high + b.high, from_b = sum - a.high;
    const ckl_doubles lost = (a.high - (sum - from_b)) + (b.high - from_b);
    return ckl_doubled_carry((ckl_doubled){sum, lost + (a.low + b.low)});
}

/* The halves of `high`, whose products are exact. */
CKL_INLINE ckl_doubled ckl_doubled_split(ckl_doubled a) {
    const ckl_doubles spread = a.high * (0x1p27 + 1), upper = spread - (spread - a.high);
    return (ckl_doubled){upper, a.high - upper};
}

CKL_INLINE ckl_doubled ckl_doubled_mul(ckl_doubled a, ckl_doubled b) {
    const ckl_doubled x = ckl_doubled_split(a), y = ckl_doubled_split(b);
    const ckl_doubles product = a.high * b.high;
    const ckl_doubles lost =
        x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low;
    return ckl_doubled_carry((ckl_doubled){product, lost + (a.high * b.low + a.low * b.high)});
}

CKL_INLINE ckl_doubled_complex ckl_complex_of(double real) {
    return (ckl_doubled_complex){ckl_doubled_of(real, 0), ckl_doubled_of(0, 0)};
}

CKL_INLINE ckl_doubled_complex ckl_complex_add(ckl_doubled_complex a, ckl_doubled_complex b) {
    return (ckl_doubled_complex){ckl_doubled_add(a.re, b.re), ckl_doubled_add(a.im, b.im)};
}

CKL_INLINE ckl_doubled_complex ckl_complex_sub(ckl_doubled_complex a, ckl_doubled_complex b) {
    return ckl_complex_add(
        a, (ckl_doubled_complex){ckl_doubled_negate(b.re), ckl_doubled_negate(b.im)});
}

CKL_INLINE ckl_doubled_complex ckl_complex_scale(ckl_doubled_complex a, ckl_doubled factor) {
    return (ckl_doubled_complex){ckl_doubled_mul(a.re, factor), ckl_doubled_mul(a.im, factor)};
}

CKL_INLINE ckl_doubled_complex ckl_complex_times(ckl_doubled_complex a, double factor) {
    return ckl_complex_scale(a, ckl_doubled_of(factor, 0));
}

CKL_INLINE ckl_doubled_complex ckl_complex_mul(ckl_doubled_complex a, ckl_doubled_complex b) {
    const ckl_doubled_complex by_re = ckl_complex_scale(a, b.re),
                              by_im = ckl_complex_scale(a, b.im);
    return (ckl_doubled_complex){ckl_doubled_add(by_re.re, ckl_doubled_negate(by_im.im)),
                                 ckl_doubled_add(by_re.im, by_im.re)};
}

#endif
