#include "rare/tiling.h"

#include "base/memory.h"
#include "rare/variates.h"

#include <math.h>

/* A ceiling is close if the box's size costs it no more than this, as a logarithm. */
#define CLOSE 1.5
/* And if the sides together cost no more than this at its highest corner. */
#define MOST_WASTE 4.0
/* A probe that lies further below its ceiling may just be badly spread over the parts. */
#define TRUSTED_GAP 3.0
/* The boxes that are not close are left once they hold at most this share beside the others. */
#define LEFT_SHARE 0.25
/* For rounding, and for a draw of pinned keys at another rate than the ceiling's. */
#define CEILING_SLACK 0.5
enum { MOST_TILES = 1 << 17 };

static ckl_status append(ckl_tiling *list, const ckl_tile *tile, ckl_error *error) {
    CKL_TRY(ckl_reserve(&list->tiles, &list->capacity, list->count + 1, sizeof *tile, error));
    list->tiles[list->count++] = *tile;
    return CKL_OK;
}

/* The open boxes are a heap, with the greatest mass first. */
static ckl_status open_box(ckl_scales *scales, ckl_size_box box, ckl_tiling *heap,
                           ckl_error *error) {
    if (!ckl_box_trim(scales->table, &box))
        return CKL_OK;
    ckl_tile tile = {box, .ceiling = ckl_ceiling_of(scales->table, &box, &scales->law)};
    tile.log_mass = ckl_plane_log_sum(&tile.ceiling, &box);
    assert(isfinite(tile.log_mass));
    CKL_TRY(append(heap, &tile, error));
    size_t place = heap->count - 1;
    for (; place && heap->tiles[(place - 1) / 2].log_mass < tile.log_mass; place = (place - 1) / 2)
        heap->tiles[place] = heap->tiles[(place - 1) / 2];
    heap->tiles[place] = tile;
    return CKL_OK;
}

static ckl_tile take_heaviest(ckl_tiling *heap) {
    ckl_tile *tiles = heap->tiles;
    const ckl_tile heaviest = tiles[0], last = tiles[--heap->count];
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < heap->count; place = child) {
        if (child + 1 < heap->count && tiles[child + 1].log_mass > tiles[child].log_mass)
            child++;
        if (tiles[child].log_mass <= last.log_mass)
            break;
        tiles[place] = tiles[child];
    }
    tiles[place] = last;
    return heaviest;
}

static double ceiling_of_point(ckl_scales *scales, ckl_sizes sizes) {
    return ckl_ceiling_of(scales->table, &(ckl_size_box){sizes, sizes}, &scales->law).height;
}

/* What one side costs a ceiling, judged on the line through the box's centre. */
static double looseness(ckl_scales *scales, const ckl_tile *tile, int axis, double at_centre) {
    const ckl_sizes centre = tile->ceiling.centre;
    ckl_size_box line = {centre, centre};
    line.low.at[axis] = tile->box.low.at[axis];
    line.high.at[axis] = tile->box.high.at[axis];
    if (!ckl_box_trim(scales->table, &line) || ckl_box_side(&line, axis) == 1)
        return 0;
    const ckl_plane plane = ckl_ceiling_of(scales->table, &line, &scales->law);
    return fmax(fmax(ckl_plane_at(&plane, line.low) - ceiling_of_point(scales, line.low),
                     ckl_plane_at(&plane, line.high) - ceiling_of_point(scales, line.high)),
                fmax(ckl_plane_at(&plane, centre) - at_centre, 0));
}

static ckl_sizes peak_of(const ckl_tile *tile) {
    ckl_sizes peak;
    for (int axis = 0; axis < CKL_AXES; axis++)
        peak.at[axis] = (tile->ceiling.slope[axis] > 0 ? tile->box.high : tile->box.low).at[axis];
    return peak;
}

/* Even at one point a ceiling stands above the weights, by a factor that changes slowly. This takes
 * that factor off. False if that would still leave most draws wasted. */
static bool lower_to_weights(ckl_scales *scales, ckl_tile *tile, ckl_sizes peak) {
    const ckl_sizes probes[] = {tile->ceiling.centre, peak};
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < CKL_COUNT(probes); i++) {
        ckl_shape typical;
        ckl_shape_draw(scales, probes[i], NULL, &typical);
        const double ceiling = ceiling_of_point(scales, probes[i]);
        if (ceiling - typical.log_weight > TRUSTED_GAP)
            ckl_shape_climb(scales, &typical);
        least = fmin(least, ceiling - typical.log_weight);
        most = fmax(most, ckl_plane_at(&tile->ceiling, probes[i]) - typical.log_weight);
    }
    tile->lowered = isfinite(least) ? least : 0;
    tile->log_mass -= tile->lowered;
    return !isfinite(least) || most - least <= MOST_WASTE;
}

static ckl_status refine_heaviest(ckl_scales *scales, ckl_tiling *heap, ckl_tiling *close,
                                  ckl_error *error) {
    ckl_tile tile = take_heaviest(heap);
    const double at_centre = ceiling_of_point(scales, tile.ceiling.centre);
    const ckl_sizes peak = peak_of(&tile);
    /* Draws are wasted on sizes that cannot be, so the ceiling must not rise far towards those. */
    const bool overhangs = !ckl_sizes_are_possible(scales->table, peak);
    double total = 0, worst = 0;
    int worst_axis = 0, longest_axis = 0;
    for (int axis = 0; axis < CKL_AXES; axis++) {
        const int64_t side = ckl_box_side(&tile.box, axis);
        const double rise = overhangs ? fabs(tile.ceiling.slope[axis]) * (double)(side - 1) : 0;
        const double loss = fmax(looseness(scales, &tile, axis, at_centre), rise);
        total += loss;
        worst_axis = loss > worst ? axis : worst_axis;
        worst = fmax(worst, loss);
        longest_axis = side > ckl_box_side(&tile.box, longest_axis) ? axis : longest_axis;
    }
    if (total <= CLOSE) {
        if (lower_to_weights(scales, &tile, overhangs ? tile.ceiling.centre : peak)) {
            close->log_mass = ckl_log_add(close->log_mass, tile.log_mass);
            return append(close, &tile, error);
        }
        worst_axis = longest_axis;
    }
    ckl_size_box lower = tile.box, upper = tile.box;
    upper.low.at[worst_axis] += ckl_box_side(&tile.box, worst_axis) / 2;
    lower.high.at[worst_axis] = upper.low.at[worst_axis] - 1;
    CKL_TRY(open_box(scales, lower, heap, error));
    return open_box(scales, upper, heap, error);
}

ckl_status ckl_tiling_build(ckl_scales *scales, ckl_tiling *tiling, ckl_error *error) {
    ckl_tiling heap = {0};
    ckl_status status;
    tiling->log_mass = -INFINITY;
    CKL_CHECK(open_box(scales, ckl_all_sizes(scales->table), &heap, error));
    while (heap.count && heap.count + tiling->count < MOST_TILES &&
           heap.tiles[0].log_mass + log((double)heap.count / LEFT_SHARE) > tiling->log_mass)
        CKL_CHECK(refine_heaviest(scales, &heap, tiling, error));
    for (size_t i = 0; i < heap.count; i++) {
        CKL_CHECK(append(tiling, &heap.tiles[i], error));
        tiling->log_mass = ckl_log_add(tiling->log_mass, heap.tiles[i].log_mass);
    }
    double share = 0;
    for (size_t i = 0; i < tiling->count; i++) {
        share += exp(tiling->tiles[i].log_mass - tiling->log_mass);
        tiling->tiles[i].share = share;
    }
done:
    ckl_tiling_release(&heap);
    return status;
}

void ckl_tiling_release(ckl_tiling *tiling) {
    free(tiling->tiles);
    *tiling = (ckl_tiling){0};
}

static const ckl_tile *draw_tile(const ckl_tiling *tiling, ckl_rng *rng) {
    size_t low = 0, high = tiling->count - 1;
    const double share = ckl_draw_real(rng) * tiling->tiles[high].share;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (tiling->tiles[middle].share < share)
            low = middle + 1;
        else
            high = middle;
    }
    return &tiling->tiles[low];
}

ckl_status ckl_tiling_draw(const ckl_tiling *tiling, ckl_scales *scales, ckl_rng *rng,
                           ckl_shape *shape, double *weight, ckl_error *error) {
    const ckl_tile *tile = draw_tile(tiling, rng);
    ckl_sizes sizes = tile->box.low;
    for (int axis = 0; axis < CKL_AXES; axis++)
        sizes.at[axis] +=
            ckl_draw_geometric(rng, tile->ceiling.slope[axis], ckl_box_side(&tile->box, axis));
    ckl_shape_draw(scales, sizes, rng, shape);
    const double ceiling = ckl_plane_at(&tile->ceiling, sizes);
    if (!(shape->log_count <= ceiling + CEILING_SLACK))
        return ckl_fail(error, CKL_INTERNAL,
                        "an estimate drew a shape that is e^%.3g times above its ceiling",
                        shape->log_count - ceiling);
    *weight = exp(shape->log_weight - ceiling + tile->lowered);
    return CKL_OK;
}
