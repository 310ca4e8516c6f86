#include "render/composite/desk_factors.h"

#include <string.h>

#include "render/composite/desk_warp.h"
#include "render/gl/gpu_response.h"
#include "shaders.h"

enum { FINE_STEP_PX = GN_FACTOR_STEP_PX, COARSE_STEP_PX = 4 };
enum { KEY_SHADOWS = 1, REAL_SHADOWS = 2, UNEVEN = 4, TINTED = 8 };

static const char *const DEFINES[] = {"KEY_SHADOWS", "REAL_SHADOWS", "UNEVEN", "TINTED"};

static const float FAINTEST_VEIL =
    0.001f; /* Less glare than this, relative to the desk's shade, does not show. */

/* The margin, as a fraction of the longer side, covers a few frames of a fast hand-held camera. */
static const float MARGIN = 0.18f;

static int margin_px(const gn_lens *lens) {
    return COARSE_STEP_PX * (int)(MARGIN * (float)gn_max(lens->width, lens->height) / COARSE_STEP_PX + 1);
}

static bool create_programs(gn_desk_factors *factors, gn_error *error) {
    const gn_shader *square = &gn_shader_desk_square_vert;
    return (factors->ground = gn_program_create(square, &gn_shader_ground_frag, "", error)) &&
           (factors->page = gn_program_create(square, &gn_shader_page_frag, "", error)) &&
           (factors->shadow = gn_program_create(square, &gn_shader_desk_shadow_frag, "", error)) &&
           (factors->tint =
                gn_program_create(square, &gn_shader_desk_shadow_frag, "#define TINT\n", error)) &&
           (factors->stretch = gn_program_create(&gn_shader_quad_vert, &gn_shader_desk_frag, "", error));
}

static uint32_t *row_of(const gn_image *image, int y) {
    return (void *)gn_image_at(image, 0, y);
}

static void reset(const gn_image *result, gn_rect texels) {
    for (int y = texels.top; y < texels.bottom; y++)
        for (uint32_t *at = row_of(result, y) + texels.left, *end = row_of(result, y) + texels.right;
             at < end; at++)
            *at = GN_UNIT_FACTOR;
}

bool gn_desk_factors_init(gn_desk_factors *factors, const gn_lens *lens, gn_error *error) {
    int columns = (lens->width + 2 * margin_px(lens)) / COARSE_STEP_PX,
        rows = (lens->height + 2 * margin_px(lens)) / COARSE_STEP_PX;
    factors->camera = gn_camera_pinhole(COARSE_STEP_PX * columns, COARSE_STEP_PX * rows, 1);
    factors->lens = gn_lens_undistorted(factors->camera.width, factors->camera.height);
    int width = factors->camera.width / FINE_STEP_PX, height = factors->camera.height / FINE_STEP_PX;
    factors->changes = gn_target_create(GL_RGBA16F, columns, rows);
    factors->coarse = gn_target_create(GN_GL_FRAME_FORMAT, columns, rows);
    factors->past_objects = gn_target_create(GL_RGBA8, width, height);
    factors->past_probe = gn_target_create(GL_RGBA8, width, height);
    factors->fine = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    glGenVertexArrays(1, &factors->no_attributes);
    if (!gn_image_alloc(&factors->result, width, height, error))
        return false;
    reset(&factors->result, (gn_rect){0, 0, width, height});
    return create_programs(factors, error);
}

void gn_desk_factors_free(gn_desk_factors *factors) {
    gn_target *targets[] = {&factors->changes,    &factors->coarse, &factors->past_objects,
                            &factors->past_probe, &factors->tints,  &factors->fine};
    const GLuint programs[] = {factors->ground, factors->page, factors->shadow, factors->tint,
                               factors->stretch};
    for (int i = 0; i < GN_COUNT(targets); i++)
        gn_target_destroy(targets[i]);
    for (int i = 0; i < GN_COUNT(programs); i++)
        glDeleteProgram(programs[i]);
    gn_variants_free(&factors->ratios);
    gn_mirror_pass_free(&factors->mirror);
    glDeleteVertexArrays(1, &factors->no_attributes);
    gn_image_free(&factors->result);
    *factors = (gn_desk_factors){0};
}

static mat4s camera_from(const gn_desk_factors *factors, mat4s board_from_square) {
    return glms_mat4_mul(gn_pose_matrix(&factors->camera_from_board), board_from_square);
}

static void draw_square(const gn_desk_factors *factors, GLuint program, mat4s board_from_square) {
    gn_uniform_mat4(program, "clip_from_square",
                    glms_mat4_mul(gn_lens_clip_from_camera(&factors->lens, &factors->camera),
                                  camera_from(factors, board_from_square)));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

/* Stretches the unit square over a rectangle around the origin. */
static mat4s centred_square(vec2s half) {
    return glms_scale(glms_translate_make(gn_vec3(-half.x, -half.y, 0)), gn_vec3(2 * half.x, 2 * half.y, 1));
}

static void gather_changes(const gn_desk_factors *factors, const gn_desk_job *job) {
    GLuint program = factors->ground;
    gn_target_bind(&factors->changes);
    gn_gl_clear(0);
    glUseProgram(program);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        const gn_ground_light *ground = &job->grounds[row];
        const gn_ground_patch *patch = &ground->patch;
        gn_uniform_vec2(program, "knee", patch->knee);
        gn_uniform_vec2(program, "reach", patch->reach);
        gn_uniform_texture(program, "lightmap", 0, ground->texture);
        draw_square(factors, program,
                    glms_mat4_mul(glms_translate(job->drawn[row].board_from_mesh,
                                                 gn_vec3(ground->centre.x, ground->centre.y, 0)),
                                  centred_square(patch->reach)));
    }
    if (glms_vec3_max(job->page_radiance) > 1) {
        glUseProgram(factors->page);
        const gn_page *page = &job->varnish.page;
        const gn_pose board_from_page = {gn_turn_about_z(page->turn_deg),
                                         gn_vec3(page->centre_mm.x, page->centre_mm.y, 0)};
        draw_square(factors, factors->page,
                    glms_mat4_mul(gn_pose_matrix(&board_from_page), centred_square(page->half_mm)));
    }
    glDisable(GL_BLEND);
}

static mat3s desk_from_texel(const gn_desk_factors *factors, const gn_target *target) {
    const float step_px = (float)factors->camera.width / (float)target->width;
    const mat3s ray_from_texel = glms_mat3_mul(gn_ray_from_pixel(&factors->camera, gn_vec2(0, 0)),
                                               (mat3s){{{step_px, 0, 0}, {0, step_px, 0}, {0, 0, 1}}});
    return glms_mat3_mul(glms_mat3_inv(gn_camera_from_desk(&factors->camera_from_board)), ray_from_texel);
}

static bool add_reflections(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    const gn_mirror_job mirroring = {.varnish = &job->varnish,
                                     .lens = &factors->lens,
                                     .camera = &factors->camera,
                                     .camera_from_board = &factors->camera_from_board,
                                     .rows = job->rows,
                                     .row_count = job->row_count,
                                     .target = &factors->changes,
                                     .desk_from_texel = desk_from_texel(factors, &factors->changes),
                                     .no_attributes = factors->no_attributes};
    return job->varnish.mirror_share == 0 || gn_mirror_pass_draw(&factors->mirror, &mirroring, error);
}

static bool is_uneven(const gn_desk_job *job) {
    bool uneven = job->varnish.roughness < 1 || glms_vec3_max(job->varnish.veil) > FAINTEST_VEIL;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        uneven |= job->keys[slot].nearness_per_mm > 0;
    return uneven;
}

static void use_keys(const gn_key_light *keys, GLuint program) {
    vec3s shares[GN_KEY_LIGHTS], directions[GN_KEY_LIGHTS];
    vec4s nearness, variances;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        shares[slot] = keys[slot].desk_share;
        directions[slot] = keys[slot].direction;
        nearness.raw[slot] = keys[slot].nearness_per_mm;
        variances.raw[slot] = glm_pow2(keys[slot].spread_rad);
    }
    gn_uniform_columns(program, "key_shares", shares);
    gn_uniform_columns(program, "key_aims", directions);
    gn_uniform_columns(program, "key_axes", directions);
    gn_uniform_vec4(program, "key_nearness", nearness);
    gn_uniform_vec4(program, "key_variances", variances);
    gn_uniform_vec3(program, "remainder", gn_key_lights_remainder(keys));
}

static bool draw_ratio(gn_desk_factors *factors, const gn_desk_job *job, unsigned features,
                       const gn_target *target, gn_error *error) {
    const GLuint program =
        gn_variants_use(&factors->ratios, &gn_shader_fullscreen_vert, &gn_shader_desk_ratio_frag, DEFINES,
                        features | (is_uneven(job) ? UNEVEN : 0), error);
    if (!program)
        return false;
    use_keys(job->keys, program);
    gn_varnish_use(&job->varnish, desk_from_texel(factors, target), program);
    gn_uniform_vec3(program, "veil", job->varnish.veil);
    gn_uniform_float(program, "page_albedo", fmaxf(job->page_albedo, 0.1f));
    gn_uniform_texture(program, "changes", 0, factors->changes.texture);
    gn_uniform_texture(program, "past_objects", 1, factors->past_objects.texture);
    gn_uniform_texture(program, "past_probe", 2, factors->past_probe.texture);
    gn_uniform_texture(program, "tints", 3, factors->tints.texture);
    gn_response_use(job->view->response, program);
    gn_uniform_vec2(program, "target_size", gn_vec2((float)target->width, (float)target->height));
    gn_uniform_vec3(program, "clipping",
                    glms_vec3_div(gn_grey(1), glms_vec3_maxv(job->page_radiance, gn_grey(1e-3f))));
    gn_uniform_float(program, "opacity", job->opacity);
    gn_target_bind(target);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

static gn_rect fine_texels(gn_rect pixels) {
    return (gn_rect){pixels.left / FINE_STEP_PX, pixels.top / FINE_STEP_PX,
                     (pixels.right + FINE_STEP_PX - 1) / FINE_STEP_PX,
                     (pixels.bottom + FINE_STEP_PX - 1) / FINE_STEP_PX};
}

/* Copies some of a target's texels to the same place in the result, and returns the pixels they change. */
static gn_rect read_back(const gn_desk_factors *factors, const gn_target *target, gn_rect texels,
                         int step_px) {
    const gn_image *result = &factors->result;
    gn_image part = gn_image_part(result, texels);
    gn_target_read_at(target, texels.left, texels.top, &part);
    gn_rect rect = {0};
    for (int y = texels.top; y < texels.bottom; y++) {
        const uint32_t *row = row_of(result, y);
        int left = texels.left, right = texels.right;
        while (left < right && row[left] == GN_UNIT_FACTOR)
            left++;
        while (left < right && row[right - 1] == GN_UNIT_FACTOR)
            right--;
        if (left < right) /* Filtering spreads a change by one texel. */
            rect = gn_rect_union(rect, (gn_rect){step_px * (left - 1), step_px * (y - 1),
                                                 step_px * (right + 1), step_px * (y + 2)});
    }
    return gn_rect_intersection(rect, (gn_rect){0, 0, factors->camera.width, factors->camera.height});
}

static gn_rect shadow_rect(const gn_desk_factors *factors, const gn_desk_job *job, int row, int slot) {
    if (!job->keys[slot].aim || (row == GN_OCCLUDER_ROW && !job->casters[row].shadow_overlaps))
        return (gn_rect){0};
    return gn_lens_square_rect(
        &factors->lens, &factors->camera,
        camera_from(factors, gn_caster_board_from_shadow(&job->drawn[row], &job->casters[row], slot)));
}

/* Notes where the shadows lie, and returns the rectangle around them. The real ones matter only where
 * something virtual changes the light, which is within `changed`. */
static gn_rect place_shadows(gn_desk_factors *factors, const gn_desk_job *job, gn_rect changed) {
    gn_rect all = {0};
    for (int row = 0; row < job->row_count; row++) {
        gn_rect own = {0};
        for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
            factors->shadows[row][slot].revision = job->casters[row].map_revisions[slot];
            factors->shadows[row][slot].rect = shadow_rect(factors, job, row, slot);
            own = gn_rect_union(own, factors->shadows[row][slot].rect);
        }
        all = gn_rect_union(all, row == GN_OCCLUDER_ROW ? gn_rect_intersection(own, changed) : own);
    }
    return all;
}

static void add_shadows(const gn_desk_factors *factors, const gn_desk_job *job, int row, GLuint program) {
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        if (!job->keys[slot].aim)
            continue;
        gn_uniform_texture(program, "shadow", 0, job->casters[row].maps[slot].desk.texture);
        gn_uniform_vec4(program, "channel", glms_mat4_identity().col[slot]);
        gn_uniform_vec3(program, "share", job->keys[slot].desk_share);
        draw_square(factors, program,
                    gn_caster_board_from_shadow(&job->drawn[row], &job->casters[row], slot));
    }
}

static void gather_shadows(const gn_desk_factors *factors, const gn_desk_job *job) {
    glUseProgram(factors->shadow);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    gn_target_bind(&factors->past_objects);
    gn_gl_clear(1);
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        add_shadows(factors, job, row, factors->shadow);
    if (job->casters[GN_OCCLUDER_ROW].shadow_overlaps) {
        gn_target_bind(&factors->past_probe);
        gn_gl_clear(1);
        add_shadows(factors, job, GN_OCCLUDER_ROW, factors->shadow);
    }
    glDisable(GL_BLEND);
}

/* Returns whether any shadow has a colour. */
static bool gather_tints(gn_desk_factors *factors, const gn_desk_job *job) {
    bool any = false;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        if (!job->drawn[row].is_tinted)
            continue;
        if (!any) {
            gn_target_resize(&factors->tints, GL_RGBA16F, factors->fine.width, factors->fine.height);
            gn_target_bind(&factors->tints);
            gn_gl_clear(0);
            glUseProgram(factors->tint);
            glEnable(GL_BLEND);
            glBlendFunc(GL_ONE, GL_ONE);
        }
        any = true;
        add_shadows(factors, job, row, factors->tint);
    }
    glDisable(GL_BLEND);
    return any;
}

static void scissor(gn_rect rect) {
    glScissor(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top);
}

static void stretch_coarse(const gn_desk_factors *factors) {
    glEnable(GL_SCISSOR_TEST);
    scissor(fine_texels(factors->drawn));
    gn_target_bind(&factors->fine);
    glUseProgram(factors->stretch);
    gn_uniform_texture(factors->stretch, "factors", 0, factors->coarse.texture);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDisable(GL_SCISSOR_TEST);
}

/* Draws the key lights' shadows over some pixels of the fine target, and reads all of that back. */
static bool finish(gn_desk_factors *factors, const gn_desk_job *job, gn_rect shadowed, gn_error *error) {
    bool ok = true;
    if (!gn_rect_is_empty(shadowed)) {
        glEnable(GL_SCISSOR_TEST);
        scissor(fine_texels(shadowed));
        gather_shadows(factors, job);
        const unsigned tinted = gather_tints(factors, job) ? TINTED : 0;
        ok = draw_ratio(factors, job,
                        KEY_SHADOWS | tinted |
                            (job->casters[GN_OCCLUDER_ROW].shadow_overlaps ? REAL_SHADOWS : 0),
                        &factors->fine, error);
        glDisable(GL_SCISSOR_TEST);
    }
    factors->changed = read_back(factors, &factors->fine, fine_texels(factors->drawn), FINE_STEP_PX);
    return ok;
}

bool gn_desk_factors_draw(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    factors->camera_from_board = job->view->camera_from_board;
    factors->camera.focal_px = job->view->camera.focal_px;
    factors->camera.centre_px = glms_vec2_adds(
        glms_vec2_add(job->view->camera.centre_px, job->lens->margin_px), (float)margin_px(job->lens));
    glBindVertexArray(factors->no_attributes);
    gather_changes(factors, job);
    if (!add_reflections(factors, job, error) || !draw_ratio(factors, job, 0, &factors->coarse, error))
        return false;
    gn_rect all_coarse = {0, 0, factors->coarse.width, factors->coarse.height},
            soft = read_back(factors, &factors->coarse, all_coarse, COARSE_STEP_PX);
    reset(&factors->result, gn_rect_union(all_coarse, fine_texels(factors->changed)));

    const gn_rect shadowed = place_shadows(factors, job, soft);
    factors->drawn = factors->changed = gn_rect_union(soft, shadowed);
    if (gn_rect_is_empty(factors->drawn))
        return true;
    stretch_coarse(factors);
    return finish(factors, job, shadowed, error);
}

gn_rect gn_desk_factors_outdated(const gn_desk_factors *factors, const gn_desk_job *job) {
    gn_rect rect = {0};
    for (int row = 0; row < job->row_count; row++)
        for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
            if (factors->shadows[row][slot].revision != job->casters[row].map_revisions[slot])
                rect = gn_rect_union(gn_rect_union(rect, factors->shadows[row][slot].rect),
                                     shadow_rect(factors, job, row, slot));
    return rect;
}

bool gn_desk_factors_patch(gn_desk_factors *factors, const gn_desk_job *job, gn_rect outdated,
                           gn_error *error) {
    const gn_rect all = gn_rect_union(factors->drawn, outdated);
    const bool grows = memcmp(&all, &factors->drawn, sizeof all) != 0;
    const gn_rect shadowed = place_shadows(factors, job, all);
    factors->drawn = all;
    reset(&factors->result, fine_texels(factors->changed));
    glBindVertexArray(factors->no_attributes);
    if (grows)
        stretch_coarse(factors);
    return finish(factors, job, grows ? shadowed : outdated, error);
}
