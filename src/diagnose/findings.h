/* A diagnosis as plain sentences. docs/diagnosis.md lists the kinds, whose names never change. */
#ifndef CKL_DIAGNOSE_FINDINGS_H
#define CKL_DIAGNOSE_FINDINGS_H

#include "diagnose/diagnosis.h"
#include "diagnose/sentences.h"

/* The keys and the hash come first, then load, peeling and placement. */
ckl_status ckl_findings_make(const ckl_subject *subject, ckl_findings *findings, ckl_error *error);

#endif
