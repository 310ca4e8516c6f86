#include "render/shadow/surface_sites.h"

#include <stdlib.h>

#include "render/gl/program.h"

enum { MAX_SITES_SIDE = 2048 };

float gn_mean_texel_size(const gn_mesh *mesh, gn_lightmap_size size) {
    float area = 0, texels = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        vec2s first = gn_mesh_corner(mesh, t, 0)->lightmap_uv;
        area += glms_vec3_norm(gn_mesh_area_vector(mesh, t));
        texels += fabsf(gn_cross2(glms_vec2_sub(gn_mesh_corner(mesh, t, 1)->lightmap_uv, first),
                                  glms_vec2_sub(gn_mesh_corner(mesh, t, 2)->lightmap_uv, first))) /
                  2 * (float)size.width * (float)size.height;
    }
    return sqrtf(area / fmaxf(texels, 1));
}

void gn_surface_sites_advance(gn_surface_sites *sites, GLuint program, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap, int density) {
    const gn_lightmap_size size = {gn_min(density * lightmap.width, MAX_SITES_SIDE),
                                   gn_min(density * lightmap.height, MAX_SITES_SIDE)};
    if (!sites->steps_done) {
        gn_target_resize(&sites->positions, GL_RGBA16F, size.width, size.height);
        gn_target_resize(&sites->normals, GL_RGBA16F, size.width, size.height);
        sites->texel_size = gn_mean_texel_size(mesh->mesh, size);
        gn_target_attach_second(&sites->positions, &sites->normals);
        gn_gl_clear(0);
    }
    gn_target_bind(&sites->positions);
    glUseProgram(program);
    gn_uniform_vec2(program, "shift",
                    gn_border_shift(sites->steps_done++, gn_vec2((float)size.width, (float)size.height)));
    gn_gpu_mesh_draw(mesh, 0, mesh->mesh->material_count);
}

bool gn_surface_sites_follow(gn_surface_sites *sites, const gn_texel_points *points, const gn_mesh *mesh,
                             gn_error *error) {
    const gn_lightmap_size size = points->size;
    const size_t count = (size_t)size.width * (size_t)size.height;
    vec4s *texels = gn_alloc(2 * count, sizeof *texels, error);
    if (!texels)
        return false;
    for (const gn_texel_point *point = points->points; point < points->points + points->count; point++) {
        texels[point->texel] = glms_vec4(gn_texel_position(point, mesh), 1);
        texels[count + (size_t)point->texel] = glms_vec4(gn_texel_normal(point, mesh), 1);
    }
    if (!sites->positions.texture)
        sites->texel_size = gn_mean_texel_size(mesh, size);
    gn_target *const targets[] = {&sites->positions, &sites->normals};
    for (size_t i = 0; i < 2; i++) {
        gn_target_resize(targets[i], GL_RGBA32F, size.width, size.height);
        glBindTexture(GL_TEXTURE_2D, targets[i]->texture);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, size.width, size.height, GL_RGBA, GL_FLOAT,
                        texels + i * count);
    }
    free(texels);
    sites->steps_done = GN_BORDER_SHIFTS;
    return true;
}

void gn_site_sets_free(gn_site_sets *sites) {
    for (int i = 0; i < GN_MAX_SITE_DENSITY; i++) {
        gn_target_destroy(&sites->sets[i].positions);
        gn_target_destroy(&sites->sets[i].normals);
    }
    *sites = (gn_site_sets){0};
}
