#include "table/moves.h"

void ckl_engine_notify(const ckl_engine *engine, ckl_event_kind kind, uint64_t key,
                       uint32_t bucket) {
    const ckl_event event = {kind, key, bucket == CKL_NONE ? UINT64_MAX : bucket, engine->buckets};
    engine->observer(&event, engine->observer_context);
}

void ckl_engine_rewind(const ckl_engine *engine, ckl_item *item) {
    for (size_t step = engine->trail_length; step-- > 0;)
        ckl_engine_swap(engine, engine->trail[step], item);
}
