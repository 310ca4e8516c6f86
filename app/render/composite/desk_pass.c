#include "render/composite/desk_pass.h"

#include <xxhash.h>

#include "render/composite/desk_warp.h"

_Static_assert((int)GN_WARP_CELL_PX == (int)GN_LENS_STEP_PX, "the warp's corners are the lens's nodes");

/* Of the open desk's light. A change between the two is followed in every few frames. */
static const float VISIBLE_CHANGE = 0.004f, SUDDEN_CHANGE = 0.04f;
enum { GRADUAL_EVERY_FRAMES = 6 };

static const float OWN_VARIANCE = 1; /* the factors' coarseness blurs them by so many square pixels */

static const float MAX_ENLARGEMENT = 1.25f;
static const float USUAL_DISTANCE_MM = 500; /* a homography's scale is free, and must clear the near plane */

bool gn_desk_pass_init(gn_desk_pass *pass, const gn_lens *lens, gn_error *error) {
    return gn_desk_factors_init(&pass->factors, lens, error) &&
           gn_image_alloc(&pass->shaded, lens->frame_width, lens->frame_height, error);
}

void gn_desk_pass_free(gn_desk_pass *pass) {
    gn_desk_factors_free(&pass->factors);
    gn_image_free(&pass->shaded);
    gn_shadow_softener_clear(&pass->softener);
    *pass = (gn_desk_pass){0};
}

static uint64_t hash_caster(uint64_t hash, const gn_caster *caster) {
    hash = XXH3_64bits_withSeed(&caster->board_from_mesh, sizeof(mat4s), hash + caster->met);
    for (const gn_shadow_map *map = caster->maps; map < caster->maps + GN_KEY_LIGHTS; map++)
        hash = XXH3_64bits_withSeed(&map->turn_deg, sizeof(float), hash + map->aim);
    return hash;
}

static gn_desk_causes causes_of(const gn_desk_job *job) {
    const float settings[] = {job->opacity, job->view->response->gamma};
    gn_desk_causes causes = {hash_caster(XXH3_64bits(settings, sizeof settings), job->probe),
                             .ceiling =
                                 glms_vec3_div(gn_grey(1), glms_vec3_maxv(job->page_radiance, gn_grey(1)))};
    for (const gn_lit_instance *object = job->objects; object < job->objects + job->object_count; object++) {
        causes.scene = hash_caster(causes.scene, object->caster);
        causes.lightmaps += object->revision;
    }
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        causes.scene = XXH3_64bits_withSeed(&job->keys[slot].aim, sizeof(uint32_t), causes.scene);
        causes.shares[slot] = job->keys[slot].desk_share;
    }
    return causes;
}

static bool is_outdated(const gn_desk_pass *pass, const gn_desk_job *job, const gn_desk_causes *now) {
    float change = gn_largest_difference(pass->causes.ceiling, now->ceiling);
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        change = fmaxf(change, gn_largest_difference(pass->causes.shares[slot], now->shares[slot]));
    bool sudden = now->scene != pass->causes.scene || change > SUDDEN_CHANGE;
    for (int i = 0; i < job->object_count; i++)
        sudden |= job->objects[i].changed_suddenly;
    return sudden || (pass->age >= GRADUAL_EVERY_FRAMES &&
                      (change > VISIBLE_CHANGE || now->lightmaps != pass->causes.lightmaps));
}

static mat3s camera_from_desk(const gn_pose *camera_from_board) {
    return (mat3s){.col = {camera_from_board->rotation.col[0], camera_from_board->rotation.col[1],
                           camera_from_board->translation_mm}};
}

/* From a pinhole camera's pixels, with their centres on halves, and shifted by a margin. */
static mat3s ray_from_pixel(const gn_camera *camera, vec2s margin_px) {
    vec2s step = glms_vec2_div(gn_vec2(1, 1), camera->focal_px),
          corner = glms_vec2_mul(glms_vec2_adds(glms_vec2_add(camera->centre_px, margin_px), 0.5f), step);
    return (mat3s){{{step.x, 0, 0}, {0, step.y, 0}, {-corner.x, -corner.y, 1}}};
}

/* From a pixel of the factors' picture to a point on the present camera's ray to the same spot of desk. */
static mat3s camera_from_factors(const gn_desk_factors *factors, const gn_view *view) {
    mat3s desk_from_ray = glms_mat3_inv(camera_from_desk(&factors->camera_from_board));
    return glms_mat3_mul(glms_mat3_mul(camera_from_desk(&view->camera_from_board), desk_from_ray),
                         ray_from_pixel(&factors->camera, gn_vec2(0, 0)));
}

static mat3s factors_from_ideal(const gn_desk_factors *factors, const gn_desk_job *job) {
    return glms_mat3_mul(glms_mat3_inv(camera_from_factors(factors, job->view)),
                         ray_from_pixel(&job->view->camera, job->lens->margin_px));
}

static bool covers_view(const gn_desk_factors *factors, const gn_desk_job *job) {
    const gn_lens *lens = job->lens;
    mat3s homography = factors_from_ideal(factors, job);
    const vec2s size = gn_vec2((float)lens->width, (float)lens->height),
                corners[] = {gn_vec2(0, 0), gn_vec2(size.x, 0), size, gn_vec2(0, size.y)};
    vec2s there[4];
    for (int i = 0; i < 4; i++) {
        vec3s point = glms_mat3_mulv(homography, gn_vec3(corners[i].x, corners[i].y, 1));
        there[i] = glms_vec2_divs(gn_xy(point), point.z);
        if (!(point.z > 0 && there[i].x >= 0 && there[i].y >= 0 &&
              there[i].x <= (float)factors->camera.width && there[i].y <= (float)factors->camera.height))
            return false;
    }
    for (int i = 0; i < 4; i++)
        if (glms_vec2_distance(corners[i], corners[(i + 1) % 4]) >
            MAX_ENLARGEMENT * glms_vec2_distance(there[i], there[(i + 1) % 4]))
            return false;
    return true;
}

/* The unit square stands for the changed part of the factors. */
static mat4s camera_from_square(const gn_desk_factors *factors, const gn_view *view) {
    const gn_rect part = factors->changed;
    mat3s stretch = {{{(float)(part.right - part.left), 0, 0},
                      {0, (float)(part.bottom - part.top), 0},
                      {(float)part.left, (float)part.top, 1}}};
    mat3s axes =
        glms_mat3_scale(glms_mat3_mul(camera_from_factors(factors, view), stretch), USUAL_DISTANCE_MM);
    return gn_pose_matrix(&(gn_pose){axes, axes.col[2]});
}

static bool soften(gn_desk_pass *pass, gn_blur blur, gn_error *error) {
    const int step = GN_FACTOR_STEP_PX;
    gn_rect *changed = &pass->factors.changed, texels = {changed->left / step, changed->top / step,
                                                         changed->right / step, changed->bottom / step};
    bool ok = gn_soften_shadows(
        &pass->softener,
        gn_blur_plus((gn_blur){0}, gn_blur_beyond(blur, OWN_VARIANCE), 1.0f / (float)(step * step)),
        &pass->factors.result, &texels, error);
    *changed = gn_rect_union(*changed, (gn_rect){step * texels.left, step * texels.top, step * texels.right,
                                                 step * texels.bottom});
    return ok;
}

bool gn_desk_pass_prepare(gn_desk_pass *pass, const gn_desk_job *job, gn_rect *part, gn_error *error) {
    gn_desk_causes now = causes_of(job);
    bool is_first = !pass->causes.scene;
    pass->age = gn_min(pass->age + 1, GRADUAL_EVERY_FRAMES);
    if (is_first || is_outdated(pass, job, &now) || !covers_view(&pass->factors, job)) {
        gn_desk_factors_draw(&pass->factors, job);
        gn_shadow_softener_clear(&pass->softener);
        pass->causes = now;
        pass->age = 0;
    }
    bool ok = soften(pass, job->blur, error);
    *part = gn_rect_is_empty(pass->factors.changed)
                ? (gn_rect){0}
                : gn_lens_square_rect(job->lens, &job->view->camera,
                                      camera_from_square(&pass->factors, job->view));
    return ok;
}

static void place_corners(const gn_lens *lens, const mat3s *homography, int first_column, int count, int row,
                          vec2s *corners) {
    for (int i = 0; i < count; i++) {
        vec2s ideal = gn_lens_node(lens, first_column + i, row);
        vec3s point = glms_mat3_mulv(*homography, gn_vec3(ideal.x, ideal.y, 1));
        corners[i] =
            glms_vec2_subs(glms_vec2_divs(gn_xy(point), GN_FACTOR_STEP_PX * glm_max(point.z, 1e-2f)), 0.5f);
    }
}

void gn_desk_pass_apply(const gn_desk_pass *pass, const gn_desk_job *job, gn_rect part,
                        const gn_target *frame) {
    gn_target_bind(frame);
    if (gn_rect_is_empty(part))
        return;
    mat3s homography = factors_from_ideal(&pass->factors, job);
    int first_column = part.left / GN_WARP_CELL_PX,
        cells = (part.right - 1) / GN_WARP_CELL_PX + 1 - first_column;
    vec2s corners[2][GN_WARP_MAX_CELLS + 1];
    int row = part.top / GN_WARP_CELL_PX;
    place_corners(job->lens, &homography, first_column, cells + 1, row, corners[row % 2]);
    for (; row * GN_WARP_CELL_PX < part.bottom; row++) {
        place_corners(job->lens, &homography, first_column, cells + 1, row + 1, corners[(row + 1) % 2]);
        gn_warp_strip strip = {first_column * GN_WARP_CELL_PX,
                               row * GN_WARP_CELL_PX,
                               cells,
                               corners[row % 2],
                               corners[(row + 1) % 2],
                               job->grain};
        gn_warp_multiply(job->view->image, &pass->factors.result, &strip, &pass->shaded);
    }
    gn_gl_bind_texture(0, GL_TEXTURE_2D, frame->texture);
    gn_image shaded = gn_image_part(&pass->shaded, part);
    gn_gl_upload_at(0, part.left, part.top, &shaded);
}
