/* The law of a key's number of choices: "3", "3.5" (half 3, half 4) or "3:0.9,8:0.1". */
#ifndef CKL_GRAPH_CHOICES_H
#define CKL_GRAPH_CHOICES_H

#include "base/status.h"

enum { CKL_MAX_CHOICES = 32, CKL_CHOICES_TEXT = 16 * CKL_MAX_CHOICES };
#define CKL_SHARE_ONE 1000000000u

typedef struct {
    uint32_t least, most;                /* equal when every key has the same number */
    uint32_t share[CKL_MAX_CHOICES + 1]; /* by number of choices; they sum to CKL_SHARE_ONE */
} ckl_choices;

/* The law of exactly `count` choices, and the law that a text spells. */
ckl_choices ckl_choices_fixed(uint32_t count);
ckl_status ckl_choices_parse(const char *text, ckl_choices *choices, ckl_error *error);

/* The shortest spelling, so that equal laws have equal text. */
void ckl_choices_format(const ckl_choices *choices, char text[CKL_CHOICES_TEXT]);
double ckl_choices_mean(const ckl_choices *choices);

static inline bool ckl_choices_are(const ckl_choices *choices, uint32_t count) {
    return choices->least == count && choices->most == count;
}

#endif
