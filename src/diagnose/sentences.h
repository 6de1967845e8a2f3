/* A list of findings, and the pieces that their sentences are made of. */
#ifndef CKL_DIAGNOSE_SENTENCES_H
#define CKL_DIAGNOSE_SENTENCES_H

#include "formats/document.h"

enum { CKL_MOST_FINDINGS = 12, CKL_FINDING_TEXT = 1280 };

typedef struct {
    const char *kind;
    char text[CKL_FINDING_TEXT];
} ckl_finding;

typedef struct {
    ckl_finding list[CKL_MOST_FINDINGS];
    size_t count;
} ckl_findings;

/* Starts a finding, and continues the last one. */
#define ckl_find(findings, name, ...)                                                              \
    ((findings)->list[(findings)->count++] = (ckl_finding){.kind = (name)},                        \
     ckl_say(findings, __VA_ARGS__))
#define ckl_say(findings, ...)                                                                     \
    ckl_append((findings)->list[(findings)->count - 1].text, CKL_FINDING_TEXT, __VA_ARGS__)

/* Says "lines 3, 8 and 9", or "keys 2, 7 and 8" if there are no lines. Of `count` keys, only the
 * first CKL_KEYS_NAMED are read. */
enum { CKL_KEYS_NAMED = 12 };
void ckl_say_keys(ckl_findings *findings, const ckl_document *document, const uint32_t *keys,
                  uint32_t count);

#endif
