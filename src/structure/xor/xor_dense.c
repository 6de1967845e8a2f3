/* The dense remainder of one part: a row for each dense equation, a column for each active
 * variable, and a last column for the right-hand sides.
 *
 * The matrix is built a band of columns at a time, by running the pivots on vectors of
 * coefficients. No pivot's full row is ever stored, which would take twenty times the matrix. */
#include "structure/xor/xor_parts.h"

#include "base/memory.h"

#include <m4ri/m4ri.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* M4RI keeps unlocked caches of memory, so one thread at a time may use it. */
static pthread_mutex_t m4ri_lock = PTHREAD_MUTEX_INITIALIZER;

enum { BAND_WORDS = 8, BAND_COLUMNS = 64 * BAND_WORDS, THIN_MATRIX = 8 };

typedef struct {
    word words[BAND_WORDS];
} band;

typedef struct {
    ckl_xor_system *system;
    const ckl_xor_part *part;
    band *bands;  /* by place: each variable in terms of the band's columns */
    word *answer; /* a bit for each column of the matrix in hand */
} dense_work;

static void flip(word *words, size_t bit) {
    words[bit / 64] ^= (word)1 << bit % 64;
}

static bool is_set(const word *words, size_t bit) {
    return words[bit / 64] >> bit % 64 & 1;
}

/* `constant` is the right-hand sides' column, if it lies in this band, and otherwise zero. */
CKL_INLINE band sum_equation(const dense_work *work, uint32_t equation, const band *constant) {
    const ckl_graph *rows = &work->system->rows;
    const word mask = -(word)work->system->parities[equation];
    band sum;
    for (size_t i = 0; i < BAND_WORDS; i++)
        sum.words[i] = constant->words[i] & mask;
    for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++) {
        const band *term = &work->bands[work->part->place[rows->ends[at]]];
#pragma GCC unroll 8
        for (size_t i = 0; i < BAND_WORDS; i++)
            sum.words[i] ^= term->words[i];
    }
    return sum;
}

static void fill_band(const dense_work *work, uint32_t first, mzd_t *matrix) {
    const ckl_xor_part *part = work->part;
    const uint32_t left = part->active_count - first;
    memset(work->bands, 0, ((size_t)part->active_count + part->pivot_count) * sizeof(band));
    for (uint32_t i = 0; i < left && i < BAND_COLUMNS; i++)
        flip(work->bands[part->place[part->active[first + i]]].words, i);
    band constant = {{0}};
    if (left < BAND_COLUMNS)
        flip(constant.words, left);

    for (uint32_t i = 0; i < part->pivot_count; i++)
        work->bands[part->place[part->pivots[i].variable]] =
            sum_equation(work, part->pivots[i].equation, &constant);
    const size_t words = CKL_MIN(left / 64 + 1, (uint32_t)BAND_WORDS);
    for (uint32_t row = 0; row < part->dense_count; row++) {
        const band sum = sum_equation(work, part->dense[row], &constant);
        memcpy(mzd_row(matrix, (rci_t)row) + first / 64, sum.words, words * sizeof(word));
    }
}

/* Rows past the dense equations are left zero. */
static mzd_t *build_matrix(const dense_work *work, uint32_t rows) {
    mzd_t *matrix = mzd_init((rci_t)rows, (rci_t)work->part->active_count + 1);
    for (uint32_t first = 0; first <= work->part->active_count; first += BAND_COLUMNS)
        fill_band(work, first, matrix);
    return matrix;
}

static size_t leading_column(const word *row) {
    size_t i = 0;
    while (!row[i])
        i++;
    return 64 * i + (size_t)__builtin_ctzll(row[i]);
}

/* The rows that M4RI combines at once, or 0 to let it choose. For a very wide matrix it takes one
 * less than usual, which is none at all where the matrix is thin, and it then never ends. */
static int rows_at_once(const mzd_t *matrix) {
    return CKL_MIN(matrix->nrows, matrix->ncols) < THIN_MATRIX ? 1 : 0;
}

/* Solves a system whose last column holds its right-hand sides, frees it, and says whether there
 * is a solution. Free unknowns are 0. The rank leaves out the last column. */
static bool solve_matrix(mzd_t *matrix, word *answer, uint32_t *rank) {
    const size_t last = (size_t)matrix->ncols - 1, words = last / 64 + 1;
    const rci_t rows = mzd_echelonize_m4ri(matrix, 0, rows_at_once(matrix));
    const bool solvable = rows == 0 || leading_column(mzd_row(matrix, rows - 1)) != last;
    *rank = (uint32_t)rows - !solvable;

    memset(answer, 0, words * sizeof *answer);
    flip(answer, last);
    for (rci_t i = rows; solvable && i-- > 0;) {
        const word *row = mzd_row(matrix, i);
        word sum = 0;
        for (size_t j = (size_t)i / 64; j < words; j++)
            sum ^= row[j] & answer[j];
        if (__builtin_parityll(sum))
            flip(answer, leading_column(row));
    }
    mzd_free(matrix);
    return solvable;
}

static void spread_solution(const dense_work *work) {
    const ckl_xor_part *part = work->part;
    for (uint32_t i = 0; i < part->active_count; i++)
        work->system->values[part->active[i]] = is_set(work->answer, i);
    for (uint32_t i = 0; i < part->pivot_count; i++)
        ckl_xor_substitute(work->system, part->pivots[i]);
}

/* With no solution to hold, `values` serves as the sum of the refuting equations so far. */
static void add_to_refutation(ckl_xor_system *system, uint32_t equation) {
    const ckl_graph *rows = &system->rows;
    system->refuting[equation] = true;
    for (uint32_t at = rows->offsets[equation]; at < rows->offsets[equation + 1]; at++)
        system->values[rows->ends[at]] ^= 1;
}

/* The rows that sum to 0 = 1 solve the transposed system. Since its free unknowns are 0, they are
 * independent, and none can be spared. The pivots then cancel their variables, last first. */
static void refute(const dense_work *work) {
    const ckl_xor_part *part = work->part;
    mzd_t *matrix = build_matrix(work, part->dense_count + 1);
    flip(mzd_row(matrix, (rci_t)part->dense_count), part->active_count);
    mzd_t *transposed = mzd_transpose(NULL, matrix);
    mzd_free(matrix);
    uint32_t rank;
    solve_matrix(transposed, work->answer, &rank);

    for (uint32_t i = 0; i < part->dense_count; i++)
        if (is_set(work->answer, i))
            add_to_refutation(work->system, part->dense[i]);
    for (uint32_t i = part->pivot_count; i-- > 0;)
        if (work->system->values[part->pivots[i].variable])
            add_to_refutation(work->system, part->pivots[i].equation);
}

static void solve_dense(const dense_work *work) {
    ckl_xor_system *system = work->system;
    uint32_t rank = 0;
    const bool solvable =
        work->part->dense_count == 0 ||
        solve_matrix(build_matrix(work, work->part->dense_count), work->answer, &rank);
    system->result->rank += work->part->pivot_count + rank;
    system->result->dense_variables += work->part->active_count;
    if (system->values && system->result->satisfiable) {
        if (solvable)
            spread_solution(work);
        else
            refute(work);
    }
    system->result->satisfiable &= solvable;
}

/* M4RI aborts when it runs out of memory, so the room is proved first: for the matrix and its
 * transpose, for each one's row pointers and padding, and for the tables of sums of rows. */
static ckl_status check_room(const ckl_xor_system *system, const ckl_xor_part *part,
                             ckl_error *error) {
    const double rows = part->dense_count + 1.0, columns = part->active_count + 1.0;
    const double table_rows = CKL_MIN(6 * CKL_MIN(rows, columns), 2048.0);
    const double bytes =
        (system->values ? 2 : 1) * rows * columns / 8 + (rows + columns) * (32 + table_rows / 8);
    if (bytes < 1 << 16)
        return CKL_OK;
    char what[96];
    snprintf(what, sizeof what, "the dense part of this XOR system, %u equations in %u variables,",
             part->dense_count, part->active_count);
    CKL_TRY(ckl_memory_check(bytes + system->held_bytes, what, error));
    return ckl_memory_try(bytes, what, error);
}

ckl_status ckl_xor_solve_part(ckl_xor_system *system, const ckl_xor_part *part, ckl_error *error) {
    const size_t variables = (size_t)part->active_count + part->pivot_count;
    const size_t words = CKL_MAX(part->active_count, part->dense_count) / 64 + 1;
    const dense_work work = {system, part, ckl_alloc_aligned(variables, sizeof(band)),
                             ckl_alloc_zeroed(words, sizeof(word))};
    ckl_status status = CKL_OK;
    if (!work.bands || !work.answer)
        CKL_CHECK(ckl_no_memory(error));
    pthread_mutex_lock(&m4ri_lock);
    status = check_room(system, part, error);
    if (status == CKL_OK)
        solve_dense(&work);
    pthread_mutex_unlock(&m4ri_lock);
done:
    free(work.bands);
    free(work.answer);
    return status;
}
