#include "scene/transfer/fixed_view.h"

#include "core/math/sampling.h"

static const float EYE_DISTANCE = 4; /* A typical webcam is this many model lengths away. */
static const float FADE_START_DEG = 8, FADE_END_DEG = 16;
static const float MIN_ROUGHNESS = 0.2f;

/* A site whose cosine to the eye is lower stays hidden even at FADE_END_DEG. */
static const float BACKFACE_COSINE = -0.35f;
static const float MIN_VIEW_COSINE = 0.05f; /* This matches the limit in shaders/reflect/microfacets.glsl. */

vec3s gn_fixed_eye(vec2s angles_deg) {
    return glms_vec3_scale(gn_direction_at(sinf(glm_rad(angles_deg.y)), (angles_deg.x - 90) / 360),
                           EYE_DISTANCE);
}

vec2s gn_fixed_view_angles(vec3s eye) {
    return gn_vec2(glm_deg(atan2f(eye.x, -eye.y)), glm_deg(atan2f(eye.z, hypotf(eye.x, eye.y))));
}

float gn_fixed_view_share(vec3s baked_eye, vec3s eye) {
    return glm_smoothstep(cosf(glm_rad(FADE_END_DEG)), cosf(glm_rad(FADE_START_DEG)),
                          glms_vec3_dot(gn_unit(baked_eye), gn_unit(eye)));
}

bool gn_can_bake_gloss(const gn_material *material, const gn_paint *paint) {
    const gn_finish *finish = &material->finish;
    return paint->kind != GN_PAINT_SAMPLED && finish->metallic + finish->specular_f90 > 0 &&
           finish->roughness >= MIN_ROUGHNESS && finish->anisotropy == 0 &&
           !finish->textures[GN_TEXTURE_NORMAL].number;
}

bool gn_site_lobe_of(const gn_fixed_view *view, const gn_site *site, gn_site_lobe *lobe) {
    gn_material material = gn_material_painted(&view->mesh->materials[site->material], &view->paint);
    vec3s toward = gn_unit(glms_vec3_sub(view->eye, site->position));
    float facing = glms_vec3_dot(site->normal, toward);
    if (!gn_can_bake_gloss(&material, &view->paint) || facing < BACKFACE_COSINE)
        return false;
    lobe->brdf =
        gn_brdf_ggx(fmaxf(gn_mesh_roughness(view->mesh, &material.finish, site->uv), MIN_ROUGHNESS), 0);
    lobe->frame =
        gn_frame_around(gn_unit(gn_along(site->normal, toward, fmaxf(MIN_VIEW_COSINE - facing, 0))));
    lobe->view = glms_mat3_mulv(glms_mat3_transpose(lobe->frame), toward);
    lobe->gain = 1 / fmaxf(gn_brdf_albedo(&lobe->brdf, lobe->view).x, 1e-3f);
    return true;
}

float gn_site_lobe_density(const gn_site_lobe *lobe, vec3s direction) {
    vec3s light = glms_mat3_mulv(glms_mat3_transpose(lobe->frame), direction);
    return light.z > 0 ? lobe->gain * light.z * gn_brdf_eval(&lobe->brdf, lobe->view, light).x : 0;
}

float gn_site_lobe_sample(const gn_site_lobe *lobe, int index, int count, vec3s *direction) {
    float weight = lobe->gain * gn_brdf_sample(&lobe->brdf, lobe->view, index, count, direction).x;
    *direction = glms_mat3_mulv(lobe->frame, *direction);
    return weight;
}
