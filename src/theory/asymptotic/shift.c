#include "theory/asymptotic/shift.h"

/* Mean degrees of the graph of two-choice keys. */
static const double nearly_critical = 0.83, critical = 1 - 1e-9;

/* A core that appears at a jump does so buckets^(-2/3) away from its threshold (Dembo and Montanari
 * 2008), and the next term is taken one step on in powers of buckets^(-1/3). Placement ends where
 * the core's excess crosses 0 at a slope, which leaves a shift of a bounded number of keys.
 *
 * Two-choice keys in buckets of one slot differ. They close short cycles at any load, so the first
 * core says nothing of the threshold. If placement ends at their own graph's critical point, the
 * shift is that of its critical window, buckets^(-1/3). Mixed laws at or near that point pass from
 * one regime to the other at sizes that cannot be foreseen, so both are fitted. */
ckl_shift_law ckl_shift_law_of(ckl_transition transition, const ckl_choices *choices,
                               uint32_t slots, double threshold) {
    const bool has_cycles = slots == 1 && choices->share[2] > 0;
    if (transition == CKL_CORE_APPEARS)
        return (ckl_shift_law){.terms = has_cycles ? 0 : 2, .exponent = {2.0 / 3, 1}};
    const double two_choice_degree = 2 * threshold * choices->share[2] / CKL_SHARE_ONE;
    if (!has_cycles || two_choice_degree < nearly_critical)
        return (ckl_shift_law){.terms = 1, .exponent = {1}};
    if (ckl_choices_are(choices, 2))
        return (ckl_shift_law){.terms = 2, .exponent = {1.0 / 3, 2.0 / 3}};
    if (two_choice_degree < critical)
        return (ckl_shift_law){2, {2.0 / 3, 1}, {1.0 / 3, 2.0 / 3}};
    return (ckl_shift_law){2, {1.0 / 3, 2.0 / 3}, {2.0 / 3, 1}};
}
