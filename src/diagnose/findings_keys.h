/* The findings on the keys and their hash. */
#ifndef CKL_DIAGNOSE_FINDINGS_KEYS_H
#define CKL_DIAGNOSE_FINDINGS_KEYS_H

#include "diagnose/diagnosis.h"
#include "diagnose/sentences.h"

/* Appends those on duplicates, identical buckets, alarms and the hash. */
void ckl_find_in_keys(const ckl_diagnosis *found, ckl_findings *findings);

/* Appends the finding on related columns, which takes the place of those. */
void ckl_find_relation_in_words(const ckl_diagnosis *found, ckl_findings *findings);

#endif
