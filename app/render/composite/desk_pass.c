#include "render/composite/desk_pass.h"

#include <xxhash.h>

_Static_assert((int)GN_WARP_CELL_PX == (int)GN_LENS_STEP_PX, "the warp's corners are the lens's nodes");

/* These are shares of the open desk's light. A change between the two waits for the budget. */
static const float VISIBLE_CHANGE = 0.004f, SUDDEN_CHANGE = 0.04f;

/* The factors' coarse texels already blur them by this many square pixels. */
static const float OWN_VARIANCE = 1;

/* The eye's movement counts as this much change for each radian. */
static const float CHANGE_PER_RAD_SATIN = 0.05f, CHANGE_PER_RAD_MIRROR = 0.6f;

static const float MAX_ENLARGEMENT = 1.25f; /* The factors are redrawn if the view would magnify them more. */

/* A homography's scale is arbitrary. This one puts its points well beyond the near plane. */
static const float USUAL_DISTANCE_MM = 500;

/* The shadow maps hold no more detail than a picture of this many pixels shows. */
static const float MAX_DRAWN_PIXELS = 2560 * 1440;

bool gn_desk_pass_init(gn_desk_pass *pass, const gn_lens *lens, gn_error *error) {
    pass->scale = fminf(sqrtf(MAX_DRAWN_PIXELS / ((float)lens->frame_width * (float)lens->frame_height)), 1);
    pass->reduced = gn_lens_undistorted((int)ceilf(pass->scale * (float)lens->width),
                                        (int)ceilf(pass->scale * (float)lens->height));
    pass->reduced.margin_px = glms_vec2_scale(lens->margin_px, pass->scale);
    return gn_desk_factors_init(&pass->factors, &pass->reduced, error);
}

void gn_desk_pass_free(gn_desk_pass *pass) {
    gn_desk_factors_free(&pass->factors);
    gn_shadow_softener_clear(&pass->softener);
    *pass = (gn_desk_pass){0};
}

static gn_desk_inputs inputs_of(const gn_desk_job *job) {
    gn_desk_inputs inputs = {.urgent = XXH3_64bits(&job->opacity, sizeof job->opacity),
                             .varnish = job->varnish,
                             .ceiling =
                                 glms_vec3_div(gn_grey(1), glms_vec3_maxv(job->page_radiance, gn_grey(1)))};
    inputs.urgent = XXH3_64bits_withSeed(&job->varnish.page, sizeof(gn_page), inputs.urgent);
    for (int row = 0; row < job->row_count; row++) {
        const gn_drawn *drawn = &job->drawn[row];
        const gn_revisions *revisions = &drawn->revisions;
        /* What moves by itself shows on a matte desk only through its soft light and its shadow maps. */
        const bool is_paced = drawn->is_moving && job->varnish.mirror_share == 0;
        const uint32_t urgent[] = {is_paced ? drawn->serial : revisions->geometry,
                                   is_paced ? revisions->light : revisions->pose, revisions->light_jump,
                                   job->casters[row].shadow_overlaps},
                       gradual[] = {revisions->light, revisions->pose};
        inputs.urgent = XXH3_64bits_withSeed(urgent, sizeof urgent, inputs.urgent);
        inputs.urgent =
            XXH3_64bits_withSeed(&drawn->instance.placement.centre_mm, sizeof(vec2s), inputs.urgent);
        inputs.gradual = XXH3_64bits_withSeed(gradual, sizeof gradual, inputs.gradual);
    }
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        inputs.urgent = XXH3_64bits_withSeed(&job->keys[key].aim, sizeof(uint32_t), inputs.urgent);
        inputs.shares[key] = job->keys[key].desk_share;
    }
    return inputs;
}

static float change_of_light(const gn_desk_inputs *before, const gn_desk_inputs *now) {
    float change = gn_largest_difference(before->ceiling, now->ceiling);
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        change = fmaxf(change, gn_largest_difference(before->shares[key], now->shares[key]));
    const gn_varnish *old = &before->varnish, *new = &now->varnish;
    change = fmaxf(change, fabsf(old->roughness - new->roughness));
    if (new->roughness == 1)
        return change;
    /* Sheen and reflections move with the eye, which the homography does not follow. */
    const float moved_rad = glms_vec3_distance(old->eye_mm, new->eye_mm) / glms_vec3_norm(new->eye_mm);
    return fmaxf(change,
                 moved_rad * glm_lerp(CHANGE_PER_RAD_SATIN, CHANGE_PER_RAD_MIRROR, new->mirror_share));
}

/* Maps a pixel of the factors' picture to a point on the present camera's ray to the same spot of the
 * desk. */
static mat3s camera_from_factors(const gn_desk_factors *factors, const gn_view *view) {
    mat3s desk_from_ray = glms_mat3_inv(gn_camera_from_desk(&factors->camera_from_board));
    return glms_mat3_mul(glms_mat3_mul(gn_camera_from_desk(&view->camera_from_board), desk_from_ray),
                         gn_ray_from_pixel(&factors->camera, gn_vec2(0, 0)));
}

static mat3s factors_from_ideal(const gn_desk_factors *factors, const gn_desk_job *job) {
    return glms_mat3_mul(glms_mat3_inv(camera_from_factors(factors, job->view)),
                         gn_ray_from_pixel(&job->view->camera, job->lens->margin_px));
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

/* Maps the unit square to the changed part of the factors, as the present camera sees it. */
static mat4s camera_from_square(const gn_desk_factors *factors, const gn_view *view) {
    const gn_rect part = factors->changed;
    mat3s stretch = {{{(float)(part.right - part.left), 0, 0},
                      {0, (float)(part.bottom - part.top), 0},
                      {(float)part.left, (float)part.top, 1}}};
    mat3s axes =
        glms_mat3_scale(glms_mat3_mul(camera_from_factors(factors, view), stretch), USUAL_DISTANCE_MM);
    return gn_pose_matrix(&(gn_pose){.rotation = axes, .translation_mm = axes.col[2]});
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

static bool follow_shadows(gn_desk_pass *pass, const gn_desk_job *job, gn_error *error) {
    const gn_rect outdated = gn_desk_factors_outdated(&pass->factors, job);
    if (gn_rect_is_empty(outdated))
        return true;
    gn_shadow_softener_clear(&pass->softener);
    return gn_desk_factors_patch(&pass->factors, job, outdated, error);
}

static bool update_factors(gn_desk_pass *pass, const gn_desk_job *job, gn_budget *budget, gn_error *error) {
    const gn_tone_curve curve = job->view->response->curve;
    const gn_desk_inputs now = inputs_of(job);
    const float change = change_of_light(&pass->inputs, &now);
    const bool can_serve = gn_tone_curve_equal(pass->curve, curve) && covers_view(&pass->factors, job),
               is_urgent = !can_serve || now.urgent != pass->inputs.urgent || change > SUDDEN_CHANGE,
               is_stale = change > VISIBLE_CHANGE || now.gradual != pass->inputs.gradual;
    if (can_serve && (is_urgent || !gn_rect_is_empty(gn_desk_factors_outdated(&pass->factors, job))) &&
        gn_budget_puts_off(budget))
        return true;
    if (is_urgent)
        gn_budget_spend(budget, GN_WORK_DESK);
    else if (!is_stale || !gn_budget_grant(budget, GN_WORK_DESK))
        return follow_shadows(pass, job, error);
    if (!gn_tone_curve_equal(pass->curve, curve) && !gn_tone_curve_is_power(curve))
        gn_warp_table_fill(&pass->table, job->view->response);
    gn_shadow_softener_clear(&pass->softener);
    pass->inputs = now;
    pass->curve = curve;
    return gn_desk_factors_draw(&pass->factors, job, error);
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

/* One multiplication of a plate. Everything is borrowed. */
typedef struct {
    const gn_desk_pass *pass;
    const gn_lens *lens;
    const gn_grain_tile *grain;
    const gn_matte *matte;
    const gn_plate *plate;
} multiplication;

static void multiply_strip(void *context, int index) {
    const multiplication *work = context;
    const gn_desk_pass *pass = work->pass;
    const int row = pass->part.top / GN_WARP_CELL_PX + index,
              first_column = pass->part.left / GN_WARP_CELL_PX,
              cells = (pass->part.right - 1) / GN_WARP_CELL_PX + 1 - first_column;
    vec2s corners[2][GN_WARP_MAX_CELLS + 1];
    for (int i = 0; i < 2; i++)
        place_corners(work->lens, &pass->factors_from_ideal, first_column, cells + 1, row + i, corners[i]);
    const gn_warp_strip strip = {.left = first_column * GN_WARP_CELL_PX,
                                 .top = row * GN_WARP_CELL_PX,
                                 .cell_count = cells,
                                 .upper = corners[0],
                                 .lower = corners[1],
                                 .table = gn_tone_curve_is_power(pass->curve) ? NULL : &pass->table,
                                 .grain = work->grain,
                                 .matte = work->matte};
    gn_warp_multiply(work->plate->frame, &pass->factors.result, &strip, &work->plate->shaded);
}

void gn_desk_pass_multiply(const gn_desk_pass *pass, const gn_lens *lens, const gn_grain_tile *grain,
                           const gn_matte *matte, gn_plate *plate) {
    const gn_rect part = pass->part;
    if (gn_rect_is_empty(part))
        return;
    multiplication work = {.pass = pass, .lens = lens, .grain = grain, .matte = matte, .plate = plate};
    gn_for_pixels((part.bottom - 1) / GN_WARP_CELL_PX + 1 - part.top / GN_WARP_CELL_PX, multiply_strip, &work,
                  (part.right - part.left) * (part.bottom - part.top) / 2);
    plate->part = part;
}

static bool refresh(gn_desk_pass *pass, const gn_desk_job *job, gn_budget *budget, gn_error *error) {
    gn_view view = *job->view;
    gn_desk_job reduced = *job;
    reduced.view = &view;
    reduced.lens = &pass->reduced;
    if (pass->scale < 1) {
        view.camera.focal_px = glms_vec2_scale(view.camera.focal_px, pass->scale);
        view.camera.centre_px = glms_vec2_scale(view.camera.centre_px, pass->scale);
    }
    return update_factors(pass, &reduced, budget, error) &&
           soften(pass, gn_blur_plus((gn_blur){0}, job->blur, pass->scale * pass->scale), error);
}

bool gn_desk_pass_shade(gn_desk_pass *pass, const gn_desk_job *job, gn_budget *budget, const gn_matte *matte,
                        gn_plate *plate, gn_error *error) {
    if (!refresh(pass, job, budget, error))
        return false;
    pass->grain = job->grain;
    pass->part = gn_rect_is_empty(pass->factors.changed)
                     ? (gn_rect){0}
                     : gn_lens_square_rect(job->lens, &job->view->camera,
                                           camera_from_square(&pass->factors, job->view));
    pass->factors_from_ideal = factors_from_ideal(&pass->factors, job);
    gn_desk_pass_multiply(pass, job->lens, job->grain, matte, plate);
    return true;
}
