/* The shade command of gnomon-env: filters a sky with a BRDF, and draws a ball lit by it. */
#include <stdlib.h>

#include "command.h"
#include "core/math/map_filter.h"
#include "core/math/sampling.h"
#include "io/file.h"
#include "io/map/map_file.h"
#include "scene/reflect/direct.h"
#include "scene/reflect/ifd.h"

/* Sixteen bands need no more than SHADED_ROWS rows, so a larger result is interpolated. */
enum { SKY_ROWS = 512, BAND_COLUMNS = 256, SHADED_ROWS = 256, SAMPLES = 16384 };
enum { BALL_SIDE = 256, BALL_VIEWS = 48, BALL_SAMPLES = 2048 };

/* An 8-bit preview is exposed so that the sky's mean has this value. */
static const float BALL_MEAN = 0.25f;

/* Thresholds on gn_ifd_slice's tails. They are strict, since a sky may hold a sun. */
static const float HARMLESS_TAIL = 0.012f, RINGING_TAIL = 0.05f;

typedef struct {
    gn_brdf brdf;
    gn_ifd *ifd;
    gn_ifd_slice along_normal;
    gn_bands bands; /* Left empty when the sky is filtered directly. */
    gn_map shaded;
} shading;

static void shade_row(void *context, int row) {
    const shading *work = context;
    for (int column = 0; column < work->shaded.width; column++) {
        vec3s normal = gn_map_direction(&work->shaded, (float)column + 0.5f, (float)row + 0.5f);
        *gn_map_at(&work->shaded, column, row) = glms_vec3_maxv(
            gn_ifd_shade(work->ifd, &work->along_normal, &work->bands, gn_frame_around(normal)), gn_grey(0));
    }
}

static bool shade_by_bands(shading *work, const gn_map *sky, int order, gn_error *error) {
    gn_map source = {0};
    bool large = sky->height > SHADED_ROWS;
    bool ok = gn_map_resampled(sky, SKY_ROWS, &source, error) &&
              gn_bands_alloc(&work->bands, BAND_COLUMNS, error) &&
              gn_map_alloc(&work->shaded, large ? 2 * SHADED_ROWS : sky->width,
                           gn_min(sky->height, SHADED_ROWS), error);
    if (ok) {
        gn_bands_prefilter(&work->bands, &source, order);
        gn_parallel_for(work->shaded.height, shade_row, work, (gn_progress){0});
    }
    gn_map_free(&source);
    if (!ok || !large)
        return ok;
    gn_map small = work->shaded;
    if ((ok = gn_map_alloc(&work->shaded, sky->width, sky->height, error)))
        gn_map_enlarge(&small, &work->shaded);
    gn_map_free(&small);
    return ok;
}

static bool shade_sky(const command *asked, shading *work, const gn_map *sky, gn_terminal *terminal,
                      gn_error *error) {
    int order = asked->order ? asked->order : GN_MAX_ORDER;
    gn_ifd_decompose(work->ifd, &work->brdf, gn_vec3(0, 0, 1), SAMPLES, &work->along_normal);
    const float *tails = work->along_normal.tails;
    gn_listener listener = gn_terminal_listener(terminal);
    bool too_smooth = asked->filtering == GN_FILTERING_AUTO && tails[GN_ORDERS - 1] > HARMLESS_TAIL;
    if (too_smooth)
        gn_tell(listener, "%s is too smooth for any order, so it is filtered directly", asked->brdf);
    if (too_smooth || asked->filtering == GN_FILTERING_DIRECT) {
        gn_terminal_stage stage = {.terminal = terminal, .name = "filtering"};
        return gn_shade_directly(sky, &work->brdf, gn_terminal_stage_progress(&stage), &work->shaded, error);
    }
    if (tails[order / GN_ORDER_STEP - 1] > RINGING_TAIL)
        gn_tell(listener, "order %d is low for %s, which will blur and ring around a sun", order,
                asked->brdf);
    return shade_by_bands(work, sky, order, error);
}

/* The filtered sky, scaled by the albedo, stands in for a lobe that no order holds, as at the rim. */
static vec3s shade_ball_point(const shading *work, const gn_ifd_slice *slice, vec3s normal, vec3s view) {
    vec3s direct =
        glms_vec3_div(glms_vec3_mul(gn_map_sample(&work->shaded, gn_mirrored(view, normal)), slice->albedo),
                      glms_vec3_maxv(work->along_normal.albedo, gn_grey(1e-9f)));
    return work->bands.texels
               ? glms_vec3_lerp(gn_ifd_shade(work->ifd, slice, &work->bands, gn_lobe_frame(normal, view)),
                                direct,
                                glm_smoothstep(HARMLESS_TAIL, RINGING_TAIL, slice->tails[GN_ORDERS - 1]))
               : direct;
}

/* Draws the ball on black, as seen from far away on -Y with +Z up. */
static void draw_ball(const shading *work, gn_ifd_slice *slices, const gn_map *ball) {
    const float step_rad = (GLM_PI_2f - 0.01f) / (BALL_VIEWS - 1), radius_px = 0.5f * BALL_SIDE - 1;
    for (int i = 0; i < BALL_VIEWS; i++)
        gn_ifd_decompose(work->ifd, &work->brdf, gn_direction_at(cosf(step_rad * (float)i), 0), BALL_SAMPLES,
                         &slices[i]);
    for (int row = 0; row < BALL_SIDE; row++)
        for (int column = 0; column < BALL_SIDE; column++) {
            vec2s at = glms_vec2_divs(
                gn_vec2((float)column + 0.5f - 0.5f * BALL_SIDE, 0.5f * BALL_SIDE - (float)row - 0.5f),
                radius_px);
            float coverage = glm_clamp_zo((1 - glms_vec2_norm(at)) * radius_px + 0.5f);
            vec3s normal = gn_unit(gn_vec3(at.x, -sqrtf(fmaxf(1 - glms_vec2_norm2(at), 0)), at.y)),
                  sum = gn_grey(0);
            float place = fminf(acosf(-normal.y) / step_rad, BALL_VIEWS - 1.001f);
            for (int i = (int)place; coverage > 0 && i <= (int)place + 1; i++)
                sum = gn_along(sum, shade_ball_point(work, &slices[i], normal, gn_vec3(0, -1, 0)),
                               1 - fabsf(place - (float)i));
            *gn_map_at(ball, column, row) = glms_vec3_scale(glms_vec3_maxv(sum, gn_grey(0)), coverage);
        }
}

static bool write_ball(const char *path, const shading *work, const gn_map *sky, gn_error *error) {
    gn_map ball = {0};
    gn_ifd_slice *slices = gn_alloc(BALL_VIEWS, sizeof *slices, error);
    bool ok = slices && gn_map_alloc(&ball, BALL_SIDE, BALL_SIDE, error);
    if (ok) {
        draw_ball(work, slices, &ball);
        float mean = gn_mean3(gn_map_integral(sky)) / (4 * GLM_PIf);
        for (int i = 0; mean > 0 && !gn_is_map_name(path) && i < BALL_SIDE * BALL_SIDE; i++)
            ball.texels[i] = glms_vec3_scale(ball.texels[i], BALL_MEAN / mean);
        ok = gn_picture_write(path, &ball, error);
    }
    gn_map_free(&ball);
    free(slices);
    return ok;
}

bool run_shade(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_map sky = {0};
    shading work = {0};
    bool ok = (!asked->ball || gn_output_check(asked->ball, error)) &&
              gn_brdf_open(asked->brdf, &work.brdf, error) && gn_sky_read(asked->input, &sky, error) &&
              (work.ifd = gn_ifd_create(false, error)) && shade_sky(asked, &work, &sky, terminal, error);
    gn_terminal_progress(terminal, "", -1);
    ok = ok && gn_map_write(asked->output, &work.shaded, error) &&
         (!asked->ball || write_ball(asked->ball, &work, &sky, error));
    gn_brdf_free(&work.brdf);
    gn_bands_free(&work.bands);
    gn_map_free(&work.shaded);
    gn_map_free(&sky);
    free(work.ifd);
    return ok;
}
