#include "render/composite/mirror_pass.h"

#include "shaders.h"

enum { SIDE = 256, LAST_LEVEL = 7 };

/* The pictures hold radiances up to this many times the open desk's shade. */
static const float HEADROOM = 3;

/* The pictures' margin is this share of their size, plus this much for each unit of GGX's alpha. */
static const float LEAST_MARGIN = 0.1f, MARGIN_PER_ALPHA = 2.5f;

void gn_mirror_pass_free(gn_mirror_pass *pass) {
    gn_target *targets[] = {&pass->colours, &pass->depths, &pass->changes, &pass->paths};
    for (int i = 0; i < GN_COUNT(targets); i++)
        gn_target_destroy(targets[i]);
    glDeleteProgram(pass->resolve);
    glDeleteProgram(pass->blur);
    gn_variants_free(&pass->mesh_programs.variants);
    *pass = (gn_mirror_pass){0};
}

static gn_target pyramid(void) {
    const gn_target target = gn_mipmapped_target_create(GL_RGBA16F, SIDE, SIDE, LAST_LEVEL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    return target;
}

static bool prepare(gn_mirror_pass *pass, gn_error *error) {
    if (pass->blur)
        return true;
    gn_mirror_pass_free(pass);
    pass->depths = gn_depth_target_create(SIDE);
    pass->colours = gn_target_create(GL_RGBA8, SIDE, SIDE);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, pass->depths.texture, 0);
    pass->paths = pyramid();
    pass->changes = pyramid();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, pass->paths.texture, 0);
    glDrawBuffers(2, (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    return (pass->resolve =
                gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_mirror_resolve_frag, "", error)) &&
           (pass->blur = gn_program_create(&gn_shader_quad_vert, &gn_shader_mirror_frag, "", error));
}

static mat4s mirrored(mat4s clip_from_board, const gn_drawn *drawn) {
    return glms_mat4_mul(glms_scale(clip_from_board, gn_vec3(1, 1, -1)), drawn->board_from_mesh);
}

/* Returns the texels of the target that the reflections can touch. They may lie outside it. */
static gn_rect find_texels(const gn_mirror_job *job, mat4s clip_from_board) {
    gn_rect rect = {0};
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        const gn_drawn *drawn = job->rows[row].drawn;
        rect = gn_rect_union(
            rect, gn_lens_ideal_rect(job->lens, mirrored(clip_from_board, drawn), drawn->mesh->mesh));
    }
    if (gn_rect_is_empty(rect))
        return rect;
    const int step_px = job->lens->width / job->target->width, width = rect.right - rect.left,
              height = rect.bottom - rect.top;
    const float margin = LEAST_MARGIN + MARGIN_PER_ALPHA * glm_pow2(job->varnish->roughness);
    const int side = (int)((1 + 2 * margin) * (float)gn_max(width, height)) / step_px + 2,
              left = (rect.left + width / 2) / step_px - side / 2,
              top = (rect.top + height / 2) / step_px - side / 2;
    return (gn_rect){left, top, left + side, top + side};
}

/* Returns the matrix that stretches some texels of the target over the whole of clip space. */
static mat4s zoom_on(const gn_target *target, gn_rect texels) {
    const float side = (float)(texels.right - texels.left);
    return glms_scale(
        glms_translate_make(gn_vec3((float)(target->width - texels.left - texels.right) / side,
                                    (float)(target->height - texels.top - texels.bottom) / side, 0)),
        gn_vec3((float)target->width / side, (float)target->height / side, 1));
}

static bool draw_images(gn_mirror_pass *pass, const gn_mirror_job *job, mat4s clip_from_board,
                        gn_error *error) {
    const gn_response squares = gn_response_of_gamma(2);
    const gn_mesh_job meshes = {
        .response = &squares, .style = &(gn_style){0}, .see_through = GN_SEE_THROUGH_DITHERED};
    gn_target_bind(&pass->colours);
    gn_gl_begin_solids();
    glCullFace(GL_FRONT); /* A mirror reverses the winding. */
    bool ok = true;
    for (int row = GN_FIRST_OBJECT_ROW; ok && row < job->row_count; row++) {
        gn_drawn image = *job->rows[row].drawn;
        image.clip_from_mesh = mirrored(clip_from_board, &image);
        image.shown = image.mesh;
        image.detail_level = gn_min(image.detail_level + 1, image.mesh->level_count - 1);
        const gn_lit_object object = {
            .drawn = &image, .light = job->rows[row].light, .exposure = {.level = gn_grey(1 / HEADROOM)}};
        ok = gn_mesh_pass_draw(&pass->mesh_programs, &meshes, &object, error);
    }
    gn_gl_end_solids();
    return ok;
}

static void resolve(const gn_mirror_pass *pass, const gn_mirror_job *job, mat4s clip_from_board) {
    const GLuint program = pass->resolve;
    glUseProgram(program);
    gn_varnish_use(job->varnish, job->desk_from_texel, program);
    gn_uniform_texture(program, "colours", 0, pass->colours.texture);
    gn_uniform_texture(program, "depths", 1, pass->depths.texture);
    gn_uniform_float(program, "headroom", HEADROOM * job->varnish->mirror_share);
    gn_uniform_float(program, "side", SIDE);
    gn_uniform_mat4(program, "board_from_clip", glms_mat4_inv(clip_from_board));
    gn_target_bind(&pass->changes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void add_blurred(const gn_mirror_pass *pass, const gn_mirror_job *job, gn_rect texels) {
    const GLuint program = pass->blur;
    const int side = texels.right - texels.left;
    const vec2s up = gn_xy(job->camera_from_board->rotation.col[2]);
    float longest_mm = 0;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        longest_mm = fmaxf(longest_mm, job->rows[row].drawn->instance.placement.size_mm);
    glBindFramebuffer(GL_FRAMEBUFFER, job->target->framebuffer);
    glViewport(texels.left, texels.top, side, side);
    glUseProgram(program);
    gn_varnish_use(job->varnish, job->desk_from_texel, program);
    gn_uniform_texture(program, "changes", 0, pass->changes.texture);
    glGenerateMipmap(GL_TEXTURE_2D);
    gn_uniform_texture(program, "paths", 1, pass->paths.texture);
    glGenerateMipmap(GL_TEXTURE_2D);
    gn_uniform_vec2(
        program, "uv_per_rad",
        glms_vec2_scale(job->camera->focal_px, (float)job->target->width / (float)(job->lens->width * side)));
    gn_uniform_vec2(program, "uv_up", glms_vec2_divs(up, glms_vec2_norm(up) + 1e-6f));
    gn_uniform_float(program, "side", SIDE);
    gn_uniform_float(program, "longest_mm", longest_mm);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDisable(GL_BLEND);
}

bool gn_mirror_pass_draw(gn_mirror_pass *pass, const gn_mirror_job *job, gn_error *error) {
    const mat4s whole_from_board = glms_mat4_mul(gn_lens_clip_from_camera(job->lens, job->camera),
                                                 gn_pose_matrix(job->camera_from_board));
    const gn_rect texels = find_texels(job, whole_from_board);
    if (gn_rect_is_empty(texels))
        return true;
    const mat4s clip_from_board = glms_mat4_mul(zoom_on(job->target, texels), whole_from_board);
    if (!prepare(pass, error) || !draw_images(pass, job, clip_from_board, error))
        return false;
    glBindVertexArray(job->no_attributes);
    resolve(pass, job, clip_from_board);
    add_blurred(pass, job, texels);
    return true;
}
