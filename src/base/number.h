/* Numbers as people type them: 1e7, 2^20, 10k, 1_000, 0.47, 2^-40. Decimals are kept exact, so
 * that a load of 0.47 on 1000 buckets is 470 keys and not 469. */
#ifndef CKL_BASE_NUMBER_H
#define CKL_BASE_NUMBER_H

#include "base/status.h"

/* A non-negative number below 2^64, in units of 10^-18. */
typedef ckl_u128 ckl_decimal;
#define CKL_DECIMAL_ONE ((ckl_decimal)1000000000000000000u)
enum { CKL_DECIMAL_TEXT = 48 };

/* Parsing refuses a number that is out of range or would have to be rounded. Formatting gives the
 * shortest plain spelling. */
bool ckl_decimal_parse(const char *text, ckl_decimal *value);
void ckl_decimal_format(ckl_decimal value, char text[CKL_DECIMAL_TEXT]);
double ckl_decimal_to_double(ckl_decimal value);

/* floor(value x factor), or UINT64_MAX if that is larger. */
uint64_t ckl_decimal_times(ckl_decimal value, uint64_t factor);

/* In these, `flag` is the name that a message gives the value, without its dashes. */
ckl_status ckl_parse_count(const char *flag, const char *text, uint64_t least, uint64_t most,
                           uint64_t *value, ckl_error *error);

/* Strictly between 0 and 1. It may be a power or a fraction: 2^-40, 1/240, 1/2^40. */
ckl_status ckl_parse_probability(const char *flag, const char *text, double *value,
                                 ckl_error *error);

/* As people write it: 2^-40 for that power of two, and otherwise to 14 digits. */
typedef struct {
    char text[CKL_DECIMAL_TEXT];
} ckl_spelling;
ckl_spelling ckl_spell_probability(double value);

/* A positive time: 90, 90s, 5m, 2h, 1d. */
ckl_status ckl_parse_seconds(const char *flag, const char *text, double *value, ckl_error *error);

/* A time in the unit that suits it: s, min or h. It is not rounded. */
typedef struct {
    double count;
    const char *unit;
} ckl_duration;
ckl_duration ckl_duration_of(double seconds);

enum { CKL_REAL_TEXT = 40 };

/* The fewest digits, from 15, that read back as the same double. */
void ckl_format_real(double value, char text[CKL_REAL_TEXT]);

/* Rounds to `digits` significant digits, but keeps a longer whole part. A bound stays a bound: a
 * value whose name ends in `lower` is rounded down, and one whose name ends in `upper` up. */
void ckl_round_real(const char *name, double value, int digits, char text[CKL_REAL_TEXT]);

#endif
