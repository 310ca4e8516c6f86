#include "render/mesh_pass.h"

#include "shaders.h"

/* The parabola of this half-width lifts the terminator as much as a Gaussian of unit spread does. */
static const float WRAP_PER_SPREAD = 1.6f;

/* The desk that a block model looks at lies partly in its own shadow. */
static const float LIT_SHARE_OF_DESK = 0.8f;

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error) {
    static const char *const DEFINES[2][3] = {
        {"", "#define TEXTURED\n", "#define SLOTS\n"},
        {"#define KEY_LIT\n", "#define KEY_LIT\n#define TEXTURED\n", "#define KEY_LIT\n#define SLOTS\n"}};
    bool ok = true;
    for (int i = 0; ok && i < 2; i++) {
        ok = (pass->depth[i] =
                  gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, DEFINES[0][i], error));
        for (int kind = 0; ok && kind < 3; kind++)
            ok = (pass->lit[i][kind] = gn_program_create(&gn_shader_mesh_vert, &gn_shader_model_frag,
                                                         DEFINES[i][kind], error));
    }
    return ok;
}

void gn_mesh_pass_free(gn_mesh_pass *pass) {
    for (int i = 0; i < 2; i++) {
        glDeleteProgram(pass->depth[i]);
        for (int kind = 0; kind < 3; kind++)
            glDeleteProgram(pass->lit[i][kind]);
    }
    *pass = (gn_mesh_pass){0};
}

static void draw_material(GLuint program, const gn_gpu_mesh *mesh, int index, mat4s clip_from_mesh) {
    const gn_material *material = &mesh->mesh->materials[index];
    gn_uniform_mat4(program, "clip_from_model", clip_from_mesh);
    if (material->texture >= 0) {
        gn_gpu_mesh_bind_texture(mesh, material, 1);
        gn_uniform_int(program, "albedo_map", 1);
        gn_uniform_float(program, "alpha_cutoff", material->alpha_cutoff);
    }
    glEnable(GL_CLIP_DISTANCE0);
    gn_gpu_mesh_draw(mesh, index, 1);
    glDisable(GL_CLIP_DISTANCE0);
}

void gn_mesh_pass_depth(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh) {
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        GLuint program = pass->depth[material->texture >= 0 && material->alpha_cutoff > 0];
        glUseProgram(program);
        draw_material(program, mesh, m, clip_from_mesh);
    }
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

static void use_keys(GLuint program, const gn_mesh_light *light) {
    vec3s directions[GN_KEY_LIGHTS], shades[GN_KEY_LIGHTS];
    vec4s wraps;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const gn_key_light *key = &light->keys[slot];
        float mean_cosine = 1 - key->spread_rad * key->spread_rad;
        directions[slot] =
            glms_mat3_mulv(gn_turn_about_z(-light->turn_deg), glms_vec3_scale(key->direction, mean_cosine));
        shades[slot] = key->shade;
        wraps.raw[slot] = WRAP_PER_SPREAD * fmaxf(key->spread_rad, GN_NARROWEST_SPREAD_RAD);
    }
    gn_uniform_texture(program, "visibility", 2, light->visibility);
    gn_uniform_columns(program, "key_directions", directions);
    gn_uniform_columns(program, "key_shades", shades);
    gn_uniform_vec4(program, "key_wraps", wraps);
}

void gn_mesh_pass_lit(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh,
                      const gn_mesh_light *light) {
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        GLuint program = pass->lit[light->visibility != 0][light->in_slots ? 2 : material->texture >= 0];
        glUseProgram(program);
        gn_uniform_vec3(program, "ground", glms_vec3_scale(light->desk_albedo, LIT_SHARE_OF_DESK));
        gn_uniform_vec3(program, "tint", glms_vec3_mul(material->albedo, light->desk_shade));
        gn_uniform_texture(program, "lightmap", 0, light->lightmap);
        if (light->visibility)
            use_keys(program, light);
        draw_material(program, mesh, m, clip_from_mesh);
    }
}
