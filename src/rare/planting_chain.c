/* A bucket of the chain is reached when all the other choices of its keys are. Such a choice is a
 * *wait*. The buckets are alike, so a wait need not name a bucket: it names a rank in the order in
 * which its part's buckets are reached, and the witness has the first ranks. */
#include "rare/planting.h"

#include "rare/variates.h"

#include <math.h>
#include <string.h>

typedef struct {
    ckl_planting *trial;
    ckl_chain_odds odds;
    uint32_t waits;                        /* of each bucket */
    uint32_t first[CKL_MAX_CHOICES + 1];   /* each part's buckets, and its ranks past the witness */
    uint32_t *waiting, *next_wait, *unmet; /* a list of waits per rank; a count per bucket */
} chain;

/* Where few chains would pass, a bucket's highest wait comes from the law that it has in those few.
 * The value makes up for that. */
static double draw_highest_wait(chain *self) {
    ckl_planting *trial = self->trial;
    const ckl_sizes sizes = trial->shape->sizes;
    const double waits = self->waits, knee = self->odds.knee;
    const double share = (double)sizes.at[CKL_WITNESS] / (double)ckl_closure_buckets(sizes);
    const double below_knee = (knee - share) / (1 - share);
    if (ckl_draw_real(trial->rng) < below_knee) {
        trial->log_value += waits * log(knee) - log(below_knee);
        return knee * pow(ckl_draw_real(trial->rng), 1 / waits);
    }
    const double highest = knee + (1 - knee) * ckl_draw_real(trial->rng);
    trial->log_value += log(waits * (1 - share)) + (waits - 1) * log(highest);
    return highest;
}

/* False if a key of `distinct` names a bucket twice. */
static bool draw_waits(chain *self, uint32_t part, uint32_t bucket) {
    const ckl_anatomy *table = self->trial->table;
    const ckl_shape *shape = self->trial->shape;
    ckl_rng *rng = self->trial->rng;
    const bool is_tilted = self->odds.knee < 1;
    const double highest = is_tilted ? draw_highest_wait(self) : 1;
    const uint32_t which_is_highest = is_tilted ? ckl_rng_below(rng, self->waits) : CKL_NONE;
    const uint32_t others = (uint32_t)table->choices - 1;
    int64_t ranks[CKL_MAX_CHOICES];
    self->unmet[bucket] = 0;
    for (uint32_t wait = 0; wait < self->waits; wait++) {
        const uint32_t choice = wait % others, other_part = (part + 1 + choice) % table->parts;
        const double place = highest * (wait == which_is_highest ? 1 : ckl_draw_real(rng));
        const double inside = shape->closure.inside[other_part];
        ranks[choice] = (int64_t)fmin(place * inside, inside - 1);
        for (uint32_t earlier = 0; table->is_distinct && earlier < choice; earlier++)
            if (ranks[earlier] == ranks[choice])
                return false;
        if (ranks[choice] < shape->witness[other_part])
            continue;
        uint32_t *list =
            &self->waiting[self->first[other_part] + ranks[choice] - shape->witness[other_part]];
        self->next_wait[bucket * self->waits + wait] = *list;
        *list = bucket * self->waits + wait;
        self->unmet[bucket]++;
    }
    return true;
}

static bool reaches_all(chain *self, uint32_t *queue, uint32_t buckets) {
    uint32_t next_rank[CKL_MAX_CHOICES], reached = 0;
    memcpy(next_rank, self->first, sizeof next_rank);
    for (uint32_t bucket = 0; bucket < buckets; bucket++)
        if (self->unmet[bucket] == 0)
            queue[reached++] = bucket;
    for (uint32_t done = 0; done < reached; done++) {
        uint32_t part = 0;
        while (queue[done] >= self->first[part + 1])
            part++;
        for (uint32_t wait = self->waiting[next_rank[part]++]; wait != CKL_NONE;
             wait = self->next_wait[wait])
            if (--self->unmet[wait / self->waits] == 0)
                queue[reached++] = wait / self->waits;
    }
    return reached == buckets;
}

ckl_status ckl_test_chain(ckl_planting *trial, ckl_error *error) {
    const ckl_anatomy *table = trial->table;
    const size_t buckets = (size_t)trial->shape->sizes.at[CKL_CHAIN];
    if (buckets == 0)
        return CKL_OK;
    chain self = {.trial = trial,
                  .odds = ckl_chain_odds_of(table, trial->shape->sizes),
                  .waits = (uint32_t)(table->slots * (table->choices - 1))};
    self.next_wait = ckl_scratch_get(&trial->planter->ends, buckets * self.waits, sizeof(uint32_t));
    self.waiting = ckl_scratch_get(&trial->planter->other, 3 * buckets, sizeof(uint32_t));
    if (!self.next_wait || !self.waiting)
        return ckl_no_memory(error);
    self.unmet = self.waiting + buckets;
    memset(self.waiting, 0xff, buckets * sizeof *self.waiting);
    for (uint32_t part = 0; part < table->parts; part++)
        self.first[part + 1] = self.first[part] + (uint32_t)trial->shape->chain[part];
    bool passes = true;
    for (uint32_t part = 0; part < table->parts; part++)
        for (uint32_t bucket = self.first[part]; passes && bucket < self.first[part + 1]; bucket++)
            passes = draw_waits(&self, part, bucket);
    passes = passes && reaches_all(&self, self.unmet + buckets, (uint32_t)buckets);
    trial->log_value = passes ? trial->log_value - self.odds.log_discount : -INFINITY;
    return CKL_OK;
}
