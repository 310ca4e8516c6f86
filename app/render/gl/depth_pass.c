#include "render/gl/depth_pass.h"

#include "render/gl/material.h"
#include "shaders.h"

bool gn_depth_pass_init(gn_depth_pass *pass, gn_error *error) {
    return (pass->solid = gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, "", error)) &&
           (pass->cut_out =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, "#define TEXTURED\n", error));
}

void gn_depth_pass_free(gn_depth_pass *pass) {
    glDeleteProgram(pass->solid);
    glDeleteProgram(pass->cut_out);
    *pass = (gn_depth_pass){0};
}

void gn_depth_pass_draw(const gn_depth_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh) {
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        GLuint program = gn_material_has_holes(material) ? pass->cut_out : pass->solid;
        glUseProgram(program);
        gn_material_use_texture(program, mesh, material);
        gn_material_draw(program, mesh, 0, m, clip_from_mesh);
    }
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}
