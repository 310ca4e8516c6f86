#include "render/shadow/shadow_map.h"

#include "core/math/pose.h"
#include "shaders.h"

/* These sizes are in texels. The sites are finer than the lightmap by the first factor along each axis. */
enum {
    SITES_PER_TEXEL = 3,
    MAX_SITES_SIDE = 2048,
    DEPTH_SIDE = 640,
    MAX_DESK_LENGTH = 448,
    MAX_DESK_WIDTH = 352
};

/* These lengths are in diameters of the mesh. A wider light gets coarser texels on the desk, and a shorter
 * shadow, since a soft shadow has almost dissolved at LONGEST_TIMES_SPREAD over the spread in radians. */
static const float LONGEST_SHADOW = 8, FINEST_DESK_TEXEL = 1.0f / 320;
static const float DESK_TEXEL_PER_SPREAD = 0.1f;
static const float LONGEST_TIMES_SPREAD = 0.4f;

/* A lamp is taken to be at least two of the mesh's radii from its centre. */
static const float MAX_RADII_NEARNESS = 0.5f;

static const float PENUMBRA_SPREADS = 2.6f; /* A penumbra is drawn out to this many standard deviations. */

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error) {
    const gn_shader *fullscreen = &gn_shader_fullscreen_vert;
    glGenVertexArrays(1, &pass->no_attributes);
    return (pass->sites = gn_program_create(&gn_shader_sites_vert, &gn_shader_sites_frag, "", error)) &&
           (pass->on_surface = gn_program_create(fullscreen, &gn_shader_shadow_frag, "", error)) &&
           (pass->on_desk = gn_program_create(fullscreen, &gn_shader_shadow_frag, "#define DESK\n", error)) &&
           (pass->blur = gn_program_create(fullscreen, &gn_shader_shadow_blur_frag, "", error));
}

void gn_shadow_pass_free(gn_shadow_pass *pass) {
    glDeleteProgram(pass->sites);
    glDeleteProgram(pass->on_surface);
    glDeleteProgram(pass->on_desk);
    glDeleteProgram(pass->blur);
    glDeleteVertexArrays(1, &pass->no_attributes);
    gn_target_destroy(&pass->raw);
    *pass = (gn_shadow_pass){0};
}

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

void gn_surface_sites_prepare(gn_surface_sites *sites, const gn_shadow_pass *pass, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap) {
    if (sites->positions.texture)
        return;
    int width = gn_min(SITES_PER_TEXEL * lightmap.width, MAX_SITES_SIDE),
        height = gn_min(SITES_PER_TEXEL * lightmap.height, MAX_SITES_SIDE);
    vec2s size = gn_vec2((float)width, (float)height);
    *sites = (gn_surface_sites){.positions = gn_target_create(GL_RGBA16F, width, height),
                                .normals = gn_target_create(GL_RGBA16F, width, height),
                                .texel_size = texel_size_of(mesh->mesh, size)};
    gn_target_bind(&sites->positions);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, sites->normals.texture, 0);
    glDrawBuffers(2, (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    gn_gl_clear(0);
    glUseProgram(pass->sites);
    for (int i = 0; i < GN_BORDER_SHIFTS; i++) {
        gn_uniform_vec2(pass->sites, "shift", gn_border_shift(i, size));
        gn_gpu_mesh_draw(mesh, 0, mesh->mesh->material_count);
    }
}

void gn_surface_sites_free(gn_surface_sites *sites) {
    gn_target_destroy(&sites->positions);
    gn_target_destroy(&sites->normals);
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

/* Visibilities multiply, and the widest penumbra decides the blur. */
static void add_to_raw(GLuint program, const gn_shadow_map *map, mat4s mesh_from_receiver, float texel_size) {
    mat4s map_from_receiver = glms_mat4_mul(map->map_from_mesh, mesh_from_receiver);
    gn_uniform_texture(program, "depth_map", 0, map->depth.texture);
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

static void blur_raw_into(const gn_shadow_pass *pass, const gn_target *target) {
    glUseProgram(pass->blur);
    gn_uniform_texture(pass->blur, "raw", 0, pass->raw.texture);
    glUniform2i(glGetUniformLocation(pass->blur, "last_texel"), target->width - 1, target->height - 1);
    gn_target_bind(target);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/* Returns a frame whose y axis is level and perpendicular to the light. On the desk, z is up and x points
 * away from the light. Otherwise z points at the light. */
static mat3s frame_of(vec3s direction, bool on_desk) {
    float azimuth = atan2f(direction.y, direction.x);
    vec3s across = gn_vec3(sinf(azimuth), -cosf(azimuth), 0), up = on_desk ? gn_vec3(0, 0, 1) : direction;
    return (mat3s){.col = {glms_vec3_cross(across, up), across, up}};
}

static void draw_depth(const gn_depth_pass *depths, const gn_gpu_mesh *mesh, vec3s direction, float nearness,
                       gn_shadow_map *map) {
    /* Perspective magnifies the mesh's near side, and the extra 2% keeps the map's border empty. */
    const float diameter = 2.04f * mesh->radius / (1 - nearness * mesh->radius);
    map->nearness = nearness * diameter;
    mat3s axes = glms_mat3_scale(glms_mat3_transpose(frame_of(direction, false)), 1 / diameter);
    map->map_from_mesh =
        glms_translate(gn_pose_matrix(&(gn_pose){.rotation = axes, .translation_mm = gn_grey(0.5f)}),
                       glms_vec3_negate(mesh->centre));
    if (!map->depth.texture)
        map->depth = gn_depth_target_create(DEPTH_SIDE);
    gn_target_bind(&map->depth);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    const mat4s clip_from_map = {
        {{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, -2, -map->nearness}, {-1, -1, 1, 1 + map->nearness / 2}}};
    gn_depth_pass_draw(depths, mesh, glms_mat4_mul(clip_from_map, map->map_from_mesh));
    glDisable(GL_DEPTH_TEST);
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
    gn_box box = gn_box_with(gn_box_empty(), centre);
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

static void draw_on_desk(gn_shadow_pass *pass, const gn_gpu_mesh *mesh, vec3s direction, float nearness,
                         gn_shadow_map *map) {
    mat3s frame = frame_of(direction, true);
    gn_box box = shadow_bounds(mesh, glms_mat3_transpose(frame), direction, nearness, map->spread_rad);
    vec3s size = gn_box_size(box);
    map->mesh_from_desk = glms_scale(
        glms_translate(gn_pose_matrix(&(gn_pose){.rotation = frame}), gn_vec3(box.min.x, box.min.y, 0)),
        gn_vec3(size.x, size.y, 1));
    float texel = 2 * mesh->radius * fmaxf(FINEST_DESK_TEXEL, DESK_TEXEL_PER_SPREAD * map->spread_rad);
    int width = gn_clamp((int)(size.x / texel * sqrtf(direction.z)), 16, MAX_DESK_LENGTH),
        height = gn_clamp((int)(size.y / texel), 16, MAX_DESK_WIDTH);
    gn_target_resize(&map->desk, GL_R8, width, height);

    begin_raw(pass, width, height);
    glUseProgram(pass->on_desk);
    gn_uniform_vec2(pass->on_desk, "target_size", gn_vec2((float)width, (float)height));
    add_to_raw(pass->on_desk, map, map->mesh_from_desk, 1 / (float)height);
    blur_raw_into(pass, &map->desk);
}

void gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_gpu_mesh *mesh,
                        const gn_key_light *key, float turn_deg, float unit_mm, gn_shadow_map *map) {
    const float nearness = fminf(key->nearness_per_mm * unit_mm, MAX_RADII_NEARNESS / mesh->radius);
    map->direction = key->direction;
    map->aim = key->aim;
    map->turn_deg = turn_deg;
    map->spread_rad = key->spread_rad;
    vec3s direction = glms_mat3_mulv(gn_turn_about_z(-turn_deg), key->direction);
    draw_depth(depths, mesh, direction, nearness, map);
    draw_on_desk(pass, mesh, direction, nearness, map);
}

void gn_shadow_map_free(gn_shadow_map *map) {
    gn_target_destroy(&map->depth);
    gn_target_destroy(&map->desk);
    *map = (gn_shadow_map){0};
}

void gn_surface_shadow_begin(gn_shadow_pass *pass, const gn_surface_sites *sites) {
    begin_raw(pass, sites->positions.width, sites->positions.height);
    glUseProgram(pass->on_surface);
    gn_uniform_texture(pass->on_surface, "positions", 1, sites->positions.texture);
    gn_uniform_texture(pass->on_surface, "normals", 2, sites->normals.texture);
}

void gn_surface_shadow_add(const gn_shadow_pass *pass, const gn_surface_sites *sites,
                           const gn_shadow_map *map, mat4s caster_from_surface) {
    add_to_raw(pass->on_surface, map, caster_from_surface, sites->texel_size);
}

void gn_surface_shadow_end(const gn_shadow_pass *pass, const gn_target *visibility, int channel) {
    glColorMask(channel == 0, channel == 1, channel == 2, channel == 3);
    blur_raw_into(pass, visibility);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}
