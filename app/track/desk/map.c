#include "track/desk/map.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/robust.h"
#include "core/math/sampling.h"
#include "track/desk/scout.h"

enum {
    /* The picture is cut into about so many tiles, and one landmark of each kind is sought in each. */
    TILES = 150,
    /* A codec disturbs the pyramid's first level more than its detail helps. */
    FINEST_LEVEL = 1,
    COARSEST = GN_LANDMARK_SCALES - 1,
    /* After so many sightings a landmark keeps its place, so that errors cannot feed on themselves. */
    MAX_SIGHTINGS = 24,
    MAX_MISSES = 20,
    MIN_COLOURS = 6,
    LOOK_FRAMES = 6 /* The desk's usual look is measured once in so many frames. */
};

static const float NOTABLE_COLOUR_CHANGE = 0.06f;

/* A desk with less contrast than this, in codes, needs more than the usual landmarks. */
static const float FAINT_CONTRAST = 2;

/* A faint desk also gets landmarks on the corners of things, and wide ones, which average more noise away. */
enum { USUAL, AT_CORNER, WIDE, KINDS };

typedef struct {
    gn_landmark landmark;
    int kind;
    vec3s log_colour; /* This is its light at a gain of 1, or NaN if it was clipped. */
    int misses;       /* It was not where it should be in this many frames in a row. */
    int64_t last_seen;
} entry;

struct gn_desk_map {
    int count;
    int64_t frames;
    vec3s log_gain;
    gn_bundle bundle;
    float keyframe_blur_px; /* This was the last keyframe's `blur_px`. */
    gn_desk_look look;
    entry entries[GN_MAX_LANDMARKS];
};

gn_desk_map *gn_desk_map_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_desk_map), error);
}

void gn_desk_map_destroy(gn_desk_map **map) {
    free(*map);
    *map = NULL;
}

void gn_desk_map_clear(gn_desk_map *map) {
    map->count = 0;
    map->bundle = (gn_bundle){0};
}

int gn_desk_map_size(const gn_desk_map *map) {
    return map->count;
}

typedef struct {
    int columns, rows;
    vec2s size_px;
    int chosen[KINDS][2 * TILES]; /* These are each tile's landmark of each kind, or -1. */
} tiling;

/* Gives each tile the landmark in it that was learnt from the best pose. */
static void choose(const gn_desk_map *map, const gn_view *view, tiling *tiles) {
    const float width = (float)view->camera.width, height = (float)view->camera.height;
    tiles->columns = gn_clamp((int)lroundf(sqrtf(TILES * width / height)), 1, TILES);
    tiles->rows = gn_max((int)lroundf(TILES / (float)tiles->columns), 1);
    tiles->size_px = gn_vec2(width / (float)tiles->columns, height / (float)tiles->rows);
    memset(tiles->chosen, -1, sizeof tiles->chosen);
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    for (int i = 0; i < map->count; i++) {
        const gn_landmark *landmark = &map->entries[i].landmark;
        vec2s pixel;
        if (!gn_landmark_is_in_view(landmark, view, eye_mm, &pixel))
            continue;
        int *chosen =
            &tiles->chosen[map->entries[i].kind][(int)(pixel.y / tiles->size_px.y) * tiles->columns +
                                                 (int)(pixel.x / tiles->size_px.x)];
        if (*chosen < 0 || landmark->best_blur_px < map->entries[*chosen].landmark.best_blur_px / 2)
            *chosen = i;
    }
}

/* Seeks every `stride`th landmark, and fits the pose to those that are found. */
static bool seek(const gn_desk_map *map, const gn_pyramid *pyramid, gn_view view, int coarsest, int finest,
                 int stride, gn_desk_fix *fix) {
    view.camera_from_board = fix->fit.camera_from_board;
    fix->found = 0;
    for (int i = 0; i < fix->sought; i += stride) {
        const int index = fix->landmarks[i];
        if (!gn_landmark_find(&map->entries[index].landmark, pyramid, &view, coarsest, finest,
                              &fix->sightings[fix->found]))
            continue;
        fix->landmarks[i] = fix->landmarks[fix->found];
        fix->landmarks[fix->found++] = index;
    }
    gn_pose_fit fit = fix->fit;
    if (!gn_fit_to_sightings(&fit, fix->sightings, fix->found))
        return false;
    /* Small residuals make a fit surer than its sightings, but a still picture only repeats its errors. */
    for (int i = 0; i < GN_COUNT(fit.information); i++)
        fit.information[i] *= glm_pow2(fminf(fit.noise_px, 1));
    fix->fit = fit;
    return true;
}

/* Returns the largest deviation of four points around the middle of the picture, at the landmarks' mean
 * depth. */
static float deviation_px(const gn_desk_fix *fix, const gn_camera *camera) {
    const gn_pose map_from_camera = gn_pose_inverse(&fix->fit.camera_from_board);
    float depth_mm = 0, largest = 0;
    for (int i = 0; i < fix->found; i++)
        depth_mm += gn_pose_apply(&fix->fit.camera_from_board, fix->sightings[i].constraints->board_mm).z /
                    (float)fix->found;
    for (int i = 0; i < 4; i++) {
        const vec3s ray = gn_vec3((i & 1 ? 0.2f : -0.2f) * (float)camera->width / camera->focal_px.x,
                                  (i & 2 ? 0.2f : -0.2f) * (float)camera->height / camera->focal_px.y, 1);
        largest =
            fmaxf(largest, gn_pose_fit_deviation_px(
                               &fix->fit, gn_pose_apply(&map_from_camera, glms_vec3_scale(ray, depth_mm))));
    }
    return largest;
}

void gn_desk_map_fix(const gn_desk_map *map, const gn_pyramid *pyramid, const gn_view *view, float slack_px,
                     gn_desk_fix *fix) {
    tiling tiles;
    choose(map, view, &tiles);
    fix->fit =
        (gn_pose_fit){.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x};
    fix->sought = fix->agreeing = 0;
    fix->deviation_px = INFINITY;
    for (int kind = 0; kind < KINDS; kind++)
        for (int tile = 0; tile < tiles.columns * tiles.rows && fix->sought < GN_MAX_SOUGHT; tile++)
            if (tiles.chosen[kind][tile] >= 0)
                fix->landmarks[fix->sought++] = tiles.chosen[kind][tile];
    seek(map, pyramid, *view, COARSEST, COARSEST, fix->sought > TILES / 2 ? 2 : 1, fix);
    const bool fits = seek(map, pyramid, *view, COARSEST, 0, 1, fix);
    for (int i = 0; i < fix->sought; i++)
        fix->agreeing += fix->agrees[i] =
            fits && i < fix->found && gn_sighting_agrees(&fix->sightings[i], &fix->fit, slack_px);
    if (fits)
        fix->deviation_px = deviation_px(fix, &view->camera);
}

static int finest_level_of(int kind) {
    return FINEST_LEVEL + (kind == WIDE);
}

static float reach_px(const gn_pyramid *pyramid, int kind) {
    return (GN_TEMPLATE_SIDE + 2) * pyramid->levels[finest_level_of(kind) + COARSEST].texel_px / 2;
}

/* Tests a grid of points over a landmark's largest template. */
static bool is_still_around(const gn_map_lesson *lesson, int kind, vec2s pixel) {
    const float step_px = reach_px(lesson->pyramid, kind) / 2;
    for (int y = -2; y <= 2; y++)
        for (int x = -2; x <= 2; x++)
            if (!lesson->still.is_still(lesson->still.context,
                                        glms_vec2_muladds(gn_vec2((float)x, (float)y), step_px, pixel)))
                return false;
    return true;
}

/* Returns the logarithm of the mean light around a pixel, or NaN if that is clipped or off the picture. */
static vec3s log_colour_at(const gn_map_lesson *lesson, vec2s pixel) {
    enum { RADIUS = 4, TEXELS = (2 * RADIUS + 1) * (2 * RADIUS + 1) };
    const gn_luma *level = lesson->pyramid->levels;
    const gn_response *response = lesson->view->response;
    const vec2s texel = gn_luma_texel_of(level, pixel);
    const int x = (int)lroundf(texel.x), y = (int)lroundf(texel.y);
    if (x < RADIUS || y < RADIUS || x + RADIUS >= level->width || y + RADIUS >= level->height)
        return gn_grey(NAN);
    vec3s sum = gn_grey(0);
    for (int row = y - RADIUS; row <= y + RADIUS; row++)
        for (int column = x - RADIUS; column <= x + RADIUS; column++)
            for (int c = 0; c < 3; c++)
                sum.raw[c] += gn_response_decode(
                    response,
                    gn_pixel_channel((const uint8_t *)&lesson->pyramid->colours[row * level->width + column],
                                     c));
    if (glms_vec3_max(sum) >= TEXELS * gn_response_clip_level(response, GN_CLIP_PIXEL_NEAR_EDGE))
        return gn_grey(NAN);
    sum = glms_vec3_divs(sum, TEXELS * gn_response_gain(response, pixel));
    return gn_vec3(logf(sum.x), logf(sum.y), logf(sum.z));
}

vec3s gn_desk_map_log_gain(gn_desk_map *map, const gn_map_lesson *lesson, bool may_relearn) {
    const gn_desk_fix *fix = lesson->fix;
    vec3s colours[GN_MAX_SOUGHT];
    float changes[3][GN_MAX_SOUGHT];
    int count = 0;
    for (int i = 0; i < fix->found; i++) {
        const entry *known = &map->entries[fix->landmarks[i]];
        const vec2s pixel = gn_view_nearest_pixel(lesson->view, known->landmark.point.position_mm);
        colours[i] = fix->agrees[i] && lesson->still.is_still(lesson->still.context, pixel)
                         ? log_colour_at(lesson, pixel)
                         : gn_grey(NAN);
        const vec3s change = glms_vec3_sub(colours[i], known->log_colour);
        for (int c = 0; c < 3; c++)
            changes[c][count] = change.raw[c];
        count += gn_finite3(change);
    }
    for (int c = 0; c < 3 && count >= MIN_COLOURS; c++)
        map->log_gain.raw[c] = gn_trimmed_mean(changes[c], count, 0.3f, 0.7f);
    for (int i = 0; i < fix->found; i++) {
        vec3s *known = &map->entries[fix->landmarks[i]].log_colour;
        const vec3s now = glms_vec3_sub(colours[i], map->log_gain);
        if (gn_finite3(now) && (!gn_finite3(*known) ||
                                (may_relearn && gn_largest_difference(now, *known) > NOTABLE_COLOUR_CHANGE)))
            *known = now;
    }
    return map->log_gain;
}

static void review(gn_desk_map *map, const gn_map_lesson *lesson, bool is_keyframe) {
    const gn_desk_fix *fix = lesson->fix;
    const gn_pose_fit settled = {.camera_from_board = lesson->view->camera_from_board,
                                 .focal_px = lesson->view->camera.focal_px.x};
    for (int i = 0; i < fix->sought; i++) {
        entry *known = &map->entries[fix->landmarks[i]];
        const vec2s pixel = gn_view_nearest_pixel(lesson->view, known->landmark.point.position_mm);
        const bool is_still = lesson->still.is_still(lesson->still.context, pixel);
        if (is_keyframe && i < fix->found && is_still && fix->agreeing) {
            if (known->landmark.point.sighting_count < MAX_SIGHTINGS ||
                lesson->blur_px < known->landmark.best_blur_px / 2)
                gn_landmark_add_sighting(&known->landmark, &map->bundle, &fix->sightings[i], &settled,
                                         lesson->blur_px);
            else if (fix->agrees[i])
                gn_bundle_tie(&map->bundle, settled.focal_px, fix->sightings[i].constraints, 2);
        }
        known->misses =
            fix->agrees[i] ? 0 : known->misses + (is_still && is_still_around(lesson, known->kind, pixel));
        known->last_seen = fix->agrees[i] ? map->frames : known->last_seen;
    }
    for (int i = map->count - 1; i >= 0; i--)
        if (map->entries[i].misses > MAX_MISSES)
            map->entries[i] = map->entries[--map->count];
}

/* A full map gives up the landmark that has gone unseen for longest. */
static entry *free_entry(gn_desk_map *map) {
    if (map->count < GN_MAX_LANDMARKS)
        return &map->entries[map->count++];
    entry *stalest = map->entries;
    for (entry *known = map->entries; known < map->entries + map->count; known++)
        stalest = known->last_seen < stalest->last_seen ? known : stalest;
    return stalest;
}

static void try_landmark(gn_desk_map *map, const gn_map_lesson *lesson, const gn_desk_look *desk, int kind,
                         vec2s pixel) {
    const gn_camera *camera = &lesson->view->camera;
    const float margin_px = reach_px(lesson->pyramid, kind), template_share = 0.85f;
    if (pixel.x < margin_px || pixel.y < margin_px || pixel.x > (float)camera->width - margin_px ||
        pixel.y > (float)camera->height - margin_px || !is_still_around(lesson, kind, pixel))
        return;
    const gn_landmark_source source = {
        .pyramid = lesson->pyramid,
        .view = lesson->view,
        .bundle = &map->bundle,
        .finest_level = finest_level_of(kind),
        .blur_px = lesson->blur_px,
        .usual_contrast = desk->contrast,
        .is_off_colour = gn_is_off_colour(lesson->pyramid, desk, pixel, template_share * margin_px)};
    gn_landmark landmark;
    if (gn_landmark_create(&source, pixel, &landmark))
        *free_entry(map) = (entry){.landmark = landmark,
                                   .kind = kind,
                                   .log_colour = glms_vec3_sub(log_colour_at(lesson, pixel), map->log_gain),
                                   .last_seen = map->frames};
}

/* Each empty tile tries another of its points in each frame. */
static void extend(gn_desk_map *map, const gn_map_lesson *lesson) {
    if (!map->count || !lesson->fix->agreeing || map->frames % LOOK_FRAMES == 0)
        map->look = gn_desk_look_of(lesson->pyramid, FINEST_LEVEL + COARSEST);
    const gn_desk_look desk = map->look;
    tiling tiles;
    choose(map, lesson->view, &tiles);
    for (int kind = 0; kind < (desk.contrast < FAINT_CONTRAST ? KINDS : 1); kind++)
        for (int tile = 0; tile < tiles.columns * tiles.rows; tile++) {
            if (tiles.chosen[kind][tile] >= 0)
                continue;
            const int row = tile / tiles.columns, column = tile % tiles.columns;
            const uint32_t seed = 2 * (uint32_t)(tile * KINDS + kind);
            const vec2s corner_px = glms_vec2_mul(gn_vec2((float)column, (float)row), tiles.size_px);
            vec2s pixel = glms_vec2_muladd(gn_sobol((uint32_t)map->frames, gn_hash(seed), gn_hash(seed + 1)),
                                           tiles.size_px, corner_px);
            if (kind != AT_CORNER ||
                gn_find_corner(&lesson->pyramid->levels[FINEST_LEVEL + COARSEST], &desk, corner_px,
                               glms_vec2_add(corner_px, tiles.size_px), &pixel))
                try_landmark(map, lesson, &desk, kind, pixel);
        }
}

static gn_point_list list_points(gn_desk_map *map, gn_map_point *points[GN_MAX_LANDMARKS]) {
    for (int i = 0; i < map->count; i++)
        points[i] = &map->entries[i].landmark.point;
    return (gn_point_list){points, map->count};
}

void gn_desk_map_learn(gn_desk_map *map, const gn_map_lesson *lesson) {
    const gn_pose *pose = &lesson->view->camera_from_board;
    const bool is_keyframe =
        gn_bundle_is_due(&map->bundle, pose) || lesson->blur_px < map->keyframe_blur_px / 2;
    gn_map_point *points[GN_MAX_LANDMARKS];
    map->frames++;
    if (is_keyframe) {
        map->keyframe_blur_px = lesson->blur_px;
        gn_bundle_add_keyframe(&map->bundle, list_points(map, points), pose, lesson->is_certain);
        gn_bundle_tie(&map->bundle, lesson->view->camera.focal_px.x, lesson->further, lesson->further_count);
    }
    review(map, lesson, is_keyframe);
    extend(map, lesson);
    if (is_keyframe)
        gn_bundle_adjust(&map->bundle, list_points(map, points));
}
