/* The --kernel job of gnomon-filter. */
#include "core/clock.h"
#include "filter.h"
#include "io/map/map_file.h"
#include "render/gl/image_ifd.h"

static const float POOR_FIT = 0.3f;

static bool read_terms(const command *asked, gn_terminal *terminal, gn_terms *terms, float *relative_error,
                       gn_error *error) {
    gn_map kernel;
    if (!gn_values_read(asked->kernel, GN_MAX_KERNEL_SIDE, &kernel, error))
        return false;
    gn_terminal_stage stage = {.terminal = terminal, .name = "decomposing"};
    bool ok = gn_decompose(&kernel, asked->terms, gn_terminal_stage_progress(&stage), terms, relative_error,
                           error) ||
              gn_fail_in(error, asked->kernel);
    gn_map_free(&kernel);
    if (!ok || gn_is_map_name(asked->kernel))
        return ok;
    float sum = 0;
    for (int i = 0; i < terms->count; i++)
        sum += terms->terms[i].weight;
    for (int i = 0; i < terms->count; i++)
        terms->terms[i].weight /= sum;
    return sum > 0 || gn_fail(error, "%s: is all black; draw the kernel in white", asked->kernel);
}

/* Reads the map of --vary, and folds --rotate and --scale into each of its pixels. */
static bool read_poses(const command *asked, const gn_map *picture, gn_map *poses, gn_error *error) {
    if (!gn_is_map_name(asked->poses))
        return gn_fail(error, "%s: --vary takes an EXR, since it holds degrees", asked->poses);
    if (!gn_values_read(asked->poses, MAX_PICTURE_SIDE, poses, error))
        return false;
    if (poses->width != picture->width || poses->height != picture->height)
        return gn_fail(error, "%s: is %d x %d, and must have the picture's size, %d x %d", asked->poses,
                       poses->width, poses->height, picture->width, picture->height);
    for (vec3s *pose = poses->texels; pose < gn_map_at(poses, 0, poses->height); pose++) {
        *pose = gn_vec3(fmodf(pose->x + asked->turn_deg, 360), pose->y * asked->scale, 0);
        if (pose->y < 0 || pose->y > MAX_KERNEL_SCALE)
            return gn_fail(error, "%s: its green makes a scale of %g, and the limits are 0 and %g",
                           asked->poses, pose->y, MAX_KERNEL_SCALE);
    }
    return true;
}

static bool convolve(const command *asked, gn_terminal *terminal, const gn_map *picture,
                     const gn_terms *terms, const gn_map *poses, gn_map *result, gn_error *error) {
    gn_terminal_stage stage = {.terminal = terminal, .name = "filtering"};
    if (!asked->in_gl)
        return poses ? gn_convolve_varying(picture, terms, poses, gn_terminal_stage_progress(&stage), result,
                                           error)
                     : gn_convolve(picture, terms, gn_terminal_stage_progress(&stage), result, error);
    gn_headless_context *context = gn_headless_context_create(error);
    bool ok = context && gn_convolve_in_gl(picture, terms, poses, result, error);
    gn_headless_context_destroy(&context);
    return ok;
}

bool apply_kernel(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_map picture = {0}, poses = {0}, result = {0};
    gn_terms terms;
    float relative_error = 0;
    bool ok = gn_values_read(asked->input, MAX_PICTURE_SIDE, &picture, error) &&
              (!asked->poses || read_poses(asked, &picture, &poses, error));
    const double start_s = gn_now_s();
    ok = ok && read_terms(asked, terminal, &terms, &relative_error, error);
    const double decomposed_s = gn_now_s();
    if (ok && !asked->poses)
        gn_terms_pose(&terms, gn_kernel_pose_of(asked->turn_deg, asked->scale));
    ok = ok && convolve(asked, terminal, &picture, &terms, asked->poses ? &poses : NULL, &result, error);
    const double filtered_s = gn_now_s();
    if ((ok = ok && gn_values_write(asked->output, &result, error)))
        gn_tell(gn_terminal_listener(terminal),
                "wrote %s: %d term%s %.2g%% of the kernel; decomposed in %.0f ms, applied in %.0f ms%s",
                asked->output, terms.count, terms.count == 1 ? " misses" : "s miss", 100 * relative_error,
                1e3 * (decomposed_s - start_s), 1e3 * (filtered_s - decomposed_s),
                relative_error > POOR_FIT && asked->terms < GN_MAX_KERNEL_TERMS
                    ? "; more --terms would fit it better"
                    : "");
    gn_map_free(&picture);
    gn_map_free(&poses);
    gn_map_free(&result);
    return ok;
}
