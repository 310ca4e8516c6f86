#include "render/shadow/surface_sites.h"

#include <stdlib.h>

#include "render/gl/program.h"

/* The sites are finer than the lightmap by this factor along each axis, up to this many texels. */
enum { SITES_PER_TEXEL = 3, MAX_SITES_SIDE = 2048 };

static float texel_size_of(const gn_mesh *mesh, vec2s map_size) {
    float area = 0, texels = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        vec2s first = gn_mesh_corner(mesh, t, 0)->lightmap_uv;
        area += glms_vec3_norm(gn_mesh_area_vector(mesh, t));
        texels += fabsf(gn_cross2(glms_vec2_sub(gn_mesh_corner(mesh, t, 1)->lightmap_uv, first),
                                  glms_vec2_sub(gn_mesh_corner(mesh, t, 2)->lightmap_uv, first))) /
                  2 * map_size.x * map_size.y;
    }
    return sqrtf(area / fmaxf(texels, 1));
}

void gn_surface_sites_prepare(gn_surface_sites *sites, GLuint program, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap) {
    if (sites->positions.texture)
        return;
    int width = gn_min(SITES_PER_TEXEL * lightmap.width, MAX_SITES_SIDE),
        height = gn_min(SITES_PER_TEXEL * lightmap.height, MAX_SITES_SIDE);
    vec2s size = gn_vec2((float)width, (float)height);
    *sites = (gn_surface_sites){.positions = gn_target_create(GL_RGBA16F, width, height),
                                .normals = gn_target_create(GL_RGBA16F, width, height),
                                .texel_size = texel_size_of(mesh->mesh, size)};
    gn_target_attach_second(&sites->positions, &sites->normals);
    gn_gl_clear(0);
    glUseProgram(program);
    for (int i = 0; i < GN_BORDER_SHIFTS; i++) {
        gn_uniform_vec2(program, "shift", gn_border_shift(i, size));
        gn_gpu_mesh_draw(mesh, 0, mesh->mesh->material_count);
    }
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
        sites->texel_size = texel_size_of(mesh, gn_vec2((float)size.width, (float)size.height));
    gn_target *const targets[] = {&sites->positions, &sites->normals};
    for (size_t i = 0; i < 2; i++) {
        gn_target_resize(targets[i], GL_RGBA32F, size.width, size.height);
        glBindTexture(GL_TEXTURE_2D, targets[i]->texture);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, size.width, size.height, GL_RGBA, GL_FLOAT,
                        texels + i * count);
    }
    free(texels);
    return true;
}

void gn_surface_sites_free(gn_surface_sites *sites) {
    gn_target_destroy(&sites->positions);
    gn_target_destroy(&sites->normals);
}
