/* What every format's reader works with: the text, the document that it fills, and the words of
 * formats that are lists of numbers. */
#ifndef CKL_FORMATS_READER_H
#define CKL_FORMATS_READER_H

#include "formats/document.h"
#include "formats/options.h"
#include "formats/text/source.h"
#include "formats/text/span.h"

/* Keys without a bucket cost memory but no text, so a header may promise only so many. */
enum { CKL_MOST_EMPTY_KEYS = 1 << 20 };

typedef struct {
    const ckl_source *source;
    const ckl_read_options *options;
    ckl_document *document;
    ckl_error *error;
    ckl_lines lines;   /* words are taken from the front of the present line */
    uint32_t *pending; /* the buckets of the key being read */
    size_t pending_count, pending_capacity;
    bool is_cut_short;        /* the refusal was for a file that ends too soon */
    bool declares;            /* the file says how many buckets there are */
    bool is_square, is_graph; /* it is a square matrix; and that has a key for each entry */
} ckl_reader;

#define ckl_refuse(reader, ...)                                                                    \
    ckl_bad_line((reader)->source, (reader)->lines.number, (reader)->error, __VA_ARGS__)

/* Refuses a file that ends after `got` of the `promised` things that `what` names. */
ckl_status ckl_reader_cut_short(ckl_reader *reader, uint64_t got, uint64_t promised,
                                const char *what);

/* Whether the present line has another word. */
bool ckl_reader_has_word(ckl_reader *reader);

/* The present line's next word as a whole number. `what` has its article: "a vertex". */
ckl_status ckl_reader_count(ckl_reader *reader, const char *what, uint64_t least, uint64_t most,
                            uint64_t *value);

/* The next word as any real number. `is_zero` may be NULL. */
ckl_status ckl_reader_real(ckl_reader *reader, const char *what, bool *is_zero);

/* Refuses anything more on the present line. */
ckl_status ckl_reader_end_line(ckl_reader *reader);

/* Adds a bucket to the key being read; then makes that a key of the graph. Line 0 is unknown. */
ckl_status ckl_reader_add_bucket(ckl_reader *reader, uint32_t bucket);
ckl_status ckl_reader_end_key(ckl_reader *reader, uint32_t line);

/* A key between two buckets, which are numbered from 1. */
ckl_status ckl_reader_add_edge(ckl_reader *reader, uint64_t from, uint64_t to, uint32_t line);

/* Starts a graph whose file declares its buckets, and labels them from 1. */
void ckl_reader_declare(ckl_reader *reader, uint64_t buckets);

/* Gives the declared buckets these names, one each, unless some are empty or the same. Names that
 * are all plain numbers become numbers, as they are in rows. The list is left empty. */
ckl_status ckl_reader_name_buckets(ckl_reader *reader, ckl_names *names);

/* What would come of reading the text in some format. */
typedef struct {
    bool succeeds, is_cut_short;
    bool suits_buckets; /* --buckets, if given */
    uint32_t keys, arity;
} ckl_trial_reading;

/* Leaves the reader as it was, and fails only for lack of memory. */
ckl_status ckl_reader_try(const ckl_reader *reader, ckl_status (*read)(ckl_reader *),
                          ckl_trial_reading *trial);

/* Refuses the options that only a sheet takes. */
ckl_status ckl_reader_refuse_sheet_options(const ckl_reader *reader, const char *title);

/* Append to the document's reading, and to its caution. */
#define ckl_reader_say(reader, ...)                                                                \
    ckl_append((reader)->document->reading, CKL_READING_TEXT, __VA_ARGS__)
#define ckl_reader_caution(reader, ...)                                                            \
    ckl_append((reader)->document->caution, CKL_READING_TEXT, __VA_ARGS__)

/* A term for checking, by sums, that two lists hold the same pairs. */
uint64_t ckl_pair_checksum(uint64_t first, uint64_t second);

/* These terms sum to 0 over a list that holds each pair both ways. */
static inline uint64_t ckl_pair_imbalance(uint64_t from, uint64_t to) {
    return ckl_pair_checksum(from, to) - ckl_pair_checksum(to, from);
}

#endif
