#include "table/moves.h"

void ckl_engine_notify(const ckl_engine *engine, ckl_event_kind kind, uint64_t key,
                       uint32_t bucket) {
    const ckl_event event = {kind, key, bucket == CKL_NONE ? UINT64_MAX : bucket, engine->buckets};
    engine->observer(&event, engine->observer_context);
}

void ckl_engine_retag(const ckl_engine *engine, const uint64_t *slot) {
    const uint32_t bucket = ckl_engine_bucket_of(engine, slot);
    uint8_t *tags = engine->tags + (size_t)bucket * engine->slots;
    tags[slot - ckl_engine_bucket(engine, bucket)] =
        *slot == engine->vacant ? 0 : ckl_hash_tag(ckl_hash_value(&engine->hashing, *slot));
}

void ckl_engine_rewind(const ckl_engine *engine, ckl_item *item) {
    for (size_t step = engine->trail_length; step-- > 0;)
        ckl_engine_swap(engine, engine->trail[step], item);
}
