/* A diagnosis as plain sentences. docs/diagnosis.md lists the kinds, whose names never change. */
#ifndef CKL_DIAGNOSE_FINDINGS_H
#define CKL_DIAGNOSE_FINDINGS_H

#include "diagnose/diagnosis.h"

enum { CKL_MOST_FINDINGS = 12, CKL_FINDING_TEXT = 1280 };

typedef struct {
    const char *kind;
    char text[CKL_FINDING_TEXT];
} ckl_finding;

typedef struct {
    ckl_finding list[CKL_MOST_FINDINGS];
    size_t count;
} ckl_findings;

/* The keys and the hash come first, then load, peeling and placement. */
ckl_status ckl_findings_make(const ckl_subject *subject, ckl_findings *findings, ckl_error *error);

/* The rest is shared by the two files that write sentences. */

/* Starts a finding, and continues the last one. */
#define ckl_find(findings, name, ...)                                                              \
    ((findings)->list[(findings)->count++] = (ckl_finding){.kind = (name)},                        \
     ckl_say(findings, __VA_ARGS__))
#define ckl_say(findings, ...)                                                                     \
    ckl_append((findings)->list[(findings)->count - 1].text, CKL_FINDING_TEXT, __VA_ARGS__)

static inline const char *ckl_plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

/* Says "lines 3, 8 and 9", or "keys 2, 7 and 8" if there are no lines. Of `count` keys, only the
 * first CKL_KEYS_NAMED are read. */
enum { CKL_KEYS_NAMED = 12 };
void ckl_say_keys(ckl_findings *findings, const ckl_document *document, const uint32_t *keys,
                  uint32_t count);

/* Duplicates, identical buckets, alarms and the hash. */
void ckl_find_in_keys(const ckl_diagnosis *found, ckl_findings *findings);

#endif
