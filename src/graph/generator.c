#include "graph/generator.h"

#include "base/hooks.h"
#include "base/memory.h"
#include "graph/hash.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <string.h>

struct ckl_generator {
    ckl_chunk chunk;
    ckl_model model;
    ckl_kernel kernel;
    uint64_t trial;
    uint32_t draws; /* made so far for the present chunk */

    /* With a hash family: the chunk's keys, and the trial's functions, one for each draw. */
    uint64_t keys[CKL_CHUNK_KEYS];
    uint64_t *hash_words;
    size_t words_per_function;
    bool has_functions;
    ckl_u128 earlier_ranges;
};

/* A layout draws at most once more than its choices, and a mixed law draws once. */
static size_t most_draws(const ckl_model *model) {
    return (size_t)model->choices.most + 2;
}

static ckl_status check_size(const ckl_model *model, uint64_t keys, ckl_error *error) {
    if (model->buckets > CKL_MAX_BUCKETS)
        return ckl_fail(error, CKL_INVALID, "--buckets %" PRIu64 ": the limit for a graph is %u",
                        model->buckets, CKL_MAX_BUCKETS);
    if (model->slots > CKL_MAX_SLOTS)
        return ckl_fail(error, CKL_INVALID,
                        "--slots %u: the limit for a graph is %d; theory and plan take more",
                        model->slots, CKL_MAX_SLOTS);
    const uint32_t most = CKL_MIN(CKL_MAX_KEYS, CKL_MAX_ENDS / ckl_model_edge_size(model));
    if (keys > most)
        return ckl_fail(error, CKL_INVALID,
                        "--keys or --load gives %" PRIu64 " keys: with these choices the limit "
                        "for a graph is %u",
                        keys, most);
    return model->hash ? ckl_keys_check(&model->key_source, keys, error) : CKL_OK;
}

ckl_status ckl_model_check_size(const ckl_model *model, ckl_error *error) {
    return check_size(model, model->keys, error);
}

static bool is_mixed(const ckl_model *model) {
    return model->choices.least != model->choices.most;
}

double ckl_model_graph_bytes(const ckl_model *model) {
    return 4.0 * (double)model->keys * (ckl_model_edge_size(model) + is_mixed(model));
}

ckl_status ckl_generator_new(const ckl_model *model, ckl_generator **generator, ckl_error *error) {
    *generator = NULL;
    ckl_kernel kernel;
    CKL_TRY(ckl_model_check_size(model, error));
    CKL_TRY(ckl_kernel_select(&kernel, error));
    ckl_generator *made = ckl_alloc_aligned(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    memset(made, 0, sizeof *made);
    made->chunk.generator = made;
    made->model = *model;
    made->kernel = kernel;
    if (model->hash) {
        made->words_per_function =
            model->hash->words + (size_t)model->hash->words_per_degree * model->degree;
        made->hash_words = ckl_alloc(most_draws(model) * made->words_per_function, 8);
        if (!made->hash_words) {
            free(made);
            return ckl_no_memory(error);
        }
    }
    *generator = made;
    return CKL_OK;
}

void ckl_generator_free(ckl_generator *generator) {
    if (generator)
        free(generator->hash_words);
    free(generator);
}

/* The functions take their words in order from the trial's stream. */
static void choose_functions(ckl_generator *generator, uint64_t trial) {
    ckl_rng rng = ckl_rng_start(generator->model.seed, trial, CKL_FOR_HASH_FUNCTIONS);
    for (size_t i = 0; i < most_draws(&generator->model) * generator->words_per_function; i++)
        generator->hash_words[i] = ckl_rng_bits(&rng);
    generator->has_functions = true;
}

void ckl_chunk_draw_from(ckl_chunk *chunk, uint32_t start, uint32_t range, uint32_t *column) {
    ckl_generator *generator = chunk->generator;
    const ckl_model *model = &generator->model;
    const uint32_t draw = generator->draws++;
    assert(range > 0 && draw < 256); /* the counter has 8 bits for it */
    if (!model->hash) {
        const ckl_stream stream = {model->seed, generator->trial, CKL_FOR_BUCKETS};
        ckl_uniform_column(generator->kernel, &stream, draw, chunk->first, chunk->count,
                           (ckl_stretch){start, range}, column);
        return;
    }
    const ckl_hash_function function = {generator->hash_words +
                                            draw * generator->words_per_function,
                                        model->degree, range, generator->earlier_ranges};
    model->hash->apply(&function, generator->keys, chunk->count, column);
    CKL_EACH_KEY (key, chunk)
        column[key] += start;
    generator->earlier_ranges = CKL_MIN(generator->earlier_ranges * range, (ckl_u128)1 << 64);
}

/* A key's number of choices is the first whose cumulative share exceeds its draw. A hashed key
 * must hash this too, or two copies of it could differ. */
static void draw_sizes(ckl_generator *generator) {
    const ckl_model *model = &generator->model;
    ckl_chunk *chunk = &generator->chunk;
    if (model->hash)
        ckl_chunk_draw(chunk, CKL_SHARE_ONE, chunk->size);
    else
        ckl_uniform_column(
            generator->kernel, &(ckl_stream){model->seed, generator->trial, CKL_FOR_EDGE_SIZES}, 0,
            chunk->first, chunk->count, (ckl_stretch){0, CKL_SHARE_ONE}, chunk->size);
    const uint32_t width = ckl_model_choice_width(model);
    for (uint32_t i = 0; i < chunk->count; i++) {
        uint32_t choices = model->choices.least, below = 0;
        for (uint32_t size = model->choices.least; size < model->choices.most; size++) {
            below += model->choices.share[size];
            choices += chunk->size[i] >= below;
        }
        chunk->size[i] = choices * width;
    }
}

/* ckl_keys_get for the whole chunk. Its columns are free until the layout fills them. */
static void fetch_keys(ckl_generator *generator) {
    const ckl_model *model = &generator->model;
    ckl_chunk *chunk = &generator->chunk;
    if (model->key_source.list || model->key_source.pattern != CKL_KEYS_RANDOM) {
        for (uint32_t i = 0; i < chunk->count; i++)
            generator->keys[i] = ckl_keys_get(&model->key_source, model->seed, chunk->first + i);
        return;
    }
    for (uint32_t half = 0; half < 2; half++)
        ckl_uniform_column(generator->kernel, &(ckl_stream){model->seed, 0, CKL_FOR_KEYS}, half,
                           chunk->first, chunk->count, (ckl_stretch){0, CKL_WHOLE_WORDS},
                           chunk->column[half]);
    CKL_EACH_KEY (key, chunk)
        generator->keys[key] = (uint64_t)chunk->column[1][key] << 32 | chunk->column[0][key];
}

const ckl_chunk *ckl_generator_chunk(ckl_generator *generator, uint64_t trial, uint32_t first,
                                     uint32_t count) {
    const ckl_model *model = &generator->model;
    ckl_chunk *chunk = &generator->chunk;
    assert(first % 4 == 0); /* four keys share one counter */
    chunk->first = first;
    chunk->count = CKL_MIN(count, CKL_CHUNK_KEYS);
    if (model->hash) {
        if (!generator->has_functions || trial != generator->trial)
            choose_functions(generator, trial);
        fetch_keys(generator);
        generator->earlier_ranges = 1;
    }
    generator->trial = trial;
    generator->draws = 0;
    model->layout->fill(model, chunk);
    if (is_mixed(model))
        draw_sizes(generator);
    return chunk;
}

/* A trial's place in a bundle, or zeros. */
typedef struct {
    uint32_t shift, lane;
} place;

/* Whole blocks of keys, so that compilers turn columns into rows with vector shuffles. */
CKL_INLINE void copy_rows(const ckl_chunk *chunk, size_t arity, place where,
                          uint32_t *restrict ends) {
    for (size_t block = 0, count = chunk->count; block < count; block += CKL_LANES)
        for (size_t lane = 0; lane < CKL_LANES; lane++)
#pragma GCC unroll 4
            for (size_t choice = 0; choice < arity; choice++)
                ends[(block + lane) * arity + choice] =
                    chunk->column[choice][block + lane] << where.shift | where.lane;
}

/* The same C, compiled for each kernel's instructions. */
#define ROW_COPIER(name, target)                                                                   \
    target static void name(const ckl_chunk *chunk, uint32_t size, place where,                    \
                            uint32_t *restrict ends) {                                             \
        CKL_FOR_ARITY(size, arity, copy_rows(chunk, arity, where, ends));                          \
    }
ROW_COPIER(copy_portable, )
#if CKL_X86
ROW_COPIER(copy_avx2, CKL_TARGET_AVX2)
ROW_COPIER(copy_avx512, CKL_TARGET_AVX512)
#endif

static void append_chunk(const ckl_chunk *chunk, place where, ckl_graph *graph) {
    static void (*const copiers[CKL_KERNEL_COUNT])(const ckl_chunk *, uint32_t, place,
                                                   uint32_t *) = {
        copy_portable,
#if CKL_X86
        copy_avx2,
        copy_avx512,
#endif
    };
    size_t end = ckl_graph_ends(graph);
    if (graph->arity)
        copiers[chunk->generator->kernel](chunk, graph->arity, where, graph->ends + end);
    else
        for (uint32_t i = 0; i < chunk->count; i++) {
            for (uint32_t choice = 0; choice < chunk->size[i]; choice++)
                graph->ends[end++] = chunk->column[choice][i];
            graph->offsets[graph->keys + i + 1] = (uint32_t)end;
        }
    graph->keys += chunk->count;
}

/* The old contents are not wanted, so the array is replaced rather than moved. */
static ckl_status make_room(uint32_t **array, size_t *capacity, size_t needed, ckl_error *error) {
    if (*array && needed <= *capacity)
        return CKL_OK;
    CKL_TRY(ckl_memory_check(4.0 * (double)needed, "a graph with these --keys", error));
    free(*array);
    *array = ckl_alloc_aligned(needed, sizeof **array);
    *capacity = *array ? needed : 0;
    return *array ? CKL_OK : ckl_no_memory(error);
}

static ckl_status start_graph(const ckl_model *model, uint64_t buckets, uint64_t keys,
                              ckl_graph *graph, ckl_error *error) {
    ckl_graph_reset(graph, (uint32_t)buckets);
    const size_t room = (keys + CKL_LANES) * ckl_model_edge_size(model);
    CKL_TRY(make_room(&graph->ends, &graph->end_capacity, room, error));
    if (is_mixed(model)) {
        CKL_TRY(make_room(&graph->offsets, &graph->offset_capacity, keys + 1, error));
        graph->offsets[0] = 0;
    } else {
        graph->arity = ckl_model_edge_size(model);
    }
    return CKL_OK;
}

static void append_trial(ckl_generator *generator, uint64_t trial, uint32_t keys, place where,
                         ckl_graph *graph) {
    for (uint32_t first = 0; first < keys; first += CKL_CHUNK_KEYS)
        append_chunk(ckl_generator_chunk(generator, trial, first, keys - first), where, graph);
}

ckl_status ckl_generator_graph(ckl_generator *generator, uint64_t trial, uint64_t keys,
                               ckl_graph *graph, ckl_error *error) {
    const ckl_model *model = &generator->model;
    CKL_TRY(check_size(model, keys, error));
    CKL_TRY(start_graph(model, model->buckets, keys, graph, error));
    append_trial(generator, trial, (uint32_t)keys, (place){0}, graph);
    return CKL_OK;
}

ckl_status ckl_generator_bundle(ckl_generator *generator, uint64_t first_trial, ckl_graph *graph,
                                ckl_error *error) {
    const ckl_model *model = &generator->model;
    assert(!is_mixed(model) && model->buckets <= CKL_MAX_BUCKETS / CKL_BUNDLE);
    CKL_TRY(
        start_graph(model, model->buckets * CKL_BUNDLE, model->keys * CKL_BUNDLE, graph, error));
    for (uint32_t lane = 0; lane < CKL_BUNDLE; lane++)
        append_trial(generator, first_trial + lane, (uint32_t)model->keys,
                     (place){CKL_BUNDLE_BITS, lane}, graph);
    return CKL_OK;
}

ckl_status ckl_model_graph(const ckl_model *model, uint64_t trial, ckl_graph *graph,
                           ckl_error *error) {
    ckl_generator *generator;
    CKL_TRY(ckl_generator_new(model, &generator, error));
    const ckl_status status = ckl_generator_graph(generator, trial, model->keys, graph, error);
    ckl_generator_free(generator);
    return status;
}

static ckl_status read_model(ckl_options *words, void *model, ckl_error *error) {
    CKL_TRY(ckl_model_from_words(words, NULL, model, error));
    return ckl_model_check_size(model, error);
}

ckl_status ckl_graph_generate(const char *recipe, uint64_t trial, ckl_graph **graph,
                              ckl_error *error) {
    *graph = NULL;
    ckl_model model;
    CKL_TRY(ckl_run_on_words(recipe, read_model, &model, error));
    CKL_TRY(ckl_graph_new(0, graph, error));
    const ckl_status status = ckl_model_graph(&model, trial, *graph, error);
    if (status != CKL_OK) {
        ckl_graph_free(*graph);
        *graph = NULL;
        if (error)
            ckl_spell_keywords(error, '-');
    }
    return status;
}
