/* Tests of one graph against truly random choices in its layout. docs/diagnosis.md defines them.
 *
 * Each p-value is an upper bound that holds at every size, and already allows for the several
 * statistics within its test. So four tests at CKL_ALARM_LEVEL fire on at most 0.4% of random
 * graphs. The model gives the layout and its sizes; the keys are the graph's. */
#ifndef CKL_DIAGNOSE_RANDOMNESS_H
#define CKL_DIAGNOSE_RANDOMNESS_H

#include "diagnose/repeats.h"
#include "graph/model.h"
#include "structure/components/census.h"

#include <math.h>

#define CKL_ALARM_LEVEL 0.001

typedef enum {
    CKL_REPEATED_SETS, /* keys with the buckets of an earlier key */
    CKL_LARGEST_GROUP, /* the most keys with the same buckets */
    CKL_USED_BUCKETS,
    CKL_BUSIEST_BUCKET,
    CKL_LONE_KEYS, /* trees of one key */
    CKL_CYCLIC_COMPONENTS,
    CKL_STASH_SIZE
} ckl_symptom;

/* A test's most surprising statistic. {0} is a test that found nothing, or was not made. */
typedef struct {
    ckl_symptom statistic;
    double log_p; /* natural, at most 0 */
    uint32_t observed;
    double expected; /* a bound, for repeated sets and cyclic components */
    uint32_t choice; /* from 1, where degrees are counted for each choice apart. Otherwise 0 */
} ckl_surprise;

/* Whether the test rejects truly random choices. */
static inline bool ckl_is_alarm(const ckl_surprise *surprise) {
    return surprise->log_p < log(CKL_ALARM_LEVEL);
}

/* Whether an alarm about degrees is that too many buckets are used. */
static inline bool ckl_is_too_even(const ckl_surprise *degrees) {
    return ckl_is_alarm(degrees) && degrees->statistic == CKL_USED_BUCKETS &&
           degrees->observed > degrees->expected;
}

/* Bounds the log of the chance that a sum of independent events with this mean reaches `count`. */
double ckl_log_upper_tail(double mean, uint32_t count);

/* After an alarm, `suspect` is the size from which a group is not put down to chance. */
ckl_status ckl_test_identical_buckets(const ckl_model *model, const ckl_graph *graph,
                                      const ckl_repeats *sets, ckl_surprise *surprise,
                                      uint32_t *suspect, ckl_error *error);

/* Tests how many buckets are used, and how busy the busiest is. Cost: linear. */
ckl_status ckl_test_degrees(const ckl_model *model, const ckl_graph *graph, ckl_surprise *surprise,
                            ckl_error *error);

/* These two find nothing unless the layout is uniform and all keys have as many choices. */
ckl_surprise ckl_test_components(const ckl_model *model, const ckl_graph *graph,
                                 const ckl_census *census);
ckl_status ckl_test_stash(const ckl_model *model, const ckl_graph *graph, uint32_t stash,
                          ckl_surprise *surprise, ckl_error *error);

/* How many of `range` buckets are hit by uniform throws. Starts as {range}. */
typedef struct {
    double range;
    double log_miss;    /* of the chance that a given bucket is missed */
    double log_overlap; /* of the chance that two are, over the square of that */
    double balls;
} ckl_occupancy;

/* Each of the throws hits `width` different buckets. */
void ckl_occupancy_throw(ckl_occupancy *occupancy, double throws, double width);
double ckl_occupancy_mean(const ckl_occupancy *occupancy);

/* Bounds the chance of a count as far from the mean as `used`, on the same side. */
double ckl_occupancy_log_tail(const ckl_occupancy *occupancy, double used);

#endif
