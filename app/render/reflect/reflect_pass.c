#include "render/reflect/reflect_pass.h"

#include "shaders.h"

/* As a lobe's tail rises from the first limit to the second, direct filtering replaces the decomposition.
 * The limits are looser than a sun would allow, since the key lights are not in the surroundings. The
 * forced methods put them out of reach. */
static const vec2s TAIL_LIMITS[] = {[GN_FILTERING_AUTO] = {{0.06f, 0.2f}},
                                    [GN_FILTERING_BANDS] = {{10, 20}},
                                    [GN_FILTERING_DIRECT] = {{-2, -1}}};

void gn_reflect_pass_free(gn_reflect_pass *pass) {
    gn_variants_free(&pass->sites);
    for (int i = 0; i < GN_COUNT(pass->programs); i++)
        glDeleteProgram(pass->programs[i]);
    glDeleteProgram(pass->copy);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_reflect_pass){0};
}

static bool draw_shifted(gn_reflect_pass *pass, const gn_gpu_mesh *mesh, vec2s map_size, vec2s shift,
                         gn_error *error) {
    const gn_features wanted = GN_WITH_MAP(GN_TEXTURE_NORMAL) | GN_WITH_MAP(GN_TEXTURE_METAL_ROUGHNESS) |
                               GN_WITH_MAP(GN_TEXTURE_ANISOTROPY) | GN_WITH_MAP(GN_TEXTURE_GLOSSINESS) |
                               GN_WITH_SECOND_UV | GN_WITH_GLOSSY;
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        if (gn_gpu_mesh_is_unused(mesh, m))
            continue;
        const gn_material *material = &mesh->mesh->materials[m];
        GLuint program = gn_variants_use(&pass->sites, &gn_shader_sites_vert, &gn_shader_gloss_sites_frag,
                                         gn_material_defines, gn_material_features(material) & wanted, error);
        if (!program)
            return false;
        gn_material_use_finish(program, mesh, &material->finish);
        gn_uniform_vec2(program, "shift", shift);
        gn_uniform_vec2(program, "map_size", map_size);
        gn_gpu_mesh_draw(mesh, m, 1);
    }
    return true;
}

bool gn_gloss_sites_draw(gn_reflect_pass *pass, const gn_gpu_mesh *mesh, gn_lightmap_size lightmap,
                         const gn_image *occlusion, gn_gloss_sites *sites, gn_error *error) {
    const int width = lightmap.width, height = lightmap.height;
    const gn_image unoccluded = {.width = 1, .height = 1, .stride = 4, .pixels = (uint8_t[4]){0}};
    occlusion = occlusion && occlusion->pixels ? occlusion : &unoccluded;
    sites->occlusion = gn_gl_texture_2d(GL_RGBA8, occlusion->width, occlusion->height);
    gn_gl_upload(occlusion);
    sites->normals = gn_target_create(GL_RGBA16F, width, height);
    sites->grains = gn_target_create(GL_RGBA16F, width, height);
    sites->positions = gn_target_create(GL_RGBA16F, width, height);
    gn_target_bind(&sites->positions);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, sites->normals.texture, 0);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT2, GL_TEXTURE_2D, sites->grains.texture, 0);
    glDrawBuffers(3, (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT2});
    gn_gl_clear(0);
    vec2s size = gn_vec2((float)width, (float)height);
    bool ok = true;
    for (int i = 0; ok && i < GN_BORDER_SHIFTS; i++)
        ok = draw_shifted(pass, mesh, size, gn_border_shift(i, size), error);
    return ok;
}

void gn_gloss_sites_free(gn_gloss_sites *sites) {
    gn_target_destroy(&sites->positions);
    gn_target_destroy(&sites->normals);
    gn_target_destroy(&sites->grains);
    glDeleteTextures(1, &sites->occlusion);
    sites->occlusion = 0;
}

/* Returns the variant of reflect.frag, or 0 on failure. */
static GLuint prepare(gn_reflect_pass *pass, bool anisotropic, gn_error *error) {
    const gn_shader *fullscreen = &gn_shader_fullscreen_vert;
    if (!pass->no_attributes)
        glGenVertexArrays(1, &pass->no_attributes);
    if (!pass->copy)
        pass->copy = gn_program_create(fullscreen, &gn_shader_copy_frag, "", error);
    if (pass->copy && !pass->programs[anisotropic])
        pass->programs[anisotropic] = gn_program_create(fullscreen, &gn_shader_reflect_frag,
                                                        anisotropic ? "#define ANISOTROPIC\n" : "", error);
    return pass->programs[anisotropic];
}

bool gn_reflect(gn_reflect_pass *pass, const gn_gloss_sites *sites, const gn_gpu_gloss *gloss,
                const gn_surface_light *light, gn_filtering filtering, int first_row, int rows,
                gn_error *error) {
    GLuint program = prepare(pass, gloss->table->head.kind == GN_TABLE_ANISOTROPIC, error);
    if (!program)
        return false;
    glUseProgram(program);
    gn_surface_light_use(light, program);
    gn_gpu_gloss_use_for_sites(gloss, program);
    gn_uniform_texture(program, "positions", GN_FIRST_MATERIAL_UNIT, sites->positions.texture);
    gn_uniform_texture(program, "normals", GN_FIRST_MATERIAL_UNIT + 1, sites->normals.texture);
    gn_uniform_texture(program, "grains", GN_FIRST_MATERIAL_UNIT + 2, sites->grains.texture);
    gn_uniform_texture(program, "occlusion", GN_FIRST_MATERIAL_UNIT + 3, sites->occlusion);
    gn_uniform_int(program, "occlusion_side", GN_OCCLUSION_SIDE);
    const gn_coating *coating = &light->drawn->instance.coating;
    const gn_paint *paint = coating->part_count ? &(gn_paint){0} : &coating->whole.paint;
    gn_uniform_vec2(program, "paint", gn_vec2(gn_painted_roughness(paint, gloss->table), paint->anisotropy));
    gn_uniform_vec4(program, "paint_albedo", gn_paint_albedo(paint, gloss->table));
    gn_uniform_vec2(program, "tail_limits", TAIL_LIMITS[filtering]);
    glBindFramebuffer(GL_FRAMEBUFFER, gloss->goal.framebuffer);
    glViewport(0, first_row, gloss->goal.width, rows);
    glBindVertexArray(pass->no_attributes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

void gn_reflect_clear(const gn_gpu_gloss *gloss) {
    const gn_target *const targets[] = {&gloss->goal, &gloss->correction};
    for (int i = 0; i < GN_COUNT(targets); i++) {
        gn_target_bind(targets[i]);
        glClearBufferfv(GL_COLOR, 0, (const float[]){0, 0, 0, 1});
    }
}

void gn_reflect_ease(const gn_reflect_pass *pass, const gn_gpu_gloss *gloss, float share) {
    glUseProgram(pass->copy);
    gn_uniform_texture(pass->copy, "source", 0, gloss->goal.texture);
    gn_target_bind(&gloss->correction);
    if (share < 1) /* A new target may hold NaN, which a blend weight of 0 would not remove. */
        glEnable(GL_BLEND);
    glBlendColor(0, 0, 0, share);
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    glBindVertexArray(pass->no_attributes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDisable(GL_BLEND);
}
