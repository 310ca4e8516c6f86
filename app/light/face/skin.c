#include "light/face/skin.h"

#include "core/math/robust.h"

enum { OUTLINE_POINTS = GN_JAW_MARKS + 2, MAX_TAPS = 6 };

static const float PITCH_MM = 3.4f, FOREHEAD_MM = 34, DEEPEST_MM = 50, MIN_FACING = 0.35f;
static const float OUTLINE_SHARE = 0.93f; /* The outline is shrunk, since the landmarks miss it a little. */
static const float HAIR_DARKNESS = 0.55f; /* Hair is darker than this fraction of the darkest bare skin. */

/* Each feature is left out of the skin, together with an ellipse around it. */
static const struct {
    int first, count;
    vec2s margin_mm;
} FEATURES[] = {{GN_MARK_LEFT_BROW, 5, {{5, 6}}}, {GN_MARK_RIGHT_BROW, 5, {{5, 6}}},
                {GN_MARK_LEFT_EYE, 6, {{5, 6}}},  {GN_MARK_RIGHT_EYE, 6, {{5, 6}}},
                {GN_MARK_NOSTRILS, 5, {{3, 4}}},  {GN_MARK_MOUTH, 12, {{5, 4}}}};

static gn_box bounds_of(const gn_face_shape *shape, int first, int count) {
    gn_box bounds = gn_box_empty();
    for (int i = first; i < first + count; i++)
        bounds = gn_box_with(bounds, shape->marks[i]);
    return bounds;
}

static bool is_on_feature(const gn_face_shape *shape, vec3s point) {
    for (int i = 0; i < GN_COUNT(FEATURES); i++) {
        const gn_box bounds = bounds_of(shape, FEATURES[i].first, FEATURES[i].count);
        const vec3s off = glms_vec3_sub(point, gn_box_centre(bounds)), size = gn_box_size(bounds);
        if (hypotf(off.x / (size.x / 2 + FEATURES[i].margin_mm.x),
                   off.z / (size.z / 2 + FEATURES[i].margin_mm.y)) < 1)
            return true;
    }
    return false;
}

/* Writes the face's outline in the picture: the jaw's landmarks, closed by two points above the brows. */
static void find_outline(const gn_view *view, const gn_landmarks *seen, const gn_face_shape *shape,
                         vec2s *outline) {
    for (int i = 0; i < GN_JAW_MARKS; i++)
        outline[i] = glms_vec2_lerp(seen->px[GN_MARK_BRIDGE + 1], seen->px[i], OUTLINE_SHARE);
    for (int i = 0; i < 2; i++) {
        const int brow = i ? GN_MARK_LEFT_BROW + 1 : GN_MARK_RIGHT_BROW + 3;
        const vec3s above = glms_vec3_add(shape->marks[brow], gn_vec3(0, 8, FOREHEAD_MM));
        if (!gn_camera_project(&view->camera, gn_pose_apply(&view->camera_from_board, above),
                               &outline[GN_JAW_MARKS + i]))
            outline[GN_JAW_MARKS + i] = seen->px[brow];
    }
}

static bool is_within(const vec2s *outline, vec2s pixel) {
    bool within = false;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        const vec2s a = glms_vec2_sub(outline[i], pixel),
                    b = glms_vec2_sub(outline[(i + 1) % OUTLINE_POINTS], pixel);
        within ^= (a.y > 0) != (b.y > 0) && (gn_cross2(a, b) > 0) == (b.y > 0);
    }
    return within;
}

static bool read_colour(const gn_view *view, float pitch_px, gn_skin_patch *patch) {
    const int taps = gn_clamp((int)ceilf(pitch_px), 1, MAX_TAPS);
    const float clip_level = gn_response_clip_level(view->response, GN_CLIP_SAMPLE);
    for (int i = 0; i < taps * taps; i++) {
        const int column = i % taps, row = i / taps;
        const vec2s within = glms_vec2_subs(gn_vec2((float)column, (float)row), (float)(taps - 1) / 2),
                    pixel = glms_vec2_muladds(within, pitch_px / (float)taps, patch->pixel);
        if (!gn_view_contains(view, pixel))
            return false;
        const vec3s colour = gn_view_colour(view, pixel);
        patch->colour = gn_along(patch->colour, colour, 1 / (float)(taps * taps));
        for (int c = 0; c < 3; c++)
            patch->clipped |= (unsigned)(colour.raw[c] > clip_level) << c;
    }
    return true;
}

static bool locate(const gn_view *view, const gn_face_shape *shape, const gn_raycaster *raycaster,
                   gn_skin_patch *patch) {
    const gn_ray ray = gn_view_ray(view, patch->pixel);
    gn_hit hit;
    if (!gn_raycast(raycaster, ray, 0, INFINITY, &hit))
        return false;
    const gn_vertex there = gn_mesh_interpolate(&shape->mesh, hit.triangle, hit.weights);
    patch->point_mm = there.position;
    patch->normal =
        glms_vec3_scale(gn_unit(there.normal), copysignf(1, glms_vec3_dot(there.normal, hit.normal)));
    patch->to_camera = glms_vec3_negate(ray.direction);
    return glms_vec3_dot(patch->normal, patch->to_camera) > MIN_FACING && there.position.y < DEEPEST_MM &&
           !is_on_feature(shape, there.position);
}

/* No fringe or beard reaches the band between the brows and the nostrils, but shadows do. So a patch that is
 * much darker than that band's darkest skin is taken for hair. */
static void drop_hair(const gn_face_shape *shape, gn_skin *skin) {
    float bare[GN_MAX_SKIN_PATCHES];
    int count = 0, kept = 0;
    for (const gn_skin_patch *patch = skin->patches; patch < skin->patches + skin->count; patch++)
        if (patch->point_mm.z > shape->marks[GN_MARK_NOSTRILS].z &&
            patch->point_mm.z < shape->marks[GN_MARK_LEFT_BROW].z)
            bare[count++] = gn_mean3(patch->colour);
    const float darkest = count ? HAIR_DARKNESS * gn_trimmed_mean(bare, count, 0.03f, 0.1f) : 0;
    for (int i = 0; i < skin->count; i++)
        if (gn_mean3(skin->patches[i].colour) > darkest)
            skin->patches[kept++] = skin->patches[i];
    skin->count = kept;
}

float gn_skin_clipped_share(const gn_skin *skin) {
    unsigned count = 0;
    for (int i = 0; i < skin->count; i++)
        count += skin->patches[i].clipped >> 1 & 1;
    return (float)count / (float)skin->count;
}

void gn_skin_read(const gn_view *view, const gn_landmarks *seen, const gn_face_shape *shape,
                  const gn_raycaster *raycaster, gn_skin *skin) {
    const int reach = (int)(110 / PITCH_MM);
    const vec2s middle = seen->px[GN_MARK_NOSE_TIP];
    vec2s outline[OUTLINE_POINTS];
    find_outline(view, seen, shape, outline);
    skin->count = 0;
    skin->pitch_px = PITCH_MM * view->camera.focal_px.x / view->camera_from_board.translation_mm.z;
    for (int row = -reach; row <= reach; row++)
        for (int column = -reach; column <= reach && skin->count < GN_MAX_SKIN_PATCHES; column++) {
            gn_skin_patch patch = {
                .pixel = glms_vec2_muladds(gn_vec2((float)column, (float)row), skin->pitch_px, middle)};
            if (is_within(outline, patch.pixel) && read_colour(view, skin->pitch_px, &patch) &&
                locate(view, shape, raycaster, &patch))
                skin->patches[skin->count++] = patch;
        }
    drop_hair(shape, skin);
    skin->mean = gn_grey(0);
    for (int i = 0; i < skin->count; i++)
        skin->mean = gn_along(skin->mean, skin->patches[i].colour, 1 / (float)skin->count);
}
