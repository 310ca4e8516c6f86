#include "render/look/style.h"

#include "core/math/sampling.h"
#include "render/gl/material.h"

enum { NOISE_SIDE = 32, COARSE_CELL = 4, REFERENCE_SIDE_PX = 720 };

static const float STEP_IN_WIDTHS = 3; /* A step in depth of this many line widths is an edge. */

/* A small relative change of depth, times this, is the change in the code of shaders/look/geometry.glsl. */
static const float CODE_PER_SHARE = 1 / (12 * GLM_LN2f);

gn_style gn_style_of(const gn_look *look, gn_ball selected, int short_side_px, GLuint noise) {
    const gn_look_focus *focus = &look->focus;
    const bool by_distance = focus->by == GN_FOCUS_DISTANCE;
    if (by_distance && focus->distance_mm > 0)
        selected = (gn_ball){.centre_mm = gn_vec3(0, 0, focus->distance_mm), .radius_mm = 0};
    float inner_mm = focus->within_mm + (by_distance ? selected.radius_mm / 2 : selected.radius_mm);
    return (gn_style){.look = look,
                      .px_scale = (float)short_side_px / REFERENCE_SIDE_PX,
                      .focus_mm = selected.centre_mm,
                      .focus_axes = by_distance ? gn_vec3(0, 0, 1) : gn_grey(1),
                      .focus_reach_mm = gn_vec2(inner_mm, inner_mm + focus->fade_mm),
                      .noise = noise};
}

/* Interpolates a lattice that has a random byte at every fourth texel. */
static uint32_t coarse_noise(int texel) {
    const int coordinates[] = {texel % NOISE_SIDE, texel / NOISE_SIDE % NOISE_SIDE,
                               texel / NOISE_SIDE / NOISE_SIDE};
    int sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        int node = 1, weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            int beyond = corner >> axis & 1, part = coordinates[axis] % COARSE_CELL;
            node = node * NOISE_SIDE + (coordinates[axis] - part + beyond * COARSE_CELL) % NOISE_SIDE;
            weight *= beyond ? part : COARSE_CELL - part;
        }
        sum += weight * (int)(gn_hash((uint32_t)node) & 255);
    }
    return (uint32_t)sum / (COARSE_CELL * COARSE_CELL * COARSE_CELL);
}

GLuint gn_style_noise_create(void) {
    uint32_t texels[NOISE_SIDE * NOISE_SIDE * NOISE_SIDE];
    for (int i = 0; i < GN_COUNT(texels); i++)
        texels[i] = gn_hash((uint32_t)i + 1) >> 8 | coarse_noise(i) << 24;
    GLuint texture = gn_gl_texture(GL_TEXTURE_3D, GL_LINEAR);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, NOISE_SIDE, NOISE_SIDE, NOISE_SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 texels);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_R, GL_REPEAT);
    return texture;
}

vec2s gn_style_defocus(const gn_style *style, gn_ball ball) {
    float distance_mm =
        glms_vec3_norm(glms_vec3_mul(style->focus_axes, glms_vec3_sub(ball.centre_mm, style->focus_mm)));
    const vec2s reach = style->focus_reach_mm;
    return gn_vec2(glm_smoothstep(reach.x, reach.y, distance_mm - ball.radius_mm),
                   glm_smoothstep(reach.x, reach.y, distance_mm + ball.radius_mm));
}

bool gn_style_needs_geometry(const gn_style *style) {
    const gn_look *look = style->look;
    return look && (look->edges.strength > 0 || look->unsharp > 0 || look->layers > 1 ||
                    (gn_style_has_focus(style) && look->focus.blur_px > 0));
}

bool gn_style_composes(const gn_style *style) {
    return gn_style_needs_geometry(style) || (style->look && style->look->opacity < 1);
}

gn_composition gn_style_composition(const gn_style *style, const gn_view *view) {
    const gn_look *look = style->look;
    if (!look)
        return (gn_composition){.opacity = 1};
    const float code_per_px = CODE_PER_SHARE / view->camera.focal_px.x,
                width_px = look->edges.width_px * style->px_scale,
                radius_px = look->unsharp_px * style->px_scale;
    gn_composition result = {.opacity = look->opacity,
                             .ink = {.w = look->edges.strength},
                             .edge_limits = gn_vec3(width_px, cosf(glm_rad(look->edges.crease_deg)),
                                                    STEP_IN_WIDTHS * fmaxf(width_px, 1) * code_per_px),
                             .unsharp_limits = gn_vec3(look->unsharp, radius_px, radius_px * code_per_px)};
    for (int c = 0; c < 3; c++)
        result.ink.raw[c] = gn_tone_curve_decode(view->response->curve, look->edges.colour.raw[c]);
    return result;
}

unsigned gn_style_features(const gn_style *style) {
    const gn_look_shading *shading = &style->look->shading;
    return GN_WITH_STYLED | (shading->mottle + shading->dabs + shading->hatching > 0 ? GN_WITH_MARKED : 0) |
           (shading->dabs > 0 ? GN_WITH_DABBED : 0) | (shading->hatching > 0 ? GN_WITH_HATCHED : 0) |
           (gn_style_has_focus(style) ? GN_WITH_FOCUSED : 0);
}

void gn_style_use_focus(const gn_style *style, GLuint program) {
    gn_uniform_vec3(program, "focus_mm", style->focus_mm);
    gn_uniform_vec3(program, "focus_axes", style->focus_axes);
    gn_uniform_vec2(program, "focus_reach_mm", style->focus_reach_mm);
    gn_uniform_float(program, "focus_abstraction", style->look->focus.abstraction);
}

void gn_style_use(const gn_style *style, mat4s camera_from_model, GLuint program, int unit) {
    const gn_palette *palette = &style->look->palette;
    const gn_look_shading *shading = &style->look->shading;
    gn_style_use_focus(style, program);
    gn_uniform_float(program, "saturation", palette->saturation);
    gn_uniform_float(program, "wash", palette->wash);
    gn_uniform_vec3(program, "wash_dark", palette->dark);
    gn_uniform_vec3(program, "wash_light", palette->light);
    gn_uniform_float(program, "bands", shading->bands);
    gn_uniform_float(program, "occlusion_strength", shading->occlusion);
    gn_uniform_float(program, "mottle", shading->mottle);
    gn_uniform_float(program, "dabs", shading->dabs);
    gn_uniform_float(program, "hatching", shading->hatching);
    gn_uniform_float(program, "marks", glms_vec4_norm(camera_from_model.col[0]) / shading->mark_mm);
    gn_uniform_mat4(program, "camera_from_model", camera_from_model);
    gn_uniform_sampler(program, "noise_map", unit, GL_TEXTURE_3D, style->noise);
}
