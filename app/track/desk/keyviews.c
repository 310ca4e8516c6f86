#include "track/desk/keyviews.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/solve.h"

enum {
    LATEST = 0, /* This place holds the last frame that had a pose. */
    CAPACITY = 64,
    ALIGN_LEVEL = GN_PYRAMID_LEVELS - 2,
    SEARCH_LEVEL = GN_PYRAMID_LEVELS - 1,
    MAX_SEARCH_TEXELS = GN_PYRAMID_MAX_TEXELS >> 2 * SEARCH_LEVEL,
    MAX_ALIGN_TEXELS = GN_PYRAMID_MAX_TEXELS >> 2 * ALIGN_LEVEL,
    GRID = 7, /* Points along each side of a picture. */
    DETAIL_RADIUS = 2,
    ALIGN_ROUNDS = 3
};

/* A pose is new if the camera has turned by this much, or moved by this share of its height. */
static const float NEW_TURN_RAD = 0.2f, NEW_SHIFT = 0.25f;

/* Detail is limited to about this many codes, so that the sheet does not outvote the wood. */
static const float DETAIL_LIMIT = 2;
static const float MIN_OVERLAP = 0.25f;

typedef struct {
    gn_pose camera_from_map;
    int64_t last_near; /* The camera was last near this pose at this count of frames. */
    float luma[MAX_ALIGN_TEXELS], detail[MAX_SEARCH_TEXELS];
} keyview;

struct gn_keyviews {
    int width, height; /* This is the size of the detail. */
    int count, searches;
    int64_t frames;
    keyview views[CAPACITY];
    gn_landmark landmarks[GRID * GRID];
};

/* Takes a point of a thumbnail, relative to its centre, to the frame's: it is turned and scaled by the
 * complex number `zoom`, after `shift` has been added. */
typedef struct {
    vec2s zoom, shift;
    float score;
    const keyview *key;
} similarity;

gn_keyviews *gn_keyviews_create(const gn_pyramid *pyramid, gn_error *error) {
    gn_keyviews *keyviews = gn_alloc(1, sizeof *keyviews, error);
    if (!keyviews)
        return NULL;
    keyviews->width = pyramid->levels[SEARCH_LEVEL].width;
    keyviews->height = pyramid->levels[SEARCH_LEVEL].height;
    return keyviews;
}

void gn_keyviews_destroy(gn_keyviews **keyviews) {
    free(*keyviews);
    *keyviews = NULL;
}

void gn_keyviews_clear(gn_keyviews *keyviews) {
    keyviews->count = 0;
}

/* Subtracts the local mean, and limits what is left. */
static void extract_detail(const gn_luma *luma, float *detail) {
    for (int y = 0; y < luma->height; y++)
        for (int x = 0; x < luma->width; x++) {
            const int across = gn_min(DETAIL_RADIUS, gn_min(x, luma->width - 1 - x)),
                      down = gn_min(DETAIL_RADIUS, gn_min(y, luma->height - 1 - y));
            float sum = 0;
            for (int row = y - down; row <= y + down; row++)
                for (int column = x - across; column <= x + across; column++)
                    sum += luma->values[row * luma->width + column];
            const float excess =
                luma->values[y * luma->width + x] - sum / (float)((2 * across + 1) * (2 * down + 1));
            detail[y * luma->width + x] = excess / (fabsf(excess) + DETAIL_LIMIT);
        }
}

static bool is_near(const gn_pose *a, const gn_pose *b) {
    const vec3s eye_mm = gn_pose_inverse(a).translation_mm;
    return glms_vec3_norm(gn_motion_between(a, b).turn_rad) < NEW_TURN_RAD &&
           glms_vec3_distance(eye_mm, gn_pose_inverse(b).translation_mm) < NEW_SHIFT * eye_mm.z;
}

void gn_keyviews_add(gn_keyviews *keyviews, const gn_pyramid *pyramid, const gn_view *view) {
    const gn_luma *luma = &pyramid->levels[ALIGN_LEVEL];
    keyview *latest = &keyviews->views[LATEST], *stalest = latest + 1;
    latest->camera_from_map = view->camera_from_board;
    latest->last_near = ++keyviews->frames;
    memcpy(latest->luma, luma->values, (size_t)luma->width * (size_t)luma->height * sizeof(float));
    extract_detail(&pyramid->levels[SEARCH_LEVEL], latest->detail);
    keyviews->count = gn_max(keyviews->count, 1);
    for (keyview *key = latest + 1; key < keyviews->views + keyviews->count; key++) {
        if (is_near(&key->camera_from_map, &latest->camera_from_map)) {
            key->last_near = keyviews->frames;
            return;
        }
        stalest = key->last_near < stalest->last_near ? key : stalest;
    }
    *(keyviews->count < CAPACITY ? &keyviews->views[keyviews->count++] : stalest) = *latest;
}

static vec2s centre_of(const gn_keyviews *keyviews) {
    return gn_vec2((float)(keyviews->width - 1) / 2, (float)(keyviews->height - 1) / 2);
}

static vec2s apply(const gn_keyviews *keyviews, const similarity *map, vec2s texel) {
    const vec2s centre = centre_of(keyviews), from = glms_vec2_sub(glms_vec2_add(texel, map->shift), centre);
    return glms_vec2_add(
        gn_vec2(map->zoom.x * from.x - map->zoom.y * from.y, map->zoom.y * from.x + map->zoom.x * from.y),
        centre);
}

/* Returns the shift at which a keyview correlates best with the frame's detail. The score grows with the root
 * of the overlap, as the significance of a correlation does. */
static similarity best_shift(const gn_keyviews *keyviews, const keyview *key, const float *detail,
                             vec2s zoom) {
    const int width = keyviews->width, height = keyviews->height, reach_x = 2 * width / 3,
              reach_y = 2 * height / 3;
    similarity best = {.zoom = zoom, .key = key};
    float sums[2 * MAX_SEARCH_TEXELS];
    for (int dy = -reach_y; dy <= reach_y; dy++) {
        /* Entry i is for a shift of i - (width - 1). */
        memset(sums, 0, 2 * (size_t)width * sizeof *sums);
        for (int y = gn_max(0, -dy); y < gn_min(height, height - dy); y++)
            for (int x = 0; x < width; x++)
                gn_add_scaled(sums + width - 1 - x, detail + (ptrdiff_t)(y + dy) * width,
                              key->detail[y * width + x], width);
        for (int dx = -reach_x; dx <= reach_x; dx++) {
            const float overlap = (float)((width - abs(dx)) * (height - abs(dy))),
                        score = sums[dx + width - 1] / sqrtf(overlap);
            if (score > best.score && overlap > MIN_OVERLAP * (float)(width * height)) {
                best.score = score;
                best.shift = gn_vec2((float)dx, (float)dy);
            }
        }
    }
    return best;
}

/* Aligns templates of the keyview with the frame, from the pose that best mimics the similarity. */
static bool align(gn_keyviews *keyviews, const gn_pyramid *pyramid, gn_view view, const similarity *map,
                  gn_pose *pose) {
    const gn_luma *coarse = &pyramid->levels[SEARCH_LEVEL];
    gn_pyramid kept = {0};
    kept.levels[ALIGN_LEVEL] = pyramid->levels[ALIGN_LEVEL];
    kept.levels[ALIGN_LEVEL].values = (float *)map->key->luma;
    kept.levels[SEARCH_LEVEL].texel_px = coarse->texel_px;
    view.camera_from_board = map->key->camera_from_map;

    /* The grid covers the overlap, less the margin that a template needs. */
    const vec2s margin = gn_vec2(GN_TEMPLATE_SIDE / 4.0f + 0.5f, GN_TEMPLATE_SIDE / 4.0f + 0.5f),
                low = glms_vec2_add(glms_vec2_maxv(glms_vec2_negate(map->shift), gn_vec2(0, 0)), margin),
                high = glms_vec2_sub(glms_vec2_scale(centre_of(keyviews), 2),
                                     glms_vec2_add(glms_vec2_maxv(map->shift, gn_vec2(0, 0)), margin));
    const gn_landmark_source source = {.pyramid = &kept,
                                       .view = &view,
                                       .finest_level = ALIGN_LEVEL,
                                       .blur_px = 1,
                                       .usual_contrast = INFINITY};
    gn_sighting sightings[GRID * GRID];
    int count = 0;
    for (int i = 0; i < GRID * GRID; i++) {
        const int row = i / GRID;
        const vec2s texel = gn_vec2(glm_lerp(low.x, high.x, (float)(i % GRID) / (GRID - 1)),
                                    glm_lerp(low.y, high.y, (float)row / (GRID - 1))),
                    ray = gn_camera_ray(&view.camera, gn_luma_pixel_of(coarse, apply(keyviews, map, texel)));
        if (!gn_landmark_create(&source, gn_luma_pixel_of(coarse, texel), &keyviews->landmarks[count]))
            continue;
        for (int axis = 0; axis < 2; axis++)
            sightings[count].constraints[axis] =
                (gn_constraint){.board_mm = keyviews->landmarks[count].point.position_mm,
                                .seen_px = glms_vec2_scale(ray, view.camera.focal_px.x),
                                .across = gn_vec2((float)!axis, (float)axis)};
        count++;
    }
    gn_pose_fit fit = {.camera_from_board = view.camera_from_board, .focal_px = view.camera.focal_px.x};
    if (!gn_fit_to_sightings(&fit, sightings, count))
        return false;
    for (int round = 0; round < ALIGN_ROUNDS; round++) {
        view.camera_from_board = fit.camera_from_board;
        int found = 0;
        for (int i = 0; i < count; i++)
            found += gn_landmark_find(&keyviews->landmarks[i], pyramid, &view, 0, 0, &sightings[found]);
        if (!gn_fit_to_sightings(&fit, sightings, found))
            return false;
    }
    *pose = fit.camera_from_board;
    return true;
}

/* Every third search allows for no roll or zoom, which is likeliest. */
static vec2s next_zoom(gn_keyviews *keyviews) {
    static const float ROLLS_DEG[] = {0, 9, -9, 0, 0, 0, 0, 18, -18, 0, 9, -9, 0, 9, -9},
                       SCALES[] = {1, 1, 1, 1, 1.2f, 0.83f, 1, 1, 1, 1, 1.2f, 1.2f, 1, 0.83f, 0.83f};
    const int turn = keyviews->searches;
    keyviews->searches = (turn + 1) % GN_COUNT(SCALES);
    return glms_vec2_scale(gn_vec2(cosf(glm_rad(ROLLS_DEG[turn])), sinf(glm_rad(ROLLS_DEG[turn]))),
                           SCALES[turn]);
}

int gn_keyviews_guess(gn_keyviews *keyviews, const gn_pyramid *pyramid, const gn_view *view, bool latest_only,
                      gn_pose guesses[GN_MAX_GUESSES]) {
    const vec2s zoom = latest_only ? gn_vec2(1, 0) : next_zoom(keyviews);
    float upright[MAX_SEARCH_TEXELS], detail[MAX_SEARCH_TEXELS];
    gn_luma seen = pyramid->levels[SEARCH_LEVEL];
    extract_detail(&seen, upright);
    seen.values = upright;
    for (int y = 0; y < seen.height; y++)
        for (int x = 0; x < seen.width; x++) {
            const vec2s at = apply(keyviews, &(similarity){.zoom = zoom}, gn_vec2((float)x, (float)y));
            detail[y * seen.width + x] = gn_luma_contains(&seen, at) ? gn_luma_at(&seen, at.x, at.y) : 0;
        }
    similarity best[GN_MAX_GUESSES + 1] = {0};
    for (int i = 0; i < (latest_only ? gn_min(keyviews->count, 1) : keyviews->count); i++) {
        const similarity found = best_shift(keyviews, &keyviews->views[i], detail, zoom);
        int place = GN_MAX_GUESSES;
        for (; place > 0 && found.score > best[place - 1].score; place--)
            best[place] = best[place - 1];
        best[place] = found;
    }
    int count = 0;
    for (int i = 0; i < GN_MAX_GUESSES && best[i].key; i++)
        count += align(keyviews, pyramid, *view, &best[i], &guesses[count]);
    return count;
}
