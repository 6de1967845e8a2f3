/* Building and reading JSON trees.
 *
 * When memory runs out Jansson leaves a field out, which would be a wrong answer. So here a step
 * that fails releases the whole container and leaves NULL in its place. Every later step passes
 * that on, as json_pack does, and the builder checks once, at the end. Each step takes over the
 * value that it is given. */
#ifndef CKL_BASE_JSON_H
#define CKL_BASE_JSON_H

#include "base/status.h"

#include <jansson.h>

/* These make values that are always valid JSON: null for what is not finite, a string for a count
 * past 2^63, and U+FFFD for bytes that are not UTF-8. */
json_t *ckl_json_real(double value);
json_t *ckl_json_count(uint64_t value);
json_t *ckl_json_string(const char *text);

/* Sets one field, or all those of another object. */
void ckl_json_put(json_t **object, const char *name, json_t *value);
void ckl_json_put_count(json_t **object, const char *name, uint64_t value);
void ckl_json_put_all(json_t **object, json_t *fields);

/* Appends one item, or all those of another list. */
void ckl_json_push(json_t **list, json_t *item);
void ckl_json_push_all(json_t **list, json_t *items);

/* Appends to the object's list of that name, which is added if need be. */
void ckl_json_put_item(json_t **object, const char *name, json_t *item);

/* Appends a sentence to the object's `notes`. */
void ckl_json_note(json_t **object, const char *format, ...) CKL_PRINTF(2, 3);

/* Takes the rows of a result one by one, so that they need not all be kept. */
typedef struct ckl_row_sink {
    ckl_status (*take)(struct ckl_row_sink *sink, json_t *row, ckl_error *error); /* and frees it */
    void *context;
    uint64_t rows;       /* that a query has given it */
    bool is_full;        /* `take` sets this to get no more */
    bool wants_progress; /* notices, while it has to wait long */
    json_t *columns; /* a query leaves its names here, as an object's keys, for the owner to free */
} ckl_row_sink;

/* A number in a row, or NAN if there is none. */
double ckl_row_number(const json_t *row, const char *column);

/* A text in a row, or "" if there is none. */
const char *ckl_row_text(const json_t *row, const char *column);

#endif
