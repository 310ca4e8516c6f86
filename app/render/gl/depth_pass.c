#include "render/gl/depth_pass.h"

#include "render/gl/material.h"
#include "shaders.h"

bool gn_depth_pass_init(gn_depth_pass *pass, gn_error *error) {
    static const char *const DEFINES[] = {"", "#define MASKED\n", "#define MASKED\n#define TEXTURED\n"};
    for (int i = 0; i < GN_COUNT(DEFINES); i++)
        if (!(pass->programs[i] =
                  gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, DEFINES[i], error)))
            return false;
    return true;
}

void gn_depth_pass_free(gn_depth_pass *pass) {
    for (int i = 0; i < GN_COUNT(pass->programs); i++)
        glDeleteProgram(pass->programs[i]);
    *pass = (gn_depth_pass){0};
}

void gn_depth_pass_draw(const gn_depth_pass *pass, const gn_gpu_mesh *mesh, int level, mat4s clip_from_mesh) {
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        if (gn_material_is_see_through(material) || gn_gpu_mesh_is_unused(mesh, m))
            continue;
        const GLuint program =
            pass->programs[gn_material_has_holes(material) ? 1 + (material->texture >= 0) : 0];
        glUseProgram(program);
        gn_material_use_texture(program, mesh, material);
        gn_material_draw(program, mesh, level, m, clip_from_mesh);
    }
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}
