#include "render/composite/desk_factors.h"

#include <string.h>

#include "render/composite/desk_warp.h"
#include "render/gl/gpu_response.h"
#include "shaders.h"

enum { FINE_STEP_PX = GN_FACTOR_STEP_PX, COARSE_STEP_PX = 4 };
enum { KEY_SHADOWS = 1, REAL_SHADOWS = 2, UNEVEN = 4, TINTED = 8, SHEEN = 16 };

static const char *const DEFINES[] = {"KEY_SHADOWS", "REAL_SHADOWS", "UNEVEN", "TINTED", "SHEEN"};

static const float FAINTEST_VEIL =
    0.001f; /* Less glare than this, relative to the desk's shade, does not show. */

/* The margins are fractions of the longer side. The wide one covers a few frames of a fast hand-held camera,
 * and is used if the view has turned by this angle since the last drawing. */
static const float WIDE_MARGIN = 0.18f, NARROW_MARGIN = 0.03f, MOVED_RAD = 0.015f;

/* A pan mostly goes on, so a wide canvas lies ahead of the view by up to this share of its margin. */
static const float LEAD_SHARE = 0.6f;

static const float STILL_PX = 0.3f; /* A camera that has moved less than this keeps its canvas. */

/* Each frame refines this share of the canvas. */
static const float REFINED_SHARE = 0.1f;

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

static void free_level(gn_desk_level *level) {
    gn_target *const targets[] = {&level->ratio, &level->past_objects, &level->past_probe, &level->tints};
    for (int i = 0; i < GN_COUNT(targets); i++)
        gn_target_destroy(targets[i]);
}

void gn_desk_factors_free(gn_desk_factors *factors) {
    const GLuint programs[] = {factors->ground, factors->page, factors->shadow, factors->tint};
    gn_target_destroy(&factors->changes);
    free_level(&factors->coarse);
    free_level(&factors->fine);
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
                       const gn_desk_level *level, gn_error *error) {
    const gn_target *target = &level->ratio;
    const GLuint program = gn_variants_use(
        &factors->ratios, &gn_shader_fullscreen_vert, &gn_shader_desk_ratio_frag, DEFINES,
        features | (is_uneven(job) ? UNEVEN : 0) | (job->varnish.roughness < 1 ? SHEEN : 0), error);
    if (!program)
        return false;
    use_keys(job->keys, program);
    gn_varnish_use(&job->varnish, desk_from_texel(factors, target), program);
    gn_uniform_vec3(program, "veil", job->varnish.veil);
    gn_uniform_float(program, "page_albedo", fmaxf(job->page_albedo, 0.1f));
    gn_uniform_texture(program, "changes", 0, factors->changes.texture);
    gn_uniform_texture(program, "past_objects", 1, level->past_objects.texture);
    gn_uniform_texture(program, "past_probe", 2, level->past_probe.texture);
    gn_uniform_texture(program, "tints", 3, level->tints.texture);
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

/* Binds one of a level's targets, at the level's size, and fills it with a value. */
static void begin_target(const gn_desk_level *level, gn_target *target, GLenum format, float value) {
    gn_target_resize(target, format, level->ratio.width, level->ratio.height);
    gn_target_bind(target);
    gn_gl_clear(value);
}

static void gather_shadows(const gn_desk_factors *factors, const gn_desk_job *job, gn_desk_level *level) {
    glUseProgram(factors->shadow);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    begin_target(level, &level->past_objects, GL_RGBA8, 1);
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        add_shadows(factors, job, row, factors->shadow);
    if (job->casters[GN_OCCLUDER_ROW].shadow_overlaps) {
        begin_target(level, &level->past_probe, GL_RGBA8, 1);
        add_shadows(factors, job, GN_OCCLUDER_ROW, factors->shadow);
    }
    glDisable(GL_BLEND);
}

/* Returns whether any shadow has a colour. */
static bool gather_tints(const gn_desk_factors *factors, const gn_desk_job *job, gn_desk_level *level) {
    bool any = false;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        if (!job->drawn[row].is_tinted)
            continue;
        if (!any) {
            begin_target(level, &level->tints, GL_RGBA16F, 0);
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

/* Draws some pixels of a level's ratio, with or without the key lights' shadows. */
static bool draw_level(gn_desk_factors *factors, const gn_desk_job *job, gn_desk_level *level, gn_rect pixels,
                       bool has_shadows, gn_error *error) {
    if (gn_rect_is_empty(pixels))
        return true;
    const gn_rect texels = texels_of(pixels, factors->canvas.width / level->ratio.width);
    glBindVertexArray(factors->no_attributes);
    glEnable(GL_SCISSOR_TEST);
    glScissor(texels.left, texels.top, texels.right - texels.left, texels.bottom - texels.top);
    unsigned features = 0;
    if (has_shadows) {
        gather_shadows(factors, job, level);
        features = KEY_SHADOWS | (gather_tints(factors, job, level) ? TINTED : 0) |
                   (job->casters[GN_OCCLUDER_ROW].shadow_overlaps ? REAL_SHADOWS : 0);
    }
    const bool ok = draw_ratio(factors, job, features, level, error);
    glDisable(GL_SCISSOR_TEST);
    return ok;
}

static bool holds(gn_rect outer, gn_rect inner) {
    const gn_rect both = gn_rect_union(outer, inner);
    return memcmp(&both, &outer, sizeof both) == 0;
}

/* Notes that all of the fine part is to be drawn, by `refine`. */
static void owe_fine_part(gn_desk_factors *factors) {
    factors->rows_owed =
        gn_rect_is_empty(factors->shadowed) ? 0 : factors->shadowed.bottom - factors->shadowed.top;
    if (gn_rect_is_empty(factors->fine_part))
        factors->next_row = factors->shadowed.top;
}

/* Draws the levels from the changes, and from the casters' present maps. If the fine one `may_stay`, it is
 * only owed. */
static bool draw_levels(gn_desk_factors *factors, const gn_desk_job *job, bool may_stay, gn_error *error) {
    const bool stays = may_stay && job->is_live && !job->wants_draft && job->opacity == factors->opacity;
    const bool is_refined = holds(factors->fine_part, factors->shadowed);
    factors->opacity = job->opacity;
    factors->is_draft = job->wants_draft || (stays && !is_refined);
    factors->soft = factors->is_draft ? gn_rect_union(factors->soft, factors->shadowed) : factors->soft;
    factors->fine_part = job->wants_draft ? (gn_rect){0}
                         : stays          ? gn_rect_intersection(factors->fine_part, factors->shadowed)
                                          : factors->shadowed;
    factors->rows_owed = 0;
    if (stays || job->wants_draft)
        owe_fine_part(factors);
    return draw_level(factors, job, &factors->coarse, factors->soft, factors->is_draft, error) &&
           (factors->rows_owed || draw_level(factors, job, &factors->fine, factors->fine_part, true, error));
}

/* Draws the next band of the fine level. Those outside the fine part show once all have been drawn. */
static bool refine(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    const gn_rect all = factors->shadowed;
    const float pixels = REFINED_SHARE * (float)factors->canvas.width * (float)factors->canvas.height;
    const int top =
        factors->next_row < all.top || factors->next_row >= all.bottom ? all.top : factors->next_row;
    const gn_rect band = {all.left, top, all.right,
                          gn_min(all.bottom, top + 1 + (int)(pixels / (float)(all.right - all.left)))};
    factors->next_row = band.bottom;
    factors->rows_owed = gn_max(factors->rows_owed - (band.bottom - band.top), 0);
    if (!factors->rows_owed)
        factors->fine_part = all;
    return draw_level(factors, job, &factors->fine, band, true, error);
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
    gn_desk_transfer_start(transfer, &factors->coarse.ratio, texels_of(factors->soft, COARSE_STEP_PX),
                           &factors->fine.ratio, texels_of(factors->fine_part, FINE_STEP_PX));
    return receive(factors, factors->newest ^ lags, error);
}

static float moved_rad_of(const gn_desk_factors *factors, const gn_view *view) {
    const gn_pose *before = &factors->canvas_from_board, *now = &view->camera_from_board;
    float moved_rad =
        glms_vec3_distance(before->translation_mm, now->translation_mm) / glms_vec3_norm(now->translation_mm);
    for (int i = 0; i < 3; i++)
        moved_rad = fmaxf(moved_rad, glms_vec3_distance(before->rotation.col[i], now->rotation.col[i]));
    return moved_rad;
}

static bool is_still(const gn_desk_factors *factors, const gn_view *view) {
    return factors->canvas.width && moved_rad_of(factors, view) * view->camera.focal_px.x < STILL_PX &&
           glms_vec2_distance(factors->canvas.focal_px, view->camera.focal_px) < STILL_PX;
}

/* Returns how far the view has moved over the desk since the last drawing, in that canvas's pixels. */
static vec2s travel_px(const gn_desk_factors *factors, const gn_view *view) {
    const mat3s old_from_new = glms_mat3_mul(gn_camera_from_desk(&factors->canvas_from_board),
                                             glms_mat3_inv(gn_camera_from_desk(&view->camera_from_board)));
    const vec3s axis = old_from_new.col[2];
    return axis.z > 0 ? glms_vec2_mul(glms_vec2_divs(gn_xy(axis), axis.z), factors->canvas.focal_px)
                      : gn_vec2(0, 0);
}

static void place_canvas(gn_desk_factors *factors, const gn_desk_job *job) {
    const gn_lens *lens = job->lens;
    const bool is_wide =
        !job->is_busy && factors->canvas.width && moved_rad_of(factors, job->view) > MOVED_RAD;
    const float margin = is_wide ? WIDE_MARGIN : NARROW_MARGIN;
    const int margin_px = COARSE_STEP_PX *
                          (int)(margin * (float)gn_max(lens->width, lens->height) / COARSE_STEP_PX + 2),
              columns = (lens->width + 2 * margin_px) / COARSE_STEP_PX,
              rows = (lens->height + 2 * margin_px) / COARSE_STEP_PX;
    const float most_px = LEAD_SHARE * (float)margin_px;
    const vec2s lead_px =
        is_wide ? glms_vec2_clamp(travel_px(factors, job->view), -most_px, most_px) : gn_vec2(0, 0);
    gn_camera *canvas = &factors->canvas;
    *canvas = gn_camera_pinhole(COARSE_STEP_PX * columns, COARSE_STEP_PX * rows, 1);
    canvas->focal_px = job->view->camera.focal_px;
    canvas->centre_px = glms_vec2_sub(
        glms_vec2_adds(glms_vec2_add(job->view->camera.centre_px, lens->margin_px), (float)margin_px),
        lead_px);
    factors->canvas_from_board = job->view->camera_from_board;
    factors->lens = gn_lens_undistorted(canvas->width, canvas->height);
    const int width = canvas->width / FINE_STEP_PX, height = canvas->height / FINE_STEP_PX;
    gn_target_resize(&factors->changes, GL_RGBA16F, columns, rows);
    gn_target_resize(&factors->coarse.ratio, GN_GL_FRAME_FORMAT, columns, rows);
    gn_target_resize(&factors->fine.ratio, GN_GL_FRAME_FORMAT, width, height);
}

bool gn_desk_factors_draw(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error) {
    const bool keeps_canvas = job->is_live && !job->is_busy && is_still(factors, job->view);
    if (!keeps_canvas)
        place_canvas(factors, job);
    factors->soft = soft_rect(factors, job);
    factors->shadowed = place_shadows(factors, job, factors->soft);
    glBindVertexArray(factors->no_attributes);
    gather_changes(factors, job);
    return add_reflections(factors, job, error) && draw_levels(factors, job, keeps_canvas, error) &&
           send(factors, job, error);
}

bool gn_desk_factors_are_pending(const gn_desk_factors *factors) {
    return factors->is_behind || factors->rows_owed;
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
    const bool has_work = factors->is_behind || (factors->rows_owed && !job->wants_draft);
    return gn_rect_is_empty(rect) && has_work ? (gn_rect){0, 0, 1, 1} : rect;
}

bool gn_desk_factors_patch(gn_desk_factors *factors, const gn_desk_job *job, gn_rect outdated,
                           gn_error *error) {
    if (gn_rect_is_empty(redrawn_shadows(factors, job)))
        return factors->rows_owed && !job->wants_draft
                   ? refine(factors, job, error) && send(factors, job, error)
                   : receive(factors, factors->newest, error);
    const gn_rect all = gn_rect_union(factors->shadowed, place_shadows(factors, job, factors->soft));
    factors->shadowed = all;
    if (job->is_live && !job->wants_draft) {
        owe_fine_part(factors);
        return receive(factors, factors->newest, error);
    }
    return (!job->is_live && holds(factors->fine_part, all)
                ? draw_level(factors, job, &factors->fine, gn_rect_intersection(outdated, all), true, error)
                : draw_levels(factors, job, false, error)) &&
           send(factors, job, error);
}
