#include "render/gl/material.h"

#include <stdio.h>

// clang-format off
const char *const gn_material_defines[] = {
    "TEXTURED", "MASKED", "BLENDED", "TRANSMISSIVE", "UNLIT", "SECOND_UV", "GLOSSY", "COATED", "SHEEN", "KEY_LIT",
    "NEAR_LIT", "SLOTS", "SAMPLED", "BAKED_GLOSS", "REFRACTED", "LINEAR_SAMPLES", "DITHERED", "STYLED",
    "OCCLUSION_MAP", "MARKED", "DABBED", "HATCHED", "FOCUSED", "PEELED", "DEFERRED", "REAL_SHADOW", "FLUORESCENT",
    "NORMAL_MAP", "METAL_ROUGHNESS_MAP", "ANISOTROPY_MAP", "COAT_NORMAL_MAP", "EMISSION_MAP", "COAT_MAP",
    "COAT_ROUGHNESS_MAP", "SHEEN_MAP", "SHEEN_ROUGHNESS_MAP", "SPECULAR_MAP", "SPECULAR_COLOUR_MAP",
    "GLOSSINESS_MAP", "TRANSMISSION_MAP", "THICKNESS_MAP"};

/* The shaders call each role's sampler NAME_map, and its matrix NAME_place. */
static const char *const ROLE_NAMES[GN_FINISH_TEXTURES] = {
    "normal", "metal_roughness", "anisotropy", "coat_normal", "emission", "coat", "coat_roughness", "sheen",
    "sheen_roughness", "specular", "specular_colour", "glossiness", "transmission", "thickness"};
// clang-format on

_Static_assert(GN_COUNT(gn_material_defines) == GN_FIRST_MAP_BIT + GN_FINISH_TEXTURES,
               "a name for each feature");

gn_features gn_material_features(const gn_material *material) {
    const gn_finish *finish = &material->finish;
    gn_features features = (material->texture >= 0 ? GN_WITH_TEXTURED : 0) |
                           (gn_material_has_holes(material) ? GN_WITH_MASKED : 0) |
                           (material->is_blended ? GN_WITH_BLENDED : 0) |
                           (material->is_unlit ? GN_WITH_UNLIT : 0) |
                           (material->occlusion.on_second_uv ? GN_WITH_SECOND_UV : 0);
    if (material->is_unlit || gn_finish_is_matte(finish))
        return features;
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        if (finish->textures[role].number)
            features |= GN_WITH_MAP(role) | (finish->textures[role].on_second_uv ? GN_WITH_SECOND_UV : 0);
    return features | GN_WITH_GLOSSY | (finish->coat > 0 ? GN_WITH_COATED : 0) |
           (gn_mean3(finish->sheen) > 0 ? GN_WITH_SHEEN : 0) |
           (finish->transmission > 0 ? GN_WITH_TRANSMISSIVE : 0);
}

void gn_material_use_map(GLuint program, const char *name, int unit, GLuint texture,
                         const gn_texture_use *use) {
    static const GLint MODES[] = {[GN_WRAP_REPEAT] = GL_REPEAT,
                                  [GN_WRAP_CLAMP] = GL_CLAMP_TO_EDGE,
                                  [GN_WRAP_MIRROR] = GL_MIRRORED_REPEAT};
    gn_uniform_texture(program, name, unit, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, MODES[use->wrap[0]]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, MODES[use->wrap[1]]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, use->is_nearest ? GL_NEAREST : GL_LINEAR);
}

mat3s gn_texture_place(const gn_texture_use *use) {
    const vec2s *columns = use->from_vertex.columns;
    return (mat3s){{{columns[0].x, columns[0].y, 0},
                    {columns[1].x, columns[1].y, 0},
                    {columns[2].x, columns[2].y, use->on_second_uv ? 1 : 0}}};
}

void gn_material_begin(GLuint program, const gn_gpu_mesh *mesh, mat4s clip_from_mesh) {
    gn_uniform_mat4(program, "clip_from_model", clip_from_mesh);
    if (mesh->is_sunk) /* Clipping costs a software renderer its fast path for vertices. */
        glEnable(GL_CLIP_DISTANCE0);
}

void gn_material_end(void) {
    glDisable(GL_CLIP_DISTANCE0);
}

void gn_material_draw(GLuint program, const gn_gpu_mesh *mesh, int detail_level, int index,
                      mat4s clip_from_mesh) {
    gn_material_begin(program, mesh, clip_from_mesh);
    gn_gpu_mesh_draw_level(mesh, detail_level, index, 1);
    gn_material_end();
}

void gn_material_use_texture(GLuint program, const gn_gpu_mesh *mesh, const gn_material *material) {
    const gn_texture_use use = gn_material_colour_use(material);
    gn_uniform_float(program, "alpha_factor", 1 - material->transparency);
    gn_uniform_float(program, "alpha_cutoff", material->alpha_cutoff);
    if (use.number)
        gn_material_use_map(program, "albedo_map", GN_ALBEDO_UNIT, mesh->textures[use.number - 1], &use);
}

void gn_material_use_finish(GLuint program, const gn_gpu_mesh *mesh, const gn_finish *finish) {
    for (int role = 0; role < GN_FINISH_TEXTURES; role++) {
        const gn_texture_use *use = &finish->textures[role];
        if (!use->number)
            continue;
        char name[32];
        snprintf(name, sizeof name, "%s_map", ROLE_NAMES[role]);
        gn_material_use_map(program, name, GN_FIRST_MATERIAL_UNIT + role, mesh->textures[use->number - 1],
                            use);
        snprintf(name, sizeof name, "%s_place", ROLE_NAMES[role]);
        gn_uniform_mat3(program, name, gn_texture_place(use));
    }
    gn_uniform_float(program, "metallic", finish->metallic);
    gn_uniform_float(program, "roughness", finish->roughness);
    gn_uniform_vec4(program, "specular", glms_vec4(finish->specular_f0, finish->specular_f90));
    gn_uniform_float(program, "anisotropy", finish->anisotropy);
    gn_uniform_vec2(program, "anisotropy_turn",
                    gn_vec2(cosf(finish->anisotropy_turn_rad), sinf(finish->anisotropy_turn_rad)));
    gn_uniform_float(program, "coat", finish->coat);
    gn_uniform_float(program, "coat_roughness", finish->coat_roughness);
    gn_uniform_vec3(program, "sheen", finish->sheen);
    gn_uniform_float(program, "sheen_roughness", finish->sheen_roughness);
    gn_uniform_vec3(program, "emission", finish->emission);
    gn_uniform_float(program, "normal_scale", finish->normal_scale);
    gn_uniform_float(program, "coat_normal_scale", finish->coat_normal_scale);
    if (finish->transmission == 0)
        return;
    gn_uniform_float(program, "transmission", finish->transmission);
    gn_uniform_float(program, "ior", fmaxf(finish->ior, 1));
    gn_uniform_float(program, "thickness", finish->thickness);
    gn_uniform_vec3(program, "absorption", finish->absorption);
}
