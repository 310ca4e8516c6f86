#include "render/composite/layer_reuse.h"

#include <xxhash.h>

/* Four samples place an outline no better than this. */
static const float MAX_ERROR_PX = 0.1f;

/* This share of the open desk's light is about half a code at the middle grey, and less in the light. */
static const float VISIBLE_SHARE = 0.006f;

/* Light that clipped when it was drawn stays too dark under a gain below 1, so the gain has this limit. */
static const float MAX_GAIN_CHANGE = 0.02f;

static const float VISIBLE_VEIL = 2e-4f, VISIBLE_ALBEDO = 0.02f, VISIBLE_FOCUS_MM = 1;

#define HASH(value, seed) XXH3_64bits_withSeed(&(value), sizeof(value), seed)

gn_appearance gn_outline_appearance(const gn_drawn *drawn, uint64_t revision, const gn_lens *lens) {
    gn_appearance result = {.content = HASH(drawn->revisions.geometry, 1), .light = HASH(revision, 0)};
    for (int i = 0; i < GN_LANDMARKS; i++) {
        vec3s point = drawn->mesh->centre;
        point.raw[i / 2] += i % 2 ? drawn->mesh->radius : -drawn->mesh->radius;
        const vec4s clip = glms_mat4_mulv(drawn->clip_from_mesh, glms_vec4(point, 1));
        if (!(clip.w > 1))
            return (gn_appearance){0};
        result.landmarks_px[i] =
            gn_vec2(clip.x / clip.w * (float)lens->width / 2, clip.y / clip.w * (float)lens->height / 2);
    }
    return result;
}

static uint64_t hash_of_object(const gn_lit_object *object) {
    const gn_drawn *drawn = object->drawn;
    const uint32_t numbers[] = {drawn->serial,
                                drawn->revisions.geometry,
                                drawn->revisions.pose,
                                drawn->revisions.material,
                                (uint32_t)drawn->detail_level,
                                (uint32_t)drawn->shown->mesh->triangle_count,
                                object->baked_gloss,
                                object->gloss != NULL};
    return HASH(numbers, 0);
}

static uint64_t hash_of_light(const gn_lit_object *object) {
    const gn_drawn *drawn = object->drawn;
    const uint32_t numbers[] = {drawn->revisions.light, drawn->revisions.shading, object->light.lightmap,
                                object->light.visibility, object->textures ? object->textures->revision : 0};
    uint64_t hash = HASH(numbers, 0);
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        hash = HASH(drawn->light.keys[key].aim, hash);
    return hash;
}

gn_appearance gn_lit_appearance(const gn_lit_object *object, const gn_response *response,
                                const gn_style *style, const gn_lens *lens) {
    const gn_drawn *drawn = object->drawn;
    gn_appearance result = gn_outline_appearance(drawn, 0, lens);
    if (!result.content)
        return result;
    result.content = hash_of_object(object);
    if (style->look) /* Its ink is decoded with the curve. */
        result.content = HASH(*style->look, HASH(response->curve, result.content));
    /* A real shadow is measured anew in each frame. */
    result.light = object->real_shadow.texture ? 0 : hash_of_light(object);
    result.exposure = glms_vec3_maxv(object->exposure.level, gn_grey(1e-6f));
    vec3s *drift = result.drifts;
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        *drift++ = glms_vec3_divs(drawn->light.keys[key].shade, VISIBLE_SHARE);
    *drift++ = glms_vec3_scale(object->exposure.slope, drawn->mesh->radius / VISIBLE_SHARE);
    *drift++ = glms_vec3_divs(gn_response_veil(response), VISIBLE_VEIL);
    *drift++ = gn_grey(response->saturation / VISIBLE_SHARE);
    *drift++ =
        glms_vec3_scale(drawn->instance.desk_albedo, gn_drawn_has_slots(drawn) ? 1 / VISIBLE_ALBEDO : 0);
    if (gn_style_has_focus(style)) {
        const vec3s away_mm = glms_vec3_sub(gn_ball_around(drawn).centre_mm, style->focus_mm);
        *drift = glms_vec3_divs(gn_vec3(glms_vec3_norm(glms_vec3_mul(away_mm, style->focus_axes)),
                                        style->focus_reach_mm.x, style->focus_reach_mm.y),
                                VISIBLE_FOCUS_MM);
    }
    return result;
}

static bool is_lit(const gn_appearance *object) {
    return object->exposure.x > 0;
}

static bool is_in_place(const gn_appearance *drawn, const gn_appearance *now, int count, vec2s shift_px) {
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = now[i].content && drawn[i].content == now[i].content;
        for (int mark = 0; ok && mark < GN_LANDMARKS; mark++)
            ok = glms_vec2_distance(glms_vec2_add(drawn[i].landmarks_px[mark], shift_px),
                                    now[i].landmarks_px[mark]) <= MAX_ERROR_PX;
    }
    return ok;
}

static bool is_lit_alike(const gn_appearance *drawn, const gn_appearance *now, vec3s gain) {
    bool ok = now->light && drawn->light == now->light;
    for (int i = 0; ok && i < GN_DRIFTS; i++)
        ok = gn_largest_difference(drawn->drifts[i], now->drifts[i]) <= 1;
    return ok && (!is_lit(now) || gn_largest_difference(glms_vec3_div(now->exposure, drawn->exposure),
                                                        gain) <= VISIBLE_SHARE);
}

bool gn_find_stand_in(const gn_appearance *drawn, const gn_appearance *now, int count, bool may_shift,
                      gn_reuse *reuse) {
    *reuse = GN_AS_DRAWN;
    if (is_lit(drawn) && is_lit(now))
        reuse->gain = glms_vec3_div(now->exposure, drawn->exposure);
    if (is_in_place(drawn, now, count, reuse->shift_px))
        return true;
    for (int i = 0; i < count; i++)
        for (int mark = 0; mark < GN_LANDMARKS; mark++)
            reuse->shift_px =
                glms_vec2_muladds(glms_vec2_sub(now[i].landmarks_px[mark], drawn[i].landmarks_px[mark]),
                                  1 / (float)(count * GN_LANDMARKS), reuse->shift_px);
    return may_shift && is_in_place(drawn, now, count, reuse->shift_px);
}

bool gn_find_reuse(const gn_appearance *drawn, const gn_appearance *now, int count, bool may_shift,
                   gn_reuse *reuse) {
    bool ok = gn_find_stand_in(drawn, now, count, may_shift, reuse) &&
              gn_largest_difference(reuse->gain, gn_grey(1)) <= MAX_GAIN_CHANGE;
    for (int i = 0; ok && i < count; i++)
        ok = is_lit_alike(&drawn[i], &now[i], reuse->gain);
    return ok;
}
