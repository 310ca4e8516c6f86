#include "render/mesh_pass.h"

#include "shaders.h"

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error) {
    return (pass->solid = gn_program_create(&gn_shader_mesh_vert, &gn_shader_solid_frag, "", error)) &&
           (pass->plain = gn_program_create(&gn_shader_mesh_vert, &gn_shader_model_frag, "", error)) &&
           (pass->textured =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_model_frag, "#define TEXTURED\n", error));
}

void gn_mesh_pass_free(gn_mesh_pass *pass) {
    glDeleteProgram(pass->solid);
    glDeleteProgram(pass->plain);
    glDeleteProgram(pass->textured);
    *pass = (gn_mesh_pass){0};
}

void gn_mesh_pass_solid(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh) {
    glUseProgram(pass->solid);
    gn_uniform_mat4(pass->solid, "clip_from_model", clip_from_mesh);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    gn_gpu_mesh_draw(mesh, 0, mesh->mesh->material_count);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

void gn_mesh_pass_lit(const gn_mesh_pass *pass, const gn_lit_instance *lit, mat4s clip_from_model,
                      vec3s desk_shade) {
    const gn_mesh *mesh = lit->mesh->mesh;
    glEnable(GL_CLIP_DISTANCE0);
    for (int m = 0; m < mesh->material_count; m++) {
        const gn_material *material = &mesh->materials[m];
        GLuint program = material->texture < 0 ? pass->plain : pass->textured;
        glUseProgram(program);
        gn_uniform_mat4(program, "clip_from_model", clip_from_model);
        gn_uniform_vec3(program, "tint", glms_vec3_mul(material->albedo, desk_shade));
        gn_uniform_texture(program, "lightmap", 0, lit->surface_lightmap);
        if (material->texture >= 0) {
            gn_gpu_mesh_bind_texture(lit->mesh, material, 1);
            gn_uniform_int(program, "albedo_map", 1);
            gn_uniform_float(program, "alpha_cutoff", material->alpha_cutoff);
        }
        gn_gpu_mesh_draw(lit->mesh, m, 1);
    }
    glDisable(GL_CLIP_DISTANCE0);
}
