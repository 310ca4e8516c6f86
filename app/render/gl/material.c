#include "render/gl/material.h"

const char *const gn_material_defines[] = {"NORMAL_MAP",
                                           "METAL_ROUGHNESS_MAP",
                                           "ANISOTROPY_MAP",
                                           "COAT_NORMAL_MAP",
                                           "EMISSION_MAP",
                                           "COAT_MAP",
                                           "COAT_ROUGHNESS_MAP",
                                           "SHEEN_MAP",
                                           "SHEEN_ROUGHNESS_MAP",
                                           "SPECULAR_MAP",
                                           "SPECULAR_COLOUR_MAP",
                                           "GLOSSINESS_MAP",
                                           "TRANSMISSION_MAP",
                                           "THICKNESS_MAP",
                                           "TEXTURED",
                                           "KEY_LIT",
                                           "SLOTS",
                                           "GLOSSY",
                                           "COATED",
                                           "SHEEN",
                                           "SAMPLED",
                                           "BAKED_GLOSS",
                                           "STYLED",
                                           "OCCLUSION_MAP",
                                           "MARKED",
                                           "DABBED",
                                           "HATCHED",
                                           "FOCUSED",
                                           "PEELED",
                                           "NEAR_LIT"};
_Static_assert(1 << (GN_COUNT(gn_material_defines) - 1) == GN_WITH_NEAR_LIT, "a name for each feature");

unsigned gn_material_features(const gn_material *material) {
    const gn_finish *finish = &material->finish;
    unsigned features = material->texture >= 0 ? GN_WITH_TEXTURED : 0;
    if (gn_finish_is_matte(finish))
        return features;
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        features |= finish->textures[role].number ? 1u << role : 0;
    return features | GN_WITH_GLOSSY | (finish->coat > 0 ? GN_WITH_COATED : 0) |
           (gn_mean3(finish->sheen) > 0 ? GN_WITH_SHEEN : 0);
}

void gn_material_use_map(GLuint program, const char *name, int unit, GLuint texture, const uint32_t wrap[2]) {
    static const GLint MODES[] = {[GN_WRAP_REPEAT] = GL_REPEAT,
                                  [GN_WRAP_CLAMP] = GL_CLAMP_TO_EDGE,
                                  [GN_WRAP_MIRROR] = GL_MIRRORED_REPEAT};
    gn_uniform_texture(program, name, unit, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, MODES[wrap[0]]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, MODES[wrap[1]]);
}

void gn_uniform_uv_transform(GLuint program, const char *name, const gn_uv_transform *transform) {
    glUniformMatrix3x2fv(glGetUniformLocation(program, name), 1, GL_FALSE, (const float *)transform);
}

void gn_material_draw(GLuint program, const gn_gpu_mesh *mesh, int detail_level, int index,
                      mat4s clip_from_mesh) {
    gn_uniform_mat4(program, "clip_from_model", clip_from_mesh);
    if (mesh->is_sunk) /* Clipping costs a software renderer its fast path for vertices. */
        glEnable(GL_CLIP_DISTANCE0);
    gn_gpu_mesh_draw_level(mesh, detail_level, index, 1);
    glDisable(GL_CLIP_DISTANCE0);
}

void gn_material_use_texture(GLuint program, const gn_gpu_mesh *mesh, const gn_material *material) {
    if (material->texture < 0)
        return;
    gn_material_use_map(program, "albedo_map", GN_ALBEDO_UNIT, mesh->textures[material->texture],
                        material->wrap);
    gn_uniform_float(program, "alpha_cutoff", material->alpha_cutoff);
}

void gn_material_use_finish(GLuint program, const gn_gpu_mesh *mesh, const gn_finish *finish) {
    static const char *const NAMES[GN_FINISH_TEXTURES][2] = {{"normal_map", "normal_place"},
                                                             {"metal_roughness_map", "metal_roughness_place"},
                                                             {"anisotropy_map", "anisotropy_place"},
                                                             {"coat_normal_map", "coat_normal_place"},
                                                             {"emission_map", "emission_place"}};
    for (int role = 0; role <= GN_TEXTURE_EMISSION; role++) {
        const gn_texture_use *use = &finish->textures[role];
        if (!use->number)
            continue;
        gn_material_use_map(program, NAMES[role][0], GN_FIRST_MATERIAL_UNIT + role,
                            mesh->textures[use->number - 1], use->wrap);
        gn_uniform_uv_transform(program, NAMES[role][1], &use->from_vertex);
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
}
