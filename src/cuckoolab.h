/* cuckoolab: cuckoo graphs, their structure and theory, and a live cuckoo hash table.
 * SPDX-License-Identifier: GPL-3.0-or-later
 *
 * A bucket is a vertex and a key is an edge. A function that can fail returns a ckl_status and
 * describes the cause in `error`, which may be NULL. Every `free` function takes NULL. Any other
 * pointer may be NULL only where that is said, or where it leads to no items.
 *
 * No function prints, exits, aborts on bad input or changes the program's handlers, and none
 * depends on its locale. Threads may work on separate objects at once, and share one to read it.
 * docs/library.md is the reference, and says what may happen when memory runs out. */
#ifndef CUCKOOLAB_H
#define CUCKOOLAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define CKL_API __attribute__((visibility("default")))
#else
#define CKL_API
#endif

/* Later releases may add values. */
typedef enum ckl_status {
    CKL_OK = 0,
    CKL_INVALID = 1,   /* an argument makes no sense */
    CKL_NO_MEMORY = 2, /* an allocation failed, or would not fit this machine */
    CKL_IO = 3,        /* a file or database could not be read or written */
    CKL_BAD_DATA = 4,  /* a file's content is not what it should be */
    CKL_LIMIT = 5,     /* a sensible request that lies past a stated limit or accuracy */
    CKL_FULL = 6,      /* a table cannot take the key */
    CKL_INTERNAL = 7,  /* a self-check failed: a bug */
    CKL_CANCELLED = 8  /* the caller's hook asked for it */
} ckl_status;

/* One line for a person to read. Its wording may change between releases. */
typedef struct ckl_error {
    char message[512];
} ckl_error;

/* The release, as "major.minor.patch". */
CKL_API const char *ckl_version(void);

/* ---- Graphs ---- */

typedef struct ckl_graph ckl_graph;

/* A graph of `buckets` buckets and no keys. Both counts are limited to 2^31 - 1. */
CKL_API ckl_status ckl_graph_new(uint64_t buckets, ckl_graph **graph, ckl_error *error);

/* The graph that `recipe` and `trial` name, the same on every machine and in every release.
 * A recipe holds the command's model flags as words: "model=directed buckets=1000 load=0.45".
 * Cost: linear in the keys. */
CKL_API ckl_status ckl_graph_generate(const char *recipe, uint64_t trial, ckl_graph **graph,
                                      ckl_error *error);

/* Appends a key that may use these `count` buckets, numbered from 0. Repeats are kept.
 * `buckets` may come from ckl_graph_key on the same graph. */
CKL_API ckl_status ckl_graph_add_key(ckl_graph *graph, const uint32_t *buckets, size_t count,
                                     ckl_error *error);

CKL_API uint64_t ckl_graph_buckets(const ckl_graph *graph);
CKL_API uint64_t ckl_graph_keys(const ckl_graph *graph);

/* The buckets of one key, or NULL if there is no such key. They are valid until the next call of
 * ckl_graph_add_key has returned, even if it fails. `count` may be NULL. */
CKL_API const uint32_t *ckl_graph_key(const ckl_graph *graph, uint64_t key, size_t *count);

CKL_API void ckl_graph_free(ckl_graph *graph);

/* ---- Files ---- */

/* A graph together with what its file says about it. */
typedef struct ckl_file ckl_file;

/* Reads any file that the commands read. `options` holds name=value words, or is NULL: `from`,
 * `columns`, `skip-lines`, `separator`, `comments`, `encoding`, `labels`, `square`, `model`,
 * `buckets`, and `transpose=yes` with its `keys`. Rows do not
 * say how large their table is, so without `buckets` the graph has only the buckets they name. */
CKL_API ckl_status ckl_file_read(const char *path, const char *options, ckl_file **file,
                                 ckl_error *error);
CKL_API void ckl_file_free(ckl_file *file);

/* The file's graph. This and the next two last as long as the file. */
CKL_API const ckl_graph *ckl_file_graph(const ckl_file *file);

/* Each key's right-hand side, or NULL if the file has none. */
CKL_API const uint8_t *ckl_file_parities(const ckl_file *file);

/* The guesses that reading had to make, for a person to check, or "". */
CKL_API const char *ckl_file_caution(const ckl_file *file);

/* Writes what the file calls a bucket. Like snprintf, it cuts the text to fit `size` bytes and
 * returns its whole length. That is 0 for a bucket that the file does not name. */
CKL_API size_t ckl_file_label(const ckl_file *file, uint64_t bucket, char *text, size_t size);

/* ---- Structure ---- */

/* These are exact. An array is the caller's, with an item for each bucket or each key, as its name
 * says. Any output may be NULL. */

#define CKL_NO_BUCKET UINT32_MAX

/* Counts the components by excess, the sum of (edge size - 1) minus the vertices: -1 is a tree,
 * 0 unicyclic and more complex. `excess` is the sum over the complex ones (Kutzelnigg 2010,
 * Definition 1). Cost: nearly linear. */
CKL_API ckl_status ckl_graph_components(const ckl_graph *graph, uint64_t *trees,
                                        uint64_t *unicyclic, uint64_t *complex_components,
                                        uint64_t *excess, ckl_error *error);

/* Names each bucket's component by the lowest bucket in it. Cost: nearly linear. */
CKL_API ckl_status ckl_graph_component_members(const ckl_graph *graph, uint32_t *bucket_component,
                                               ckl_error *error);

/* The size of the k-core: what is left after deleting vertices of degree below k with all their
 * edges. A repeated choice counts each time. Cost: linear. */
CKL_API ckl_status ckl_graph_core(const ckl_graph *graph, uint32_t k, uint64_t *vertices,
                                  uint64_t *edges, ckl_error *error);

/* Which buckets and keys make up the k-core. Cost: linear. */
CKL_API ckl_status ckl_graph_core_members(const ckl_graph *graph, uint32_t k, bool *bucket_in_core,
                                          bool *key_in_core, ckl_error *error);

/* Peels to the (slots + 1)-core: a bucket with at most `slots` keys takes them, and they leave the
 * graph. A key that names a bucket twice counts twice there. `key_order` lists the `peeled` keys as
 * they leave, and then the others. `key_bucket` has the bucket that took each key, or
 * CKL_NO_BUCKET. Cost: linear. */
CKL_API ckl_status ckl_graph_peel(const ckl_graph *graph, uint32_t slots, uint64_t *peeled,
                                  uint32_t *key_order, uint32_t *key_bucket, ckl_error *error);

/* The fewest keys that no placement into buckets of `slots` slots can hold, by maximum matching.
 * Cost: close to linear on random graphs. */
CKL_API ckl_status ckl_graph_stash(const ckl_graph *graph, uint32_t slots, uint64_t *stash,
                                   ckl_error *error);

/* The stash, and a placement of all other keys: `key_bucket` has CKL_NO_BUCKET for a stashed one.
 * The witness proves that none is better: its keys have only its buckets, and outnumber their slots
 * by the stash. It is the smallest such set, and empty if the stash is 0. Cost: as above. */
CKL_API ckl_status ckl_graph_place(const ckl_graph *graph, uint32_t slots, uint64_t *stash,
                                   uint32_t *key_bucket, bool *bucket_in_witness,
                                   bool *key_in_witness, ckl_error *error);

/* Solves the equations over GF(2) in which each key's buckets sum to its parity, 0 or 1. NULL
 * parities are all 0. If there is a solution, `bucket_value` gets one. If not, `key_in_refutation`
 * marks equations that sum to 0 = 1. The other array gets zeros.
 * Cost: linear if the graph peels, and otherwise cubic in a few hundredths of its core. */
CKL_API ckl_status ckl_graph_solve(const ckl_graph *graph, const uint8_t *key_parity,
                                   bool *satisfiable, uint64_t *rank, uint8_t *bucket_value,
                                   bool *key_in_refutation, ckl_error *error);

/* ---- Theory ---- */

/* The chance that a table of truly random choices needs a larger stash than it has. `options` is a
 * recipe and perhaps `stash`: "buckets=1e6 load=0.45 stash=4". If `method` is "exact", both ends
 * are that chance, to 9 digits. If it is "proved", the chance lies between them, which may be as
 * wide as [0, 1]. A chance too small for a double has 0 and DBL_MIN. Any output may be NULL.
 * Cost: milliseconds to seconds, whatever the size. */
CKL_API ckl_status ckl_failure_probability(const char *options, double *lower, double *upper,
                                           const char **method, ckl_error *error);

/* The keys per bucket at which, as tables grow, the (slots + 1)-core appears and placement ends
 * (Dietzfelbinger et al. 2010). Both are asymptotic. `options` is like "choices=3 slots=1". Either
 * output may be NULL. Cost: about a millisecond. */
CKL_API ckl_status ckl_threshold(const char *options, double *core_appears, double *placeable,
                                 ckl_error *error);

/* ---- Commands ---- */

/* A command with its options and operands. */
typedef struct ckl_call ckl_call;

/* `command` is any of the program's, such as "plan". `options` holds its flags as name=value words,
 * with a switch as its name alone, or is NULL: "keys=2^16 failure=2^-40 choices=3". */
CKL_API ckl_status ckl_call_new(const char *command, const char *options, ckl_call **call,
                                ckl_error *error);
CKL_API void ckl_call_free(ckl_call *call);

/* Sets or replaces one option, whose value may hold blanks. A switch has the value NULL. This and
 * the next two copy what they are given. */
CKL_API ckl_status ckl_call_set(ckl_call *call, const char *name, const char *value,
                                ckl_error *error);

/* Appends what the command line has without a flag: a file, a query, a plot's name. */
CKL_API ckl_status ckl_call_add_operand(ckl_call *call, const char *operand, ckl_error *error);

/* Appends `keys` rows of `choices` numbers each, which are read in place of a FILE of such rows. */
CKL_API ckl_status ckl_call_add_rows(ckl_call *call, const uint64_t *numbers, size_t keys,
                                     size_t choices, ckl_error *error);

/* Runs the command. `graph` stands in place of a FILE, or is NULL. `json`, unless it is NULL, gets
 * what `--format json` prints, which lasts until the call is next run, described or freed. After a
 * failure that is NULL, but a cancelled command may give what it has so far. */
CKL_API ckl_status ckl_call_run(ckl_call *call, const ckl_graph *graph, const char **json,
                                ckl_error *error);

/* Describes the command, as --help does. The text lasts as the JSON would. */
CKL_API ckl_status ckl_call_help(ckl_call *call, const char **text, ckl_error *error);

/* Later releases may add values: ignore those that you do not know. */
typedef enum ckl_news_kind {
    CKL_NEWS_NOTICE = 0,     /* `text` is a line for the user */
    CKL_NEWS_WAITING = 1,    /* `text` says that another program has locked the database */
    CKL_NEWS_BUSY = 2,       /* nothing but a chance to cancel a wait, a query or a search */
    CKL_NEWS_RUN_STARTS = 3, /* this and the next two have the fields of a run */
    CKL_NEWS_PROGRESS = 4,   /* about ten times a second */
    CKL_NEWS_RUN_ENDS = 5,
    CKL_NEWS_ESTIMATING = 6,   /* as CKL_NEWS_PROGRESS, of an estimate's trials and with no run */
    CKL_NEWS_ESTIMATE_ENDS = 7 /* only after the one before */
} ckl_news_kind;

/* Only the library makes news, so later releases may add fields at the end. */
typedef struct ckl_news {
    ckl_news_kind kind;
    const char *text;
    int64_t run_id;
    uint64_t trials, failures;         /* in the whole run; UINT64_MAX failures if not counted */
    uint64_t trials_done, trials_left; /* of those that this call adds */
    double seconds, seconds_left;      /* the second is a guess, and NAN until there is one */
    uint64_t runs, runs_left; /* in this sweep, which may be of one run; and those after this one */
    double sweep_seconds_left; /* like `seconds_left`, but until the sweep's last run ends */
} ckl_news;

/* Called on the thread that runs the call, which it must not use. Returning true cancels the call,
 * except after a notice. The trials that are done are kept. */
typedef bool ckl_hook(const ckl_news *news, void *context);

/* NULL removes the hook. */
CKL_API void ckl_call_set_hook(ckl_call *call, ckl_hook *hook, void *context);

/* ---- The live table ---- */

/* A cuckoo hash table from 64-bit keys to 64-bit values. Every key is allowed. A call that fails
 * leaves the keys and values as they were. */
typedef struct ckl_table ckl_table;

/* `options` holds name=value words, or is NULL. These are the defaults:
 *
 *     choices=2 slots=4 model=partite strategy=bfs max-moves=unlimited stash=4
 *     rehashes=3 grow=yes seed=1
 *
 * There are also `buckets`, the size at the start, and `max-load`. docs/insert.md has them all. */
CKL_API ckl_status ckl_table_new(const char *options, ckl_table **table, ckl_error *error);
CKL_API void ckl_table_free(ckl_table *table);

/* Inserts the key, or updates its value. CKL_FULL if neither the stash, nor new hash functions,
 * nor the growth that is allowed make room. Cost: constant on average. */
CKL_API ckl_status ckl_table_put(ckl_table *table, uint64_t key, uint64_t value, ckl_error *error);

/* Whether the key is there. If so, `value` gets its value, unless it is NULL.
 * Cost: the key's buckets and the stash. */
CKL_API bool ckl_table_get(const ckl_table *table, uint64_t key, uint64_t *value);

/* ckl_table_get for `count` keys, with their memory reads overlapped. Returns how many are there.
 * The value of an absent key is not written. `values` and `found` may each be NULL. */
CKL_API size_t ckl_table_get_many(const ckl_table *table, const uint64_t *keys, size_t count,
                                  uint64_t *values, bool *found);

/* Whether the key was there. A stashed key may return to the buckets. */
CKL_API bool ckl_table_erase(ckl_table *table, uint64_t key);

/* Gives each key once, in no order, and then returns false. `*cursor` starts as 0. Between calls
 * values may be updated, but no key added or erased. `key` and `value` may each be NULL. */
CKL_API bool ckl_table_next(const ckl_table *table, uint64_t *cursor, uint64_t *key,
                            uint64_t *value);

/* Grows the table, if need be, until `keys` keys stay within its `max-load`. */
CKL_API ckl_status ckl_table_reserve(ckl_table *table, uint64_t keys, ckl_error *error);

/* Rebuilds with new hash functions in exactly `buckets` buckets; 0 keeps the present number. */
CKL_API ckl_status ckl_table_rehash(ckl_table *table, uint64_t buckets, ckl_error *error);

/* Later releases may add values. */
typedef enum ckl_statistic {
    CKL_STAT_KEYS = 0, /* stashed ones included */
    CKL_STAT_STASHED = 1,
    CKL_STAT_BUCKETS = 2,
    CKL_STAT_SLOTS = 3, /* of one bucket */
    CKL_STAT_CHOICES = 4,
    CKL_STAT_BYTES = 5,
    CKL_STAT_ACCESSES = 6,  /* CKL_EVENT_PROBE so far, whether observed or not */
    CKL_STAT_EVICTIONS = 7, /* likewise CKL_EVENT_EVICT */
    CKL_STAT_REHASHES = 8   /* likewise CKL_EVENT_REHASH */
} ckl_statistic;

/* UINT64_MAX for a statistic that this release does not have. */
CKL_API uint64_t ckl_table_statistic(const ckl_table *table, ckl_statistic statistic);

/* A key's bucket for `choice`, from 0, is this value modulo the size of that choice's subtable, or
 * of the one table. Each rehash passes a new seed. Equal arguments must give equal values. */
typedef uint64_t ckl_table_hash(uint64_t key, uint32_t choice, uint64_t seed, void *context);

/* Rehashes with the caller's function, or with the built-in one if it is NULL. */
CKL_API ckl_status ckl_table_set_hash(ckl_table *table, ckl_table_hash *hash, void *context,
                                      ckl_error *error);

/* Later releases may add values: ignore those that you do not know. */
typedef enum ckl_event_kind {
    CKL_EVENT_LOOKUP = 0,  /* `bucket` is read to find `key` */
    CKL_EVENT_PROBE = 1,   /* `bucket` is read to find room for `key`: one access */
    CKL_EVENT_EVICT = 2,   /* `key` is pushed out of `bucket` */
    CKL_EVENT_PLACE = 3,   /* `key` enters `bucket` */
    CKL_EVENT_STASH = 4,   /* `key` enters the stash */
    CKL_EVENT_UNSTASH = 5, /* `key` leaves the stash, to be inserted again */
    CKL_EVENT_UNDO = 6,    /* all moves made to insert `key` are taken back */
    CKL_EVENT_REHASH = 7   /* a rebuild in `buckets` buckets is tried; its moves are not shown */
} ckl_event_kind;

/* Only the library makes events, so later releases may add fields at the end. */
typedef struct ckl_event {
    ckl_event_kind kind;
    uint64_t key;
    uint64_t bucket; /* numbered from 0 across the whole table; UINT64_MAX if there is none */
    uint64_t buckets;
} ckl_event;

/* Called in the middle of an operation: it must not use the table. */
typedef void ckl_table_observer(const ckl_event *event, void *context);

/* NULL removes the observer. */
CKL_API void ckl_table_set_observer(ckl_table *table, ckl_table_observer *observer, void *context);

#ifdef __cplusplus
}
#endif

#endif
