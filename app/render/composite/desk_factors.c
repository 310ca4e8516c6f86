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

/* The margins are fractions of the longer side. The wide one covers a few frames of a fast hand-held camera,
 * and is used if the view has turned by this angle since the last drawing. */
static const float WIDE_MARGIN = 0.18f, NARROW_MARGIN = 0.03f, MOVED_RAD = 0.015f;

static bool create_programs(gn_desk_factors *factors, gn_error *error) {
    const gn_shader *square = &gn_shader_desk_square_vert;
    return (factors->ground = gn_program_create(square, &gn_shader_ground_frag, "", error)) &&
           (factors->page = gn_program_create(square, &gn_shader_page_frag, "", error)) &&
           (factors->shadow = gn_program_create(square, &gn_shader_desk_shadow_frag, "", error)) &&
           (factors->tint = gn_program_create(square, &gn_shader_desk_shadow_frag, "#define TINT\n", error));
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
    factors->camera = gn_camera_pinhole(lens->width, lens->height, 1);
    glGenVertexArrays(1, &factors->no_attributes);
    return create_programs(factors, error);
}

void gn_desk_factors_free(gn_desk_factors *factors) {
    gn_target *targets[] = {&factors->changes,    &factors->coarse, &factors->past_objects,
                            &factors->past_probe, &factors->tints,  &factors->fine};
    const GLuint programs[] = {factors->ground, factors->page, factors->shadow, factors->tint};
    for (int i = 0; i < GN_COUNT(targets); i++)
        gn_target_destroy(targets[i]);
    for (int i = 0; i < GN_COUNT(programs); i++)
        glDeleteProgram(programs[i]);
    for (int i = 0; i < GN_COUNT(factors->transfers); i++)
        gn_desk_transfer_free(&factors->transfers[i]);
    gn_variants_free(&factors->ratios);
    gn_mirror_pass_free(&factors->mirror);
    glDeleteVertexArrays(1, &factors->no_attributes);
    gn_image_free(&factors->result);
    *factors = (gn_desk_factors){0};
}

static mat4s camera_from(const gn_desk_factors *factors, mat4s board_from_square) {
    return glms_mat4_mul(gn_pose_matrix(&factors->canvas_from_board), board_from_square);
}

static void draw_square(const gn_desk_factors *factors, GLuint program, mat4s board_from_square) {
    gn_uniform_mat4(program, "clip_from_square",
                    glms_mat4_mul(gn_lens_clip_from_camera(&factors->lens, &factors->canvas),
                                  camera_from(factors, board_from_square)));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

/* Stretches the unit square over a rectangle around the origin. */
static mat4s centred_square(vec2s half) {
    return glms_scale(glms_translate_make(gn_vec3(-half.x, -half.y, 0)), gn_vec3(2 * half.x, 2 * half.y, 1));
}

static mat4s board_from_patch(const gn_desk_job *job, int row) {
    const gn_ground_light *ground = &job->grounds[row];
    return glms_mat4_mul(
        glms_translate(job->drawn[row].board_from_mesh, gn_vec3(ground->centre.x, ground->centre.y, 0)),
        centred_square(ground->patch.reach));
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
        draw_square(factors, program, board_from_patch(job, row));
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
    const float step_px = (float)factors->canvas.width / (float)target->width;
    const mat3s ray_from_texel = glms_mat3_mul(gn_ray_from_pixel(&factors->canvas, gn_vec2(0, 0)),
                                               (mat3s){{{step_px, 0, 0}, {0, step_px, 0}, {0, 0, 1}}});
    return glms_mat3_mul(glms_mat3_inv(gn_camera_from_desk(&factors->canvas_from_board)), ray_from_texel);
}

static bool add_reflections(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    const gn_mirror_job mirroring = {.varnish = &job->varnish,
                                     .lens = &factors->lens,
                                     .camera = &factors->canvas,
                                     .camera_from_board = &factors->canvas_from_board,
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

static gn_rect texels_of(gn_rect pixels, int step_px) {
    if (gn_rect_is_empty(pixels))
        return (gn_rect){0};
    return (gn_rect){pixels.left / step_px, pixels.top / step_px, (pixels.right + step_px - 1) / step_px,
                     (pixels.bottom + step_px - 1) / step_px};
}

/* Returns the pixels in which the objects may change the soft light, or be mirrored. */
static gn_rect soft_rect(const gn_desk_factors *factors, const gn_desk_job *job) {
    if (job->varnish.mirror_share > 0)
        return (gn_rect){0, 0, factors->canvas.width, factors->canvas.height};
    gn_rect rect = {0};
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        rect = gn_rect_union(rect, gn_lens_square_rect(&factors->lens, &factors->canvas,
                                                       camera_from(factors, board_from_patch(job, row))));
    return rect;
}

static gn_rect shadow_rect(const gn_desk_factors *factors, const gn_desk_job *job, int row, int slot) {
    if (!job->casters[row].maps[slot].aim || (row == GN_OCCLUDER_ROW && !job->casters[row].shadow_overlaps))
        return (gn_rect){0};
    return gn_lens_square_rect(
        &factors->lens, &factors->canvas,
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
        if (!job->casters[row].maps[slot].aim)
            continue;
        gn_uniform_texture(program, "shadow", 0, job->casters[row].maps[slot].desk.texture);
        gn_uniform_vec4(program, "channel", glms_mat4_identity().col[slot]);
        gn_uniform_vec3(program, "share", job->keys[slot].desk_share);
        draw_square(factors, program,
                    gn_caster_board_from_shadow(&job->drawn[row], &job->casters[row], slot));
    }
}

static void gather_shadows(gn_desk_factors *factors, const gn_desk_job *job) {
    glUseProgram(factors->shadow);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    gn_target_bind(&factors->past_objects);
    gn_gl_clear(1);
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        add_shadows(factors, job, row, factors->shadow);
    if (job->casters[GN_OCCLUDER_ROW].shadow_overlaps) {
        gn_target_resize(&factors->past_probe, GL_RGBA8, factors->fine.width, factors->fine.height);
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

static bool draw_coarse(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    gather_changes(factors, job);
    if (!add_reflections(factors, job, error))
        return false;
    glEnable(GL_SCISSOR_TEST);
    scissor(texels_of(factors->soft, COARSE_STEP_PX));
    const bool ok = draw_ratio(factors, job, 0, &factors->coarse, error);
    glDisable(GL_SCISSOR_TEST);
    return ok;
}

/* Draws some pixels of the fine target, with the key lights' shadows. */
static bool draw_fine(gn_desk_factors *factors, const gn_desk_job *job, gn_rect pixels, gn_error *error) {
    if (gn_rect_is_empty(pixels))
        return true;
    glEnable(GL_SCISSOR_TEST);
    scissor(texels_of(pixels, FINE_STEP_PX));
    gather_shadows(factors, job);
    const unsigned tinted = gather_tints(factors, job) ? TINTED : 0,
                   real = job->casters[GN_OCCLUDER_ROW].shadow_overlaps ? REAL_SHADOWS : 0;
    const bool ok = draw_ratio(factors, job, KEY_SHADOWS | tinted | real, &factors->fine, error);
    glDisable(GL_SCISSOR_TEST);
    return ok;
}

/* Makes one transfer the result. */
static bool receive(gn_desk_factors *factors, int index, gn_error *error) {
    const gn_desk_transfer *transfer = &factors->transfers[index];
    const gn_rect whole = {0, 0, transfer->camera.width, transfer->camera.height},
                  size = texels_of(whole, FINE_STEP_PX);
    gn_image *result = &factors->result;
    if (result->width != size.right || result->height != size.bottom) {
        gn_image_free(result);
        if (!gn_image_alloc(result, size.right, size.bottom, error))
            return false;
        factors->changed = whole;
    }
    reset(result, gn_rect_intersection(texels_of(factors->changed, FINE_STEP_PX), size));
    factors->camera = transfer->camera;
    factors->camera_from_board = transfer->camera_from_board;
    factors->is_behind = index != factors->newest;
    gn_rect texels;
    const bool ok = gn_desk_transfer_finish(transfer, result, &texels, error);
    const gn_rect pixels = {FINE_STEP_PX * texels.left, FINE_STEP_PX * texels.top,
                            FINE_STEP_PX * texels.right, FINE_STEP_PX * texels.bottom};
    /* Filtering spreads a change by one texel. */
    factors->changed = gn_rect_is_empty(pixels)
                           ? (gn_rect){0}
                           : gn_rect_intersection(gn_rect_grown(pixels, FINE_STEP_PX), whole);
    return ok;
}

/* Sends the targets on their way, and receives them, or else those that were sent before. */
static bool send(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    const bool lags = job->may_lag && factors->result.pixels;
    factors->newest ^= lags;
    gn_desk_transfer *transfer = &factors->transfers[factors->newest];
    transfer->camera = factors->canvas;
    transfer->camera_from_board = factors->canvas_from_board;
    gn_desk_transfer_start(transfer, &factors->coarse, texels_of(factors->soft, COARSE_STEP_PX),
                           &factors->fine, texels_of(factors->drawn, FINE_STEP_PX));
    return receive(factors, factors->newest ^ lags, error);
}

static bool has_moved(const gn_desk_factors *factors, const gn_view *view) {
    const gn_pose *before = &factors->canvas_from_board, *now = &view->camera_from_board;
    float moved_rad =
        glms_vec3_distance(before->translation_mm, now->translation_mm) / glms_vec3_norm(now->translation_mm);
    for (int i = 0; i < 3; i++)
        moved_rad = fmaxf(moved_rad, glms_vec3_distance(before->rotation.col[i], now->rotation.col[i]));
    return factors->canvas.width && moved_rad > MOVED_RAD;
}

static void place_canvas(gn_desk_factors *factors, const gn_desk_job *job) {
    const gn_lens *lens = job->lens;
    const float margin = !job->is_busy && has_moved(factors, job->view) ? WIDE_MARGIN : NARROW_MARGIN;
    const int margin_px = COARSE_STEP_PX *
                          (int)(margin * (float)gn_max(lens->width, lens->height) / COARSE_STEP_PX + 2),
              columns = (lens->width + 2 * margin_px) / COARSE_STEP_PX,
              rows = (lens->height + 2 * margin_px) / COARSE_STEP_PX;
    gn_camera *canvas = &factors->canvas;
    *canvas = gn_camera_pinhole(COARSE_STEP_PX * columns, COARSE_STEP_PX * rows, 1);
    canvas->focal_px = job->view->camera.focal_px;
    canvas->centre_px =
        glms_vec2_adds(glms_vec2_add(job->view->camera.centre_px, lens->margin_px), (float)margin_px);
    factors->canvas_from_board = job->view->camera_from_board;
    factors->lens = gn_lens_undistorted(canvas->width, canvas->height);
    const int width = canvas->width / FINE_STEP_PX, height = canvas->height / FINE_STEP_PX;
    gn_target_resize(&factors->changes, GL_RGBA16F, columns, rows);
    gn_target_resize(&factors->coarse, GN_GL_FRAME_FORMAT, columns, rows);
    gn_target_resize(&factors->past_objects, GL_RGBA8, width, height);
    gn_target_resize(&factors->fine, GN_GL_FRAME_FORMAT, width, height);
}

bool gn_desk_factors_draw(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    place_canvas(factors, job);
    factors->soft = soft_rect(factors, job);
    factors->drawn = place_shadows(factors, job, factors->soft);
    glBindVertexArray(factors->no_attributes);
    return draw_coarse(factors, job, error) && draw_fine(factors, job, factors->drawn, error) &&
           send(factors, job, error);
}

static gn_rect redrawn_shadows(const gn_desk_factors *factors, const gn_desk_job *job) {
    gn_rect rect = {0};
    for (int row = 0; row < job->row_count; row++)
        for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
            if (factors->shadows[row][slot].revision != job->casters[row].map_revisions[slot])
                rect = gn_rect_union(gn_rect_union(rect, factors->shadows[row][slot].rect),
                                     shadow_rect(factors, job, row, slot));
    return rect;
}

gn_rect gn_desk_factors_outdated(const gn_desk_factors *factors, const gn_desk_job *job) {
    const gn_rect rect = redrawn_shadows(factors, job);
    return gn_rect_is_empty(rect) && factors->is_behind ? (gn_rect){0, 0, 1, 1} : rect;
}

bool gn_desk_factors_patch(gn_desk_factors *factors, const gn_desk_job *job, gn_rect outdated,
                           gn_error *error) {
    if (gn_rect_is_empty(redrawn_shadows(factors, job)))
        return receive(factors, factors->newest, error);
    const gn_rect shadowed = place_shadows(factors, job, factors->soft),
                  all = gn_rect_union(factors->drawn, shadowed);
    const bool grows = memcmp(&all, &factors->drawn, sizeof all) != 0;
    factors->drawn = all;
    glBindVertexArray(factors->no_attributes);
    return draw_fine(factors, job, grows ? all : gn_rect_intersection(outdated, all), error) &&
           send(factors, job, error);
}
