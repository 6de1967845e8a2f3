/* Counts that add exactly, so that no order or grouping of trials can change a result.
 *
 * Every measure writes the same kind of entry, and the database stores those entries as they are.
 * A failed allocation is remembered, so a measure adds freely and the runner checks once. */
#ifndef CKL_MEASURE_TALLY_H
#define CKL_MEASURE_TALLY_H

#include "stats/mean.h"

enum { CKL_SERIES_TEXT = 24, CKL_VARIANT_TEXT = 32, CKL_FAILURES_KEPT = 1000 };

/* Plain bytes, zero-padded, so that entries can be compared and sent as they are. */
typedef struct {
    char series[CKL_SERIES_TEXT], variant[CKL_VARIANT_TEXT];
    int64_t x, y;
    uint64_t count;
} ckl_count;

typedef struct {
    uint64_t trial;
    uint64_t size; /* by the goal: the stash, the keys of the core, or the rank's deficiency */
} ckl_failure;

/* Starts as {0}. */
typedef struct {
    ckl_count *entries;
    size_t count, capacity;
    uint32_t *index; /* open addressing: an entry's position plus one */
    size_t index_size;
    ckl_failure *failures; /* the first CKL_FAILURES_KEPT, in trial order */
    size_t failures_kept, failure_capacity;
    uint64_t failed_trials;
    bool out_of_memory;
} ckl_tally;

/* Adds to one cell of a histogram. It costs a hash look-up: a measure of small graphs keeps its
 * common cells in an array, and adds them when it is flushed. */
void ckl_tally_add(ckl_tally *tally, const char *series, const char *variant, int64_t x, int64_t y,
                   uint64_t count);

/* Trials in which a named event did or did not happen. The database gives each (event, x) an exact
 * interval, in the table `rates`. */
void ckl_tally_event(ckl_tally *tally, const char *event, int64_t x, bool happened, uint64_t count);

/* Moves the moments into the tally, leaving them zero. */
void ckl_tally_moments(ckl_tally *tally, const char *quantity, int64_t x, ckl_moments *moments);

/* The moments that the tally holds, or zeros. */
ckl_moments ckl_tally_get_moments(const ckl_tally *tally, const char *quantity, int64_t x);

/* A failed trial, later than all that the tally holds. */
void ckl_tally_failure(ckl_tally *tally, uint64_t trial, uint64_t size);

/* Adds `later`, whose trials all follow those of `tally`. */
void ckl_tally_merge(ckl_tally *tally, const ckl_tally *later);

/* For tallies that arrive in pieces. Keeping a failure does not count it. */
void ckl_tally_add_entry(ckl_tally *tally, const ckl_count *entry);
void ckl_tally_keep_failure(ckl_tally *tally, ckl_failure failure);

/* The count in one cell, or 0. */
uint64_t ckl_tally_get(const ckl_tally *tally, const char *series, const char *variant, int64_t x,
                       int64_t y);
ckl_status ckl_tally_status(const ckl_tally *tally, ckl_error *error);

/* Empties it and keeps the memory. */
void ckl_tally_clear(ckl_tally *tally);
void ckl_tally_release(ckl_tally *tally);

#endif
