/* Numbers a list's different labels 0, 1, ..., in memory that follows the length of the list. */
#ifndef CKL_FORMATS_COMPACT_H
#define CKL_FORMATS_COMPACT_H

#include "base/names.h"

typedef struct {
    const uint64_t *values; /* the list: `count` values, `stride` apart */
    size_t count, stride;
    const char *names; /* if set, a value is where its name starts here */
} ckl_label_list;

/* Grows as labels are found. Starts as {0}. */
typedef struct {
    uint64_t *labels;
    size_t count, capacity;
} ckl_label_set;

/* Appends each different label to the set once, and writes each value's place in the set to
 * `places`, with the list's stride. Numbers that lie close together keep their order; any other
 * labels come in order of first appearance. Cost: linear. */
ckl_status ckl_compact(ckl_label_list list, ckl_label_set *set, uint32_t *places, ckl_error *error);

/* How many different names there are. */
ckl_status ckl_count_names(const ckl_names *names, size_t *different, ckl_error *error);

/* The least and the greatest value. */
void ckl_label_range(ckl_label_list list, uint64_t *least, uint64_t *most);

#endif
