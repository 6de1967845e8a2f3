/* The findings on the keys and their hash. */
#ifndef CKL_DIAGNOSE_FINDINGS_KEYS_H
#define CKL_DIAGNOSE_FINDINGS_KEYS_H

#include "diagnose/diagnosis.h"
#include "diagnose/sentences.h"

/* Appends those on duplicates, identical buckets, alarms and the hash. */
void ckl_find_in_keys(const ckl_diagnosis *found, ckl_findings *findings);

/* The same for a file whose columns are related, which that explains. */
void ckl_find_relation_in_words(const ckl_diagnosis *found, ckl_findings *findings);

#endif
