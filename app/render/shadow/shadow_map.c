#include "render/shadow/shadow_map.h"

#include "core/math/pose.h"
#include "render/gl/material.h"
#include "shaders.h"

/* The depth map's side is in texels, and the finest texel on the desk in diameters of the mesh. */
static const struct {
    int depth_side;
    float desk_texel, cost;
} CLASSES[GN_SIZE_CLASSES] = {
    {640, 1.0f / 320, 1}, {640, 1.0f / 176, 0.6f}, {224, 1.0f / 104, 0.15f}, {128, 1.0f / 56, 0.1f}};

enum { MAX_DESK_LENGTH = 448, MAX_DESK_WIDTH = 352 }; /* These are in texels. */

/* These lengths are in diameters of the mesh. A wider light gets coarser texels on the desk, and a shorter
 * shadow, since a soft shadow has almost dissolved at LONGEST_TIMES_SPREAD over the spread in radians. */
static const float LONGEST_SHADOW = 8;
static const float DESK_TEXEL_PER_SPREAD = 0.1f;
static const float LONGEST_TIMES_SPREAD = 0.4f;

/* A lamp is taken to be at least two of the mesh's radii from its centre. */
static const float MAX_RADII_NEARNESS = 0.5f;

static const float PENUMBRA_SPREADS = 2.6f; /* A penumbra is drawn out to this many standard deviations. */

enum { DESK = 1, TINTED = 2, COARSE = 4, APART = 8 };

static const char *const DEFINES[] = {"DESK", "TINTED", "COARSE", "APART"};

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error) {
    glGenVertexArrays(1, &pass->no_attributes);
    return (pass->sites = gn_program_create(&gn_shader_sites_vert, &gn_shader_sites_frag, "", error)) != 0;
}

void gn_shadow_pass_free(gn_shadow_pass *pass) {
    glDeleteProgram(pass->sites);
    gn_variants_free(&pass->filters);
    gn_variants_free(&pass->blurs);
    gn_variants_free(&pass->tints);
    glDeleteVertexArrays(1, &pass->no_attributes);
    gn_target_destroy(&pass->raw);
    *pass = (gn_shadow_pass){0};
}

float gn_shadow_map_cost(int size_class) {
    return CLASSES[size_class].cost;
}

static bool is_coarse(const gn_shadow_map *map) {
    return map->size_class >= GN_COARSE_SHADOW_CLASS;
}

static void begin_raw(gn_shadow_pass *pass, int width, int height) {
    if (pass->raw.width < width || pass->raw.height < height)
        gn_target_resize(&pass->raw, GL_RGBA8, gn_max(width, pass->raw.width),
                         gn_max(height, pass->raw.height));
    glBindFramebuffer(GL_FRAMEBUFFER, pass->raw.framebuffer);
    glViewport(0, 0, width, height);
    glClearColor(1, 1, 1, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindVertexArray(pass->no_attributes);
}

static GLuint use_filter(gn_shadow_pass *pass, const gn_shadow_map *map, unsigned features, gn_error *error) {
    return gn_variants_use(&pass->filters, &gn_shader_fullscreen_vert, &gn_shader_shadow_frag, DEFINES,
                           features | (map->tint.texture ? TINTED : 0) | (is_coarse(map) ? COARSE : 0),
                           error);
}

/* Visibilities multiply, and the widest penumbra decides the blur. */
static void add_to_raw(GLuint program, const gn_shadow_map *map, mat4s mesh_from_receiver, float texel_size) {
    mat4s map_from_receiver = glms_mat4_mul(map->map_from_mesh, mesh_from_receiver);
    gn_uniform_texture(program, "depth_map", 0, map->depth.texture);
    gn_uniform_texture(program, "tint_map", 3, map->tint.texture);
    gn_uniform_texture(program, "farthest_map", 4, map->farthest.texture);
    gn_uniform_mat4(program, "map_from_receiver", map_from_receiver);
    gn_uniform_float(program, "spread", map->spread_rad);
    gn_uniform_float(program, "nearness", map->nearness);
    gn_uniform_float(program, "texel_size", texel_size * glms_vec4_norm(map_from_receiver.col[1]));
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    glBlendEquationSeparate(GL_FUNC_ADD, GL_MAX);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glBlendEquation(GL_FUNC_ADD);
    glDisable(GL_BLEND);
}

static bool blur_raw_into(gn_shadow_pass *pass, const gn_target *target, unsigned features, gn_error *error) {
    const GLuint program = gn_variants_use(&pass->blurs, &gn_shader_fullscreen_vert,
                                           &gn_shader_shadow_blur_frag, DEFINES, features, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "raw", 0, pass->raw.texture);
    glUniform2i(glGetUniformLocation(program, "last_texel"), target->width - 1, target->height - 1);
    gn_target_bind(target);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

/* Returns a frame whose y axis is level and perpendicular to the light. On the desk, z is up and x points
 * away from the light. Otherwise z points at the light. */
static mat3s frame_of(vec3s direction, bool on_desk) {
    float azimuth = atan2f(direction.y, direction.x);
    vec3s across = gn_vec3(sinf(azimuth), -cosf(azimuth), 0), up = on_desk ? gn_vec3(0, 0, 1) : direction;
    return (mat3s){.col = {glms_vec3_cross(across, up), across, up}};
}

static void destroy_targets(gn_shadow_map *map) {
    gn_target *const targets[] = {&map->depth, &map->tint, &map->farthest, &map->desk};
    for (int i = 0; i < GN_COUNT(targets); i++)
        gn_target_destroy(targets[i]);
}

static void size_targets(gn_shadow_map *map, bool is_see_through) {
    const int side = CLASSES[map->size_class].depth_side;
    if (map->depth.width == side && (map->tint.texture != 0) == is_see_through)
        return;
    destroy_targets(map);
    map->depth = gn_depth_target_create(side);
    if (!is_see_through)
        return;
    map->farthest = gn_target_create(GL_RGBA16, side, side);
    map->tint = gn_target_create(GL_RGBA16, side, side);
    gn_target_attach_second(&map->tint, &map->farthest);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, map->depth.texture, 0);
}

/* Multiplies what the see-through faces pass, of those that lie before the first opaque one. A material with
 * two sides has a triangle for each, of which one is culled. */
static bool draw_tint(gn_shadow_pass *pass, const gn_gpu_mesh *mesh, int level, vec3s direction,
                      mat4s clip_from_mesh, const gn_shadow_map *map, gn_error *error) {
    const gn_features wanted = GN_ALBEDO_FEATURES | GN_WITH_TRANSMISSIVE | GN_WITH_SECOND_UV |
                               GN_WITH_MAP(GN_TEXTURE_METAL_ROUGHNESS) |
                               GN_WITH_MAP(GN_TEXTURE_TRANSMISSION) | GN_WITH_MAP(GN_TEXTURE_THICKNESS);
    gn_target_bind(&map->tint);
    gn_gl_clear(1);
    glDepthMask(GL_FALSE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    glBlendEquationSeparate(GL_FUNC_ADD, GL_MIN);
    bool ok = true;
    for (int m = 0; ok && m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        if (!gn_material_is_see_through(material) || gn_gpu_mesh_is_unused(mesh, m))
            continue;
        const GLuint program =
            gn_variants_use(&pass->tints, &gn_shader_mesh_vert, &gn_shader_tint_frag, gn_material_defines,
                            gn_material_features(material) & wanted, error);
        if (!(ok = program != 0))
            break;
        if (gn_material_shows_backs(material))
            glEnable(GL_CULL_FACE);
        gn_material_use_texture(program, mesh, material);
        gn_material_use_finish(program, mesh, &material->finish);
        gn_uniform_vec3(program, "albedo", material->albedo);
        gn_uniform_vec3(program, "to_light", direction);
        gn_material_draw(program, mesh, level, m, clip_from_mesh);
        glDisable(GL_CULL_FACE);
    }
    glBlendEquation(GL_FUNC_ADD);
    glDisable(GL_BLEND);
    glDepthMask(GL_TRUE);
    return ok;
}

static bool draw_depth(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_gpu_mesh *mesh,
                       vec3s direction, float nearness, gn_shadow_map *map, gn_error *error) {
    /* Perspective magnifies the mesh's near side, and the extra 2% keeps the map's border empty. */
    const float diameter = 2.04f * mesh->radius / (1 - nearness * mesh->radius);
    map->nearness = nearness * diameter;
    mat3s axes = glms_mat3_scale(glms_mat3_transpose(frame_of(direction, false)), 1 / diameter);
    map->map_from_mesh =
        glms_translate(gn_pose_matrix(&(gn_pose){.rotation = axes, .translation_mm = gn_grey(0.5f)}),
                       glms_vec3_negate(mesh->centre));
    gn_target_bind(&map->depth);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    const mat4s clip_from_map = {
        {{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, -2, -map->nearness}, {-1, -1, 1, 1 + map->nearness / 2}}};
    const mat4s clip_from_mesh = glms_mat4_mul(clip_from_map, map->map_from_mesh);
    const int level = is_coarse(map) ? gn_gpu_mesh_shadow_level(mesh, (float)map->depth.width / diameter) : 0;
    gn_depth_pass_draw(depths, mesh, level, clip_from_mesh);
    const bool ok = !map->tint.texture || draw_tint(pass, mesh, level, direction, clip_from_mesh, map, error);
    glDisable(GL_DEPTH_TEST);
    return ok;
}

/* Returns the box around the shadow and its penumbra, in the frame that frame_of gives for the desk. */
static gn_box shadow_bounds(const gn_gpu_mesh *mesh, mat3s desk_from_mesh, vec3s direction, float nearness,
                            float spread_rad) {
    float elevation = asinf(glm_clamp(direction.z, 0, 1)), half = PENUMBRA_SPREADS * spread_rad,
          longest = fminf(LONGEST_SHADOW, LONGEST_TIMES_SPREAD / spread_rad) * 2 * mesh->radius;
    float least_run = tanf(GLM_PI_2f - elevation - half),
          most_run = 1 / tanf(fmaxf(elevation - half, 0.3f * elevation + 1e-3f)),
          slant = 1 / fmaxf(direction.z, 0.02f);
    const vec3s centre = glms_mat3_mulv(desk_from_mesh, mesh->centre),
                to_light = glms_mat3_mulv(desk_from_mesh, direction);
    gn_box box = gn_box_empty();
    for (int v = 0; v < mesh->mesh->vertex_count; v++) {
        vec3s point = glms_mat3_mulv(desk_from_mesh, mesh->mesh->vertices[v].position);
        /* A near lamp's rays diverge, and are flatter at the mesh's top. Both lengthen the shadow. */
        const vec3s step = glms_vec3_scale(glms_vec3_sub(point, centre), nearness);
        const float height = fmaxf(point.z, 0) * to_light.z /
                             fmaxf(to_light.z - step.z, 0.1f * to_light.z + 1e-6f),
                    length = fminf(height * slant, longest), aside = half * length;
        point = gn_along(point, step, length);
        box = gn_box_with(box, gn_vec3(point.x + fminf(height * least_run, longest), point.y - aside, 0));
        box = gn_box_with(box, gn_vec3(point.x + fminf(height * most_run, longest), point.y + aside, 0));
    }
    vec3s margin = glms_vec3_adds(glms_vec3_scale(gn_box_size(box), 0.025f), 0.01f * mesh->radius);
    /* shaders/composite/desk_shadow.frag fades the shadow out over this extension. */
    box.max.x += 0.1f * gn_box_size(box).x;
    return (gn_box){.min = glms_vec3_sub(box.min, margin), .max = glms_vec3_add(box.max, margin)};
}

static bool draw_on_desk(gn_shadow_pass *pass, const gn_gpu_mesh *mesh, vec3s direction, float nearness,
                         gn_shadow_map *map, gn_error *error) {
    mat3s frame = frame_of(direction, true);
    gn_box box = shadow_bounds(mesh, glms_mat3_transpose(frame), direction, nearness, map->spread_rad);
    vec3s size = gn_box_size(box);
    map->mesh_from_desk = glms_scale(
        glms_translate(gn_pose_matrix(&(gn_pose){.rotation = frame}), gn_vec3(box.min.x, box.min.y, 0)),
        gn_vec3(size.x, size.y, 1));
    float texel = 2 * mesh->radius *
                  fmaxf(CLASSES[map->size_class].desk_texel, DESK_TEXEL_PER_SPREAD * map->spread_rad);
    int width = gn_clamp((int)(size.x / texel * sqrtf(direction.z)), 16, MAX_DESK_LENGTH),
        height = gn_clamp((int)(size.y / texel), 16, MAX_DESK_WIDTH);
    gn_target_resize(&map->desk, map->tint.texture ? GL_RGBA8 : GL_R8, width, height);

    begin_raw(pass, width, height);
    const GLuint program = use_filter(pass, map, DESK, error);
    if (!program)
        return false;
    gn_uniform_vec2(program, "target_size", gn_vec2((float)width, (float)height));
    add_to_raw(program, map, map->mesh_from_desk, 1 / (float)height);
    return blur_raw_into(pass, &map->desk, DESK, error);
}

bool gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_drawn *drawn, int key,
                        int size_class, gn_shadow_map *map, gn_error *error) {
    const gn_key_light *light = &drawn->light.keys[key];
    const gn_gpu_mesh *mesh = drawn->mesh;
    const float nearness =
        fminf(light->nearness_per_mm * gn_drawn_radius_mm(drawn), MAX_RADII_NEARNESS) / mesh->radius;
    map->direction = light->direction;
    map->aim = light->aim;
    map->turn_deg = drawn->turn_deg;
    map->spread_rad = light->spread_rad;
    map->geometry = drawn->revisions.geometry;
    map->size_class = size_class;
    size_targets(map, drawn->is_see_through);
    const vec3s direction = glms_mat3_mulv(gn_turn_about_z(-drawn->turn_deg), light->direction);
    return draw_depth(pass, depths, mesh, direction, nearness, map, error) &&
           draw_on_desk(pass, mesh, direction, nearness, map, error);
}

void gn_shadow_map_free(gn_shadow_map *map) {
    destroy_targets(map);
    *map = (gn_shadow_map){0};
}

static bool skips_search(const gn_cast_shadow *shadow) {
    return shadow->is_apart && shadow->map->size_class > 0;
}

float gn_cast_shadow_cost(const gn_cast_shadow *shadow) {
    return (is_coarse(shadow->map) ? 0.65f : 1) * (skips_search(shadow) ? 0.4f : 1);
}

static bool add_to_surface(gn_shadow_pass *pass, const gn_surface_sites *sites, const gn_cast_shadow *shadow,
                           gn_error *error) {
    const GLuint program = use_filter(pass, shadow->map, skips_search(shadow) ? APART : 0, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "positions", 1, sites->positions.texture);
    gn_uniform_texture(program, "normals", 2, sites->normals.texture);
    add_to_raw(program, shadow->map, shadow->caster_from_surface, sites->texel_size);
    return true;
}

bool gn_surface_shadow_draw(gn_shadow_pass *pass, const gn_surface_shadow_job *job, gn_error *error) {
    const int width = job->visibility->width, channel = job->channel;
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, job->first_row - 1, width, job->row_count + 2); /* The blur reads one row further. */
    begin_raw(pass, width, job->visibility->height);
    bool ok = true;
    for (int i = 0; ok && i < job->shadow_count; i++)
        ok = add_to_surface(pass, job->sites, &job->shadows[i], error);
    glScissor(0, job->first_row, width, job->row_count);
    glColorMask(channel == 0, channel == 1, channel == 2, channel == 3);
    ok = ok && blur_raw_into(pass, job->visibility, 0, error);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDisable(GL_SCISSOR_TEST);
    return ok;
}
