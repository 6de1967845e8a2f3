/* The options of ckl_table_new. */
#ifndef CKL_TABLE_SETTINGS_H
#define CKL_TABLE_SETTINGS_H

#include "table/strategy.h"

typedef struct {
    uint64_t buckets, choices, slots, stash, rehashes, seed;
    double max_load;
    bool subtables, grows;
    ckl_policy policy;
} ckl_table_settings;

/* Reads name=value words, or NULL, and fills in the defaults. */
ckl_status ckl_table_settings_read(const char *options, ckl_table_settings *settings,
                                   ckl_error *error);

/* Whether a table with these settings can have that many buckets. */
ckl_status ckl_table_check_buckets(const ckl_table_settings *settings, uint64_t buckets,
                                   ckl_error *error);

#endif
