/* Lazy Gaussian elimination (Genuzio, Ottaviano and Vigna 2016), on the pattern alone.
 *
 * Every variable starts idle. An equation with one idle variable becomes its pivot, and an equation
 * with none is dense. When neither is at hand, a variable is made active: an unknown of the dense
 * part. We take the one in most equations with two idle variables, since each of those then yields
 * a pivot. That leaves fewer active than taking the highest degree.
 *
 * The core's connected parts go one by one, so many small ones never make one large matrix. */
#include "structure/xor/xor_parts.h"

#include "base/memory.h"

enum { SCORES = 64, PAIR_SCORE = 3 };

/* Idle variables wait in doubly linked lists, one for each score. Scores only rise. */
typedef struct {
    uint32_t next, previous;
    uint32_t score; /* CKL_NONE once it is not idle */
} node;

typedef struct {
    uint32_t idle;     /* how many of its variables are; CKL_NONE until its part is reached */
    uint32_t idle_sum; /* their XOR */
} equation_state;

typedef struct {
    ckl_xor_system *system;
    uint32_t *first, *equations; /* each variable's equations in the core */
    node *nodes;
    uint32_t heads[SCORES], top;
    equation_state *states;
    uint32_t *queue; /* a part's variables while it is gathered, and then its ready equations */
    uint32_t queued;
    ckl_xor_part part;
} eliminator;

static void list_equations(eliminator *e) {
    const ckl_graph *rows = &e->system->rows;
    uint32_t total = 0;
    for (uint32_t variable = 0; variable < rows->buckets; variable++) {
        total += e->system->degree[variable];
        e->first[variable] = total;
        e->part.place[variable] = CKL_NONE;
    }
    e->first[rows->buckets] = total;
    for (uint32_t equation = 0; equation < rows->keys; equation++) {
        e->states[equation].idle = CKL_NONE;
        if (!e->system->peeled[equation])
            for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++)
                e->equations[--e->first[rows->ends[at]]] = equation;
    }
}

static void link_variable(eliminator *e, uint32_t variable, uint32_t score) {
    score = CKL_MIN(score, SCORES - 1u);
    e->nodes[variable] = (node){e->heads[score], CKL_NONE, score};
    if (e->heads[score] != CKL_NONE)
        e->nodes[e->heads[score]].previous = variable;
    e->heads[score] = variable;
    e->top = CKL_MAX(e->top, score);
}

static void unlink_variable(eliminator *e, uint32_t variable) {
    const node old = e->nodes[variable];
    assert(old.score < SCORES); /* it is idle */
    if (old.previous == CKL_NONE)
        e->heads[old.score] = old.next;
    else
        e->nodes[old.previous].next = old.next;
    if (old.next != CKL_NONE)
        e->nodes[old.next].previous = old.previous;
    e->nodes[variable].score = CKL_NONE;
}

static void promote(eliminator *e, uint32_t variable) {
    const uint32_t score = e->nodes[variable].score;
    unlink_variable(e, variable);
    link_variable(e, variable, score + PAIR_SCORE);
}

/* Acts on an equation's number of idle variables having just become what it is. */
static void notice(eliminator *e, uint32_t equation) {
    const equation_state state = e->states[equation];
    if (state.idle == 1)
        e->queue[e->queued++] = equation;
    if (state.idle != 2)
        return;
    const uint32_t *variable = ckl_key_buckets(&e->system->rows, equation);
    while (e->nodes[*variable].score == CKL_NONE)
        variable++;
    promote(e, *variable);
    promote(e, *variable ^ state.idle_sum);
}

static void retire(eliminator *e, uint32_t variable) {
    unlink_variable(e, variable);
    for (uint32_t at = e->first[variable]; at < e->first[variable + 1]; at++) {
        const uint32_t equation = e->equations[at];
        e->states[equation].idle--;
        e->states[equation].idle_sum ^= variable;
        notice(e, equation);
    }
}

/* Finds the part around a variable, makes all of it idle, and gives its number of variables. */
static uint32_t gather_part(eliminator *e, uint32_t root) {
    const ckl_graph *rows = &e->system->rows;
    uint32_t *place = e->part.place, *found = e->part.dense;
    uint32_t variables = 0, equations = 0;
    place[root] = variables;
    e->queue[variables++] = root;
    for (uint32_t head = 0; head < variables; head++) {
        const uint32_t variable = e->queue[head];
        link_variable(e, variable, e->system->degree[variable]);
        for (uint32_t i = e->first[variable]; i < e->first[variable + 1]; i++) {
            const uint32_t equation = e->equations[i];
            equation_state *state = &e->states[equation];
            if (state->idle != CKL_NONE)
                continue;
            *state = (equation_state){ckl_key_size(rows, equation), 0};
            found[equations++] = equation;
            for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++) {
                const uint32_t other = rows->ends[at];
                state->idle_sum ^= other;
                if (place[other] == CKL_NONE) {
                    place[other] = variables;
                    e->queue[variables++] = other;
                }
            }
        }
    }
    e->queued = 0;
    for (uint32_t i = 0; i < equations; i++)
        notice(e, found[i]);
    return variables;
}

static void eliminate_part(eliminator *e, uint32_t variables) {
    ckl_xor_part *part = &e->part;
    part->active_count = part->dense_count = part->pivot_count = 0;
    for (uint32_t head = 0;;) {
        while (head < e->queued) {
            const uint32_t equation = e->queue[head++];
            const equation_state state = e->states[equation];
            if (state.idle == 0) {
                part->dense[part->dense_count++] = equation;
            } else {
                part->pivots[part->pivot_count++] = (ckl_xor_pivot){equation, state.idle_sum};
                retire(e, state.idle_sum);
            }
        }
        if (part->active_count + part->pivot_count == variables)
            return;
        while (e->heads[e->top] == CKL_NONE)
            e->top--;
        part->active[part->active_count++] = e->heads[e->top];
        retire(e, e->heads[e->top]);
    }
}

ckl_status ckl_xor_solve_core(ckl_xor_system *system, ckl_error *error) {
    const ckl_graph *rows = &system->rows;
    ckl_xor_result *result = system->result;
    size_t ends = 0;
    for (uint32_t variable = 0; variable < rows->buckets; variable++) {
        ends += system->degree[variable];
        result->core_variables += system->degree[variable] > 0;
    }
    const size_t variables = result->core_variables, equations = result->core_equations;
    eliminator e = {.system = system,
                    .first = ckl_alloc((size_t)rows->buckets + 1, sizeof *e.first),
                    .equations = ckl_alloc(ends, sizeof *e.equations),
                    .nodes = ckl_alloc(rows->buckets, sizeof *e.nodes),
                    .states = ckl_alloc(rows->keys, sizeof *e.states),
                    .queue = ckl_alloc(CKL_MAX(variables, equations), sizeof *e.queue),
                    .part = {.active = ckl_alloc(variables, sizeof *e.part.active),
                             .dense = ckl_alloc(equations, sizeof *e.part.dense),
                             .pivots = ckl_alloc(variables, sizeof *e.part.pivots),
                             .place = ckl_alloc(rows->buckets, sizeof *e.part.place)}};
    ckl_status status = CKL_OK;
    if (!e.first || !e.equations || !e.nodes || !e.states || !e.queue || !e.part.active ||
        !e.part.dense || !e.part.pivots || !e.part.place)
        CKL_CHECK(ckl_no_memory(error));

    list_equations(&e);
    for (size_t score = 0; score < SCORES; score++)
        e.heads[score] = CKL_NONE;
    for (uint32_t root = 0; root < rows->buckets; root++)
        if (system->degree[root] > 0 && e.part.place[root] == CKL_NONE) {
            eliminate_part(&e, gather_part(&e, root));
            CKL_CHECK(ckl_xor_solve_part(system, &e.part, error));
        }
done:
    free(e.first);
    free(e.equations);
    free(e.nodes);
    free(e.states);
    free(e.queue);
    free(e.part.active);
    free(e.part.dense);
    free(e.part.pivots);
    free(e.part.place);
    return status;
}
