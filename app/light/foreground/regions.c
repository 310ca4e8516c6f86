#include "light/foreground/regions.h"

#include <string.h>

enum {
    MIN_NEW_CELLS = 40, /* A thing that appears in mid-picture has at least this area. */
    LEAP_CELLS = 3,     /* A finger that is cut off by less than this still belongs to its hand. */
    BORDER_CELLS = 2
};

static const float SHARP_EDGE = 1.5f; /* This is in the deviations of the evidence's edges. */
static const float OLD_EDGE_CONTRAST = 0.12f;

/* These shares of an outline must be sharp and new: for a thing that was there, for one that comes in over
 * the border, and for one that appears in mid-picture. */
static const float LASTING_OUTLINE = 0.25f, ENTERING_OUTLINE = 0.5f, APPEARING_OUTLINE = 0.62f;

/* Of a new region, this share of cells proves that it is no parallax. */
static const float NOVEL_SHARE = 0.3f;

/* A region moves if it has covered about two new cells along its front within this time. */
static const float MOVING_S = 2, MOVING_CELLS_PER_OUTLINE = 0.6f;

static const float SETTLING_S = 0.25f; /* A thing that has stood for this long remembers its foot. */

/* A cell within this of its settled colour still shows that thing. */
static const float SAME_CONTRAST = 0.2f;

void gn_regions_carry(gn_regions *regions, const gn_cells *cells, const gn_view *view,
                      const gn_pose *last_pose, vec3s gain_change) {
    enum { TILE = 8 };
    const gn_rect old = regions->bounds;
    const int columns = cells->columns;
    memset(regions->was_thing, 0, (size_t)columns * (size_t)cells->rows);
    if (gn_rect_is_empty(old))
        return;
    for (int y = old.top; y < old.bottom; y++) {
        const size_t start = (size_t)y * (size_t)columns + (size_t)old.left,
                     size = (size_t)(old.right - old.left) * sizeof(gn_cell_history);
        memcpy(regions->earlier + start, regions->history + start, size);
        memset(regions->history + start, 0, size);
    }
    regions->bounds = (gn_rect){0};
    const mat3s last_from_now = glms_mat3_mul(gn_camera_from_desk(last_pose),
                                              glms_mat3_inv(gn_camera_from_desk(&view->camera_from_board)));
    for (int top = 0; top < cells->rows; top += TILE)
        for (int left = 0; left < columns; left += TILE) {
            const vec2s pixel = gn_cell_pixel(cells, (float)left + TILE / 2.0f, (float)top + TILE / 2.0f),
                        ray = gn_camera_ray(&view->camera, pixel);
            vec2s was;
            if (!gn_camera_project(&view->camera, glms_mat3_mulv(last_from_now, gn_vec3(ray.x, ray.y, 1)),
                                   &was) ||
                !(glms_vec2_distance(was, pixel) < (float)view->camera.width))
                continue;
            const int dx = (int)lroundf((was.x - pixel.x) / (float)cells->cell_px),
                      dy = (int)lroundf((was.y - pixel.y) / (float)cells->cell_px);
            const gn_rect part = gn_rect_intersection(
                gn_rect_intersection((gn_rect){left, top, left + TILE, top + TILE}, gn_cells_rect(cells)),
                (gn_rect){old.left - dx, old.top - dy, old.right - dx, old.bottom - dy});
            regions->bounds = gn_rect_union(regions->bounds, part);
            for (int y = part.top; y < part.bottom; y++)
                for (int i = y * columns + part.left; i < y * columns + part.right; i++) {
                    gn_cell_history *cell = &regions->history[i];
                    *cell = regions->earlier[i + dy * columns + dx];
                    cell->colour = glms_vec3_add(cell->colour, gain_change);
                    regions->was_thing[i] = cell->age_s > 0;
                }
        }
}

void gn_regions_drop_unknown(gn_regions *regions, const gn_cells *cells) {
    for (int i = 0; i < cells->columns * cells->rows; i++)
        if (regions->was_thing[i] && !cells->is_known[i]) {
            regions->history[i] = (gn_cell_history){0};
            regions->was_thing[i] = false;
        }
}

/* The cells of a region are the first `count` of the queue. */
typedef struct {
    int count, outline, new_outline, old_outline;
    bool touches_top, touches_elsewhere;
} region;

static bool shows_settled_thing(const gn_regions *regions, const gn_cells *cells, int i) {
    return regions->history[i].is_settled &&
           gn_contrast2(glms_vec3_sub(gn_colour_at(cells->seen, i), regions->history[i].colour)) <
               SAME_CONTRAST * SAME_CONTRAST;
}

/* Judges the outline between a cell and its neighbour at `stride`, which may be negative. The cut may miss an
 * edge by a cell, so the next two places count too. */
static void judge_outline(const gn_regions_job *job, int i, int stride, region *found) {
    const gn_cells *cells = job->cells;
    const int last = cells->columns * cells->rows - 1, first = gn_min(i, i + stride),
              step = gn_max(stride, -stride), before = gn_max(first - step, 0),
              after = gn_min(first + 2 * step, last);
    const float *edges = job->evidence->edges[step > 1],
                seen = gn_contrast2(gn_colour_step(cells->seen, before, after)),
                recalled = cells->is_known[before] && cells->is_known[after]
                               ? gn_contrast2(gn_colour_step(cells->recalled, before, after))
                               : 0;
    found->outline++;
    found->new_outline +=
        seen > 2 * recalled && fmaxf(edges[first], fmaxf(edges[before], edges[first + step])) > SHARP_EDGE;
    found->old_outline += recalled > 4 * seen && recalled > OLD_EDGE_CONTRAST * OLD_EDGE_CONTRAST;
}

/* Gathers the cells of the seed's kind that can be reached from it in steps of up to `leap`. */
static region flood(gn_regions *regions, const gn_regions_job *job, int seed, int leap, bool skips_settled) {
    static const int STEPS[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const gn_cells *cells = job->cells;
    const gn_rect rect = job->rect;
    region found = {.count = 1};
    regions->queue[0] = seed;
    regions->visited[seed] = true;
    for (int next = 0; next < found.count; next++) {
        const int i = regions->queue[next], x = i % cells->columns, y = i / cells->columns;
        found.touches_top |= y < BORDER_CELLS;
        found.touches_elsewhere |=
            x < BORDER_CELLS || x >= cells->columns - BORDER_CELLS || y >= cells->rows - BORDER_CELLS;
        for (int k = 0; k < 4; k++)
            for (int length = 1; length <= leap; length++) {
                const int column = x + length * STEPS[k][0], row = y + length * STEPS[k][1],
                          j = row * cells->columns + column;
                if (column < rect.left || column >= rect.right || row < rect.top || row >= rect.bottom)
                    break;
                if (regions->kinds[j] != regions->kinds[seed]) {
                    if (length == 1)
                        judge_outline(job, i, j - i, &found);
                    continue;
                }
                if (!regions->visited[j] && !(skips_settled && shows_settled_thing(regions, cells, j))) {
                    regions->visited[j] = true;
                    regions->queue[found.count++] = j;
                }
                break;
            }
    }
    return found;
}

static void set_kind(gn_regions *regions, const region *found, uint8_t kind) {
    for (int i = 0; i < found->count; i++)
        regions->kinds[regions->queue[i]] = kind;
}

/* Returns whether a region is better explained by a tall thing that was always there, seen from a new place.
 */
static bool is_scenery(const gn_regions *regions, const gn_regions_job *job, const region *found) {
    int certain = 0, doubtful = 0;
    for (const int *i = regions->queue; i < regions->queue + found->count; i++) {
        certain += job->changes->novelty[*i] == GN_NOVELTY_CERTAIN;
        doubtful += job->changes->novelty[*i] == GN_NOVELTY_DOUBTFUL || !job->cells->is_known[*i];
    }
    return doubtful > certain && (float)certain < NOVEL_SHARE * (float)found->count;
}

/* Returns the share of a new region's outline that must be sharp. Tall things reach the picture's top, where
 * a moving camera opens gaps between them. */
static float outline_to_start(const gn_regions_job *job, const region *found) {
    if (found->touches_elsewhere)
        return ENTERING_OUTLINE;
    if (job->is_unsettled)
        return INFINITY;
    return found->touches_top              ? ENTERING_OUTLINE
           : found->count >= MIN_NEW_CELLS ? APPEARING_OUTLINE
                                           : INFINITY;
}

static void verify(gn_regions *regions, const gn_regions_job *job, int seed, gn_foreground *foreground) {
    (void)foreground;
    const region found = flood(regions, job, seed, 1, false);
    int lasting = 0;
    for (int i = 0; i < found.count; i++)
        lasting += regions->was_thing[regions->queue[i]];
    const bool is_new = 5 * lasting <= found.count;
    const float needed = is_new ? outline_to_start(job, &found) : LASTING_OUTLINE;
    if (found.old_outline > found.new_outline && 3 * found.old_outline > found.outline &&
        (!job->is_unsettled || (found.touches_elsewhere && !is_scenery(regions, job, &found))))
        regions->departed_cells += found.count;
    set_kind(regions, &found,
             found.old_outline > found.new_outline || (is_new && is_scenery(regions, job, &found))
                 ? GN_CELL_GHOST
             : found.count >= GN_MIN_THING_CELLS && (float)found.new_outline >= needed * (float)found.outline
                 ? GN_CELL_THING
                 : GN_CELL_DOUBTFUL);
}

/* A tall thing behind the objects is often cut off by the picture's top, so there a region must have moved
 * since it appeared. */
static void find_hand(gn_regions *regions, const gn_regions_job *job, int seed, gn_foreground *foreground) {
    (void)foreground;
    if (shows_settled_thing(regions, job->cells, seed))
        return;
    const region found = flood(regions, job, seed, LEAP_CELLS, true);
    float oldest_s = 0;
    for (int i = 0; i < found.count; i++)
        oldest_s = glm_max(oldest_s, regions->history[regions->queue[i]].age_s);
    const float young_s = found.touches_elsewhere ? MOVING_S : fminf(MOVING_S, oldest_s);
    int young = 0;
    for (int i = 0; i < found.count; i++)
        young += regions->history[regions->queue[i]].age_s < young_s;
    if ((found.touches_top || found.touches_elsewhere) &&
        (float)young > MOVING_CELLS_PER_OUTLINE * (float)found.outline)
        set_kind(regions, &found, GN_CELL_HAND);
}

/* Returns the point of the desk behind a cell. One at or above the horizon gives a far point. */
static vec2s desk_point(const gn_regions_job *job, int i) {
    const int row = i / job->cells->columns, column = i % job->cells->columns;
    const gn_ray ray = gn_view_ray(job->view, gn_cell_pixel(job->cells, (float)column, (float)row));
    return gn_xy(gn_along(ray.origin, ray.direction, ray.origin.z / fmaxf(-ray.direction.z, 1e-2f)));
}

/* A thing's foot is its point that would lie nearest on the desk. A hand may hide that, and then the foot
 * that was seen before holds. Things beyond the limit join the last. */
static void stand(gn_regions *regions, const gn_regions_job *job, int seed, gn_foreground *foreground) {
    const gn_cells *cells = job->cells;
    const region found = flood(regions, job, seed, LEAP_CELLS, false);
    const vec2s camera_mm = gn_xy(gn_pose_inverse(&job->view->camera_from_board).translation_mm);
    const int index = gn_min(foreground->thing_count, GN_MAX_THINGS - 1),
              count = cells->columns * cells->rows;
    vec2s foot_mm = desk_point(job, seed);
    for (int k = 0; k < found.count; k++) {
        const int i = regions->queue[k];
        if (i >= cells->columns && i + cells->columns < count &&
            regions->kinds[i - cells->columns] == GN_CELL_THING &&
            regions->kinds[i + cells->columns] == GN_CELL_THING)
            continue;
        const gn_cell_history *cell = &regions->history[i];
        const vec2s point_mm = regions->has_hand && cell->is_settled ? cell->foot_mm : desk_point(job, i);
        if (glms_vec2_distance2(point_mm, camera_mm) < glms_vec2_distance2(foot_mm, camera_mm))
            foot_mm = point_mm;
    }
    for (int k = 0; k < found.count; k++) {
        gn_cell_history *cell = &regions->history[regions->queue[k]];
        foreground->things[regions->queue[k]] = (uint8_t)(index + 1);
        if (cell->age_s > SETTLING_S && !found.touches_elsewhere)
            *cell =
                (gn_cell_history){cell->age_s, true, gn_colour_at(cells->seen, regions->queue[k]), foot_mm};
    }
    const float distance_mm = fmaxf(glms_vec2_distance(foot_mm, camera_mm), 1);
    foreground->distances_mm[index] =
        index < foreground->thing_count ? fmaxf(foreground->distances_mm[index], distance_mm) : distance_mm;
    foreground->thing_count = index + 1;
}

typedef void region_step(gn_regions *regions, const gn_regions_job *job, int seed, gn_foreground *foreground);

static void for_each_region(gn_regions *regions, const gn_regions_job *job, uint8_t kind, region_step *step,
                            gn_foreground *foreground) {
    const int columns = job->cells->columns;
    memset(regions->visited, 0, (size_t)columns * (size_t)job->cells->rows);
    for (int y = job->rect.top; y < job->rect.bottom; y++)
        for (int i = y * columns + job->rect.left; i < y * columns + job->rect.right; i++)
            if (regions->kinds[i] == kind && !regions->visited[i])
                step(regions, job, i, foreground);
}

/* Orders the things by distance, after any hand. Writes the new entry of `things` for each old one. */
static void sort_things(gn_foreground *foreground, bool has_hand, uint8_t entries[GN_MAX_THINGS + 1]) {
    float old_mm[GN_MAX_THINGS];
    memcpy(old_mm, foreground->distances_mm, sizeof old_mm);
    entries[0] = 0;
    foreground->distances_mm[0] = 0;
    for (int rank = 0, placed = 0; rank < foreground->thing_count; rank++) {
        int nearest = -1;
        for (int i = 0; i < foreground->thing_count; i++)
            if (!(placed >> i & 1) && (nearest < 0 || old_mm[i] < old_mm[nearest]))
                nearest = i;
        placed |= 1 << nearest;
        const int index = gn_min(rank + has_hand, GN_MAX_THINGS - 1);
        foreground->distances_mm[index] = old_mm[nearest];
        entries[nearest + 1] = (uint8_t)(index + 1);
    }
    foreground->thing_count = gn_min(foreground->thing_count + has_hand, GN_MAX_THINGS);
}

void gn_regions_find(gn_regions *regions, const gn_regions_job *job, gn_foreground *foreground) {
    const int columns = job->cells->columns;
    const size_t count = (size_t)columns * (size_t)job->cells->rows;
    memset(foreground->things, 0, count);
    foreground->thing_count = regions->departed_cells = 0;
    for_each_region(regions, job, GN_CELL_CANDIDATE, verify, foreground);
    for_each_region(regions, job, GN_CELL_THING, find_hand, foreground);
    regions->has_hand = memchr(regions->kinds, GN_CELL_HAND, count) != NULL;
    for_each_region(regions, job, GN_CELL_THING, stand, foreground);
    uint8_t entries[GN_MAX_THINGS + 1];
    sort_things(foreground, regions->has_hand, entries);
    gn_rect bounds = {columns, job->cells->rows, 0, 0};
    for (int y = job->rect.top; y < job->rect.bottom; y++)
        for (int x = job->rect.left, i = y * columns + x; x < job->rect.right; x++, i++) {
            foreground->things[i] = regions->kinds[i] == GN_CELL_HAND ? 1 : entries[foreground->things[i]];
            if (!foreground->things[i]) {
                regions->history[i] = (gn_cell_history){0};
                continue;
            }
            regions->history[i].age_s += job->elapsed_s;
            bounds =
                (gn_rect){gn_min(bounds.left, x), gn_min(bounds.top, y), gn_max(bounds.right, x + 1), y + 1};
        }
    foreground->bounds = regions->bounds = gn_rect_is_empty(bounds) ? (gn_rect){0} : bounds;
}
